//! How the tuned search uses the local method, and when it gives up on a descent.

use ep_core::Halt;
use ep_core::internal::numeric::{Descent, Differences, Ending, Objective, Point, Sqp};
use ep_core::internal::search::Space;

use super::weights::Finding;
use super::{Search, is_clearly_below};
use crate::gradient::{ReducedGradient, coarse_descent};

/// The relative accuracy to which a new best point is taken.
const FINE: f64 = 1e-14;
/// Relative steps for differences on a valley's floor, where the usual ones may span its curve.
const NARROW_STEPS: [f64; 2] = [1e-7, 1e-9];
/// A descent is abandoned when, at its recent pace, it is this many iterations behind the best point.
const HOPELESS: f64 = 60.0;
/// It is also abandoned this near to a better member, as a share of every range.
const CAPTURE_RADIUS: f64 = 0.01;
/// A minimum this near to a member is not a new one.
const FAMILIAR_RADIUS: f64 = 0.05;
/// Descents by value use dense matrices, and so at most this many coordinates.
const LARGEST_BY_VALUE: usize = 100;
/// Their first step, as a share of each variable's scale.
const STEP_BY_VALUE: f64 = 0.05;
/// A value below this share of its range is poorly served by steps that follow the range.
const TINY: f64 = 1e-3;

impl Search {
    /// Descends from `start`, tries the neighbours of a vertex, and admits the result.
    pub(super) fn descend(
        &mut self,
        space: &mut Space,
        start: Point,
        first_step: f64,
    ) -> Result<Finding, Halt> {
        let (region, record) = (space.region().clone(), space.best().cost);
        let mut recent = [f64::INFINITY, start.cost];
        let mut abandon = |&Point { ref x, cost, .. }: &Point| {
            let pace = (recent[0] - cost) / 2.0;
            recent = [recent[1], cost];
            let member = self.population.near(&region, x, CAPTURE_RADIUS);
            member.is_some_and(|member| member.cost <= cost) || HOPELESS * pace < cost - record
        };
        let subproblem = ReducedGradient::new(&region, &mut self.tableau, &start.x);
        let mut descent =
            Descent::new(coarse_descent(start.x.len(), first_step), subproblem, start, space)?;
        let ending = descent.run(space, &mut abandon)?;
        let mut point = descent.point().clone();
        let is_vertex = descent.subproblem().is_vertex(&point.x);
        if is_clearly_below(point.cost, self.polished) {
            if !is_vertex {
                descent.tighten(FINE, Differences::SecondOrder);
                descent.run(space, |_| false)?;
                for step in NARROW_STEPS {
                    let before = descent.point().cost;
                    descent.tighten(FINE, Differences::Over(step));
                    descent.run(space, |_| false)?;
                    if descent.point().cost >= before {
                        break;
                    }
                }
                point = polish_by_value(space, descent.point().clone())?;
            }
            self.polished = space.best().cost;
        }
        drop(descent);
        if is_vertex {
            let (cost, threshold) = (Some(point.cost), self.population.threshold());
            point =
                self.vertices.descend(space, &mut self.tableau, cost, threshold, &mut self.rng)?;
        }
        let is_new = !self.population.members().is_empty()
            && self.population.near(&region, &point.x, FAMILIAR_RADIUS).is_none();
        self.population.admit(&region, point);
        Ok(match ending {
            _ if is_vertex => Finding::Vertex,
            Ending::Stalled => Finding::Kink,
            _ if is_new => Finding::Valley,
            _ => Finding::Familiar,
        })
    }

    /// Descends from a point whose values are orders of magnitude below their ranges.
    pub(super) fn restart_by_value(&mut self, space: &mut Space) -> Result<(), Halt> {
        let x = space.small_point(&mut self.rng)?;
        let mut point = space.point(x)?;
        if point.x.len() <= LARGEST_BY_VALUE {
            let best = space.best().clone();
            let sqp = Sqp { rival: Some(&best), ..coarse_descent(point.x.len(), STEP_BY_VALUE) };
            point = sqp.refine_by_value(&space.polytope(), point, space)?.point;
        }
        if point.x.len() > LARGEST_BY_VALUE || is_clearly_below(point.cost, self.polished) {
            self.descend(space, point, super::SHORT_STEP)?;
        }
        Ok(())
    }
}

/// Refines a point again with steps that follow its values, if some of them are tiny.
fn polish_by_value(space: &mut Space, point: Point) -> Result<Point, Halt> {
    let (region, n) = (space.region(), point.x.len());
    let is_tiny = |k: usize| point.x[k] != 0.0 && point.x[k].abs() < TINY * region.width(k);
    if n > LARGEST_BY_VALUE || !(0..n).any(is_tiny) {
        return Ok(point);
    }
    let differences = Differences::SecondOrder;
    let sqp = Sqp { tolerance: FINE, differences, ..coarse_descent(n, STEP_BY_VALUE) };
    Ok(sqp.refine_by_value(&space.polytope(), point, space)?.point)
}
