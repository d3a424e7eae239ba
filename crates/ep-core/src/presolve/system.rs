//! Bounds and linear constraints as plain data.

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

    /// How far `x` misses the row beyond rounding error, relative to max(1, |side|).
    pub(super) fn violation(&self, x: &[f64]) -> f64 {
        let (activity, size) = self.activity_and_size(x);
        if activity.is_nan() {
            return f64::INFINITY;
        }
        let side = activity.max(self.lower).min(self.upper);
        ((activity - side).abs() - 4.0 * f64::EPSILON * size).max(0.0) / side.abs().max(1.0)
    }

    pub(super) fn finite_sides(&self) -> impl Iterator<Item = f64> {
        [self.lower, self.upper].into_iter().filter(|side| side.abs() < super::HUGE)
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
    pub(super) node_limit: u64,
}

impl System {
    /// A system of continuous variables. Absent bounds are infinite.
    pub fn new(lower: Vec<f64>, upper: Vec<f64>, mut rows: Vec<Row>) -> Self {
        for row in &mut rows {
            row.terms.retain(|&(_, coefficient)| coefficient != 0.0);
        }
        Self { lower, upper, rows, integers: Vec::new(), node_limit: 0 }
    }

    /// Makes the marked variables whole numbers, for which branch and bound may visit `node_limit`
    /// nodes a call.
    #[must_use]
    pub fn with_integers(mut self, integers: Vec<bool>, node_limit: u64) -> Self {
        self.integers = integers;
        self.node_limit = node_limit;
        self
    }

    /// The worst violation of a row at `x`, relative to max(1, |side|).
    pub fn violation(&self, x: &[f64]) -> f64 {
        self.rows.iter().map(|row| row.violation(x)).fold(0.0, f64::max)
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

    /// Adds a variable between zero and `upper`, and returns its index.
    pub(super) fn add_variable(&mut self, upper: f64) -> usize {
        self.lower.push(0.0);
        self.upper.push(upper);
        self.variables() - 1
    }

    /// Moves each side that `x` misses just far enough to admit it. An equality stays one.
    pub(super) fn admit(&mut self, x: &[f64]) {
        for row in self.rows.iter_mut().filter(|row| row.violation(x) > 0.0) {
            let activity = row.activity(x);
            (row.lower, row.upper) = if row.lower == row.upper {
                (activity, activity)
            } else {
                (row.lower.min(activity), row.upper.max(activity))
            };
        }
    }
}
