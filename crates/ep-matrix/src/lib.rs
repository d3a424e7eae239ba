#![doc = include_str!("../README.md")]

mod branching;
mod cost;
mod deadline;
mod descent;
mod flow;
mod network;
mod paper;
mod pivot;
mod population;
mod tuned;

pub use ep_core::*;
pub use network::NetworkSolver;

use ep_core::internal::settings;

/// The solver for transportation problems, with any cost on each lane.
///
/// The default is the tuned preset, an evolution program on spanning trees. [`Matrix::paper`] is
/// Michalewicz's Genetic-2n, the paper's EP4. [`Solver::settings`] lists what each lets you set.
#[derive(Clone, Debug)]
pub struct Matrix(Settings);

#[derive(Clone, Debug)]
enum Settings {
    Tuned(tuned::Settings),
    Paper(paper::Settings),
}

impl Matrix {
    /// Genetic-2n, as published.
    pub fn paper() -> Self {
        Self(Settings::Paper(paper::Settings::default()))
    }
}

impl Default for Matrix {
    fn default() -> Self {
        Self(Settings::Tuned(tuned::Settings::default()))
    }
}

impl Solver for Matrix {
    fn name(&self) -> &str {
        "matrix"
    }

    fn accepts(&self, problem: &Problem) -> Result<(), Refusal> {
        Class::Transport.admits(problem)
    }

    fn search(&self, run: &mut Run<'_>) -> Result<(), Halt> {
        let Some(transport) = run.problem().transport() else {
            return Err(run.give_up("it is not a transport problem"));
        };
        match &self.0 {
            Settings::Tuned(settings) => tuned::search(settings, transport, run),
            Settings::Paper(settings) => paper::search(settings, transport, run),
        }
    }

    fn preset(&self) -> Preset {
        match self.0 {
            Settings::Tuned(_) => Preset::Tuned,
            Settings::Paper(_) => Preset::Paper,
        }
    }

    fn settings(&self) -> Vec<(String, String)> {
        match &self.0 {
            Settings::Tuned(tuned) => settings::list(tuned),
            Settings::Paper(paper) => settings::list(paper),
        }
    }

    fn set(&mut self, key: &str, value: &str) -> Result<(), Error> {
        match &mut self.0 {
            Settings::Tuned(tuned) => {
                settings::assign(tuned, key, value, tuned::Settings::validate)
            }
            Settings::Paper(paper) => {
                settings::assign(paper, key, value, paper::Settings::validate)
            }
        }
    }

    fn default_evaluations(&self, problem: &Problem) -> u64 {
        match (&self.0, problem.transport()) {
            (Settings::Tuned(_), Some(transport)) => tuned::default_evaluations(transport),
            _ => paper::default_evaluations(problem.dimension()),
        }
    }
}

/// For this crate's benchmarks. It is no part of the public API, and changes in any release.
#[doc(hidden)]
pub mod internal {
    pub use ep_core::internal::{Rule, Stream, paper};

    pub use crate::paper::{Mutation, Tableau, arithmetical_crossover};
}
