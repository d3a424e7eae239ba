//! The solver, in its two presets.

use ep_core::internal::settings;
use ep_core::{Error, Halt, Preset, Problem, Refusal, Run, Solver};

use crate::paper::{self, ep1::Ep1};

/// A genetic algorithm that accepts any problem, integers included.
#[derive(Clone, Debug, Default)]
pub struct BinaryGa(Ep1);

impl BinaryGa {
    /// The paper's EP1: GENESIS on bit strings, with penalties.
    pub fn paper() -> Self {
        Self(Ep1::default())
    }
}

impl Solver for BinaryGa {
    fn name(&self) -> &str {
        "binary-ga"
    }

    fn accepts(&self, _: &Problem) -> Result<(), Refusal> {
        Ok(())
    }

    fn search(&self, run: &mut Run<'_>) -> Result<(), Halt> {
        self.0.search(run)
    }

    fn preset(&self) -> Preset {
        Preset::Paper
    }

    fn settings(&self) -> Vec<(String, String)> {
        settings::list(&self.0)
    }

    fn set(&mut self, key: &str, value: &str) -> Result<(), Error> {
        settings::assign(&mut self.0, key, value, Ep1::validate)
    }

    fn default_evaluations(&self, problem: &Problem) -> u64 {
        paper::EVALUATIONS.min(200_000_000 / problem.dimension().max(1) as u64).max(100)
    }
}
