#![doc = include_str!("../README.md")]

mod paper;
mod ranges;
mod solver;
mod tuned;

pub use ep_core::*;
pub use paper::ep5::Ep5;
pub use solver::BinaryGa;

/// The operators, for this crate's benchmarks. It is no part of the public API.
#[doc(hidden)]
pub mod internal {
    pub use ep_core::internal::*;

    pub use crate::paper::{coding, crossover, mutation, selection, strings};
    pub use crate::ranges::Range;
}

/// Objects to a setting that lies outside its range.
fn require<T>(key: &str, value: T, range: std::ops::RangeInclusive<T>) -> Result<(), String>
where
    T: PartialOrd + std::fmt::Display,
{
    match range.contains(&value) {
        true => Ok(()),
        false => Err(format!("{key} must be from {} to {}", range.start(), range.end())),
    }
}
