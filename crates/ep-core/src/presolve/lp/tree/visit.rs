//! The work at one node: propagate, bound, look for a point, and fix integers by reduced cost.

use super::nodes::Node;
use super::{BranchAndBound, Incumbent, Loaded, NEARLY_WHOLE, RootProof};
use crate::numeric::propagation::{Empty, LARGEST_WHOLE, Ranges};
use crate::presolve::lp::certificate::{self, Bound, cost_of};
use crate::presolve::lp::examine::Finding;
use crate::presolve::lp::limits::{Meter, Stopped};
use crate::presolve::lp::{LinearProgram, Verdict};

/// Whole numbers may miss a row by this share of its terms, which is the rounding of its data.
const WHOLE_MISS: f64 = 4.0 * f64::EPSILON;
/// The room that a reduced cost leaves is widened by this share, for the rounding of its quotient.
const ROOM_MARGIN: f64 = 1e-9;

/// A variable and the fractional value at which to split its range; `None` if the node is done.
type Split = Option<(usize, f64)>;

impl BranchAndBound {
    pub(super) fn visit(
        &mut self,
        node: &mut Node,
        loaded: &mut Loaded,
        meter: &mut Meter,
    ) -> Result<Split, Stopped> {
        if self.load(node, std::mem::replace(loaded, Loaded::Itself), meter).is_err() {
            return Ok(None);
        }
        let mut is_precise = false;
        loop {
            let finding = match is_precise {
                false => self.relaxation.examine(&self.ranges, self.incumbent.cutoff(), meter)?,
                true => self.relaxation.examine_closely(&self.ranges, meter)?,
            };
            let bound = match finding {
                Finding::Infeasible => return Ok(None),
                Finding::Ray if node.depth == 0 && self.confirm_ray(meter)? => {
                    node.bound = f64::NEG_INFINITY;
                    continue;
                }
                Finding::Ray => Bound::NONE,
                Finding::Bounded(bound) => bound,
            };
            node.bound = node.bound.max(bound.value);
            if let Some(origin) = node.origin.take() {
                self.pseudocosts.observe(origin, self.relaxation.objective());
            }
            if self.drop_if_beaten(bound) {
                return Ok(None);
            }
            let mut candidates = self.fractional(NEARLY_WHOLE);
            self.stop_to_propose(node, candidates.is_empty())?;
            if !candidates.is_empty() {
                if node.depth == 0 && self.add_cuts(bound.value, meter)? {
                    continue;
                }
                let terms = (self.incumbent.cutoff(), self.earlier_work);
                let chosen =
                    self.pseudocosts.choose(&mut candidates, &mut self.relaxation, terms, meter)?;
                self.fix_at_node(node, bound);
                return Ok(Some(chosen));
            }
            let (verdict, least) = self.complete(meter)?;
            if self.integers.iter().all(|&j| self.ranges.is_fixed(j)) {
                // The completion has then solved this very node.
                match verdict {
                    Verdict::Optimal | Verdict::Infeasible => self.drop_node(least),
                    _ if self.drop_if_beaten(bound) => {}
                    _ => self.abandon(least.max(node.bound)),
                }
                return Ok(None);
            }
            if self.has_ray && self.incumbent.exists() || self.drop_if_beaten(bound) {
                return Ok(None);
            }
            if std::mem::replace(&mut is_precise, true) {
                let split = self.last_resort();
                if split.is_none() {
                    self.abandon(node.bound);
                }
                return Ok(split);
            }
        }
    }

    /// Puts a node's ranges and basis in place.
    fn load(&mut self, node: &mut Node, loaded: Loaded, meter: &mut Meter) -> Result<(), Empty> {
        let branches = match loaded {
            Loaded::Itself => return Ok(()),
            Loaded::Parent => &node.branches[node.branches.len() - 1..],
            Loaded::Nothing => {
                self.ranges.lower.copy_from_slice(&self.root.lower);
                self.ranges.upper.copy_from_slice(&self.root.upper);
                &node.branches[..]
            }
        };
        for branch in branches {
            self.propagator.restrict(&mut self.ranges, branch.variable, branch.range)?;
        }
        let propagated =
            self.propagator.run(&self.relaxation.system, &self.stated.integers, &mut self.ranges);
        meter.add(3 * self.propagator.visits + 2 * self.stated.variables());
        propagated?;
        for j in 0..self.stated.variables() {
            let (lower, upper) = self.program_bounds(&self.ranges, j);
            self.relaxation.set_bounds(j, lower, upper);
        }
        if !node.basis.is_empty() {
            self.relaxation.set_basis(&std::mem::take(&mut node.basis));
        }
        Ok(())
    }

    /// Whether the rows as stated have a ray too. If so, the search forgets the cost.
    fn confirm_ray(&mut self, meter: &mut Meter) -> Result<bool, Stopped> {
        let mut program = LinearProgram::new(&self.stated, &self.cost);
        if self.has_ray
            || !matches!(program.examine_closely(&Ranges::of(&self.stated), meter)?, Finding::Ray)
        {
            return Ok(false);
        }
        self.cost.clear();
        self.relaxation.set_cost(&[]);
        (self.has_ray, self.completion) = (true, None);
        self.incumbent = Incumbent::none(&self.stated, &[]);
        Ok(true)
    }

    fn drop_if_beaten(&mut self, bound: Bound) -> bool {
        let (goal, total) = (self.incumbent.goal(), self.incumbent.cost + self.incumbent.constant);
        let is_beaten = self.incumbent.exists()
            && (self.incumbent.raised(bound.value) >= goal
                || self.relaxation.all_but_reaches(bound, goal, total));
        if is_beaten {
            self.drop_node(bound.value);
        }
        is_beaten
    }

    /// An integer's value in the relaxation, which may lie a tolerance outside its range.
    fn value(&self, variable: usize) -> f64 {
        self.relaxation.values[variable]
            .max(self.ranges.lower[variable])
            .min(self.ranges.upper[variable])
    }

    /// The integers that are further than this from a whole number, with their values.
    pub(super) fn fractional(&self, distance: f64) -> Vec<(usize, f64)> {
        let values = self.integers.iter().map(|&j| (j, self.value(j)));
        values.filter(|(_, value)| (value - value.round()).abs() > distance).collect()
    }

    /// A split for a node whose integers look whole, though its bound is not reached: on a switch
    /// that is all but shut against a big M, or else on the narrowest range.
    fn last_resort(&self) -> Split {
        let distance = |&(_, value): &(usize, f64)| (value - value.round()).abs();
        let width = |j: usize| self.ranges.upper[j] - self.ranges.lower[j];
        self.fractional(0.0).into_iter().max_by(|a, b| distance(a).total_cmp(&distance(b))).or_else(
            || {
                let free = self
                    .integers
                    .iter()
                    .filter(|&&j| width(j) > 0.0 && self.value(j).abs() < LARGEST_WHOLE);
                let &j = free.min_by(|&&a, &&b| width(a).total_cmp(&width(b)))?;
                Some((
                    j,
                    self.value(j) + if self.value(j) < self.ranges.upper[j] { 0.5 } else { -0.5 },
                ))
            },
        )
    }

    /// Rounds the integers, and finds the best point that has them. Returns what is proved of all
    /// such points: a verdict and a bound.
    fn complete(&mut self, meter: &mut Meter) -> Result<(Verdict, f64), Stopped> {
        let whole: Vec<f64> = self.integers.iter().map(|&j| self.value(j).round() + 0.0).collect();
        let (point, verdict, bound) = if whole.len() == self.stated.variables() {
            meter.add(3 * self.stated.size());
            match certificate::is_feasible(&self.stated, &whole, |i, size| {
                WHOLE_MISS * size + self.stated.leeway[i]
            }) {
                true => (Some(whole.clone()), Verdict::Optimal, cost_of(&self.cost, &whole).0),
                false => (None, Verdict::Infeasible, f64::INFINITY),
            }
        } else {
            let program =
                self.completion.get_or_insert_with(|| LinearProgram::new(&self.stated, &self.cost));
            self.integers
                .iter()
                .zip(whole)
                .for_each(|(&j, value)| program.set_bounds(j, value, value));
            if program.basis().len() == self.relaxation.basis().len() {
                program.set_basis(self.relaxation.basis());
            }
            let solution = program.try_solve(meter)?;
            (solution.point, solution.verdict, solution.bound)
        };
        if let Some(point) = point
            && let cost = cost_of(&self.cost, &point).0
            && cost < self.incumbent.cost
        {
            (self.incumbent.cost, self.incumbent.point) = (cost, Some(point));
            self.fix_at_root();
        }
        Ok((verdict, bound))
    }

    fn fix_at_node(&mut self, node: &Node, bound: Bound) {
        let slopes = &self.relaxation.slopes;
        if bound.value == f64::NEG_INFINITY || self.has_ray {
            return;
        }
        if node.depth == 0 {
            let (slopes, ranges) = (slopes.clone(), self.ranges.clone());
            self.root_proof = Some(RootProof { bound: bound.value, slopes, ranges });
            self.root = self.ranges.clone();
            self.fix_at_root();
        }
        if self.incumbent.exists() {
            let cutoff = self.incumbent.cutoff();
            for &j in &self.integers {
                let range =
                    affordable(&self.ranges, j, self.relaxation.slopes[j], cutoff - bound.value);
                // The range keeps its cheaper end, and so is never empty.
                let _ = self.propagator.restrict(&mut self.ranges, j, range);
            }
            self.drop_node(cutoff);
        }
    }

    pub(super) fn fix_at_root(&mut self) {
        let Some(proof) = self.root_proof.as_ref().filter(|_| self.incumbent.exists()) else {
            return;
        };
        let cutoff = self.incumbent.cutoff();
        for &j in &self.integers {
            let range = affordable(&proof.ranges, j, proof.slopes[j], cutoff - proof.bound);
            let _ = self.propagator.restrict(&mut self.root, j, range);
        }
        self.drop_node(cutoff);
    }
}

/// The whole values of a variable that raise a bound by no more than `room`, at this slope.
fn affordable(ranges: &Ranges, variable: usize, slope: f64, room: f64) -> (f64, f64) {
    let steps = (room.max(0.0) * (1.0 + ROOM_MARGIN) / slope.abs()).floor();
    let end = ranges.cheaper_end(variable, slope);
    match end.abs() + steps < LARGEST_WHOLE {
        true => (end - steps, end + steps),
        false => (f64::NEG_INFINITY, f64::INFINITY),
    }
}
