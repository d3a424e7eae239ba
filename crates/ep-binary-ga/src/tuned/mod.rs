//! The tuned preset: a small, diverse population in which every child is improved locally.
//!
//! A problem that is linear throughout is bred by [`linear`], and any other by [`general`].

mod approximation;
mod general;
mod linear;
mod model;
mod neighbourhood;
mod population;
mod ranking;
mod repair;

use ep_core::{Halt, Problem, Run};
use serde::{Deserialize, Serialize};

use crate::ranges::Range;
use crate::require;
use model::Model;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) struct Tuned {
    population: usize,
    crossover_rate: f64,
    /// Whether children are improved locally.
    improve: bool,
    /// Whether enumeration, relaxations and branch and bound are used.
    exact: bool,
}

impl Default for Tuned {
    fn default() -> Self {
        Self { population: 16, crossover_rate: 0.5, improve: true, exact: true }
    }
}

impl Tuned {
    pub(crate) fn validate(&self) -> Result<(), String> {
        require("population", self.population, 1..=10_000)?;
        require("crossover-rate", self.crossover_rate, 0.0..=1.0)
    }

    pub(crate) fn search(&self, run: &mut Run<'_>) -> Result<(), Halt> {
        let (problem, mut ranges) = (run.problem(), crate::ranges::of(run));
        if self.breeds_linearly(problem) {
            linear::search(self, run, &Model::new(problem, ranges.clone()))?;
        } else if self.exact {
            narrow_integers(problem, &mut ranges);
        }
        general::search(self, run, &Model::new(problem, ranges))
    }

    pub(crate) fn default_evaluations(&self, problem: &Problem, affordable: u64) -> u64 {
        match self.breeds_linearly(problem) {
            true => linear::default_evaluations(problem),
            false => (5_000 * problem.dimension() as u64).clamp(20_000, 1_000_000).min(affordable),
        }
    }

    fn breeds_linearly(&self, problem: &Problem) -> bool {
        self.exact
            && self.improve
            && problem.nonlinear_ranges().is_empty()
            && problem.linear_objective().is_some()
    }
}

/// Models often give a binary a wide range, and leave the rest to the rows. A problem of integers
/// alone keeps its ranges, as a proof by enumeration rests on them.
fn narrow_integers(problem: &Problem, ranges: &mut [Range]) {
    let is_wide = |range: &Range| range.is_integer && range.width() > 1.0;
    let is_continuous = |range: &Range| !range.is_integer && range.lower < range.upper;
    if ranges.iter().any(is_wide)
        && ranges.iter().any(is_continuous)
        && let Some(bounds) = linear::whole_system(problem).probed_bounds()
    {
        for (range, (lower, upper)) in ranges.iter_mut().zip(bounds).filter(|it| is_wide(it.0)) {
            let (lower, upper) = (lower.ceil().max(range.lower), upper.floor().min(range.upper));
            if lower <= upper && upper - lower < range.width() {
                *range = Range::new((lower, upper), true, 0.0);
            }
        }
    }
}
