//! The problem in presolved coordinates, where the linear equalities hold by construction.

use crate::escape::Escape;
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

    /// Evaluates one point for each entry of `costs`; the points are stored end to end.
    pub(crate) fn evaluate(
        &mut self,
        run: &mut Run,
        points: &[f64],
        costs: &mut [f64],
        values: &mut [f64],
    ) -> Result<(), Halt> {
        let (n, variables) = (self.dimension(), self.region.variables());
        self.full_points.resize(costs.len() * variables, 0.0);
        for (k, full) in self.full_points.chunks_exact_mut(variables.max(1)).enumerate() {
            self.region.expand(&points[k * n..][..n], full);
        }
        let record = run.best_cost();
        run.evaluate_constrained(&self.full_points, costs, values)?;
        if let Some(best) = run.best_cost().filter(|&best| Some(best) != record)
            && let Some(k) = (0..costs.len())
                .min_by(|&a, &b| (costs[a] - best).abs().total_cmp(&(costs[b] - best).abs()))
            && self.escape.is_certain(&points[k * n..][..n], best)
        {
            return Err(run.unbounded());
        }
        Ok(())
    }
}

/// The most numbers that one generation may take, whatever population was asked for.
const LARGEST_GENERATION: usize = 1 << 24;

/// `wanted`, or as many individuals of `width` numbers as fit in memory.
pub(crate) fn affordable(wanted: usize, width: usize) -> usize {
    wanted.min((LARGEST_GENERATION / width.max(1)).max(4))
}
