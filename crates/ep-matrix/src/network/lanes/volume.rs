//! The volume algorithm of Barahona and Anbil: a subgradient method that steps along the running
//! mean of its subgradients. The same mean of the relaxation's answers nears the primal optimum.

/// A concave function of prices, each value of which is a bound.
pub(super) trait Dual {
    /// The bound at these prices. Writes by how much each priced rule is missed, and lists the
    /// choices that were made.
    fn evaluate(&mut self, prices: &[f64], misses: &mut [f64], chosen: &mut Vec<u32>) -> f64;
}

/// The step, as a share of the one that would reach the target: at first, and at most.
const FIRST_STEP: f64 = 0.1;
const LONGEST_STEP: f64 = 2.0;
/// It grows after a gain that leaves the direction still rising, and shrinks after `PATIENCE` failures.
const GROWTH: f64 = 1.3;
const SHRINKAGE: f64 = 0.66;
const PATIENCE: u32 = 20;
/// The largest weight of the newest subgradient in the mean, at first and at last. It halves after
/// a round that closes less than `SLOW` of the gap.
const WEIGHTS: (f64, f64) = (0.1, 0.004);
/// The least weight, as a share of the largest.
const LEAST_WEIGHT: f64 = 0.1;
const ROUND: u32 = 100;
const SLOW: f64 = 0.05;
/// The ascent has ended after this many rounds in a row that each close less than `STALLED` of the gap.
const STALLED: f64 = 0.003;
const STALLED_ROUNDS: u32 = 3;

pub(super) struct Volume {
    /// The best so far.
    pub(super) prices: Vec<f64>,
    pub(super) bound: f64,
    /// For each choice, the mean of whether it was made.
    pub(super) frequencies: Vec<f64>,
    /// For each price, one over the square of its rule's size, which puts all on one scale.
    scales: Vec<f64>,
    /// The prices from this one on belong to inequalities, and stay at zero or above.
    first_signed: usize,
    direction: Vec<f64>,
    trial: Vec<f64>,
    misses: Vec<f64>,
    step: f64,
    largest_weight: f64,
    failures: u32,
    iterations: u32,
    /// The bound when the present round began.
    earlier_bound: f64,
    stalled_rounds: u32,
}

impl Volume {
    /// `sizes` has the usual size of each rule's miss.
    pub(super) fn new(
        dual: &mut impl Dual,
        prices: Vec<f64>,
        (sizes, first_signed): (Vec<f64>, usize),
        choices: usize,
    ) -> Self {
        let (mut direction, mut chosen) = (vec![0.0; prices.len()], Vec::new());
        let bound = dual.evaluate(&prices, &mut direction, &mut chosen);
        let mut frequencies = vec![0.0; choices];
        chosen.iter().for_each(|&choice| frequencies[choice as usize] = 1.0);
        Self {
            scales: sizes
                .iter()
                .map(|&size| if size > 0.0 { size.powi(-2) } else { 0.0 })
                .collect(),
            trial: prices.clone(),
            misses: direction.clone(),
            prices,
            bound,
            frequencies,
            first_signed,
            direction,
            step: FIRST_STEP,
            largest_weight: WEIGHTS.0,
            failures: 0,
            iterations: 0,
            earlier_bound: bound,
            stalled_rounds: 0,
        }
    }

    /// Adds an inequality of size one, at a price of zero. The mean answer misses it by `miss`.
    pub(super) fn add_inequality(&mut self, miss: f64) {
        self.prices.push(0.0);
        self.trial.push(0.0);
        self.scales.push(1.0);
        self.direction.push(miss);
        self.misses.push(miss);
    }

    /// Removes the inequalities from `first` on that are idle: unpriced, and kept by the mean answer.
    /// Returns for each whether it is left.
    pub(super) fn drop_idle(&mut self, first: usize) -> Vec<bool> {
        let own = self.prices.iter().zip(&self.direction).skip(first);
        let are_left: Vec<bool> = own.map(|(&price, &miss)| price > 0.0 || miss > 0.0).collect();
        let Self { prices, trial, scales, direction, misses, .. } = self;
        for values in [prices, trial, scales, direction, misses] {
            let mut are_left = std::iter::repeat_n(&true, first).chain(&are_left);
            values.retain(|_| are_left.next() == Some(&true));
        }
        are_left
    }

    pub(super) fn has_ended(&self) -> bool {
        self.stalled_rounds >= STALLED_ROUNDS
    }

    /// Tries one more set of prices. `target` is the cost of a plan, or a guess at it.
    pub(super) fn iterate(&mut self, dual: &mut impl Dual, target: f64) {
        let is_blocked = |index: usize| {
            index >= self.first_signed && self.prices[index] == 0.0 && self.direction[index] < 0.0
        };
        let free = (0..self.prices.len()).filter(|&index| !is_blocked(index));
        let norm: f64 = free.map(|index| self.direction[index].powi(2) * self.scales[index]).sum();
        let length = self.step * (target - self.bound) / norm;
        if !(length > 0.0 && length.is_finite()) {
            self.stalled_rounds = STALLED_ROUNDS;
            return;
        }
        let moves = self
            .direction
            .iter()
            .zip(&self.scales)
            .map(|(direction, scale)| length * direction * scale);
        self.trial
            .iter_mut()
            .zip(self.prices.iter().zip(moves))
            .for_each(|(trial, (price, by))| *trial = price + by);
        self.trial[self.first_signed..].iter_mut().for_each(|price| *price = price.max(0.0));
        let mut chosen = Vec::new();
        let bound = dual.evaluate(&self.trial, &mut self.misses, &mut chosen);
        // A slack row at a price of zero must not count towards the direction's length.
        for index in self.first_signed..self.prices.len() {
            if self.trial[index] == 0.0 && self.prices[index] == 0.0 {
                self.misses[index] = self.misses[index].max(0.0);
                self.direction[index] = self.direction[index].max(0.0);
            }
        }
        let agreement = self.blend(&chosen);
        if bound > self.bound {
            std::mem::swap(&mut self.prices, &mut self.trial);
            (self.bound, self.failures) = (bound, 0);
            self.step =
                if agreement >= 0.0 { (GROWTH * self.step).min(LONGEST_STEP) } else { self.step };
        } else {
            self.failures += 1;
            self.step *= if self.failures.is_multiple_of(PATIENCE) { SHRINKAGE } else { 1.0 };
        }
        self.iterations += 1;
        if self.iterations.is_multiple_of(ROUND) {
            let closed = (self.bound - self.earlier_bound) / (target - self.earlier_bound);
            if closed < SLOW {
                self.largest_weight = (self.largest_weight / 2.0).max(WEIGHTS.1);
            }
            self.stalled_rounds = if closed < STALLED { self.stalled_rounds + 1 } else { 0 };
            self.earlier_bound = self.bound;
        }
    }

    /// Takes the newest subgradient into the mean, by the weight that makes the mean shortest.
    /// Returns their inner product.
    fn blend(&mut self, chosen: &[u32]) -> f64 {
        let (mut old, mut both, mut new) = (0.0, 0.0, 0.0);
        for ((mean, miss), scale) in self.direction.iter().zip(&self.misses).zip(&self.scales) {
            (old, both, new) =
                (old + mean * mean * scale, both + mean * miss * scale, new + miss * miss * scale);
        }
        let shortest = (old - both) / (old - 2.0 * both + new);
        let weight = shortest.min(self.largest_weight).max(LEAST_WEIGHT * self.largest_weight);
        self.direction
            .iter_mut()
            .zip(&self.misses)
            .for_each(|(mean, miss)| *mean += weight * (miss - *mean));
        self.frequencies.iter_mut().for_each(|frequency| *frequency *= 1.0 - weight);
        chosen.iter().for_each(|&choice| self.frequencies[choice as usize] += weight);
        both
    }
}
