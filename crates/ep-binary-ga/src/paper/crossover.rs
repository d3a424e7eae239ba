//! Two-point crossover.

use rand::{Rng, RngExt};

use super::strings::{Strings, below};

/// Swaps the bits between two random cuts of strings `first` and `first + 1`, and tells whether
/// that changed them.
#[inline]
pub fn two_point(strings: &mut Strings, first: usize, rng: &mut impl Rng) -> bool {
    let length = strings.length();
    let (one, other) = (rng.random_range(0..=length), rng.random_range(0..=length));
    let (from, to) = (one.min(other), one.max(other));
    let (mother, father) = strings.pair_mut(first);
    let mut changed = 0;
    for word in from / 64..=to / 64 {
        let flips = (mother[word] ^ father[word]) & below(to, word) & !below(from, word);
        mother[word] ^= flips;
        father[word] ^= flips;
        changed |= flips;
    }
    changed != 0
}
