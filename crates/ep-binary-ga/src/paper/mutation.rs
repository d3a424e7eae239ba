//! Bit mutation.

use rand::{Rng, RngExt};

use super::strings::Strings;

/// Flips each bit with probability `rate`, and marks the strings that changed.
///
/// It draws the gaps between flips, so the work follows the flips and not the bits.
pub fn flip_bits(strings: &mut Strings, rate: f64, changed: &mut [bool], rng: &mut impl Rng) {
    if rate == 0.0 {
        return;
    }
    let (length, scale) = (strings.length(), (-rate).ln_1p().recip());
    let mut gap = || ((1.0 - rng.random::<f64>()).ln() * scale) as usize;
    let mut position = gap();
    while position < length * strings.count() {
        let (index, bit) = (position / length, position % length);
        strings.get_mut(index)[bit / 64] ^= 1 << (bit % 64);
        changed[index] = true;
        position = (position + 1).saturating_add(gap());
    }
}
