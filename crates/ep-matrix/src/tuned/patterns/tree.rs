//! Branch and bound on an exact lattice. A branch splits the flows that one lane may carry.

use ep_core::Clock;

use super::ascent::{Ascent, Pace, Summit};
use super::choices::Choices;
use super::lattice::Lattice;
use crate::deadline::Expired;
use crate::flow::{Bipartite, Shipment};

/// Once the open nodes hold this many choices, about 100 MB, the deepest goes first.
const MOST_STORED: usize = 4_000_000;
/// A node's temperatures, in multiples of its gap for each site.
const TEMPERATURES: (f64, f64) = (2.0, 1.2);
const STAGES: u32 = 3;
const ROUNDS: usize = 3;
/// That gap counts as at least this share of the root's, or the prices would hardly move.
const LEAST_GAP: f64 = 0.3;
/// It counts as at most this share of the lattice's, which guards against a poor cutoff.
const WIDEST_GAP: f64 = 0.05;
/// The worth of a split between two flows, against one between an empty lane and a used one.
const INNER_SPLIT: f64 = 0.3;

/// A lane, and the most steps that it carries on the low side.
type Split = (u32, u16);

struct Node {
    bound: f64,
    choices: Choices,
    split: Split,
}

pub(super) struct Tree<'a> {
    graph: &'a Bipartite,
    ascent: Ascent,
    /// The newest is last.
    open: Vec<Node>,
    /// Whether the last split left a child open, from which to plunge on.
    is_plunging: bool,
    /// The least bound of a node that could be split no further.
    settled: f64,
    pub(super) root: f64,
    /// Plans that it has yet to hand over.
    found: Vec<Vec<Shipment>>,
}

impl<'a> Tree<'a> {
    pub(super) fn new(
        ascent: Ascent,
        graph: &'a Bipartite,
        choices: Choices,
        root: Summit,
        goal: f64,
    ) -> Self {
        let (open, found) = (Vec::new(), Vec::new());
        let mut tree = Self {
            graph,
            ascent,
            open,
            is_plunging: false,
            settled: f64::INFINITY,
            root: root.bound,
            found,
        };
        tree.add(choices, &root, goal);
        tree
    }

    pub(super) fn lattice(&self) -> &Lattice {
        &self.ascent.lattice
    }

    /// No plan that costs at most the goal costs less.
    pub(super) fn bound(&self) -> f64 {
        self.open.iter().map(|node| node.bound).fold(self.settled, f64::min)
    }

    pub(super) fn has_ended(&self) -> bool {
        self.open.is_empty() && self.found.is_empty()
    }

    /// Splits one node. Returns the plans that it has met, and the moves that it made.
    pub(super) fn branch(
        &mut self,
        goal: f64,
        clock: &Clock,
    ) -> Result<(Vec<Vec<Shipment>>, u64), Expired> {
        let goal = goal.min(self.settled);
        let is_plunging =
            self.is_plunging && self.open.last().is_some_and(|node| node.bound <= goal);
        self.open.retain(|node| node.bound <= goal);
        let stored: usize = self.open.iter().map(|node| node.choices.steps.len()).sum();
        let next = match is_plunging || stored > MOST_STORED {
            true => Some(self.open.len() - 1),
            false => (0..self.open.len())
                .min_by(|&a, &b| self.open[a].bound.total_cmp(&self.open[b].bound)),
        };
        if let Some(next) = next.filter(|_| self.found.is_empty()) {
            let children = self.children(next, goal, clock)?;
            self.open.remove(next);
            let before = self.open.len();
            children.into_iter().for_each(|(choices, summit)| self.add(choices, &summit, goal));
            self.is_plunging = self.open.len() > before;
        }
        Ok((std::mem::take(&mut self.found), self.ascent.take_moves() + 1))
    }

    /// A node's two children, the better last.
    fn children(
        &mut self,
        node: usize,
        goal: f64,
        clock: &Clock,
    ) -> Result<Vec<(Choices, Summit)>, Expired> {
        let Node { bound, ref choices, split: (lane, most) } = self.open[node];
        let gap = (goal - bound)
            .max(LEAST_GAP * (goal - self.root))
            .min(WIDEST_GAP * self.ascent.lattice.gap);
        let scale = gap.max(f64::MIN_POSITIVE) / self.ascent.lattice.sites.len() as f64;
        let temperatures = (TEMPERATURES.0 * scale, TEMPERATURES.1 * scale);
        let pace = Pace { temperatures, stages: STAGES, rounds: ROUNDS };
        let mut children = Vec::new();
        for is_high in [false, true] {
            let mut child = choices.clone();
            child.retain(|id, choice| id != lane || (choices.steps[choice] > most) == is_high);
            let summit = self.ascent.ascend(&mut child, pace, goal, clock)?;
            children.push((child, summit));
        }
        children.sort_by(|a, b| b.1.bound.total_cmp(&a.1.bound));
        children.iter_mut().for_each(|(_, summit)| summit.bound = summit.bound.max(bound));
        Ok(children)
    }

    /// Keeps a node that may hold a better plan, and its choices of least regret if they are a plan.
    fn add(&mut self, choices: Choices, summit: &Summit, goal: f64) {
        if summit.bound > goal || choices.lanes.iter().any(|lane| lane.choices.is_empty()) {
            return;
        }
        let plan = self.plan(&choices, &summit.verdict.regrets);
        match self.split(&choices, summit) {
            Some(split) => self.open.push(Node { bound: summit.bound, choices, split }),
            None if plan.is_some() => self.settled = self.settled.min(summit.bound),
            None => {}
        }
        self.found.extend(plan);
    }

    fn plan(&self, choices: &Choices, regrets: &[f64]) -> Option<Vec<Shipment>> {
        let graph = self.graph;
        let (mut left, mut plan) = (graph.amounts.clone(), Vec::new());
        for lane in &choices.lanes {
            let best = lane.choices.clone().min_by(|&a, &b| regrets[a].total_cmp(&regrets[b]))?;
            let flow = i64::from(choices.steps[best]) * self.ascent.lattice.step;
            lane.ends.iter().for_each(|&site| left[site as usize] -= flow);
            plan.push((lane.id, flow));
        }
        for lane in graph.usable_lanes().filter(|&lane| !graph.is_real(lane)) {
            let route = graph.routes[lane as usize];
            let flow = left[route.from as usize].max(0);
            [route.from, route.to].iter().for_each(|&site| left[site as usize] -= flow);
            plan.push((lane, flow));
        }
        plan.retain(|&(_, flow)| flow > 0);
        left.iter().all(|&left| left == 0).then_some(plan)
    }

    /// The split that the sites are least sure of, or else any.
    fn split(&self, choices: &Choices, summit: &Summit) -> Option<Split> {
        let open = |id: u32| {
            let lane =
                &choices.lanes[choices.lanes.binary_search_by_key(&id, |lane| lane.id).ok()?];
            Some(choices.steps[lane.choices.start]..choices.steps[lane.choices.end - 1])
        };
        let mut best: Option<(f64, Split)> = None;
        for (lane, chances) in &summit.chances {
            let Some(open) = open(*lane) else { continue };
            let all: f64 = chances.iter().map(|it| it.1).sum();
            let mean =
                chances.iter().map(|&(steps, chance)| f64::from(steps) * chance).sum::<f64>() / all;
            // Each side's chance, times its distance from the mean.
            let mut moment = 0.0;
            for &(steps, chance) in chances {
                moment += chance / all * (mean - f64::from(steps));
                let score = moment * if steps == 0 { 1.0 } else { INNER_SPLIT };
                if open.contains(&steps) && score > best.map_or(0.0, |best| best.0) {
                    best = Some((score, (*lane, steps)));
                }
            }
        }
        let any = || {
            let lane = choices.lanes.iter().max_by_key(|lane| lane.choices.len())?;
            (lane.choices.len() > 1).then(|| (lane.id, choices.steps[lane.choices.start]))
        };
        best.map(|(_, split)| split).or_else(any)
    }
}
