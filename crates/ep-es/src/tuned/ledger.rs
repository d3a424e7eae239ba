//! Evaluation for all of the tuned methods, with a record of the best point so far.

use super::standing::Standing;
use crate::space::Space;
use ep_core::internal::Stream;
use ep_core::internal::numeric::{Point, Polytope, Sqp, violation};
use ep_core::{Halt, Run};
use std::rc::Rc;

/// Above this many coordinates a projection costs too much for a point that is only a guess.
const LARGEST_PROJECTED: usize = 50;
/// Points in different valleys differ by at least this share of some variable's range.
const NARROWEST_VALLEY: f64 = 0.02;

pub(super) struct Ledger<'a, 'r> {
    pub(super) run: &'a mut Run<'r>,
    pub(super) space: Space,
    pub(super) polytope: Rc<Polytope>,
    pub(super) best: Point,
    pub(super) standing: Standing,
    /// The constraints' ranges, stretched to the values that the run has accepted. The run's
    /// tolerance grows with a right side that varies, which only it can see.
    accepted: Vec<(f64, f64)>,
}

impl<'a, 'r> Ledger<'a, 'r> {
    pub(super) fn new(space: Space, run: &'a mut Run<'r>) -> Self {
        let x = space.start.clone().unwrap_or_else(|| space.region.centre().to_vec());
        Self {
            run,
            polytope: Rc::new(Polytope::of(&space.region)),
            best: Point { x, cost: f64::INFINITY, values: vec![f64::NAN; space.ranges.len()] },
            standing: Standing::WORST,
            accepted: space.ranges.clone(),
            space,
        }
    }

    pub(super) fn standing(&self, cost: f64, values: &[f64]) -> Standing {
        if cost == f64::INFINITY {
            return Standing::WORST;
        }
        let violation = violation(values, &self.accepted);
        Standing { violation: if violation > Sqp::FEASIBLE { violation } else { 0.0 }, cost }
    }

    pub(super) fn standing_of(&self, point: &Point) -> Standing {
        self.standing(point.cost, &point.values)
    }

    pub(super) fn evaluate(
        &mut self,
        points: &[f64],
        costs: &mut [f64],
        values: &mut [f64],
    ) -> Result<(), Halt> {
        let (n, m) = (self.space.dimension(), self.space.ranges.len());
        if let Some(record) = self.space.evaluate(self.run, points, costs, values)? {
            for ((lower, upper), value) in self.accepted.iter_mut().zip(&values[record * m..]) {
                (*lower, *upper) = (lower.min(*value), upper.max(*value));
            }
        }
        for (k, (x, &cost)) in points.chunks_exact(n).zip(&*costs).enumerate() {
            let values = &values[k * m..][..m];
            let standing = self.standing(cost, values);
            if standing < self.standing {
                (self.standing, self.best.cost) = (standing, cost);
                self.best.x.copy_from_slice(x);
                self.best.values.copy_from_slice(values);
            }
        }
        Ok(())
    }

    pub(super) fn evaluate_point(&mut self, x: Vec<f64>) -> Result<Point, Halt> {
        Point::evaluate(x, self.accepted.len(), &mut |x: &_, costs: &mut _, values: &mut _| {
            self.evaluate(x, costs, values)
        })
    }

    /// Widens the working ranges if the best point presses against them.
    pub(super) fn widen(&mut self) {
        if self.space.region.grow(&self.best.x) {
            self.polytope = Rc::new(Polytope::of(&self.space.region));
        }
    }

    pub(super) fn random_point(&self, rng: &mut Stream) -> Vec<f64> {
        let mut x = vec![0.0; self.space.dimension()];
        self.space.region.random_point(rng, &mut x);
        x
    }

    /// Whether two points may lie in different valleys.
    pub(super) fn are_apart(&self, a: &[f64], b: &[f64]) -> bool {
        a.iter()
            .zip(b)
            .zip(self.polytope.scale())
            .any(|((a, b), scale)| (a - b).abs() > NARROWEST_VALLEY * scale)
    }

    /// Moves `x` to a nearby point within the linear constraints.
    pub(super) fn move_inside(&self, x: &mut [f64]) {
        if x.len() > LARGEST_PROJECTED || !self.polytope.project(x) {
            self.space.region.pull_inside(x);
        }
    }
}
