//! Moving about inside a region.

use rand::{Rng, RngExt};

use super::Region;

/// A row may be missed by this much, relative to the size of its terms, and still count as met.
const ROUNDING: f64 = 16.0 * f64::EPSILON;
/// A working range stops growing at this many times its first width, far short of overflow.
const FARTHEST: f64 = 1e30;
const CENTRING_SWEEPS: usize = 8;
const MIXING_SWEEPS: usize = 2;

impl Region {
    /// Whether `z` is feasible, up to rounding error.
    #[inline]
    pub fn contains(&self, z: &[f64]) -> bool {
        z.iter()
            .zip(self.lower.iter().zip(&self.upper))
            .all(|(z, (low, high))| low <= z && z <= high)
            && self.rows.iter().all(|row| {
                let (activity, size) = row.activity_and_size(z);
                row.lower - ROUNDING * size <= activity && activity <= row.upper + ROUNDING * size
            })
    }

    /// Writes each row's sum at `z` to `activities`.
    #[inline]
    pub fn activities(&self, z: &[f64], activities: &mut [f64]) {
        for (activity, row) in activities.iter_mut().zip(&self.rows) {
            *activity = row.activity(z);
        }
    }

    /// The rows that hold a coordinate, each with its coefficient there.
    pub fn column(&self, coordinate: usize) -> &[(usize, f64)] {
        &self.columns[coordinate]
    }

    /// The finite interval in which a coordinate, now at `value`, can move while the others stay.
    /// `activity` gives a row's present sum.
    #[inline]
    pub fn dynamic_bounds(
        &self,
        coordinate: usize,
        value: f64,
        activity: impl Fn(usize) -> f64,
    ) -> (f64, f64) {
        let (mut left, mut right) = self.fences[coordinate];
        for &(i, a) in &self.columns[coordinate] {
            let (row, sum) = (&self.rows[i], activity(i));
            let (one, other) = ((row.lower - sum) / a, (row.upper - sum) / a);
            let (down, up) = if a > 0.0 { (one, other) } else { (other, one) };
            left = left.max(value + down);
            right = right.min(value + up);
        }
        // A side that only other coordinates' fences close can still be open from here.
        let (low, high) = self.working[coordinate];
        let finite = |end: f64, instead: f64| if end.is_finite() { end } else { instead };
        (finite(left, low).min(value), finite(right, high).max(value))
    }

    /// The longest step from `z` along `direction` that stays feasible; infinite along a ray.
    pub fn reach(&self, z: &[f64], direction: &[f64]) -> f64 {
        // A direction along a face drifts off it by rounding alone, which must not block it.
        let room = |value: f64, rate: f64, noise: f64, lower: f64, upper: f64| {
            let side = if rate > 0.0 { upper } else { lower };
            if rate.abs() > noise { ((side - value) / rate).max(0.0) } else { f64::INFINITY }
        };
        let by_box = (0..z.len())
            .map(|k| room(z[k], direction[k], ROUNDING * z[k].abs(), self.lower[k], self.upper[k]));
        let by_rows = self.rows.iter().map(|row| {
            let ((value, size), (rate, sway)) =
                (row.activity_and_size(z), row.activity_and_size(direction));
            room(value, rate, ROUNDING * (size + sway), row.lower, row.upper)
        });
        by_box.chain(by_rows).fold(f64::INFINITY, f64::min)
    }

    /// Sets a coordinate, and keeps `activities` up to date.
    #[inline]
    pub fn shift(&self, z: &mut [f64], activities: &mut [f64], coordinate: usize, value: f64) {
        let step = value - std::mem::replace(&mut z[coordinate], value);
        for &(i, a) in &self.columns[coordinate] {
            activities[i] += a * step;
        }
    }

    /// Makes `z` feasible: clamps it to the box, then draws it towards the centre if it must.
    pub fn pull_inside(&self, z: &mut [f64]) {
        for (k, value) in z.iter_mut().enumerate() {
            *value = if value.is_finite() {
                value.max(self.lower[k]).min(self.upper[k])
            } else {
                self.centre[k]
            };
        }
        let mut kept = 1.0_f64;
        for row in &self.rows {
            let (activity, size) = row.activity_and_size(z);
            let side = activity.max(row.lower).min(row.upper);
            if (activity - side).abs() > ROUNDING * size {
                let inner = row.activity(&self.centre);
                kept = kept.min(((side - inner) / (activity - inner)).max(0.0));
            }
        }
        if kept < 1.0 {
            for (k, value) in z.iter_mut().enumerate() {
                let drawn = self.centre[k] + kept * (*value - self.centre[k]);
                *value = drawn.max(self.lower[k]).min(self.upper[k]);
            }
        }
    }

    /// Writes a random feasible point to `z`. The points cover the working ranges, though not
    /// exactly uniformly.
    pub fn random_point<R: Rng + ?Sized>(&self, rng: &mut R, z: &mut [f64]) {
        z.copy_from_slice(&self.centre);
        if !self.landmarks.is_empty() {
            for _ in 0..2 {
                let landmark = &self.landmarks[rng.random_range(0..self.landmarks.len())];
                let share = 0.9 * rng.random::<f64>();
                z.iter_mut().zip(landmark).for_each(|(z, far)| *z += share * (far - *z));
            }
        }
        let mut activities = vec![0.0; self.rows.len()];
        self.activities(z, &mut activities);
        let mut order: Vec<usize> = (0..z.len()).collect();
        for _ in 0..MIXING_SWEEPS {
            rand::seq::SliceRandom::shuffle(&mut order[..], rng);
            for &k in &order {
                let (left, right) = self.dynamic_bounds(k, z[k], |i| activities[i]);
                self.shift(z, &mut activities, k, left + (right - left) * rng.random::<f64>());
            }
        }
        self.pull_inside(z);
    }

    /// Widens the working range on each unbounded side that `z` presses against or has passed, and
    /// tells whether there was one.
    pub fn grow(&mut self, z: &[f64]) -> bool {
        let mut grown = false;
        for (k, &value) in z.iter().enumerate() {
            let (low, high) = self.working[k];
            let width = high - low;
            let fence = &mut self.fences[k];
            if fence.0 > self.lower[k] && value < low + 0.1 * width && low > -FARTHEST {
                fence.0 = (low.min(value) - 2.0 * width).max(self.lower[k]);
                self.working[k].0 = fence.0;
                grown = true;
            }
            if fence.1 < self.upper[k] && value > high - 0.1 * width && high < FARTHEST {
                fence.1 = (high.max(value) + 2.0 * width).min(self.upper[k]);
                self.working[k].1 = fence.1;
                grown = true;
            }
        }
        grown
    }

    /// Moves the centre, which starts just inside the region, towards the middle.
    pub(super) fn find_centre(&mut self) {
        let mut z = self.centre.clone();
        for (count, landmark) in self.landmarks.iter().enumerate() {
            z.iter_mut().zip(landmark).for_each(|(z, far)| *z += (far - *z) / (count + 2) as f64);
        }
        let mut activities = vec![0.0; self.rows.len()];
        self.activities(&z, &mut activities);
        for _ in 0..CENTRING_SWEEPS {
            for k in 0..z.len() {
                let (left, right) = self.dynamic_bounds(k, z[k], |i| activities[i]);
                // Taking half of a shared slack in turn would leave later coordinates none.
                let sharers = self.columns[k].iter().map(|&(i, _)| self.rows[i].terms.len()).max();
                let pace = (2.0 / sharers.unwrap_or(1) as f64).min(1.0);
                let value = z[k] + pace * (left.midpoint(right) - z[k]);
                self.shift(&mut z, &mut activities, k, value);
            }
        }
        self.centre = z;
    }
}
