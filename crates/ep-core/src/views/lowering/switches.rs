//! A binary for whether a variable is zero, in place of each `if` that asks it.

use super::{AT_LEAST_ZERO, AT_MOST_ZERO, Draft, Range, Restated, Step};
use crate::formula::{Binary, Formula, Graph, Node, NodeId};
use crate::{Domain, Sense};

/// A term that is `on` of its variable where that is not zero, and `off` where it is.
struct Jump {
    variable: usize,
    on: Formula,
    off: f64,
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
            let jump = self.jump(formula, node).map(|it| (it.on.evaluate(|_| 0.0), it));
            let is_harmless = |(onset, jump): &(f64, Jump)| {
                let height = weight * (onset - jump.off);
                let eases = if height > 0.0 { limits.0.is_finite() } else { limits.1.is_finite() };
                height.is_normal() && (!eases || self.is_switched_exactly(jump.variable))
            };
            let Some((onset, Jump { variable, on, off })) = jump.filter(is_harmless) else {
                parts.push((graph.inline(&formula.part(node), Graph::variable), weight));
                continue;
            };
            parts.push((graph.inline(&on, Graph::variable), weight));
            parts.push((graph.variable(self.switch(variable)), weight * (onset - off)));
            (constant, is_changed) = (constant + weight * (off - onset), true);
        }
        let sum = graph.weighted_sum(constant, &parts);
        is_changed.then(|| graph.take_formula(sum))
    }

    fn jump(&mut self, formula: &Formula, node: NodeId) -> Option<Jump> {
        let Node::Select(test, then, otherwise) = formula.nodes()[node as usize] else {
            return None;
        };
        let (variable, holds_at_zero) = self.zero_test(formula.nodes(), test)?;
        let (off, on) = if holds_at_zero { (then, otherwise) } else { (otherwise, then) };
        let [off, on] = [off, on].map(|branch| formula.part(branch));
        let is_own = off.variables().chain(on.variables()).all(|other| other == variable);
        let (lower, upper) = self.reach.proved(variable);
        let can_be_tied = lower <= 0.0 && upper >= 0.0 && (upper - lower).is_finite();
        let must_be_tied = self.is_declared && lower <= 0.0 && upper >= 0.0;
        let jump = Jump { variable, on, off: off.evaluate(|_| 0.0) };
        (is_own && (can_be_tied || must_be_tied)).then_some(jump)
    }

    /// The variable that a test compares with zero, and whether it holds just where that is zero
    /// or just where it is not.
    fn zero_test(&self, nodes: &[Node], test: NodeId) -> Option<(usize, bool)> {
        let operands = |id: NodeId| match nodes[id as usize] {
            Node::Binary(op, a, b) => Some((op, nodes[a as usize], nodes[b as usize], a)),
            _ => None,
        };
        let (test, is_negated) = match operands(test)? {
            (Binary::Equal, Node::Binary(Binary::Equal, ..), Node::Const(0.0), inner) => {
                (inner, true)
            }
            _ => (test, false),
        };
        let (variable, holds_at_zero, is_one_sided) = match operands(test)? {
            (Binary::Equal, Node::Var(x), Node::Const(0.0), _)
            | (Binary::Equal, Node::Const(0.0), Node::Var(x), _) => (x as usize, true, false),
            (Binary::LessEqual, Node::Var(x), Node::Const(0.0), _) => (x as usize, true, true),
            (Binary::Less, Node::Const(0.0), Node::Var(x), _) => (x as usize, false, true),
            _ => return None,
        };
        let is_signed = *self.problem.lower().get(variable)? < 0.0;
        let is_plain =
            matches!(self.problem.domain(variable), Domain::Range | Domain::ZeroOr { .. });
        (is_plain && !(is_one_sided && is_signed))
            .then_some((variable, holds_at_zero != is_negated))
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
