//! `ep compare` and `ep merge`.

mod bar;
pub(crate) mod merge;
mod outputs;

pub use bar::run_with_bar;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use anyhow::Result;
use clap::builder::PossibleValuesParser;
use ep_bench::{Campaign, Shard};
use ep_core::internal::text::counted;
use ep_core::{Class, Preset};

use crate::solvers::{preset_parser, setting};
use crate::{black_box, budget, input, signals, solvers, terminal};

const EXAMPLES: &str = "\
Examples:
  ep compare problem.json --runs 20 --report compare.html
  ep compare *.json --time 2 --output runs.csv
  ep compare problem.json --preset paper --solver es,genocop --set population=70
  ep compare *.json --results runs.jsonl                    stop it, and repeat it to resume
  parallel ep compare *.json --shard {}/8 --results {}.jsonl ::: $(seq 8)

Exit codes: 0 every problem has a feasible run, 1 one has none or the campaign was interrupted,
2 bad input or usage. A shard exits 0 once its runs are made.";

/// Run every solver that fits under equal budgets, and test which is better
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// The problems, in any format that `ep solve` reads
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The runs of each solver on each problem
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// Only these solvers
    #[arg(long, value_name = "NAME,...", value_delimiter = ',',
          value_parser = PossibleValuesParser::new(solvers::names()))]
    solver: Vec<String>,
    /// Our best forms of the algorithms, the published ones, or both as `tuned,paper`
    #[arg(long, default_value = "tuned", value_delimiter = ',', value_parser = preset_parser())]
    preset: Vec<Preset>,
    /// Change a setting in every solver that has it, or as SOLVER.KEY=VALUE in one
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = setting)]
    settings: Vec<(String, String)>,
    /// Append each finished run to this file, and do not repeat those that it holds
    #[arg(long, value_name = "FILE")]
    results: Option<PathBuf>,
    /// Make only the I-th of N shares of the runs, counted from 1; `ep merge` joins them
    #[arg(long, value_name = "I/N", requires = "results")]
    shard: Option<Shard>,
    #[command(flatten)]
    outputs: outputs::Args,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    input: input::Args,
    #[command(flatten)]
    black_box: black_box::Args,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Budget of each run (with none, 20,000 evaluations)")]
struct Limits {
    /// Stop after this many evaluations, such as 20000 or 2e4
    #[arg(long, value_name = "N", value_parser = budget::count)]
    evaluations: Option<u64>,
    /// Stop after this many seconds
    #[arg(long, value_name = "SECONDS", value_parser = budget::seconds)]
    time: Option<Duration>,
    /// Stop after this many generations
    #[arg(long, value_name = "N", value_parser = budget::count)]
    generations: Option<u64>,
    /// The first run's seed; each further run adds one
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// The most runs at a time, each on one thread; 0 means one for each core
    #[arg(long, value_name = "N", default_value_t = 0)]
    threads: usize,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    let mut in_use = [args.files.clone(), args.input.files(), args.black_box.files()].concat();
    let outputs = args.outputs.vet(args.results.as_deref(), &mut in_use)?;

    let mut campaign = args.limits.campaign().runs(args.runs);
    let mut has_network = false;
    for path in &args.files {
        let problem = args.input.problem(path, Some(&args.black_box))?;
        has_network |= problem.class() == Class::Network;
        campaign = campaign.problem(problem_name(path, &args.files), problem);
    }
    for (name, solver) in
        solvers::entrants(&args.solver, &args.preset, &args.settings, has_network)?
    {
        campaign = campaign.solver(name, solver);
    }
    args.black_box.expect_a_use_for_the_journal()?;
    if let Some(path) = &args.results {
        campaign = campaign.results_file(path);
    }
    if let Some(shard) = args.shard {
        campaign = campaign.shard(shard);
    }
    let cancel = signals::cancel_on_interrupt()?;
    let mut made = 0;
    let results = run_with_bar(&campaign.cancel(&cancel), |_| made += 1)?;

    results.warnings().iter().for_each(terminal::warn);
    if cancel.is_cancelled() {
        terminal::warn(match args.results {
            Some(_) => "interrupted; the same command resumes the campaign",
            None => "interrupted; with --results, a campaign can be resumed",
        });
    }
    let (Some(shard), Some(path)) = (args.shard, &args.results) else {
        return outputs.deliver(&results, None);
    };
    let [made, held] = [made, results.records().count()].map(|runs| counted(runs, "run"));
    let line = format!("Shard {shard}: made {made}; {} holds {held}.", path.display());
    let code = outputs.deliver(&results, Some(&line))?;
    Ok(if cancel.is_cancelled() { ExitCode::FAILURE } else { code })
}

impl Limits {
    fn campaign(&self) -> Campaign {
        let mut campaign = Campaign::new().seed(self.seed).threads(self.threads);
        if let Some(limit) = self.evaluations {
            campaign = campaign.evaluations(limit);
        }
        if let Some(limit) = self.time {
            campaign = campaign.time(limit);
        }
        if let Some(limit) = self.generations {
            campaign = campaign.generations(limit);
        }
        campaign
    }
}

/// The file's name, so that shards may keep it in any folder; its path only where names clash.
fn problem_name(path: &Path, all: &[PathBuf]) -> String {
    match (path.file_name(), all.iter().filter(|it| it.file_name() == path.file_name()).count()) {
        (Some(name), 1) => name.display().to_string(),
        _ => path.display().to_string(),
    }
}
