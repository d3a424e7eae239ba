//! Branch and bound. A node is dropped only when propagation or a certificate shows that it holds
//! nothing better; one that precision cannot settle stays in the bound for good.

mod branching;
mod cuts;
mod incumbent;
mod lattice;
mod lazy;
mod nodes;
mod rounding;
mod strengthen;
#[cfg(test)]
mod tests;
mod visit;

use super::limits::{Meter, Stopped};
use super::{Limits, LinearProgram, Solution, Verdict};
use crate::numeric::propagation::{Propagator, Ranges};
use crate::presolve::System;
use branching::Pseudocosts;
use incumbent::Incumbent;
pub use lazy::Proposal;
use lazy::Turn;
use nodes::{Branch, Frontier, Node, Origin};

/// A value this near to a whole number is tried as that number before it is branched on.
const NEARLY_WHOLE: f64 = 1e-6;
/// A dive rounds up from this fraction. Opening a switch more often leads to a point than shutting it.
const ROUNDS_UP: f64 = 0.3;

/// How much of a node's ranges the search already has in place.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Loaded {
    Nothing,
    Parent,
    Itself,
}

/// The root's certificate, which fixes more integers each time that the cost to beat falls.
#[derive(Clone, Debug)]
struct RootProof {
    bound: f64,
    slopes: Vec<f64>,
    ranges: Ranges,
}

/// A system with integers and a cost to minimise. A search that was stopped goes on where it was.
#[derive(Clone, Debug)]
pub struct BranchAndBound {
    stated: System,
    cost: Vec<f64>,
    integers: Vec<usize>,
    /// Over the strengthened rows. It gives the bounds.
    relaxation: LinearProgram,
    /// Over the stated rows. It gives the points.
    completion: Option<LinearProgram>,
    propagator: Propagator,
    /// Ranges that hold every point worth finding: in the whole tree, and in the present node.
    root: Ranges,
    ranges: Ranges,
    root_proof: Option<RootProof>,
    present: Option<(Node, Loaded)>,
    frontier: Frontier,
    pseudocosts: Pseudocosts,
    incumbent: Incumbent,
    /// The least bound of what has been left out, and whether any of that was left unsettled.
    dropped_bound: f64,
    has_unsettled: bool,
    /// Whether the cost falls along a ray. The data are rational, so any point then shows that the
    /// program is unbounded, and the search looks only for one.
    has_ray: bool,
    /// While cuts are being made, the bound before each round.
    cut_bounds: Option<Vec<f64>>,
    /// The nodes that have been split, and the work of the earlier calls.
    splits: u64,
    earlier_work: u64,
    /// If the caller judges the points.
    turn: Option<Turn>,
}

impl BranchAndBound {
    /// Variables past the end of `cost` cost nothing.
    pub fn new(system: &System, cost: &[f64]) -> Self {
        let strengthened = strengthen::strengthened(system);
        let present = strengthened.is_ok().then(|| (Node::root(), Loaded::Nothing));
        let (strong, root) = strengthened.unwrap_or_else(|_| (system.clone(), Ranges::of(system)));
        Self {
            stated: system.clone(),
            cost: cost.to_vec(),
            integers: (0..system.variables()).filter(|&j| system.is_integer(j)).collect(),
            propagator: Propagator::new(&strong),
            relaxation: LinearProgram::new(&strong, cost),
            completion: None,
            ranges: root.clone(),
            root,
            root_proof: None,
            present,
            frontier: Frontier::default(),
            pseudocosts: Pseudocosts::new(system.variables()),
            incumbent: Incumbent::none(system, cost),
            dropped_bound: f64::INFINITY,
            has_unsettled: false,
            has_ray: false,
            cut_bounds: None,
            splits: 0,
            earlier_work: 0,
            turn: None,
        }
    }

    /// Tells of a constant that the caller adds to every cost. It enters no cost or bound here, but
    /// the gap that counts as closed is then small against the total too.
    #[must_use]
    pub fn with_constant(mut self, constant: f64) -> Self {
        self.incumbent.constant = constant;
        self
    }

    /// From now on, looks only for points that are cheaper than this.
    pub fn beat(&mut self, cost: f64) {
        if cost < self.incumbent.cost && !self.has_ray {
            self.incumbent.cost = cost;
            self.fix_at_root();
        }
    }

    /// The strengthened program without integrality. It is quickest to solve just after the root.
    pub fn relaxation(&self) -> LinearProgram {
        let mut program = self.relaxation.clone();
        for j in 0..self.stated.variables() {
            let (lower, upper) = self.program_bounds(&self.root, j);
            program.set_bounds(j, lower, upper);
        }
        program
    }

    /// A continuous variable's implied bounds would only make the program degenerate.
    fn program_bounds(&self, ranges: &Ranges, variable: usize) -> (f64, f64) {
        match self.stated.is_integer(variable) || ranges.is_fixed(variable) {
            true => (ranges.lower[variable], ranges.upper[variable]),
            false => (self.stated.lower[variable], self.stated.upper[variable]),
        }
    }

    /// Whether no node is left.
    pub fn is_exhausted(&self) -> bool {
        self.present.is_none() && self.frontier.least_bound() == f64::INFINITY
    }

    /// Searches until the tree or the limits are used up.
    pub fn solve(&mut self, limits: Limits) -> Solution {
        let mut meter = Meter::new(limits);
        let is_settled = self.search(&mut meter).is_ok() && !self.has_unsettled;
        self.earlier_work += meter.effort.work;
        let verdict = match (self.incumbent.exists(), is_settled) {
            (true, _) if self.has_ray => Verdict::Unbounded,
            (true, true) => Verdict::Optimal,
            (false, true) => Verdict::Infeasible,
            (_, false) => Verdict::Open,
        };
        let present = self.present.as_ref().map_or(f64::INFINITY, |(node, _)| node.bound);
        let least = self.incumbent.raised(self.frontier.least_bound().min(present));
        let bound = match self.has_ray && verdict != Verdict::Infeasible {
            true => f64::NEG_INFINITY,
            false => least.min(self.dropped_bound).min(self.incumbent.cost),
        };
        let point = self.incumbent.point.clone();
        Solution { verdict, point, bound, duals: Vec::new(), effort: meter.effort }
    }

    fn search(&mut self, meter: &mut Meter) -> Result<(), Stopped> {
        while !(self.has_ray && self.incumbent.exists()) {
            let waiting = || Some((self.frontier.pop(self.incumbent.exists())?, Loaded::Nothing));
            let Some((mut node, mut loaded)) = self.present.take().or_else(waiting) else { break };
            if self.incumbent.raised(node.bound) >= self.incumbent.goal() {
                self.drop_node(node.bound);
                continue;
            }
            match meter.begin_node().and_then(|()| self.visit(&mut node, &mut loaded, meter)) {
                Ok(Some((variable, value))) => self.split(&node, variable, value),
                Ok(None) => {}
                Err(Stopped) => {
                    self.present = Some((node, loaded));
                    return Err(Stopped);
                }
            }
        }
        Ok(())
    }

    /// Makes the children in which `variable` is below `value` and above it.
    fn split(&mut self, node: &Node, variable: usize, value: f64) {
        self.splits += 1;
        if self.splits == cuts::SPLITS_BEFORE_CUTS {
            return self.restart_with_cuts(node.bound);
        }
        if self.frontier.is_full() {
            return self.abandon(node.bound);
        }
        let (below, cost) = (value.floor(), self.relaxation.cost_of_values());
        let child = |range, end: f64| {
            let push = end - self.relaxation.values[variable];
            node.child(Branch { variable, range }, Origin { variable, push, cost })
        };
        let down = child((f64::NEG_INFINITY, below), below);
        let up = child((below + 1.0, f64::INFINITY), below + 1.0);
        let (mut first, mut second) =
            if value - below >= ROUNDS_UP { (up, down) } else { (down, up) };
        second.basis = self.relaxation.basis().to_vec();
        self.frontier.push(second);
        if self.frontier.dives_on(self.integers.len()) {
            self.present = Some((first, Loaded::Parent));
        } else {
            first.basis = self.relaxation.basis().to_vec();
            self.frontier.push(first);
        }
    }

    fn drop_node(&mut self, bound: f64) {
        self.dropped_bound = self.dropped_bound.min(self.incumbent.raised(bound));
    }

    fn abandon(&mut self, bound: f64) {
        self.drop_node(bound);
        self.has_unsettled = true;
    }
}
