//! Both presets, against enumeration, closed forms and the paper.

mod enumerated;
mod instance;
mod paper;
mod proofs;
mod runs;
mod shapes;
