//! EP1 (section 4.2): GENESIS on the problem's own variables, with standard penalties.

use ep_core::internal::numeric::excess;
use ep_core::{Halt, Run, TOLERANCE};
use serde::{Deserialize, Serialize};

use super::genesis::Penalised;
use super::settings::Genesis;
use crate::{ranges, require};

/// What a broken constraint adds to the cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Penalty {
    None,
    /// The paper's `p`: the weight times the violation.
    Linear,
    /// The paper's `q`: the weight times its square.
    Squared,
    /// An infeasible string has no offspring.
    Death,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) struct Ep1 {
    #[serde(flatten)]
    genesis: Genesis,
    penalty: Penalty,
    /// The paper's `c`.
    penalty_weight: f64,
}

impl Default for Ep1 {
    fn default() -> Self {
        Self { genesis: Genesis::default(), penalty: Penalty::Linear, penalty_weight: 10.0 }
    }
}

impl Ep1 {
    pub(crate) fn validate(&self) -> Result<(), String> {
        self.genesis.validate()?;
        require("penalty-weight", self.penalty_weight, 0.0..=1e15)
    }

    pub(crate) fn search(&self, run: &mut Run<'_>) -> Result<(), Halt> {
        let (ranges, start) = (ranges::of(run), run.start().map(<[f64]>::to_vec));
        let penalties = Penalties { settings: self, nonlinear: Vec::new() };
        self.genesis.search(run, &ranges, start.as_deref(), penalties)
    }
}

struct Penalties<'a> {
    settings: &'a Ep1,
    nonlinear: Vec<f64>,
}

impl Penalised for Penalties<'_> {
    fn costs(&mut self, run: &mut Run<'_>, points: &[f64], costs: &mut [f64]) -> Result<(), Halt> {
        self.nonlinear.resize(costs.len() * run.problem().nonlinear_ranges().len(), 0.0);
        run.evaluate_constrained(points, costs, &mut self.nonlinear)?;
        let weight = self.settings.penalty_weight;
        match self.settings.penalty {
            Penalty::None => {}
            Penalty::Linear => self.add(run, points, costs, |_, miss| weight * miss),
            Penalty::Squared => self.add(run, points, costs, |_, miss| weight * miss * miss),
            Penalty::Death => self.add(run, points, costs, |value, miss| {
                if miss <= TOLERANCE * value.abs().clamp(1.0, f64::MAX) {
                    0.0
                } else {
                    f64::INFINITY
                }
            }),
        }
        Ok(())
    }
}

impl Penalties<'_> {
    /// Adds `penalty(value, violation)` for each constraint.
    fn add(
        &self,
        run: &Run<'_>,
        points: &[f64],
        costs: &mut [f64],
        penalty: impl Fn(f64, f64) -> f64,
    ) {
        let problem = run.problem();
        let (dimension, ranges) = (problem.dimension().max(1), problem.nonlinear_ranges());
        for row in problem.linear_rows() {
            for (cost, point) in costs.iter_mut().zip(points.chunks_exact(dimension)) {
                let value = row.value(point);
                *cost += penalty(value, excess(value, (row.lower(), row.upper())));
            }
        }
        for (cost, values) in costs.iter_mut().zip(self.nonlinear.chunks(ranges.len().max(1))) {
            for (&value, &range) in values.iter().zip(ranges) {
                *cost += penalty(value, excess(value, range));
            }
        }
        for cost in costs.iter_mut().filter(|cost| cost.is_nan()) {
            *cost = f64::INFINITY;
        }
    }
}
