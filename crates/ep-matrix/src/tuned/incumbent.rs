//! The best plan so far.

use ep_core::{Halt, Run};

use super::instance::Instance;
use crate::flow::Shipment;

pub(super) struct Incumbent<'a> {
    instance: &'a Instance<'a>,
    pub(super) plan: Vec<Shipment>,
    pub(super) cost: f64,
    /// What the relaxation proves, in the same terms.
    pub(super) bound: f64,
}

impl<'a> Incumbent<'a> {
    /// From a plan that the run has already.
    pub(super) fn new(instance: &'a Instance<'a>, plan: Vec<Shipment>) -> Self {
        Self { instance, cost: instance.costs.total(&plan), bound: f64::NEG_INFINITY, plan }
    }

    /// Keeps a plan that is cheaper, and hands it in.
    pub(super) fn offer(&mut self, plan: &[Shipment], run: &mut Run<'_>) -> Result<(), Halt> {
        let Instance { transport, graph, costs } = self.instance;
        let cost = costs.total(plan);
        if cost < self.cost {
            (self.plan, self.cost) = (plan.to_vec(), cost);
            run.submit_plan(graph.flows(transport, plan))?;
        }
        Ok(())
    }

    /// Hands in a bound, which is in the terms of `cost`.
    pub(super) fn prove(&mut self, bound: f64, run: &mut Run<'_>) -> Result<(), Halt> {
        self.bound = self.bound.max(bound);
        run.prove_bound(bound + self.instance.costs.offset)
    }

    /// The size of its cost, for each lane that it uses.
    pub(super) fn mean_cost(&self) -> f64 {
        self.cost.abs() / self.plan.len() as f64
    }
}
