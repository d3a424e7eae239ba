//! Both presets, against enumeration, closed forms and the paper.

mod enumerated;
mod instance;
mod paper;
mod runs;
mod shapes;
