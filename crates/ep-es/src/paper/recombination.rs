//! Discrete and intermediate recombination, each in a local and a global mode.

use ep_core::internal::Stream;
use ep_core::internal::numeric::vectorised;
use rand::Rng;
use serde::{Deserialize, Serialize};
use std::hint::select_unpredictable;

/// How an offspring's variables, or its step sizes, are made from the parents'.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Recombination {
    /// A copy of one parent.
    None,
    /// Each component from one or the other of two parents.
    Discrete,
    /// The midpoint of two parents.
    Intermediate,
    /// Discrete, with a new pair of parents for each component.
    GlobalDiscrete,
    /// Intermediate, with a new pair of parents for each component.
    GlobalIntermediate,
}

impl Recombination {
    /// Makes a child from `parents` for each of the `pairs`, which the global modes ignore. Parents
    /// and children are stored end to end.
    pub fn apply(
        self,
        parents: &[f64],
        pairs: &[[usize; 2]],
        children: &mut [f64],
        rng: &mut Stream,
    ) {
        let n = children.len() / pairs.len();
        vectorised(
            #[inline(always)]
            || {
                for (child, &[first, second]) in children.chunks_exact_mut(n).zip(pairs) {
                    let (first, second) = (&parents[first * n..][..n], &parents[second * n..][..n]);
                    match self {
                        Self::None => child.copy_from_slice(first),
                        Self::Discrete => discrete(first, second, child, rng),
                        Self::Intermediate => intermediate(first, second, child),
                        Self::GlobalDiscrete => global(parents, child, rng, |a, _| a),
                        Self::GlobalIntermediate => global(parents, child, rng, f64::midpoint),
                    }
                }
            },
        );
    }
}

#[inline(always)]
fn discrete(first: &[f64], second: &[f64], child: &mut [f64], rng: &mut Stream) {
    let mut coins = 0;
    let (blocks, rest) = child.as_chunks_mut::<4>();
    let ((first, first_rest), (second, second_rest)) =
        (first.as_chunks::<4>(), second.as_chunks::<4>());
    for (k, (block, (a, b))) in blocks.iter_mut().zip(first.iter().zip(second)).enumerate() {
        coins = if k % 15 == 0 { rng.next_u64() } else { coins >> 4 };
        *block = std::array::from_fn(|lane| {
            select_unpredictable(coins & 1 << lane == 0, a[lane], b[lane])
        });
    }
    coins = if blocks.is_empty() { rng.next_u64() } else { coins >> 4 };
    for (lane, (component, (&a, &b))) in
        rest.iter_mut().zip(first_rest.iter().zip(second_rest)).enumerate()
    {
        *component = select_unpredictable(coins & 1 << lane == 0, a, b);
    }
}

#[inline(always)]
fn intermediate(first: &[f64], second: &[f64], child: &mut [f64]) {
    for ((component, a), b) in child.iter_mut().zip(first).zip(second) {
        *component = 0.5 * (a + b);
    }
}

/// Combines each component from a new pair. The first of a random pair is as good as either.
fn global(parents: &[f64], child: &mut [f64], rng: &mut Stream, combine: impl Fn(f64, f64) -> f64) {
    let n = child.len();
    let count = parents.len() / n;
    for (i, component) in child.iter_mut().enumerate() {
        let [a, b] = draw_pair(count, rng).map(|parent| parents[parent * n + i]);
        *component = combine(a, b);
    }
}

/// Two of `count` parents, which may be the same one.
#[inline]
pub(super) fn draw_pair(count: usize, rng: &mut Stream) -> [usize; 2] {
    let bits = rng.next_u64();
    [bits >> 32, bits & 0xffff_ffff].map(|half| ((half * count as u64) >> 32) as usize)
}
