//! Runs a program, with the widest vector instructions that the processor has.

use std::array::from_fn;

use multiversion::multiversion;

use super::{Instruction, Op, Program};
use crate::formula::node::{select, whole_power};
use crate::formula::{Binary, Unary};

const BLOCK: usize = 16;
/// Fewer points than this are faster one at a time than in a padded block.
const WORTH_A_BLOCK: usize = 3;

/// One register: a value for each point of a block, on a cache line's boundary.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
struct Wide([f64; BLOCK]);

trait Lanes<const N: usize> {
    fn lanes(&mut self) -> &mut [f64; N];
}

impl Lanes<BLOCK> for Wide {
    #[inline(always)]
    fn lanes(&mut self) -> &mut [f64; BLOCK] {
        &mut self.0
    }
}

impl Lanes<1> for f64 {
    #[inline(always)]
    fn lanes(&mut self) -> &mut [f64; 1] {
        std::array::from_mut(self)
    }
}

/// Working memory for one program, with its constants in place.
#[derive(Debug)]
pub(crate) struct Registers {
    single: Vec<f64>,
    wide: Vec<Wide>,
}

impl Registers {
    pub(crate) fn new(program: &Program) -> Self {
        let mut single = vec![0.0; program.registers as usize];
        for &(register, value) in &program.constants {
            single[register as usize] = value;
        }
        Self { wide: single.iter().map(|&value| Wide([value; BLOCK])).collect(), single }
    }
}

/// The rows that one call reads and writes, one for each point.
struct Rows<'a> {
    points: &'a [f64],
    width: usize,
    extras: &'a [f64],
    extra_width: usize,
    first: &'a mut [f64],
    others: &'a mut [f64],
}

impl Program {
    /// Evaluates at `first.len()` points, whose variables are a row of `points` followed by a row
    /// of `extras`. The first formula's values go to `first`, and the others' in rows to `others`.
    pub(crate) fn run(
        &self,
        registers: &mut Registers,
        (points, width): (&[f64], usize),
        (extras, extra_width): (&[f64], usize),
        first: &mut [f64],
        others: &mut [f64],
    ) {
        let count = first.len();
        let in_blocks = if count % BLOCK < WORTH_A_BLOCK { count - count % BLOCK } else { count };
        let mut rows = Rows { points, width, extras, extra_width, first, others };
        if in_blocks > 0 {
            run_blocks(self, &mut registers.wide, &mut rows, in_blocks);
        }
        for point in in_blocks..count {
            run_block(self, &mut registers.single, &mut rows, point, 1);
        }
    }
}

#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq", "x86_64+avx2"))]
fn run_blocks(program: &Program, registers: &mut [Wide], rows: &mut Rows<'_>, count: usize) {
    for start in (0..count).step_by(BLOCK) {
        run_block(program, registers, rows, start, BLOCK.min(count - start));
    }
}

#[inline(always)]
fn run_block<const N: usize>(
    program: &Program,
    registers: &mut [impl Lanes<N>],
    rows: &mut Rows<'_>,
    start: usize,
    count: usize,
) {
    let own = program.inputs.partition_point(|&(variable, _)| variable < rows.width);
    let (own, extra) = program.inputs.split_at(own);
    load(registers, own, 0, &rows.points[start * rows.width..], rows.width, count);
    if !extra.is_empty() {
        let extras = &rows.extras[start * rows.extra_width..];
        load(registers, extra, rows.width, extras, rows.extra_width, count);
    }
    for instruction in &program.instructions {
        execute(instruction, registers);
    }
    let Some((&first, others)) = program.results.split_first() else { return };
    rows.first[start..start + count].copy_from_slice(&registers[first as usize].lanes()[..count]);
    for (column, &register) in others.iter().enumerate() {
        for (lane, &value) in registers[register as usize].lanes()[..count].iter().enumerate() {
            rows.others[(start + lane) * others.len() + column] = value;
        }
    }
}

/// Turns rows into registers. A short block repeats its last point.
#[inline(always)]
fn load<const N: usize>(
    registers: &mut [impl Lanes<N>],
    inputs: &[(usize, u32)],
    first_variable: usize,
    table: &[f64],
    width: usize,
    count: usize,
) {
    let rows: [&[f64]; N] = from_fn(|lane| &table[lane.min(count - 1) * width..][..width]);
    for &(variable, register) in inputs {
        let column = variable - first_variable;
        if column < width {
            *registers[register as usize].lanes() = from_fn(|lane| rows[lane][column]);
        }
    }
}

#[inline(always)]
fn execute<const N: usize>(instruction: &Instruction, registers: &mut [impl Lanes<N>]) {
    let [a, b, c] = instruction.operands;
    // Each arm names its operation as a constant, so that it compiles to straight vector code. It
    // also reads its own operands, or the last two arms would have them all pass through the stack.
    macro_rules! each {
        (|$lane:ident $(, $operand:ident)*| $value:expr) => {{
            $(let $operand = *registers[$operand as usize].lanes();)*
            let result = registers[instruction.result as usize].lanes();
            for $lane in 0..N {
                result[$lane] = $value;
            }
        }};
    }
    match instruction.op {
        Op::AddProduct => each!(|i, a, b, c| c[i] + a[i] * b[i]),
        Op::SubProduct => each!(|i, a, b, c| c[i] - a[i] * b[i]),
        Op::Select => each!(|i, a, b, c| select(a[i], b[i], c[i])),
        Op::Unary(Unary::Neg) => each!(|i, a| Unary::Neg.apply(a[i])),
        Op::Unary(Unary::Square) => each!(|i, a| Unary::Square.apply(a[i])),
        Op::Unary(Unary::Sqrt) => each!(|i, a| Unary::Sqrt.apply(a[i])),
        Op::Unary(Unary::Abs) => each!(|i, a| Unary::Abs.apply(a[i])),
        Op::Unary(Unary::Floor) => each!(|i, a| Unary::Floor.apply(a[i])),
        Op::Unary(Unary::Ceil) => each!(|i, a| Unary::Ceil.apply(a[i])),
        Op::Binary(Binary::Add) => each!(|i, a, b| Binary::Add.apply(a[i], b[i])),
        Op::Binary(Binary::Sub) => each!(|i, a, b| Binary::Sub.apply(a[i], b[i])),
        Op::Binary(Binary::Mul) => each!(|i, a, b| Binary::Mul.apply(a[i], b[i])),
        Op::Binary(Binary::Div) => each!(|i, a, b| Binary::Div.apply(a[i], b[i])),
        Op::Binary(Binary::Min) => each!(|i, a, b| Binary::Min.apply(a[i], b[i])),
        Op::Binary(Binary::Max) => each!(|i, a, b| Binary::Max.apply(a[i], b[i])),
        Op::Binary(Binary::Less) => each!(|i, a, b| Binary::Less.apply(a[i], b[i])),
        Op::Binary(Binary::LessEqual) => each!(|i, a, b| Binary::LessEqual.apply(a[i], b[i])),
        Op::WholePower(exponent) => {
            let a = *registers[a as usize].lanes();
            *registers[instruction.result as usize].lanes() = whole_power(a, exponent.into());
        }
        Op::Unary(op) => {
            let a = *registers[a as usize].lanes();
            let result = registers[instruction.result as usize].lanes();
            where_changed(result, &a, &a, |a, _| op.apply(a));
        }
        Op::Binary(op) => {
            let (a, b) = (*registers[a as usize].lanes(), *registers[b as usize].lanes());
            let result = registers[instruction.result as usize].lanes();
            where_changed(result, &a, &b, |a, b| op.apply(a, b));
        }
    }
}

/// Calls a costly function only where its operands differ from the previous point's. In a batch of
/// finite differences or one-gene mutants, that updates a separable objective term by term.
#[inline(never)]
fn where_changed(result: &mut [f64], a: &[f64], b: &[f64], function: impl Fn(f64, f64) -> f64) {
    let mut previous = None;
    let mut value = 0.0;
    for (result, (&a, &b)) in result.iter_mut().zip(a.iter().zip(b)) {
        let operands = Some((a.to_bits(), b.to_bits()));
        if operands != previous {
            (previous, value) = (operands, function(a, b));
        }
        *result = value;
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::formula::{Scope, Symbol, parse_formula};

    fn texts() -> impl Strategy<Value = String> {
        let leaves = prop::sample::select(vec!["x", "y", "z", "0", "1", "2", "3", "0.7"]);
        leaves.prop_map(String::from).prop_recursive(5, 40, 3, |inner| {
            let forms = prop::sample::select(vec![
                "(A+B)",
                "(A-B)",
                "(A*B)",
                "(A/B)",
                "(A^B)",
                "(A^5)",
                "(A+B*C)",
                "(A-B*C)",
                "(-A)",
                "(A*B+A*B)",
                "sqrt(A)",
                "log(A)",
                "sin(A)",
                "abs(A)",
                "floor(A)",
                "ceil(A)",
                "min(A,B)",
                "max(A,B,C)",
                "if(A<B,C,A)",
                "if(A>=B,B,C)",
                "if(A=B,1,C)",
            ]);
            (forms, inner.clone(), inner.clone(), inner)
                .prop_map(|(form, a, b, c)| form.replace('A', &a).replace('B', &b).replace('C', &c))
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn every_path_gives_the_bits_of_plain_evaluation(
            texts in [texts(), texts()],
            points in prop::collection::vec([-2i8..9, -2i8..9, -2i8..9], 1..40),
        ) {
            let scope: Scope<'_> = ["x", "y", "z"].into_iter().zip((0..).map(Symbol::Variable)).collect();
            let formulas = texts.map(|text| parse_formula(&text, &scope).unwrap());
            let program = Program::new(&formulas);
            let flat: Vec<f64> = points.iter().flatten().map(|&v| f64::from(v) / 3.0).collect();
            let count = points.len();
            let mut registers = Registers::new(&program);
            let [mut first, mut others, mut portable, mut spare] = [(); 4].map(|()| vec![0.0; count]);
            program.run(&mut registers, (&flat, 3), (&[], 0), &mut first, &mut others);
            let mut rows = Rows {
                points: &flat, width: 3, extras: &[], extra_width: 0, first: &mut portable, others: &mut spare,
            };
            for start in (0..count).step_by(BLOCK) {
                run_block(&program, &mut registers.wide, &mut rows, start, BLOCK.min(count - start));
            }
            for (i, point) in flat.chunks(3).enumerate() {
                for (formula, value) in [(0, first[i]), (0, portable[i]), (1, others[i])] {
                    let plain = formulas[formula].evaluate(|variable| point[variable]);
                    prop_assert!(plain.to_bits() == value.to_bits() || plain.is_nan() && value.is_nan());
                }
            }
        }
    }
}
