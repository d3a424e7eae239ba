//! A binary for whether a variable is zero, in place of each `if` that asks it.

use super::{AT_LEAST_ZERO, AT_MOST_ZERO, Draft, Range, Restated, Step};
use crate::formula::{Binary, Formula, Graph, Node, NodeId};
use crate::{Domain, Sense};

/// `x > 1e-6` is a careful way to write `x > 0`. It is taken for that up to this threshold, and this
/// share of the variable's upper bound.
const DUST: (f64, f64) = (1e-3, 1e-5);

/// A term that is `on` of its variable where that is not zero, and `off` where it is.
struct Jump {
    variable: usize,
    on: Formula,
    off: f64,
    /// False if the term stays at `off` for a hair above zero.
    is_exact: bool,
}

impl Draft<'_> {
    pub(super) fn switch_semicontinuous(&mut self) {
        for (&variable, domain) in &self.stated.domains {
            if matches!(domain, Domain::ZeroOr { .. }) {
                self.switch(variable);
            }
        }
    }

    /// The objective as a constraint: it is limited on its worse side.
    pub(super) fn objective_limits(&self) -> Range {
        if self.problem.sense() == Sense::Minimize { AT_MOST_ZERO } else { AT_LEAST_ZERO }
    }

    /// The formula with a binary in place of each jump at zero, unless it has none.
    ///
    /// A binary may be 1 while its variable is zero. That does no harm where the jump is towards the
    /// only limit, and other jumps are left as they are.
    pub(super) fn with_switches(&mut self, formula: &Formula, limits: Range) -> Option<Formula> {
        formula.nodes().iter().find(|node| matches!(node, Node::Select(..)))?;
        let (terms, mut graph) = (formula.terms(), Graph::default());
        let (mut constant, mut is_changed) = (terms.constant, false);
        let mut parts: Vec<(NodeId, f64)> =
            terms.linear.iter().map(|&(index, factor)| (graph.variable(index), factor)).collect();
        for &(node, weight) in &terms.nonlinear {
            let term = formula.part(node);
            let jump = self.jump(&term).map(|it| (it.on.evaluate(|_| 0.0), it));
            let is_harmless = |(onset, jump): &(f64, Jump)| {
                let height = weight * (onset - jump.off);
                let eases = if height > 0.0 { limits.0.is_finite() } else { limits.1.is_finite() };
                height.is_normal()
                    && (!eases || jump.is_exact && self.is_switched_exactly(jump.variable))
            };
            let Some((onset, Jump { variable, on, off, is_exact })) = jump.filter(is_harmless)
            else {
                parts.push((graph.inline(&term, Graph::variable), weight));
                continue;
            };
            self.reach.is_exact &= is_exact;
            parts.push((graph.inline(&on, Graph::variable), weight));
            parts.push((graph.variable(self.switch(variable)), weight * (onset - off)));
            (constant, is_changed) = (constant + weight * (off - onset), true);
        }
        let sum = graph.weighted_sum(constant, &parts);
        is_changed.then(|| graph.take_formula(sum))
    }

    /// The jump of a term of one variable, wherever in it that is tested for zero.
    fn jump(&mut self, term: &Formula) -> Option<Jump> {
        let (variable, nodes) = (term.variables().next()?, term.nodes());
        let is_own = variable < self.problem.dimension() && term.variables().all(|j| j == variable);
        if !is_own
            || !matches!(self.problem.domain(variable), Domain::Range | Domain::ZeroOr { .. })
        {
            return None;
        }
        let (mut graph, mut ids) = (Graph::default(), Vec::<NodeId>::new());
        let (mut is_tested, mut is_exact) = (false, true);
        for &node in nodes {
            ids.push(match self.zero_test(variable, nodes, node) {
                Some((outcome, is_sharp)) => {
                    (is_tested, is_exact) = (true, is_exact && is_sharp);
                    graph.constant(outcome)
                }
                None => graph.add(node.map_operands(|id| ids[id as usize])),
            });
        }
        let (lower, upper) = is_tested.then(|| self.reach.proved(variable))?;
        let can_be_tied = self.is_declared || (upper - lower).is_finite();
        let (on, off) = (graph.take_formula(*ids.last()?), term.evaluate(|_| 0.0));
        (can_be_tied && lower <= 0.0 && upper >= 0.0).then_some(Jump {
            variable,
            on,
            off,
            is_exact,
        })
    }

    /// If a node tells zero from the variable's other values: its outcome at those, and whether
    /// that is at all of them.
    fn zero_test(&mut self, variable: usize, nodes: &[Node], node: Node) -> Option<(f64, bool)> {
        let Node::Binary(op @ (Binary::Less | Binary::LessEqual | Binary::Equal), a, b) = node
        else {
            return None;
        };
        let (threshold, is_first) = match (nodes[a as usize], nodes[b as usize]) {
            (Node::Var(_), Node::Const(threshold)) => (threshold, true),
            (Node::Const(threshold), Node::Var(_)) => (threshold, false),
            _ => return None,
        };
        let at = |x: f64| if is_first { op.apply(x, threshold) } else { op.apply(threshold, x) };
        if op == Binary::Equal {
            let is_test = threshold == 0.0 || threshold == 1.0 && self.is_binary(variable);
            return is_test.then_some((at(1.0), true));
        }
        let least = match *self.problem.domain(variable) {
            _ if self.problem.lower()[variable] < 0.0 => return None,
            Domain::ZeroOr { lower, .. } if lower > 0.0 => lower,
            _ if self.problem.is_integer(variable) => 1.0,
            _ => 0.0_f64.next_up(),
        };
        let (outcome, is_sharp) = (at(f64::INFINITY), at(least) == at(f64::INFINITY));
        let is_dust = threshold <= DUST.0.min(DUST.1 * self.reach.proved(variable).1);
        (at(0.0) != outcome && (is_sharp || is_dust)).then_some((outcome, is_sharp))
    }

    /// Whether a variable's binary is 0 whenever the variable is.
    fn is_switched_exactly(&self, variable: usize) -> bool {
        self.is_binary(variable) || matches!(self.problem.domain(variable), Domain::ZeroOr { .. })
    }

    /// The binary that holds a variable at zero when it is 0.
    fn switch(&mut self, variable: usize) -> usize {
        if let Some(&switch) = self.switches.get(&variable) {
            return switch;
        }
        let name = self.problem.variable_name(variable);
        let on = match *self.problem.domain(variable) {
            Domain::ZeroOr { lower, upper } => (lower, upper),
            _ => (self.problem.lower()[variable], self.problem.upper()[variable]),
        };
        let switch = match self.is_binary(variable) {
            true => variable,
            false => {
                let switch = self.binary(format!("`{name}` is not zero"));
                self.tie(
                    &format!("`{name}` is zero or within its bounds"),
                    variable,
                    &[switch],
                    on,
                );
                switch
            }
        };
        self.switches.insert(variable, switch);
        self.steps.push(Step::Switch { variable, switch: self.place(switch), on });
        switch
    }

    /// Holds a variable at zero unless one of these binaries is 1, and then within `on`.
    pub(super) fn tie(&mut self, label: &str, variable: usize, binaries: &[usize], on: Range) {
        for (sign, end, limits) in [(-1.0, on.0, AT_LEAST_ZERO), (1.0, on.1, AT_MOST_ZERO)] {
            let end = if end.is_finite() { end } else { sign * self.reach.most((variable, sign)) };
            let terms = binaries.iter().map(|&binary| (binary, -end)).chain([(variable, 1.0)]);
            let bound = if sign > 0.0 { self.problem.upper() } else { self.problem.lower() };
            if end != 0.0 || bound[variable] != 0.0 {
                self.ties.push((label.to_owned(), Restated::Row(terms.collect(), limits)));
            }
        }
    }
}
