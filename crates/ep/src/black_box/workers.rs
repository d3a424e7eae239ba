//! Spreads a batch over long-lived workers, and replaces those that fail.

use std::fmt;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock};
use std::thread;
use std::time::Duration;

use ep_core::internal::text::{abridged, number};
use ep_core::{Batch, Clock, Error, Evaluator};

use super::audit::{self, Patience, Surplus};
use super::common::{Answer, Warnings, deliver, lock};
use super::health::{Health, Remark, TIMEOUT_STRIKES};
use super::process::{Program, Silence, Worker};
use super::protocol::{Notation, Protocol, Reply};

const SUSPICIOUS_SILENCE: Duration = Duration::from_secs(10);
const UNCOUNTED: &str = "was still busy when it had to be ended, so a stray line could have passed \
                         for an answer; an `id` rules that out";
const CLOSING_NUMBER: &str =
    "prints a number when its input closes, which looks like an answer; print it on standard error";
const EXTRA_CALL: &str =
    "was asked about one point beyond the budget, to tell its last line from a late answer";

/// An [`Evaluator`] that asks copies of a program, one for each of the run's threads.
///
/// The program reads a line such as `{"x":{"a":1.5}}` for each point, and prints a number or
/// `{"objective": 2.25}` in answer. One that crashes or hangs costs a point, and is restarted.
///
/// ```no_run
/// use ep::{Options, Problem, Workers};
///
/// let workers = Workers::new(["python3", "beam.py"], ["width", "depth"]).outputs(["stress"]);
/// let problem = Problem::builder()
///     .variable("width", 20.0..=200.0)
///     .variable("depth", 20.0..=400.0)
///     .minimize_with(workers, &["stress"])
///     .constraint("stress <= 14")
///     .build()?;
/// let outcome = ep::solve(&problem, &Options::new().evaluations(500))?;
/// # Ok::<(), ep::Error>(())
/// ```
#[must_use]
pub struct Workers {
    pub(super) protocol: Protocol,
    program: Program,
    pub(super) timeout: Option<Duration>,
    pub(super) warnings: Warnings,
    idle: Mutex<Vec<Worker>>,
    pub(super) health: Mutex<Health>,
    /// The clock of the latest batch.
    clock: Mutex<Option<Clock>>,
    /// How many numbers the program prints as it ends, once that has had to be found out.
    closing_lines: OnceLock<usize>,
    /// Once set, every run that shares these workers ends with it.
    distrust: OnceLock<Error>,
}

impl Workers {
    /// Takes the program with its arguments, which no shell reads, and the variables' names in order.
    pub fn new(
        command: impl IntoIterator<Item = impl Into<String>>,
        variables: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        Self {
            protocol: Protocol::new(variables.into_iter().map(Into::into)),
            program: Program::new(command.into_iter().map(Into::into)),
            timeout: None,
            warnings: Warnings::default(),
            idle: Mutex::default(),
            health: Mutex::default(),
            clock: Mutex::default(),
            closing_lines: OnceLock::new(),
            distrust: OnceLock::new(),
        }
    }

    /// Names the values that the program returns after the objective.
    pub fn outputs(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.protocol.outputs = names.into_iter().map(Into::into).collect();
        self
    }

    /// Writes this variable's values without a decimal point.
    pub fn integer(mut self, name: &str) -> Self {
        self.protocol.write_as(name, Notation::Integer);
        self
    }

    /// Writes the name that this variable's value stands for.
    pub fn choice(
        mut self,
        name: &str,
        names: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        self.protocol.write_as(name, Notation::Names(names.into_iter().map(Into::into).collect()));
        self
    }

    /// Gives each question an `id`, which the program repeats. Any other line is then passed over.
    pub fn with_ids(mut self) -> Self {
        self.protocol.has_ids = true;
        self
    }

    /// Runs the program in this folder, and not in the current one.
    pub fn folder(mut self, folder: impl Into<PathBuf>) -> Self {
        self.program.folder = folder.into();
        self
    }

    /// Gives up on a point, and restarts the program, after this long.
    pub fn timeout(self, limit: Duration) -> Self {
        Self { timeout: Some(limit), ..self }
    }

    /// Tells `listener` of the first few crashes, timeouts and errors.
    pub fn on_warning(self, listener: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self { warnings: Warnings::to(listener), ..self }
    }

    /// `None` if the run ended first.
    fn ask(&self, point: &[f64], clock: &Clock) -> Result<Option<Answer>, Error> {
        loop {
            let mut worker = match self.rested_worker()?.map_or_else(|| self.program.start(), Ok) {
                Ok(worker) => worker,
                Err(cause) if lock(&self.health).has_answered => {
                    return self.fault(&format!("could not be started: {cause}"), 1);
                }
                Err(cause) => return Err(self.gave_up(&format!("cannot be started: {cause}"))),
            };
            worker.send(self.protocol.question(point, worker.asked + 1));
            let has_answered_before = worker.asked > 1;
            return match self.reply(&mut worker, clock) {
                Ok((Reply::Values(values), line)) => self.accept(worker, &line, Ok(values), clock),
                Ok((Reply::Undefined(why), line)) => self.accept(worker, &line, Err(why), clock),
                Ok((Reply::OwnError(why), line)) => {
                    self.remark(Remark::OwnError, &format!("reported an error: {why}"));
                    self.accept(worker, &line, Err(why), clock)
                }
                Ok((Reply::Nonsense(what) | Reply::Stray(what), _)) => {
                    if has_answered_before {
                        self.retire(vec![worker], 1)?;
                    }
                    self.fault(&what, 1)
                }
                // A program may answer one point and end.
                Err(Silence::Ended(Some(status))) if status.success() && has_answered_before => {
                    continue;
                }
                Err(Silence::Ended(status)) => {
                    let how = status.map_or("its output closed".to_owned(), |how| how.to_string());
                    self.fault(&format!("ended without an answer ({how})"), 1)
                }
                Err(Silence::Abandoned) => match self.timeout.filter(|_| !clock.has_expired()) {
                    Some(limit) => {
                        let seconds = number(limit.as_secs_f64(), 3);
                        self.fault(&format!("gave no answer within {seconds} s"), TIMEOUT_STRIKES)
                    }
                    None => {
                        if has_answered_before && worker.has_question_unread() {
                            self.retire(vec![worker], 1)?;
                        }
                        Ok(None)
                    }
                },
            };
        }
    }

    /// Waits for the line that replies to the worker's latest question.
    fn reply(&self, worker: &mut Worker, clock: &Clock) -> Result<(Reply, String), Silence> {
        let asked_at = worker.asked_at;
        let keeps_waiting = || {
            let waited = asked_at.elapsed();
            if waited > SUSPICIOUS_SILENCE && !lock(&self.health).has_answered {
                let hint = "has not answered yet; does it flush its output after each line?";
                self.remark(Remark::Delay, hint);
            }
            self.timeout.is_none_or(|limit| waited <= limit) && !clock.has_expired()
        };
        loop {
            let line = worker.line(keeps_waiting)?;
            match self.protocol.reply(&line, worker.asked) {
                Reply::Stray(what) => self.remark(Remark::StrayLine, &what),
                reply => return Ok((reply, line)),
            }
            if !keeps_waiting() {
                return Err(Silence::Abandoned);
            }
        }
    }

    fn accept(
        &self,
        mut worker: Worker,
        line: &str,
        answer: Answer,
        clock: &Clock,
    ) -> Result<Option<Answer>, Error> {
        let mut health = lock(&self.health);
        health.has_answered = true;
        health.slowest = health.slowest.max(worker.asked_at.elapsed());
        drop(health);
        audit::check_answer(&mut worker, line, &self.protocol, clock)
            .map_err(|surplus| self.distrust(&surplus))?;
        lock(&self.idle).push(worker);
        Ok(Some(answer))
    }

    /// An idle worker that has printed nothing confusing since its last answer, if there is one.
    fn rested_worker(&self) -> Result<Option<Worker>, Error> {
        let Some(worker) = lock(&self.idle).pop() else { return Ok(None) };
        if self.protocol.has_ids {
            return Ok(Some(worker));
        }
        match worker.line_within(Duration::ZERO) {
            None => Ok(Some(worker)),
            Some(line) if self.protocol.is_answer(&line) => Err(self.distrust(&Surplus(line))),
            // Nonsense between questions costs a restart, and no evaluation.
            Some(_) => self.retire(vec![worker], 0).map(|()| None),
        }
    }

    /// Ends workers, each of which may still print `owed` answers and no more.
    fn retire(&self, mut workers: Vec<Worker>, owed: usize) -> Result<(), Error> {
        workers.iter_mut().for_each(Worker::dismiss);
        let (clock, slowest) = (lock(&self.clock).clone(), lock(&self.health).slowest);
        let patience = Patience::new(&self.protocol, slowest, clock.as_ref());
        let hear = |mut worker| {
            let words = audit::hear_out(&mut worker, &self.protocol, &patience);
            (std::mem::take(&mut worker.question), words)
        };
        // All are heard first, as a rehearsal would use up the patience with the others.
        let heard: Vec<_> = workers.into_iter().map(hear).collect();
        for (question, words) in heard {
            if words.answers > owed {
                let rehearse = || self.rehearse(&question, slowest + words.delay);
                if words.answers > owed + self.closing_lines.get_or_init(rehearse) {
                    return Err(self.distrust(&Surplus(words.line)));
                }
                self.remark(Remark::StrayLine, CLOSING_NUMBER);
            }
            if !words.is_whole && !self.protocol.has_ids {
                self.remark(Remark::Delay, UNCOUNTED);
            }
        }
        Ok(())
    }

    /// Counts the program's closing lines, at the cost of a call only if it prints none unasked.
    fn rehearse(&self, question: &str, answer_time: Duration) -> usize {
        let count = |question| {
            audit::count_closing_lines(&self.program, question, &self.protocol, answer_time)
        };
        match count(None) {
            0 => {
                self.warn(EXTRA_CALL);
                count(Some(question))
            }
            lines => lines,
        }
    }

    fn fault(&self, fault: &str, strikes: usize) -> Result<Option<Answer>, Error> {
        let mut health = lock(&self.health);
        let warning = health.fault(fault, strikes);
        let verdict = health.never_worked().filter(|_| health.is_hopeless());
        drop(health);
        warning.inspect(|warning| self.warn(warning));
        match verdict {
            Some(verdict) => Err(self.gave_up(&verdict)),
            None => Ok(Some(Err(format!("the program {fault}")))),
        }
    }

    fn remark(&self, kind: Remark, what: &str) {
        let is_news = lock(&self.health).is_news(kind, what);
        if is_news {
            self.warn(what);
        }
    }

    fn warn(&self, what: &str) {
        self.warnings.warn(&format!("`{}` {what}", self.program.name));
    }

    fn gave_up(&self, what: &str) -> Error {
        Error::Evaluator(format!("the program `{}` {what}", self.program.name))
    }

    fn distrust(&self, Surplus(line): &Surplus) -> Error {
        let (name, line) = (&self.program.name, abridged(line, 120));
        let message = format!(
            "the program `{name}` printed more than one answer for a point (the last was `{line}`), \
             so its values cannot be matched to their points\n\
             Anything else that it prints belongs on standard error."
        );
        self.distrust.get_or_init(|| Error::Untrusted(message)).clone()
    }

    fn expect_trust(&self) -> Result<(), Error> {
        self.distrust.get().cloned().map_or(Ok(()), Err)
    }
}

impl Evaluator for Workers {
    fn evaluate(&self, batch: &mut Batch<'_>) -> Result<(), Error> {
        let (points, clock): (Vec<&[f64]>, _) = (batch.points().collect(), batch.clock());
        self.expect_trust()?;
        self.protocol.expect_shape(batch)?;
        *lock(&self.clock) = Some(clock.clone());
        let threads = batch.threads().min(points.len());
        let (next, failure, batch) = (AtomicUsize::new(0), OnceLock::new(), Mutex::new(batch));
        let work = || {
            while failure.get().is_none() && !clock.has_expired() {
                let index = next.fetch_add(1, Ordering::Relaxed);
                let Some(point) = points.get(index) else { return };
                match self.ask(point, clock) {
                    Ok(Some(answer)) => deliver(&mut lock(&batch), index, &answer),
                    Ok(None) => {}
                    Err(error) => drop(failure.set(error)),
                }
            }
        };
        thread::scope(|scope| {
            for _ in 1..threads {
                // If the system refuses a thread, the others do its share.
                let _ = thread::Builder::new().spawn_scoped(scope, work);
            }
            work();
        });
        self.expect_trust().and(failure.into_inner().map_or(Ok(()), Err))
    }

    /// Ends the programs, and fails if they never worked or printed an answer too many.
    fn finish(&self) -> Result<(), Error> {
        let idle = std::mem::take(&mut *lock(&self.idle));
        self.retire(idle, 0).and_then(|()| self.expect_trust())?;
        let verdict = lock(&self.health).never_worked();
        verdict.map_or(Ok(()), |verdict| Err(self.gave_up(&verdict)))
    }
}

impl fmt::Debug for Workers {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Workers")
            .field("program", &self.program.name)
            .finish_non_exhaustive()
    }
}
