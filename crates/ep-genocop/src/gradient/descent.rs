//! The reduced-gradient descent: from a feasible point to a local minimum.

use ep_core::Halt;

use super::curvature::Curvature;
use super::differences::Derivatives;
use super::{differences, line_search, subproblem};
use crate::space::{Point, Space};
use crate::tableau::Tableau;
use crate::vector::{difference, dot};

/// What an iteration achieved.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Progress {
    /// It found a better point.
    Moved,
    /// The gradient promises no more than the tolerance.
    Converged,
    /// The gradient is no guide, as at a kink or on a plateau.
    Stalled,
}

/// A descent under way.
pub(crate) struct Descent {
    point: Point,
    first_cost: f64,
    first_step: f64,
    tolerance: f64,
    central: bool,
    /// Whether the next differences should set the scales of the model.
    wants_scales: bool,
    /// The model, with the point and gradient at which it was last used.
    model: Option<(Curvature, Vec<f64>, Vec<f64>)>,
}

impl Descent {
    /// A descent whose first step crosses about the share `first_step` of the region, and which
    /// ends when the cost is settled to the relative `tolerance`.
    pub(crate) fn new(start: Point, first_step: f64, tolerance: f64) -> Self {
        Self {
            first_cost: start.cost,
            point: start,
            first_step,
            tolerance,
            central: false,
            wants_scales: false,
            model: None,
        }
    }

    /// Goes on to a finer tolerance with central differences, and keeps what has been learnt.
    pub(crate) fn sharpen(&mut self, tolerance: f64) {
        (self.tolerance, self.central, self.wants_scales) = (tolerance, true, true);
    }

    pub(crate) fn point(&self) -> &Point {
        &self.point
    }

    /// Takes a gradient, minimises the quadratic model over the region, and searches along the
    /// line to that minimum.
    pub(crate) fn iterate(
        &mut self,
        space: &mut Space,
        tableau: &mut Tableau,
    ) -> Result<Progress, Halt> {
        let Point { z, cost } = &self.point;
        if !cost.is_finite() {
            return Ok(Progress::Stalled);
        }
        match self.model {
            Some(_) => tableau.move_to(space.region(), z),
            None => tableau.restart_at(space.region(), z),
        }
        let Derivatives { gradient, bends } =
            differences::measure(space, tableau, &self.point, self.central)?;
        if self.model.is_none() && gradient.iter().all(|&slope| slope == 0.0) {
            return Ok(Progress::Stalled);
        }
        let mut curvature = match self.model.take() {
            Some((mut curvature, last_z, last_gradient)) => {
                if last_z != *z {
                    curvature.learn(
                        space.region(),
                        difference(z, &last_z),
                        difference(&gradient, &last_gradient),
                    );
                }
                curvature
            }
            None => Curvature::new(self.first_stiffness(space, &gradient)),
        };
        if std::mem::take(&mut self.wants_scales) {
            curvature.rebase(space.region(), tableau, &bends);
        }
        subproblem::minimise(space, tableau, &curvature, &gradient)?;
        let direction = difference(tableau.point(), z);
        let slope = dot(&gradient, &direction);
        self.model = Some((curvature, z.clone(), gradient));

        // Neither a large constant in the cost nor a minimum of zero should upset the test.
        let fall = self.first_cost - cost;
        let negligible = self.tolerance * cost.abs().min(fall).max(1e-6 * fall)
            + 4.0 * f64::EPSILON * cost.abs();
        if -slope <= negligible || !slope.is_finite() {
            return Ok(Progress::Converged);
        }
        let Some(better) = line_search::search(space, &self.point, &direction, slope)? else {
            let is_noise = -slope <= 1e-7 * cost.abs().max(fall);
            return Ok(if is_noise { Progress::Converged } else { Progress::Stalled });
        };
        let gain = cost - better.cost;
        self.point = better;
        Ok(if gain < 0.01 * negligible { Progress::Stalled } else { Progress::Moved })
    }

    fn first_stiffness(&self, space: &Space, gradient: &[f64]) -> f64 {
        let mut stretched = vec![0.0; gradient.len()];
        space.region().apply_metric(gradient, &mut stretched);
        let length = self.first_step * (gradient.len() as f64).sqrt();
        (dot(gradient, gradient) / dot(gradient, &stretched).sqrt() / length).max(f64::MIN_POSITIVE)
    }
}
