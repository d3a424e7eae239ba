//! Runs searches on all threads, and tells how many moves the run can still afford.

use std::time::Instant;

use ep_core::internal::Stream;
use ep_core::{Clock, Run};
use rand::SeedableRng;

/// What a generation is worth for each site, when only generations are limited.
const MOVES_A_SITE: f64 = 4_000.0;
/// Waking threads takes longer than fewer moves do.
const FEWEST_PARALLEL_MOVES: u64 = 10_000;
/// The clock's resolution, in seconds.
const INSTANT: f64 = 1e-6;

pub(crate) struct Workers {
    /// The solver's own random numbers, from which each job's are seeded.
    pub(crate) rng: Stream,
    sites: usize,
    moves: f64,
    /// Summed over the threads.
    seconds: f64,
}

impl Workers {
    pub(crate) fn new(sites: usize, rng: Stream) -> Self {
        Self { rng, sites, moves: 0.0, seconds: 0.0 }
    }

    /// By the speed so far, whatever the kind of budget.
    pub(crate) fn moves_left(&self, run: &Run<'_>) -> f64 {
        self.moves_left_on(run.threads(), run)
    }

    /// The same for work that only one thread can do.
    pub(crate) fn serial_moves_left(&self, run: &Run<'_>) -> f64 {
        self.moves_left_on(1, run)
    }

    fn moves_left_on(&self, threads: usize, run: &Run<'_>) -> f64 {
        let by_generations = run.generations_left() as f64 * MOVES_A_SITE * self.sites as f64;
        let counted = match run.evaluations_left() {
            u64::MAX => by_generations,
            left => by_generations.min(left as f64),
        };
        let Some(left) = run.clock().time_left() else { return counted };
        let speed = self.moves.max(1.0) / self.seconds.max(INSTANT) * threads as f64;
        // A generous time limit beside a count must not make the run unrepeatable.
        let timed = speed * left.as_secs_f64();
        if counted <= 2.0 * timed { counted } else { timed }
    }

    /// Gives each job its own random numbers and share of `moves`. `work` returns the job's result
    /// and the moves that it made, which the run is charged for.
    pub(crate) fn run<J: Send, R: Send>(
        &mut self,
        jobs: Vec<J>,
        moves: u64,
        run: &mut Run<'_>,
        work: impl Fn(J, u64, &mut Stream, &Clock) -> (R, u64) + Sync,
    ) -> Vec<R> {
        let (count, moves) = (jobs.len() as u64, moves.min(run.evaluations_left()));
        let task = |(index, job)| {
            let share = moves / count + u64::from(index < moves % count);
            (Some(job), share, Stream::from_rng(&mut self.rng), None)
        };
        let mut tasks: Vec<_> = (0..).zip(jobs).map(task).collect();
        let clock = run.clock();
        let perform = |(job, moves, rng, result): &mut (Option<J>, u64, Stream, Option<_>)| {
            let began = Instant::now();
            *result = job.take().map(|job| (work(job, *moves, rng, clock), began.elapsed()));
        };
        if moves < FEWEST_PARALLEL_MOVES {
            tasks.iter_mut().for_each(perform)
        } else {
            run.for_each(&mut tasks, perform)
        }
        let mut results = Vec::with_capacity(tasks.len());
        for ((result, moves), time) in tasks.into_iter().filter_map(|task| task.3) {
            run.spend(moves.min(run.evaluations_left()));
            self.moves += moves as f64;
            self.seconds += time.as_secs_f64();
            results.push(result);
        }
        results
    }
}
