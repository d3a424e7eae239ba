//! The paper's programs, under the paper's names.

use anyhow::Result;
use ep_binary_ga::Ep5;
use ep_cli::solvers::named;
use ep_core::{Preset, Solver};

pub(crate) const POPULATION: usize = 70;

/// A program of the paper, with the paper's population.
pub(crate) fn program(name: &str) -> Result<Box<dyn Solver>> {
    let mut solver = match name {
        "Q" => return named("gradient", Preset::Paper),
        "EP5" => Box::new(Ep5::default()),
        "EP4" => named("matrix", Preset::Paper)?,
        "EP3" => named("genocop", Preset::Paper)?,
        "EP2" => named("es", Preset::Paper)?,
        _ => named("binary-ga", Preset::Paper)?,
    };
    solver.set("population", &POPULATION.to_string())?;
    if let Some(penalty) = name.strip_prefix("EP1-") {
        solver.set("penalty", penalty)?;
    }
    Ok(solver)
}
