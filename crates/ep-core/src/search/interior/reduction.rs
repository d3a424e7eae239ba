//! Presolve for one refinement. Held variables often leave rows with no interior, such as
//! `flow <= 100*switch` at a switch of zero, and a barrier cannot work there.

use super::InteriorPoint;
use crate::LinearRow;

/// Each pass may fix variables that the next one builds on; long chains are rare.
const MOST_PASSES: usize = 12;
/// Sums that differ by this share of their terms are equal.
const ROUNDING: f64 = 1e-12;

/// The bounds after presolve, and the constraints that still matter.
pub(super) struct Reduction {
    pub(super) lower: Vec<f64>,
    pub(super) upper: Vec<f64>,
    pub(super) is_kept: Vec<bool>,
    /// Whether some row cannot hold.
    pub(super) is_empty: bool,
}

impl Reduction {
    pub(super) fn new(program: &InteriorPoint<'_>, (lower, upper): (&[f64], &[f64])) -> Self {
        let (rows, limits) = (program.problem.linear_rows(), &program.limits);
        let is_kept =
            limits.iter().map(|it| it.lower.is_finite() || it.upper.is_finite()).collect();
        let mut this =
            Self { lower: lower.to_vec(), upper: upper.to_vec(), is_kept, is_empty: false };
        let first_row = limits.len() - rows.len();
        for _ in 0..MOST_PASSES {
            let mut has_changed = false;
            for (i, row) in (first_row..).zip(rows) {
                if this.is_kept[i] && this.absorb(row, super::NEARLY_FEASIBLE * limits[i].size) {
                    (this.is_kept[i], has_changed) = (false, true);
                }
            }
            if !has_changed || this.is_empty {
                break;
            }
        }
        for i in 0..first_row {
            let variables = program.functions.gradient(1 + i).0;
            this.is_kept[i] &= variables.iter().any(|&j| this.lower[j] < this.upper[j]);
        }
        this
    }

    /// The point within the bounds that is nearest to `x`.
    pub(super) fn nearest(&self, x: &[f64]) -> Vec<f64> {
        (0..x.len()).map(|j| x[j].max(self.lower[j]).min(self.upper[j])).collect()
    }

    /// Drops a row that always holds, or turns it into bounds. Says whether it did.
    fn absorb(&mut self, row: &LinearRow, tolerance: f64) -> bool {
        let (mut least, mut most, mut held, mut size) = (0.0, 0.0, 0.0, 0.0);
        let (mut free, mut last_free) = (0, (0, 0.0));
        for &(j, a) in row.terms() {
            let (one, other) = (a * self.lower[j], a * self.upper[j]);
            (least, most) = (least + one.min(other), most + one.max(other));
            if one == other {
                (held, size) = (held + one, size + one.abs());
            } else {
                (free, last_free) = (free + 1, (j, a));
            }
        }
        let rounding = ROUNDING * size;
        self.is_empty |= (least - row.upper()).max(row.lower() - most) > tolerance + rounding;
        if least >= row.upper() - rounding || most <= row.lower() + rounding {
            let must_be_least = least >= row.upper() - rounding;
            for &(j, a) in row.terms() {
                let end = if (a > 0.0) == must_be_least { self.lower[j] } else { self.upper[j] };
                (self.lower[j], self.upper[j]) = (end, end);
            }
        } else if free == 1 {
            let (j, a) = last_free;
            let (one, other) = ((row.lower() - held) / a, (row.upper() - held) / a);
            self.lower[j] = self.lower[j].max(one.min(other)).min(self.upper[j]);
            self.upper[j] = self.upper[j].min(one.max(other)).max(self.lower[j]);
            if self.upper[j] - self.lower[j] <= rounding / a.abs() {
                self.upper[j] = self.lower[j];
            }
        } else {
            return least >= row.lower() && most <= row.upper();
        }
        true
    }
}
