//! Individuals `(x, σ)`, stored end to end so that a generation is evaluated as one batch.

/// Lower is better: the violation of the nonlinear constraints first, then the cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Fitness {
    violation: i64,
    cost: i64,
}

impl Fitness {
    pub(super) const WORST: Self = Self { violation: i64::MAX, cost: i64::MAX };

    /// `violation` is zero for a feasible point.
    pub(super) fn new(cost: f64, violation: f64) -> Self {
        // Integers in the same order as the numbers compare faster.
        let ordinal = |value: f64| {
            let bits = value.to_bits().cast_signed();
            if bits < 0 { bits ^ i64::MAX } else { bits }
        };
        if cost < f64::INFINITY {
            Self { violation: ordinal(violation), cost: ordinal(cost) }
        } else {
            Self::WORST
        }
    }

    pub(super) fn is_feasible(self) -> bool {
        self.violation == 0
    }
}

#[derive(Clone, Debug)]
pub(super) struct Population {
    dimension: usize,
    pub(super) x: Vec<f64>,
    pub(super) sigma: Vec<f64>,
    pub(super) fitness: Vec<Fitness>,
}

impl Population {
    /// `size` copies of one individual.
    pub(super) fn filled(size: usize, x: &[f64], sigma: &[f64], fitness: Fitness) -> Self {
        Self {
            dimension: x.len(),
            x: x.repeat(size),
            sigma: sigma.repeat(size),
            fitness: vec![fitness; size],
        }
    }

    pub(super) fn len(&self) -> usize {
        self.fitness.len()
    }

    /// An individual's `x` and `σ`.
    pub(super) fn individual(&mut self, index: usize) -> (&mut [f64], &mut [f64]) {
        let span = index * self.dimension..(index + 1) * self.dimension;
        (&mut self.x[span.clone()], &mut self.sigma[span])
    }

    /// Moves to the front the individuals whose `x` is `wanted`, and counts them.
    pub(super) fn gather(&mut self, wanted: impl Fn(&[f64]) -> bool) -> usize {
        let (n, mut count) = (self.dimension, 0);
        for index in 0..self.len() {
            let span = index * n..(index + 1) * n;
            if wanted(&self.x[span.clone()]) {
                if count < index {
                    self.x.copy_within(span.clone(), count * n);
                    self.sigma.copy_within(span, count * n);
                }
                count += 1;
            }
        }
        count
    }

    pub(super) fn copy(&mut self, place: usize, source: &Self, index: usize) {
        let span = index * self.dimension..(index + 1) * self.dimension;
        let (x, sigma) = self.individual(place);
        x.copy_from_slice(&source.x[span.clone()]);
        sigma.copy_from_slice(&source.sigma[span]);
        self.fitness[place] = source.fitness[index];
    }
}
