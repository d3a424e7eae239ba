//! The tuned preset: an exact relaxation, then an evolution program whose members are annealed.

mod annealing;
mod clusters;
mod cooling;
mod equilibration;
mod evolution;
mod incumbent;
mod instance;
mod parameters;
mod patterns;
mod proof;
mod relaxation;
mod search;
mod settings;
mod switches;

pub(crate) use settings::Settings;

use ep_core::{Halt, Run, Transport};

use crate::cost::{Costs, TransportTariff};
use crate::flow::Bipartite;
use crate::population::Workers;
use incumbent::Incumbent;
use instance::Instance;
use proof::Proof;
use search::TransportSearch;
use switches::Switches;

/// The default budget for each triple of sites, and its limits: milliseconds for a handful of
/// sites, and a few seconds from a hundred on.
const DEFAULT_EFFORT: u64 = 40;
const DEFAULT_BUDGETS: (u64, u64) = (500_000, 60_000_000);

pub(crate) fn default_evaluations(transport: &Transport) -> u64 {
    let sites = (transport.supply().len() + transport.demand().len()) as u64;
    sites
        .saturating_pow(3)
        .saturating_mul(DEFAULT_EFFORT)
        .clamp(DEFAULT_BUDGETS.0, DEFAULT_BUDGETS.1)
}

pub(crate) fn search(
    settings: &Settings,
    transport: &Transport,
    run: &mut Run<'_>,
) -> Result<(), Halt> {
    let (graph, plan) = Bipartite::with_first_plan(transport, run)?;
    let tariff = TransportTariff { transport, graph: &graph };
    let costs = Costs::new(&tariff, run.clock()).map_err(|late| late.halt(run))?;
    let instance = Instance { transport, graph: &graph, costs };
    let mut best = Incumbent::new(&instance, plan);
    let prices = relaxation::solve(&instance, &mut best, run)?;
    if best.plan.is_empty() {
        return Ok(());
    }
    if let Some(start) = run.start() {
        let start = graph.plan_near(start, run.clock()).map_err(|late| late.halt(run))?;
        run.poll()?;
        run.spend(1);
        best.offer(&start, run)?;
    }
    let mut search =
        TransportSearch::new(&instance, &prices, best, run).map_err(|late| late.halt(run))?;
    let mut workers = Workers::new(graph.sites(), run.rng(0));
    search.warm_up(&mut workers, run)?;
    let budget = workers.serial_moves_left(run);
    let root = patterns::solve(&instance, &prices, budget, &mut search.best, run)?;
    if let Some(regrets) = root.as_ref().and_then(|root| root.regrets.as_ref()) {
        search.rank_by(regrets, run.clock()).map_err(|late| late.halt(run))?;
    }
    let proof = match root.and_then(|root| root.branching) {
        Some(tree) => Some(Proof::Patterns(tree.into())),
        None => {
            Switches::new(&instance, search.best.bound, budget).map(|it| Proof::Switches(it.into()))
        }
    };
    match evolution::suits(settings, &search, workers.moves_left(run)) {
        true => {
            evolution::evolve(settings, search, workers, proof.filter(|_| settings.branch), run)
        }
        false => cooling::anneal(&mut search, &mut workers, run),
    }
}
