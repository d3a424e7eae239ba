//! Problem model, formulas, presolve, run driver and checker of the ep solvers.

/// What the sibling crates share. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::{numeric, presolve};
}

#[doc(hidden)]
pub mod numeric;
#[doc(hidden)]
pub mod presolve;
