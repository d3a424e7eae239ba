//! Exact recombination: the best plan on the arcs of one member and some on which others differ.

use ep_core::Clock;
use ep_core::internal::Stream;
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use rustc_hash::FxHashSet;

use super::breeding::Member;
use super::commodities::Commodities;
use super::guide::Guide;
use super::instance::Instance;
use super::tree::Tree;
use crate::network::incumbent::Load;

/// How many arcs are left to decide, at first and at least. It grows after a tree that ends within
/// its moves, and shrinks after one that does not.
const FIRST_FREEDOM: f64 = 12.0;
const LEAST_FREEDOM: f64 = 2.0;
const ADAPTATION: f64 = 1.25;
/// The share of the budget that one tree may take.
const PATIENCE: f64 = 0.015;
/// Up to this many strands, every product may use every arc. Beyond it, only those on which some member has it.
const FEW_STRANDS: usize = 2_500;
/// A tree is begun only if its moves are at least this many for each pair of its strands.
const MOVES_A_PAIR: f64 = 0.03;
/// Its share of the moves, at most and at least. It rises when it improves the best plan.
const SHARES: (f64, f64) = (0.5, 0.04);
/// What is left of its record after each `PATIENCE` that it spends.
const MEMORY: f64 = 0.7;

pub(super) struct Merger {
    /// From 0 to 1, how well it has lately paid.
    record: f64,
    freedom: f64,
    /// With the cost to beat.
    tree: Option<(Tree, f64)>,
    /// The moves of the whole run.
    budget: f64,
}

impl Merger {
    pub(super) fn new(budget: f64) -> Self {
        Self { record: 1.0, freedom: FIRST_FREEDOM, tree: None, budget }
    }

    /// The share of the next moves that it should get, where plans have so many loads.
    pub(super) fn share(&self, loads: usize) -> f64 {
        let is_affordable = MOVES_A_PAIR * (loads as f64).powi(2) <= PATIENCE * self.budget;
        if is_affordable { (SHARES.0 * self.record).max(SHARES.1) } else { 0.0 }
    }

    /// Returns the plans that it finds, and the moves that it made. The best member is first.
    pub(super) fn advance(
        &mut self,
        (instance, guide): (&Instance<'_>, &Guide),
        members: &[Member],
        moves: u64,
        rng: &mut Stream,
        clock: &Clock,
    ) -> (Vec<Vec<Load>>, u64) {
        let (mut found, mut made) = (Vec::new(), 0);
        while made < moves && !clock.has_expired() {
            let before = self.tree.as_ref().map_or(0, |(tree, _)| tree.search.moves);
            let Some((mut tree, cutoff)) =
                self.tree.take().or_else(|| self.plant(instance, guide, members, rng, clock))
            else {
                break;
            };
            let patience = (PATIENCE * self.budget) as u64;
            let plan = tree.advance(
                instance,
                cutoff,
                (moves - made).min(patience.saturating_sub(tree.search.moves)),
                clock,
            );
            let spent = tree.search.moves - before;
            made += spent;
            if tree.search.has_ended {
                self.freedom = (self.freedom * ADAPTATION).min(instance.graph.routes.len() as f64);
            } else if tree.search.moves >= patience {
                self.freedom = (self.freedom / ADAPTATION).max(LEAST_FREEDOM);
            } else {
                self.tree = Some((tree, cutoff));
            }
            self.record *= MEMORY.powf(spent as f64 / patience.max(1) as f64);
            if plan.is_some()
                && members
                    .first()
                    .is_some_and(|best| best.plan.violation > 0.0 || cutoff <= best.plan.cost)
            {
                self.record = self.record.midpoint(1.0);
            }
            found.extend(plan);
            // The next tree should begin from the new plan.
            if !found.is_empty() && self.tree.is_none() {
                break;
            }
        }
        (found, made)
    }

    fn plant(
        &self,
        instance: &Instance<'_>,
        guide: &Guide,
        members: &[Member],
        rng: &mut Stream,
        clock: &Clock,
    ) -> Option<(Tree, f64)> {
        let mother = &if rng.random() { members.first()? } else { members.choose(rng)? }.plan;
        let own: FxHashSet<u32> = mother.arcs().collect();
        let is_feasible = mother.violation == 0.0;
        // An infeasible plan may have to give up any of its arcs.
        let mut free = if is_feasible { FxHashSet::default() } else { own.clone() };
        let enough = free.len() + self.freedom as usize;
        let mut others: Vec<&Member> = members.iter().collect();
        others.shuffle(rng);
        let differences = others.iter().map(|other| {
            let theirs: FxHashSet<u32> = other.plan.arcs().collect();
            let only_theirs = other.plan.arcs().filter(|arc| !own.contains(arc));
            only_theirs
                .chain(mother.arcs().filter(|arc| !theirs.contains(arc)))
                .collect::<Vec<u32>>()
        });
        let is_doubted = |&arc: &u32| {
            (f64::from(own.contains(&arc)) - guide.frequencies[arc as usize]).abs()
                > rng.random::<f64>()
        };
        let doubted: Vec<u32> =
            mother.arcs().chain(guide.frequent.iter().copied()).filter(is_doubted).collect();
        for mut arcs in differences.chain([doubted, mother.arcs().collect()]) {
            arcs.shuffle(rng);
            free.extend(arcs.into_iter().take(enough.saturating_sub(free.len())));
        }
        // Supplies and shortages cost nothing to keep open.
        let graph = instance.graph;
        let spare = graph.arcs().skip(graph.network.lanes().len()).filter(|&arc| {
            graph.routes[arc as usize].from == graph.hub()
                && graph.throughput(graph.routes[arc as usize].to as usize) != Some(arc)
        });
        let mut arcs: Vec<u32> = own
            .union(&free)
            .copied()
            .chain(spare)
            .filter(|&arc| !instance.pieces(arc).is_empty())
            .collect();
        arcs.sort_unstable();
        arcs.dedup();
        let is_small = instance.products == 1 || own.len() * instance.products <= FEW_STRANDS;
        let loads = members.iter().filter(|_| !is_small).flat_map(|member| &member.plan.loads);
        let known: FxHashSet<(u32, u32)> = loads.map(|load| (load.arc, load.product)).collect();
        let carries = |arc, product| is_small || known.contains(&(arc, product));
        let commodities = Commodities::new(instance, &arcs, carries, FEW_STRANDS, clock).ok()?;
        let tree = Tree::new(
            instance,
            commodities,
            &[],
            |arc| own.contains(&arc) && !free.contains(&arc),
            0.0,
        );
        Some((tree, if is_feasible { mother.cost } else { f64::INFINITY }))
    }
}
