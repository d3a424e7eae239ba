//! The convex relaxation of a network with one product and curved costs.

use ep_core::{Halt, Run};

use super::graph::Graph;
use super::incumbent::Incumbent;
use super::relaxation::Relaxation;
use crate::cost::Costs;
use crate::descent::{Descent, Envelope};
use crate::flow::{Shipment, used};

/// Whether a descent keeps the network's rules, and can gain anything.
pub(super) fn suits(graph: &Graph<'_>, costs: &Costs<'_>) -> bool {
    let network = graph.network;
    costs.has_interior_optima() && network.product_count() == 1 && network.side_rows().is_empty()
}

/// Solves the relaxation with each cost's convex envelope in place of its chord. That is exact for
/// convex costs without charges. Hands in what it finds and proves, and returns its plan.
pub(super) fn relax(
    chords: &Relaxation<'_>,
    costs: &Costs<'_>,
    best: &mut Incumbent<'_>,
    run: &mut Run<'_>,
) -> Result<Vec<Shipment>, Halt> {
    let (graph, clock) = (chords.graph, run.clock().clone());
    let envelope = Envelope::new(costs, &clock).map_err(|late| late.halt(run))?;
    let usable = graph.arcs().filter(|&arc| graph.most(arc) > 0);
    let shipments = usable.map(|arc| (arc, chords.flow.flow(arc as usize))).collect();
    let mut descent = Descent::from_afar(costs, typical_demand(graph), shipments);
    while !descent.is_finished() {
        run.poll()?;
        descent
            .advance(|arc, flow| envelope.of(arc, flow), &clock)
            .map_err(|late| late.halt(run))?;
        run.spend(1);
        best.offer(&used(&descent.shipments), run)?;
        let base = descent.prices[graph.hub() as usize];
        let prices: Vec<f64> = descent.prices.iter().map(|price| price - base).collect();
        let bound =
            chords.bound_at(&prices, |arc, reward| costs.least_net_cost(arc, reward), &clock);
        best.prove(bound.map_err(|late| late.halt(run))?, run)?;
    }
    Ok(used(&descent.shipments))
}

pub(super) fn typical_demand(graph: &Graph<'_>) -> f64 {
    let demands = || (0..graph.hub()).map(|node| graph.demand(node, 0)).filter(|&it| it > 0);
    demands().map(|demand| demand as f64).sum::<f64>() / demands().count().max(1) as f64
}
