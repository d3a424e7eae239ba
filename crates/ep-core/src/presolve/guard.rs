//! The last look at a full point before the objective is called there.

use super::{Region, Row};

/// How far a row may be missed, relative to max(1, |side|): half of what is promised, so that
/// another order of summation agrees.
const ALLOWED: f64 = 5e-10;
/// Where doubles cannot resolve that, the share of a row's terms by which it may be missed.
const RESOLVABLE: f64 = 64.0 * f64::EPSILON;
/// A generous bound on the rounding error that a chain of moves gathers, as a share of the terms.
const DRIFT: f64 = 2048.0 * f64::EPSILON;

impl Region {
    /// Whether the full point `x` meets every row within 1e-9, or else within the rounding error of
    /// that row at `typical`, which is a point of the size that the answer is expected to have.
    pub fn admits(&self, x: &[f64], typical: &[f64]) -> bool {
        self.system.rows.iter().all(|row| {
            let activity = row.activity(x);
            let side = activity.max(row.lower).min(row.upper);
            let miss = (activity - side).abs();
            miss <= ALLOWED * side.abs().max(1.0)
                || miss <= RESOLVABLE * row.activity_and_size(typical).1
        }) && x.iter().all(|value| value.is_finite())
    }

    /// Whether the region is so modest in size that [`Region::admits`] every point which is
    /// feasible up to rounding.
    pub fn is_modest(&self) -> bool {
        let bounds = self.system.propagated_bounds();
        let extremes: Vec<f64> = bounds.iter().map(|(low, high)| high.max(-low)).collect();
        let is_modest = |row: &Row| {
            let size = row.activity_and_size(&extremes).1;
            row.finite_sides().all(|side| DRIFT * size <= ALLOWED * side.abs().max(1.0))
        };
        extremes.iter().all(|extreme| extreme.is_finite()) && self.system.rows.iter().all(is_modest)
    }
}
