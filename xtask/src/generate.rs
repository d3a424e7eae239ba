//! `cargo xtask generate`.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use ep_bench::generate::{self, CostShape, Family, Generated};

const EXAMPLES: &str = "\
Examples:
  cargo xtask generate transport 1000x1000 --shape concave
  cargo xtask generate regional 200x5000
  cargo xtask generate chain 6x16 --seed 0 --count 30
  cargo xtask generate linear 10 50 200 --count 4 --out problems";

/// Write seeded problems as JSON files, and print their paths
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    kind: Kind,
    /// Two numbers, such as 30x100, for a problem with lanes, and otherwise the number of variables
    #[arg(required = true, value_name = "SIZE")]
    sizes: Vec<String>,
    /// The lanes' cost, for transport and network: linear, fixed-charge, concave, convex, stepped, wavy or rate-breaks
    #[arg(long, default_value = "fixed-charge", value_delimiter = ',')]
    shape: Vec<CostShape>,
    /// The first problem's seed; each further one adds one, and picks another variant of its kind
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
    /// SOURCESxDESTINATIONS: balanced, with every lane open
    Transport,
    /// SOURCESxDESTINATIONS: spare supply, closed lanes and capacities
    Network,
    /// SITESxCUSTOMERS: which sites to open, with capacities
    Location,
    /// SITESxCUSTOMERS: which sites to open, without capacities
    Uncapacitated,
    /// SITESxCUSTOMERS: capacities, and one site for each customer
    SingleSource,
    /// DEPOTSxCUSTOMERS: plants and depots to open
    TwoStage,
    /// DEPOTSxCUSTOMERS: coordinates, and a cost by the kilometre
    Regional,
    /// DEPOTSxCUSTOMERS: plants, depots, lots, carriers, products and shortage, in any mix
    Chain,
    /// SITESxLANES: lanes with charges, in any graph
    Transshipment,
    /// SITESxLANES: many products that share lanes
    Products,
    /// Linear constraints; the seed picks a convex, concave, many-valleyed or kinked objective
    Linear,
    /// Nonlinear constraints
    Continuous,
    /// Integer and continuous variables
    Integer,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    let folder = args.out.clone().unwrap_or_else(|| crate::root().join("target/generated"));
    let has_shape = matches!(args.kind, Kind::Transport | Kind::Network);
    for size in &args.sizes {
        for &shape in args.shape.iter().take(if has_shape { usize::MAX } else { 1 }) {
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
    let network = |family| sites(size).map(|(m, n)| generate::supply_network(family, m, n, seed));
    Ok(match kind {
        Kind::Transport => sites(size).map(|(m, n)| generate::transport(m, n, shape, seed))?,
        Kind::Network => sites(size).map(|(m, n)| generate::network(m, n, shape, seed))?,
        Kind::Location => network(Family::Location)?,
        Kind::Uncapacitated => network(Family::Uncapacitated)?,
        Kind::SingleSource => network(Family::SingleSource)?,
        Kind::TwoStage => network(Family::TwoStage)?,
        Kind::Regional => network(Family::Regional)?,
        Kind::Chain => network(Family::Chain)?,
        Kind::Transshipment => network(Family::Transshipment)?,
        Kind::Products => network(Family::Products)?,
        Kind::Linear => generate::linear_constraints(variables()?, seed),
        Kind::Continuous => generate::continuous(variables()?, seed),
        Kind::Integer => generate::integer(variables()?, seed),
    }?)
}

/// The two numbers in a size such as `3x4`.
pub(crate) fn sites(size: &str) -> Result<(usize, usize)> {
    let sides = size.split_once('x').and_then(|(m, n)| m.parse().ok().zip(n.parse().ok()));
    sides.with_context(|| format!("size `{size}`: expected two numbers, such as 3x4"))
}
