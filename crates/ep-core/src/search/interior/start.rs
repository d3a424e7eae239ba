//! The scaling of a barrier problem, and a start from which its steps are not blocked at once.

use rand::RngExt;

use super::InteriorPoint;
use super::reduction::Reduction;
use crate::{Halt, Run};

/// A variable's unit is at least this share of its range, unless that is too wide to mean much.
const SHARE_OF_RANGE: f64 = 0.1;
const WIDEST_MEANT: f64 = 1e4;
/// The most draws in search of a start at which all functions are defined.
const MOST_DRAWS: usize = 30;
/// The most projections, which end sooner at this scaled distance from the constraints.
const PROJECTIONS: usize = 12;
const NEAR: f64 = 1e-2;
/// A projection goes at most this share of the way to a bound.
const TO_BOUNDARY: f64 = 0.9;
/// The damping of a projection, and the weight of a constraint that holds against one that does not.
const DAMPING: f64 = 1e-6;
const SLACK_WEIGHT: f64 = 1e-6;
/// A projection is halved at most this often.
const MOST_HALVINGS: i32 = 5;

/// Units in which the variables, and the slopes of the functions, are about 1 at some point.
pub(super) struct Scaling {
    /// Zero for a variable that is held.
    pub(super) units: Vec<f64>,
    /// The factor on the objective, which makes it a cost.
    pub(super) cost: f64,
    /// The factor on each constraint; zero on one that was dropped.
    pub(super) constraints: Vec<f64>,
}

impl InteriorPoint<'_> {
    /// Moves `x` the `margin` of a unit inside its bounds, and evaluates and differentiates there.
    /// `None` if a function is undefined.
    pub(super) fn scale_at(
        &mut self,
        run: &mut Run<'_>,
        reduction: &Reduction,
        x: &mut [f64],
        margin: f64,
    ) -> Result<Option<Scaling>, Halt> {
        let mut units = Vec::with_capacity(x.len());
        for ((x, &lower), &upper) in x.iter_mut().zip(&reduction.lower).zip(&reduction.upper) {
            let range = upper - lower;
            let least = if range <= WIDEST_MEANT { SHARE_OF_RANGE * range } else { 0.0 };
            let unit = x.abs().max(least).max(1.0).min(range);
            let inside = x.max(lower + margin * unit).min(upper - margin * unit);
            let is_free = lower < inside && inside < upper;
            *x = if is_free { inside } else { x.clamp(lower, upper) };
            units.push(if is_free { unit } else { 0.0 });
        }
        self.evaluate(run, x)?;
        self.differentiate(run, &units);
        let functions = &self.functions;
        if (0..=self.limits.len()).any(|i| !functions.value(i).is_finite()) {
            return Ok(None);
        }
        let steepest =
            |i: usize| functions.gradient(i).1.iter().fold(0.0, |most, it| it.abs().max(most));
        let cost_size =
            [steepest(0), functions.value(0).abs()].into_iter().find(|it| it.is_normal());
        // A constraint that is flat here is scaled by its size.
        let scale = |i: usize| match reduction.is_kept[i] {
            true => steepest(1 + i).max(self.limits[i].size.min(1.0)).recip(),
            false => 0.0,
        };
        Ok(Some(Scaling {
            units,
            cost: self.problem.sense().sign() / cost_size.unwrap_or(1.0),
            constraints: (0..self.limits.len()).map(scale).collect(),
        }))
    }

    /// While some functions are undefined at `x`, draws the variables of those afresh.
    pub(super) fn find_defined_start(
        &mut self,
        run: &mut Run<'_>,
        reduction: &Reduction,
        x: &mut [f64],
        margin: f64,
    ) -> Result<(), Halt> {
        let mut rng = run.rng(run.evaluations());
        for _ in 0..MOST_DRAWS {
            if self.scale_at(run, reduction, x, margin)?.is_some() {
                break;
            }
            for i in (0..=self.limits.len()).filter(|&i| !self.functions.value(i).is_finite()) {
                for &j in self.functions.gradient(i).0 {
                    let reach = x[j].abs().max(1.0);
                    let (low, high) = (
                        reduction.lower[j].max(x[j] - reach),
                        reduction.upper[j].min(x[j] + reach),
                    );
                    x[j] = low + rng.random::<f64>() * (high - low);
                }
            }
        }
        Ok(())
    }

    /// Takes least-squares steps towards the constraints. A variable that would cross a bound stops
    /// short of it, and does not hold up the others as it would in a barrier step. This also finds
    /// the size of a variable whose bounds do not show it.
    pub(super) fn project(
        &mut self,
        run: &mut Run<'_>,
        reduction: &Reduction,
        x: &mut Vec<f64>,
        margin: f64,
    ) -> Result<(), Halt> {
        let (n, m) = (x.len(), self.limits.len());
        for round in 0..PROJECTIONS {
            let margin = if round == 0 { margin } else { 0.0 };
            let Some(scaling) = self.scale_at(run, reduction, x, margin)? else { break };
            let misses = |this: &Self| -> Vec<f64> {
                let values = (0..m).map(|i| (this.functions.value(1 + i), &this.limits[i]));
                let misses =
                    values.map(|(value, limit)| value.max(limit.lower).min(limit.upper) - value);
                misses.zip(&scaling.constraints).map(|(miss, scale)| miss * scale).collect()
            };
            let length = |misses: &[f64]| misses.iter().map(|miss| miss * miss).sum::<f64>();
            let before = misses(self);
            if before.iter().all(|miss| miss.abs() <= NEAR) {
                break;
            }
            // A variable near a bound moves in proportion to its distance from it.
            let room = |j: usize| {
                (x[j] - reduction.lower[j]).min(reduction.upper[j] - x[j]) / scaling.units[j]
            };
            let mut diagonal: Vec<f64> =
                (0..n)
                    .map(|j| {
                        if scaling.units[j] > 0.0 {
                            room(j).clamp(DAMPING, 1.0).recip()
                        } else {
                            1.0
                        }
                    })
                    .collect();
            let binds = |i: usize| before[i] != 0.0 || self.limits[i].lower == self.limits[i].upper;
            diagonal
                .extend((0..m).map(|i| if binds(i) { -DAMPING } else { -SLACK_WEIGHT.recip() }));
            self.kkt.load(&mut self.functions, &[], &scaling.constraints);
            if self.kkt.factor(&diagonal, 0.0, run)?.is_none() {
                break;
            }
            let step = self.kkt.solve(&[vec![0.0; n], before.clone()].concat());
            let mut next = None;
            for halvings in 0..=MOST_HALVINGS {
                let moved = |j: usize| {
                    let [down, up] = [reduction.lower[j], reduction.upper[j]]
                        .map(|it| TO_BOUNDARY * (it - x[j]));
                    x[j] + (0.5_f64.powi(halvings) * step[j] * scaling.units[j]).max(down).min(up)
                };
                let trial: Vec<f64> = (0..n).map(moved).collect();
                self.evaluate(run, &trial)?;
                if self.functions.value(0).is_finite() && length(&misses(self)) < length(&before) {
                    next = Some(trial);
                    break;
                }
            }
            let Some(next) = next else { break };
            *x = next;
        }
        Ok(())
    }
}
