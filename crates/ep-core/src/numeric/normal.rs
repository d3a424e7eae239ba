//! Standard normal numbers in bulk, by a Box-Muller transform that vectorises.
//!
//! Single precision is ample for mutations, and plain arithmetic gives the same bits everywhere.

use super::vectorised;
use rand::Rng;
use std::f32::consts::{FRAC_1_SQRT_2, FRAC_PI_2, LN_2};

const PAIRS: usize = 64;

/// Overwrites `normals` with independent standard normal numbers.
pub fn fill_normal<R: Rng + ?Sized>(normals: &mut [f64], rng: &mut R) {
    let (mut radii, mut angles) = ([0; PAIRS], [0; PAIRS]);
    for chunk in normals.chunks_mut(2 * PAIRS) {
        let (sines, cosines) = chunk.split_at_mut(chunk.len().div_ceil(2));
        for (radius, angle) in radii.iter_mut().zip(&mut angles).take(sines.len()) {
            let bits = rng.next_u64();
            (*radius, *angle) = ((bits >> 32) as u32, bits as u32);
        }
        transform(&radii, &angles, [sines, cosines]);
    }
}

fn transform(radii: &[u32; PAIRS], angles: &[u32; PAIRS], halves: [&mut [f64]; 2]) {
    vectorised(
        #[inline(always)]
        || {
            let mut drawn = [[0.0; PAIRS]; 2];
            for k in 0..PAIRS {
                [drawn[0][k], drawn[1][k]] = normal_pair(radii[k], angles[k]);
            }
            for (half, drawn) in halves.into_iter().zip(&drawn) {
                half.iter_mut().zip(drawn).for_each(|(normal, &drawn)| *normal = drawn.into());
            }
        },
    );
}

#[inline(always)]
fn normal_pair(radius_bits: u32, angle_bits: u32) -> [f32; 2] {
    const UNIT: f32 = 1.0 / (1_u32 << 31) as f32;
    let radius = (-2.0 * ln(((radius_bits >> 1).cast_signed() as f32 + 0.5) * UNIT)).sqrt();
    // An angle in the right half of the circle; the lowest bit mirrors it.
    let angle = angle_bits.cast_signed() as f32 * (UNIT * FRAC_PI_2);
    let series = |divisors: [f32; 5]| {
        divisors.iter().fold(1.0, |sum, divisor| 1.0 - sum * (angle * angle * divisor.recip()))
    };
    let sine = angle * series([110.0, 72.0, 42.0, 20.0, 6.0]);
    let cosine = series([90.0, 56.0, 30.0, 12.0, 2.0]);
    [radius * sine, radius * f32::from_bits(cosine.to_bits() ^ (angle_bits << 31))]
}

/// The logarithm of a positive normal number.
#[inline(always)]
fn ln(x: f32) -> f32 {
    let exponent = x.to_bits().wrapping_sub(FRAC_1_SQRT_2.to_bits()).cast_signed() >> 23;
    let mantissa = f32::from_bits(x.to_bits().wrapping_sub((exponent << 23).cast_unsigned()));
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    let square = s * s;
    exponent as f32 * LN_2
        + s * (2.0 + square * (2.0 / 3.0 + square * (0.4 + square * (2.0 / 7.0))))
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_abs_diff_eq;
    use rand::SeedableRng;
    use rand_pcg::Pcg64Mcg;

    #[test]
    fn the_draws_follow_the_normal_distribution_in_independent_pairs() {
        let mut normals = vec![f64::NAN; 400_001];
        fill_normal(&mut normals, &mut Pcg64Mcg::seed_from_u64(1));
        for (limit, below) in [(-3.0, 0.00135), (-1.0, 0.15866), (0.0, 0.5), (2.0, 0.97725)] {
            let both =
                normals.windows(PAIRS + 1).filter(|far| far[0] < limit && far[PAIRS] < limit);
            assert_abs_diff_eq!(both.count() as f64 / 4e5, below * below, epsilon = 3e-3);
            let share = normals.iter().filter(|&&z| z < limit).count() as f64 / 4e5;
            assert_abs_diff_eq!(share, below, epsilon = 4.0 * (below * (1.0 - below) / 4e5).sqrt());
        }
    }

    #[test]
    fn the_extreme_bits_give_finite_numbers() {
        for (radius_bits, radius) in [(0, (64.0 * LN_2).sqrt()), (u32::MAX, 0.0)] {
            for angle_bits in [0, 1, 1 << 30, 1 << 31, u32::MAX] {
                let [a, b] = normal_pair(radius_bits, angle_bits);
                assert_abs_diff_eq!(a.hypot(b), radius, epsilon = 1e-5);
            }
        }
    }
}
