//! Plans and points as tables.

mod read;
mod rows;
mod sheets;
mod workbook;
mod write;

pub(crate) use read::read;
pub use workbook::{explained_xlsx, xlsx};
pub use write::csv;
