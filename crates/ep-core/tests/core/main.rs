//! The core through its public API.

mod checker;
mod driver;
mod formulas;
mod problems;
mod sampler;
