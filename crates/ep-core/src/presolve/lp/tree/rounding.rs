//! Mixed-integer rounding: from any weighted sum of rows, an inequality that every point with whole
//! integers keeps. The weights may be poor, which makes the inequality useless but not false.

use std::collections::BTreeMap;

use crate::numeric::propagation::Ranges;
use crate::presolve::lp::certificate::CANCELLED_SHARE;
use crate::presolve::lp::sum::Sum;
use crate::presolve::{Row, System};

/// Rounding divides by the side's distance from a whole number, so that may be no less than this.
const LEAST_FRACTION: f64 = 0.02;
/// The share of the terms by which a side is eased: a few roundings, magnified by that division.
const ERROR: f64 = 4.0 * f64::EPSILON / LEAST_FRACTION;
/// A term below this share of the largest would spoil the factors, and is bounded instead.
const LEAST_TERM: f64 = 1e-6;

/// An inequality with an upper side.
#[derive(Clone, Debug)]
pub(super) struct Cut {
    pub(super) row: Row,
    /// What the leeway of the rows behind it comes to.
    pub(super) leeway: f64,
    /// The length of its coefficients, and how far it is from the point, in the variables' units.
    pub(super) length: f64,
    pub(super) depth: f64,
}

/// The rows, and the point that is to be cut off.
#[derive(Clone, Copy)]
pub(super) struct Separator<'a> {
    pub(super) system: &'a System,
    pub(super) ranges: &'a Ranges,
    pub(super) point: &'a [f64],
    pub(super) units: &'a [f64],
}

/// A variable or a row's sum, measured from its nearer end.
struct Term {
    coefficient: f64,
    end: f64,
    /// 1 from the lower end, and -1 from the upper.
    sign: f64,
    is_whole: bool,
}

impl Term {
    fn new(
        coefficient: f64,
        (lower, upper): (f64, f64),
        value: f64,
        is_whole: bool,
    ) -> Option<Self> {
        let (end, sign) = if value - lower <= upper - value { (lower, 1.0) } else { (upper, -1.0) };
        end.is_finite().then_some(Self {
            coefficient,
            end,
            sign,
            is_whole: is_whole && end.fract() == 0.0,
        })
    }

    /// Its coefficient in the cut, if the side that is rounded has this fractional part.
    fn rounded(&self, fraction: f64) -> f64 {
        let a = self.sign * self.coefficient;
        self.sign
            * match self.is_whole {
                true => a.floor() + (a - a.floor() - fraction).max(0.0) / (1.0 - fraction),
                false => a.min(0.0) / (1.0 - fraction),
            }
    }
}

/// For each variable, a sum and the total size of its parts.
type Coefficients = BTreeMap<usize, (Sum, f64)>;

impl Separator<'_> {
    /// The cut from the rows with these weights, if there is a sound one.
    pub(super) fn cut(&self, weights: &[(usize, Sum)]) -> Option<Cut> {
        // The weighted rows less their weighted sums are zero.
        let (mut sum, mut size) = (Coefficients::new(), 0.0);
        let mut of_rows = Vec::with_capacity(weights.len());
        for &(i, weight) in weights {
            let row = &self.system.rows[i];
            add(&mut sum, &row.terms, weight);
            let is_whole =
                row.terms.iter().all(|&(j, a)| self.system.is_integer(j) && a.fract() == 0.0);
            let value = row.activity(self.point);
            of_rows.push((i, Term::new(-weight.value(), (row.lower, row.upper), value, is_whole)?));
        }
        let mut of_variables = Vec::with_capacity(sum.len());
        for (j, a) in self.significant(sum, &mut size) {
            let range = (self.ranges.lower[j], self.ranges.upper[j]);
            of_variables.push((j, Term::new(a, range, self.point[j], self.system.is_integer(j))?));
        }
        let mut side = Sum::default();
        for (_, term) in of_rows.iter().chain(&of_variables) {
            side.add_product(-term.coefficient, term.end);
            size += (term.coefficient * term.end).abs();
        }
        let fraction = side.value() - side.value().floor();
        if !(LEAST_FRACTION..=1.0 - LEAST_FRACTION).contains(&fraction) {
            return None;
        }

        let (mut sum, mut side, mut leeway) =
            (Coefficients::new(), Sum::from(side.value().floor()), 0.0);
        for (i, term) in &of_rows {
            let weight = term.rounded(fraction);
            add(&mut sum, &self.system.rows[*i].terms, weight.into());
            side.add_product(weight, term.end);
            leeway += term.coefficient.abs() / (1.0 - fraction) * self.system.leeway[*i];
        }
        for (j, term) in &of_variables {
            add(&mut sum, &[(*j, term.rounded(fraction))], 1.0.into());
            side.add_product(term.rounded(fraction), term.end);
        }
        let terms = self.significant(sum, &mut size);
        self.tidied(terms, side.value() + ERROR * size, leeway)
    }

    /// The coefficients that have not cancelled. `size` grows by what the parts of all can come to.
    fn significant(&self, sum: Coefficients, size: &mut f64) -> Vec<(usize, f64)> {
        let mut terms = Vec::with_capacity(sum.len());
        for (j, (a, parts)) in sum {
            let values = [self.ranges.lower[j], self.ranges.upper[j], self.point[j]].map(f64::abs);
            *size +=
                parts * values.into_iter().filter(|value| value.is_finite()).fold(0.0, f64::max);
            if a.value().abs() > CANCELLED_SHARE * parts {
                terms.push((j, a.value()));
            }
        }
        terms
    }

    /// The inequality `terms <= upper` without fixed variables and tiny terms.
    fn tidied(&self, mut terms: Vec<(usize, f64)>, mut upper: f64, leeway: f64) -> Option<Cut> {
        let scaled = |&(j, a): &(usize, f64)| {
            if self.ranges.is_fixed(j) { 0.0 } else { (a * self.units[j]).abs() }
        };
        let least = LEAST_TERM * terms.iter().map(scaled).fold(0.0, f64::max);
        for (j, a) in terms.extract_if(.., |term| scaled(term) <= least) {
            upper -= a * self.ranges.cheaper_end(j, a);
        }
        let length = terms.iter().map(|term| scaled(term).powi(2)).sum::<f64>().sqrt();
        let row = Row { terms, lower: f64::NEG_INFINITY, upper };
        let depth = (row.activity(self.point) - upper) / length;
        depth.is_finite().then_some(Cut { row, leeway, length, depth })
    }
}

fn add(sum: &mut Coefficients, terms: &[(usize, f64)], weight: Sum) {
    for &(j, a) in terms.iter().filter(|term| term.1 * weight.value() != 0.0) {
        let (total, parts) = sum.entry(j).or_default();
        total.add_multiple(a, weight);
        *parts += (a * weight.value()).abs();
    }
}
