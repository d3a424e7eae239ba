//! How many moves the run can still afford, whatever its kind of budget.

use std::time::Duration;

use ep_core::Run;

/// What a generation is worth for each site, when only generations are limited.
const MOVES_A_SITE: f64 = 4_000.0;

/// The speed of the search so far.
#[derive(Default)]
pub(crate) struct Pace {
    moves: f64,
    /// Summed over the threads.
    seconds: f64,
}

impl Pace {
    pub(crate) fn record(&mut self, moves: u64, time: Duration) {
        self.moves += moves as f64;
        self.seconds += time.as_secs_f64();
    }

    pub(crate) fn moves_left(&self, sites: usize, run: &Run<'_>) -> f64 {
        let by_generations = run.generations_left() as f64 * MOVES_A_SITE * sites as f64;
        let counted = match run.evaluations_left() {
            u64::MAX => by_generations,
            left => by_generations.min(left as f64),
        };
        let Some(left) = run.clock().time_left() else { return counted };
        let speed = self.moves.max(1.0) / self.seconds.max(1e-6) * run.threads() as f64;
        // A generous time limit beside a count must not make the run unrepeatable.
        let timed = speed * left.as_secs_f64();
        if counted <= 2.0 * timed { counted } else { timed }
    }
}
