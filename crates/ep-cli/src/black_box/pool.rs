//! Spreads a batch over long-lived workers, and replaces those that fail.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, Once, OnceLock};
use std::thread;
use std::time::{Duration, Instant};

use ep_core::internal::json::Command;
use ep_core::internal::text::{abridged, counted, number};
use ep_core::{Batch, Clock, Error};

use super::journal::Journal;
use super::lock;
use super::protocol::{self, Answer};
use super::worker::{Program, Silence, Worker};
use crate::terminal;

/// A program that has broken down this often, and never answered, does not work. A program that
/// only breaks at some points will most likely have been asked about another by then.
const PATIENCE: usize = 24;
/// How many breakdowns a timeout counts for, as it takes much longer to find out.
const TIMEOUT_WEIGHT: usize = 3;
const WARNED_FAULTS: usize = 3;
const SUSPICIOUS_SILENCE: Duration = Duration::from_secs(10);

pub(super) struct Pool {
    command: Command,
    program: Program,
    journal: Option<Mutex<Journal>>,
    idle: Mutex<Vec<Worker>>,
    health: Mutex<Health>,
    flush_hint: Once,
}

#[derive(Default)]
struct Health {
    has_answered: bool,
    faults: usize,
    strikes: usize,
    last_fault: String,
}

impl Pool {
    pub(super) fn new(command: Command, program: Program, journal: Option<Journal>) -> Self {
        let has_answered = journal.as_ref().is_some_and(|journal| !journal.is_empty());
        Self {
            command,
            program,
            journal: journal.map(Mutex::new),
            idle: Mutex::default(),
            health: Mutex::new(Health { has_answered, ..Health::default() }),
            flush_hint: Once::new(),
        }
    }

    pub(super) fn evaluate(&self, batch: &mut Batch<'_>) -> Result<(), Error> {
        let (points, clock): (Vec<&[f64]>, _) = (batch.points().collect(), batch.clock());
        let answers: Vec<OnceLock<Answer>> = points.iter().map(|_| OnceLock::new()).collect();
        let (next, failure) = (AtomicUsize::new(0), OnceLock::new());
        let work = || {
            while failure.get().is_none() && !clock.has_expired() {
                let index = next.fetch_add(1, Ordering::Relaxed);
                let Some(point) = points.get(index) else { return };
                match self.recall_or_ask(point, clock) {
                    Ok(Some(answer)) => drop(answers[index].set(answer)),
                    Ok(None) => {}
                    Err(error) => drop(failure.set(error)),
                }
            }
        };
        thread::scope(|scope| {
            for _ in 1..batch.threads().min(points.len()) {
                // If the system refuses a thread, the others do its share.
                let _ = thread::Builder::new().spawn_scoped(scope, work);
            }
            work();
        });
        for (index, answer) in answers.iter().enumerate() {
            match answer.get() {
                Some(Ok(values)) => batch.set(index, values),
                Some(Err(_)) => batch.fail(index),
                None => {}
            }
        }
        failure.into_inner().map_or(Ok(()), Err)
    }

    /// An error if the program has broken down and never answered.
    pub(super) fn verdict(&self) -> Result<(), Error> {
        let health = lock(&self.health);
        if health.has_answered || health.faults == 0 {
            return Ok(());
        }
        let (points, fault) = (counted(health.faults, "point"), &health.last_fault);
        Err(self.error(&format!(
            "never worked, in trying {points}; the last time, it {fault}\n\
             It must read a line of JSON for each point, print one in answer, and flush its output."
        )))
    }

    fn error(&self, what: &str) -> Error {
        Error::Evaluator(format!("the program `{}` {what}", self.program.name))
    }

    /// `None` if the run ended first.
    fn recall_or_ask(&self, point: &[f64], clock: &Clock) -> Result<Option<Answer>, Error> {
        if let Some(answer) = self.journal.as_ref().and_then(|journal| lock(journal).recall(point))
        {
            return Ok(Some(answer));
        }
        let answer = self.ask(&protocol::question(&self.command, point), clock)?;
        Ok(match &self.journal {
            Some(journal) => answer.map(|answer| lock(journal).record(point, answer)),
            None => answer,
        })
    }

    fn ask(&self, question: &str, clock: &Clock) -> Result<Option<Answer>, Error> {
        let mut rested = self.rested_worker()?;
        loop {
            let is_fresh = rested.is_none();
            let mut worker = match rested.take().map_or_else(|| self.program.start(), Ok) {
                Ok(worker) => worker,
                Err(cause) if lock(&self.health).has_answered => {
                    return self.fault(format!("could not be started: {cause}"), 1);
                }
                Err(cause) => return Err(self.error(&format!("cannot be started: {cause}"))),
            };
            let line = worker.ask(question, |waited| {
                self.remark_on_silence(waited);
                !clock.has_expired()
            });
            return match line.map(|line| protocol::answer(&self.command, &line)) {
                Ok(Ok(answer)) => {
                    lock(&self.health).has_answered = true;
                    lock(&self.idle).push(worker);
                    Ok(Some(answer))
                }
                Ok(Err(nonsense)) => self.fault(nonsense, 1),
                // A program may answer one point and end.
                Err(Silence::Ended(Some(status))) if status.success() && !is_fresh => continue,
                Err(Silence::Ended(status)) => {
                    let how = status.map_or("its output closed".to_owned(), |how| how.to_string());
                    self.fault(format!("ended without an answer ({how})"), 1)
                }
                Err(Silence::TimedOut(limit)) => {
                    let seconds = number(limit.as_secs_f64(), 3);
                    self.fault(format!("gave no answer within {seconds} s"), TIMEOUT_WEIGHT)
                }
                Err(Silence::Abandoned) => Ok(None),
            };
        }
    }

    /// An idle worker that has printed nothing since its last answer, if there is one.
    fn rested_worker(&self) -> Result<Option<Worker>, Error> {
        let Some(worker) = lock(&self.idle).pop() else { return Ok(None) };
        let Some(line) = worker.stray_line() else { return Ok(Some(worker)) };
        match protocol::answer(&self.command, &line) {
            // Its values can no longer be matched to their points.
            Ok(_) => Err(self.error(&format!(
                "printed more than one answer for a point (`{}`); anything else belongs on standard error",
                abridged(&line, 120)
            ))),
            // Nonsense between questions costs a restart, and no evaluation.
            Err(_) => Ok(None),
        }
    }

    fn fault(&self, fault: String, weight: usize) -> Result<Option<Answer>, Error> {
        let mut health = lock(&self.health);
        health.faults += 1;
        health.strikes += weight;
        health.last_fault.clone_from(&fault);
        let (faults, is_hopeless) = (health.faults, health.strikes >= PATIENCE);
        drop(health);
        if faults <= WARNED_FAULTS {
            let more =
                if faults == WARNED_FAULTS { "; further failures are only counted" } else { "" };
            terminal::warn(format!("`{}` {fault}, and is restarted{more}", self.program.name));
        }
        if is_hopeless {
            self.verdict()?;
        }
        Ok(Some(Err(format!("the program {fault}"))))
    }

    fn remark_on_silence(&self, waited: Duration) {
        if waited > SUSPICIOUS_SILENCE && !lock(&self.health).has_answered {
            let name = &self.program.name;
            let hint =
                format!("`{name}` has not answered yet; does it flush its output after each line?");
            self.flush_hint.call_once(|| terminal::warn(hint));
        }
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        let (mut idle, dismissed) = (lock(&self.idle), Instant::now());
        idle.iter_mut().for_each(Worker::dismiss);
        for mut worker in idle.drain(..) {
            worker.status_after(dismissed);
        }
    }
}
