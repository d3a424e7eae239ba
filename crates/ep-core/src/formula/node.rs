//! The operations of a formula and their exact meaning, shared by every way of evaluating one.

use std::hash::{Hash, Hasher};

/// A node's position in its formula or graph.
pub type NodeId = u32;

/// One step of a formula.
#[derive(Clone, Copy, Debug)]
pub enum Node {
    /// A number.
    Const(f64),
    /// A variable, by its index.
    Var(u32),
    /// A function of one operand.
    Unary(Unary, NodeId),
    /// A function of two operands.
    Binary(Binary, NodeId, NodeId),
    /// The second operand where the first is not zero, else the third.
    Select(NodeId, NodeId, NodeId),
}

/// Functions of one operand. `x^2` is always `Square`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "the names are the functions")]
pub enum Unary {
    Neg,
    Square,
    Sqrt,
    Abs,
    Exp,
    Log,
    Log10,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
    Floor,
    Ceil,
}

/// Functions of two operands. Comparisons give 1 or 0, and `a > b` is stored as `b < a`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "the names are the functions")]
pub enum Binary {
    Add,
    Sub,
    Mul,
    Div,
    Pow,
    Min,
    Max,
    Less,
    LessEqual,
    Equal,
}

impl Node {
    /// The nodes that this one reads.
    pub fn operands(self) -> impl Iterator<Item = NodeId> {
        let (ids, count) = match self {
            Self::Const(_) | Self::Var(_) => ([0; 3], 0),
            Self::Unary(_, a) => ([a, 0, 0], 1),
            Self::Binary(_, a, b) => ([a, b, 0], 2),
            Self::Select(a, b, c) => ([a, b, c], 3),
        };
        ids.into_iter().take(count)
    }

    /// The same operation on other operands.
    pub fn map_operands(self, mut map: impl FnMut(NodeId) -> NodeId) -> Self {
        match self {
            Self::Const(_) | Self::Var(_) => self,
            Self::Unary(op, a) => Self::Unary(op, map(a)),
            Self::Binary(op, a, b) => Self::Binary(op, map(a), map(b)),
            Self::Select(a, b, c) => Self::Select(map(a), map(b), map(c)),
        }
    }

    /// Identity by bits, so that NaN equals itself.
    fn key(self) -> (u64, u64) {
        let pair = |a: u32, b: u32| u64::from(a) << 32 | u64::from(b);
        match self {
            Self::Const(value) => (0, value.to_bits()),
            Self::Var(index) => (1, index.into()),
            Self::Unary(op, a) => (pair(op as u32, 2), a.into()),
            Self::Binary(op, a, b) => (pair(op as u32, 3), pair(a, b)),
            Self::Select(a, b, c) => (pair(a, 4), pair(b, c)),
        }
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Node {}

impl Hash for Node {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

impl Unary {
    /// The function's value; NaN outside its domain, which for a logarithm excludes zero.
    #[inline(always)]
    pub fn apply(self, a: f64) -> f64 {
        match self {
            Self::Neg => -a,
            Self::Square => a * a,
            Self::Sqrt => a.sqrt(),
            Self::Abs => a.abs(),
            Self::Exp => a.exp(),
            Self::Log | Self::Log10 if a == 0.0 => f64::NAN,
            Self::Log => a.ln(),
            Self::Log10 => a.log10(),
            Self::Sin => a.sin(),
            Self::Cos => a.cos(),
            Self::Tan => a.tan(),
            Self::Asin => a.asin(),
            Self::Acos => a.acos(),
            Self::Atan => a.atan(),
            Self::Sinh => a.sinh(),
            Self::Cosh => a.cosh(),
            Self::Tanh => a.tanh(),
            Self::Asinh => a.asinh(),
            Self::Acosh => a.acosh(),
            Self::Atanh => a.atanh(),
            Self::Floor => a.floor(),
            Self::Ceil => a.ceil(),
        }
    }
}

impl Binary {
    /// The function's value; NaN if an operand is NaN, and for a division by zero.
    #[inline(always)]
    pub fn apply(self, a: f64, b: f64) -> f64 {
        let defined = |value: f64| if a.is_nan() | b.is_nan() { f64::NAN } else { value };
        let truth = |holds: bool| defined(if holds { 1.0 } else { 0.0 });
        match self {
            Self::Add => a + b,
            Self::Sub => a - b,
            Self::Mul => a * b,
            Self::Div if b == 0.0 => f64::NAN,
            Self::Div => a / b,
            Self::Pow => match small_exponent(b) {
                Some(exponent) => whole_power([a], exponent)[0],
                None if a == 0.0 && b < 0.0 => f64::NAN,
                None => defined(a.powf(b)),
            },
            Self::Min => defined(if b < a { b } else { a }),
            Self::Max => defined(if b > a { b } else { a }),
            Self::Less => truth(a < b),
            Self::LessEqual => truth(a <= b),
            Self::Equal => truth(a == b),
        }
    }
}

/// The branch not taken may be undefined; an undefined test makes the whole undefined.
#[inline(always)]
pub(super) fn select(test: f64, then: f64, otherwise: f64) -> f64 {
    let taken = if test == 0.0 { otherwise } else { then };
    if test.is_nan() { f64::NAN } else { taken }
}

/// The exponent, if multiplying is faster than `powf`.
#[inline(always)]
pub(super) fn small_exponent(exponent: f64) -> Option<u32> {
    let whole = exponent as u32;
    (f64::from(whole) == exponent && (1..=16).contains(&whole)).then_some(whole)
}

#[inline(always)]
pub(super) fn whole_power<const N: usize>(base: [f64; N], exponent: u32) -> [f64; N] {
    let mut power = base;
    for bit in (0..exponent.ilog2()).rev() {
        let odd = exponent >> bit & 1 == 1;
        for (power, base) in power.iter_mut().zip(base) {
            *power = *power * *power * if odd { base } else { 1.0 };
        }
    }
    power
}
