//! Bounds the cost of every plan: by the knapsack relaxation, and then, if few enough arcs can
//! still be in a better plan, by branch and bound on those.

use ep_core::Clock;
use ep_core::internal::presolve::Verdict;

use super::commodities::Commodities;
use super::dicuts::{Dicut, Separator};
use super::dual_ascent;
use super::instance::Instance;
use super::lagrangian::{Lagrangian, STRANDS_A_MOVE};
use super::tree::Tree;
use super::volume::Volume;
use crate::branching::TREE_SHARE;
use crate::deadline::Expired;
use crate::network::incumbent::Load;

/// With more strands, a bound would take some milliseconds, and thousands are needed.
const MOST_STRANDS: usize = 1_000_000;
/// Before any plan is known, the ascent aims this share above its bound.
const GUESSED_GAP: f64 = 0.1;
/// It then takes at most this many steps, since the bound of a network with no plan rises for ever.
const MOST_GUESSED_STEPS: u32 = 300;
/// A bound this share of itself above a whole number may still be that number.
const ROUNDING: f64 = 1e-9;
/// A bound this far above a whole number is clear of that rounding.
const ABOVE_WHOLE: f64 = 1e-4;
/// The share of the moves that go to the ascent.
const ASCENT_SHARE: f64 = 0.3;
/// Dicuts are sought after so many steps, for as long as `SEPARATING_STEPS` of them take. The wait
/// doubles after a search in vain, up to the longest.
const WAITS: (u32, u32) = (15, 240);
const SEPARATING_STEPS: usize = 3;
/// Dicuts may have one entry for each strand, and at least this many in all.
const DICUT_ENTRIES: usize = 20_000;
/// A tree is begun only if the budget has this many moves for each pair of its strands.
const MOVES_A_PAIR: f64 = 1.5;
/// It is begun again once the strands that can still matter have fallen to this share.
const SHRUNK: f64 = 0.6;
/// A network that has no plan even with its limits eased by this share has none that the checker accepts.
const BEYOND_TOLERANCE: f64 = 10.0 * ep_core::TOLERANCE;

pub(super) struct Prover<'a> {
    instance: &'a Instance<'a>,
    lagrangian: Lagrangian<'a>,
    volume: Volume,
    separator: Separator,
    /// The steps between two searches for dicuts, and since the last.
    wait: u32,
    waited: u32,
    guessed_steps: u32,
    has_whole_costs: bool,
    /// The moves of the whole run.
    pub(super) budget: f64,
    tree: Option<Tree>,
    /// The strands in the relaxation that the tree was made from.
    tree_strands: usize,
    /// The moves that trees have had.
    tree_moves: u64,
    /// Whether a tree has shown that no plan keeps the limits exactly. The next is then an eased one.
    pub(super) lacks_exact_plan: bool,
    pub(super) bound: f64,
}

impl<'a> Prover<'a> {
    /// `prices` are by product and then node, for each unit of flow.
    pub(super) fn new(
        instance: &'a Instance<'a>,
        prices: &[Vec<f64>],
        clock: &Clock,
    ) -> Result<Self, Expired> {
        let graph = instance.graph;
        let arcs: Vec<u32> = graph.arcs().filter(|&arc| !instance.pieces(arc).is_empty()).collect();
        let commodities = Commodities::new(instance, &arcs, |_, _| true, MOST_STRANDS, clock)?;
        let mut lagrangian = Lagrangian::new(instance, commodities);
        let (sizes, choices) = (lagrangian.sizes(), lagrangian.commodities.arcs.len());
        let balances = lagrangian.commodities.balances.iter().skip(1);
        let own =
            balances.map(|it| prices[it.product as usize][it.node as usize] / graph.units.size());
        let mut prices: Vec<f64> = [0.0].into_iter().chain(own).collect();
        prices.resize(sizes.0.len(), 0.0);
        if lagrangian.commodities.are_split {
            let mut ascended = dual_ascent::prices(instance, &lagrangian.commodities, clock)?;
            ascended.resize(prices.len(), 0.0);
            if lagrangian.bound(&ascended) > lagrangian.bound(&prices) {
                prices = ascended;
            }
        }
        let volume = Volume::new(&mut lagrangian, prices, sizes, choices);
        Ok(Self {
            instance,
            bound: volume.bound,
            separator: Separator::new(instance, &lagrangian.commodities),
            lagrangian,
            volume,
            has_whole_costs: instance.has_whole_costs(),
            wait: WAITS.0,
            waited: 0,
            guessed_steps: 0,
            budget: 0.0,
            tree: None,
            tree_strands: 0,
            tree_moves: 0,
            lacks_exact_plan: false,
        })
    }

    /// Each arc that can be of use, with its reduced cost and how often the relaxation uses it.
    pub(super) fn verdicts(&self) -> impl Iterator<Item = (u32, f64, f64)> {
        let arcs = self.lagrangian.commodities.arcs.iter().zip(&self.lagrangian.reduced_costs);
        arcs.zip(&self.volume.frequencies)
            .map(|((&(arc, _), &reduced), &often)| (arc, reduced, often))
    }

    pub(super) fn is_ascending(&self, cutoff: f64) -> bool {
        !self.volume.has_ended() && (cutoff.is_finite() || self.guessed_steps < MOST_GUESSED_STEPS)
    }

    /// Whether the network has no plan, even within the checker's tolerance.
    pub(super) fn is_infeasible(&self) -> bool {
        self.lacks_exact_plan
            && self.tree.as_ref().is_some_and(|tree| tree.search.verdict == Verdict::Infeasible)
    }

    /// What a better plan than `cutoff` costs at most.
    fn goal(&self, cutoff: f64) -> f64 {
        if self.has_whole_costs {
            cutoff.min(cutoff.round() - 1.0 + ABOVE_WHOLE + 2.0 * ROUNDING * cutoff.abs())
        } else {
            cutoff
        }
    }

    /// The arcs whose use would not take the bound past the goal, and their strands.
    fn survivors(&self, cutoff: f64) -> (Vec<u32>, usize) {
        let slack = self.goal(cutoff) - self.volume.bound + ROUNDING * cutoff.abs();
        let arcs = self.lagrangian.commodities.arcs.iter().zip(&self.lagrangian.reduced_costs);
        let left = arcs.filter(|&(_, &reduced)| reduced <= slack).map(|(arc, _)| arc);
        (left.clone().map(|&(arc, _)| arc).collect(), left.map(|(_, strands)| strands.len()).sum())
    }

    /// The share of the next moves that it can put to use.
    pub(super) fn share(&self, cutoff: f64, may_branch: bool) -> f64 {
        if self.is_ascending(cutoff) {
            return ASCENT_SHARE;
        }
        let spent = self.tree_moves as f64 / self.budget;
        let is_promising = match &self.tree {
            None => MOVES_A_PAIR * (self.survivors(cutoff).1 as f64).powi(2) <= self.budget,
            Some(tree) => tree.search.makes_headway((self.volume.bound, cutoff), spent),
        };
        if is_promising && may_branch && self.instance.has_proved_lines { TREE_SHARE } else { 0.0 }
    }

    /// Returns any plan that it finds, and the moves that it made.
    pub(super) fn advance(
        &mut self,
        cutoff: f64,
        moves: u64,
        clock: &Clock,
    ) -> (Option<Vec<Load>>, u64) {
        let (found, moves, bound) = match self.is_ascending(cutoff) {
            true => (None, self.ascend(cutoff, moves, clock), self.volume.bound),
            false => self.branch(cutoff, moves, clock).unwrap_or((None, 0, self.bound)),
        };
        let rounded = if self.has_whole_costs {
            (bound - ROUNDING * bound.abs() - ROUNDING).ceil()
        } else {
            bound
        };
        self.bound = self.bound.max(bound).max(rounded);
        (found, moves)
    }

    fn ascend(&mut self, cutoff: f64, moves: u64, clock: &Clock) -> u64 {
        let (mut each, mut made) = (self.lagrangian.moves(), 0);
        while made < moves && self.is_ascending(cutoff) && !clock.has_expired() {
            let guess = self.volume.bound + GUESSED_GAP * self.volume.bound.abs();
            self.volume
                .iterate(&mut self.lagrangian, if cutoff.is_finite() { cutoff } else { guess });
            self.guessed_steps += u32::from(cutoff.is_infinite());
            made += each;
            self.waited += 1;
            if self.waited >= self.wait {
                made += self.renew_dicuts();
                each = self.lagrangian.moves();
            }
        }
        // The reduced costs must be those of the best prices.
        self.lagrangian.bound(&self.volume.prices);
        made + each
    }

    /// Returns the moves that it made.
    fn renew_dicuts(&mut self) -> u64 {
        let first = self.volume.prices.len() - self.lagrangian.dicuts.len();
        let mut are_left = self.volume.drop_idle(first).into_iter();
        self.lagrangian.dicuts.retain(|_| are_left.next() == Some(true));
        self.waited = 0;
        let strands = self.lagrangian.commodities.strands.len();
        if self.lagrangian.dicut_entries() > strands.max(DICUT_ENTRIES) {
            return 0;
        }
        let most_looks = SEPARATING_STEPS * STRANDS_A_MOVE * self.lagrangian.moves() as usize;
        let (dicuts, looks) =
            self.separator.separate(&self.lagrangian.dicuts, &self.volume.frequencies, most_looks);
        self.wait = if dicuts.is_empty() { WAITS.1.min(2 * self.wait) } else { WAITS.0 };
        for dicut in dicuts {
            let used: f64 =
                dicut.places.iter().map(|&place| self.volume.frequencies[place as usize]).sum();
            self.volume.add_inequality(f64::from(dicut.least) - used);
            self.lagrangian.dicuts.push(dicut);
        }
        (looks / STRANDS_A_MOVE) as u64
    }

    fn branch(
        &mut self,
        cutoff: f64,
        moves: u64,
        clock: &Clock,
    ) -> Result<(Option<Vec<Load>>, u64, f64), Expired> {
        let (instance, goal, (arcs, strands)) =
            (self.instance, self.goal(cutoff), self.survivors(cutoff));
        let kept = self.tree.take().filter(|_| strands as f64 >= SHRUNK * self.tree_strands as f64);
        let before = kept.as_ref().map_or(0, |tree| tree.search.moves);
        let tree = self.tree.insert(match kept {
            Some(tree) => tree,
            None => {
                self.tree_strands = strands;
                let commodities = Commodities::new(instance, &arcs, |_, _| true, strands, clock)?;
                match self.lacks_exact_plan {
                    true => Tree::new(instance, commodities, &[], |_| false, BEYOND_TOLERANCE),
                    false => {
                        let (all, dicuts) = (&self.lagrangian.commodities, &self.lagrangian.dicuts);
                        let dicuts: Vec<Dicut> =
                            dicuts.iter().map(|it| it.among(all, &commodities)).collect();
                        Tree::new(instance, commodities, &dicuts, |_| false, 0.0)
                    }
                }
            }
        });
        let found = tree.advance(instance, goal, moves, clock);
        let (made, bound) = (tree.search.moves - before, tree.search.bound.min(goal));
        self.tree_moves += made;
        if tree.search.verdict == Verdict::Infeasible
            && !std::mem::replace(&mut self.lacks_exact_plan, true)
        {
            self.tree = None;
        }
        Ok((found, made, if bound.is_finite() { bound } else { self.bound }))
    }
}
