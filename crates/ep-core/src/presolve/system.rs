//! Bounds and linear constraints as plain data.

use std::sync::OnceLock;

use super::gauge::Gauge;
use crate::Problem;
use crate::numeric::propagation::Inequalities;

/// The constraint `lower <= sum of coefficient * variable <= upper`.
#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    /// Each variable's index and coefficient. No variable appears twice.
    pub terms: Vec<(usize, f64)>,
    /// The lower side, or minus infinity.
    pub lower: f64,
    /// The upper side, or infinity.
    pub upper: f64,
}

impl Row {
    /// The sum at `x`.
    #[inline]
    pub fn activity(&self, x: &[f64]) -> f64 {
        self.terms.iter().map(|&(j, a)| a * x[j]).sum()
    }

    /// The sum at `x`, and the total size of its terms, to which its rounding error is proportional.
    #[inline]
    pub(super) fn activity_and_size(&self, x: &[f64]) -> (f64, f64) {
        self.terms.iter().fold((0.0, 0.0), |(sum, size), &(j, a)| {
            let term = a * x[j];
            (sum + term, size + term.abs())
        })
    }

    /// The rows of [`Problem::linear_rows`], in order.
    pub fn all_of(problem: &Problem) -> Vec<Self> {
        let rows = problem.linear_rows().iter();
        rows.map(|row| Self { terms: row.terms().to_vec(), lower: row.lower(), upper: row.upper() })
            .collect()
    }
}

/// Variables with bounds, tied by linear constraints.
#[derive(Clone, Debug)]
pub struct System {
    pub(super) lower: Vec<f64>,
    pub(super) upper: Vec<f64>,
    pub(super) rows: Vec<Row>,
    /// Marks the whole-number variables. Those past its end are continuous.
    pub(super) integers: Vec<bool>,
    /// How far each row's sides may give way, if that is all that keeps a program from a point.
    pub(super) leeway: Vec<f64>,
    /// The problem whose rows these are, if any. It says how the checker measures a miss.
    pub(super) problem: Option<Problem>,
    pub(super) gauges: OnceLock<Vec<[Gauge; 2]>>,
}

impl System {
    /// A system of continuous variables. Absent bounds are infinite.
    pub fn new(lower: Vec<f64>, upper: Vec<f64>, mut rows: Vec<Row>) -> Self {
        for row in &mut rows {
            row.terms.retain(|&(_, coefficient)| coefficient != 0.0);
        }
        let leeway = vec![0.0; rows.len()];
        Self {
            lower,
            upper,
            rows,
            leeway,
            integers: Vec::new(),
            problem: None,
            gauges: OnceLock::new(),
        }
    }

    /// A problem's bounds and linear constraints, with the rows of [`Problem::linear_rows`] in
    /// order. Integrality is left out: see [`System::with_integers`].
    pub fn of(problem: &Problem) -> Self {
        let system =
            Self::new(problem.lower().to_vec(), problem.upper().to_vec(), Row::all_of(problem));
        Self { problem: Some(problem.clone()), ..system }
    }

    /// Makes the marked variables whole numbers.
    #[must_use]
    pub fn with_integers(self, integers: Vec<bool>) -> Self {
        Self { integers, ..self }
    }

    /// Whether some variable's bounds, or some row's sides, leave it no value.
    pub(super) fn has_crossed_ends(&self) -> bool {
        let is_empty =
            |low: f64, high: f64| low > high || low == f64::INFINITY || high == f64::NEG_INFINITY;
        self.lower.iter().zip(&self.upper).any(|(&low, &high)| is_empty(low, high))
            || self.rows.iter().any(|row| is_empty(row.lower, row.upper))
    }

    pub(super) fn variables(&self) -> usize {
        self.lower.len()
    }

    /// A measure of the work in one pass over the system.
    pub(super) fn size(&self) -> usize {
        self.variables() + self.rows.iter().map(|row| row.terms.len()).sum::<usize>()
    }

    pub(super) fn is_integer(&self, variable: usize) -> bool {
        self.integers.get(variable) == Some(&true)
    }

    pub(super) fn clamp(&self, variable: usize, value: f64) -> f64 {
        value.max(self.lower[variable]).min(self.upper[variable])
    }

    pub(super) fn add_row(&mut self, row: Row) {
        self.rows.push(row);
        self.leeway.push(0.0);
    }

    /// Adds a variable between zero and `upper`, and returns its index.
    pub(super) fn add_variable(&mut self, upper: f64) -> usize {
        self.lower.push(0.0);
        self.upper.push(upper);
        self.variables() - 1
    }
}

impl Inequalities for System {
    fn bounds(&self) -> (&[f64], &[f64]) {
        (&self.lower, &self.upper)
    }

    fn row_count(&self) -> usize {
        self.rows.len()
    }

    #[inline]
    fn row(&self, index: usize) -> (&[(usize, f64)], f64, f64) {
        let (row, leeway) = (&self.rows[index], self.leeway[index]);
        (&row.terms, row.lower - leeway, row.upper + leeway)
    }
}

/// `value`, or the bound that it passes or comes within `dust` of.
#[inline]
pub(super) fn snap(value: f64, lower: f64, upper: f64, dust: f64) -> f64 {
    let value = if value <= lower + dust { lower } else { value };
    if value >= upper - dust { upper } else { value }
}
