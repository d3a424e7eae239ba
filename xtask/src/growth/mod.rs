//! `cargo xtask growth`.

mod models;

use std::process::{Command, ExitCode};
use std::time::Instant;

use anyhow::{Context, Result};
use clap::ValueEnum;
use ep_core::{Options, Problem, Stop};

use crate::tools;
use models::Model;

/// A run ends this near the optimum, relative to its size or to 1.
const ACCURACY: f64 = 1e-6;

/// Measure how time and memory grow with the size of sparse nonlinear models
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The numbers of variables
    #[arg(value_name = "VARIABLES", default_values_t = [1_000, 10_000],
          value_parser = clap::value_parser!(u32).range(20..=1_000_000))]
    sizes: Vec<u32>,
    /// Solve this model in this process, and print only its rows
    #[arg(long, hide = true)]
    alone: Option<Model>,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    if let Some(model) = args.alone {
        for &size in &args.sizes {
            ep_cli::print(&measure(model, size)?)?;
        }
        return Ok(ExitCode::SUCCESS);
    }
    ep_cli::print(&format!(
        "From the text of a model to within {ACCURACY:e} of its optimum, on one thread\n  \
         model    variables  solver   evaluations  seconds  peak MB\n"
    ))?;
    for &model in Model::value_variants() {
        for size in &args.sizes {
            // Peak memory belongs to a process, so each run gets its own.
            let mut alone = Command::new(std::env::current_exe()?);
            alone.args(["growth", &size.to_string(), "--alone", &name(model)?]);
            ep_cli::print(&tools::output(&mut alone)?)?;
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn name(model: Model) -> Result<String> {
    Ok(model.to_possible_value().context("a model has no name")?.get_name().to_owned())
}

fn measure(model: Model, size: u32) -> Result<String> {
    let (json, optimum) = model.write(size as usize);
    let began = Instant::now();
    let options = Options::new().threads(1).target(optimum + ACCURACY * optimum.abs().max(1.0));
    let outcome = ep::solve(&Problem::from_json(&json)?, &options)?;
    Ok(format!(
        "  {:8} {size:9}  {:8} {:11} {:8.3} {:>8}{}\n",
        name(model)?,
        outcome.solver(),
        outcome.evaluations(),
        began.elapsed().as_secs_f64(),
        peak_megabytes().map_or("?".to_owned(), |peak| peak.to_string()),
        if outcome.stop() == Some(Stop::Target) { "" } else { "  missed" },
    ))
}

/// The most memory that this process has held so far, where the system tells.
fn peak_megabytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.split("VmHWM:").nth(1)?.split_whitespace().next()?;
    Some(kilobytes.parse::<u64>().ok()?.div_ceil(1024))
}
