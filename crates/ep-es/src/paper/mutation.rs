//! Mutation with self-adapted step sizes.

use ep_core::internal::Stream;
use ep_core::internal::numeric::{fill_normal, vectorised};

/// Step sizes stay clear of subnormal numbers, which are slow, and of overflow.
pub(super) const SMALLEST_STEP: f64 = 1e-60;
const LARGEST_STEP: f64 = 1e60;
/// The components that are mutated together.
const BLOCK: usize = 128;

/// `σ' = σ exp(N(0, Δσ))`, then `x' = x + N(0, σ')`, component by component. The slices may hold a
/// whole generation.
pub fn mutate(x: &mut [f64], sigma: &mut [f64], delta_sigma: f64, rng: &mut Stream) {
    let mut noise = [0.0; 2 * BLOCK];
    for (x, sigma) in x.chunks_mut(BLOCK).zip(sigma.chunks_mut(BLOCK)) {
        fill_normal(&mut noise[..2 * x.len()], rng);
        let (changes, moves) = noise.split_at(x.len());
        vectorised(
            #[inline(always)]
            || {
                for (((x, sigma), change), step) in x.iter_mut().zip(sigma).zip(changes).zip(moves)
                {
                    *sigma =
                        (*sigma * exp(delta_sigma * change)).clamp(SMALLEST_STEP, LARGEST_STEP);
                    *x += *sigma * step;
                }
            },
        );
    }
}

/// The exponential to about six digits for |x| < 5, in a form that vectorises and is never negative.
#[inline(always)]
fn exp(x: f64) -> f64 {
    let t = x / 64.0;
    let mut power = 1.0 + t * (1.0 + t * (1.0 / 2.0 + t * (1.0 / 6.0 + t * (1.0 / 24.0))));
    for _ in 0..6 {
        power *= power;
    }
    power
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_quick_exponential_is_accurate() {
        for x in (-50..=50).map(|tenths| f64::from(tenths) / 10.0) {
            approx::assert_relative_eq!(super::exp(x), x.exp(), max_relative = 2e-6);
        }
    }
}
