//! The search over lanes, which takes any network: an evolution program whose members are annealed,
//! beside a relaxation that guides it and bounds the cost.

mod breeding;
mod commodities;
mod dicuts;
mod draft;
mod dual_ascent;
mod evolution;
mod fitting;
mod formulation;
mod guide;
mod instance;
mod lagrangian;
mod merger;
mod penalties;
mod pivots;
mod polish;
mod prover;
mod reroute;
mod tree;
mod volume;

use ep_core::internal::presolve::{System, solve_linear};
use ep_core::{Clock, Halt, Network, Run};
use serde::{Deserialize, Serialize};

use super::Start;
use super::incumbent::{Load, loads_of};
use super::relaxation::Relaxation;
use crate::deadline::Expired;
use crate::population::validate_size;
use evolution::Evolution;
use instance::Instance;
use prover::Prover;

/// The default budget for each pair of flows, and its limits: milliseconds for a handful of lanes,
/// and a few seconds from some hundreds on.
const DEFAULT_EFFORT: u64 = 2_000;
const DEFAULT_BUDGETS: (u64, u64) = (100_000, 30_000_000);

/// By product, then node.
type Prices = Vec<Vec<f64>>;

/// What `--set` can change, for ablation.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) struct Settings {
    /// Chosen from the budget if unset.
    population: Option<usize>,
    /// Whether a child may use a second parent's arcs.
    recombine: bool,
    /// Whether children are annealed by pivots, and by ruin and recreate.
    pivot: bool,
    reroute: bool,
    /// Whether members are recombined exactly.
    merge: bool,
    /// Whether a small network is searched by branch and bound too.
    branch: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            population: None,
            recombine: true,
            pivot: true,
            reroute: true,
            merge: true,
            branch: true,
        }
    }
}

impl Settings {
    pub(crate) fn validate(&self) -> Result<(), String> {
        match self.pivot || self.reroute {
            true => validate_size(self.population),
            false => Err("pivot and reroute cannot both be false".to_owned()),
        }
    }
}

pub(crate) fn default_evaluations(network: &Network) -> u64 {
    let flows = (network.lanes().len() * network.product_count()) as u64;
    flows
        .saturating_pow(2)
        .saturating_mul(DEFAULT_EFFORT)
        .clamp(DEFAULT_BUDGETS.0, DEFAULT_BUDGETS.1)
}

pub(super) fn search(
    settings: &Settings,
    start: Start<'_, '_>,
    run: &mut Run<'_>,
) -> Result<(), Halt> {
    let Start { graph, costs, best, prices, seeds } = start;
    let (network, clock) = (graph.network, run.clock().clone());
    if has_only_linear_rules(network) && run.problem().linear_objective().is_some() {
        solve_linear(run, &System::of(run.problem()))?;
    }
    let instance = Instance::new(graph, costs, &clock).map_err(|late| late.halt(run))?;
    let (prices, mut seeds): (_, Vec<Vec<Load>>) = match instance.products {
        1 => (vec![prices.to_vec()], seeds.into_iter().map(|plan| loads_of(&plan)).collect()),
        _ => route_each_product(&instance, &clock).map_err(|late| late.halt(run))?,
    };
    if !best.loads.is_empty() {
        seeds.insert(0, best.loads.clone());
    }
    if let Some(start) = run.start() {
        let flows = start.iter().enumerate().filter_map(|(index, &amount)| {
            network
                .lane_and_product(index)
                .map(|(lane, product)| (lane as u32, product as u32, amount))
        });
        seeds.extend(fitting::fit(&instance, flows.collect(), &clock));
    }
    let prover = Prover::new(&instance, &prices, &clock).map_err(|late| late.halt(run))?;
    Evolution::new(settings, &instance, best, (prover, seeds), run)?.run(run)
}

fn has_only_linear_rules(network: &Network) -> bool {
    network.max_open().is_none()
        && network.sites().iter().all(|site| !site.single && site.minimum == 0.0)
        && (0..network.lanes().len()).all(|lane| network.minimum(lane) == 0.0)
}

/// Each product's prices, and one seed, with each product routed as if it had the arcs to itself.
fn route_each_product(
    instance: &Instance<'_>,
    clock: &Clock,
) -> Result<(Prices, Vec<Vec<Load>>), Expired> {
    let Instance { graph, costs, .. } = instance;
    let (mut prices, mut loads) = (Vec::new(), Vec::new());
    for product in 0..instance.products {
        let own = Relaxation::solve(
            graph,
            Some(product),
            |arc| costs.chord(arc),
            |arc| graph.most(arc),
            clock,
        )?;
        prices.push(own.flow.prices().to_vec());
        loads.extend(own.loads());
    }
    loads.sort_unstable();
    Ok((prices, vec![loads]))
}
