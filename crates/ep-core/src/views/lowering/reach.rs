//! How far each variable can go, which sets the big M of its rows.

use super::Range;
use crate::Problem;
use crate::numeric::propagation::{Inequalities, Ranges};
use crate::problem::Model;

/// A variable without a bound is taken to stay within this many times its expected size.
const GUESS: f64 = 1e4;

pub(super) struct Reach<'a> {
    problem: &'a Problem,
    model: &'a Model,
    implied: Option<Ranges>,
    expected: Option<Vec<f64>>,
    /// False once a bound has been guessed, or a tiny threshold taken for zero.
    pub(super) is_exact: bool,
}

impl<'a> Reach<'a> {
    pub(super) fn new(problem: &'a Problem, model: &'a Model) -> Self {
        Self { problem, model, implied: None, expected: None, is_exact: true }
    }

    /// A variable's bounds, or where it has none those that the linear rows imply.
    pub(super) fn proved(&mut self, variable: usize) -> Range {
        let (lower, upper) = (self.problem.lower()[variable], self.problem.upper()[variable]);
        if lower.is_finite() && upper.is_finite() {
            return (lower, upper);
        }
        let implied = self.implied.take().unwrap_or_else(|| Ranges::implied(self));
        let implied = self.implied.insert(implied);
        (
            if lower.is_finite() { lower } else { implied.lower[variable] },
            if upper.is_finite() { upper } else { implied.upper[variable] },
        )
    }

    /// The least and the most of a term, which may be infinite.
    pub(super) fn of_term(&mut self, (variable, factor): (usize, f64)) -> Range {
        times(factor, self.proved(variable))
    }

    /// The most that a term can be, which is finite even if it has to be guessed.
    pub(super) fn most(&mut self, (variable, factor): (usize, f64)) -> f64 {
        let (problem, model) = (self.problem, self.model);
        let (least, most) = self.of_term((variable, factor));
        if most.is_finite() {
            return most;
        }
        self.is_exact = false;
        let expected = || model.sample((problem.lower(), problem.upper())).extreme;
        let size = factor.abs() * self.expected.get_or_insert_with(expected)[variable];
        (GUESS * size.max(least)).min(f64::MAX)
    }
}

fn times(factor: f64, (lower, upper): Range) -> Range {
    if factor > 0.0 { (factor * lower, factor * upper) } else { (factor * upper, factor * lower) }
}

impl Inequalities for Reach<'_> {
    fn bounds(&self) -> (&[f64], &[f64]) {
        (self.problem.lower(), self.problem.upper())
    }

    fn row_count(&self) -> usize {
        self.model.rows.len()
    }

    fn row(&self, index: usize) -> (&[(usize, f64)], f64, f64) {
        let row = &self.model.rows[index];
        (&row.terms, row.lower, row.upper)
    }
}
