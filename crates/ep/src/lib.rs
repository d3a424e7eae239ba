#![doc = include_str!("../README.md")]

mod black_box;
mod findings;
pub mod solvers;

pub use black_box::{Journal, Journaled, Launcher, Workers};
pub use ep_core::{
    Batch, Cancel, Cause, Check, Class, Clock, ConstraintCheck, Costs, Error, Evaluator, Flow,
    Halt, Improvement, Lane, LinearRow, Network, NetworkBuilder, Options, Outcome, Preset, Problem,
    ProblemBuilder, Progress, Refusal, Run, Sense, Site, SiteUse, Solver, Status, Stop, TOLERANCE,
    Table, Transport, TransportBuilder, Value,
};
pub use ep_formats as formats;

/// For the workspace's own programs. It is no part of the public API, and changes in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::solvers::entrants::entrants;
    pub use crate::solvers::list::{Entry, LIST, names};

    pub mod findings {
        pub use crate::findings::{conflict, of_point, of_problem, refusals};
    }
}

/// Runs the strongest solver that fits the problem, as `ep solve` does.
///
/// An error means bad input, or an evaluator that gave up. Finding nothing feasible is an
/// [`Outcome`] like any other. To learn why a solver was chosen, or to name one, see
/// [`solvers::choose`].
pub fn solve(problem: &Problem, options: &Options) -> Result<Outcome, Error> {
    solvers::choose(solvers::AUTO, Preset::Tuned, problem)?.solver.solve(problem, options)
}
