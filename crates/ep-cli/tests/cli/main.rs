//! The `ep` program, driven as its users drive it.

mod check;
mod nothing_lost;
mod solve;
mod support;
