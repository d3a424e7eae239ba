//! Numerical methods that several solvers share. They know nothing of problems or runs.
//!
//! Everything here minimises. Distances are measured against a scale for each variable, so that its
//! units change nothing.

mod cma;
mod ldl;
mod normal;
mod objective;
mod polytope;
pub(crate) mod propagation;
mod qp;
mod rows;
mod sqp;
#[cfg(test)]
mod tests;
mod vector;

pub use cma::Cma;
pub(crate) use ldl::Ldl;
pub use normal::fill_normal;
pub use objective::{Limit, Objective, Point, excess, violation};
pub use polytope::Polytope;
pub use sqp::{
    Descent, Differences, Directions, Ending, Gradients, LocalMinimum, Sqp, Step, Subproblem,
};
pub use vector::{add_scaled, along, difference, dot, vectorised};
