//! Discrete and intermediate recombination, each in a local and a global mode.

use rand::{Rng, RngExt};
use serde::{Deserialize, Serialize};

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
    /// Makes `child` from `parents`, which are stored end to end. The local modes use `pair`.
    #[inline]
    pub fn apply(self, parents: &[f64], pair: [usize; 2], child: &mut [f64], rng: &mut impl Rng) {
        let n = child.len();
        let [first, second] = pair.map(|parent| &parents[parent * n..][..n]);
        match self {
            Self::None => child.copy_from_slice(first),
            Self::Discrete => {
                for (block, components) in child.chunks_mut(64).enumerate() {
                    let coins = rng.next_u64();
                    for (bit, component) in components.iter_mut().enumerate() {
                        *component = [first, second][(coins >> bit) as usize & 1][64 * block + bit];
                    }
                }
            }
            Self::Intermediate => {
                for ((component, a), b) in child.iter_mut().zip(first).zip(second) {
                    *component = 0.5 * (a + b);
                }
            }
            Self::GlobalDiscrete | Self::GlobalIntermediate => {
                let count = parents.len() / n;
                let mut donor = |i: usize| parents[rng.random_range(0..count) * n + i];
                for (i, component) in child.iter_mut().enumerate() {
                    // One of a random pair is just a random parent.
                    *component = if self == Self::GlobalDiscrete {
                        donor(i)
                    } else {
                        0.5 * (donor(i) + donor(i))
                    };
                }
            }
        }
    }
}
