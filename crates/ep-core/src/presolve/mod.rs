//! Turns bounds and linear constraints into a region that is easy to search.
//!
//! A [`System`] is the constraints as stated, and answers linear programs over them. A [`Region`]
//! is the same set in as few coordinates as it has dimensions, so that it has an interior.

mod bounds;
mod conflict;
mod elimination;
mod gauge;
mod guard;
mod interior;
mod linear;
mod lp;
mod moves;
mod prepare;
mod programs;
mod region;
mod system;
#[cfg(test)]
mod tests;

use std::time::Duration;

pub use gauge::Leeway;
pub use linear::solve_linear;
pub use lp::{BranchAndBound, Effort, Limits, LinearProgram, Proposal, Solution, Verdict};
pub(crate) use prepare::region;
pub use prepare::{can_relax, end_with, time_left};
pub use region::{Obstacle, Region};
pub use system::{Row, System};

/// Tells how much time is left. Zero means stop.
pub type TimeLeft<'a> = &'a dyn Fn() -> Duration;

/// A clock that never runs out.
pub const UNTIMED: TimeLeft<'static> = &|| Duration::MAX;

/// A clock that runs out when `clock` has used this share of what it now has left.
pub fn share_of(clock: TimeLeft<'_>, share: f64) -> impl Fn() -> Duration {
    let kept = match clock() {
        Duration::MAX => Duration::ZERO,
        left => left.mul_f64(1.0 - share),
    };
    move || clock().saturating_sub(kept)
}

/// A bound of this size is how modelling tools write "none", and says nothing about scale.
const HUGE: f64 = 1e19;

/// The power of two nearest to `size`, or 1 if there is none. Scaling by it is exact.
fn power_of_two(size: f64) -> f64 {
    if size > 0.0 && size.is_finite() {
        size.log2().round().clamp(-300.0, 300.0).exp2()
    } else {
        1.0
    }
}
