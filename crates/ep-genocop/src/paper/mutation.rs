//! The paper's three mutations. Each changes one gene within its dynamic bounds.

use ep_core::internal::presolve::Region;
use rand::{Rng, RngExt};

/// A random gene `k`, with `left(k)` and `right(k)`.
fn random_gene(region: &Region, chromosome: &[f64], rng: &mut impl Rng) -> (usize, f64, f64) {
    let k = rng.random_range(0..chromosome.len());
    let (left, right) =
        region.dynamic_bounds(k, chromosome[k], |i| region.rows()[i].activity(chromosome));
    (k, left, right)
}

/// Gives a random gene a uniform value between its dynamic bounds.
pub fn uniform_mutation(region: &Region, chromosome: &mut [f64], rng: &mut impl Rng) {
    let (k, left, right) = random_gene(region, chromosome, rng);
    chromosome[k] = (left + (right - left) * rng.random::<f64>()).min(right);
}

/// Puts a random gene on one of its dynamic bounds.
pub fn boundary_mutation(region: &Region, chromosome: &mut [f64], rng: &mut impl Rng) {
    let (k, left, right) = random_gene(region, chromosome, rng);
    chromosome[k] = if rng.random() { left } else { right };
}

/// Moves a random gene towards one of its dynamic bounds, by the share `1 - r^exponent` of the way
/// for a uniform `r`. The paper's exponent is `(1 - t/T)^b`.
pub fn non_uniform_mutation(
    region: &Region,
    chromosome: &mut [f64],
    exponent: f64,
    rng: &mut impl Rng,
) {
    let (k, left, right) = random_gene(region, chromosome, rng);
    let end = if rng.random() { left } else { right };
    let share = 1.0 - rng.random::<f64>().powf(exponent);
    chromosome[k] = (chromosome[k] + share * (end - chromosome[k])).max(left).min(right);
}
