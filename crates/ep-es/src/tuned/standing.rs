//! The order of points: feasible ones by cost, and after them the others by violation.

/// How good a point is; lower is better.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) struct Standing {
    /// Zero for a feasible point.
    pub(super) violation: f64,
    pub(super) cost: f64,
}

impl Standing {
    pub(super) const WORST: Self = Self { violation: f64::INFINITY, cost: f64::INFINITY };

    pub(super) fn feasible_cost(self) -> Option<f64> {
        (self.violation == 0.0).then_some(self.cost)
    }

    /// Whether this is better than `other` by more than a further refinement would explain.
    pub(super) fn clearly_beats(self, other: Self) -> bool {
        match other.feasible_cost() {
            Some(cost) => self.violation == 0.0 && self.cost < cost - 1e-6 * cost.abs(),
            None => self.violation < 0.9 * other.violation,
        }
    }
}
