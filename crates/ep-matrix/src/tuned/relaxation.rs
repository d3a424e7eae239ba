//! The problem with each lane's cost replaced by the highest convex one below it. That is exact
//! for linear and convex costs, and gives the others a bound, a first plan and prices.

use ep_core::{Clock, Halt, Run};

use super::equilibration;
use super::incumbent::Incumbent;
use super::instance::Instance;
use crate::cost::Curve;
use crate::deadline::{Expired, poll};
use crate::descent::{Descent, Envelope};
use crate::flow::{Shipment, used};

/// Hands in the relaxation's plan and any bound that it proves, and returns the sites' prices.
pub(super) fn solve(
    instance: &Instance<'_>,
    best: &mut Incumbent<'_>,
    run: &mut Run<'_>,
) -> Result<Vec<f64>, Halt> {
    let (Instance { graph, costs, .. }, clock) = (instance, run.clock().clone());
    let mut shipments = graph.with_empty_lanes(&best.plan);
    run.poll()?;
    let offer = |lane, flow| graph.linear_offer(lane, flow, costs.chord(lane));
    let solved = graph.reroute(&mut shipments, offer, &clock);
    run.spend(1);
    best.offer(&used(&shipments), run)?;
    let prices = solved.map_err(|late| late.halt(run))?;
    if !costs.is_proved {
        return Ok(prices);
    }
    let is_free = |lane| costs.terms(lane).charge == 0.0;
    if costs.curve == Curve::None && graph.usable_lanes().all(is_free) {
        run.report_duals(&duals(instance, &prices));
    }
    prove(instance, &prices, best, run)?;
    if costs.is_concave {
        return Ok(prices);
    }
    run.poll()?;
    if let Some((prices, plan)) =
        equilibration::solve(instance, &prices, &clock).map_err(|late| late.halt(run))?
    {
        run.spend(1);
        best.offer(&plan, run)?;
        prove(instance, &prices, best, run)?;
    }
    descend(instance, shipments, best, run)
}

/// For a linear problem, how fast the least cost changes with each supply, and then each demand.
fn duals(instance: &Instance<'_>, prices: &[f64]) -> Vec<f64> {
    let Instance { transport, graph, .. } = instance;
    let (sources, sites) =
        (graph.sources as usize, graph.sources as usize + transport.demand().len());
    // Spare supply is worth nothing. Where there is none, the source that is worth least stands for it.
    let stocked =
        (0..sources).filter(|&source| graph.amounts[source] > 0).map(|source| prices[source]);
    let base =
        graph.spare.map(|spare| prices[spare as usize]).or(stocked.reduce(f64::min)).unwrap_or(0.0);
    let mut worth: Vec<f64> =
        prices[..sites].iter().map(|price| (price - base) / graph.units.size()).collect();
    // A site with no amount has no usable lane, so nothing has yet made its price agree with its rates.
    let lanes = || transport.lanes().iter().enumerate().filter(|(_, lane)| lane.capacity() > 0.0);
    let rate = |lane: usize| transport.cost(lane, 1.0) - transport.cost(lane, 0.0);
    worth[..sources].iter_mut().for_each(|worth| *worth = worth.max(0.0));
    for (index, lane) in lanes().filter(|(_, lane)| graph.amounts[sources + lane.to()] == 0) {
        worth[sources + lane.to()] =
            worth[sources + lane.to()].min(worth[lane.from()] + rate(index));
    }
    for (index, lane) in lanes().filter(|(_, lane)| graph.amounts[lane.from()] == 0) {
        worth[lane.from()] = worth[lane.from()].max(worth[sources + lane.to()] - rate(index));
    }
    worth[..sources].iter_mut().for_each(|worth| *worth = -*worth);
    worth
}

fn descend(
    instance: &Instance<'_>,
    shipments: Vec<Shipment>,
    best: &mut Incumbent<'_>,
    run: &mut Run<'_>,
) -> Result<Vec<f64>, Halt> {
    let Instance { graph, costs, .. } = instance;
    let envelope = Envelope::new(costs, run.clock()).map_err(|late| late.halt(run))?;
    let mut descent = Descent::from_afar(costs, graph.typical_amount(), shipments);
    while !descent.is_finished() {
        run.poll()?;
        descent
            .advance(|lane, flow| envelope.of(lane, flow), run.clock())
            .map_err(|late| late.halt(run))?;
        run.spend(1);
        best.offer(&used(&descent.shipments), run)?;
        prove(instance, &descent.prices, best, run)?;
    }
    Ok(descent.prices)
}

fn prove(
    instance: &Instance<'_>,
    prices: &[f64],
    best: &mut Incumbent<'_>,
    run: &mut Run<'_>,
) -> Result<(), Halt> {
    let bound = dual_bound(instance, prices, run.clock()).map_err(|late| late.halt(run))?;
    best.prove(bound, run)
}

/// With the sites' sums priced instead of kept, each lane has its own cheapest flow. Whatever the
/// prices, and however well they were found, no plan costs less than the total.
fn dual_bound(instance: &Instance<'_>, prices: &[f64], clock: &Clock) -> Result<f64, Expired> {
    let Instance { graph, costs, .. } = instance;
    let mut bound = 0.0;
    for (site, (&amount, price)) in (0..).zip(graph.amounts.iter().zip(prices)) {
        bound += price * if site < graph.sources { -amount } else { amount } as f64;
    }
    for (index, lane) in graph.usable_lanes().enumerate() {
        poll(clock, index)?;
        let route = graph.routes[lane as usize];
        bound +=
            costs.least_net_cost(lane, prices[route.to as usize] - prices[route.from as usize]);
    }
    Ok(bound)
}
