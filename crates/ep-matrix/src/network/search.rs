//! The steps that every network goes through.

use ep_core::{Clock, Halt, Network, Run};

use super::graph::Graph;
use super::incumbent::Incumbent;
use super::relaxation::{Relaxation, by_product, stated_limit};
use super::settings::Settings;
use super::{Start, curves, duals, lanes, shortfall, sites};
use crate::cost::{Costs, Curve};
use crate::deadline::Expired;
use crate::flow::Verdict;
use crate::flow::leeway::{BEYOND_TOLERANCE, LEEWAYS};

/// The share of the budget that the site search gets where its model is only a relaxation: in a
/// small network, which the lane search can prove, and in a large one.
const SITE_SHARES: (f64, f64) = (0.1, 0.5);
const SMALL_NETWORK: usize = 400;

pub(super) fn search(
    settings: &Settings,
    network: &Network,
    run: &mut Run<'_>,
) -> Result<(), Halt> {
    // Most networks have a plan, and the relaxation shows that without a maximum flow.
    if network.product_count() == 1 {
        let graph = Graph::new(network, 0.0, run.clock()).map_err(|late| late.halt(run))?;
        if search_graph(settings, &graph, run)?.is_ok() {
            return Ok(());
        }
    }
    let graph = feasible_graph(network, run)?;
    search_graph(settings, &graph, run)?.map_err(|reason| match graph.is_complete {
        true => run.prove_infeasible(reason),
        false => run.give_up(reason),
    })
}

/// Searches, unless the relaxation cannot meet the demand. Then it says why.
fn search_graph(
    settings: &Settings,
    graph: &Graph<'_>,
    run: &mut Run<'_>,
) -> Result<Result<(), String>, Halt> {
    let (network, clock) = (graph.network, run.clock().clone());
    let costs = Costs::new(graph, &clock).map_err(|late| late.halt(run))?;
    let mut best = Incumbent::new(graph, &costs);
    let chords = relax(graph, &costs, &mut best, run)?;
    if chords.verdict == Verdict::Short {
        return Ok(Err(shortfall::explain(&chords)));
    }
    let (prices, mut seeds) = (chords.flow.prices().to_vec(), vec![chords.plan()]);
    if costs.is_proved && curves::suits(graph, &costs) {
        seeds.insert(0, curves::relax(&chords, &costs, &mut best, run)?);
    }
    drop(chords);
    let mut start = Start { graph, costs: &costs, best: &mut best, prices: &prices, seeds };
    if sites::suits(network) {
        let share = if graph.routes.len() < SMALL_NETWORK { SITE_SHARES.0 } else { SITE_SHARES.1 };
        sites::search(&settings.sites, &mut start, share, run)?;
    }
    lanes::search(&settings.lanes, start, run).map(Ok)
}

/// The network's graph, eased if it is short only within the checker's tolerance. If it is short
/// beyond that, the run ends by saying which sites cannot be served.
fn feasible_graph<'a>(network: &'a Network, run: &mut Run<'_>) -> Result<Graph<'a>, Halt> {
    let clock = run.clock().clone();
    let mut attempt = |leeway| {
        let graph = Graph::new(network, leeway, &clock).map_err(|late| late.halt(run))?;
        let reason = why_short(&graph, &clock).map_err(|late| late.halt(run))?;
        Ok(reason.map_or(Ok(graph), Err))
    };
    let reason = match attempt(0.0)? {
        Ok(graph) => return Ok(graph),
        Err(reason) => reason,
    };
    if attempt(BEYOND_TOLERANCE)?.is_err() {
        return Err(run.prove_infeasible(reason));
    }
    for leeway in LEEWAYS {
        if let Ok(graph) = attempt(leeway)? {
            return Ok(graph);
        }
    }
    Err(run.give_up(reason))
}

/// Why not all demand can be met, for one product alone or for all together, if that is so.
fn why_short(graph: &Graph<'_>, clock: &Clock) -> Result<Option<String>, Expired> {
    let products = graph.network.product_count();
    for product in (0..products).map(Some).chain((products > 1).then_some(None)) {
        let most =
            Relaxation::solve(graph, product, |_| 0.0, |arc| stated_limit(graph, arc), clock)?;
        if most.verdict == Verdict::Short {
            return Ok(Some(shortfall::explain(&most)));
        }
    }
    Ok(None)
}

/// Solves the relaxation with all products pooled, and hands in its plan and what it proves.
fn relax<'a>(
    graph: &'a Graph<'a>,
    costs: &Costs<'_>,
    best: &mut Incumbent<'_>,
    run: &mut Run<'_>,
) -> Result<Relaxation<'a>, Halt> {
    let (network, clock) = (graph.network, run.clock().clone());
    let solve = |limit: fn(&Graph<'_>, u32) -> i64, run: &mut Run<'_>| {
        let (chord, limit) = (|arc| costs.chord(arc), |arc| limit(graph, arc));
        Relaxation::solve(graph, None, chord, limit, &clock).map_err(|late| late.halt(run))
    };
    run.poll()?;
    let is_linear = is_linear(graph, costs);
    let has_duals = is_linear && graph.is_complete;
    let pooled = solve(if has_duals { stated_limit } else { |graph, arc| graph.most(arc) }, run)?;
    if pooled.verdict == Verdict::Short {
        return Ok(pooled);
    }
    run.spend(1);
    if is_linear && graph.has_paying_cycle {
        best.offer(&pooled.plan(), run)?;
        return Err(run.unbounded());
    }
    if network.product_count() == 1 {
        best.offer(&pooled.plan(), run)?;
        if !network.side_rows().is_empty() {
            duals::of_program(network, run)?;
        }
    } else {
        let (loads, bound) = by_product(graph, costs, &clock).map_err(|late| late.halt(run))?;
        best.offer_loads(&loads, run)?;
        duals::of_program(network, run)?;
        best.prove(bound, run)?;
    }
    if has_duals {
        let duals = duals::by_row(&pooled, &clock).map_err(|late| late.halt(run))?;
        run.report_duals(&duals);
    }
    let bound = pooled.dual_bound(|arc, reward| costs.least_net_cost(arc, reward), &clock);
    best.prove(bound.map_err(|late| late.halt(run))?, run)?;
    // Prices bring rounding with them, which would keep a cost of exactly zero from being proved.
    if best.cost == 0.0 {
        best.prove(graph.arcs().map(|arc| costs.least_net_cost(arc, 0.0)).sum(), run)?;
    }
    Ok(pooled)
}

/// Whether the network is a minimum-cost flow problem and no more.
fn is_linear(graph: &Graph<'_>, costs: &Costs<'_>) -> bool {
    let network = graph.network;
    network.product_count() == 1
        && network.side_rows().is_empty()
        && network.max_open().is_none()
        && !network.sites().iter().any(|site| site.single)
        && costs.curve == Curve::None
        && graph.arcs().all(|arc| costs.terms(arc).charge == 0.0 && graph.minimum(arc) == 0)
}
