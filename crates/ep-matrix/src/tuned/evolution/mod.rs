//! The evolution program: a population of annealed plans, and a pool of the clusters that they meet.
//! The pool outlives each epoch, so the early ones stock it for the last.

mod breeding;
mod member;
mod pool;

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use ep_core::{Halt, Run};
use rand::RngExt;

use super::annealing::Found;
use super::clusters::parts;
use super::proof::Proof;
use super::search::TransportSearch;
use super::settings::Settings;
use crate::branching::TREE_SHARE;
use crate::pivot::MOST_SITES;
use crate::population::{Individual, Program, Schedule, Workers};
use breeding::{Breeder, Parentage};
use member::Member;
use pool::Pool;

/// An epoch of `USUAL_EFFORT` moves for each pair of sites has `USUAL_PAIRS` pairs of members, and
/// their number grows with this power of the effort. Pairs keep two threads equally busy.
const USUAL_EFFORT: f64 = 1000.0;
const USUAL_PAIRS: f64 = 10.0;
const POPULATION_GROWTH: f64 = 0.3;
const PAIRS: (f64, f64) = (2.0, 64.0);
/// In moves for each site. A child that is shorter than its preparation is not worth having.
const SHORTEST_CHILD: usize = 10;
/// The pool's size for each move that a child makes, which keeps assembly to a share of the time.
const POOLED: f64 = 0.2;
const POOL_SIZES: (f64, f64) = (100.0, 50_000.0);
/// A child that is dearer than the best plan by a larger share will not beat it once polished.
const NEAR_THE_BEST: f64 = 1e-3;

/// Whether a population pays within so many moves, or was asked for.
pub(super) fn suits(settings: &Settings, search: &TransportSearch<'_>, moves: f64) -> bool {
    let pays = moves >= shortest_epoch(search);
    search.sites() <= MOST_SITES && settings.population.map_or(pays, |size| size > 1)
}

fn shortest_epoch(search: &TransportSearch<'_>) -> f64 {
    search.parameters.shortest_epoch * (search.sites() as f64).powi(2)
}

pub(super) fn evolve<'a>(
    settings: &Settings,
    search: TransportSearch<'a>,
    workers: Workers,
    proof: Option<Proof<'a>>,
    run: &mut Run<'_>,
) -> Result<(), Halt> {
    let schedule = Schedule {
        shortest_epoch: shortest_epoch(&search),
        longest_epoch: search.parameters.longest_epoch * (search.sites() as f64).powi(3),
        generations: search.parameters.generations,
    };
    let pool = Pool::from_plan(search.instance, &search.best.plan, search.scale);
    schedule.evolve(&mut Evolution { settings, search, workers, pool, proof }, run)?;
    // Lets the run note which budget is spent.
    run.next_generation()
}

struct Evolution<'a, 'b> {
    settings: &'b Settings,
    search: TransportSearch<'a>,
    workers: Workers,
    pool: Pool,
    proof: Option<Proof<'a>>,
}

impl Evolution<'_, '_> {
    fn parentage(&mut self, mother: usize, members: usize) -> Parentage {
        if members == 0 {
            return Parentage::None;
        }
        let (rng, parameters) = (&mut self.workers.rng, &self.search.parameters);
        let other = (mother + rng.random_range(1..members)) % members;
        if self.settings.assemble && rng.random_bool(parameters.assembled) {
            Parentage::Pool { mother }
        } else if rng.random_bool(parameters.mutated) {
            Parentage::Single { mother }
        } else {
            Parentage::Pair { mother, father: if self.settings.recombine { other } else { mother } }
        }
    }
}

impl Program for Evolution<'_, '_> {
    type Member = Member;

    fn moves_left(&self, run: &Run<'_>) -> f64 {
        self.workers.moves_left(run)
    }

    fn population(&self, moves: f64) -> usize {
        let effort = moves / (self.search.sites() as f64).powi(2);
        let pairs = USUAL_PAIRS * (effort / USUAL_EFFORT).powf(POPULATION_GROWTH);
        self.settings.population.unwrap_or(2 * pairs.clamp(PAIRS.0, PAIRS.1).round() as usize)
    }

    /// The children's clusters go to the pool.
    fn breed(
        &mut self,
        members: &mut Vec<Member>,
        count: usize,
        moves: f64,
        run: &mut Run<'_>,
    ) -> Result<(), Halt> {
        let mut parentages: Vec<_> =
            (0..count).map(|mother| self.parentage(mother, members.len())).collect();
        // The slowest go first, so that the threads finish together.
        parentages.sort_by_key(|parentage| !matches!(parentage, Parentage::Pool { .. }));
        let Self { settings, search, workers, pool, proof } = self;
        let (mut moves, mut immigrants) = (moves, Vec::new());
        if let Some(proof) = proof
            && !members.is_empty()
            && proof.makes_headway(search.best.cost)
        {
            let serial = workers.serial_moves_left(run) / workers.moves_left(run).max(1.0);
            immigrants =
                proof.advance((TREE_SHARE * serial * moves) as u64, &mut search.best, run)?;
            moves *= 1.0 - TREE_SHARE;
        }
        let instance = search.instance;
        let moves = moves.max((SHORTEST_CHILD * search.sites() * count) as f64);
        let pooled = (POOLED * moves / count as f64).clamp(POOL_SIZES.0, POOL_SIZES.1) as usize;
        let is_due = AtomicBool::new(settings.assemble && !members.is_empty());
        let renewed = OnceLock::new();
        let (parents, stock) = (&members[..], Some(&*pool).filter(|_| settings.assemble));
        let children =
            workers.run(parentages, moves as u64, run, |parentage, moves, rng, clock| {
                // The first thread to come makes the next generation's pool, while the others breed.
                if is_due.swap(false, Ordering::Relaxed) {
                    let own = parents.iter().flat_map(|member| parts(instance, &member.plan));
                    renewed.get_or_init(|| pool.renewed(own, pooled, clock));
                }
                let breeder = Breeder { search, members: parents, pool: stock, rng, clock };
                let Found { plan, clusters, moves, .. } = breeder.child(parentage, moves);
                ((plan, clusters), moves)
            });
        if let Some(renewed) = renewed.into_inner() {
            *pool = renewed;
        }
        let first = members.len();
        for (plan, clusters) in children {
            pool.receive(clusters);
            members.push(Member { cost: instance.costs.total(&plan), plan });
        }
        for mut plan in immigrants {
            search.polish(&mut plan, &mut workers.rng, run)?;
            members.push(Member { cost: instance.costs.total(&plan), plan });
        }
        if let Some(best) = members[first..].iter_mut().min_by(|a, b| a.compare(b))
            && best.cost < search.best.cost + NEAR_THE_BEST * search.best.cost.abs()
        {
            search.polish(&mut best.plan, &mut workers.rng, run)?;
            best.cost = instance.costs.total(&best.plan);
        }
        Ok(())
    }
}
