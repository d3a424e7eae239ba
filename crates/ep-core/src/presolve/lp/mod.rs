//! Linear and mixed-integer programs, with every verdict checked.
//!
//! [`simplex`] only proposes. [`LinearProgram`] turns its proposals into verdicts through
//! [`certificate`], which reads the rows as they were given, and [`BranchAndBound`] drops a node
//! only on such a verdict.

mod certificate;
mod examine;
mod limits;
mod program;
mod projection;
mod scaling;
mod simplex;
mod sparse;
mod sum;
#[cfg(test)]
mod tests;
mod tree;

pub use limits::{Effort, Limits};
pub use program::LinearProgram;
pub(super) use scaling::units;
pub(super) use sum::precise_dot;
pub use tree::{BranchAndBound, Proposal};

/// A point is optimal if the bound is within this share of its cost.
const CLOSED_GAP: f64 = 1e-9;

/// What has been proved of a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// No point is cheaper than the one given, or than the cost given to [`BranchAndBound::beat`].
    Optimal,
    /// No point meets the rows exactly, or within any leeway that they were given.
    /// [`System::conflict`](super::System::conflict) allows for
    /// the checker's tolerance.
    Infeasible,
    /// The cost falls without limit from the point given.
    Unbounded,
    /// Nothing beyond the bound: time, work or precision ran out.
    Open,
}

/// What is known of a program after a solve.
#[derive(Clone, Debug)]
pub struct Solution {
    /// What has been proved.
    pub verdict: Verdict,
    /// The cheapest feasible point found.
    pub point: Option<Vec<f64>>,
    /// No feasible point costs less, whatever the verdict. It may be minus infinity.
    pub bound: f64,
    /// For each row of a linear program, the rate at which the cost changes with its binding side.
    /// If the program is infeasible, these are the multipliers of the rows that show it.
    pub duals: Vec<f64>,
    /// What this call took.
    pub effort: Effort,
}
