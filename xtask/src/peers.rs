//! `cargo xtask peers`. The peers are Python libraries, so `xtask/peers` does the running.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, ensure};
use clap::builder::PossibleValuesParser;
use ep_bench::generate::{self, CostShape, Family};
use serde_json::json;

use crate::tools;

const PEERS: [&str; 7] = ["highs", "scip", "slsqp", "scipy-de", "pygmo", "pymoo", "pycma"];
/// Those that run on bbob.
const BLACK_BOX_PEERS: [&str; 2] = ["scipy-de", "pycma"];
/// COCO derives 32-bit seeds of its own from an instance's number.
const LAST_SEED: i64 = 100_000;

/// Run other optimisers and ep on the same problems, budgets and seeds
#[derive(clap::Args)]
pub(crate) struct Args {
    /// Folders of JSON problems, each with an optional index.json of {"name", "best"} entries
    /// [default: generated problems]
    #[arg(value_name = "FOLDER")]
    folders: Vec<PathBuf>,
    /// Only the problems whose names match this regular expression
    #[arg(long, value_name = "PATTERN", default_value = "")]
    only: String,
    /// Only these peers; scip runs on a continuous problem only if it is named
    #[arg(long, value_delimiter = ',', value_parser = PossibleValuesParser::new(PEERS))]
    peers: Vec<String>,
    /// The seconds for each run against highs or scip
    #[arg(long, value_name = "SECONDS", default_value_t = 10.0)]
    time: f64,
    /// The evaluations for each run against the others
    #[arg(long, value_name = "N", default_value_t = 20_000)]
    evaluations: u32,
    /// Runs of each solver on each problem
    #[arg(long, value_name = "N", default_value_t = 1)]
    seeds: u32,
    /// The first run's seed, which is also its instance of bbob; each further run adds one
    #[arg(long, value_name = "N", default_value_t = 1,
          value_parser = clap::value_parser!(u32).range(1..=LAST_SEED))]
    seed: u32,
    /// Runs at a time; more than one for each core spoils the timed ones
    #[arg(long, value_name = "N", default_value_t = 1)]
    jobs: u32,
    /// Keep the peers' logged runs under a count budget, which would come out the same again
    #[arg(long)]
    resume: bool,
    /// Run nothing, but write each network's two textbook models here as LP files, with an
    /// index.json for `cargo xtask score`
    #[arg(long, value_name = "FOLDER")]
    write_models: Option<PathBuf>,
    /// Run COCO's bbob functions of this many variables, in place of problem files
    #[arg(long, value_name = "VARIABLES", value_parser = clap::value_parser!(u32).range(2..=40),
          conflicts_with_all = ["folders", "only", "resume", "write_models"])]
    bbob: Option<u32>,
    /// Only these of bbob's functions
    #[arg(long, value_name = "N,...", value_delimiter = ',', requires = "bbob",
          value_parser = clap::value_parser!(u32).range(1..=24))]
    functions: Vec<u32>,
    #[command(flatten)]
    program: tools::Program,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    ensure!(
        args.time > 0.0
            && args.time.is_finite()
            && args.evaluations.min(args.seeds).min(args.jobs) > 0,
        "--time, --evaluations, --seeds and --jobs must be above 0"
    );
    for peer in args.peers.iter().filter(|_| args.bbob.is_some()) {
        ensure!(BLACK_BOX_PEERS.contains(&peer.as_str()), "{peer} does not run on bbob");
    }
    for folder in &args.folders {
        ensure!(folder.is_dir(), "{} is not a folder", folder.display());
    }
    let home = tools::target_folder()?.join("peers");
    let folders = match args.folders.is_empty() {
        true => vec![generated(&home.join("generated"))?],
        false => args.folders.clone(),
    };
    let (module, ep) = match (&args.write_models, args.bbob) {
        (Some(_), _) => ("peers.textbook", None),
        (None, Some(_)) => ("peers.bbob", Some(args.program.path()?)),
        (None, None) => ("peers", Some(args.program.path()?)),
    };
    let plan = json!({
        "ep": ep,
        "out": args.write_models,
        "variables": args.bbob,
        "functions": args.functions,
        "log": home.join("runs.jsonl"),
        "folders": folders,
        "only": args.only,
        "peers": args.peers,
        "seconds": args.time,
        "evaluations": args.evaluations,
        "seeds": (args.seed..args.seed.saturating_add(args.seeds)).collect::<Vec<_>>(),
        "jobs": args.jobs,
        "resume": args.resume,
    });
    ep_cli::print(&tools::output(tools::python(module)?.arg(plan.to_string()))?)?;
    Ok(ExitCode::SUCCESS)
}

fn generated(folder: &Path) -> Result<PathBuf> {
    let with_lanes = [
        generate::transport(10, 15, CostShape::FixedCharge, 1),
        generate::transport(40, 60, CostShape::FixedCharge, 2),
        generate::transport(15, 20, CostShape::Concave, 3),
        generate::network(15, 20, CostShape::Convex, 4),
        generate::supply_network(Family::Location, 30, 100, 1),
        generate::supply_network(Family::SingleSource, 20, 60, 1),
        generate::supply_network(Family::Transshipment, 60, 300, 1),
        generate::supply_network(Family::Products, 15, 90, 1),
        generate::supply_network(Family::Chain, 8, 40, 12),
    ];
    let linear = (1..=4).map(|seed| generate::linear_constraints(12, seed));
    let curved = (1..=2).map(|seed| generate::continuous(8, seed));
    for problem in with_lanes.into_iter().chain(linear).chain(curved) {
        let problem = problem?;
        crate::write(&folder.join(format!("{}.json", problem.name())), problem.json())?;
    }
    Ok(folder.to_owned())
}
