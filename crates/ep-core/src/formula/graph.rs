//! Builds formulas, folding constants and sharing equal parts as it goes.

use rustc_hash::FxHashMap;

use super::{Binary, Formula, Node, NodeId, Unary};

/// A store of nodes from which any number of formulas can be cut.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    nodes: Vec<Node>,
    known: FxHashMap<Node, NodeId>,
}

impl Graph {
    /// Every node so far.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// A number.
    pub fn constant(&mut self, value: f64) -> NodeId {
        self.add(Node::Const(value))
    }

    /// A variable.
    pub fn variable(&mut self, index: usize) -> NodeId {
        self.add(Node::Var(index as u32))
    }

    /// A function of one operand.
    pub fn unary(&mut self, op: Unary, a: NodeId) -> NodeId {
        self.add(Node::Unary(op, a))
    }

    /// A function of two operands.
    pub fn binary(&mut self, op: Binary, a: NodeId, b: NodeId) -> NodeId {
        self.add(Node::Binary(op, a, b))
    }

    /// `constant + Σ weight·node`.
    pub fn weighted_sum(&mut self, constant: f64, parts: &[(NodeId, f64)]) -> NodeId {
        let constant = self.constant(constant);
        parts.iter().fold(constant, |sum, &(part, weight)| {
            let weight = self.constant(weight);
            let term = self.binary(Binary::Mul, weight, part);
            self.binary(Binary::Add, sum, term)
        })
    }

    /// How many of these nodes are not zero.
    pub(crate) fn count_nonzero(&mut self, operands: &[NodeId]) -> NodeId {
        let (zero, one) = (self.constant(0.0), self.constant(1.0));
        operands.iter().fold(zero, |count, &operand| {
            let is_zero = self.binary(Binary::Equal, operand, zero);
            let counted = self.add(Node::Select(is_zero, zero, one));
            self.binary(Binary::Add, count, counted)
        })
    }

    /// The entry whose place, from 0, is `index` rounded down. There must be at least one.
    pub(crate) fn look_up(&mut self, index: NodeId, mut entries: Vec<NodeId>) -> NodeId {
        let mut span = 1;
        while entries.len() > 1 {
            let merge = |(pair, place): (&[NodeId], usize)| {
                let &[low, high] = pair else { return pair[0] };
                let border = self.constant(((2 * place + 1) * span) as f64);
                let is_low = self.binary(Binary::Less, index, border);
                self.add(Node::Select(is_low, low, high))
            };
            entries = entries.chunks(2).zip(0..).map(merge).collect();
            span *= 2;
        }
        entries[0]
    }

    /// Adds a node whose operands are in this graph, or finds a simpler or existing equal.
    pub fn add(&mut self, node: Node) -> NodeId {
        let node = self.simplified(node);
        *self.known.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            (self.nodes.len() - 1) as NodeId
        })
    }

    /// Copies a formula in, with `substitute(graph, i)` in place of variable `i`.
    pub fn inline(
        &mut self,
        formula: &Formula,
        mut substitute: impl FnMut(&mut Self, usize) -> NodeId,
    ) -> NodeId {
        let mut ids: Vec<NodeId> = Vec::with_capacity(formula.nodes.len());
        for &node in &formula.nodes {
            let id = match node {
                Node::Var(index) => substitute(self, index as usize),
                _ => self.add(node.map_operands(|id| ids[id as usize])),
            };
            ids.push(id);
        }
        ids[ids.len() - 1]
    }

    /// The formula whose value is `root`, in time that depends on its size alone.
    pub fn formula(&self, root: NodeId) -> Formula {
        Formula::cut(&self.nodes, root)
    }

    /// The formula whose value is `root`, in time that depends on the whole graph: faster than
    /// [`formula`](Self::formula) when it is most of the graph. The graph is left empty.
    pub fn take_formula(&mut self, root: NodeId) -> Formula {
        const UNUSED: NodeId = NodeId::MAX;
        let mut positions = vec![UNUSED; root as usize + 1];
        positions[root as usize] = 0;
        for id in (0..=root as usize).rev() {
            if positions[id] != UNUSED {
                self.nodes[id].operands().for_each(|operand| positions[operand as usize] = 0);
            }
        }
        let mut nodes = Vec::with_capacity(positions.len());
        for id in 0..=root as usize {
            if positions[id] != UNUSED {
                positions[id] = nodes.len() as NodeId;
                nodes.push(self.nodes[id].map_operands(|operand| positions[operand as usize]));
            }
        }
        *self = Self::default();
        Formula { nodes }
    }

    fn simplified(&self, node: Node) -> Node {
        let at = |id: NodeId| self.nodes[id as usize];
        match node {
            Node::Const(_) | Node::Var(_) => node,
            Node::Unary(op, a) => match at(a) {
                Node::Const(a) => Node::Const(op.apply(a)),
                _ => node,
            },
            Node::Binary(op, a, b) => match (op, at(a), at(b)) {
                (_, Node::Const(a), Node::Const(b)) => Node::Const(op.apply(a, b)),
                (Binary::Add | Binary::Sub, same, Node::Const(0.0))
                | (Binary::Add, Node::Const(0.0), same)
                | (Binary::Mul | Binary::Div | Binary::Pow, same, Node::Const(1.0))
                | (Binary::Mul, Node::Const(1.0), same) => same,
                // Only a bare variable is sure to be defined.
                (Binary::Mul, Node::Const(0.0), Node::Var(_))
                | (Binary::Mul, Node::Var(_), Node::Const(0.0)) => Node::Const(0.0),
                (Binary::Pow, Node::Var(_), Node::Const(0.0)) => Node::Const(1.0),
                (Binary::Pow, _, Node::Const(2.0)) => Node::Unary(Unary::Square, a),
                (Binary::Mul, ..) if a == b => Node::Unary(Unary::Square, a),
                _ => node,
            },
            Node::Select(test, then, otherwise) => match at(test) {
                Node::Const(0.0) => at(otherwise),
                Node::Const(test) if !test.is_nan() => at(then),
                _ => node,
            },
        }
    }
}

impl Formula {
    /// The part of this formula whose value is node `root`.
    pub fn part(&self, root: NodeId) -> Self {
        Self::cut(&self.nodes, root)
    }

    fn cut(nodes: &[Node], root: NodeId) -> Self {
        let mut positions = FxHashMap::from_iter([(root, 0)]);
        let mut reached = vec![root];
        let mut next = 0;
        while let Some(&id) = reached.get(next) {
            let operands = nodes[id as usize].operands();
            reached.extend(operands.filter(|&operand| positions.insert(operand, 0).is_none()));
            next += 1;
        }
        reached.sort_unstable();
        positions.extend(reached.iter().copied().zip(0..));
        let renumber = |&id: &NodeId| nodes[id as usize].map_operands(|id| positions[&id]);
        Self { nodes: reached.iter().map(renumber).collect() }
    }
}
