//! Dynamic parameter encoding (Schraudolph and Belew, 1992): a gene whose population has settled
//! in one half of its range is respelt over that half, which doubles its precision.

use super::coding::Genome;
use super::strings::Strings;
use crate::ranges::Range;

/// The share of an even population in each of the three overlapping halves.
const EVEN: [f64; 3] = [0.5; 3];
/// A range is not narrowed below this fraction of its distance from zero.
const FINEST: f64 = 1e-12;

pub(super) struct Zoom {
    threshold: f64,
    /// How much one generation counts in the running shares.
    pace: f64,
    /// For each gene, the smoothed share of the population in the low, middle and high half.
    shares: Vec<[f64; 3]>,
}

impl Zoom {
    pub(super) fn new(dimension: usize, threshold: f64, generations: u32) -> Self {
        Self { threshold, pace: f64::from(generations).recip(), shares: vec![EVEN; dimension] }
    }

    /// Watches one generation, and tells whether any gene was respelt.
    pub(super) fn follow(&mut self, genome: &mut Genome, strings: &mut Strings) -> bool {
        let mut zoomed = false;
        for (variable, shares) in self.shares.iter_mut().enumerate() {
            let range = genome.range(variable);
            let size = range.low.abs().max(range.high.abs()).max(FINEST);
            if range.is_integer || range.width() <= FINEST * size {
                continue;
            }
            let quarter = range.width() / 4.0;
            let mut quarters = [0.0; 4];
            for index in 0..strings.count() {
                let rise = genome.value(variable, strings.get(index)) - range.low;
                quarters[((rise / quarter) as usize).min(3)] += 1.0 / strings.count() as f64;
            }
            for (share, half) in shares.iter_mut().zip(quarters.windows(2)) {
                *share += self.pace * (half[0] + half[1] - *share);
            }
            let fullest = (0..3).max_by(|&a, &b| shares[a].total_cmp(&shares[b])).unwrap_or(1);
            if shares[fullest] >= self.threshold {
                let low = range.low + fullest as f64 * quarter;
                let high = range.high - (2 - fullest) as f64 * quarter;
                // The halves left behind are given up for good.
                let half = Range { low, high, lower: low, upper: high, ..range };
                genome.set_range(variable, half, strings);
                (*shares, zoomed) = (EVEN, true);
            }
        }
        zoomed
    }
}
