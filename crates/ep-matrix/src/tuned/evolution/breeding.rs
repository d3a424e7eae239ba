//! How a child comes about. Each way ends in an annealing, on lanes that the parents help to choose.

use ep_core::Clock;
use ep_core::internal::Stream;
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::member::Member;
use super::pool::Pool;
use crate::descent::Descent;
use crate::flow::{Shipment, used};
use crate::pivot::Annealing;
use crate::tuned::annealing::{Found, Job};
use crate::tuned::instance::Instance;
use crate::tuned::search::TransportSearch;

/// How one annealing begins.
struct Start {
    /// Its first temperature, in multiples of the search's scale.
    heat: f64,
    /// The share of it whose plans are not remembered, so that it cannot return the one it left.
    burn_in: f64,
}

const FOUNDING: Start = Start { heat: 0.18, burn_in: 0.5 };
const RECOMBINING: Start = Start { heat: 0.15, burn_in: 0.3 };
const MUTATING: Start = Start { heat: 0.15, burn_in: 0.5 };
const COMPLETING: Start = Start { heat: 0.18, burn_in: 0.0 };
const SETTLING: Start = Start { heat: 0.1, burn_in: 0.0 };
/// Under concave costs the coolest child has this share of the heat. With `SMALL_PROBLEM` sites the
/// hottest is twice as hot, and the range widens down to `SMALLEST_PROBLEM`.
const COOLEST_IF_CONCAVE: f64 = 0.85;
const SMALL_PROBLEM: f64 = 140.0;
const SMALLEST_PROBLEM: usize = 30;
/// Where costs are not concave, heats are multiplied by a factor between these, mostly a low one.
const COOLEST: f64 = 0.6;
const HOTTEST: f64 = 26.0;
/// The least scale for those, as a share of the search's, where a good plan costs next to nothing.
const LEAST_SCALE: f64 = 1e-4;
/// Fewer candidates than usual, since the father's lanes come on top.
const BESIDE_PARENTS: f64 = 0.7;
/// About how many sites an assembly leaves to be annealed. Among fewer, the pool has little that fits.
const LEFT_OUT: f64 = 45.0;
/// It is varied by a factor in this range, so that assemblies differ.
const LEFT_OUT_FACTORS: std::ops::Range<f64> = 0.6..1.4;
/// In multiples of what the lane costs: enough to empty it, unless nothing else can serve.
const LANE_PENALTY: f64 = 3.0;
/// The percentages of a child's moves that are made under a lane's penalty, and on the sites that an
/// assembly leaves out. The rest settle the whole plan.
const PENALISED_PERCENT: u64 = 75;
const COMPLETING_PERCENT: u64 = 30;
/// The most linear programs that a child's descent may take, and the moves that earn it one.
const DESCENT: u64 = 8;
const MOVES_A_PROGRAM: u64 = 50;

#[derive(Clone, Copy)]
pub(super) enum Parentage {
    /// A founder.
    None,
    /// The mother's plan, searched again with the father's lanes open.
    Pair { mother: usize, father: usize },
    /// The mother's plan, driven off one of its dear lanes.
    Single { mother: usize },
    /// Pooled clusters, and the mother's flows among the sites that they leave out.
    Pool { mother: usize },
}

pub(super) struct Breeder<'a> {
    pub(super) search: &'a TransportSearch<'a>,
    pub(super) members: &'a [Member],
    pub(super) pool: Option<&'a Pool>,
    pub(super) rng: &'a mut Stream,
    pub(super) clock: &'a Clock,
}

impl<'a> Breeder<'a> {
    pub(super) fn child(mut self, parentage: Parentage, moves: u64) -> Found {
        let instance = self.search.instance;
        let programs = if instance.costs.has_interior_optima() {
            DESCENT.min(moves / MOVES_A_PROGRAM)
        } else {
            0
        };
        let mut child = self.conceive(parentage, moves - programs);
        if programs > 0 {
            // Otherwise survival would turn on how near its local minimum each child is.
            let mut descent =
                Descent::nearby(&instance.costs, instance.graph.typical_amount(), child.plan);
            child.moves += descent.run(programs, self.clock);
            child.plan = used(&descent.shipments);
        }
        child
    }

    fn conceive(&mut self, parentage: Parentage, moves: u64) -> Found {
        match parentage {
            Parentage::None => {
                let lanes = self.search.candidates.draw(self.search.breadth, self.rng);
                let job = self.annealing(&self.search.best.plan, lanes, moves, FOUNDING);
                self.run(job)
            }
            Parentage::Pair { mother, father } => self.recombine(mother, father, moves),
            Parentage::Single { mother } => self.mutate(mother, moves),
            Parentage::Pool { mother } => self
                .assemble(mother, moves)
                .unwrap_or_else(|| self.recombine(mother, mother, moves)),
        }
    }

    fn recombine(&mut self, mother: usize, father: usize, moves: u64) -> Found {
        let mut lanes = self.search.candidates.draw(BESIDE_PARENTS * self.search.breadth, self.rng);
        lanes.extend(self.members[father].plan.iter().map(|&(lane, _)| lane));
        let job = self.annealing(&self.members[mother].plan, lanes, moves, RECOMBINING);
        self.run(job)
    }

    /// A penalty on one lane leads the search to plans that no affordable temperature would reach.
    fn mutate(&mut self, mother: usize, moves: u64) -> Found {
        let (costs, plan) = (&self.search.instance.costs, &self.members[mother].plan);
        let Ok(&(lane, flow)) =
            plan.choose_weighted(self.rng, |&(lane, flow)| costs.of(lane, flow).abs())
        else {
            return self.recombine(mother, mother, moves);
        };
        let penalty = LANE_PENALTY * (costs.of(lane, flow).abs() + self.search.scale) / flow as f64;
        let lanes = self.search.candidates.draw(self.search.breadth, self.rng);
        let job = self.annealing(plan, lanes, moves * PENALISED_PERCENT / 100, MUTATING);
        let driven = self.run(Job { lane_penalty: Some((lane, penalty)), cutoff: None, ..job });
        self.settle(driven, moves)
    }

    /// Whatever sites the clusters leave out balance too, so they are a problem of their own.
    fn assemble(&mut self, mother: usize, moves: u64) -> Option<Found> {
        let (graph, candidates) = (self.search.instance.graph, &self.search.candidates);
        let left_out =
            LEFT_OUT.min(graph.sites() as f64 / 2.0) * self.rng.random_range(LEFT_OUT_FACTORS);
        let chosen = self.pool?.assemble(left_out as usize, self.rng, self.clock);
        let mut is_open = vec![true; graph.sites()];
        for &site in chosen.iter().flat_map(|cluster| &cluster.sites) {
            is_open[site as usize] = false;
        }
        let lanes =
            candidates.draw_among(|site| is_open[site as usize], self.search.breadth, self.rng);
        let plan = graph.plan_among(&is_open, &self.members[mother].plan, &lanes)?;
        let share = moves * COMPLETING_PERCENT / 100;
        let job = self.annealing(&plan, lanes, share, COMPLETING);
        let mut rest = self.run(job);
        rest.plan.extend(chosen.iter().flat_map(|cluster| &cluster.plan));
        rest.plan.sort_unstable();
        Some(self.settle(rest, moves))
    }

    /// Spends what is left of a child's `moves` on its whole plan, gently.
    fn settle(&mut self, mut rest: Found, moves: u64) -> Found {
        let lanes = self.search.candidates.draw(self.search.breadth, self.rng);
        let job = self.annealing(&rest.plan, lanes, moves - rest.moves, SETTLING);
        let mut child = self.run(job);
        child.moves += rest.moves;
        child.clusters.append(&mut rest.clusters);
        child
    }

    fn run(&mut self, job: Job<'_>) -> Found {
        job.run(self.search.instance, self.rng, self.clock)
    }

    fn annealing(
        &mut self,
        plan: &[Shipment],
        lanes: Vec<u32>,
        moves: u64,
        Start { heat, burn_in }: Start,
    ) -> Job<'a> {
        let temperatures = self.temperatures(heat);
        let shipments = self.search.instance.graph.with_lanes(plan, lanes);
        let annealing = Annealing { shipments, moves, temperatures, burn_in };
        Job { annealing, cutoff: self.pool.map(Pool::cutoff), lane_penalty: None }
    }

    /// Children's temperatures differ, as no one scale suits every problem.
    fn temperatures(&mut self, heat: f64) -> (f64, f64) {
        let TransportSearch {
            instance: Instance { graph, costs, .. },
            best,
            scale,
            parameters,
            ..
        } = self.search;
        if costs.is_concave {
            // The fewer the sites, the fewer cheap ways there are out of a local optimum.
            let range = 1.0 + SMALL_PROBLEM / graph.sites().max(SMALLEST_PROBLEM) as f64;
            let factor = COOLEST_IF_CONCAVE * range.powf(self.rng.random());
            return (heat * factor * scale, parameters.cold * factor.sqrt() * scale);
        }
        // The barriers between local minima may be far higher than anything that a good plan pays.
        let least = best.mean_cost().max(LEAST_SCALE * scale).min(*scale);
        let range = HOTTEST * scale / (COOLEST * least).max(f64::MIN_POSITIVE);
        let factor = COOLEST * range.powf(self.rng.random::<f64>().powi(2));
        (heat * factor * least, parameters.cold * least)
    }
}
