#![doc = include_str!("../README.md")]

// In layers: each module imports only from those before it.
mod base;

mod formula;
mod numeric;

mod problem;

mod check;
mod structure;

mod views;

mod run;

mod json;
mod paper;
mod presolve;
mod search;

mod digest;

use base::{settings, text};
use problem::Domain;

pub use base::clock::{Cancel, Clock};
pub use base::error::{Cause, Error, Refusal};
pub use check::{Check, ConstraintCheck};
pub use problem::{
    Batch, Costs, Evaluator, Flow, Lane, LinearRow, Network, NetworkBuilder, Problem,
    ProblemBuilder, Sense, Site, SiteUse, TOLERANCE, Table, Transport, TransportBuilder, Value,
};
pub use run::{Halt, Improvement, Options, Outcome, Preset, Progress, Run, Solver, Status, Stop};
pub use views::Class;

/// Shared among the `ep` crates. It is no part of the public API, and changes in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::problem::{Domain, Rule};
    pub use crate::structure::{Link, links};

    /// The generator that [`Run::rng`](crate::Run::rng) returns.
    pub type Stream = rand_pcg::Pcg64Mcg;

    pub mod digest {
        pub use crate::digest::{
            Change, Changes, Digest, LaneRow, Limit, Margin, Role, SiteRow, margins,
        };
    }
    pub mod formula {
        pub use crate::formula::{Binary, Formula, Graph, Node, NodeId, Tape, Terms, Unary};
    }
    pub mod json {
        pub use crate::json::{
            Command, FORMAT, Lanes, parse, read_model, read_network, read_problem,
        };
    }
    pub mod numeric {
        pub use crate::numeric::{
            Cma, Descent, Differences, Directions, Ending, Gradients, Limit, LocalMinimum,
            Objective, Point, Polytope, Sqp, Step, Subproblem, add_scaled, along, difference, dot,
            excess, fill_normal, vectorised, violation,
        };
    }
    pub mod paper {
        pub use crate::paper::{problem_p, thirteen_variables};
    }
    pub mod presolve {
        pub use crate::presolve::{
            BranchAndBound, Effort, Leeway, Limits, LinearProgram, Obstacle, Proposal, Region, Row,
            Solution, System, TimeLeft, UNTIMED, Verdict, can_relax, end_with, share_of,
            solve_linear, time_left,
        };
    }
    pub mod search {
        pub use crate::search::{
            InteriorPoint, Multistart, Newton, Refined, Restarts, Schedule, Space, Standing,
            Stretch, affordable_population, limits_of, search_under_noise,
        };
    }
    pub mod settings {
        pub use crate::settings::{assign, list};
    }
    pub mod text {
        pub use crate::text::{abridged, count, counted, csv_cell, number, printable, suggestion};
    }
}
