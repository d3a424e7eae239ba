//! Directions in which one variable moves, and the later ones follow it along their valley.
//!
//! Where each stage of a process builds on the one before, a change to one variable alone upsets
//! the later stages. Such a direction changes its own stage only.

use ep_core::Halt;
use ep_core::internal::numeric::{add_scaled, dot};
use ep_core::internal::search::Space;

use super::variation::room_along;
use crate::tableau::Tableau;

/// Above this many coordinates, the second derivatives cost more than the scans that they serve.
pub(super) const LARGEST: usize = 30;
/// The step of their differences, as a share of a column's room.
const STEP: f64 = 1e-4;

/// One direction for each column that is free at the tableau's point. They are conjugate under the
/// Hessian there, by the Gram-Schmidt process from the last column to the first.
pub(super) fn conjugate_directions(
    space: &mut Space,
    tableau: &Tableau,
) -> Result<Vec<Vec<f64>>, Halt> {
    let step = |column: usize| {
        let [down, up] = room_along(space.region(), tableau, column);
        let step = STEP * (down + up);
        (down.min(up) > 2.0 * step).then_some((column, step))
    };
    let mut steps: Vec<(usize, f64)> = (0..tableau.columns()).filter_map(step).collect();
    steps.sort_by_key(|&(column, _)| tableau.quantity(column));
    let hessian = hessian(space, tableau, &steps)?;
    // Each as multiples of the steps, with its product by the Hessian and its curvature.
    let mut later: Vec<(Vec<f64>, Vec<f64>, f64)> = Vec::new();
    for own in (0..steps.len()).rev() {
        let mut shares = vec![0.0; steps.len()];
        shares[own] = 1.0;
        for (other, product, curvature) in &later {
            add_scaled(&mut shares, -product[own] / curvature, other);
        }
        let product: Vec<f64> = hessian.iter().map(|row| dot(row, &shares)).collect();
        let curvature = dot(&shares, &product);
        if curvature > 0.0 && curvature.is_finite() {
            later.push((shares, product, curvature));
        }
    }
    let in_coordinates = |(shares, ..): (Vec<f64>, _, _)| {
        let mut direction = vec![0.0; space.dimension()];
        for (share, &(column, step)) in shares.iter().zip(&steps) {
            tableau.add_edge(column, share * step, &mut direction);
        }
        direction
    };
    Ok(later.into_iter().map(in_coordinates).collect())
}

/// The second differences over these steps along columns.
fn hessian(
    space: &mut Space,
    tableau: &Tableau,
    steps: &[(usize, f64)],
) -> Result<Vec<Vec<f64>>, Halt> {
    // Every pair of steps is taken, where one more than the last stands for none.
    let none = steps.len();
    let pairs: Vec<[usize; 2]> = (0..=none).flat_map(|i| (0..=i).map(move |j| [i, j])).collect();
    let costs = space.costs(pairs.len(), |index, x| {
        x.copy_from_slice(tableau.point());
        for &(column, step) in pairs[index].iter().filter_map(|&k| steps.get(k)) {
            tableau.add_edge(column, step, x);
        }
    })?;
    let at = |i: usize, j: usize| costs[i.max(j) * (i.max(j) + 1) / 2 + i.min(j)];
    let entry = |i: usize, j: usize| (at(i, j) - at(i, none)) - (at(j, none) - at(none, none));
    Ok((0..none).map(|i| (0..none).map(|j| entry(i, j)).collect()).collect())
}
