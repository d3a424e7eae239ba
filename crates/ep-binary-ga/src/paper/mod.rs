//! The paper's two programs on bit strings. Both are GENESIS, with different penalties.

pub mod coding;
pub mod crossover;
pub(crate) mod ep1;
pub(crate) mod ep5;
mod genesis;
pub mod mutation;
pub mod selection;
mod settings;
pub mod strings;
mod zoom;

/// The paper's 5,000 generations of 70.
pub(crate) const EVALUATIONS: u64 = 350_000;
