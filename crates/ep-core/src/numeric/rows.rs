//! Two-sided linear constraints, normalised so that a row's value is a scaled distance.

use super::vector::{add_scaled, dot, extent, slope};
use std::ops::Range;

/// What rounding may add to a row's value at a point near the origin.
const ROUNDING: f64 = 4e-15;
/// A row is summed term by term if fewer than one in this many of its coefficients are not zero.
const SPARSE: usize = 6;

#[derive(Clone, Debug)]
struct Stored {
    first: usize,
    coefficients: Range<usize>,
    terms: Range<usize>,
    lower: f64,
    upper: f64,
}

/// `lower <= coefficients . x[first..] <= upper`. Leading and trailing zeros are not stored, so a
/// bound costs as little as it would on its own.
#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    pub(super) first: usize,
    pub(super) coefficients: &'a [f64],
    /// The non-zero coefficients with their variables, if they are few; otherwise nothing.
    terms: &'a [(usize, f64)],
    pub(super) lower: f64,
    pub(super) upper: f64,
}

impl Row<'_> {
    #[inline(always)]
    pub(super) fn value(&self, x: &[f64]) -> f64 {
        match self.coefficients {
            [only] => only * x[self.first],
            coefficients if self.terms.is_empty() => dot(coefficients, &x[self.first..]),
            _ => self.terms.iter().map(|&(j, a)| a * x[j]).sum(),
        }
    }

    /// Moves `x` along the row's normal, in the metric of `scale`, to change its value by `change`.
    pub(super) fn shift(&self, x: &mut [f64], change: f64, scale: &[f64]) {
        let shift = |(j, a): (usize, f64)| x[j] += change * a * scale[j] * scale[j];
        match self.terms {
            [] => (self.first..).zip(self.coefficients.iter().copied()).for_each(shift),
            terms => terms.iter().copied().for_each(shift),
        }
    }

    pub(super) fn add_to(&self, target: &mut [f64], factor: f64) {
        add_scaled(&mut target[self.first..], factor, self.coefficients);
    }
}

#[derive(Clone, Debug)]
pub(super) struct Rows {
    scale: Vec<f64>,
    coefficients: Vec<f64>,
    terms: Vec<(usize, f64)>,
    stored: Vec<Stored>,
}

impl Rows {
    pub(super) fn new(scale: Vec<f64>) -> Self {
        Self { scale, coefficients: Vec::new(), terms: Vec::new(), stored: Vec::new() }
    }

    pub(super) fn scale(&self) -> &[f64] {
        &self.scale
    }

    pub(super) fn len(&self) -> usize {
        self.stored.len()
    }

    /// Adds variables of unit scale, on which no row depends yet.
    pub(super) fn widen(&mut self, extra: usize) {
        self.scale.resize(self.scale.len() + extra, 1.0);
    }

    /// Adds a row whose coefficients start at variable `first`, and returns what it was divided by.
    pub(super) fn push(
        &mut self,
        first: usize,
        coefficients: &[f64],
        lower: f64,
        upper: f64,
    ) -> f64 {
        let end = coefficients.iter().rposition(|&a| a != 0.0).map_or(0, |last| last + 1);
        let skipped = coefficients[..end].iter().take_while(|&&a| a == 0.0).count();
        let (first, coefficients) = (first + skipped, &coefficients[skipped..end]);
        let length = slope(coefficients, &self.scale[first..]);
        let divisor = if length.is_normal() { length } else { 1.0 };
        let start = self.coefficients.len();
        self.coefficients.extend(coefficients.iter().map(|a| a / divisor));
        let coefficients = start..self.coefficients.len();
        let non_zero =
            (first..).zip(self.coefficients[start..].iter().copied()).filter(|&(_, a)| a != 0.0);
        let first_term = self.terms.len();
        if SPARSE * non_zero.clone().count() < coefficients.len() {
            self.terms.extend(non_zero);
        }
        self.stored.push(Stored {
            terms: first_term..self.terms.len(),
            first,
            coefficients,
            lower: lower / divisor,
            upper: upper / divisor,
        });
        divisor
    }

    #[inline(always)]
    pub(super) fn get(&self, index: usize) -> Row<'_> {
        let Stored { first, ref coefficients, ref terms, lower, upper } = self.stored[index];
        let terms = &self.terms[terms.clone()];
        Row { first, coefficients: &self.coefficients[coefficients.clone()], terms, lower, upper }
    }

    /// The rows from index `first` on.
    pub(super) fn iter_from(&self, first: usize) -> impl Iterator<Item = Row<'_>> {
        (first..self.len()).map(|index| self.get(index))
    }

    /// The violation that rounding alone explains near `x`.
    pub(super) fn tolerance(&self, x: &[f64]) -> f64 {
        ROUNDING * (1.0 + extent(x, &self.scale))
    }
}
