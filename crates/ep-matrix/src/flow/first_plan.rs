//! A first plan, or the proof that there is none.

use std::collections::BTreeMap;

use ep_core::{Clock, Halt, Run, Transport};

use crate::deadline::Expired;

use super::leeway::{BEYOND_TOLERANCE, LEEWAYS, USABLE_TOLERANCE};
use super::simplex::Circulation;
use super::{Bipartite, Route, Shipment, UNLIMITED, shortfall, used};

/// A maximum flow, and what it leaves at each site.
struct Attempt {
    network: Bipartite,
    shipments: Vec<Shipment>,
    left: Vec<i64>,
}

impl Attempt {
    fn new(transport: &Transport, leeway: f64, clock: &Clock) -> Result<Self, Expired> {
        let network = Bipartite::unbalanced(transport, leeway);
        let (shipments, left) = network.serve(|_| 0, clock)?;
        Ok(Self { network, shipments, left })
    }

    /// The destinations that lack more than this share of their demand.
    fn short(&self, share: f64) -> Vec<usize> {
        let Self { network, left, .. } = self;
        let allowed = |site: usize| (share * network.amounts[site] as f64) as i64;
        let destinations = network.sources as usize..network.sites();
        destinations.filter(|&site| left[site] > allowed(site).max(network.units.dust)).collect()
    }

    fn explain(&self, transport: &Transport) -> String {
        shortfall::explain(transport, &self.network, &self.shipments, &self.left, &self.short(0.0))
    }

    fn balanced(mut self) -> (Bipartite, Vec<Shipment>) {
        let mut plan = used(&self.shipments);
        balance(&mut self.network, &mut plan, &self.left);
        (self.network, plan)
    }
}

impl Bipartite {
    /// The run's problem as a balanced network, and a plan for it, which is handed in. If there is
    /// none, the run ends by saying which destinations cannot be served.
    pub(crate) fn with_first_plan(
        transport: &Transport,
        run: &mut Run<'_>,
    ) -> Result<(Self, Vec<Shipment>), Halt> {
        let (network, plan) = Self::with_feasible_plan(transport, run)?;
        if run.evaluations_left() > 0 {
            run.spend(1);
            run.submit_plan(network.flows(transport, &plan))?;
        }
        Ok((network, plan))
    }

    /// The same, but the run is not shown the plan, so that it cannot pass for a search's find.
    pub(crate) fn with_feasible_plan(
        transport: &Transport,
        run: &mut Run<'_>,
    ) -> Result<(Self, Vec<Shipment>), Halt> {
        let clock = run.clock().clone();
        let attempt = |leeway| Attempt::new(transport, leeway, &clock);
        let exact = attempt(0.0).map_err(|late| late.halt(run))?;
        if exact.short(USABLE_TOLERANCE).is_empty() {
            return Ok(exact.balanced());
        }
        if attempt(BEYOND_TOLERANCE).map_err(|late| late.halt(run))?.short(0.0).is_empty() {
            for leeway in LEEWAYS {
                let eased = attempt(leeway).map_err(|late| late.halt(run))?;
                if eased.short(0.0).is_empty() {
                    return Ok(eased.balanced());
                }
            }
            return Err(run.give_up(exact.explain(transport)));
        }
        Err(run.prove_infeasible(exact.explain(transport)))
    }

    /// A plan that is as near to these flows, which need not be feasible, as is easily had.
    pub(crate) fn plan_near(&self, flows: &[f64], clock: &Clock) -> Result<Vec<Shipment>, Expired> {
        let wish = |lane| flows.get(lane as usize).map_or(0, |&flow| self.units.of(flow));
        Ok(used(&self.serve(wish, clock)?.0))
    }

    /// A plan for the `open` sites alone, made greedily: from the flows that `model` has among
    /// them, then on the `preferred` lanes, then on any. `None` if that leaves something unserved.
    pub(crate) fn plan_among(
        &self,
        open: &[bool],
        model: &[Shipment],
        preferred: &[u32],
    ) -> Option<Vec<Shipment>> {
        let amount = |(&amount, &open)| if open { amount } else { 0 };
        let mut left: Vec<i64> = self.amounts.iter().zip(open).map(amount).collect();
        let mut plan = BTreeMap::new();
        let mut add = |lane: u32, wish: i64, left: &mut [i64]| {
            let Route { from, to, capacity } = self.routes[lane as usize];
            let room = wish.min(left[from as usize]).min(left[to as usize]);
            if room > 0 {
                let flow = plan.entry(lane).or_insert(0);
                let added = room.min(capacity - *flow);
                *flow += added;
                left[from as usize] -= added;
                left[to as usize] -= added;
            }
        };
        model.iter().for_each(|&(lane, flow)| add(lane, flow, &mut left));
        preferred.iter().for_each(|&lane| add(lane, UNLIMITED, &mut left));
        for source in 0..self.sources {
            if left[source as usize] > 0 {
                let first =
                    self.routes[..self.real_lanes].partition_point(|route| route.from < source);
                let own =
                    (first..self.real_lanes).take_while(|&lane| self.routes[lane].from == source);
                own.for_each(|lane| add(lane as u32, UNLIMITED, &mut left));
            }
        }
        let plan = plan.into_iter().filter(|&(_, flow)| flow > 0);
        left.iter().all(|&left| left == 0).then(|| plan.collect())
    }

    /// A maximum flow that grants the lanes' wishes first, and what it leaves at each site.
    fn serve(
        &self,
        wish: impl Fn(u32) -> i64,
        clock: &Clock,
    ) -> Result<(Vec<Shipment>, Vec<i64>), Expired> {
        let mut shipments = self.with_empty_lanes(&[]);
        let mut left = self.amounts.clone();
        fill(self, &mut shipments, &mut left, wish);
        fill(self, &mut shipments, &mut left, |_| UNLIMITED);
        if left[self.sources as usize..].iter().any(|&unmet| unmet > 0) {
            maximise_flow(self, &mut shipments, &mut left, clock)?;
        }
        Ok((shipments, left))
    }
}

/// Adds to each lane in turn as much of its wish as is left at both ends.
fn fill(network: &Bipartite, lanes: &mut [Shipment], left: &mut [i64], wish: impl Fn(u32) -> i64) {
    for (lane, flow) in lanes {
        let Route { from, to, capacity } = network.routes[*lane as usize];
        let room = left[from as usize].min(left[to as usize]).min(capacity - *flow);
        let added = wish(*lane).min(room).max(0);
        *flow += added;
        left[from as usize] -= added;
        left[to as usize] -= added;
    }
}

/// Serves as much demand as can be served, by a circulation through an added hub.
fn maximise_flow(
    network: &Bipartite,
    shipments: &mut [Shipment],
    left: &mut [i64],
    clock: &Clock,
) -> Result<(), Expired> {
    let hub = network.sites() as u32;
    let mut circulation = Circulation::new(network.sites() + 1);
    for (site, &amount) in (0..).zip(left.iter()).filter(|&(_, &amount)| amount > 0) {
        if site < network.sources {
            circulation.add(hub, site, amount, 0.0);
        } else {
            circulation.add(site, hub, amount, -1.0);
        }
    }
    let free = |lane, flow| network.linear_offer(lane, flow, 0.0);
    super::bipartite::circulate(
        circulation,
        |lane| network.routes[lane as usize],
        shipments,
        free,
        clock,
    )?;
    left.copy_from_slice(&network.amounts);
    for &mut (lane, flow) in shipments {
        let route = network.routes[lane as usize];
        left[route.from as usize] -= flow;
        left[route.to as usize] -= flow;
    }
    Ok(())
}

/// Sends spare supply to an added destination, and writes off what is only rounding.
fn balance(network: &mut Bipartite, plan: &mut Vec<Shipment>, left: &[i64]) {
    let sources = network.sources as usize;
    let spare = left[..sources].iter().fold(0, |sum: i64, &amount| sum.saturating_add(amount));
    let written_off = if spare > network.units.dust { sources } else { 0 };
    for (amount, left) in network.amounts.iter_mut().zip(left).skip(written_off) {
        *amount -= left;
    }
    if written_off == 0 {
        return;
    }
    let to = network.sites() as u32;
    network.spare = Some(to);
    network.amounts.push(spare);
    for from in (0..sources).filter(|&from| network.amounts[from] > 0) {
        if left[from] > 0 {
            plan.push((network.routes.len() as u32, left[from]));
        }
        network.routes.push(Route { from: from as u32, to, capacity: UNLIMITED });
    }
}
