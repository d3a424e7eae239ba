//! `ep merge`.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use ep_bench::Results;

use super::outputs;
use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  ep merge part-*.jsonl --report compare.html --output runs.csv
  ep merge part-*.jsonl --results all.jsonl     then `ep compare ... --results all.jsonl` fills gaps

Exit codes: 0 complete, 1 runs are missing or a problem has no feasible run, 2 the files are
unreadable, of different campaigns, or disagree about a run.";

/// Join the results files of a comparison's shards, and report on them
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// Files that `ep compare --results` wrote
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Add all the runs to this results file, new or of the same campaign
    #[arg(long, value_name = "FILE")]
    results: Option<PathBuf>,
    #[command(flatten)]
    outputs: outputs::Args,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    // A results file is only ever added to, so it may be one of the inputs.
    let outputs =
        args.outputs.vet(None, &mut args.files.iter().chain(&args.results).cloned().collect())?;
    let results = Results::merge(&args.files)?;
    results.warnings().iter().for_each(terminal::warn);
    for runs in results.missing() {
        terminal::warn(format!("missing: {runs}"));
    }
    if let Some(path) = &args.results {
        results.save(path)?;
    }
    outputs.deliver(&results, None)
}
