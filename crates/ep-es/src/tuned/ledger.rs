//! Evaluation for all of the tuned methods, with a record of the best point so far.

use crate::space::Space;
use ep_core::internal::numeric::{Point, Sqp, violation};
use ep_core::{Halt, Run};

/// How good a point is; lower is better.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) struct Standing {
    /// Zero for a feasible point.
    pub(super) violation: f64,
    pub(super) cost: f64,
}

impl Standing {
    pub(super) const WORST: Self = Self { violation: f64::INFINITY, cost: f64::INFINITY };

    pub(super) fn new(cost: f64, values: &[f64], ranges: &[(f64, f64)]) -> Self {
        let violation = violation(values, ranges);
        if cost == f64::INFINITY {
            return Self::WORST;
        }
        Self { violation: if violation > Sqp::FEASIBLE { violation } else { 0.0 }, cost }
    }

    /// Whether this is better than `other` by more than a further refinement would explain.
    pub(super) fn clearly_beats(self, other: Self) -> bool {
        if other.violation > 0.0 {
            self.violation < 0.9 * other.violation
        } else {
            self.violation == 0.0 && self.cost < other.cost - 1e-6 * other.cost.abs()
        }
    }
}

pub(super) struct Ledger<'a, 'r> {
    pub(super) run: &'a mut Run<'r>,
    pub(super) space: Space,
    pub(super) evaluations: u64,
    pub(super) best: Point,
    pub(super) standing: Standing,
}

impl<'a, 'r> Ledger<'a, 'r> {
    pub(super) fn new(space: Space, run: &'a mut Run<'r>) -> Self {
        let x = space.region.centre().to_vec();
        let best = Point { x, cost: f64::INFINITY, values: vec![f64::NAN; space.ranges.len()] };
        Self { run, space, evaluations: 0, best, standing: Standing::WORST }
    }

    pub(super) fn standing_of(&self, point: &Point) -> Standing {
        Standing::new(point.cost, &point.values, &self.space.ranges)
    }

    pub(super) fn evaluate(
        &mut self,
        points: &[f64],
        costs: &mut [f64],
        values: &mut [f64],
    ) -> Result<(), Halt> {
        let (n, m) = (self.space.dimension(), self.space.ranges.len());
        self.space.evaluate(self.run, points, costs, values)?;
        self.evaluations += costs.len() as u64;
        for (k, (x, &cost)) in points.chunks_exact(n).zip(&*costs).enumerate() {
            let values = &values[k * m..][..m];
            let standing = Standing::new(cost, values, &self.space.ranges);
            if standing < self.standing {
                self.standing = standing;
                self.best.cost = cost;
                self.best.x.copy_from_slice(x);
                self.best.values.copy_from_slice(values);
            }
        }
        Ok(())
    }
}
