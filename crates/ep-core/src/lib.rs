#![doc = include_str!("../README.md")]

mod check;
mod error;
mod formula;
mod json;
mod numeric;
mod options;
mod outcome;
mod paper;
mod presolve;
mod problem;
mod run;
mod settings;
mod solver;
mod structure;
mod text;
mod transport;

pub use check::{Check, ConstraintCheck, TOLERANCE};
pub use error::{Error, Refusal};
pub use options::Options;
pub use outcome::{Flow, Improvement, Outcome, Status, Stop};
pub use problem::{Batch, Class, Evaluator, LinearRow, Problem, ProblemBuilder, Sense, Value};
pub use run::{Cancel, Clock, Halt, Progress, Run};
pub use solver::{Preset, Solver};
pub use transport::{Lane, Table, Transport, TransportBuilder};

/// Shared among the `ep` crates. It is no part of the public API, and changes in any release.
#[doc(hidden)]
pub mod internal {
    /// The generator that [`Run::rng`](crate::Run::rng) returns.
    pub type Stream = rand_pcg::Pcg64Mcg;

    macro_rules! share {
        ($($module:ident),*) => { $(pub mod $module { pub use crate::$module::*; })* };
    }
    share!(formula, json, numeric, paper, presolve, settings, text);
}
