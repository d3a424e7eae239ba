//! `cargo xtask generate`.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use ep_bench::generate::{self, CostShape, Generated};

const EXAMPLES: &str = "\
Examples:
  cargo xtask generate transport 1000x1000 --shape concave
  cargo xtask generate linear 10 50 200 --count 4 --out problems";

/// Write seeded problems as JSON files, and print their paths
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    kind: Kind,
    /// SOURCESxDESTINATIONS for transport and network, and otherwise the number of variables
    #[arg(required = true, value_name = "SIZE")]
    sizes: Vec<String>,
    /// The lanes' cost: linear, fixed-charge, concave, convex, stepped or wavy
    #[arg(long, default_value = "fixed-charge", value_delimiter = ',')]
    shape: Vec<CostShape>,
    /// The first problem's seed; each further one adds one
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// How many problems of each size and shape
    #[arg(long, default_value_t = 1)]
    count: u64,
    /// Where to write them [default: target/generated]
    #[arg(long, value_name = "FOLDER")]
    out: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Kind {
    /// Balanced, with every lane open
    Transport,
    /// Spare supply, closed lanes and capacities
    Network,
    /// Linear constraints; the seed picks a convex, concave, many-valleyed or kinked objective
    Linear,
    /// Nonlinear constraints
    Continuous,
    /// Integer and continuous variables
    Integer,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    let folder = args.out.clone().unwrap_or_else(|| crate::root().join("target/generated"));
    let has_lanes = matches!(args.kind, Kind::Transport | Kind::Network);
    for size in &args.sizes {
        for &shape in args.shape.iter().take(if has_lanes { usize::MAX } else { 1 }) {
            for seed in (0..args.count).map(|offset| args.seed.wrapping_add(offset)) {
                let problem = make(args.kind, size, shape, seed)?;
                let path = folder.join(format!("{}.json", problem.name()));
                crate::write(&path, problem.json())?;
                ep_cli::print(&format!("{}\n", path.display()))?;
            }
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn make(kind: Kind, size: &str, shape: CostShape, seed: u64) -> Result<Generated> {
    let variables =
        || size.parse().ok().with_context(|| format!("size `{size}`: expected a whole number"));
    Ok(match kind {
        Kind::Transport => sites(size).map(|(m, n)| generate::transport(m, n, shape, seed))?,
        Kind::Network => sites(size).map(|(m, n)| generate::network(m, n, shape, seed))?,
        Kind::Linear => generate::linear_constraints(variables()?, seed),
        Kind::Continuous => generate::continuous(variables()?, seed),
        Kind::Integer => generate::integer(variables()?, seed),
    }?)
}

/// The sources and destinations in a size such as `3x4`.
pub(crate) fn sites(size: &str) -> Result<(usize, usize)> {
    let sides = size.split_once('x').and_then(|(m, n)| m.parse().ok().zip(n.parse().ok()));
    sides.with_context(|| format!("size `{size}`: expected SOURCESxDESTINATIONS, such as 3x4"))
}
