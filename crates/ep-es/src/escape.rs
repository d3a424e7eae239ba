//! Tells an objective that falls without limit from one that levels off far away.

/// The decades, in units of the first working ranges, after which a point has run away.
const FAR: f64 = 20.0;
/// The decades between two readings of the cost.
const STRIDE: f64 = 3.0;

/// Follows the best feasible point outwards.
#[derive(Default)]
pub(crate) struct Escape {
    /// The decade and the cost at the last reading.
    last: Option<(f64, f64)>,
    /// What the cost fell by in each decade before that reading.
    fall: Option<f64>,
}

impl Escape {
    /// Takes a new best point, and says whether it is far out with a cost that still falls about as
    /// fast as a logarithm, or faster.
    pub(crate) fn is_certain(&mut self, x: &[f64], cost: f64) -> bool {
        let decade = x.iter().fold(1.0, |size, x| x.abs().max(size)).log10();
        let (last_decade, last_cost) = *self.last.get_or_insert((decade, cost));
        if decade < last_decade + STRIDE {
            return false;
        }
        let fall = (last_cost - cost) / (decade - last_decade);
        self.last = Some((decade, cost));
        self.fall.replace(fall).is_some_and(|before| decade > FAR && fall > 0.8 * before)
    }
}
