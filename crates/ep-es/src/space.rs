//! The problem in presolved coordinates, where the linear equalities hold by construction.

use crate::escape::Escape;
use ep_core::internal::numeric::violation;
use ep_core::internal::presolve::{self, Region};
use ep_core::{Halt, Run};

pub(crate) struct Space {
    pub(crate) region: Region,
    /// The range that each nonlinear constraint's value must lie in.
    pub(crate) ranges: Vec<(f64, f64)>,
    /// The user's starting point, moved into the linear constraints.
    pub(crate) start: Option<Vec<f64>>,
    full_points: Vec<f64>,
    escape: Escape,
}

impl Space {
    /// Presolves the run's problem. Where that leaves a single point, it is evaluated and there is no
    /// space to search.
    pub(crate) fn new(run: &mut Run) -> Result<Option<Self>, Halt> {
        let region = presolve::region(run)?;
        let start = run.start().map(|x| region.nearest(x, &presolve::time_left(run)));
        let ranges = run.problem().nonlinear_ranges().to_vec();
        let mut space =
            Self { region, ranges, start, full_points: Vec::new(), escape: Escape::default() };
        if space.dimension() > 0 {
            return Ok(Some(space));
        }
        let mut values = vec![0.0; space.ranges.len()];
        space.evaluate(run, &[], &mut [0.0], &mut values)?;
        Ok(None)
    }

    pub(crate) fn dimension(&self) -> usize {
        self.region.dimension()
    }

    /// Evaluates one point for each entry of `costs`; the points are stored end to end. Returns the
    /// one, if any, that the run took as its new best feasible point.
    pub(crate) fn evaluate(
        &mut self,
        run: &mut Run,
        points: &[f64],
        costs: &mut [f64],
        values: &mut [f64],
    ) -> Result<Option<usize>, Halt> {
        let (n, variables) = (self.dimension(), self.region.variables());
        self.full_points.resize(costs.len() * variables, 0.0);
        self.region.expand_all(points, &mut self.full_points);
        let record = run.best_cost();
        run.evaluate_constrained(&self.full_points, costs, values)?;
        let Some(best) = run.best_cost().filter(|&best| Some(best) != record) else {
            return Ok(None);
        };
        // Of points with the same cost, only the least violating is sure to be feasible.
        let m = self.ranges.len();
        let violation = |k: usize| violation(&values[k * m..][..m], &self.ranges);
        let holder = (0..costs.len())
            .filter(|&k| (costs[k] - best).abs() <= 1e-14 * best.abs())
            .min_by(|&a, &b| violation(a).total_cmp(&violation(b)));
        if holder.is_some_and(|k| self.escape.is_certain(&points[k * n..][..n], best)) {
            return Err(run.unbounded());
        }
        Ok(holder)
    }
}

/// The most numbers that one generation may take, whatever population was asked for.
const LARGEST_GENERATION: usize = 1 << 22;

/// `wanted`, or as many individuals of `width` numbers as fit in memory.
pub(crate) fn affordable(wanted: usize, width: usize) -> usize {
    wanted.min((LARGEST_GENERATION / width.max(1)).max(4))
}
