//! A transport problem as a balanced bipartite graph in whole units, and linear programs on it.

use ep_core::{Clock, Transport};

use super::simplex::Circulation;
use super::{UNLIMITED, Units};
use crate::deadline::{Expired, poll};

/// A lane and its flow in units.
pub(crate) type Shipment = (u32, i64);

/// A lane between two sites. Sources are numbered first, then destinations.
#[derive(Clone, Copy)]
pub(crate) struct Route {
    pub(crate) from: u32,
    pub(crate) to: u32,
    pub(crate) capacity: i64,
}

pub(crate) struct Bipartite {
    pub(crate) units: Units,
    pub(crate) sources: u32,
    /// What each site has or needs.
    pub(crate) amounts: Vec<i64>,
    /// The problem's lanes in its order, then the free lanes to `spare`.
    pub(crate) routes: Vec<Route>,
    /// An added last destination that takes the spare supply, if there is any.
    pub(crate) spare: Option<u32>,
    pub(super) real_lanes: usize,
    /// The share by which supplies were raised and demands lowered, to make a plan possible.
    leeway: f64,
}

/// What a lane may gain and lose in a linear program, and the cost's slope on each side.
#[derive(Clone, Copy)]
pub(crate) struct Offer {
    pub(crate) gain: i64,
    pub(crate) gain_slope: f64,
    pub(crate) loss: i64,
    pub(crate) loss_slope: f64,
}

impl Bipartite {
    /// The sites and lanes, with supply not yet balanced against demand. Supplies are raised and
    /// demands lowered by the share `leeway`.
    pub(super) fn unbalanced(transport: &Transport, leeway: f64) -> Self {
        let (supply, demand) = (transport.supply(), transport.demand());
        let total: f64 = demand.iter().sum();
        let amounts = || {
            let raised = supply.iter().map(|amount| (amount * (1.0 + leeway)).min(total));
            raised.chain(demand.iter().map(|amount| amount * (1.0 - leeway)))
        };
        let capacities = transport.lanes().iter().map(|lane| lane.capacity());
        let binding = capacities.filter(|&capacity| capacity < total);
        let units = Units::new(total, supply.len() + demand.len(), amounts().chain(binding));
        let amounts: Vec<i64> = amounts().map(|amount| units.of(amount)).collect();
        let route = |lane: &ep_core::Lane| {
            let (from, to) = (lane.from(), supply.len() + lane.to());
            let capacity = match (units.of(lane.capacity()), amounts[from].min(amounts[to])) {
                (_, 0) => 0,
                (capacity, most) if capacity < most => capacity,
                _ => UNLIMITED,
            };
            Route { from: from as u32, to: to as u32, capacity }
        };
        let routes: Vec<Route> = transport.lanes().iter().map(route).collect();
        let (sources, real_lanes) = (supply.len() as u32, routes.len());
        Self { units, sources, amounts, routes, spare: None, real_lanes, leeway }
    }

    pub(crate) fn sites(&self) -> usize {
        self.amounts.len()
    }

    /// Whether the lane is the problem's own, and not one to `spare`.
    #[inline]
    pub(crate) fn is_real(&self, lane: u32) -> bool {
        (lane as usize) < self.real_lanes
    }

    /// The most that a lane carries in any plan.
    #[inline]
    pub(crate) fn most(&self, lane: u32) -> i64 {
        let Route { from, to, capacity } = self.routes[lane as usize];
        capacity.min(self.amounts[from as usize]).min(self.amounts[to as usize])
    }

    /// The lanes that can carry anything.
    pub(crate) fn usable_lanes(&self) -> impl Iterator<Item = u32> {
        (0..self.routes.len() as u32).filter(|&lane| self.routes[lane as usize].capacity > 0)
    }

    /// The mean amount of the problem's own sites that have one, in units.
    pub(crate) fn typical_amount(&self) -> f64 {
        let own = &self.amounts[..self.spare.map_or(self.sites(), |spare| spare as usize)];
        let demand: i64 = own[self.sources as usize..].iter().sum();
        2.0 * demand as f64 / own.iter().filter(|&&amount| amount > 0).count().max(1) as f64
    }

    /// A plan, sorted by lane, with the usable lanes that it leaves empty filled in.
    pub(crate) fn with_empty_lanes(&self, plan: &[Shipment]) -> Vec<Shipment> {
        spread(plan, self.usable_lanes())
    }

    /// A plan with those of `lanes` that are usable and not in it added, empty.
    pub(crate) fn with_lanes(&self, plan: &[Shipment], mut lanes: Vec<u32>) -> Vec<Shipment> {
        lanes.retain(|&lane| self.routes[lane as usize].capacity > 0);
        lanes.extend(plan.iter().map(|&(lane, _)| lane));
        lanes.sort_unstable();
        lanes.dedup();
        spread(plan, lanes.into_iter())
    }

    /// A plan's flows in the problem's own terms.
    pub(crate) fn flows(&self, transport: &Transport, plan: &[Shipment]) -> Vec<(usize, f64)> {
        let real =
            plan.iter().filter(|&&(lane, flow)| self.is_real(lane) && flow > self.units.dust);
        real.map(|&(lane, flow)| (lane as usize, self.amount_on(transport, lane, flow))).collect()
    }

    /// A real lane's flow as an amount, which rounding never takes past the lane's bound.
    #[inline]
    pub(crate) fn amount_on(&self, transport: &Transport, lane: u32, flow: i64) -> f64 {
        let open = &transport.lanes()[lane as usize];
        let supply = transport.supply()[open.from()] * (1.0 + self.leeway);
        self.units.amount(flow).min(supply).min(transport.demand()[open.to()]).min(open.capacity())
    }

    /// Changes the flows as cheaply as the offers allow, keeping each site's total, and returns the
    /// sites' prices. If the clock halts it, the flows hold what was gained until then.
    pub(crate) fn reroute(
        &self,
        shipments: &mut [Shipment],
        offer: impl Fn(u32, i64) -> Offer,
        clock: &Clock,
    ) -> Result<Vec<f64>, Expired> {
        reroute(self.sites(), |lane| self.routes[lane as usize], shipments, offer, clock)
    }

    /// The offer of a lane whose cost is linear.
    pub(crate) fn linear_offer(&self, lane: u32, flow: i64, slope: f64) -> Offer {
        let gain = self.routes[lane as usize].capacity - flow;
        Offer { gain, gain_slope: slope, loss: flow, loss_slope: slope }
    }
}

/// `Bipartite::reroute` for any graph.
pub(crate) fn reroute(
    sites: usize,
    route: impl Fn(u32) -> Route,
    shipments: &mut [Shipment],
    offer: impl Fn(u32, i64) -> Offer,
    clock: &Clock,
) -> Result<Vec<f64>, Expired> {
    circulate(Circulation::new(sites), route, shipments, offer, clock)
}

/// The same in a circulation that may have other arcs already.
pub(super) fn circulate(
    mut circulation: Circulation,
    route: impl Fn(u32) -> Route,
    shipments: &mut [Shipment],
    offer: impl Fn(u32, i64) -> Offer,
    clock: &Clock,
) -> Result<Vec<f64>, Expired> {
    let other_arcs = circulation.flows().len();
    let mut sides = Vec::with_capacity(shipments.len());
    for (index, &(lane, flow)) in shipments.iter().enumerate() {
        poll(clock, index)?;
        let (Route { from, to, .. }, offer) = (route(lane), offer(lane, flow));
        if offer.gain > 0 {
            circulation.add(from, to, offer.gain, offer.gain_slope);
        }
        if offer.loss > 0 {
            circulation.add(to, from, offer.loss, -offer.loss_slope);
        }
        sides.push([offer.gain > 0, offer.loss > 0]);
    }
    let solved = circulation.solve(clock);
    let mut changes = circulation.flows()[other_arcs..].iter();
    for ((_, flow), sides) in shipments.iter_mut().zip(sides) {
        let [gain, loss] = sides.map(|open| if open { changes.next() } else { None });
        *flow += gain.unwrap_or(&0) - loss.unwrap_or(&0);
    }
    solved.map(|()| circulation.prices().to_vec())
}

/// The shipments that carry anything.
pub(crate) fn used(shipments: &[Shipment]) -> Vec<Shipment> {
    shipments.iter().copied().filter(|&(_, flow)| flow > 0).collect()
}

/// Each of `lanes` with its flow in a plan that uses no others. Both are in order.
fn spread(plan: &[Shipment], lanes: impl Iterator<Item = u32>) -> Vec<Shipment> {
    let mut used = plan.iter().copied().peekable();
    lanes.map(|lane| used.next_if(|&(next, _)| next == lane).unwrap_or((lane, 0))).collect()
}
