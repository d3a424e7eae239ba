//! Local refinement by sequential quadratic programming with finite differences.

mod curvature;
mod descent;
mod line_search;
mod probes;
mod slopes;
mod subproblem;

use super::{Evaluate, Point, Polytope};
use descent::Descent;

/// A quasi-Newton method for smooth problems that evaluates only points of a [`Polytope`].
///
/// The nonlinear constraints need not hold at the start. Undefined points are stepped back from, and
/// a kink or a plateau ends the refinement early.
#[derive(Clone, Copy, Debug)]
pub struct Sqp<'a> {
    polytope: &'a Polytope,
    ranges: &'a [(f64, f64)],
    iterations: usize,
    first_step: f64,
    tolerance: f64,
    rival: Option<&'a Point>,
    coarse_step: Option<f64>,
}

impl<'a> Sqp<'a> {
    /// The violation of a nonlinear constraint, as [`Point::violation`] has it, that is aimed for.
    pub const FEASIBLE: f64 = 1e-9;

    /// A refinement under nonlinear constraints whose values must lie in `ranges`.
    pub fn new(polytope: &'a Polytope, ranges: &'a [(f64, f64)]) -> Self {
        let iterations = 100 + 4 * polytope.dimension();
        Self {
            polytope,
            ranges,
            iterations,
            first_step: 0.5,
            tolerance: 1e-10,
            rival: None,
            coarse_step: None,
        }
    }

    /// Limits the iterations, each of which costs about one evaluation a variable.
    pub fn iterations(self, iterations: usize) -> Self {
        Self { iterations, ..self }
    }

    /// Sets the length of the first step, in units of the polytope's scale.
    pub fn first_step(self, first_step: f64) -> Self {
        Self { first_step: first_step.max(1e-12), ..self }
    }

    /// Sets the relative gain in cost that is no longer worth an iteration.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Gives up once the refinement is clearly heading for this local optimum, or for a worse one.
    pub fn rival(self, rival: Option<&'a Point>) -> Self {
        Self { rival, ..self }
    }

    /// Takes second-order differences over this share of each variable's size, which reach across
    /// noise and rounding in the functions.
    pub fn coarse_differences(self, coarse_step: Option<f64>) -> Self {
        Self { coarse_step, ..self }
    }

    /// Refines the point of the polytope nearest to `start`. If there is none, nothing is evaluated
    /// and the cost is infinite.
    pub fn refine<E>(
        &self,
        start: &[f64],
        mut evaluate: impl FnMut(&[f64], &mut [f64], &mut [f64]) -> Result<(), E>,
    ) -> Result<Point, E> {
        let mut x = start.to_vec();
        if !self.polytope.project_polling(&mut x, &mut polling(&mut evaluate))? {
            return Ok(Point { x, cost: f64::INFINITY, values: vec![f64::NAN; self.ranges.len()] });
        }
        let start = Point::evaluate(x, self.ranges.len(), &mut evaluate)?;
        self.refine_with_prices(start, evaluate).map(|(point, _)| point)
    }

    /// Refines a point that is already evaluated, and gives the size of each nonlinear constraint's
    /// multiplier too. The result is never worse than a feasible start.
    pub fn refine_with_prices<E>(
        &self,
        mut start: Point,
        mut evaluate: impl FnMut(&[f64], &mut [f64], &mut [f64]) -> Result<(), E>,
    ) -> Result<(Point, Vec<f64>), E> {
        let unpriced = vec![0.0; self.ranges.len()];
        if start.x.is_empty() || !start.is_defined() {
            return Ok((start, unpriced));
        }
        if !self.polytope.contains(&start.x) {
            let mut x = start.x.clone();
            if !self.polytope.project_polling(&mut x, &mut polling(&mut evaluate))? {
                return Ok((start, unpriced));
            }
            start = Point::evaluate(x, self.ranges.len(), &mut evaluate)?;
            return self.refine_with_prices(start, evaluate);
        }
        Descent::new(self, start, &mut evaluate)?.run(&mut evaluate)
    }
}

fn polling<E>(evaluate: &mut impl Evaluate<E>) -> impl FnMut() -> Result<(), E> {
    || evaluate(&[], &mut [], &mut [])
}
