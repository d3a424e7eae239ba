//! The parameters of EP2.

use super::recombination::Recombination;
use super::selection::Selection;
use crate::MOST_INDIVIDUALS;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) struct Settings {
    /// λ, the offspring of a generation.
    pub(crate) population: usize,
    /// μ; a seventh of λ unless set.
    parents: Option<usize>,
    pub(crate) selection: Selection,
    pub(crate) recombination: Recombination,
    pub(crate) step_recombination: Recombination,
    /// The first σ, as a share of each variable's range.
    pub(crate) initial_step: f64,
    /// Δσ; the inverse square root of the dimension unless set.
    delta_sigma: Option<f64>,
    /// The share of illegal offspring above which the steps shrink.
    pub(crate) illegal_rate: f64,
    pub(crate) shrink: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            population: 70,
            parents: None,
            selection: Selection::Plus,
            recombination: Recombination::Discrete,
            step_recombination: Recombination::Intermediate,
            initial_step: 0.1,
            delta_sigma: None,
            illegal_rate: 0.8,
            shrink: 0.85,
        }
    }
}

impl Settings {
    pub(crate) fn parents(&self) -> usize {
        self.parents.unwrap_or(self.population.div_ceil(7))
    }

    pub(crate) fn delta_sigma(&self, dimension: usize) -> f64 {
        self.delta_sigma.unwrap_or((dimension as f64).sqrt().recip())
    }

    pub(crate) fn validate(&self) -> Result<(), String> {
        let share = |value: f64| value > 0.0 && value <= 1.0;
        if ![self.population, self.parents()]
            .iter()
            .all(|size| (1..=MOST_INDIVIDUALS).contains(size))
        {
            Err(format!("must be from 1 to {MOST_INDIVIDUALS}"))
        } else if self.selection == Selection::Comma && self.parents() >= self.population {
            Err("comma selection needs fewer `parents` than `population`".to_owned())
        } else if ![self.initial_step, self.illegal_rate, self.shrink].into_iter().all(share) {
            Err("must be above 0 and at most 1".to_owned())
        } else if !(0.0..=3.0).contains(&self.delta_sigma(1)) {
            Err("must be from 0 to 3".to_owned())
        } else {
            Ok(())
        }
    }
}
