#![doc = include_str!("../README.md")]

mod escape;
mod paper;
mod space;
mod tuned;

pub use ep_core::*;

use ep_core::internal::settings;
use space::Space;

/// The paper's operators, for the benchmarks. They may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::paper::mutation::mutate;
    pub use crate::paper::recombination::Recombination;
}

/// The largest population that a setting may ask for.
const MOST_INDIVIDUALS: usize = 100_000;

/// An evolution strategy for continuous variables under any constraints.
#[derive(Clone, Debug)]
pub struct EvolutionStrategy(Settings);

#[derive(Clone, Debug)]
enum Settings {
    Tuned(tuned::Settings),
    Paper(paper::Settings),
}

impl EvolutionStrategy {
    /// The paper's EP2: (μ+λ) or (μ,λ) selection with self-adapted step sizes.
    pub fn paper() -> Self {
        Self(Settings::Paper(paper::Settings::default()))
    }
}

impl Default for EvolutionStrategy {
    /// The tuned preset: covariance adaptation with restarts, and a local refinement.
    fn default() -> Self {
        Self(Settings::Tuned(tuned::Settings::default()))
    }
}

impl Solver for EvolutionStrategy {
    fn name(&self) -> &str {
        "es"
    }

    fn preset(&self) -> Preset {
        match self.0 {
            Settings::Tuned(_) => Preset::Tuned,
            Settings::Paper(_) => Preset::Paper,
        }
    }

    fn accepts(&self, problem: &Problem) -> Result<(), Refusal> {
        Class::Continuous.admits(problem)
    }

    fn settings(&self) -> Vec<(String, String)> {
        match &self.0 {
            Settings::Tuned(own) => settings::list(own),
            Settings::Paper(own) => settings::list(own),
        }
    }

    fn set(&mut self, key: &str, value: &str) -> Result<(), Error> {
        match &mut self.0 {
            Settings::Tuned(own) => settings::assign(own, key, value, tuned::Settings::validate),
            Settings::Paper(own) => settings::assign(own, key, value, paper::Settings::validate),
        }
    }

    fn search(&self, run: &mut Run<'_>) -> Result<(), Halt> {
        let Some(space) = Space::new(run)? else { return Ok(()) };
        match &self.0 {
            Settings::Tuned(own) => tuned::search(own, space, run),
            Settings::Paper(own) => paper::search(own, space, run),
        }
    }
}
