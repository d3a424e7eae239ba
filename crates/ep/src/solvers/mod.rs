//! The solvers, and the choice among them.

pub(crate) mod list;

mod choice;
pub(crate) mod entrants;

pub use choice::{AUTO, Choice, choose};
pub use ep_binary_ga::BinaryGa;
pub use ep_es::EvolutionStrategy;
pub use ep_genocop::{Genocop, Gradient};
pub use ep_matrix::{Matrix, NetworkSolver};
pub use list::{all, named};
