//! Rewrites rows so that they keep every point with whole integers, and fewer of the others.

use super::lattice::{common_step, steps_above};
use crate::numeric::propagation::{Empty, LARGEST_WHOLE, Propagator, Ranges};
use crate::presolve::{Row, System};

/// Tighter rows give tighter ranges, and those tighter rows. Two rounds get nearly all of it.
const ROUNDS: usize = 2;
/// A side is moved only if its rounding error stays below this share of the new coefficient.
const TOLERABLE_ERROR: f64 = 1e-12;

/// The stronger system, and ranges that hold all of its points with whole integers.
pub(super) fn strengthened(stated: &System) -> Result<(System, Ranges), Empty> {
    let (mut system, mut ranges) = (stated.clone(), Ranges::of(stated));
    for j in (0..stated.variables()).filter(|&j| stated.is_integer(j)) {
        (ranges.lower[j], ranges.upper[j]) =
            (ranges.lower[j].ceil() + 0.0, ranges.upper[j].floor());
    }
    if stated.has_crossed_ends()
        || ranges.lower.iter().zip(&ranges.upper).any(|(low, high)| low > high)
    {
        return Err(Empty);
    }
    for _ in 0..ROUNDS {
        for (row, leeway) in system.rows.iter_mut().zip(&mut system.leeway) {
            round_sides(row, leeway, stated)?;
        }
        Propagator::new(&system).run(&system, &system.integers, &mut ranges)?;
        system.rows.iter_mut().for_each(|row| tighten_coefficients(row, stated, &ranges));
    }
    Ok((system, ranges))
}

/// Counts a row of integers in its common step, so that its sides can be rounded inwards.
fn round_sides(row: &mut Row, leeway: &mut f64, system: &System) -> Result<(), Empty> {
    if row.terms.iter().all(|&(j, _)| system.is_integer(j))
        && let Some(step) = common_step(row.terms.iter().map(|term| term.1))
    {
        row.terms.iter_mut().for_each(|(_, a)| *a = (*a / step).round());
        let leeway = std::mem::take(leeway);
        (row.lower, row.upper) =
            (steps_above(row.lower - leeway, step), -steps_above(-row.upper - leeway, step));
    }
    if row.lower <= row.upper { Ok(()) } else { Err(Empty) }
}

/// If one step of an integer is enough to make an inequality hold whatever the other variables do,
/// its coefficient need be no larger than that takes. This is what shrinks a big M.
fn tighten_coefficients(row: &mut Row, system: &System, ranges: &Ranges) {
    let (sign, side) = match (row.lower.is_finite(), row.upper.is_finite()) {
        (false, true) => (1.0, &mut row.upper),
        (true, false) => (-1.0, &mut row.lower),
        _ => return,
    };
    let worst_value = |j: usize, a: f64| ranges.cheaper_end(j, -sign * a);
    let (mut excess, mut size, mut is_whole) = (-sign * *side, side.abs(), side.fract() == 0.0);
    for &(j, a) in &row.terms {
        excess += sign * a * worst_value(j, a);
        size += (a * worst_value(j, a)).abs();
        is_whole &= a.fract() == 0.0 && worst_value(j, a).fract() == 0.0;
    }
    let error = match is_whole && size < LARGEST_WHOLE {
        true => 0.0,
        false => (row.terms.len() + 4) as f64 * f64::EPSILON * size,
    };
    // A row that always holds is left alone, or rounding error would become its coefficients.
    if !(excess > error && excess.is_finite()) {
        return;
    }
    let enough = excess + error;
    for (j, a) in row.terms.iter_mut().filter(|(j, a)| system.is_integer(*j) && a.abs() > enough) {
        let (value, smaller) = (worst_value(*j, *a), enough.copysign(*a));
        if value == 0.0 || error <= TOLERABLE_ERROR * enough {
            *side -= (*a - smaller) * value;
            *side += if value == 0.0 { 0.0 } else { sign * error };
            *a = smaller;
        }
    }
}
