//! Several formulas compiled together into register code that runs on blocks of points.
//!
//! A program gives, bit for bit, what [`Formula::evaluate`] gives, with any instruction set.

mod execute;

pub(crate) use execute::Registers;

use super::node::small_exponent;
use super::{Binary, Formula, Graph, Node, NodeId, Unary};

type Register = u32;

#[derive(Clone, Copy, Debug)]
enum Op {
    Unary(Unary),
    Binary(Binary),
    WholePower(u8),
    Select,
    /// `c + a*b`, rounded twice like the two steps that it replaces.
    AddProduct,
    /// `c - a*b`, likewise.
    SubProduct,
}

#[derive(Clone, Copy, Debug)]
struct Instruction {
    op: Op,
    result: Register,
    operands: [Register; 3],
}

#[derive(Debug, Default)]
pub(crate) struct Program {
    constants: Vec<(Register, f64)>,
    /// Where each variable that is used goes, by rising variable.
    inputs: Vec<(usize, Register)>,
    instructions: Vec<Instruction>,
    results: Vec<Register>,
    registers: Register,
}

impl Program {
    /// Compiles the formulas, computing each part that they share once.
    pub(crate) fn new<'a>(formulas: impl IntoIterator<Item = &'a Formula>) -> Self {
        let mut graph = Graph::default();
        let roots: Vec<NodeId> =
            formulas.into_iter().map(|formula| graph.inline(formula, Graph::variable)).collect();
        let nodes = graph.nodes();
        let mut uses = vec![0u32; nodes.len()];
        for id in nodes.iter().flat_map(|node| node.operands()).chain(roots.iter().copied()) {
            uses[id as usize] += 1;
        }
        let steps = choose_steps(nodes, &uses);

        let mut program = Self::default();
        let mut register_of = vec![0; nodes.len()];
        let mut free = Vec::new();
        for (id, &node) in nodes.iter().enumerate() {
            match node {
                Node::Const(value) => program.constants.push((program.registers, value)),
                Node::Var(index) => program.inputs.push((index as usize, program.registers)),
                _ => continue,
            }
            register_of[id] = program.fresh_register();
        }
        for (id, step) in steps.iter().enumerate() {
            let Some(Step { op, operands, arity }) = *step else { continue };
            for &operand in &operands[..arity] {
                let operand = operand as usize;
                uses[operand] -= 1;
                if uses[operand] == 0 && steps[operand].is_some() {
                    free.push(register_of[operand]);
                }
            }
            let result = free.pop().unwrap_or_else(|| program.fresh_register());
            let operands = operands.map(|operand| register_of[operand as usize]);
            program.instructions.push(Instruction { op, result, operands });
            register_of[id] = result;
        }
        program.inputs.sort_unstable();
        program.results = roots.iter().map(|&root| register_of[root as usize]).collect();
        program
    }

    fn fresh_register(&mut self) -> Register {
        self.registers += 1;
        self.registers - 1
    }
}

#[derive(Clone, Copy)]
struct Step {
    op: Op,
    operands: [NodeId; 3],
    arity: usize,
}

/// The step that computes each node; none for a leaf, or for a product merged into its one user.
fn choose_steps(nodes: &[Node], uses: &[u32]) -> Vec<Option<Step>> {
    let mut steps: Vec<Option<Step>> = Vec::with_capacity(nodes.len());
    for &node in nodes {
        let mut merge = |op, product: NodeId, c| {
            let (a, b) = match nodes[product as usize] {
                Node::Binary(Binary::Mul, a, b) if uses[product as usize] == 1 => (a, b),
                _ => return None,
            };
            steps[product as usize] = None;
            Some(Step { op, operands: [a, b, c], arity: 3 })
        };
        let special = match node {
            Node::Binary(Binary::Add, a, b) => {
                merge(Op::AddProduct, b, a).or_else(|| merge(Op::AddProduct, a, b))
            }
            Node::Binary(Binary::Sub, a, b) => merge(Op::SubProduct, b, a),
            Node::Binary(Binary::Pow, a, b) => match nodes[b as usize] {
                Node::Const(exponent) => small_exponent(exponent).map(|exponent| Step {
                    op: Op::WholePower(exponent as u8),
                    operands: [a; 3],
                    arity: 1,
                }),
                _ => None,
            },
            _ => None,
        };
        steps.push(special.or(match node {
            Node::Const(_) | Node::Var(_) => None,
            Node::Unary(op, a) => Some(Step { op: Op::Unary(op), operands: [a; 3], arity: 1 }),
            Node::Binary(op, a, b) => {
                Some(Step { op: Op::Binary(op), operands: [a, b, b], arity: 2 })
            }
            Node::Select(a, b, c) => Some(Step { op: Op::Select, operands: [a, b, c], arity: 3 }),
        }));
    }
    steps
}
