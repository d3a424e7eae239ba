//! Two-sided linear constraints, normalised so that a row's value is a scaled distance.

use super::vector::{add_scaled, dot, extent, slope};
use std::ops::Range;

/// What rounding may add to a row's value at a point near the origin.
const ROUNDING: f64 = 4e-15;

#[derive(Clone, Debug)]
struct Stored {
    first: usize,
    coefficients: Range<usize>,
    lower: f64,
    upper: f64,
}

/// `lower <= coefficients . x[first..] <= upper`. Leading and trailing zeros are not stored, so a
/// bound costs as little as it would on its own.
#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    pub(super) first: usize,
    pub(super) coefficients: &'a [f64],
    pub(super) lower: f64,
    pub(super) upper: f64,
}

impl Row<'_> {
    #[inline]
    pub(super) fn value(&self, x: &[f64]) -> f64 {
        dot(self.coefficients, &x[self.first..])
    }

    pub(super) fn add_to(&self, target: &mut [f64], factor: f64) {
        add_scaled(&mut target[self.first..], factor, self.coefficients);
    }
}

#[derive(Clone, Debug)]
pub(super) struct Rows {
    scale: Vec<f64>,
    coefficients: Vec<f64>,
    stored: Vec<Stored>,
}

impl Rows {
    pub(super) fn new(scale: Vec<f64>) -> Self {
        Self { scale, coefficients: Vec::new(), stored: Vec::new() }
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
        self.stored.push(Stored {
            first,
            coefficients,
            lower: lower / divisor,
            upper: upper / divisor,
        });
        divisor
    }

    #[inline]
    pub(super) fn get(&self, index: usize) -> Row<'_> {
        let Stored { first, ref coefficients, lower, upper } = self.stored[index];
        Row { first, coefficients: &self.coefficients[coefficients.clone()], lower, upper }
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
