//! Ways to make a new feasible point from members of the population.

use ep_core::Halt;
use rand::{Rng, RngExt};

use super::population::Population;
use crate::space::{Point, Space};
use crate::tableau::Tableau;
use crate::vector::{along, difference};

/// A child of members, to be refined. `None` while there are too few of them.
pub(super) fn recombine(
    space: &Space,
    population: &Population,
    rng: &mut impl Rng,
) -> Option<Vec<f64>> {
    let members = population.members();
    if members.len() < 3 {
        return None;
    }
    let base = &population.select(rng)?.z;
    let chosen = rand::seq::index::sample(rng, members.len(), 2);
    let (one, other) = (&members[chosen.index(0)].z, &members[chosen.index(1)].z);
    let other_parent = if one == base { other } else { one };
    let mut child = match rng.random_range(0..3) {
        0 => along(base, rng.random_range(0.3..0.7), &difference(other_parent, base)),
        // Valleys often repeat, so the step between two of them leads from a third to a fourth.
        1 => along(base, 1.0, &difference(one, other)),
        _ => {
            base.iter().zip(other_parent).map(|(&a, &b)| if rng.random() { a } else { b }).collect()
        }
    };
    space.region().pull_inside(&mut child);
    Some(child)
}

/// Mutates `point` along random columns, uniformly or on a random finer scale, and keeps each
/// change that is no worse. Needing no slope, it crosses plateaus and ridges between valleys.
pub(super) fn scan(
    space: &mut Space,
    tableau: &mut Tableau,
    mut point: Point,
    rng: &mut impl Rng,
) -> Result<Point, Halt> {
    tableau.restart_at(space.region(), &point.z);
    for _ in 0..(5 * tableau.columns()).min(500) {
        let column = rng.random_range(0..tableau.columns());
        let width = tableau.edge(column).map(|(k, rate)| {
            let (low, high) = space.region().working_range(k);
            (high - low) / rate.abs()
        });
        let width = width.fold(f64::MAX, f64::min);
        let (down, up) = (
            tableau.limit(column, -1.0).step.min(width),
            tableau.limit(column, 1.0).step.min(width),
        );
        if down + up == 0.0 {
            continue;
        }
        let fineness = if rng.random() { 1.0 } else { 1e-3_f64.powf(rng.random()) };
        let step = fineness * ((down + up) * rng.random::<f64>() - down);
        let mut z = tableau.point().to_vec();
        tableau.add_edge(column, step, &mut z);
        let trial = space.evaluate(z)?;
        if trial.cost <= point.cost {
            tableau.slide(column, step);
            point = trial;
        }
    }
    Ok(point)
}
