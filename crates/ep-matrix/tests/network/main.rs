//! The solver `network`, and the flows that it shares with `matrix`.

mod curves;
mod dicuts;
mod enumerated;
mod instance;
mod lanes;
mod linear;
mod runs;
mod tolerance;
