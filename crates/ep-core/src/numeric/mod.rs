//! Numerical methods that several solvers share, on plain slices and closures.
//!
//! Everything here minimises. Distances are measured in units of the [`Polytope`]'s scale, so that
//! rescaling a variable changes nothing.

mod cma;
mod normal;
mod point;
mod polytope;
mod qp;
mod rows;
mod sqp;
#[cfg(test)]
mod tests;
mod vector;

pub use cma::Cma;
pub use normal::fill_normal;
pub use point::{Evaluate, Point, excess, violation};
pub use polytope::Polytope;
pub use sqp::Sqp;
pub use vector::{add_scaled, dot, vectorised};
