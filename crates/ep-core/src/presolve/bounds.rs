//! What the rows imply about each variable's range and natural size.

use super::{HUGE, Limits, LinearProgram, System, TimeLeft, Verdict, lp, share_of};
use crate::numeric::propagation::{LARGEST_WHOLE, Propagator, Ranges};

/// Finite bounds are tightened too if the variables times the system's size are below this.
const SMALL_SYSTEM: usize = 40_000;
/// The most that the number of programs times the system's size may be, for infinite bounds.
const MOST_PROGRAMS_BY_SIZE: usize = 400_000;
/// All those programs together get this much work, about a tenth of a second, and this share of
/// the time left.
const TIGHTENING_WORK: u64 = 50_000_000;
const TIGHTENING_SHARE: f64 = 0.1;
/// Probing gets this much work, about a hundredth of a second, and so many tries at each end.
const PROBING_WORK: usize = 3_000_000;
const MOST_PROBES: usize = 4;
/// A side below this share of a typical term is a margin, as in `x - y >= 1e-9`, and not a scale.
const LEAST_SIDE: f64 = 1e-6;
/// A move of this share of a row's size is rounding error.
const DUST: f64 = 1e-12;

impl System {
    /// Each variable's lowest and highest value, infinite where it has none. Exact for a small
    /// system; for a large one the range may be wider than the truth.
    pub fn implied_bounds(&self, clock: TimeLeft) -> Vec<(f64, f64)> {
        self.extremes(clock).0
    }

    /// Bounds that hold every point with whole integers, unless there is no such point. An integer
    /// that is not a binary loses each end at which propagation finds a conflict.
    pub fn probed_bounds(&self) -> Option<Vec<(f64, f64)>> {
        let (mut ranges, mut propagator) = (Ranges::of(self), Propagator::new(self));
        propagator.run(self, &self.integers, &mut ranges).ok()?;
        let mut work = 0;
        let integers = (0..self.variables()).filter(|&j| self.is_integer(j));
        for (j, inward) in integers.flat_map(|j| [(j, -1.0), (j, 1.0)]) {
            for _ in 0..MOST_PROBES {
                let end = ranges.cheaper_end(j, inward);
                let is_wide = ranges.upper[j] - ranges.lower[j] > 1.0;
                if !is_wide || end.abs() >= LARGEST_WHOLE || work > PROBING_WORK {
                    break;
                }
                let mut trial = ranges.clone();
                propagator.restrict(&mut trial, j, (end, end)).ok()?;
                let is_possible = propagator.run(self, &self.integers, &mut trial).is_ok();
                work += self.variables() + propagator.visits;
                if is_possible {
                    break;
                }
                let (lower, upper) = (ranges.lower[j], ranges.upper[j]);
                let rest = if inward > 0.0 {
                    (lower.floor() + 1.0, upper)
                } else {
                    (lower, upper.ceil() - 1.0)
                };
                propagator.restrict(&mut ranges, j, rest).ok()?;
            }
        }
        Some(ranges.lower.into_iter().zip(ranges.upper).collect())
    }

    /// The implied bounds, and the vertices met while finding them.
    pub(super) fn extremes(&self, clock: TimeLeft) -> (Vec<(f64, f64)>, Vec<Vec<f64>>) {
        let n = self.variables();
        let mut bounds = self.propagated_bounds();
        let mut vertices: Vec<Vec<f64>> = Vec::new();
        if self.rows.is_empty() {
            return (bounds, vertices);
        }
        let (mut program, clock) = (None, share_of(clock, TIGHTENING_SHARE));
        let tighten_all = n.saturating_mul(self.size()) <= SMALL_SYSTEM;
        let mut programs_left =
            if tighten_all { 2 * n } else { MOST_PROGRAMS_BY_SIZE / self.size() };
        let mut work_left = TIGHTENING_WORK;
        let mut cost = vec![0.0; n];
        for (j, sign) in (0..n).flat_map(|j| [(j, 1.0), (j, -1.0)]) {
            let bound = if sign > 0.0 { &mut bounds[j].0 } else { &mut bounds[j].1 };
            let reached = |x: &Vec<f64>| sign * (x[j] - *bound) <= 1e-12 * bound.abs();
            if programs_left == 0 || work_left == 0 || clock().is_zero() {
                break;
            }
            if bound.is_finite() && (!tighten_all || vertices.iter().any(reached)) {
                continue;
            }
            programs_left -= 1;
            cost[j] = sign;
            let program = program.get_or_insert_with(|| LinearProgram::new(self, &[]));
            program.set_cost(&cost);
            let solution = program.solve(Limits::new(&clock).work(work_left));
            work_left = work_left.saturating_sub(solution.effort.work);
            if let (Verdict::Optimal, Some(x)) = (solution.verdict, solution.point)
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
    /// value in size. A variable in no row has no unit to judge by, and keeps its bounds. No unit
    /// counts as less than one, as a small side may be only a margin.
    pub(super) fn without_bounds_beyond(&self, distance: f64) -> Self {
        let (mut near, units) = (self.clone(), self.units());
        for &(j, _) in self.rows.iter().flat_map(|row| &row.terms) {
            let origin = self.clamp(j, 0.0);
            if self.lower[j] <= origin - distance * units[j].max(1.0) {
                near.lower[j] = f64::NEG_INFINITY;
            }
            if self.upper[j] >= origin + distance * units[j].max(1.0) {
                near.upper[j] = f64::INFINITY;
            }
        }
        near
    }

    /// The system without the bounds that stand for "none".
    fn without_huge_bounds(&self) -> Self {
        let mut plain = self.clone();
        plain
            .lower
            .iter_mut()
            .filter(|low| **low <= -HUGE)
            .for_each(|low| *low = f64::NEG_INFINITY);
        plain.upper.iter_mut().filter(|high| **high >= HUGE).for_each(|high| *high = f64::INFINITY);
        plain
    }

    /// Bounds that follow from one row at a time.
    pub(super) fn propagated_bounds(&self) -> Vec<(f64, f64)> {
        let Ranges { lower, upper } = Ranges::implied(&self.without_huge_bounds());
        let low = |low: f64| if low <= -HUGE { f64::NEG_INFINITY } else { low };
        let high = |high: f64| if high >= HUGE { f64::INFINITY } else { high };
        lower.into_iter().map(low).zip(upper.into_iter().map(high)).collect()
    }

    /// For each variable, the least change that moves some row by that row's `size`. It is 1 for a
    /// variable in no row.
    fn sensitivities(&self, size: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut least = vec![f64::INFINITY; self.variables()];
        for (i, row) in self.rows.iter().enumerate() {
            let size = size(i);
            row.terms.iter().for_each(|&(j, a)| least[j] = least[j].min(size / a.abs()));
        }
        least.into_iter().map(|size| if size < HUGE { size } else { 1.0 }).collect()
    }

    /// A positive size for each variable that is neither above its range nor lost in its rows.
    pub(super) fn units(&self) -> Vec<f64> {
        let scales = lp::units(&self.without_huge_bounds());
        let size = |i: usize| {
            let term = scales[self.variables() + i];
            let of_side =
                |side: f64| if side.abs() > LEAST_SIDE * term { side.abs() } else { term };
            of_side(self.rows[i].lower).min(of_side(self.rows[i].upper))
        };
        (self.propagated_bounds().into_iter().zip(self.sensitivities(size)))
            .map(|((low, high), sensitivity)| {
                let distance_from_zero = low.max(-high).max(0.0);
                let natural = sensitivity.max(1e-3 * distance_from_zero);
                if high - low > 1e-12 * natural { natural.min(high - low) } else { natural }
            })
            .collect()
    }

    /// How near each variable must be to a bound to be put on it. No row notices such a move.
    pub(super) fn dust(&self) -> Vec<f64> {
        let size = |i: usize| self.gauges()[i][0].size.min(self.gauges()[i][1].size);
        (self.sensitivities(size).into_iter().enumerate())
            .map(|(j, sensitivity)| DUST * sensitivity.min(self.upper[j] - self.lower[j]))
            .collect()
    }
}
