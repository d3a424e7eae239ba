//! The paper's experiment and the project's own checks.

fn main() {}
