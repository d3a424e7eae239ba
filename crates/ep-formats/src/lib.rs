#![doc = include_str!("../README.md")]

mod account;
mod encoding;
mod file;
mod flags;
mod format;
mod message;
mod model;
mod plan;
mod reader;
mod table;

pub use account::{Account, Part};
pub use ep_core::{Error, Problem};
pub use flags::{Decimal, PerLane};
pub use format::Format;
pub use model::nl::{sol, start_from_nl};
pub use plan::{csv, xlsx};
pub use reader::{Reader, Reading};

/// For the workspace's own programs. It is no part of the public API, and changes in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::model::nl::sol_for_nl;
    pub use crate::plan::explained_xlsx;
}
