//! Brings the nodes' ranges as near as it can to "sources ship at most, depots pass on, and
//! destinations receive exactly", without changing the optimum.

use super::curve::LaneCost;
use super::graph::{Edge, FlowGraph, HEAD, TAIL, Terms};
use super::numbers::{LARGEST_TOTAL, NONE, ROUNDING, Range, SAME, is_whole};
use super::reduce::Reduced;

/// A supply above all demand is lowered to this multiple of it. At 1 it could bind, and get a dual
/// that belongs to no row.
pub(super) const AMPLE: f64 = 2.0;
/// The rounding of this many times an amount is still far inside that amount's tolerance.
const LARGEST_SURPLUS: f64 = 1e6;

/// The nodes of a connected part, and the net inflow that its loose ends allow.
#[derive(Clone, Default)]
pub(super) struct Part {
    pub(super) nodes: Vec<usize>,
    loose: Range,
    /// Whether supply falls short, if only by rounding.
    pub(super) is_short: bool,
}

impl FlowGraph {
    /// The most that can leave a node that nothing enters, or enter one that nothing leaves.
    pub(super) fn end_limit(&self, node: usize, end: usize, degrees: &[[usize; 2]]) -> f64 {
        match self.nodes.get(node).filter(|_| degrees[node][1 - end] == 0) {
            Some(node) if end == TAIL => node.range.1,
            Some(node) => -node.range.0,
            None => f64::INFINITY,
        }
    }

    /// The most that an edge's two ends let it carry.
    pub(super) fn most_by_ends(&self, edge: usize, degrees: &[[usize; 2]]) -> f64 {
        let [a, b] =
            [TAIL, HEAD].map(|end| self.end_limit(self.edges[edge].ends[end], end, degrees));
        a.min(b)
    }

    pub(super) fn most(&self, edge: usize, degrees: &[[usize; 2]]) -> f64 {
        self.edges[edge].terms.capacity.min(self.most_by_ends(edge, degrees))
    }

    /// Marks the edges whose cost may fall as they carry more.
    pub(super) fn mark_falling_costs(&mut self, reduced: &Reduced<'_>) {
        let degrees = self.degrees();
        for edge in 0..self.edges.len() {
            let most = self.most(edge, &degrees).min(LARGEST_TOTAL);
            self.edges[edge].may_want_more |=
                !LaneCost::new(reduced, &self.edges[edge]).never_falls(most);
        }
    }

    /// Narrows every node's range, given each node's connected part.
    pub(super) fn narrow(&mut self, (part_of, count): &(Vec<usize>, usize)) -> Vec<Part> {
        let stated: Vec<f64> = self.nodes.iter().map(|node| node.range.1).collect();
        let (degrees, mut parts) = (self.degrees(), vec![Part::default(); *count]);
        let mut reach = vec![[0.0; 2]; self.nodes.len()];
        for (index, edge) in self.edges.iter().enumerate() {
            let (most, loose) =
                (self.most(index, &degrees), &mut parts[part_of[edge.node()]].loose);
            for end in [TAIL, HEAD] {
                match reach.get_mut(edge.ends[end]) {
                    Some(reach) => reach[end] += most,
                    None if end == TAIL => loose.1 += most,
                    None => loose.0 -= most,
                }
            }
        }
        for (index, (node, reach)) in self.nodes.iter_mut().zip(reach).enumerate() {
            let lower = node.range.0.max(-reach[HEAD]).min(node.range.1);
            node.range = (lower, node.range.1.min(reach[TAIL]).max(lower));
            parts[part_of[index]].nodes.push(index);
        }
        parts.iter_mut().for_each(|part| self.narrow_by_totals(part));
        self.keep_surplus_at_source();
        for part in &parts {
            let ranges = || part.nodes.iter().map(|&node| self.nodes[node].range);
            let demand = ranges().map(|range| (-range.0).max(0.0)).sum::<f64>() - part.loose.0;
            let must_ship = ranges().any(|range| range.0 > 0.0);
            for &node in &part.nodes {
                let (lower, upper) = &mut self.nodes[node].range;
                if *upper > 0.0 {
                    let is_plain_source =
                        degrees[node][HEAD] == 0 && !must_ship && demand.is_finite();
                    let limit = if is_plain_source { stated[node] } else { *upper };
                    *upper = limit.min(if must_ship { demand } else { AMPLE * demand }).max(*lower);
                }
            }
        }
        parts
    }

    /// The net outflows of a part add up to nothing, so the others' ranges limit each.
    fn narrow_by_totals(&mut self, part: &mut Part) {
        let ranges = || part.nodes.iter().map(|&node| self.nodes[node].range).chain([part.loose]);
        let supply: f64 = ranges().map(|range| range.1.max(0.0)).sum();
        let demand: f64 = ranges().map(|range| (-range.0).max(0.0)).sum();
        let dust = Some(ROUNDING * supply.min(demand)).filter(|it| it.is_finite()).unwrap_or(0.0);
        for (&node, others) in part.nodes.iter().zip(self.others(part)) {
            let (lower, upper) = self.nodes[node].range;
            if upper <= 0.0 {
                let least = (-others.1).max(lower).min(upper);
                let most = (-others.0).min(upper).max(least);
                self.nodes[node].range = match () {
                    () if upper - least <= dust => (upper, upper),
                    () if most - lower <= dust => (lower, lower),
                    () if most - least <= dust => (most, most),
                    () => (least, most),
                };
            }
        }
        let needed: f64 = part.nodes.iter().map(|&it| (-self.nodes[it].range.1).max(0.0)).sum();
        for (&node, others) in part.nodes.iter().zip(self.others(part)) {
            let lower = &mut self.nodes[node].range.0;
            if *lower > 0.0 && *lower <= SAME * needed - others.1 {
                *lower = 0.0;
            }
        }
        part.is_short = supply + dust < needed;
    }

    /// For each node of a part, the sum of the other ranges. Summing from both ends avoids taking a
    /// huge or infinite one away from the total.
    fn others(&self, part: &Part) -> Vec<Range> {
        let add = |a: Range, b: Range| (a.0 + b.0, a.1 + b.1);
        let (mut before, mut after) = (part.loose, (0.0, 0.0));
        let earlier = |&node: &usize| {
            let with_it = add(before, self.nodes[node].range);
            std::mem::replace(&mut before, with_it)
        };
        let mut sums: Vec<Range> = part.nodes.iter().map(earlier).collect();
        for (sum, &node) in sums.iter_mut().zip(&part.nodes).rev() {
            *sum = add(*sum, after);
            after = add(after, self.nodes[node].range);
        }
        sums
    }

    /// Whatever arrives beyond a node's need can stay at its source, at no greater cost, unless
    /// something upstream must ship or may want more.
    fn keep_surplus_at_source(&mut self) {
        let must_ship = (0..self.nodes.len()).filter(|&node| self.nodes[node].range.0 > 0.0);
        let pushed = self.edges.iter().filter(|edge| edge.may_want_more).map(|it| it.ends[HEAD]);
        let mut waiting: Vec<usize> = must_ship.chain(pushed).collect();
        let mut heads = vec![Vec::new(); self.nodes.len()];
        for edge in self.edges.iter().filter(|edge| !waiting.is_empty() && edge.ends[TAIL] != NONE)
        {
            heads[edge.ends[TAIL]].push(edge.ends[HEAD]);
        }
        let mut may_get_surplus = vec![false; self.nodes.len()];
        while let Some(node) = waiting.pop() {
            if node != NONE && !std::mem::replace(&mut may_get_surplus[node], true) {
                waiting.append(&mut heads[node]);
            }
        }
        for (node, _) in self.nodes.iter_mut().zip(may_get_surplus).filter(|it| !it.1) {
            node.range.0 = node.range.0.max(node.range.1.min(0.0));
        }
    }

    /// Where only lots can make a plan ship more than is needed, a surplus that cannot stay at its
    /// source passes a lot that is at its minimum. So the lots together limit it, whatever a big M
    /// allows.
    pub(super) fn limit_surplus_by_lots(&mut self, reduced: &Reduced<'_>) {
        let lots: f64 = self.all_terms().map(|terms| terms.minimum).sum();
        let must_ship = self.nodes.iter().any(|node| node.range.0 > 0.0);
        if lots == 0.0 || must_ship || !self.side_rows.is_empty() {
            return;
        }
        let degrees = self.degrees();
        let can_carry_less = |(index, edge): (usize, &Edge)| {
            let most = self.most(index, &degrees).min(LARGEST_TOTAL);
            !reduced.problem.is_integer(edge.variable)
                && LaneCost::new(reduced, edge).never_falls(most)
        };
        if self.edges.iter().enumerate().all(can_carry_less) {
            for node in &mut self.nodes {
                node.range.0 = node.range.0.max(node.range.1.min(0.0) - lots);
            }
        }
    }

    /// Refuses a graph with an amount that is unlimited, or too large to add up.
    pub(super) fn check_amounts(&self, reduced: &Reduced<'_>) -> Result<(), String> {
        let size = |node: usize| self.nodes[node].range.0.abs().max(self.nodes[node].range.1.abs());
        let is_endless = |&end: &usize| end != NONE && size(end).is_infinite();
        let mut open = self.edges.iter().filter(|edge| edge.terms.capacity.is_infinite());
        match open.find(|edge| edge.variable != NONE && edge.ends.iter().any(is_endless)) {
            Some(edge) => Err(format!("nothing limits {}", reduced.name(edge.variable))),
            None if (0..self.nodes.len()).map(size).sum::<f64>() <= LARGEST_TOTAL => Ok(()),
            None => Err(format!("its amounts add up to more than {LARGEST_TOTAL:e}")),
        }
    }

    /// Refuses a destination that may receive vastly more than it needs, as a big M allows beside a
    /// falling cost or a side row. A network states that as a demand of the most, whose rounding
    /// would swallow the need.
    pub(super) fn check_surplus(&self) -> Result<(), String> {
        let is_swamped = |(most, need): Range| need < 0.0 && most < LARGEST_SURPLUS * need;
        match self.nodes.iter().any(|node| is_swamped(node.range)) {
            true => Err("a site may receive over a million times what it needs".to_owned()),
            false => Ok(()),
        }
    }

    /// With whole amounts every vertex is a whole plan, and linear costs are least at a vertex.
    /// Refuses any other integer flow, unless it `is_assignment`.
    pub(super) fn check_integers(
        &self,
        reduced: &Reduced<'_>,
        is_assignment: impl Fn(&Edge) -> bool,
    ) -> Result<(), String> {
        let integers = || {
            self.edges
                .iter()
                .filter(|it| reduced.problem.is_integer(it.variable) && !is_assignment(it))
        };
        let Some(first) = integers().next() else { return Ok(()) };
        let has_whole_scale = |edge: &Edge| is_whole(edge.scale) || edge.terms.capacity == 0.0;
        let (odd, why) = match integers().find(|edge| !has_whole_scale(edge)) {
            None if self.edges.iter().any(|edge| !LaneCost::new(reduced, edge).is_linear()) => {
                (first, "and the costs are not linear")
            }
            None if self.has_whole_amounts() => return Ok(()),
            odd => (odd.unwrap_or(first), "but neither a switch nor a flow between whole amounts"),
        };
        Err(format!("{} is an integer variable, {why}", reduced.name(odd.variable)))
    }

    pub(super) fn has_whole_amounts(&self) -> bool {
        let limits = self.nodes.iter().flat_map(|node| [node.range.0, node.range.1]);
        limits.chain(self.all_terms().flat_map(|it| [it.capacity, it.minimum])).all(is_whole)
    }

    fn all_terms(&self) -> impl Iterator<Item = Terms> {
        self.edges.iter().map(|it| it.terms).chain(self.bundles.iter().map(|it| it.terms))
    }

    /// Makes these nodes' ranges exact, by an edge for the slack of each that has `hub` at this end.
    pub(super) fn route_slack(
        &mut self,
        nodes: &[usize],
        hub_of: impl Fn(usize) -> usize,
        end: usize,
    ) {
        for (&node, mut terms) in nodes.iter().zip(self.net_outflows(nodes)) {
            let (lower, upper) = self.nodes[node].range;
            let (exact, edge) = if end == TAIL {
                (lower, self.add_edge([hub_of(node), node], -lower, terms))
            } else {
                terms.iter_mut().for_each(|term| term.1 = -term.1);
                (upper, self.add_edge([node, hub_of(node)], upper, terms))
            };
            (self.nodes[node].range, self.edges[edge].terms.capacity) =
                ((exact, exact), upper - lower);
        }
    }
}
