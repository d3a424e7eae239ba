//! The best plan and the best bound so far, which the searches share.

use ep_core::{Halt, Run};

use super::graph::Graph;
use crate::cost::{Costs, Tariff};
use crate::flow::Shipment;

/// The flow of one product on one arc, in units.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Load {
    pub(crate) arc: u32,
    pub(crate) product: u32,
    pub(crate) flow: i64,
}

pub(crate) struct Incumbent<'a> {
    graph: &'a Graph<'a>,
    costs: &'a Costs<'a>,
    /// In order.
    pub(crate) loads: Vec<Load>,
    /// As `Costs::total` has it; infinite while there is no plan.
    pub(crate) cost: f64,
    /// In the same terms.
    pub(crate) bound: f64,
}

impl<'a> Incumbent<'a> {
    pub(crate) fn new(graph: &'a Graph<'a>, costs: &'a Costs<'a>) -> Self {
        Self { graph, costs, loads: Vec::new(), cost: f64::INFINITY, bound: f64::NEG_INFINITY }
    }

    /// Offers a plan for the only product.
    pub(crate) fn offer(&mut self, plan: &[Shipment], run: &mut Run<'_>) -> Result<(), Halt> {
        self.offer_loads(&loads_of(plan), run)
    }

    /// Hands in a plan that is cheaper, and keeps it if the checker finds it feasible.
    pub(crate) fn offer_loads(&mut self, loads: &[Load], run: &mut Run<'_>) -> Result<(), Halt> {
        let graph = self.graph;
        let mut loads: Vec<Load> = loads.iter().filter(|load| load.flow > 0).copied().collect();
        loads.sort_unstable();
        let cost = self.costs.total(&totals(&loads));
        if cost >= self.cost {
            return Ok(());
        }
        let flows = loads.iter().filter(|load| load.flow > graph.units.dust).filter_map(|load| {
            let index = graph.network.flow_index(load.arc as usize, load.product as usize)?;
            Some((index, graph.amount(load.arc, load.flow)))
        });
        let before = run.best_cost();
        let submitted = run.submit_plan(flows);
        if run.best_cost() != before {
            (self.loads, self.cost) = (loads, cost);
        }
        submitted
    }

    /// The cost to beat. It is below `cost` while the caller's start is the best.
    pub(crate) fn cutoff(&self, run: &Run<'_>) -> f64 {
        run.best_cost().map_or(self.cost, |cost| self.cost.min(cost - self.costs.offset))
    }

    /// States that no plan within the arcs' `most` costs less, and halts if that closes the gap.
    pub(crate) fn prove(&mut self, bound: f64, run: &mut Run<'_>) -> Result<(), Halt> {
        self.bound = self.bound.max(bound);
        if self.graph.is_complete { run.prove_bound(bound + self.costs.offset) } else { Ok(()) }
    }
}

/// A plan for the only product, as loads.
pub(crate) fn loads_of(plan: &[Shipment]) -> Vec<Load> {
    plan.iter().map(|&(arc, flow)| Load { arc, product: 0, flow }).collect()
}

/// What loads that are in order put on each arc.
pub(crate) fn totals(loads: &[Load]) -> Vec<Shipment> {
    let total = |same: &[Load]| (same[0].arc, same.iter().map(|load| load.flow).sum());
    loads.chunk_by(|a, b| a.arc == b.arc).map(total).collect()
}
