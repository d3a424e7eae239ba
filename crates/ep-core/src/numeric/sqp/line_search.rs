//! The search along a step, on the cost plus an exact penalty for the nonlinear constraints.

use super::curvature::Curvature;
use super::slopes::Slopes;
use super::subproblem::Step;
use super::{Sqp, polling};
use crate::numeric::vector::{add_scaled, dot, extent, multiply};
use crate::numeric::{Evaluate, Point, excess};

const SUFFICIENT_DECREASE: f64 = 1e-3;
const MOST_TRIALS: usize = 10;

/// The exact penalty function.
pub(super) struct Merit<'a> {
    ranges: &'a [(f64, f64)],
    weights: Vec<f64>,
}

impl<'a> Merit<'a> {
    pub(super) fn new(ranges: &'a [(f64, f64)]) -> Self {
        Self { ranges, weights: vec![0.0; ranges.len()] }
    }

    /// Keeps each weight above its multiplier, and lets it fall back gradually.
    pub(super) fn follow(&mut self, multipliers: &[f64]) {
        for (weight, multiplier) in self.weights.iter_mut().zip(multipliers) {
            let least = 1.5 * multiplier.abs();
            *weight = least.max(0.5 * (*weight + least));
        }
    }

    pub(super) fn penalty(&self, point: &Point) -> f64 {
        let terms = point.values.iter().zip(self.ranges).zip(&self.weights);
        terms.map(|((&value, &range), weight)| weight * excess(value, range)).sum()
    }

    pub(super) fn of(&self, point: &Point) -> f64 {
        point.cost + self.penalty(point)
    }
}

/// What a line search starts from.
pub(super) struct Line<'a> {
    pub(super) from: &'a Point,
    pub(super) slopes: &'a Slopes,
    pub(super) curvature: &'a Curvature,
    pub(super) merit: &'a Merit<'a>,
    /// The longest step, in units of scale.
    pub(super) reach: f64,
}

impl Sqp<'_> {
    /// Returns a better point, with `step` cut or stretched to the one that leads there.
    pub(super) fn search_line<E>(
        &self,
        line: &Line,
        mut step: Step,
        evaluate: &mut impl Evaluate<E>,
    ) -> Result<Option<(Point, Step)>, E> {
        let Line { from, slopes, merit, .. } = *line;
        let scale = self.polytope.scale();
        let rate = dot(&slopes.cost, &step.direction) - merit.penalty(from);
        let size = extent(&step.direction, scale);
        let mut length = (line.reach.min(2.0 * (1.0 + extent(&from.x, scale))) / size).min(1.0);
        let gain = |point: &Point| merit.of(from) - merit.of(point);
        for attempt in 0..MOST_TRIALS {
            if !(rate < 0.0 && length * size > 1e-15) {
                break;
            }
            let Some(mut trial) = self.trial(from, &step.direction, length, evaluate)? else {
                // Often only the very edge is undefined, as with x log x.
                length *= if attempt == 0 { 0.9 } else { 0.3 };
                continue;
            };
            let enough = -SUFFICIENT_DECREASE * rate * length;
            if gain(&trial) >= enough {
                if attempt == 0 && self.ranges.is_empty() {
                    (trial, length) =
                        self.adjust(from, &step.direction, rate, (trial, length), evaluate)?;
                }
                multiply(&mut step.direction, length);
                multiply(&mut step.gradient_change, length);
                return Ok(Some((trial, step)));
            }
            if length == 1.0
                && merit.penalty(&trial) > 0.0
                && let Some(corrected) = self.correct(line, &step, &trial, evaluate)?
                && gain(&corrected.0) >= enough
            {
                return Ok(Some(corrected));
            }
            length *= parabola_minimum(-gain(&trial) / (rate * length)).clamp(0.05, 0.5);
        }
        Ok(None)
    }

    /// Evaluates `from + length * direction`, unless it is outside the polytope or undefined.
    pub(super) fn trial<E>(
        &self,
        from: &Point,
        direction: &[f64],
        length: f64,
        evaluate: &mut impl Evaluate<E>,
    ) -> Result<Option<Point>, E> {
        let mut x = from.x.clone();
        add_scaled(&mut x, length, direction);
        self.polytope.snap(&mut x);
        if !self.polytope.contains(&x)
            && !self.polytope.project_polling(&mut x, &mut polling(evaluate))?
        {
            return Ok(None);
        }
        Ok(Some(Point::evaluate(x, self.ranges.len(), evaluate)?).filter(Point::is_defined))
    }

    /// Moves an accepted point nearer the line's minimum: a trial is far cheaper than a gradient.
    fn adjust<E>(
        &self,
        from: &Point,
        direction: &[f64],
        rate: f64,
        (mut best, mut length): (Point, f64),
        evaluate: &mut impl Evaluate<E>,
    ) -> Result<(Point, f64), E> {
        let longest = self.polytope.max_step(&from.x, direction).max(length);
        for _ in 0..MOST_TRIALS {
            let wanted = parabola_minimum((best.cost - from.cost) / (rate * length));
            let next = (length * wanted.min(8.0)).min(longest);
            if (0.8..1.25).contains(&(next / length)) {
                break;
            }
            match self.trial(from, direction, next, evaluate)? {
                Some(trial) if trial.cost < best.cost => (best, length) = (trial, next),
                _ => break,
            }
            if wanted < 8.0 {
                break;
            }
        }
        Ok((best, length))
    }

    /// The second-order correction: the step again, with the constraints' bend at `trial` allowed for.
    fn correct<E>(
        &self,
        line: &Line,
        step: &Step,
        trial: &Point,
        evaluate: &mut impl Evaluate<E>,
    ) -> Result<Option<(Point, Step)>, E> {
        let bent = trial.values.iter().zip(&line.slopes.constraints);
        let values: Vec<f64> =
            bent.map(|(value, normal)| value - dot(normal, &step.direction)).collect();
        let Some(step) =
            self.optimality_step(&line.from.x, &values, line.slopes, line.curvature, evaluate)?
        else {
            return Ok(None);
        };
        Ok(self.trial(line.from, &step.direction, 1.0, evaluate)?.map(|point| (point, step)))
    }
}

/// Where a parabola is lowest, as a multiple of a step that gained `share` of what its initial slope
/// promised.
fn parabola_minimum(share: f64) -> f64 {
    if share < 1.0 { 0.5 / (1.0 - share) } else { f64::INFINITY }
}
