//! How a child comes about: one annealing, on arcs that the guide and the parents choose.

use std::cmp::Ordering;

use ep_core::Clock;
use ep_core::internal::Stream;
use rand::RngExt;

use super::draft::{Cooling, Draft, Plan};
use super::guide::Guide;
use super::instance::Instance;
use super::penalties::Weights;
use super::pivots;
use super::polish::Polisher;
use super::reroute::Router;
use crate::network::curves;
use crate::network::incumbent::{Load, totals};
use crate::population::Individual;

/// About how many of each node's lanes a child may use, besides its parents'.
pub(super) const BREADTHS: std::ops::Range<f64> = 4.0..10.0;
/// A path search looks at every arc, but a pivot only at one, so pivots can afford more.
const PIVOT_WIDENING: f64 = 1.5;
/// The first and last temperatures, in multiples of the scale, for each kind of move.
const PIVOT_HEAT: (f64, f64) = (0.15, 0.05);
const REROUTE_HEAT: (f64, f64) = (0.15, 0.02);
/// A child's heat is multiplied by a factor between these, as no one scale suits every problem.
const HEAT_FACTORS: (f64, f64) = (0.6, 2.0);
const BURN_IN: f64 = 0.3;
/// Where no arc has a charge, this share of an arc's mean cost is the scale.
const LEAST_SCALE: f64 = 0.05;
/// A founder's arcs are cheapened by a random part of their charges, up to this, beyond what the guide says.
const FOUNDING_NOISE: f64 = 0.3;
/// Under curved costs, the share of children that come from flips instead of an annealing.
const FLIPPED: f64 = 0.3;

/// The kind of move by which a plan was annealed. Children mostly inherit it, so the kind that
/// suits a network takes over the population.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Method {
    Pivot,
    Reroute,
}

#[derive(Clone)]
pub(super) struct Member {
    pub(super) plan: Plan,
    pub(super) method: Method,
    pub(super) weights: Weights,
}

impl Individual for Member {
    fn compare(&self, other: &Self) -> Ordering {
        self.plan.compare(&other.plan)
    }

    fn lanes(&self) -> impl Iterator<Item = u32> {
        self.plan.arcs()
    }
}

/// What a plan shows of the sizes of costs.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    /// What a small step uphill costs; every temperature is a multiple of it.
    step: f64,
    /// What a unit of flow usually costs on an arc.
    pub(super) unit_cost: f64,
}

impl Scale {
    pub(super) fn of(instance: &Instance<'_>, loads: &[Load]) -> Self {
        let (costs, mut plan) = (instance.costs, totals(loads));
        let flow = plan.iter().map(|&(_, flow)| flow as f64).sum::<f64>().max(1.0)
            / plan.len().max(1) as f64;
        plan.retain(|&(arc, flow)| costs.of(arc, flow) != 0.0);
        let mean = |of: &dyn Fn(u32, i64) -> f64| {
            plan.iter().map(|&(arc, flow)| of(arc, flow).abs()).sum::<f64>()
                / plan.len().max(1) as f64
        };
        let (cost, charge) = (
            mean(&|arc, flow| costs.of(arc, flow)),
            mean(&|arc, flow| costs.secant_intercept(arc, flow)),
        );
        let cost = if cost > 0.0 { cost } else { 1.0 };
        Self { step: charge.min(cost).max(LEAST_SCALE * cost), unit_cost: cost / flow }
    }
}

pub(super) struct Breeder<'a> {
    pub(super) instance: &'a Instance<'a>,
    pub(super) guide: &'a Guide,
    pub(super) scale: Scale,
    /// From 0 to 1. A child that is short for its problem must stay cool, or it would not recover.
    pub(super) warmth: f64,
}

impl Breeder<'_> {
    pub(super) fn member(&self, loads: &[Load], method: Method) -> Member {
        let weights = Weights::new(self.instance);
        let plan =
            Draft::new(self.instance, loads, Vec::new(), &weights, self.scale.unit_cost).finish();
        Member { plan, method, weights }
    }

    /// The mother's plan, annealed with the father's arcs open too. Without a father it is a
    /// founder, which is first routed afresh as the guide suggests. Returns the moves made too.
    pub(super) fn child(
        &self,
        parents: (&Member, Option<&Member>),
        method: Method,
        moves: u64,
        rng: &mut Stream,
        clock: &Clock,
    ) -> (Member, u64) {
        let Instance { graph, costs, .. } = self.instance;
        if !curves::suits(graph, costs) {
            return self.anneal(parents, method, moves, rng, clock);
        }
        let plan_of = |loads: &[Load]| self.member(loads, method).plan;
        let polisher = Polisher::new(self.instance, self.guide, &plan_of, rng);
        if parents.1.is_some() && rng.random_bool(FLIPPED) && polisher.has_decisions() {
            let (plan, made) =
                polisher.flipped(&parents.0.plan, self.scale.unit_cost, moves, rng, clock);
            return (Member { plan, ..parents.0.clone() }, made);
        }
        // Otherwise survival would turn on how near its local minimum each child is.
        let polishing = polisher.usual_moves(&parents.0.plan).min(moves / 2);
        let (child, made) = self.anneal(parents, method, moves - polishing, rng, clock);
        let (plan, polished) = polisher.polished(&child.plan, polishing, clock);
        (Member { plan, ..child }, made + polished)
    }

    fn anneal(
        &self,
        (mother, father): (&Member, Option<&Member>),
        method: Method,
        moves: u64,
        rng: &mut Stream,
        clock: &Clock,
    ) -> (Member, u64) {
        let Self { instance, guide, scale, warmth } = *self;
        let widening = if method == Method::Pivot { PIVOT_WIDENING } else { 1.0 };
        let mut arcs = guide.draw(widening * rng.random_range(BREADTHS), rng);
        arcs.extend(father.iter().flat_map(|father| father.plan.arcs()));
        let mut draft =
            Draft::new(instance, &mother.plan.loads, arcs, &mother.weights, scale.unit_cost);
        let (hot, cold) = if method == Method::Pivot { PIVOT_HEAT } else { REROUTE_HEAT };
        let factor = HEAT_FACTORS.0 * (HEAT_FACTORS.1 / HEAT_FACTORS.0).powf(rng.random());
        let temperatures =
            (hot * factor * warmth * scale.step, cold * factor.sqrt() * warmth * scale.step);
        let cooling = Cooling { moves, temperatures, burn_in: BURN_IN };
        let made = match method {
            Method::Pivot => pivots::anneal(&mut draft, cooling, rng, clock),
            Method::Reroute => {
                let mut router = Router::new(&mut draft, rng);
                if father.is_none() {
                    let discount = |arc: u32, rng: &mut Stream| {
                        let share =
                            guide.frequencies[arc as usize] + FOUNDING_NOISE * rng.random::<f64>();
                        share.min(1.0)
                            * instance.pieces(arc).first().map_or(0.0, |piece| piece.intercept)
                    };
                    router.rebuild(discount, clock);
                }
                router.anneal(cooling, clock);
                router.moves()
            }
        };
        let weights = draft.penalties.weights();
        (Member { plan: draft.finish(), method, weights }, made.max(moves))
    }
}
