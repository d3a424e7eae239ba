//! `ep -v` and `ep STUB -AMPL`: how Pyomo and AMPL call a solver.

mod options;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use ep_core::internal::text::printable;

use crate::destination::Destination;
use crate::{input, signals, solvers, terminal};
use options::Keywords;

const VERSION: &str = concat!("ep ", env!("CARGO_PKG_VERSION"), "\n");

/// Answers a modelling tool, if the arguments are those of one.
pub(crate) fn run(arguments: &[OsString]) -> Option<Result<ExitCode>> {
    let result = match arguments {
        [flag] if flag == "-v" => terminal::print(VERSION),
        [stub, flag, options @ ..] if flag == "-AMPL" => solve(stub, options),
        _ => return None,
    };
    // The verdict is in the answer's file: any other exit code makes the caller throw it away.
    Some(result.map(|()| ExitCode::SUCCESS))
}

fn solve(stub: &OsString, options: &[OsString]) -> Result<()> {
    let mut model = PathBuf::from(stub);
    if model.extension().is_none_or(|extension| extension != "nl") {
        model.add_extension("nl");
    }
    let keywords = Keywords::read(&options::from_environment(), options)?;
    if keywords.wants_version {
        terminal::print(VERSION)?;
    }
    let answer = Destination::new(&model.with_extension("sol"), &[&model])?;
    let problem = input::Args::default().problem(&model, None)?;
    let solvers::Choice { mut solver, reason, .. } =
        solvers::choose(&keywords.solver, keywords.preset, &problem)?;
    for (key, value) in &keywords.settings {
        solver.set(key, value).with_context(|| options::unknown(key, solver.name()))?;
    }
    let mut options = keywords.budget.options().cancel(&signals::cancel_on_interrupt()?);
    if let Some(start) = ep_formats::start_from_nl(&model, &problem)? {
        options = options.start(start);
    }
    let outcome = solver.solve(&problem, &options)?;
    answer.replace(ep_formats::internal::sol_for_nl(&model, &outcome)?.as_bytes())?;
    let (verdict, reason) = (printable(&outcome.to_string()), printable(&reason));
    match keywords.is_quiet {
        true => Ok(()),
        false => terminal::print(&format!("ep: {verdict}\n{}: {reason}\n", solver.name())),
    }
}
