//! Plans and points as tables.

mod read;
mod write;

pub(crate) use read::read;
pub use write::csv;
