//! The dynamic programme of each site, over its lanes in turn and the steps that they ship.
//!
//! A sweep visits the lanes in order, or in reverse. At each, both of its sites know what their
//! other lanes can do: those already passed from this sweep, and those ahead from the last.

/// Tables are worked on in blocks of this many entries, which fill a vector register.
const BLOCK: usize = 8;
type Block = [f64; BLOCK];

/// How the weights of choices combine: along one pattern, and across several.
pub(super) trait Semiring {
    /// The weight of what cannot happen.
    const IMPOSSIBLE: f64;
    fn either(a: f64, b: f64) -> f64;
    fn both(a: f64, b: f64) -> f64;
}

/// Weights are costs, and the cheapest pattern counts.
pub(super) struct Cheapest;

impl Semiring for Cheapest {
    const IMPOSSIBLE: f64 = f64::INFINITY;

    #[inline(always)]
    fn either(a: f64, b: f64) -> f64 {
        if a < b { a } else { b }
    }

    #[inline(always)]
    fn both(a: f64, b: f64) -> f64 {
        a + b
    }
}

/// Weights are odds, and all patterns count.
pub(super) struct Odds;

impl Semiring for Odds {
    const IMPOSSIBLE: f64 = 0.0;

    #[inline(always)]
    fn either(a: f64, b: f64) -> f64 {
        a + b
    }

    #[inline(always)]
    fn both(a: f64, b: f64) -> f64 {
        a * b
    }
}

#[derive(Default)]
pub(super) struct Chains {
    /// For each site, the most steps that it ships, and where its part of `passed` begins.
    sites: Vec<(usize, usize)>,
    /// By site, after a block of padding: the weight of shipping so many steps on the lanes passed.
    passed: Vec<f64>,
    /// By lane and end: the weight of completing a pattern from so many steps, and then padding.
    ahead: Vec<f64>,
    /// The blocks worked on so far.
    pub(super) work: u64,
}

/// One end of a lane.
#[derive(Clone, Copy)]
pub(super) struct End {
    pub(super) site: usize,
    /// Where its part of `ahead` begins.
    at: usize,
}

/// The entries that a site's table takes.
pub(super) fn length(top: usize) -> usize {
    top + BLOCK
}

impl Chains {
    pub(super) fn new(tops: impl Iterator<Item = usize>) -> Self {
        let mut chains = Self::default();
        for top in tops {
            chains.sites.push((top, chains.passed.len()));
            chains.passed.resize(chains.passed.len() + BLOCK + length(top), 0.0);
        }
        chains
    }

    /// Makes room for lanes between these sites, in place of any others.
    pub(super) fn lay_out(&mut self, lanes: impl Iterator<Item = [u32; 2]>) -> Vec<[End; 2]> {
        let mut used = 0;
        let mut end = |site: u32| {
            let end = End { site: site as usize, at: used };
            used += length(self.sites[end.site].0);
            end
        };
        let ends = lanes.map(|sites| sites.map(&mut end)).collect();
        self.ahead.resize(used.max(self.ahead.len()), 0.0);
        ends
    }

    /// Begins a site's sweep. Returns its weights by steps, all impossible, to be filled in.
    #[inline(always)]
    pub(super) fn begin<S: Semiring>(&mut self, site: usize) -> &mut [f64] {
        let (top, at) = self.sites[site];
        self.passed[at..at + BLOCK + length(top)].fill(S::IMPOSSIBLE);
        &mut self.passed[at + BLOCK..=at + BLOCK + top]
    }

    /// The weights by steps of the lanes passed.
    #[inline(always)]
    pub(super) fn passed(&self, site: usize) -> &[f64] {
        let (top, at) = self.sites[site];
        &self.passed[at + BLOCK..=at + BLOCK + top]
    }

    /// For each number of `steps` on the present lane, the weight of what its site's others then do.
    #[inline(always)]
    pub(super) fn others<S: Semiring>(&mut self, end: End, steps: &[u16], weights: &mut Vec<f64>) {
        let (top, at) = self.sites[end.site];
        let passed = self.passed[at + BLOCK..][..length(top)].as_chunks::<BLOCK>().0;
        let ahead = &self.ahead[end.at..][..length(top)];
        weights.clear();
        for &steps in steps {
            let mut sums: Block = [S::IMPOSSIBLE; BLOCK];
            let ahead = ahead[steps as usize..].as_chunks::<BLOCK>().0;
            for (passed, ahead) in passed.iter().zip(ahead) {
                sums = std::array::from_fn(|i| S::either(sums[i], S::both(passed[i], ahead[i])));
            }
            let halves: [f64; 4] = std::array::from_fn(|i| S::either(sums[i], sums[i + 4]));
            weights
                .push(S::either(S::either(halves[0], halves[2]), S::either(halves[1], halves[3])));
        }
    }

    /// Passes a lane that ships one of `steps`, which rise, at these weights.
    #[inline(always)]
    pub(super) fn pass<S: Semiring>(&mut self, end: End, steps: &[u16], weights: &[f64]) {
        let (top, at) = self.sites[end.site];
        let passed = &mut self.passed[at..][..BLOCK + length(top)];
        let (ahead, padding) = self.ahead[end.at..][..length(top)].split_at_mut(top + 1);
        ahead.iter_mut().zip(passed[BLOCK..=BLOCK + top].iter().rev()).for_each(|(a, p)| *a = *p);
        padding[..BLOCK - 1].fill(S::IMPOSSIBLE);
        let blocks = top / BLOCK + 1;
        for block in (1..=blocks).rev() {
            let mut sums: Block = [S::IMPOSSIBLE; BLOCK];
            for (&steps, &weight) in steps.iter().zip(weights) {
                let Some(from) = (block * BLOCK).checked_sub(steps as usize) else { break };
                let before = &passed[from..from + BLOCK];
                sums = std::array::from_fn(|i| S::either(sums[i], S::both(weight, before[i])));
            }
            passed[block * BLOCK..][..BLOCK].copy_from_slice(&sums);
        }
        self.work += work(top, steps.len());
    }
}

/// What a choice and a lane count beside their blocks.
const CHOICE_WORK: usize = 4;
const LANE_WORK: usize = 6;

/// The work at one end of a lane, in blocks.
#[inline(always)]
pub(super) fn work(top: usize, choices: usize) -> u64 {
    ((top / BLOCK + 1 + CHOICE_WORK) * (choices + LANE_WORK)) as u64
}
