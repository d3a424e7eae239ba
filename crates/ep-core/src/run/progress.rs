//! What observers are shown.

use std::time::Duration;

use super::Run;
use crate::{Check, Outcome};

/// A run in flight; see [`Options::observe`](crate::Options::observe).
pub struct Progress<'a> {
    pub(super) run: &'a Run<'a>,
    pub(super) improved: bool,
}

impl Progress<'_> {
    /// Whether the best point has changed since the last report.
    pub fn improved(&self) -> bool {
        self.improved
    }

    /// The checker's findings at the best point so far.
    pub fn best(&self) -> Option<&Check> {
        self.run.best.check.as_ref()
    }

    /// The evaluations made so far.
    pub fn evaluations(&self) -> u64 {
        self.run.evaluations
    }

    /// The time since the run began.
    pub fn elapsed(&self) -> Duration {
        self.run.clock.elapsed()
    }

    /// How much of the budget is spent, from 0 to 1.
    pub fn fraction(&self) -> f64 {
        self.run.progress()
    }

    /// A copy of what the run would return if it ended now.
    pub fn outcome(&self) -> Outcome {
        self.run.outcome(None)
    }
}
