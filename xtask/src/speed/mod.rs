//! `cargo xtask speed`.

mod processes;
mod rates;

use std::process::ExitCode;
use std::time::Instant;

use anyhow::Result;

/// Measure evaluations a second beside pygmo, formulas beside closures, threads and start-up
#[derive(clap::Args)]
pub(crate) struct Args {
    /// Only these measures
    #[arg(value_name = "MEASURE")]
    measures: Vec<Measure>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Measure {
    /// Evaluations a second, beside pygmo, which is installed under target/
    Rates,
    /// A whole run on a formula against the same on a closure
    Formulas,
    /// Two threads against one
    Threads,
    /// The whole process on problem P
    Launch,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    let wanted = |measure| args.measures.is_empty() || args.measures.contains(&measure);
    for (measure, take) in [
        (Measure::Rates, rates::beside_pygmo as fn() -> Result<String>),
        (Measure::Formulas, rates::formula_beside_closure),
        (Measure::Threads, processes::two_threads),
        (Measure::Launch, processes::launch),
    ] {
        if wanted(measure) {
            ep_cli::print(&(take()? + "\n"))?;
        }
    }
    Ok(ExitCode::SUCCESS)
}

/// The seconds that each of several tries took, shortest first.
fn timed<T>(tries: usize, mut work: impl FnMut() -> Result<T>) -> Result<Vec<f64>> {
    let mut once = || {
        let began = Instant::now();
        work().map(|_| began.elapsed().as_secs_f64())
    };
    let mut seconds = (0..tries).map(|_| once()).collect::<Result<Vec<f64>>>()?;
    seconds.sort_by(f64::total_cmp);
    Ok(seconds)
}
