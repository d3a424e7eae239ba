//! The crate's behaviour, as a user sees it.

mod ep1;
mod ep5;
mod operators;
