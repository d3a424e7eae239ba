//! What a solver may prove, and the outcome that follows.

use super::{Halt, Run};
use crate::{Improvement, Outcome, Sense, Status, Stop};

/// The relative gap at which a bound counts as closed.
const CLOSED_GAP: f64 = 1e-8;
/// A bound that a feasible point beats by more than the tolerance explains is not believed.
const REFUTED_GAP: f64 = 1e-5;
/// A cost is uncertain by this share of its largest term, which shows where the terms cancel.
const ROUNDING: f64 = 64.0 * f64::EPSILON;
const LONGEST_HISTORY: usize = 4_096;

impl Run<'_> {
    /// States that no feasible point costs less than this, and halts once the best one is within a
    /// relative 1e-8 of it. It must be proved, never sampled.
    pub fn prove_bound(&mut self, cost: f64) -> Result<(), Halt> {
        if cost.is_finite() && self.best.is_provable {
            self.bound = Some(self.bound.map_or(cost, |known| known.max(cost)));
        }
        if self.is_proved_optimal() { Err(self.halt(Stop::Proved)) } else { Ok(()) }
    }

    /// Hands in the duals of a linear program's optimum: for each of its linear rows, how fast the
    /// least cost changes as the binding side rises. Call it before the proof, which halts the run.
    #[doc(hidden)]
    pub fn report_duals(&mut self, by_row: &[f64]) {
        let mut duals = vec![0.0; self.view.constraint_count()];
        match self.view.model() {
            Some(model) => {
                model.rows.iter().zip(by_row).for_each(|(row, &dual)| duals[row.constraint] = dual);
            }
            // Lanes have their linear rows first, which need not be written out for this.
            None => duals.iter_mut().zip(by_row).for_each(|(dual, &given)| *dual = given),
        }
        let sign = self.original.sense().sign();
        let lifted = self.best.route.lift_duals(duals);
        self.duals = lifted.map(|duals| duals.iter().map(|dual| dual * sign + 0.0).collect());
    }

    /// States that there is no feasible point, and why.
    pub fn prove_infeasible(&mut self, reason: impl Into<String>) -> Halt {
        if !self.best.is_provable {
            return self.halt(Stop::Finished);
        }
        self.proved_infeasible = true;
        self.message = Some(reason.into());
        self.halt(Stop::Proved)
    }

    /// States that the objective improves without limit.
    pub fn unbounded(&mut self) -> Halt {
        let way = if self.original.sense() == Sense::Minimize { "falls" } else { "rises" };
        self.message =
            Some(format!("the objective {way} without limit; a bound or a constraint is missing"));
        self.halt(Stop::Unbounded)
    }

    /// Ends the run early with an explanation for the user, and proves nothing.
    pub fn give_up(&mut self, reason: impl Into<String>) -> Halt {
        self.message = Some(reason.into());
        self.halt(Stop::Finished)
    }

    /// The largest term of the objective at the best point, where it is a formula.
    fn largest_term(&self) -> f64 {
        let input = |j: usize| self.best.point.get(j).copied().unwrap_or(0.0);
        self.original.model().map_or(0.0, |model| model.objective.largest_term(input))
    }

    fn credible_bound(&self) -> Option<f64> {
        let (bound, Some(cost)) = (self.bound?, self.best.cost()) else { return self.bound };
        let is_refuted =
            bound > cost && bound - cost > REFUTED_GAP * cost.abs().max(self.largest_term());
        (!is_refuted).then_some(bound.min(cost))
    }

    pub(super) fn is_proved_optimal(&self) -> bool {
        let Some((cost, bound)) = self.best.cost().zip(self.credible_bound()) else { return false };
        let open_gap = cost - bound - CLOSED_GAP * cost.abs();
        open_gap <= 0.0 || open_gap <= ROUNDING * self.largest_term()
    }

    /// Notes the new best point in the history.
    pub(super) fn record(&mut self, evaluations: u64) {
        let Some(check) = &self.best.check else { return };
        let Some(objective) = check.objective() else { return };
        if self.history.len() == LONGEST_HISTORY {
            self.history = self.history.iter().step_by(2).copied().collect();
        }
        let (seconds, feasible) = (self.clock.elapsed().as_secs_f64(), check.is_feasible());
        self.history.push(Improvement { evaluations, seconds, objective, feasible });
    }

    pub(super) fn outcome(&self, stop: Option<Stop>) -> Outcome {
        let status = match self.best.cost() {
            Some(_) if self.is_proved_optimal() => Status::Optimal,
            Some(_) => Status::Feasible,
            None if self.proved_infeasible => Status::Infeasible,
            None => Status::NotFound,
        };
        let never_defined = self.failures > 0 && self.failures == self.evaluations;
        let message = match &self.message {
            Some(_) if self.proved_infeasible && status != Status::Infeasible => None,
            None if never_defined => {
                let cause = self.outputs.cause.as_ref().map(|cause| format!(": {cause}"));
                let cause = cause.unwrap_or_default();
                Some(format!("the objective failed or was undefined at every point tried{cause}"))
            }
            message => message.clone().or_else(|| self.divergence.note.clone()),
        };
        let sign = self.original.sense().sign();
        Outcome {
            problem: self.original.clone(),
            status,
            stop,
            solver: self.solver.0.to_owned(),
            preset: self.solver.1,
            seed: self.options.seed,
            evaluations: self.evaluations,
            failures: self.failures,
            generations: self.generations,
            seconds: self.clock.elapsed().as_secs_f64(),
            // Adding zero turns -0 into 0.
            point: self.best.point.iter().map(|value| value + 0.0).collect(),
            check: self.best.check.clone(),
            start: self.start_check.clone(),
            bound: self.credible_bound().map(|bound| bound * sign + 0.0),
            message,
            duals: self.duals.clone().filter(|_| status == Status::Optimal),
            error: None,
            standard_error: self.standard_error,
            history: self.history.clone(),
        }
    }
}
