//! The network with a straight line for each arc's cost, and without the rules that are not linear.
//! That is exact for a linear network, and gives the others a bound, a first plan and prices.

use ep_core::Clock;

use super::graph::Graph;
use super::incumbent::Load;
use crate::cost::Costs;
use crate::deadline::{Expired, check, poll};
use crate::flow::{MinCostFlow, Route, Shipment, UNLIMITED, Verdict};

/// The most arcs on a path of the simplex's start. Few supply chains have more stages.
const LONGEST_START: usize = 8;

/// The cheapest flow of one product, or of all as if they were one.
pub(super) struct Relaxation<'a> {
    pub(super) graph: &'a Graph<'a>,
    pub(super) product: Option<usize>,
    /// Its arcs are the graph's.
    pub(super) flow: MinCostFlow,
    pub(super) verdict: Verdict,
}

impl<'a> Relaxation<'a> {
    /// `rate` is an arc's cost for each unit, and `limit` the most that it may carry.
    pub(super) fn solve(
        graph: &'a Graph<'a>,
        product: Option<usize>,
        rate: impl Fn(u32) -> f64,
        limit: impl Fn(u32) -> i64,
        clock: &Clock,
    ) -> Result<Self, Expired> {
        let flow = MinCostFlow::new(graph.nodes);
        let mut relaxation = Self { graph, product, flow, verdict: Verdict::Optimal };
        for node in 0..graph.hub() {
            let demand = relaxation.demand(node);
            relaxation.flow.require(node, demand);
            relaxation.flow.require(graph.hub(), -demand);
        }
        relaxation.flow.price_from(graph.hub());
        let limit = |arc: u32| if carries(graph, product, arc) { limit(arc) } else { 0 };
        let mut rates = Vec::with_capacity(graph.routes.len());
        for arc in graph.arcs() {
            poll(clock, arc as usize)?;
            rates.push(if limit(arc) > 0 { rate(arc) } else { f64::INFINITY });
        }
        let starts = relaxation.along_cheapest_paths(&rates, clock)?;
        for (arc, (route, &rate)) in graph.arcs().zip(graph.routes.iter().zip(&rates)) {
            poll(clock, arc as usize)?;
            let (entrance, start) = starts[route.to as usize];
            let (rate, start) =
                (if rate.is_finite() { rate } else { 0.0 }, i64::from(entrance == arc) * start);
            relaxation.flow.add(route.from, route.to, 0..=limit(arc), rate, start);
        }
        relaxation.verdict = relaxation.flow.solve(clock)?;
        Ok(relaxation)
    }

    /// A start for the simplex, which ignores the capacities: for each node, the arc by which its
    /// cheapest short path from the hub enters, and the demand that goes that way.
    fn along_cheapest_paths(
        &self,
        rates: &[f64],
        clock: &Clock,
    ) -> Result<Vec<(u32, i64)>, Expired> {
        let (graph, hub) = (self.graph, self.graph.hub());
        let (mut starts, mut distances) =
            (vec![(u32::MAX, 0); graph.nodes], vec![f64::INFINITY; graph.nodes]);
        distances[hub as usize] = 0.0;
        for _ in 0..LONGEST_START {
            check(clock)?;
            let mut is_settled = true;
            for (arc, (route, rate)) in graph.arcs().zip(graph.routes.iter().zip(rates)).rev() {
                let through = distances[route.from as usize] + rate;
                if through < distances[route.to as usize] {
                    (distances[route.to as usize], starts[route.to as usize].0, is_settled) =
                        (through, arc, false);
                }
            }
            if is_settled {
                break;
            }
        }
        for site in 0..hub {
            let (mut node, demand) = (site as usize, self.demand(site));
            for _ in 0..LONGEST_START {
                let Some(route) = graph.routes.get(starts[node].0 as usize) else { break };
                starts[node].1 += demand;
                node = route.from as usize;
            }
        }
        Ok(starts)
    }

    pub(super) fn demand(&self, node: u32) -> i64 {
        self.product.map_or_else(|| self.graph.total_demand(node), |it| self.graph.demand(node, it))
    }

    pub(super) fn carries(&self, arc: u32) -> bool {
        carries(self.graph, self.product, arc)
    }

    pub(super) fn plan(&self) -> Vec<Shipment> {
        let flows = self.graph.arcs().map(|arc| (arc, self.flow.flow(arc as usize)));
        flows.filter(|&(_, flow)| flow > 0).collect()
    }

    pub(super) fn loads(&self) -> impl Iterator<Item = Load> {
        let product = self.product.unwrap_or(0) as u32;
        self.plan().into_iter().map(move |(arc, flow)| Load { arc, product, flow })
    }

    /// With the balances priced instead of kept, each arc has its own cheapest flow, whose cost
    /// less its reward is `least(arc, reward for each unit)`. Whatever the prices, and however well
    /// they were found, no plan costs less than the total.
    pub(super) fn dual_bound(
        &self,
        least: impl Fn(u32, f64) -> f64,
        clock: &Clock,
    ) -> Result<f64, Expired> {
        self.bound_at(self.flow.prices(), least, clock)
    }

    /// The same at other prices, of which the hub's is zero.
    pub(super) fn bound_at(
        &self,
        prices: &[f64],
        least: impl Fn(u32, f64) -> f64,
        clock: &Clock,
    ) -> Result<f64, Expired> {
        let graph = self.graph;
        let worth = |node: u32| prices[node as usize] * self.demand(node) as f64;
        let mut bound: f64 = (0..graph.hub()).map(worth).sum();
        for (arc, &Route { from, to, .. }) in graph.arcs().zip(&graph.routes) {
            poll(clock, arc as usize)?;
            if self.carries(arc) {
                bound += least(arc, prices[to as usize] - prices[from as usize]);
            }
        }
        Ok(bound)
    }
}

fn carries(graph: &Graph<'_>, product: Option<usize>, arc: u32) -> bool {
    product.is_none_or(|product| graph.products_on(arc).contains(&product))
}

/// An arc's capacity, unless it is of no use. Unlike `most`, it binds only where a user's limit does.
pub(super) fn stated_limit(graph: &Graph<'_>, arc: u32) -> i64 {
    let capacity = graph.routes[arc as usize].capacity;
    if capacity < graph.minimum(arc) { 0 } else { capacity.min(UNLIMITED) }
}

/// Routes each product as if it had the arcs to itself. Returns the loads, and a bound.
pub(super) fn by_product(
    graph: &Graph<'_>,
    costs: &Costs<'_>,
    clock: &Clock,
) -> Result<(Vec<Load>, f64), Expired> {
    let (mut loads, mut bound) = (Vec::new(), 0.0);
    let mut chords = Vec::with_capacity(graph.routes.len());
    for arc in graph.arcs() {
        poll(clock, arc as usize)?;
        chords.push(costs.chord(arc));
        bound += costs.least_net_cost(arc, chords[arc as usize]);
    }
    let chord = |arc: u32| chords[arc as usize];
    for product in 0..graph.network.product_count() {
        let own = Relaxation::solve(graph, Some(product), chord, |arc| graph.most(arc), clock)?;
        let least = |arc, reward: f64| (chord(arc) - reward).min(0.0) * graph.most(arc) as f64;
        bound += own.dual_bound(least, clock)?;
        loads.extend(own.loads());
    }
    Ok((loads, bound))
}
