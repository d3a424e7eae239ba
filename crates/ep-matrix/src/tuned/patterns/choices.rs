//! The flows that the lanes may still carry, and what each of their two sites pays for them.

use std::ops::Range;

#[derive(Clone)]
pub(super) struct Lane {
    pub(super) id: u32,
    pub(super) ends: [u32; 2],
    pub(super) choices: Range<usize>,
}

#[derive(Clone, Default)]
pub(super) struct Choices {
    /// In order. One that is missing carries nothing.
    pub(super) lanes: Vec<Lane>,
    /// By choice; they rise within a lane.
    pub(super) steps: Vec<u16>,
    /// By choice: half its reduced cost.
    pub(super) halves: Vec<f64>,
    /// By choice: what its source pays more than half, and its destination less.
    pub(super) prices: Vec<f64>,
    /// By site: what it pays for rounding up.
    pub(super) tolls: Vec<f64>,
}

impl Choices {
    /// Adds a lane with its reduced costs, from no step on.
    pub(super) fn add(&mut self, id: u32, ends: [u32; 2], costs: impl Iterator<Item = f64>) {
        let first = self.steps.len();
        self.halves.extend(costs.map(|cost| cost / 2.0));
        self.steps.extend((0..).take(self.halves.len() - first));
        self.prices.resize(self.halves.len(), 0.0);
        self.lanes.push(Lane { id, ends, choices: first..self.steps.len() });
    }

    /// Keeps those that `keeps`, which is given each one's lane and index. Returns their indices.
    pub(super) fn retain(&mut self, keeps: impl Fn(u32, usize) -> bool) -> Vec<usize> {
        let mut kept = Vec::with_capacity(self.steps.len());
        self.lanes.retain_mut(|lane| {
            let first = kept.len();
            kept.extend(lane.choices.clone().filter(|&choice| keeps(lane.id, choice)));
            lane.choices = first..kept.len();
            let is_idle = matches!(kept[first..], [only] if self.steps[only] == 0 && self.halves[only] == 0.0);
            kept.truncate(kept.len() - usize::from(is_idle));
            !is_idle
        });
        if kept.len() < self.steps.len() {
            self.steps = kept.iter().map(|&choice| self.steps[choice]).collect();
            self.halves = kept.iter().map(|&choice| self.halves[choice]).collect();
            self.prices = kept.iter().map(|&choice| self.prices[choice]).collect();
        }
        kept
    }
}
