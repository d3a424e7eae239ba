//! The paper's two crossovers. Each turns two parents into two offspring, in place.

use ep_core::internal::presolve::Region;
use rand::{Rng, RngExt};

/// Swaps the genes after a random position, as far as feasibility allows: by the largest share
/// `a` among 1, 1 - `sigma`, 1 - 2 `sigma`, … that keeps both offspring feasible.
pub fn simple_crossover(
    region: &Region,
    first: &mut [f64],
    second: &mut [f64],
    sigma: f64,
    rng: &mut impl Rng,
) {
    if first.len() < 2 {
        return;
    }
    let cut = rng.random_range(1..first.len());
    // The region is convex, so one ratio test finds what the paper finds by trying each share.
    let mut largest = 1.0_f64;
    for row in region.rows() {
        let (mut one, mut other, mut change) = (0.0, 0.0, 0.0);
        for &(k, a) in &row.terms {
            let (own, theirs) = (a * first[k], a * second[k]);
            one += own;
            other += theirs;
            change += if k >= cut { theirs - own } else { 0.0 };
        }
        let (rising, falling) = if change > 0.0 { (one, other) } else { (other, one) };
        let room = (row.upper - rising).min(falling - row.lower).max(0.0);
        if room < largest * change.abs() {
            largest = room / change.abs();
        }
    }
    let share = 1.0 - sigma * ((1.0 - largest) / sigma).ceil();
    if largest == 1.0 {
        first[cut..].swap_with_slice(&mut second[cut..]);
    } else if share > 0.0 {
        arithmetical_crossover(&mut first[cut..], &mut second[cut..], 1.0 - share);
    }
}

/// Replaces each parent by `a` times itself plus `1 - a` times the other.
pub fn arithmetical_crossover(first: &mut [f64], second: &mut [f64], a: f64) {
    for (one, other) in first.iter_mut().zip(second) {
        // In this form a gene that both parents share, such as one on a bound, is kept exactly.
        let step = (1.0 - a) * (*other - *one);
        *one += step;
        *other -= step;
    }
}
