//! Proportional selection with a scaling window.

use std::collections::VecDeque;

use rand::seq::SliceRandom;
use rand::{Rng, RngExt};

/// Remembers the worst cost of recent generations, against which fitness is measured.
#[derive(Clone, Debug)]
pub struct ScalingWindow {
    /// Zero remembers for ever.
    generations: usize,
    worst: VecDeque<f64>,
}

impl ScalingWindow {
    /// A window over so many generations; zero means all of them.
    pub fn new(generations: usize) -> Self {
        Self { generations, worst: VecDeque::with_capacity(generations + 1) }
    }

    /// Takes in a generation's costs, and gives the worst finite one in the window.
    pub fn baseline(&mut self, costs: &[f64]) -> f64 {
        let finite = costs.iter().copied().filter(|cost| cost.is_finite());
        self.worst.push_back(finite.fold(f64::MIN, f64::max));
        let baseline = self.worst.iter().copied().fold(f64::MIN, f64::max);
        if self.generations == 0 {
            self.worst.clear();
            self.worst.push_back(baseline);
        } else if self.worst.len() == self.generations {
            self.worst.pop_front();
        }
        baseline
    }
}

/// Fills `parents`, in random order, with each string as often as its lead over `baseline`
/// deserves, by Baker's stochastic universal sampling. An infinite cost has no share.
pub fn proportional(costs: &[f64], baseline: f64, parents: &mut [usize], rng: &mut impl Rng) {
    let lead = |cost: f64| if cost < baseline { baseline - cost } else { 0.0 };
    if !sample(costs, lead, parents, rng)
        && !sample(costs, |cost| f64::from(cost.is_finite()), parents, rng)
    {
        sample(costs, |_| 1.0, parents, rng);
    }
    parents.shuffle(rng);
}

/// Spins one wheel with evenly spaced pointers. False if the shares make no wheel.
fn sample(
    costs: &[f64],
    share: impl Fn(f64) -> f64,
    parents: &mut [usize],
    rng: &mut impl Rng,
) -> bool {
    let scale = parents.len() as f64 / costs.iter().map(|&cost| share(cost)).sum::<f64>();
    if !scale.is_normal() {
        return false;
    }
    // Each string marks where its run of pointers begins, and a running maximum fills the runs in.
    // That has no branch to mispredict.
    parents.fill(0);
    let mut reach = rng.random::<f64>();
    for (index, &cost) in costs.iter().enumerate() {
        if let Some(first) = parents.get_mut(reach as u32 as usize) {
            *first = index;
        }
        reach += share(cost) * scale;
    }
    let mut latest = 0;
    for parent in parents {
        latest = latest.max(*parent);
        *parent = latest;
    }
    true
}
