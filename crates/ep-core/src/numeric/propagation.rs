//! Bound propagation: what one row at a time implies about each variable.
//!
//! Every derived bound is widened by the rounding error of its sum, so it cuts off no point.

use std::collections::VecDeque;

/// Up to this size, doubles hold every whole number and the halves between them.
pub(crate) const LARGEST_WHOLE: f64 = (1_u64 << 52) as f64;
/// One call visits each matrix entry about this often, and at least this many entries in all.
/// Rows can tighten one another for ever.
const PASSES: usize = 8;
const LEAST_VISITS: usize = 1_000;
/// A continuous bound that moves by less than this share is not worth passing on.
const NOTABLE_SHARE: f64 = 0.02;

/// Bounds and linear rows, however they are stored.
pub(crate) trait Inequalities {
    /// The lower bounds, and the upper ones.
    fn bounds(&self) -> (&[f64], &[f64]);

    fn row_count(&self) -> usize;

    /// A row's terms, and the least and the most that their sum may be.
    fn row(&self, index: usize) -> (&[(usize, f64)], f64, f64);
}

/// No point lies within the ranges.
#[derive(Debug)]
pub(crate) struct Empty;

/// A lowest and a highest value for each variable.
#[derive(Clone, Debug)]
pub(crate) struct Ranges {
    pub(crate) lower: Vec<f64>,
    pub(crate) upper: Vec<f64>,
}

impl Ranges {
    /// The bounds as they were stated.
    pub(crate) fn of(system: &impl Inequalities) -> Self {
        let (lower, upper) = system.bounds();
        Self { lower: lower.to_vec(), upper: upper.to_vec() }
    }

    /// The stated bounds, tightened by the rows. Integrality is ignored.
    pub(crate) fn implied(system: &impl Inequalities) -> Self {
        let mut ranges = Self::of(system);
        // If there is no point, any ranges hold all of them.
        let _ = Propagator::new(system).run(system, &[], &mut ranges);
        ranges
    }

    pub(crate) fn is_fixed(&self, variable: usize) -> bool {
        self.lower[variable] == self.upper[variable]
    }

    /// The end of a variable's range at which `coefficient` times it is least.
    #[inline]
    pub(crate) fn cheaper_end(&self, variable: usize, coefficient: f64) -> f64 {
        if coefficient > 0.0 { self.lower[variable] } else { self.upper[variable] }
    }
}

/// The rows that are still to be looked at.
#[derive(Clone, Debug)]
pub(crate) struct Propagator {
    rows_of: Vec<Vec<usize>>,
    queue: VecDeque<usize>,
    is_queued: Vec<bool>,
    most_visits: usize,
    /// The matrix entries visited by the latest run.
    pub(crate) visits: usize,
}

impl Propagator {
    /// A propagator with every row waiting.
    pub(crate) fn new(system: &impl Inequalities) -> Self {
        let (mut rows_of, count) = (vec![Vec::new(); system.bounds().0.len()], system.row_count());
        for i in 0..count {
            system.row(i).0.iter().for_each(|&(j, _)| rows_of[j].push(i));
        }
        let size = rows_of.len() + rows_of.iter().map(Vec::len).sum::<usize>();
        Self {
            rows_of,
            queue: (0..count).collect(),
            is_queued: vec![true; count],
            most_visits: LEAST_VISITS.max(PASSES * size),
            visits: 0,
        }
    }

    /// Intersects a variable's range with this one.
    pub(crate) fn restrict(
        &mut self,
        ranges: &mut Ranges,
        variable: usize,
        (lower, upper): (f64, f64),
    ) -> Result<(), Empty> {
        let before = (ranges.lower[variable], ranges.upper[variable]);
        let after = (lower.max(before.0), upper.min(before.1));
        if after.0 > after.1 {
            return Err(Empty);
        }
        if after != before {
            (ranges.lower[variable], ranges.upper[variable]) = after;
            self.wake(variable);
        }
        Ok(())
    }

    fn wake(&mut self, variable: usize) {
        for &i in &self.rows_of[variable] {
            if !std::mem::replace(&mut self.is_queued[i], true) {
                self.queue.push_back(i);
            }
        }
    }

    /// Tightens `ranges` by the waiting rows, and by those that this wakes.
    pub(crate) fn run(
        &mut self,
        system: &impl Inequalities,
        integers: &[bool],
        ranges: &mut Ranges,
    ) -> Result<(), Empty> {
        self.visits = 0;
        let mut result = Ok(());
        while let Some(i) = self.queue.pop_front() {
            self.is_queued[i] = false;
            let (terms, lower, upper) = system.row(i);
            for (sign, side) in [(1.0, upper), (-1.0, -lower)] {
                if result.is_ok() && side < f64::INFINITY && self.visits < self.most_visits {
                    self.visits += terms.len() + 1;
                    result = self.apply(terms, sign, side, integers, ranges);
                }
            }
        }
        result
    }

    /// Tightens `ranges` by `sign * terms <= side`.
    fn apply(
        &mut self,
        terms: &[(usize, f64)],
        sign: f64,
        side: f64,
        integers: &[bool],
        ranges: &mut Ranges,
    ) -> Result<(), Empty> {
        let (mut room, mut size, mut open_terms) = (side, side.abs(), 0);
        for &(j, a) in terms {
            let least = sign * a * ranges.cheaper_end(j, sign * a);
            if least.is_finite() {
                room -= least;
                size += least.abs();
            } else {
                open_terms += 1;
            }
        }
        room += (terms.len() + 4) as f64 * f64::EPSILON * size;
        if open_terms > 1 || !room.is_finite() {
            return Ok(());
        }
        if open_terms == 0 && room < 0.0 {
            return Err(Empty);
        }
        for &(j, a) in terms {
            let (a, width) = (sign * a, ranges.upper[j] - ranges.lower[j]);
            let own = a * ranges.cheaper_end(j, a);
            let limit = match own.is_finite() {
                true if open_terms > 0 || a.abs() * width <= room => continue,
                true => (room + own) / a,
                false => room / a,
            };
            let is_integer = integers.get(j) == Some(&true);
            if !limit.is_finite() || is_integer && limit.abs() > LARGEST_WHOLE {
                continue;
            }
            let (low, high) = (ranges.lower[j], ranges.upper[j]);
            let (end, tighter) = match (a > 0.0, is_integer) {
                (true, true) => (&mut ranges.upper[j], limit.floor().min(high)),
                (true, false) => (&mut ranges.upper[j], limit.min(high)),
                (false, true) => (&mut ranges.lower[j], limit.ceil().max(low)),
                (false, false) => (&mut ranges.lower[j], limit.max(low)),
            };
            let tighter = tighter.max(low).min(high) + 0.0;
            let change = (std::mem::replace(end, tighter) - tighter).abs();
            let scale = if width.is_finite() { width } else { tighter.abs() };
            if change > if is_integer { 0.0 } else { NOTABLE_SHARE * scale } {
                self.wake(j);
            }
        }
        Ok(())
    }
}
