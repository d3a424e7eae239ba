//! The one driver: budgets, the best point, observers, cancellation and threads.

mod best;
mod clock;
mod conclude;
mod evaluate;
mod outputs;
mod progress;
mod threads;

pub use clock::{Cancel, Clock};
pub(crate) use outputs::Outputs;
pub use progress::Progress;

use std::time::Duration;

use rand::{Rng, SeedableRng};
use rand_pcg::{Pcg64, Pcg64Mcg};

use crate::formula::Registers;
use crate::{Check, Error, Improvement, Options, Outcome, Preset, Problem, Solver, Stop};
use best::Best;

const BETWEEN_REPORTS: Duration = Duration::from_millis(50);

/// The run is over; pass this up with `?`.
#[derive(Debug)]
pub struct Halt(());

/// A solver's whole view of the world during one search.
///
/// Everything here is a *cost* to minimise: the objective, negated if that is maximised.
pub struct Run<'a> {
    original: &'a Problem,
    /// What the solver works on: the original, or the transport problem found in it.
    view: &'a Problem,
    options: &'a Options,
    solver: (&'a str, Preset),
    clock: Clock,
    evaluation_limit: Option<u64>,
    evaluations: u64,
    failures: u64,
    generations: u64,
    best: Best<'a>,
    history: Vec<Improvement>,
    start: Option<(Vec<f64>, Check)>,
    bound: Option<f64>,
    proved_infeasible: bool,
    message: Option<String>,
    ending: Option<Result<Stop, Error>>,
    outputs: Outputs,
    registers: Option<Registers>,
    spare: Vec<f64>,
    /// Whether one evaluation may take long enough to deserve its own look at the clock.
    is_slow: bool,
    work_unwatched: usize,
    last_report: Duration,
}

pub(crate) fn drive<S: Solver + ?Sized>(
    solver: &S,
    problem: &Problem,
    options: &Options,
) -> Result<Outcome, Error> {
    let clock = Clock::new(options.time, options.cancel.clone());
    let refused = |refusal| Error::Refused { solver: solver.name().to_owned(), refusal };
    solver.accepts(problem).map_err(refused)?;
    if options.target.is_some_and(f64::is_nan) {
        return Err(Error::input("target", "it is not a number"));
    }
    let embedding = problem.embedding().and_then(|found| found.as_ref().ok());
    let view = embedding.map_or(problem, |embedding| &embedding.transport);
    let unlimited = options.time.is_none() && options.generations.is_none();
    let mut run = Run {
        original: problem,
        view,
        options,
        solver: (solver.name(), solver.preset()),
        clock,
        evaluation_limit: options
            .evaluations
            .or_else(|| unlimited.then(|| solver.default_evaluations(view))),
        evaluations: 0,
        failures: 0,
        generations: 0,
        best: Best::new(problem, embedding, options.target),
        history: Vec::new(),
        start: None,
        bound: None,
        proved_infeasible: false,
        message: None,
        ending: None,
        outputs: Outputs::new(options.threads),
        registers: None,
        spare: Vec::new(),
        is_slow: view.model().is_some_and(|model| model.may_be_slow()),
        work_unwatched: 0,
        last_report: Duration::ZERO,
    };
    if let Some(start) = &options.start {
        problem.expect_point("start", start)?;
        let is_called = match problem.model() {
            Some(model) => run.outputs.compute_start(problem, model, start, &run.clock)?,
            None => true,
        };
        run.best.begin_with(start, run.outputs.of(0));
        let check = run.best.check.clone().unwrap_or_default();
        run.evaluations = is_called.into();
        run.failures = (is_called && check.objective().is_none()).into();
        let start = embedding.map_or_else(|| start.clone(), |embedding| embedding.project(start));
        run.start = Some((start, check));
        run.record(run.evaluations);
    }
    // A `Halt` carries nothing: why the search ended is in `run.ending`.
    let conflict = embedding.and_then(|embedding| embedding.conflict.as_ref());
    let _ = run.react_to_improvement().and_then(|()| match conflict {
        Some(conflict) => Err(run.prove_infeasible(conflict)),
        None => solver.search(&mut run),
    });
    let stop = run.ending.take().unwrap_or(Ok(Stop::Finished))?;
    Ok(run.outcome(Some(stop)))
}

impl<'a> Run<'a> {
    /// The problem to search. For one of [`Class::Transport`](crate::Class::Transport) this is
    /// always its form with lanes; the answer is mapped back and checked against the original.
    pub fn problem(&self) -> &'a Problem {
        self.view
    }

    /// The caller's start, which is already evaluated and may be infeasible.
    pub fn start(&self) -> Option<&[f64]> {
        self.start.as_ref().map(|(point, _)| &point[..])
    }

    /// Random numbers that depend on the seed and on `stream` alone.
    pub fn rng(&self, stream: u64) -> Pcg64Mcg {
        let offset = Pcg64::seed_from_u64(stream).next_u64();
        Pcg64Mcg::from_rng(&mut Pcg64::seed_from_u64(self.options.seed ^ offset))
    }

    /// The clock, which can be cloned and shared with other threads.
    pub fn clock(&self) -> &Clock {
        &self.clock
    }

    /// How many threads [`for_each`](Self::for_each) uses. Under a count budget, what a search
    /// does must not depend on this.
    pub fn threads(&self) -> usize {
        self.outputs.threads.count()
    }

    /// Works through independent tasks on the run's threads.
    pub fn for_each<T: Send>(&self, tasks: &mut [T], work: impl Fn(&mut T) + Sync) {
        self.outputs.threads.for_each(tasks, work);
    }

    /// The evaluations made so far.
    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }

    /// The evaluations that remain; `u64::MAX` if they are not limited.
    #[inline]
    pub fn evaluations_left(&self) -> u64 {
        self.evaluation_limit.map_or(u64::MAX, |limit| limit.saturating_sub(self.evaluations))
    }

    /// The generations that may still be begun; `u64::MAX` if they are not limited.
    pub fn generations_left(&self) -> u64 {
        self.options.generations.map_or(u64::MAX, |limit| limit.saturating_sub(self.generations))
    }

    /// The best feasible cost so far.
    pub fn best_cost(&self) -> Option<f64> {
        self.best.cost()
    }

    /// How much of the budget is spent, from 0 to 1.
    pub fn progress(&self) -> f64 {
        let share = |used: u64, limit: Option<u64>| Some(used as f64 / limit?.max(1) as f64);
        let counted = [
            share(self.evaluations, self.evaluation_limit),
            share(self.generations, self.options.generations),
        ];
        let counted = counted.into_iter().flatten().reduce(f64::max);
        let timed = self.clock.limit.map(|limit| self.clock.elapsed().div_duration_f64(limit));
        let progress = match (counted, timed) {
            // A generous time limit beside a count must not make the run unrepeatable.
            (Some(counted), Some(timed)) => counted.max(2.0 * timed - 1.0),
            (counted, timed) => counted.or(timed).unwrap_or(0.0),
        };
        progress.min(1.0)
    }

    /// Begins a generation, or halts if none is left. Every search must call it regularly.
    #[inline]
    pub fn next_generation(&mut self) -> Result<(), Halt> {
        self.poll()?;
        if self.generations_left() == 0 {
            return Err(self.halt(Stop::Generations));
        }
        self.generations += 1;
        Ok(())
    }

    /// Halts if the evaluations or the time are used up, or the run was cancelled. Call it during
    /// long work that evaluates nothing.
    #[inline]
    pub fn poll(&mut self) -> Result<(), Halt> {
        self.work_unwatched = 0;
        self.check_counts()?;
        if self.clock.has_expired() {
            let cancelled = self.clock.cancel.is_cancelled();
            return Err(self.halt(if cancelled { Stop::Cancelled } else { Stop::Time }));
        }
        if !self.options.observers.is_empty()
            && self.clock.elapsed() >= self.last_report + BETWEEN_REPORTS
        {
            self.notify(false);
        }
        Ok(())
    }

    #[inline]
    fn check_counts(&mut self) -> Result<(), Halt> {
        if self.ending.is_some() || self.evaluations_left() == 0 {
            return Err(self.halt(Stop::Evaluations));
        }
        Ok(())
    }

    fn notify(&mut self, improved: bool) {
        if self.options.observers.is_empty() || (improved && self.best.check.is_none()) {
            return;
        }
        self.last_report = self.clock.elapsed();
        let progress = Progress { run: self, improved };
        self.options.observers.iter().for_each(|observer| observer(&progress));
    }

    /// The first reason to end stands.
    fn halt(&mut self, stop: Stop) -> Halt {
        self.ending.get_or_insert(Ok(stop));
        Halt(())
    }

    fn fail(&mut self, error: Error) -> Halt {
        self.ending = Some(Err(error));
        Halt(())
    }
}
