//! A population of bit strings, packed into words.

use rand::Rng;

/// Strings of equal length. Bit `i` of a string is bit `i % 64` of its word `i / 64`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Strings {
    words: Vec<u64>,
    length: usize,
    stride: usize,
}

impl Strings {
    /// The words that one string takes. A spare one lets any field be read as two words.
    pub(super) fn stride_for(length: usize) -> usize {
        length / 64 + 2
    }

    /// `count` strings of `length` random bits.
    pub fn random(count: usize, length: usize, rng: &mut impl Rng) -> Self {
        let stride = Self::stride_for(length);
        let word = |index: usize| rng.next_u64() & below(length, index % stride);
        Self { words: (0..count * stride).map(word).collect(), length, stride }
    }

    /// The number of strings.
    pub fn count(&self) -> usize {
        self.words.len() / self.stride
    }

    /// The bits in each string.
    pub fn length(&self) -> usize {
        self.length
    }

    /// One string.
    #[inline]
    pub fn get(&self, index: usize) -> &[u64] {
        &self.words[index * self.stride..][..self.stride]
    }

    #[inline]
    pub(super) fn get_mut(&mut self, index: usize) -> &mut [u64] {
        &mut self.words[index * self.stride..][..self.stride]
    }

    /// Strings `index` and `index + 1`.
    #[inline]
    pub(super) fn pair_mut(&mut self, index: usize) -> (&mut [u64], &mut [u64]) {
        self.words[index * self.stride..][..2 * self.stride].split_at_mut(self.stride)
    }
}

/// The bits of word number `word` that come before bit `position` of the string.
#[inline]
pub(super) fn below(position: usize, word: usize) -> u64 {
    match position.saturating_sub(64 * word) {
        bits @ 0..64 => (1 << bits) - 1,
        _ => u64::MAX,
    }
}

/// The field of a string that starts at bit `offset` and is as wide as `mask`.
#[inline]
pub(super) fn read(string: &[u64], offset: usize, mask: u64) -> u64 {
    let words = &string[offset / 64..][..2];
    let both = u128::from(words[1]) << 64 | u128::from(words[0]);
    (both >> (offset % 64)) as u64 & mask
}

pub(super) fn write(string: &mut [u64], offset: usize, mask: u64, field: u64) {
    let flips = u128::from(read(string, offset, mask) ^ field) << (offset % 64);
    string[offset / 64] ^= flips as u64;
    string[offset / 64 + 1] ^= (flips >> 64) as u64;
}
