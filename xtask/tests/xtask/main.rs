//! The workspace's shape, and the `cargo xtask` commands.

mod commands;
mod convert;
mod crate_graph;
mod layers;
