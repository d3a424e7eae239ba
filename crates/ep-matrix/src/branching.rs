//! The core's branch and bound, run a slice at a time beside a search and counted in its moves.

use std::time::Duration;

use ep_core::Clock;
use ep_core::internal::presolve::{BranchAndBound, Limits, System, Verdict};

/// The simplex method goes through this many entries in the time that a pivot is tried.
const WORK_A_MOVE: u64 = 7;
/// What setting up a program counts for each of its variables.
const SETUP_MOVES: u64 = 30;
/// The share of the moves that go to a tree while it makes headway.
pub(crate) const TREE_SHARE: f64 = 0.75;
/// A tree gets this share of the budget on trust, and at least this many moves.
const TRIAL_SHARE: f64 = 0.15;
const TRIAL_MOVES: u64 = 3_000_000;
/// A node that is cut short begins again, so a slice has at least this many moves for each variable.
const SLICE_MOVES: u64 = 100;

pub(crate) struct Branching {
    search: BranchAndBound,
    shortest_slice: u64,
    point: Option<Vec<f64>>,
    /// No point costs less.
    pub(crate) bound: f64,
    pub(crate) verdict: Verdict,
    /// Whether there is nothing more to do. The verdict may still be open, for want of precision.
    pub(crate) has_ended: bool,
    pub(crate) moves: u64,
}

impl Branching {
    /// The problem's objective is `constant` more than the cost.
    pub(crate) fn new(system: &System, cost: &[f64], constant: f64) -> Self {
        Self {
            search: BranchAndBound::new(system, cost).with_constant(constant),
            shortest_slice: SLICE_MOVES * cost.len() as u64,
            point: None,
            bound: f64::NEG_INFINITY,
            verdict: Verdict::Open,
            has_ended: false,
            moves: SETUP_MOVES * cost.len() as u64,
        }
    }

    /// Looks for a point that costs less than `cutoff`, and returns one if it is new.
    pub(crate) fn advance(&mut self, cutoff: f64, moves: u64, clock: &Clock) -> Option<&[f64]> {
        let time_left = || clock.time_left().unwrap_or(Duration::MAX);
        self.search.beat(cutoff);
        let solution = self.search.solve(
            Limits::new(&time_left)
                .work(moves.max(self.shortest_slice).saturating_mul(WORK_A_MOVE).max(1)),
        );
        self.moves += solution.effort.work / WORK_A_MOVE + 1;
        (self.bound, self.verdict) = (self.bound.max(solution.bound), solution.verdict);
        self.has_ended = solution.verdict != Verdict::Open || self.search.is_exhausted();
        let is_new = solution.point != self.point;
        self.point = solution.point;
        self.point.as_deref().filter(|_| is_new)
    }

    /// Whether it may yet close the gap from `root` to `cutoff`, having had the share `spent` of the
    /// budget.
    pub(crate) fn makes_headway(&self, (root, cutoff): (f64, f64), spent: f64) -> bool {
        !self.has_ended && makes_headway((root, self.bound, cutoff), spent, self.moves)
    }
}

/// Whether a tree that has made so many moves, the share `spent` of the budget, may yet take its
/// bound from the root's to the cutoff. It closes the first part of a gap far more quickly than the last.
pub(crate) fn makes_headway(
    (root, bound, cutoff): (f64, f64, f64),
    spent: f64,
    moves: u64,
) -> bool {
    let closed = ((bound - root) / (cutoff - root)).max(0.0);
    spent < TRIAL_SHARE || moves < TRIAL_MOVES || closed.powi(2) >= spent || cutoff.is_infinite()
}
