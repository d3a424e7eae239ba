//! The pattern relaxation, which bounds the cost, ranks the lanes and proves small problems.
//!
//! A site's *pattern* is one way to split its amount among its lanes. Each site takes its own
//! cheapest, and a price for each lane and flow pushes the two ends of a lane to agree. The flows
//! are whole steps of a lattice, so that a dynamic programme finds the pattern.

mod ascent;
mod chain;
mod cheapest;
mod choices;
mod lattice;
mod scaling;
mod tariffs;
mod tree;

use ep_core::{Clock, Halt, Run};

use super::incumbent::Incumbent;
use super::instance::Instance;
use crate::branching::makes_headway;
use crate::deadline::Expired;
use crate::flow::Shipment;
use ascent::{Ascent, Pace, Summit, WORK_A_MOVE};
use choices::Choices;
use tariffs::Tariffs;
use tree::Tree;

/// The share of the budget that the root may take, and that on an exact lattice, whose
/// bound is far higher. It takes about as long as `ROOT_SWEEPS` sweeps.
const ROOT_SHARE: f64 = 0.1;
const EXACT_SHARE: f64 = 0.3;
const ROOT_SWEEPS: f64 = 30.0;
/// The root's temperatures, in multiples of the gap for each site.
const ROOT_TEMPERATURES: (f64, f64) = (0.12, 0.02);
const ROOT_STAGES: u32 = 10;
const ROOT_ROUNDS: usize = 5;
/// An ascent that leaves less than this share of its gap was too hot for the rest. It is made again
/// as if the gap were `WIDENED` times that rest, up to `ASCENTS` times in all.
const NARROWED: f64 = 0.1;
const WIDENED: f64 = 3.0;
const ASCENTS: usize = 4;
/// A plan on a sampled lattice is worth polishing if it is within this share of the best.
const SAMPLING_ERROR: f64 = 0.1;
/// A tree on such a lattice proves nothing, and so gets at most this share of the budget.
const SAMPLED_SHARE: f64 = 0.25;

/// What the root leaves.
pub(super) struct Root<'a> {
    /// By lane: the least by which using it raises the bound. None if no plan is better.
    pub(super) regrets: Option<Vec<f64>>,
    /// Only on an exact lattice.
    pub(super) branching: Option<Branching<'a>>,
}

/// Solves the relaxation, if a budget of `moves` allows one. `prices` are the sites'.
pub(super) fn solve<'a>(
    instance: &'a Instance<'a>,
    prices: &[f64],
    moves: f64,
    best: &mut Incumbent<'_>,
    run: &mut Run<'_>,
) -> Result<Option<Root<'a>>, Halt> {
    let (Instance { graph, costs, .. }, clock) = (instance, run.clock().clone());
    let work = |share: f64| (share * moves / ROOT_SWEEPS) as u64 * WORK_A_MOVE;
    let cutoff = best.cost;
    let ascend = || -> Result<_, Expired> {
        let Some(tariffs) = Tariffs::new(instance, work(EXACT_SHARE), &clock)? else {
            return Ok(None);
        };
        let Some(step) = tariffs.step(work(ROOT_SHARE), work(EXACT_SHARE)) else { return Ok(None) };
        let (lattice, mut choices) = tariffs.lattice(step, prices, cutoff, &clock)?;
        if !(lattice.gap / lattice.sites.len() as f64 > 0.0 && lattice.gap.is_finite()) {
            return Ok(None);
        }
        let goal = lattice.goal(cutoff, costs.offset);
        let mut ascent = Ascent::new(lattice);
        let summit =
            ascend_root(&mut ascent, &mut choices, goal, (EXACT_SHARE * moves) as u64, &clock)?;
        Ok(Some((ascent, choices, summit, goal)))
    };
    let Some((mut ascent, choices, summit, goal)) = ascend().map_err(|late| late.halt(run))? else {
        return Ok(None);
    };
    let made = ascent.take_moves();
    run.spend(made.min(run.evaluations_left()));
    if ascent.lattice.is_proved {
        best.prove(ascent.lattice.proved(summit.bound, goal), run)?;
    }
    let regrets = (summit.bound <= goal).then(|| {
        let mut regrets = vec![f64::INFINITY; graph.routes.len()];
        for lane in &choices.lanes {
            let used = lane.choices.clone().filter(|&choice| choices.steps[choice] > 0);
            regrets[lane.id as usize] =
                used.map(|choice| summit.verdict.regrets[choice]).fold(f64::INFINITY, f64::min);
        }
        regrets
    });
    let branching = ascent.lattice.is_exact.then(|| Branching {
        instance,
        moves: 0,
        budget: moves,
        cutoff,
        tree: Tree::new(ascent, graph, choices, summit, goal),
    });
    Ok(Some(Root { regrets, branching }))
}

/// No further ascent begins after so many moves.
fn ascend_root(
    ascent: &mut Ascent,
    choices: &mut Choices,
    goal: f64,
    moves: u64,
    clock: &Clock,
) -> Result<Summit, Expired> {
    let (sites, (hot, cold)) = (ascent.lattice.sites.len() as f64, ROOT_TEMPERATURES);
    let pace = |gap: f64| Pace {
        temperatures: (hot * gap / sites, cold * gap / sites),
        stages: ROOT_STAGES,
        rounds: ROOT_ROUNDS,
    };
    let mut summit = ascent.ascend(choices, pace(ascent.lattice.gap), goal, clock)?;
    for _ in 1..ASCENTS {
        let (before, left) = (summit.bound, goal - summit.bound);
        if !(left / sites > 0.0 && left < NARROWED * ascent.lattice.gap) || ascent.moves() > moves {
            break;
        }
        ascent.lattice.gap = WIDENED * left;
        summit = ascent.ascend(choices, pace(ascent.lattice.gap), goal, clock)?;
        summit.bound = summit.bound.max(before);
    }
    Ok(summit)
}

/// The tree, run a slice at a time beside a search.
pub(super) struct Branching<'a> {
    instance: &'a Instance<'a>,
    tree: Tree<'a>,
    /// The moves that it has made, and those of the whole run.
    moves: u64,
    budget: f64,
    /// What a plan must beat. Sampled costs leave a lattice's plans dearer than the search's.
    cutoff: f64,
}

impl Branching<'_> {
    pub(super) fn makes_headway(&self) -> bool {
        let spent = self.moves as f64 / self.budget;
        !self.tree.has_ended()
            && (self.tree.lattice().is_proved || spent < SAMPLED_SHARE)
            && makes_headway((self.tree.root, self.tree.bound(), self.cutoff), spent, self.moves)
    }

    /// Returns the plans that it meets in so many moves.
    pub(super) fn advance(
        &mut self,
        moves: u64,
        best: &mut Incumbent<'_>,
        run: &mut Run<'_>,
    ) -> Result<Vec<Vec<Shipment>>, Halt> {
        let (costs, end) = (&self.instance.costs, self.moves + moves);
        let mut plans = Vec::new();
        while self.moves < end && !self.tree.has_ended() {
            run.poll()?;
            let error = if self.tree.lattice().is_proved { 0.0 } else { SAMPLING_ERROR };
            self.cutoff = self.cutoff.min(best.cost + error * (best.cost + costs.offset).abs());
            let goal = self.tree.lattice().goal(self.cutoff, costs.offset);
            let (found, made) =
                self.tree.branch(goal, run.clock()).map_err(|late| late.halt(run))?;
            self.moves += made;
            run.spend(made.min(run.evaluations_left()));
            for plan in found {
                self.cutoff = self.cutoff.min(costs.total(&plan));
                best.offer(&plan, run)?;
                plans.push(plan);
            }
            if self.tree.lattice().is_proved {
                best.prove(self.tree.lattice().proved(self.tree.bound(), goal), run)?;
            }
        }
        Ok(plans)
    }
}
