//! What the rows imply about each variable's range and natural size.

use super::{HUGE, Lp, System, TimeLeft};

const PROPAGATION_PASSES: usize = 6;
/// The total size of the linear programs that may be spent on tightening bounds.
const TIGHTENING_WORK: usize = 40_000;
/// The same for bounds that would otherwise stay infinite, which matter more.
const BOUNDING_WORK: usize = 400_000;

impl System {
    /// Each variable's lowest and highest value, infinite where it has none. Exact for a small
    /// system; for a large one the range may be wider than the truth.
    pub fn implied_bounds(&self, clock: TimeLeft) -> Vec<(f64, f64)> {
        self.extremes(clock).0
    }

    /// The implied bounds, and the vertices met while finding them.
    pub(super) fn extremes(&self, clock: TimeLeft) -> (Vec<(f64, f64)>, Vec<Vec<f64>>) {
        let n = self.variables();
        let mut bounds = self.propagated_bounds();
        let mut vertices: Vec<Vec<f64>> = Vec::new();
        if self.rows.is_empty() {
            return (bounds, vertices);
        }
        let relaxed = Self { integers: Vec::new(), ..self.clone() };
        let size = self.size();
        let tighten_all = n.saturating_mul(size) <= TIGHTENING_WORK;
        let mut programs_left = if tighten_all { 2 * n } else { BOUNDING_WORK / size };
        let mut cost = vec![0.0; n];
        for (j, sign) in (0..n).flat_map(|j| [(j, 1.0), (j, -1.0)]) {
            let bound = if sign > 0.0 { &mut bounds[j].0 } else { &mut bounds[j].1 };
            let reached = |x: &Vec<f64>| sign * (x[j] - *bound) <= 1e-12 * bound.abs();
            if programs_left == 0
                || bound.is_finite() && (!tighten_all || vertices.iter().any(reached))
            {
                continue;
            }
            programs_left -= 1;
            cost[j] = sign;
            if let Lp::Optimal(x) = relaxed.minimise(&cost, clock)
                && x.iter().all(|value| value.abs() < HUGE)
            {
                *bound = x[j];
                vertices.push(x);
            }
            cost[j] = 0.0;
        }
        (bounds, vertices)
    }

    /// The system without each bound that lies more than `distance` units from the variable's least
    /// value in size. A variable in no row has no unit to judge by, and keeps its bounds.
    pub(super) fn without_bounds_beyond(&self, distance: f64) -> Self {
        let (mut near, units) = (self.clone(), self.units());
        for &(j, _) in self.rows.iter().flat_map(|row| &row.terms) {
            let origin = self.clamp(j, 0.0);
            if self.lower[j] <= origin - distance * units[j] {
                near.lower[j] = f64::NEG_INFINITY;
            }
            if self.upper[j] >= origin + distance * units[j] {
                near.upper[j] = f64::INFINITY;
            }
        }
        near
    }

    /// Bounds that follow from one row at a time.
    pub(super) fn propagated_bounds(&self) -> Vec<(f64, f64)> {
        let widened =
            |bound: f64, none: f64| if bound * none.signum() >= HUGE { none } else { bound };
        let mut bounds: Vec<(f64, f64)> = (self.lower.iter().zip(&self.upper))
            .map(|(&low, &high)| (widened(low, f64::NEG_INFINITY), widened(high, f64::INFINITY)))
            .collect();
        for _ in 0..PROPAGATION_PASSES {
            let mut changed = false;
            for row in &self.rows {
                changed |= propagate(&row.terms, 1.0, row.upper, &mut bounds);
                changed |= propagate(&row.terms, -1.0, -row.lower, &mut bounds);
            }
            if !changed {
                break;
            }
        }
        bounds
    }

    /// For each variable, the least change that some row would notice as a whole unit: the least
    /// max(1, |side|) / |coefficient|. It is 1 for a variable in no row.
    fn sensitivities(&self) -> Vec<f64> {
        let mut least = vec![f64::INFINITY; self.variables()];
        for row in &self.rows {
            let side =
                row.finite_sides().map(|side| side.abs().max(1.0)).fold(f64::INFINITY, f64::min);
            for &(j, a) in &row.terms {
                least[j] = least[j].min(side / a.abs());
            }
        }
        least.into_iter().map(|size| if size.is_finite() { size } else { 1.0 }).collect()
    }

    /// A positive size for each variable that is neither above its range nor lost in its rows.
    pub(super) fn units(&self) -> Vec<f64> {
        (self.propagated_bounds().into_iter().zip(self.sensitivities()))
            .map(|((low, high), sensitivity)| {
                let distance_from_zero = low.max(-high).max(0.0);
                let natural = sensitivity.max(1e-3 * distance_from_zero);
                if high - low > 1e-12 * natural { natural.min(high - low) } else { natural }
            })
            .collect()
    }

    /// How near each variable must be to a bound to be put on it. No row notices such a move.
    pub(super) fn dust(&self) -> Vec<f64> {
        (self.sensitivities().into_iter().enumerate())
            .map(|(j, sensitivity)| 1e-12 * sensitivity.min(self.upper[j] - self.lower[j]))
            .collect()
    }
}

/// Tightens `bounds` by `sign * terms <= side`, and tells whether any moved.
fn propagate(terms: &[(usize, f64)], sign: f64, side: f64, bounds: &mut [(f64, f64)]) -> bool {
    if side >= HUGE {
        return false;
    }
    let least_term = |a: f64, (low, high): (f64, f64)| if a > 0.0 { a * low } else { a * high };
    let (mut least, mut size, mut unbounded) = (0.0, 0.0, 0);
    for &(j, a) in terms {
        let term = least_term(sign * a, bounds[j]);
        if term.is_finite() {
            least += term;
            size += term.abs();
        } else {
            unbounded += 1;
        }
    }
    let mut changed = false;
    for &(j, a) in terms {
        let (a, (low, high)) = (sign * a, bounds[j]);
        let own = least_term(a, bounds[j]);
        let others = match (unbounded, own.is_finite()) {
            (0, _) => least - own,
            (1, false) => least,
            _ => continue,
        };
        let limit = (side - others + 4.0 * f64::EPSILON * size) / a;
        if a > 0.0 && limit < high {
            bounds[j].1 = limit.max(low);
        } else if a < 0.0 && limit > low {
            bounds[j].0 = limit.min(high);
        }
        changed |= bounds[j].1 - bounds[j].0 < 0.99 * (high - low)
            || bounds[j].1 < high && high.is_infinite()
            || bounds[j].0 > low && low.is_infinite();
    }
    changed
}
