//! Mutations of a few variables that carry a local optimum into a neighbouring valley.

use super::ledger::{Ledger, Standing};
use ep_core::Halt;
use ep_core::internal::numeric::{Point, Polytope};
use ep_core::internal::presolve::Region;
use rand::{Rng, RngExt};

/// A mutant must differ from its parent by this share of some variable's range.
const SHORTEST_HOP: f64 = 0.03;

/// Evaluates a brood of mutants of `parent`, and returns a promising one for refinement.
pub(super) fn hop(
    parent: &Point,
    polytope: &Polytope,
    ledger: &mut Ledger,
    rng: &mut impl Rng,
) -> Result<Option<Point>, Halt> {
    let (n, m) = (parent.x.len(), parent.values.len());
    let wanted = rng.random_range(1..=(2 * n).min(60));
    let mut points = Vec::with_capacity(wanted * n);
    for _ in 0..3 * wanted {
        let mut x = parent.x.clone();
        mutate(&mut x, &ledger.space.region, rng);
        // Projection is too slow for a whole brood of a large problem.
        if n > 50 || !polytope.project(&mut x) {
            ledger.space.region.pull_inside(&mut x);
        }
        let mut moves = x.iter().zip(&parent.x).zip(polytope.scale());
        if moves.any(|((new, old), scale)| (new - old).abs() > SHORTEST_HOP * scale) {
            points.extend(x);
        }
        if points.len() == wanted * n {
            break;
        }
    }
    let count = points.len() / n;
    let (mut costs, mut values) = (vec![0.0; count], vec![0.0; count * m]);
    ledger.evaluate(&points, &mut costs, &mut values)?;

    let mutant = |k: usize| Point {
        x: points[k * n..][..n].to_vec(),
        cost: costs[k],
        values: values[k * m..][..m].to_vec(),
    };
    let mut brood: Vec<Point> = (0..count).map(mutant).filter(Point::is_defined).collect();
    brood.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    let parent = ledger.standing_of(parent);
    let nearly_feasible = |point: &Point| ledger.standing_of(point).violation < 1e-6;
    let better = brood.iter().position(|point| {
        nearly_feasible(point)
            && Standing { violation: 0.0, cost: point.cost }.clearly_beats(parent)
    });
    let chosen =
        better.unwrap_or_else(|| (brood.len() as f64 * rng.random::<f64>().powi(2)) as usize);
    Ok(brood.into_iter().nth(chosen))
}

/// Changes one variable, or with falling odds several.
fn mutate(x: &mut [f64], region: &Region, rng: &mut impl Rng) {
    loop {
        let (i, j) = (rng.random_range(0..x.len()), rng.random_range(0..x.len()));
        // Positions within the ranges, so that variables of different units can trade places.
        let position = |k: usize| {
            let (low, high) = region.working_range(k);
            if high > low { (x[k] - low) / (high - low) } else { 0.0 }
        };
        let (own, other) = (position(i), position(j));
        let mut place = |k: usize, position: f64| {
            let (low, high) = region.working_range(k);
            x[k] = low + position * (high - low);
        };
        match rng.random_range(0..8) {
            0..3 => {
                place(i, other);
                place(j, own);
            }
            3 => place(i, other),
            4 => place(i, if own < 0.5 { 1.0 } else { 0.0 }),
            5 => place(i, rng.random()),
            _ => place(i, own + rng.random_range(-0.2..0.2)),
        }
        if rng.random_bool(0.75) {
            return;
        }
    }
}
