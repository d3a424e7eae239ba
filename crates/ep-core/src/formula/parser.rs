//! Operator-precedence parsing with explicit stacks, so that depth costs no call stack.

use rustc_hash::FxHashMap;

use super::lexer::{Lexer, Token};
use super::{Binary, Formula, Graph, Node, NodeId, Unary};
use crate::text::{abridged, count, suggestion};

const DEEPEST_NESTING: usize = 10_000;

const FUNCTIONS: [(&str, Function); 22] = [
    ("sqrt", Function::Unary(Unary::Sqrt)),
    ("abs", Function::Unary(Unary::Abs)),
    ("exp", Function::Unary(Unary::Exp)),
    ("log", Function::Unary(Unary::Log)),
    ("log10", Function::Unary(Unary::Log10)),
    ("sin", Function::Unary(Unary::Sin)),
    ("cos", Function::Unary(Unary::Cos)),
    ("tan", Function::Unary(Unary::Tan)),
    ("asin", Function::Unary(Unary::Asin)),
    ("acos", Function::Unary(Unary::Acos)),
    ("atan", Function::Unary(Unary::Atan)),
    ("sinh", Function::Unary(Unary::Sinh)),
    ("cosh", Function::Unary(Unary::Cosh)),
    ("tanh", Function::Unary(Unary::Tanh)),
    ("asinh", Function::Unary(Unary::Asinh)),
    ("acosh", Function::Unary(Unary::Acosh)),
    ("atanh", Function::Unary(Unary::Atanh)),
    ("floor", Function::Unary(Unary::Floor)),
    ("ceil", Function::Unary(Unary::Ceil)),
    ("min", Function::Fold(Binary::Min)),
    ("max", Function::Fold(Binary::Max)),
    ("if", Function::If),
];

/// What a name stands for.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Symbol {
    Variable(usize),
    Constant(f64),
}

pub(crate) type Scope<'a> = FxHashMap<&'a str, Symbol>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    AtMost,
    AtLeast,
    Equal,
    Below,
    Above,
}

#[derive(Clone, Copy)]
enum Function {
    Unary(Unary),
    Fold(Binary),
    If,
}

/// Something that still waits for an operand or for its closing parenthesis.
#[derive(Clone, Copy)]
enum Pending {
    Negate,
    Operator(Binary),
    Compare(Relation),
    Group { opened_at: usize },
    Call { opened_at: usize, function: Function, arguments: usize, compared: bool },
}

impl Pending {
    fn precedence(self) -> u8 {
        match self {
            Self::Group { .. } | Self::Call { .. } => 0,
            Self::Compare(_) => 1,
            Self::Operator(Binary::Add | Binary::Sub) => 2,
            Self::Operator(Binary::Pow) => 5,
            Self::Operator(_) => 3,
            Self::Negate => 4,
        }
    }
}

/// Parses a formula. The error gives the cause, the character and the text around it.
pub(crate) fn parse_formula(text: &str, scope: &Scope<'_>) -> Result<Formula, String> {
    let mut parser = Parser::new(text, scope);
    match parser.side()? {
        (formula, None) => Ok(formula),
        (_, Some(_)) => Err(parser.fault("a comparison belongs in a constraint or in `if(…)`")),
    }
}

/// Parses two or three formulas joined by one relation, which is never a strict one.
pub(crate) fn parse_constraint(
    text: &str,
    scope: &Scope<'_>,
) -> Result<(Vec<Formula>, Relation), String> {
    let mut parser = Parser::new(text, scope);
    let mut sides = Vec::new();
    let mut joined_by = None;
    loop {
        let (side, next) = parser.side()?;
        sides.push(side);
        let cause = match (joined_by, next) {
            (Some(relation), None) => return Ok((sides, relation)),
            (None, None) => "a constraint needs `<=`, `>=` or `=`",
            (_, Some(Relation::Below | Relation::Above)) => {
                "a strict inequality has no best point; write `<=` or `>=`"
            }
            (Some(_), Some(_)) if next != joined_by || sides.len() > 2 => {
                "a range reads `low <= formula <= high`"
            }
            (_, Some(_)) => {
                joined_by = next;
                continue;
            }
        };
        return Err(parser.fault(cause));
    }
}

struct Parser<'a> {
    text: &'a str,
    scope: &'a Scope<'a>,
    lexer: Lexer<'a>,
    graph: Graph,
    operands: Vec<NodeId>,
    pending: Vec<Pending>,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, scope: &'a Scope<'a>) -> Self {
        let lexer = Lexer::new(text);
        Self { text, scope, lexer, graph: Graph::default(), operands: vec![], pending: vec![] }
    }

    /// Reads up to the end, or to a relation outside all parentheses.
    fn side(&mut self) -> Result<(Formula, Option<Relation>), String> {
        loop {
            self.operand()?;
            let mut token = self.token()?;
            while token == Token::Close {
                self.close()?;
                token = self.token()?;
            }
            if let Token::Operator(op) = token {
                // `^` groups to the right, the others to the left.
                self.reduce(Pending::Operator(op).precedence() + u8::from(op == Binary::Pow));
                self.push(Pending::Operator(op))?;
                continue;
            }
            self.reduce(1);
            match (token, self.pending.last_mut()) {
                (Token::End, None) => return Ok((self.finish(), None)),
                (Token::Relation(relation), None) => return Ok((self.finish(), Some(relation))),
                (
                    Token::Relation(relation),
                    Some(Pending::Call {
                        function: Function::If,
                        arguments: 1,
                        compared: compared @ false,
                        ..
                    }),
                ) => {
                    *compared = true;
                    self.push(Pending::Compare(relation))?;
                }
                (Token::Comma, Some(Pending::Call { arguments, .. })) => *arguments += 1,
                _ => return Err(self.misplaced(token)),
            }
        }
    }

    fn misplaced(&self, token: Token<'_>) -> String {
        match (token, self.pending.last()) {
            (
                Token::End,
                Some(&(Pending::Group { opened_at } | Pending::Call { opened_at, .. })),
            ) => self.fault_at(opened_at, "this `(` is never closed", ""),
            (Token::Relation(_), _) => {
                self.fault("inside parentheses, one comparison may start an `if(…)` and no more")
            }
            (Token::Comma, _) => {
                self.fault("a comma only separates arguments; write decimals with a point")
            }
            _ => {
                let found = abridged(self.lexer.spelling(), 30);
                let cause = format!("an operator is missing before `{found}`");
                self.fault_at(self.lexer.position(), &cause, "; write a product as `2*x`")
            }
        }
    }

    /// Reads signs and opening parentheses, up to and including a number or a name.
    fn operand(&mut self) -> Result<(), String> {
        let node = loop {
            let token = self.token()?;
            let opened_at = self.lexer.position();
            match token {
                Token::Number(value) => break Node::Const(value),
                Token::Name(name) => break self.resolve(name)?,
                Token::Operator(Binary::Add) => {}
                Token::Operator(Binary::Sub) => self.push(Pending::Negate)?,
                Token::Open => self.push(Pending::Group { opened_at })?,
                Token::Call(name) => {
                    let function = self.function(name)?;
                    self.push(Pending::Call { opened_at, function, arguments: 1, compared: false })?
                }
                Token::End if self.text.trim().is_empty() => {
                    return Err("the formula is empty".to_owned());
                }
                Token::End => return Err(self.fault("the formula ends too soon")),
                _ => {
                    let found = self.lexer.spelling();
                    return Err(self.fault(&format!("expected a number or a name, not `{found}`")));
                }
            }
        };
        self.operands.push(self.graph.add(node));
        Ok(())
    }

    fn resolve(&self, name: &str) -> Result<Node, String> {
        match self.scope.get(name) {
            Some(&Symbol::Variable(index)) => Ok(Node::Var(index as u32)),
            Some(&Symbol::Constant(value)) => Ok(Node::Const(value)),
            None if name == "pi" => Ok(Node::Const(std::f64::consts::PI)),
            None => {
                let mut known: Vec<&str> = self.scope.keys().copied().collect();
                known.sort_unstable();
                let cause = format!("unknown name `{}`", abridged(name, 40));
                Err(self.fault_at(self.lexer.position(), &cause, &suggestion(name, known)))
            }
        }
    }

    fn function(&self, name: &str) -> Result<Function, String> {
        if let Some(&(_, function)) = FUNCTIONS.iter().find(|(known, _)| *known == name) {
            return Ok(function);
        }
        let hint = match name {
            "ln" => "; the natural logarithm is `log`".to_owned(),
            "pow" => "; write a power as `a^b`".to_owned(),
            _ if self.scope.contains_key(name) => format!("; write a product as `{name}*(…)`"),
            _ => suggestion(name, FUNCTIONS.iter().map(|&(known, _)| known)),
        };
        let cause = format!("unknown function `{}`", abridged(name, 40));
        Err(self.fault_at(self.lexer.position(), &cause, &hint))
    }

    fn close(&mut self) -> Result<(), String> {
        self.reduce(1);
        let (opened_at, function, arguments, compared) = match self.pending.pop() {
            Some(Pending::Group { .. }) => return Ok(()),
            Some(Pending::Call { opened_at, function, arguments, compared }) => {
                (opened_at, function, arguments, compared)
            }
            _ => return Err(self.fault("this `)` closes nothing")),
        };
        let first = self.operands.len() - arguments;
        let graph = &mut self.graph;
        let value = match (function, &self.operands[first..]) {
            (Function::Unary(op), &[a]) => Ok(graph.unary(op, a)),
            (Function::Unary(_), _) => Err("this function takes one argument"),
            (Function::Fold(op), &[a, ref rest @ ..]) if !rest.is_empty() => {
                Ok(rest.iter().fold(a, |a, &b| graph.binary(op, a, b)))
            }
            (Function::Fold(_), _) => Err("this function takes two arguments or more"),
            (Function::If, &[test, a, b]) if compared => Ok(graph.add(Node::Select(test, a, b))),
            (Function::If, _) => Err("`if` reads `if(a < b, then, else)`"),
        };
        let value = value.map_err(|cause| self.fault_at(opened_at, cause, ""))?;
        self.operands.truncate(first);
        self.operands.push(value);
        Ok(())
    }

    /// Applies the waiting operators that bind at least this tightly.
    fn reduce(&mut self, precedence: u8) {
        while let Some(pending) = self.pending.pop_if(|top| top.precedence() >= precedence) {
            let b = self.pop();
            let node = match pending {
                Pending::Operator(op) => Node::Binary(op, self.pop(), b),
                Pending::Compare(Relation::Below) => Node::Binary(Binary::Less, self.pop(), b),
                Pending::Compare(Relation::Above) => Node::Binary(Binary::Less, b, self.pop()),
                Pending::Compare(Relation::Equal) => Node::Binary(Binary::Equal, self.pop(), b),
                Pending::Compare(Relation::AtMost) => {
                    Node::Binary(Binary::LessEqual, self.pop(), b)
                }
                Pending::Compare(Relation::AtLeast) => {
                    Node::Binary(Binary::LessEqual, b, self.pop())
                }
                _ => Node::Unary(Unary::Neg, b),
            };
            self.operands.push(self.graph.add(node));
        }
    }

    fn pop(&mut self) -> NodeId {
        self.operands.pop().expect("an operand is read after every operator")
    }

    fn push(&mut self, pending: Pending) -> Result<(), String> {
        if self.pending.len() >= DEEPEST_NESTING {
            let limit = count(DEEPEST_NESTING as u64);
            return Err(self.fault(&format!("the formula is nested more than {limit} deep")));
        }
        self.pending.push(pending);
        Ok(())
    }

    fn finish(&mut self) -> Formula {
        let root = self.pop();
        self.graph.take_formula(root)
    }

    fn token(&mut self) -> Result<Token<'a>, String> {
        self.lexer.next().map_err(|cause| self.fault(&cause))
    }

    fn fault(&self, cause: &str) -> String {
        self.fault_at(self.lexer.position(), cause, "")
    }

    fn fault_at(&self, byte: usize, cause: &str, hint: &str) -> String {
        const AROUND: usize = 24;
        let before = self.text[..byte].chars().count();
        let skipped = before.saturating_sub(AROUND);
        let mut characters = self.text.chars().skip(skipped);
        let excerpt: String = characters.by_ref().take(2 * AROUND).collect();
        let head = if skipped > 0 { "…" } else { "" };
        let tail = if characters.next().is_some() { "…" } else { "" };
        format!("{cause} (character {} of `{head}{excerpt}{tail}`){hint}", before + 1)
    }
}
