//! Takes a plan with curved costs to its local minimum, and *flips* its decisions: under convex
//! costs a new depot pays only once many flows have moved to it, which no pivot does.

use std::cmp::min_by;

use ep_core::Clock;
use ep_core::internal::Stream;
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::breeding::BREADTHS;
use super::draft::Plan;
use super::guide::Guide;
use super::instance::Instance;
use crate::descent::Descent;
use crate::flow::used;
use crate::network::curves::typical_demand;
use crate::network::incumbent::{Load, loads_of, totals};

/// A descent may use all arcs of a network with at most this many, and otherwise those that it draws.
const FEW_ARCS: usize = 5_000;
/// About how many linear programs it takes. Each counts one move for each arc.
const USUAL_PROGRAMS: u64 = 50;
/// What an arc that is to be closed costs more, in multiples of a usual cost for each unit.
const CLOSING_PENALTY: f64 = 1e4;

/// An arc whose charge is waived, and one that is emptied at a penalty for each unit.
#[derive(Clone, Copy, Default)]
struct Flip {
    opened: Option<u32>,
    closed: Option<(u32, f64)>,
}

pub(super) struct Polisher<'a> {
    instance: &'a Instance<'a>,
    plan_of: &'a dyn Fn(&[Load]) -> Plan,
    /// The arcs that it takes no decision to use, and the others.
    free: Vec<u32>,
    decisions: Vec<u32>,
}

impl<'a> Polisher<'a> {
    pub(super) fn new(
        instance: &'a Instance<'a>,
        guide: &Guide,
        plan_of: &'a dyn Fn(&[Load]) -> Plan,
        rng: &mut Stream,
    ) -> Self {
        let arcs: Vec<u32> = match instance.graph.routes.len() <= FEW_ARCS {
            true => instance.graph.arcs().collect(),
            false => guide.draw(BREADTHS.end, rng),
        };
        let usable = arcs.into_iter().filter(|&arc| instance.graph.most(arc) > 0);
        let (free, decisions) = usable.partition(|&arc| is_free(instance, arc));
        Self { instance, plan_of, free, decisions }
    }

    pub(super) fn has_decisions(&self) -> bool {
        !self.decisions.is_empty()
    }

    pub(super) fn usual_moves(&self, plan: &Plan) -> u64 {
        USUAL_PROGRAMS * (self.free.len() + plan.loads.len()) as u64
    }

    /// A plan that is no worse, and the moves made.
    pub(super) fn polished(&self, plan: &Plan, moves: u64, clock: &Clock) -> (Plan, u64) {
        self.descend(plan, Flip::default(), moves, clock)
    }

    /// The same, from opening an arc, closing one or both, again and again.
    pub(super) fn flipped(
        &self,
        plan: &Plan,
        unit_cost: f64,
        moves: u64,
        rng: &mut Stream,
        clock: &Clock,
    ) -> (Plan, u64) {
        let (mut best, mut made) = (plan.clone(), 0);
        while made < moves && !clock.has_expired() {
            let used: Vec<u32> = best.arcs().filter(|&arc| !is_free(self.instance, arc)).collect();
            let unused = self.decisions.iter().filter(|arc| used.binary_search(arc).is_err());
            let opened = unused.copied().collect::<Vec<_>>().choose(rng).copied();
            let closed = used.choose(rng).map(|&arc| (arc, CLOSING_PENALTY * unit_cost));
            let flip = match rng.random_range(0..3) {
                0 => Flip { opened, closed: None },
                1 => Flip { opened: None, closed },
                _ => Flip { opened, closed },
            };
            let (plan, spent) = self.descend(&best, flip, moves - made, clock);
            best = plan;
            made = if spent == 0 { moves } else { made + spent };
        }
        (best, made)
    }

    fn descend(&self, plan: &Plan, flip: Flip, moves: u64, clock: &Clock) -> (Plan, u64) {
        let Instance { graph, costs, .. } = self.instance;
        let mut shipments = totals(&plan.loads);
        shipments.extend(self.free.iter().chain(&flip.opened).map(|&arc| (arc, 0)));
        shipments.sort_by_key(|&(arc, _)| arc);
        shipments.dedup_by_key(|&mut (arc, _)| arc);
        let penalty = |arc: u32| flip.closed.filter(|it| it.0 == arc).map(|it| it.1);
        let minimum = |arc: u32| if penalty(arc).is_some() { 0 } else { graph.minimum(arc) };
        let cost = |arc: u32, flow: i64| match penalty(arc) {
            Some(penalty) => costs.of(arc, flow) + penalty * flow as f64,
            None if flip.opened == Some(arc) && flow > graph.units.dust => {
                costs.of(arc, flow) - costs.terms(arc).charge
            }
            None => costs.of(arc, flow),
        };
        let each = shipments.len().max(1) as u64;
        let descent = match (flip.opened, flip.closed) {
            (None, None) => Descent::nearby(costs, typical_demand(graph), shipments),
            _ => Descent::from_afar(costs, typical_demand(graph), shipments),
        };
        let mut descent = descent.keeping(&minimum);
        let programs = descent.run_under(cost, moves / each, clock);
        let loads = loads_of(&used(&descent.shipments));
        (min_by(plan.clone(), (self.plan_of)(&loads), Plan::compare), programs * each)
    }
}

fn is_free(instance: &Instance<'_>, arc: u32) -> bool {
    let is_plain = instance.graph.minimum(arc) == 0 && instance.group(arc).is_none();
    is_plain && instance.costs.terms(arc).charge == 0.0
}
