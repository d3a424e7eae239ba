//! `ep check`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result};
use ep::internal::findings;

use crate::{black_box, exit_code, input, show, terminal};

const EXAMPLES: &str = "\
Examples:
  ep check model.lp
  ep check rates.csv --fixed 250 --solution current.csv

Exit codes: 0 all is well, 1 the problem is impossible or the solution infeasible, 2 bad input or usage.";

/// Show a problem's class and who accepts it, or a solution's cost and violations
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// The problem, in any form that `ep solve` reads
    file: PathBuf,
    /// An earlier result or your own plan, to be costed and checked
    #[arg(long, value_name = "RESULT")]
    solution: Option<PathBuf>,
    /// Print the findings as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: input::Args,
    #[command(flatten)]
    black_box: black_box::Args,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    let (text, is_well) = match &args.solution {
        Some(solution) => check_solution(args, solution)?,
        None => check_problem(args)?,
    };
    terminal::print(&text)?;
    Ok(exit_code(is_well))
}

fn check_problem(args: &Args) -> Result<(String, bool)> {
    let reading = args.input.read(&args.file, None)?;
    let (problem, account) = (reading.value, reading.account);
    if args.json {
        input::tell(&account);
    }
    let conflict = findings::conflict(&problem, &ep::Cancel::new());
    let text = match args.json {
        true => terminal::json(&findings::of_problem(&problem, conflict.as_deref()))?,
        false => {
            show::problem(&problem, &account, &findings::refusals(&problem), conflict.as_deref())
        }
    };
    Ok((text, conflict.is_none()))
}

fn check_solution(args: &Args, solution: &Path) -> Result<(String, bool)> {
    let problem = args.input.problem(&args.file, Some(&args.black_box))?;
    let point = args.input.point(solution, &problem)?;
    let check = problem.check(&point).with_context(|| solution.display().to_string())?;
    if !args.json {
        return Ok((show::solution(&problem, &point, &check), check.is_feasible()));
    }
    Ok((terminal::json(&findings::of_point(&problem, &check))?, check.is_feasible()))
}
