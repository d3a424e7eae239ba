//! Finds the variables that are stated in too large a unit, and the constraints whose size is too small.
//!
//! Where bounds do not show a variable's size, a search expects it to be 1 or more. One that has a
//! huge coefficient wherever it stands, as `x` in `1e7*x = y`, is far smaller.

use super::substitution::only_linear;
use crate::Problem;
use crate::problem::Model;

/// A unit is changed only if it shrinks to this or less.
const LARGEST_UNIT: f64 = 1.0 / 256.0;
/// A smaller one could make a bound overflow.
const SMALLEST_UNIT: f64 = 1e-30;
/// A constraint's size is at least this share of its largest term, or of 1 if that is less.
const LEAST_SIZE: f64 = 1e-6;

/// For each variable, 1 or a smaller power of two, so that a change of unit is exact.
pub(super) fn units(problem: &Problem, model: &Model) -> Vec<f64> {
    // The largest value at which it weighs as much as the other terms of some constraint.
    let mut sizes = vec![0.0_f64; problem.dimension()];
    model.rows.iter().for_each(|row| note_terms(&mut sizes, &row.terms, 0.0));
    for body in model.nonlinear.iter().filter_map(|&index| model.constraints[index].body()) {
        let linear = only_linear(body).linear;
        note_terms(&mut sizes, &linear, 1.0);
        let is_inside =
            |variable: &usize| linear.binary_search_by_key(variable, |it| it.0).is_err();
        body.variables().filter(is_inside).for_each(|variable| sizes[variable] = 1.0);
    }
    let unit = |(variable, size): (usize, f64)| {
        let (lower, upper) = (problem.lower()[variable], problem.upper()[variable]);
        let may_be_small = (upper - lower).is_infinite() && lower <= size && upper >= -size;
        let is_small = (SMALLEST_UNIT..=LARGEST_UNIT).contains(&size) && may_be_small;
        if is_small && !model.integer[variable] { size.log2().floor().exp2() } else { 1.0 }
    };
    sizes.into_iter().enumerate().map(unit).collect()
}

/// The sizes against which a search should measure the nonlinear constraints.
///
/// One with no constant has the size of its smallest term. In `y = x + x^4` with `x >= 0.001` that is
/// 1e-12, and a search that aims at a billionth of it finds no point but by luck in the rounding.
pub(super) fn sizes(model: &Model, (lower, upper): (&[f64], &[f64])) -> Vec<f64> {
    let modest =
        |j: usize| f64::from((upper[j] - lower[j]).is_infinite()).clamp(lower[j], upper[j]);
    let size = |(&index, &size): (&usize, &f64)| {
        let constraint = &model.constraints[index];
        let Some(body) = constraint.body().filter(|_| size < LEAST_SIZE) else { return size };
        let (constant, largest) = (body.terms().constant, body.largest_term(modest));
        let limits = [constraint.lower, constraint.upper];
        match largest.is_finite() && limits.iter().all(|&it| it == constant || it.is_infinite()) {
            true => size.max(LEAST_SIZE * largest.min(1.0)),
            false => size,
        }
    };
    model.nonlinear.iter().zip(&model.nonlinear_sizes).map(size).collect()
}

/// `rest` is the weight of what else the constraint holds.
fn note_terms(sizes: &mut [f64], terms: &[(usize, f64)], rest: f64) {
    let (mut first, mut second) = (rest, rest);
    for weight in terms.iter().map(|term| term.1.abs()) {
        (first, second) = (first.max(weight), second.max(first.min(weight)));
    }
    for &(variable, factor) in terms {
        let others = if factor.abs() == first { second } else { first };
        sizes[variable] = sizes[variable].max(others / factor.abs());
    }
}
