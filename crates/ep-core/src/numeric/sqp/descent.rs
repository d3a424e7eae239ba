//! The iteration of one refinement, and what it tries when a step fails.

use super::Sqp;
use super::curvature::Curvature;
use super::line_search::{Line, Merit};
use super::slopes::{Order, Slopes};
use crate::numeric::vector::{difference, dot, extent, slope};
use crate::numeric::{Evaluate, Point, excess, violation};

/// Iterations in a row that may gain next to nothing.
const PATIENCE: usize = 5;
/// Beyond this many units of scale the objective is taken to fall without limit.
const FARTHEST: f64 = 1e40;
/// A refinement is outrun when it trails its rival by this many times what its next step promises.
const HOPELESS: f64 = 10.0;
/// This near the rival, in units of scale, the next step must promise well more than the gap.
const SAME_VALLEY: f64 = 0.02;
/// A step towards feasibility that leaves this share of the distance is a crawl.
const CRAWL: f64 = 0.95;
const FAR_FROM_FEASIBLE: f64 = 1e-4;
const SHORTEST_REACH: f64 = 1e-3;

enum Outcome {
    Advanced,
    Crawled,
    Converged,
    /// The rival is out of reach.
    Outrun,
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
    prices: Vec<f64>,
    /// The longest step, in units of scale.
    reach: f64,
    /// The iterations in a row at which the rival looked out of reach.
    trailing: usize,
    /// Whether the slopes were measured at an earlier point.
    stale: bool,
}

impl<'a> Descent<'a> {
    pub(super) fn new<E>(
        sqp: &'a Sqp<'a>,
        point: Point,
        evaluate: &mut impl Evaluate<E>,
    ) -> Result<Self, E> {
        let scale = sqp.polytope.scale();
        let order = sqp.coarse_step.map_or(Order::First, Order::Coarse);
        let slopes = Slopes::measure(sqp.polytope, &point, order, evaluate)?;
        Ok(Self {
            sqp,
            best: point.clone(),
            point,
            order,
            curvature: Curvature::new(scale, &slopes.cost, sqp.first_step),
            merit: Merit::new(sqp.ranges),
            cost_unit: 0.01 * slope(&slopes.cost, scale).min(1.0),
            slopes,
            prices: vec![0.0; sqp.ranges.len()],
            trailing: 0,
            stale: false,
            reach: f64::INFINITY,
        })
    }

    pub(super) fn run<E>(
        mut self,
        evaluate: &mut impl Evaluate<E>,
    ) -> Result<(Point, Vec<f64>), E> {
        let mut idle = 0;
        for left in (0..self.sqp.iterations).rev() {
            let outcome = match self.optimise(left == 0, evaluate)? {
                Outcome::Inconsistent if !self.is_feasible() => self.restore(evaluate)?,
                Outcome::Inconsistent | Outcome::Failed => self.recover(evaluate)?,
                outcome => outcome,
            };
            match outcome {
                Outcome::Advanced => idle = 0,
                Outcome::Crawled if idle < PATIENCE => idle += 1,
                Outcome::Outrun => return Ok((self.best, self.prices)),
                Outcome::Failed if self.retreat(evaluate)? => idle = 0,
                _ => break,
            }
            if extent(&self.point.x, self.sqp.polytope.scale()) > FARTHEST {
                break;
            }
        }
        self.end_feasible(evaluate)?;
        Ok((self.best, self.prices))
    }

    /// Steps onto the constraints, with new slopes only when the old ones stop working well.
    fn end_feasible<E>(&mut self, evaluate: &mut impl Evaluate<E>) -> Result<(), E> {
        for _ in 0..4 * PATIENCE {
            if self.is_feasible() {
                break;
            }
            let step = self.sqp.feasibility_step(&self.point, &self.slopes, evaluate)?;
            let (next, left) = step.unwrap_or_else(|| (self.point.clone(), 1.0));
            let was_stale = self.stale;
            self.accept(next);
            if left >= CRAWL && !was_stale {
                break;
            }
            if left > 0.3 && !self.is_feasible() {
                self.measure(evaluate)?;
            }
        }
        Ok(())
    }

    fn is_feasible(&self) -> bool {
        self.violation(&self.point) <= Sqp::FEASIBLE
    }

    /// The violation at a point near the present one, beyond what rounding in large terms explains.
    fn violation(&self, point: &Point) -> f64 {
        let constraints = point.values.iter().zip(self.sqp.ranges).zip(&self.slopes.constraints);
        let beyond_rounding = |((&value, &range), normal): ((&f64, &(f64, f64)), &Vec<f64>)| {
            let terms: f64 = normal.iter().zip(&point.x).map(|(a, x)| (a * x).abs()).sum();
            if excess(value, range) <= 4.0 * f64::EPSILON * terms {
                0.0
            } else {
                violation(&[value], &[range])
            }
        };
        constraints.map(beyond_rounding).fold(0.0, f64::max)
    }

    fn optimise<E>(
        &mut self,
        is_last: bool,
        evaluate: &mut impl Evaluate<E>,
    ) -> Result<Outcome, E> {
        let (sqp, point, slopes, curvature) =
            (self.sqp, &self.point, &self.slopes, &self.curvature);
        let Some(step) =
            sqp.optimality_step(&point.x, &point.values, slopes, curvature, evaluate)?
        else {
            return Ok(Outcome::Inconsistent);
        };
        self.merit.follow(&step.multipliers);
        self.prices = step.multipliers.iter().map(|multiplier| multiplier.abs()).collect();
        let negligible = sqp.tolerance * (point.cost.abs() + self.cost_unit);
        let promised = dot(&slopes.cost, &step.direction).abs() + self.merit.penalty(point);
        if promised <= negligible && self.is_feasible() {
            return Ok(Outcome::Converged);
        }
        let trails = sqp.rival.is_some_and(|rival| {
            let distance = extent(&difference(&point.x, &rival.x), sqp.polytope.scale());
            point.cost - rival.cost > if distance < SAME_VALLEY { 0.3 } else { HOPELESS } * promised
        });
        self.trailing = if trails && !curvature.is_fresh() { self.trailing + 1 } else { 0 };
        if self.trailing >= 2 {
            return Ok(Outcome::Outrun);
        }
        let line = Line { from: point, slopes, curvature, merit: &self.merit, reach: self.reach };
        let Some((next, step)) = sqp.search_line(&line, step, evaluate)? else {
            return Ok(if promised <= 100.0 * negligible {
                Outcome::Converged
            } else {
                Outcome::Failed
            });
        };
        if is_last {
            self.accept(next);
            return Ok(Outcome::Advanced);
        }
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
        Ok(if left < CRAWL { Outcome::Advanced } else { Outcome::Crawled })
    }

    /// Tries the next remedy for a failed step.
    fn recover<E>(&mut self, evaluate: &mut impl Evaluate<E>) -> Result<Outcome, E> {
        let far_from_feasible = self.point.violation(self.sqp.ranges) > FAR_FROM_FEASIBLE;
        if self.order == Order::First && !far_from_feasible {
            self.order = Order::Second;
            self.measure(evaluate)?;
        } else if !self.curvature.is_fresh() {
            self.forget();
        } else if self.is_feasible() {
            return Ok(Outcome::Failed);
        } else {
            return self.restore(evaluate);
        }
        Ok(Outcome::Crawled)
    }

    /// Goes back to the best feasible point with shorter steps, if a long one has led where the
    /// constraints cannot be restored. Says whether it did.
    fn retreat<E>(&mut self, evaluate: &mut impl Evaluate<E>) -> Result<bool, E> {
        let (ranges, scale) = (self.sqp.ranges, self.sqp.polytope.scale());
        let strayed = extent(&difference(&self.point.x, &self.best.x), scale).min(self.reach);
        if self.point.violation(ranges) <= FAR_FROM_FEASIBLE
            || self.violation(&self.best) > Sqp::FEASIBLE
            || strayed < SHORTEST_REACH
        {
            return Ok(false);
        }
        self.reach = 0.25 * strayed;
        self.move_to(self.best.clone(), evaluate)?;
        self.forget();
        Ok(true)
    }

    fn forget(&mut self) {
        self.curvature =
            Curvature::new(self.sqp.polytope.scale(), &self.slopes.cost, self.sqp.first_step);
        self.merit = Merit::new(self.sqp.ranges);
    }

    fn move_to<E>(&mut self, point: Point, evaluate: &mut impl Evaluate<E>) -> Result<(), E> {
        self.accept(point);
        self.measure(evaluate)
    }

    fn measure<E>(&mut self, evaluate: &mut impl Evaluate<E>) -> Result<(), E> {
        self.slopes = Slopes::measure(self.sqp.polytope, &self.point, self.order, evaluate)?;
        self.stale = false;
        Ok(())
    }

    fn accept(&mut self, point: Point) {
        let standing = |point: &Point| (self.violation(point).max(Sqp::FEASIBLE), point.cost);
        if standing(&point) < standing(&self.best) {
            self.best.clone_from(&point);
        }
        (self.point, self.stale) = (point, true);
    }
}
