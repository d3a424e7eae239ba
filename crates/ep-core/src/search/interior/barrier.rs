//! The sequence of barrier problems, in scaled variables and constraints.
//!
//! Constraint `i` becomes `c(x) - slack - over + under = 0`. The slack has the constraint's limits
//! as its bounds; the two elastic amounts are positive, and each unit of them costs the penalty.

use super::filter::Filter;
use super::reduction::Reduction;
use super::start::Scaling;
use super::unknown::Unknown;
use super::{InteriorPoint, LARGEST_MARGIN, NEARLY_FEASIBLE, Newton};
use crate::numeric::Limit;
use crate::{Halt, Run};

/// The signs of the slack and the two elastic amounts in their constraint.
pub(super) const SIGNS: [f64; 3] = [-1.0, -1.0, 1.0];
/// The price of a unit of violation during restoration.
const RESTORATION_PENALTY: f64 = 100.0;
/// Its barrier starts as heavy as the largest miss, up to this.
const HEAVIEST_BARRIER: f64 = 100.0;
/// It is drawn towards its start only weakly, as the constraints may lie many units away.
const PROXIMITY: f64 = 1e-3;
/// Restoration ends when this share of the violation is left.
const RESTORED: f64 = 1e-3;
/// A constraint is being missed on purpose when its multiplier reaches this share of the penalty.
const SATURATED: f64 = 0.99;
/// A barrier problem is solved when its error is this many times its weight.
const SOLVED: f64 = 10.0;
/// The weight then falls to this share of itself, or to this power if that is less.
const BARRIER_FALL: (f64, f64) = (0.2, 1.5);
/// A scaled cost counts as at least this for each variable, so that a cost of zero can be reached.
/// Yet steep slopes must not loosen the tolerance by more than this factor, in the cost's own units.
const LEAST_COST: f64 = 1e-3;
/// A smaller weight is lost in rounding.
const LEAST_BARRIER: f64 = 1e-16;
/// Errors in the gradient are measured against multipliers that are this large on average.
const LARGE_MULTIPLIER: f64 = 10.0;
/// A feasible point with this error is good enough, if so many iterations in a row do no better.
const ACCEPTABLE: (f64, usize) = (1e-6, 8);
/// So is one from which no step is accepted, at a weight this small.
const NEARLY_SOLVED: f64 = 1e-5;
/// The penalty is too low after this many iterations at it, unless the miss has fallen to the share.
const PATIENCE: usize = 6;
const PROGRESS: f64 = 0.8;
/// From this penalty on, raising it is no remedy, and the search for the optimum is stuck.
const HIGH_PENALTY: f64 = 1e4;
/// A light barrier blocks the steps from a start that misses by this many times its weight. So the
/// elastic amounts take up the miss, and the weight rises to at most the second number.
const FAR_OUTSIDE: (f64, f64) = (100.0, 1e-3);
/// A variable that has moved this many units needs a new one.
pub(super) const DRIFT: f64 = 1e3;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Goal {
    /// The least cost, with this price for a unit of violation.
    Optimum { penalty: f64 },
    /// The least violation, near the start.
    Feasibility,
}

pub(super) enum End {
    Converged,
    Restored,
    /// No step is accepted, or the constraints are missed at the full penalty.
    Stuck,
    /// The scaling no longer fits.
    Drifted,
    /// The iterations ran out.
    Abandoned,
}

pub(super) struct Barrier<'p, 'a> {
    pub(super) program: &'p mut InteriorPoint<'a>,
    reduction: &'p Reduction,
    goal: Goal,
    tolerance: f64,
    /// The scaled variables at the start.
    origin: Vec<f64>,
    /// Each variable's unit; zero if it is held.
    units: Vec<f64>,
    /// The factors on the objective and on each constraint; zero on one that was dropped.
    pub(super) cost_scale: f64,
    pub(super) scales: Vec<f64>,
    /// The variables, and then each constraint's slack and elastic amounts.
    pub(super) unknowns: Vec<Unknown>,
    pub(super) multipliers: Vec<f64>,
    /// The gradient of the Lagrangian without the bounds, and that of the cost alone.
    pub(super) lagrangian: Vec<f64>,
    pub(super) gradient: Vec<f64>,
    pub(super) residuals: Vec<f64>,
    pub(super) mu: f64,
    pub(super) penalty: f64,
    pub(super) filter: Filter,
    /// The point last evaluated, in the problem's own units.
    x: Vec<f64>,
}

impl<'p, 'a> Barrier<'p, 'a> {
    /// Starts at `x`, where the functions were last differentiated, in that `scaling`.
    pub(super) fn new(
        program: &'p mut InteriorPoint<'a>,
        reduction: &'p Reduction,
        Scaling { units, cost, constraints: scales }: Scaling,
        x: &[f64],
        goal: Goal,
        settings: Newton,
    ) -> Self {
        let (mu, margin) = (settings.barrier, settings.barrier.min(LARGEST_MARGIN));
        let (cost_scale, penalty) = match goal {
            Goal::Optimum { penalty } => (cost, penalty),
            Goal::Feasibility => (0.0, RESTORATION_PENALTY),
        };
        let variable = |j: usize| match units[j] {
            0.0 => Unknown::held(0.0),
            unit => Unknown::new(
                x[j] / unit,
                reduction.lower[j] / unit,
                reduction.upper[j] / unit,
                0.0,
                mu,
            ),
        };
        let mut unknowns: Vec<Unknown> = (0..x.len()).map(variable).collect();
        let origin = unknowns.iter().map(|it| it.value).collect();
        for (i, (limit, &scale)) in program.limits.iter().zip(&scales).enumerate() {
            let [value, lower, upper] =
                [program.functions.value(1 + i), limit.lower, limit.upper].map(|it| scale * it);
            let elastic = Unknown::new(mu / penalty, 0.0, f64::INFINITY, 0.0, mu);
            unknowns.extend(match scale > 0.0 {
                true => [Unknown::new(value, lower, upper, margin, mu), elastic, elastic],
                false => [Unknown::held(0.0); SIGNS.len()],
            });
        }
        // An inequality's multiplier starts at its slack's, so that the first Hessian is curved.
        let slacks = unknowns[x.len()..].iter().step_by(SIGNS.len());
        let multipliers = slacks.map(|slack| -slack.force()).collect();
        program.kkt.forget_corrections();
        Self {
            program,
            reduction,
            goal,
            tolerance: settings.tolerance,
            origin,
            units,
            cost_scale,
            multipliers,
            residuals: vec![0.0; scales.len()],
            scales,
            lagrangian: vec![0.0; unknowns.len()],
            gradient: vec![0.0; unknowns.len()],
            unknowns,
            mu,
            penalty,
            filter: Filter::default(),
            x: x.to_vec(),
        }
    }

    /// Iterates until the phase ends, and counts the `iterations` down.
    pub(super) fn solve(&mut self, run: &mut Run<'_>, iterations: &mut usize) -> Result<End, Halt> {
        let (first_miss, is_restoring) = (self.total_miss(), self.goal == Goal::Feasibility);
        let (mut acceptable, mut is_absorbed) = (0, is_restoring);
        if is_restoring {
            self.absorb_residuals(HEAVIEST_BARRIER);
        } else if self.mu < Newton::default().barrier && first_miss > FAR_OUTSIDE.0 * self.mu {
            self.absorb_residuals(FAR_OUTSIDE.1);
        }
        // The iterations in a row at which constraints were missed on purpose, and by how much before.
        let (mut saturated, mut milestone) = (0, first_miss);
        while *iterations > 0 {
            *iterations -= 1;
            self.linearise();
            let (violation, miss) = (self.program.violation(), self.total_miss());
            let is_feasible = violation <= NEARLY_FEASIBLE;
            if is_restoring && (is_feasible || miss <= RESTORED * first_miss) {
                return Ok(End::Restored);
            }
            if is_feasible {
                self.program.remember(&self.x);
            }
            let is_solved = self.lower_barrier();
            let is_acceptable = self.mu.max(self.error()) <= ACCEPTABLE.0;
            acceptable = if is_acceptable { acceptable + 1 } else { 0 };
            // Where the constraints leave no interior, multipliers saturate with nothing missed.
            let is_saturated = self.multipliers.iter().any(|y| y.abs() > SATURATED * self.penalty);
            let is_missed = is_saturated && !is_feasible && self.largest_elastic() > self.mu;
            (saturated, milestone) = match is_missed && miss > PROGRESS * milestone {
                true => (saturated + 1, milestone),
                false => (0, miss),
            };
            let is_short = is_solved && violation > Limit::FEASIBLE;
            if !is_restoring && (saturated > PATIENCE || is_short) {
                if self.penalty < HIGH_PENALTY {
                    self.raise_penalty();
                    saturated = 0;
                } else if saturated > PATIENCE {
                    return Ok(End::Stuck);
                }
            }
            if is_solved && is_restoring && !is_saturated {
                return Ok(End::Restored);
            }
            if is_solved && (!is_short || is_restoring) || acceptable > ACCEPTABLE.1 {
                return Ok(End::Converged);
            }
            if self.offsets(self.unknowns.iter().map(|it| it.value)).any(|it| it.abs() > DRIFT) {
                return Ok(End::Drifted);
            }
            if self.step(run)? {
                is_absorbed = false;
            } else if is_acceptable || is_feasible && self.mu <= NEARLY_SOLVED {
                return Ok(End::Converged);
            } else if is_absorbed || !is_restoring && self.total_residual() > self.mu {
                return Ok(End::Stuck);
            } else {
                self.evaluate(run, None)?;
                self.absorb_residuals(if is_restoring { HEAVIEST_BARRIER } else { FAR_OUTSIDE.1 });
                is_absorbed = true;
            }
            self.program.differentiate(run, &self.units);
        }
        Ok(End::Abandoned)
    }

    /// Lowers the barrier's weight while its problem is solved. Says whether the last one is.
    fn lower_barrier(&mut self) -> bool {
        // Each active bound adds the weight to the cost, so both are taken for one variable.
        let unit = self.cost_scale.abs() / self.x.len() as f64;
        let size = unit * self.program.functions.value(0).abs();
        let size = size.clamp(LEAST_COST, 1.0).min(size.max(unit) / LEAST_COST);
        let last = match self.goal {
            Goal::Optimum { .. } => (self.tolerance * size).max(LEAST_BARRIER),
            Goal::Feasibility => ACCEPTABLE.0,
        };
        while self.error() <= SOLVED * self.mu {
            if self.mu <= 2.0 * last {
                return true;
            }
            self.mu = (BARRIER_FALL.0 * self.mu).min(self.mu.powf(BARRIER_FALL.1)).max(last);
            self.filter.clear();
            self.linearise();
        }
        false
    }

    fn largest_elastic(&self) -> f64 {
        let own = self.unknowns[self.x.len()..].chunks_exact(SIGNS.len());
        own.map(|own| own[1].value.max(own[2].value)).fold(0.0, f64::max)
    }

    /// Makes a miss dearer. The multipliers of the elastic amounts rise by as much, which keeps
    /// them in balance.
    fn raise_penalty(&mut self) {
        let rise = (super::PENALTY.1 - 1.0) * self.penalty;
        for own in self.unknowns[self.x.len()..].chunks_exact_mut(SIGNS.len()) {
            own[1..].iter_mut().filter(|it| !it.is_held()).for_each(|it| it.press_down(rise));
        }
        self.penalty += rise;
        self.filter.clear();
        self.linearise();
    }

    /// The scaled amounts by which the point last evaluated misses the constraints.
    fn total_miss(&self) -> f64 {
        let limits = self.program.limits.iter().zip(&self.scales).enumerate();
        limits
            .map(|(i, (limit, scale))| scale * limit.excess(self.program.functions.value(1 + i)))
            .sum()
    }

    fn total_residual(&self) -> f64 {
        self.residuals.iter().map(|residual| residual.abs()).sum()
    }

    /// The weight on the squared distance from the start, which keeps restoration near it.
    pub(super) fn proximity(&self) -> f64 {
        if self.goal == Goal::Feasibility { PROXIMITY * self.mu.sqrt() } else { 0.0 }
    }

    /// The scaled variables' steps from the start to these values.
    pub(super) fn offsets(&self, values: impl Iterator<Item = f64>) -> impl Iterator<Item = f64> {
        values.zip(&self.origin).map(|(value, origin)| value - origin)
    }

    pub(super) fn write_answer(&self, x: &mut [f64], multipliers: &mut [f64]) {
        for j in (0..x.len()).filter(|&j| self.units[j] > 0.0) {
            let value = self.unknowns[j].value * self.units[j];
            x[j] = value.max(self.reduction.lower[j]).min(self.reduction.upper[j]);
        }
        for ((multiplier, y), scale) in
            multipliers.iter_mut().zip(&self.multipliers).zip(&self.scales)
        {
            *multiplier =
                if self.cost_scale == 0.0 { 0.0 } else { y * scale / self.cost_scale.abs() };
        }
    }

    pub(super) fn variables(&self) -> usize {
        self.x.len()
    }

    /// Evaluates the functions at these values of the unknowns, or at the present ones.
    pub(super) fn evaluate(
        &mut self,
        run: &mut Run<'_>,
        values: Option<&[f64]>,
    ) -> Result<(), Halt> {
        for j in (0..self.x.len()).filter(|&j| self.units[j] > 0.0) {
            self.x[j] = self.units[j] * values.map_or(self.unknowns[j].value, |values| values[j]);
        }
        self.program.evaluate(run, &self.x)
    }

    /// A constraint's residual at the point last evaluated.
    pub(super) fn residual(&self, i: usize, value_of: impl Fn(usize) -> f64) -> f64 {
        let own = (self.x.len() + SIGNS.len() * i..).zip(SIGNS).map(|(k, sign)| sign * value_of(k));
        self.scales[i] * self.program.functions.value(1 + i) + own.sum::<f64>()
    }

    /// Fills in the residuals and gradients, from the derivatives last taken.
    fn linearise(&mut self) {
        let (functions, n) = (&self.program.functions, self.x.len());
        let proximity = self.proximity();
        for ((slope, unknown), origin) in
            self.gradient.iter_mut().zip(&self.unknowns).zip(&self.origin)
        {
            *slope = proximity * (unknown.value - origin);
        }
        let (variables, slopes) = functions.gradient(0);
        variables
            .iter()
            .zip(slopes)
            .for_each(|(&j, slope)| self.gradient[j] += self.cost_scale * slope);
        self.lagrangian.copy_from_slice(&self.gradient);
        for i in (0..self.scales.len()).filter(|&i| self.scales[i] > 0.0) {
            self.residuals[i] = self.residual(i, |k| self.unknowns[k].value);
            let ((variables, slopes), y) = (functions.gradient(1 + i), self.multipliers[i]);
            for (&j, slope) in variables.iter().zip(slopes) {
                self.lagrangian[j] += y * self.scales[i] * slope;
            }
            for (place, sign) in SIGNS.into_iter().enumerate() {
                let k = n + SIGNS.len() * i + place;
                self.gradient[k] = if place == 0 { 0.0 } else { self.penalty };
                self.lagrangian[k] = self.gradient[k] + sign * y;
            }
        }
    }

    /// How far the optimality conditions of the present barrier problem are from holding.
    fn error(&self) -> f64 {
        let total: f64 = self.multipliers.iter().map(|y| y.abs()).sum();
        let weight = (total / self.multipliers.len().max(1) as f64 / LARGE_MULTIPLIER).max(1.0);
        let mut error = self.residuals.iter().fold(0.0, |most, it| it.abs().max(most));
        for (k, unknown) in self.unknowns.iter().enumerate().filter(|(_, it)| !it.is_held()) {
            let stationarity =
                (self.lagrangian[k] - unknown.force()).abs() / self.gradient[k].abs().max(weight);
            error = error.max(stationarity).max(unknown.complementarity(self.mu));
        }
        error
    }

    /// Gives the elastic amounts the best values that leave no residual. From there the next step
    /// leads downhill, whatever stopped the last one. The barrier's weight may rise to `heaviest`.
    fn absorb_residuals(&mut self, heaviest: f64) {
        let mut misses = vec![0.0; self.scales.len()];
        let first = |i: usize| self.x.len() + SIGNS.len() * i;
        for (i, miss) in misses.iter_mut().enumerate() {
            *miss = self.residual(i, |k| if k == first(i) { self.unknowns[k].value } else { 0.0 });
        }
        // A heavier barrier rounds the penalty's corner, and lets the point off its bounds.
        let largest = misses.iter().fold(0.0, |most, it| it.abs().max(most));
        self.mu = self.mu.max(largest.min(heaviest));
        let width = self.mu / self.penalty;
        for (i, miss) in misses.into_iter().enumerate().filter(|&(i, _)| self.scales[i] > 0.0) {
            let lesser = 0.5 * (width + width * width / (miss.hypot(width) + miss.abs()));
            let amounts = [lesser + miss.max(0.0), lesser + (-miss).max(0.0)];
            let elastic =
                amounts.map(|amount| Unknown::new(amount, 0.0, f64::INFINITY, 0.0, self.mu));
            self.unknowns[first(i) + 1..][..2].copy_from_slice(&elastic);
            self.multipliers[i] = self.penalty - elastic[0].force();
        }
        self.filter.clear();
    }
}
