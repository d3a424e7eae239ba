//! One Newton step, and the filter line search along it.
//!
//! A trial point is accepted if it lowers either the barrier objective or the residual, and no
//! earlier point was better in both. The constants are those of Wächter and Biegler.

use super::barrier::{Barrier, DRIFT, SIGNS};
use crate::{Halt, Run};

/// A step goes at most this share of the way to a bound, or all but the barrier's weight.
const TO_BOUNDARY: f64 = 0.99;
/// The share of the residual by which a trial must be better.
const MARGIN: f64 = 1e-5;
/// Armijo's condition: the share of the predicted fall that a step must achieve.
const SUFFICIENT_DECREASE: f64 = 1e-8;
/// Below the first residual, a step that mostly lowers the objective must meet that condition. No
/// trial may exceed the second. Both are relative to the first residual, or to 1.
const RESIDUALS: (f64, f64) = (1e-4, 1e4);
/// The powers of the slope and of the residual that decide whether a step is of that kind.
const SWITCHING: (f64, f64) = (2.3, 1.1);
/// A step is halved at most this often.
const MOST_HALVINGS: usize = 16;
/// After this many halvings, the next step is damped: the Hessian is corrected by at least this
/// much, or by the factor more than the last time.
const DAMPING: (usize, f64, f64) = (4, 1e-5, 10.0);

/// A point's total residual and its barrier objective.
#[derive(Clone, Copy)]
struct Merit {
    residual: f64,
    objective: f64,
}

impl Merit {
    fn improves_on(self, other: Self) -> bool {
        let rounding = 10.0 * f64::EPSILON * other.objective.abs();
        self.residual < (1.0 - MARGIN) * other.residual
            || self.objective <= other.objective - MARGIN * other.residual + rounding
    }
}

#[derive(Default)]
pub(super) struct Filter {
    entries: Vec<Merit>,
    first_residual: Option<f64>,
    damping: f64,
}

impl Filter {
    pub(super) fn clear(&mut self) {
        self.entries.clear();
    }

    /// Whether to take `trial`, at this `length` along a step with this `slope` from `here`.
    fn accepts(&mut self, here: Merit, trial: Merit, length: f64, slope: f64) -> bool {
        let size = *self.first_residual.get_or_insert(here.residual.max(1.0));
        let is_defined = trial.objective.is_finite() && trial.residual <= RESIDUALS.1 * size;
        if !is_defined || !self.entries.iter().all(|&entry| trial.improves_on(entry)) {
            return false;
        }
        let is_for_objective = slope < 0.0
            && here.residual <= RESIDUALS.0 * size
            && length * (-slope).powf(SWITCHING.0) > here.residual.powf(SWITCHING.1);
        if is_for_objective {
            let rounding = 10.0 * f64::EPSILON * here.objective.abs();
            return trial.objective
                <= here.objective + SUFFICIENT_DECREASE * length * slope + rounding;
        }
        let is_better = trial.improves_on(here);
        self.entries.extend(is_better.then_some(here));
        is_better
    }
}

/// A Newton step, and the longest shares of it that the bounds allow the values and the multipliers.
struct Direction {
    unknowns: Vec<f64>,
    multipliers: Vec<f64>,
    longest: (f64, f64),
}

impl Barrier<'_, '_> {
    /// Takes a step, and says whether there was one. The functions are left evaluated at its end.
    pub(super) fn step(&mut self, run: &mut Run<'_>) -> Result<bool, Halt> {
        let Some(correction) = self.factor(run)? else { return Ok(false) };
        let direction = self.direction(&self.residuals);
        let mut values: Vec<f64> = self.unknowns.iter().map(|it| it.value).collect();
        let here = self.merit(&values);
        let moving = self.unknowns.iter().enumerate().filter(|(_, it)| !it.is_held());
        let slope = moving.map(|(k, it)| {
            (self.gradient[k] + self.mu * it.barrier_slope()) * direction.unknowns[k]
        });
        // Where the model has next to no curvature, its step means nothing beyond its direction.
        let steps = direction.unknowns[..self.variables()].iter();
        let farthest = steps.fold(0.0, |most, step| step.abs().max(most));
        let (slope, mut length) = (slope.sum(), direction.longest.0.min(DRIFT / farthest));
        for halvings in 0..=MOST_HALVINGS {
            self.filter.damping = match halvings < DAMPING.0 {
                true => 0.0,
                false => (DAMPING.2 * correction).max(DAMPING.1),
            };
            let trial = self.try_step(run, &direction, length, &mut values)?;
            if self.filter.accepts(here, trial, length, slope) {
                self.advance(&direction, length);
                return Ok(true);
            }
            if length == direction.longest.0
                && trial.residual >= here.residual
                && trial.residual.is_finite()
            {
                // The second-order correction allows for how the constraints have curved away.
                let curved =
                    |i: usize| length * self.residuals[i] + self.residual(i, |k| values[k]);
                let corrected =
                    self.direction(&(0..self.residuals.len()).map(curved).collect::<Vec<_>>());
                let trial = self.try_step(run, &corrected, corrected.longest.0, &mut values)?;
                if self.filter.accepts(here, trial, length, slope) {
                    self.advance(&corrected, corrected.longest.0);
                    return Ok(true);
                }
            }
            length *= 0.5;
        }
        Ok(false)
    }

    /// Factors the Newton system, from which the slacks and elastic amounts are eliminated.
    fn factor(&mut self, run: &mut Run<'_>) -> Result<Option<f64>, Halt> {
        let (variables, others) = self.unknowns.split_at(self.variables());
        let mut diagonal: Vec<f64> = variables
            .iter()
            .map(|it| if it.is_held() { 1.0 } else { it.stiffness() + self.proximity() })
            .collect();
        for own in others.chunks_exact(SIGNS.len()) {
            let give: f64 =
                own.iter().filter(|it| !it.is_held()).map(|it| it.stiffness().recip()).sum();
            diagonal.push(if give > 0.0 { -give } else { -1.0 });
        }
        let weights = self.multipliers.iter().zip(&self.scales).map(|(y, scale)| y * scale);
        let weights: Vec<f64> = [self.cost_scale].into_iter().chain(weights).collect();
        self.program.kkt.load(&mut self.program.functions, &weights, &self.scales);
        self.program.kkt.factor(&diagonal, self.filter.damping, run)
    }

    /// The Newton step that would remove these residuals.
    fn direction(&self, residuals: &[f64]) -> Direction {
        let n = self.variables();
        let moving = || self.unknowns.iter().enumerate().filter(|(_, it)| !it.is_held());
        let place = |k: usize| (n + (k - n) / SIGNS.len(), SIGNS[(k - n) % SIGNS.len()]);
        let mut side: Vec<f64> =
            (0..n).map(|_| 0.0).chain(residuals.iter().map(|it| -it)).collect();
        let mut unknowns = vec![0.0; self.unknowns.len()];
        for (k, unknown) in moving() {
            let pull = -self.lagrangian[k] - self.mu * unknown.barrier_slope();
            if k < n {
                side[k] = pull;
            } else {
                unknowns[k] = pull;
                side[place(k).0] -= place(k).1 * pull / unknown.stiffness();
            }
        }
        let mut solution = self.program.kkt.solve(&side);
        let mut room = (f64::INFINITY, f64::INFINITY);
        for (k, unknown) in moving() {
            unknowns[k] = match k < n {
                true => solution[k],
                false => (unknowns[k] - place(k).1 * solution[place(k).0]) / unknown.stiffness(),
            };
            let own = unknown.room(unknowns[k], self.mu);
            room = (room.0.min(own.0), room.1.min(own.1));
        }
        let share = TO_BOUNDARY.max(1.0 - self.mu);
        let longest = ((share * room.0).min(1.0), (share * room.1).min(1.0));
        Direction { unknowns, multipliers: solution.split_off(n), longest }
    }

    fn try_step(
        &mut self,
        run: &mut Run<'_>,
        direction: &Direction,
        length: f64,
        values: &mut [f64],
    ) -> Result<Merit, Halt> {
        for ((value, unknown), step) in
            values.iter_mut().zip(&self.unknowns).zip(&direction.unknowns)
        {
            *value = unknown.after(length * step);
        }
        self.evaluate(run, Some(values))?;
        Ok(self.merit(values))
    }

    /// The merit of these values of the unknowns, at which the functions were last evaluated.
    fn merit(&self, values: &[f64]) -> Merit {
        let kept = (0..self.scales.len()).filter(|&i| self.scales[i] > 0.0);
        let residual = kept.map(|i| self.residual(i, |k| values[k]).abs()).sum();
        let barrier: f64 =
            self.unknowns.iter().zip(values).map(|(it, &value)| it.barrier(value)).sum();
        let elastic: f64 =
            values[self.variables()..].chunks_exact(SIGNS.len()).map(|own| own[1] + own[2]).sum();
        let cost = self.cost_scale * self.program.functions.value(0)
            + 0.5
                * self.proximity()
                * self.offsets(values.iter().copied()).map(|it| it * it).sum::<f64>();
        Merit { residual, objective: cost + self.penalty * elastic + self.mu * barrier }
    }

    fn advance(&mut self, direction: &Direction, length: f64) {
        for (unknown, &step) in self.unknowns.iter_mut().zip(&direction.unknowns) {
            if !unknown.is_held() {
                unknown.advance(step, (length, direction.longest.1), self.mu);
            }
        }
        for (multiplier, step) in self.multipliers.iter_mut().zip(&direction.multipliers) {
            *multiplier = (*multiplier + length * step).clamp(-self.penalty, self.penalty);
        }
    }
}
