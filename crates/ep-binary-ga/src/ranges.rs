//! Finite ranges to search in, which grow on a side that has no bound.

use ep_core::Run;
use ep_core::internal::presolve::{System, time_left};

/// A bound of this size is how modelling tools write "none".
const NO_BOUND: f64 = 1e19;
/// How far a range first reaches on a side that has no bound.
const FIRST_REACH: f64 = 16.0;
/// Far enough for the driver to see a fall without limit, and far short of overflow.
const FARTHEST: f64 = 1e160;

/// Where a variable is looked for, inside where it may be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    pub(crate) low: f64,
    pub(crate) high: f64,
    pub(crate) lower: f64,
    pub(crate) upper: f64,
    pub(crate) is_integer: bool,
}

impl Range {
    /// The bounds themselves where they are finite, and some way beyond `near` where they are not.
    pub fn new((lower, upper): (f64, f64), is_integer: bool, near: f64) -> Self {
        let near = near.clamp(-FARTHEST, FARTHEST).max(lower).min(upper);
        let reach = FIRST_REACH.max(near.abs().ceil());
        let low = if lower > -NO_BOUND { lower } else { (near - reach).floor().max(lower) };
        let high = if upper < NO_BOUND { upper } else { (near + reach).ceil().min(upper) };
        Self { low: low.max(f64::MIN), high: high.min(f64::MAX), lower, upper, is_integer }
    }

    pub(crate) fn width(&self) -> f64 {
        self.high - self.low
    }

    /// Widens an open side that `value` presses against, and tells whether there was one.
    pub(crate) fn grow(&mut self, value: f64) -> bool {
        let (before, width) = (*self, self.width());
        if value <= self.low + 0.1 * width && self.low > -FARTHEST {
            self.low = (self.low.min(value) - 2.0 * width).floor().max(self.lower);
        }
        if value >= self.high - 0.1 * width && self.high < FARTHEST {
            self.high = (self.high.max(value) + 2.0 * width).ceil().min(self.upper);
        }
        *self != before
    }
}

/// A range for each variable. The linear rows stand in for missing bounds where they can.
pub(crate) fn of(run: &Run<'_>) -> Vec<Range> {
    let problem = run.problem();
    let stated = || problem.lower().iter().copied().zip(problem.upper().iter().copied());
    let mut bounds: Vec<(f64, f64)> = stated().collect();
    if stated().any(|(lower, upper)| lower <= -NO_BOUND || upper >= NO_BOUND) {
        let implied = System::of(problem).implied_bounds(&time_left(run));
        for (variable, ((lower, upper), (low, high))) in bounds.iter_mut().zip(implied).enumerate()
        {
            // Rounding must not cut off a value that the rows allow.
            let (low, high) = match problem.is_integer(variable) {
                true => ((low - margin(low)).ceil(), (high + margin(high)).floor()),
                false => (low, high),
            };
            if *lower <= -NO_BOUND {
                *lower = low.max(*lower).min(*upper);
            }
            if *upper >= NO_BOUND {
                *upper = high.min(*upper).max(*lower);
            }
        }
    }
    let near = |variable: usize| run.start().map_or(0.0, |start| start[variable]);
    let range =
        |(variable, bounds)| Range::new(bounds, problem.is_integer(variable), near(variable));
    bounds.into_iter().enumerate().map(range).collect()
}

fn margin(bound: f64) -> f64 {
    1e-6 * bound.abs().clamp(1.0, NO_BOUND)
}
