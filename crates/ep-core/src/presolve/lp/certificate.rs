//! Checks the evidence for each verdict against the rows as they were given.
//!
//! Nothing here trusts the simplex method: any multipliers give a true bound, and poor ones only a
//! weak one. Sums are taken in twice the working precision.

use super::sum::{Sum, precise_dot};
use crate::numeric::propagation::Ranges;
use crate::presolve::{Row, System};

/// A sum that cancels to this share of its terms may be a zero that the data's rounding has spoilt.
pub(super) const CANCELLED_SHARE: f64 = 64.0 * f64::EPSILON;
/// Along a ray, the cost must fall by this share of its terms, which rounding cannot explain.
pub(super) const LEAST_DESCENT: f64 = 1e-12;
/// A cancelled reduced cost is not multiplied by a bound this many times the variable's size away.
const DISTANT: f64 = 1e3;

/// A lower bound on the cost.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bound {
    pub(super) value: f64,
    /// What has been taken off `value` for rounding, in the data and in the sums.
    pub(super) rounding: f64,
}

impl Bound {
    pub(super) const NONE: Self = Self { value: f64::NEG_INFINITY, rounding: 0.0 };
}

/// The points that a bound speaks of.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub(super) rows: &'a [Row],
    pub(super) ranges: &'a Ranges,
    /// A point, and a unit for each variable. They say only what size of value is to be expected.
    pub(super) typical: &'a [f64],
    pub(super) units: &'a [f64],
}

/// Weak duality: for any multipliers `y`, the cost is `(c - A'y) x + y (A x)`, and each term of
/// that is least at one of its bounds. With no `cost`, a bound above zero shows that there is no
/// point at all (Farkas).
///
/// `slopes` receives, for each variable, a rate at which the bound rises as it leaves its cheaper
/// end; this is negative if that end is the upper one.
pub(super) fn bound(
    scope: Scope,
    cost: &[f64],
    multipliers: &[Sum],
    slopes: &mut Vec<f64>,
) -> Bound {
    let Scope { rows, ranges, typical, units } = scope;
    let mut reduced: Vec<(Sum, f64)> = cost.iter().map(|&c| (c.into(), c.abs())).collect();
    reduced.resize(typical.len(), Default::default());
    let (mut total, mut rounding) = (Sum::default(), 0.0);
    for (row, &multiplier) in rows.iter().zip(multipliers) {
        let y = multiplier.value();
        let side = if y > 0.0 { row.lower } else { row.upper };
        // A multiplier of the wrong sign is replaced by zero.
        if y != 0.0 && side.is_finite() {
            total.add_multiple(side, multiplier);
            rounding += 0.5 * f64::EPSILON * (side * y).abs();
            for &(j, a) in &row.terms {
                reduced[j].0.add_multiple(-a, multiplier);
                reduced[j].1 += (a * y).abs();
            }
        }
    }

    slopes.clear();
    slopes.resize(typical.len(), 0.0);
    for (j, &(sum, size)) in reduced.iter().enumerate().filter(|(_, entry)| entry.1 != 0.0) {
        let slope = sum.value();
        let end = if slope > 0.0 { ranges.lower[j] } else { ranges.upper[j] };
        let at = typical[j].max(ranges.lower[j]).min(ranges.upper[j]);
        if slope.abs() > CANCELLED_SHARE * size {
            if !end.is_finite() {
                return Bound::NONE;
            }
            total.add_multiple(end, sum);
            slopes[j] = slope - (CANCELLED_SHARE * size).copysign(slope);
        } else {
            total.add_multiple(at, sum);
            if (end - at).abs() <= DISTANT * (at.abs() + units[j]) {
                rounding += (slope * (end - at)).abs();
            }
        }
        rounding += 0.5 * f64::EPSILON * size * at.abs();
    }
    rounding += f64::EPSILON * total.value().abs();
    let value = total.value() - rounding;
    if value.is_finite() { Bound { value, rounding } } else { Bound::NONE }
}

/// Whether the cost falls along `ray`, and no bound or row ever stops it.
pub(super) fn is_descending_ray(system: &System, cost: &[f64], ray: &[f64]) -> bool {
    let is_open = |rate: f64, lower: f64, upper: f64| {
        rate == 0.0
            || rate > 0.0 && upper == f64::INFINITY
            || rate < 0.0 && lower == f64::NEG_INFINITY
    };
    let keeps = |row: &Row| {
        let (rate, size) = precise_dot(&row.terms, ray);
        rate.value().abs() <= CANCELLED_SHARE * size || is_open(rate.value(), row.lower, row.upper)
    };
    let (descent, size) = cost_of(cost, ray);
    descent < -LEAST_DESCENT * size
        && ray.iter().enumerate().all(|(j, &rate)| is_open(rate, system.lower[j], system.upper[j]))
        && system.rows.iter().all(keeps)
}

/// Whether `x` is within the bounds, and misses no row `i` by more than `allowed(i, its terms' size)`.
pub(super) fn is_feasible(system: &System, x: &[f64], allowed: impl Fn(usize, f64) -> f64) -> bool {
    let keeps = |(i, row): (usize, &Row)| {
        let (sum, size) = precise_dot(&row.terms, x);
        let allowed = allowed(i, size);
        row.lower - sum.value() <= allowed && sum.value() - row.upper <= allowed
    };
    x.iter().enumerate().all(|(j, &value)| value.is_finite() && value == system.clamp(j, value))
        && system.rows.iter().enumerate().all(keeps)
}

/// The cost of `x`, and the total size of its terms.
pub(super) fn cost_of(cost: &[f64], x: &[f64]) -> (f64, f64) {
    let (mut sum, mut size) = (Sum::default(), 0.0);
    for (&c, &value) in cost.iter().zip(x).filter(|(c, value)| **c != 0.0 && **value != 0.0) {
        sum.add_product(c, value);
        size += (c * value).abs();
    }
    (sum.value(), size)
}
