//! The iteration of one refinement, and what it tries when a step fails.

use super::Sqp;
use super::curvature::Curvature;
use super::line_search::{Line, Merit};
use super::slopes::{Order, Slopes};
use crate::numeric::vector::{difference, dot, extent, slope};
use crate::numeric::{Evaluate, Point};

/// Iterations in a row that may gain next to nothing.
const PATIENCE: usize = 5;
/// Beyond this many units of scale the objective is taken to fall without limit.
const FARTHEST: f64 = 1e40;

enum Outcome {
    Advanced,
    Crawled,
    Converged,
    /// The linearised constraints contradict each other.
    Inconsistent,
    Failed,
}

pub(super) struct Descent<'a> {
    sqp: &'a Sqp<'a>,
    point: Point,
    best: Point,
    slopes: Slopes,
    order: Order,
    curvature: Curvature,
    merit: Merit<'a>,
    /// What counts as a cost of ordinary size where the cost itself is near zero.
    cost_unit: f64,
}

impl<'a> Descent<'a> {
    pub(super) fn new<E>(
        sqp: &'a Sqp<'a>,
        point: Point,
        evaluate: &mut impl Evaluate<E>,
    ) -> Result<Self, E> {
        let scale = sqp.polytope.scale();
        let slopes = Slopes::measure(sqp.polytope, &point, Order::First, evaluate)?;
        Ok(Self {
            sqp,
            best: point.clone(),
            point,
            order: Order::First,
            curvature: Curvature::new(scale, &slopes.cost, sqp.first_step),
            merit: Merit::new(sqp.ranges),
            cost_unit: 0.01 * slope(&slopes.cost, scale).min(1.0),
            slopes,
        })
    }

    pub(super) fn run<E>(mut self, evaluate: &mut impl Evaluate<E>) -> Result<Point, E> {
        let mut idle = 0;
        for _ in 0..self.sqp.iterations {
            let outcome = match self.optimise(evaluate)? {
                Outcome::Inconsistent if !self.is_feasible() => self.restore(evaluate)?,
                Outcome::Inconsistent | Outcome::Failed => self.recover(evaluate)?,
                outcome => outcome,
            };
            match outcome {
                Outcome::Advanced => idle = 0,
                Outcome::Crawled if idle < PATIENCE => idle += 1,
                _ => break,
            }
            if extent(&self.point.x, self.sqp.polytope.scale()) > FARTHEST {
                break;
            }
        }
        for _ in 0..2 * PATIENCE {
            if self.is_feasible() || !matches!(self.restore(evaluate)?, Outcome::Advanced) {
                break;
            }
        }
        Ok(self.best)
    }

    fn is_feasible(&self) -> bool {
        self.point.violation(self.sqp.ranges) <= Sqp::FEASIBLE
    }

    fn optimise<E>(&mut self, evaluate: &mut impl Evaluate<E>) -> Result<Outcome, E> {
        let (sqp, point, slopes, curvature) =
            (self.sqp, &self.point, &self.slopes, &self.curvature);
        let Some(step) =
            sqp.optimality_step(&point.x, &point.values, slopes, curvature, evaluate)?
        else {
            return Ok(Outcome::Inconsistent);
        };
        self.merit.follow(&step.multipliers);
        let negligible = sqp.tolerance * (point.cost.abs() + self.cost_unit);
        let promised = dot(&slopes.cost, &step.direction).abs() + self.merit.penalty(point);
        if promised <= negligible && self.is_feasible() {
            return Ok(Outcome::Converged);
        }
        let line = Line { from: point, slopes, curvature, merit: &self.merit };
        let Some((next, step)) = sqp.search_line(&line, step, evaluate)? else {
            return Ok(if promised <= 100.0 * negligible {
                Outcome::Converged
            } else {
                Outcome::Failed
            });
        };
        let gain = self.merit.of(point) - self.merit.of(&next);
        let before = slopes.lagrangian(&step.multipliers);
        self.move_to(next, evaluate)?;
        let observed = difference(&self.slopes.lagrangian(&step.multipliers), &before);
        self.curvature.update(&step.direction, step.gradient_change, observed);
        Ok(if gain > (10.0 * negligible).max(1e-3 * promised) {
            Outcome::Advanced
        } else {
            Outcome::Crawled
        })
    }

    fn restore<E>(&mut self, evaluate: &mut impl Evaluate<E>) -> Result<Outcome, E> {
        let Some((next, left)) = self.sqp.feasibility_step(&self.point, &self.slopes, evaluate)?
        else {
            return Ok(Outcome::Failed);
        };
        self.move_to(next, evaluate)?;
        self.forget();
        Ok(if left < 0.95 { Outcome::Advanced } else { Outcome::Crawled })
    }

    /// Tries the next remedy for a failed step.
    fn recover<E>(&mut self, evaluate: &mut impl Evaluate<E>) -> Result<Outcome, E> {
        let far_from_feasible = self.point.violation(self.sqp.ranges) > 1e-4;
        if self.order == Order::First && !far_from_feasible {
            self.order = Order::Second;
            self.slopes = Slopes::measure(self.sqp.polytope, &self.point, self.order, evaluate)?;
        } else if !self.curvature.is_fresh() {
            self.forget();
        } else if self.is_feasible() {
            return Ok(Outcome::Failed);
        } else {
            return self.restore(evaluate);
        }
        Ok(Outcome::Crawled)
    }

    fn forget(&mut self) {
        self.curvature =
            Curvature::new(self.sqp.polytope.scale(), &self.slopes.cost, self.sqp.first_step);
        self.merit = Merit::new(self.sqp.ranges);
    }

    fn move_to<E>(&mut self, point: Point, evaluate: &mut impl Evaluate<E>) -> Result<(), E> {
        let standing =
            |point: &Point| (point.violation(self.sqp.ranges).max(Sqp::FEASIBLE), point.cost);
        if standing(&point) < standing(&self.best) {
            self.best.clone_from(&point);
        }
        self.slopes = Slopes::measure(self.sqp.polytope, &point, self.order, evaluate)?;
        self.point = point;
        Ok(())
    }
}
