//! Ways to make a new feasible point from members of the population.

use ep_core::Halt;
use ep_core::internal::presolve::Region;
use rand::{Rng, RngExt};

use super::population::Population;
use crate::space::Space;
use crate::tableau::Tableau;
use crate::vector::{along, difference};

/// A scan tries this many mutations at once, so that threads can share them.
const SCAN_BATCH: usize = 4;
const BISECTIONS: usize = 40;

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
    let mut child = match rng.random_range(0..4) {
        0 => along(base, rng.random_range(0.3..0.7), &difference(other_parent, base)),
        // Valleys often repeat, so the step between two of them leads from a third to a fourth.
        1 => along(base, 1.0, &difference(one, other)),
        2 => {
            // The errors of several minima around one deep valley cancel in their mean.
            let mut mean = base.clone();
            for count in 2..=rng.random_range(3..=members.len()) {
                let parent = &population.select(rng)?.z;
                mean = along(&mean, 1.0 / count as f64, &difference(parent, &mean));
            }
            mean
        }
        _ => {
            base.iter().zip(other_parent).map(|(&a, &b)| if rng.random() { a } else { b }).collect()
        }
    };
    space.region().pull_inside(&mut child);
    Some(child)
}

/// Mutates the best point along random columns, and keeps each change that is no worse. Needing no
/// slope, it crosses plateaus and ridges between valleys.
pub(super) fn scan(
    space: &mut Space,
    tableau: &mut Tableau,
    rng: &mut impl Rng,
) -> Result<(), Halt> {
    tableau.restart_at(space.region(), &space.best().z);
    let (mut cost, mut undefined) = (space.best().cost, None);
    for _ in 0..tableau.columns().min(100) {
        let moves: Vec<_> =
            (0..SCAN_BATCH).filter_map(|_| mutation(space.region(), tableau, rng)).collect();
        let costs = space.evaluate_each(moves.len(), |index, z| {
            z.copy_from_slice(tableau.point());
            tableau.add_edge(moves[index].0, moves[index].1, z);
        })?;
        undefined =
            undefined.or(costs.iter().position(|cost| cost.is_infinite()).map(|i| moves[i]));
        let best = moves.into_iter().zip(costs).min_by(|a, b| a.1.total_cmp(&b.1));
        if let Some(((column, step), reached)) = best.filter(|&(_, reached)| reached <= cost) {
            tableau.slide(column, step);
            (cost, undefined) = (reached, None);
        }
    }
    match undefined {
        Some(mutation) if cost.is_finite() => approach_undefined(space, tableau, mutation, cost),
        _ => Ok(()),
    }
}

/// Bisects a step at whose end the objective is undefined, for as long as the cost falls towards
/// that end. The minimum of a root, for one, lies on the very edge of its domain.
fn approach_undefined(
    space: &mut Space,
    tableau: &Tableau,
    (column, step): (usize, f64),
    mut cost: f64,
) -> Result<(), Halt> {
    let (mut near, mut far) = (0.0_f64, step);
    for _ in 0..BISECTIONS {
        let (middle, mut z) = (near.midpoint(far), tableau.point().to_vec());
        tableau.add_edge(column, middle, &mut z);
        match space.evaluate(z)?.cost {
            f64::INFINITY => far = middle,
            reached if reached < cost => (near, cost) = (middle, reached),
            _ => break,
        }
    }
    Ok(())
}

/// A random column, unless it is blocked, and a feasible step along it: uniform, or on a random
/// finer scale.
fn mutation(region: &Region, tableau: &Tableau, rng: &mut impl Rng) -> Option<(usize, f64)> {
    let column = rng.random_range(0..tableau.columns());
    let width =
        tableau.edge(column).map(|(k, rate)| region.width(k) / rate.abs()).fold(f64::MAX, f64::min);
    let [down, up] = [-1.0, 1.0].map(|sign| tableau.limit(column, sign).step.min(width));
    let fineness = if rng.random() { 1.0 } else { 1e-3_f64.powf(rng.random()) };
    (down + up > 0.0).then(|| (column, fineness * ((down + up) * rng.random::<f64>() - down)))
}
