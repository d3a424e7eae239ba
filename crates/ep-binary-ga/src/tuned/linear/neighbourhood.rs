//! Chooses integers to set free together.

use rand::seq::{IndexedRandom, IteratorRandom};
use rand::{Rng, RngExt};

use crate::tuned::model::Model;

/// The most terms of a row that are searched for a variable in use.
const SCAN: usize = 300;

/// A set of integers that grows along the rows, so that its members can make room for one another.
pub(super) struct Neighbourhood<'a> {
    model: &'a Model,
    x: &'a [f64],
    pub(super) integers: Vec<usize>,
    is_chosen: Vec<bool>,
}

impl<'a> Neighbourhood<'a> {
    pub(super) fn new(model: &'a Model, x: &'a [f64]) -> Self {
        Self { model, x, integers: Vec::new(), is_chosen: vec![false; x.len()] }
    }

    /// Adds a variable, with the one that would have to give way to it in each of its equalities.
    pub(super) fn add(&mut self, variable: usize) {
        if !self.choose(variable) {
            return;
        }
        for &(row, _) in &self.model.columns[variable] {
            let (row, x) = (&self.model.rows[row], self.x);
            let mut used = row.terms.iter().filter(|term| x[term.0] != 0.0);
            if row.lower == row.upper
                && let (Some(&(only, _)), None) = (used.next(), used.next())
            {
                self.choose(only);
            }
        }
    }

    fn choose(&mut self, variable: usize) -> bool {
        let range = &self.model.ranges[variable];
        let is_new = range.is_integer && range.lower < range.upper && !self.is_chosen[variable];
        if is_new {
            self.is_chosen[variable] = true;
            self.integers.push(variable);
        }
        is_new
    }

    /// Grows to `size`, favouring variables in use and those with the most `doubt`.
    pub(super) fn grow(&mut self, size: usize, doubt: &[u32], rng: &mut impl Rng) {
        let rivals = rng.random_range(1..=8);
        let mut at = None;
        for _ in 0..30 * size {
            if self.integers.len() >= size {
                return;
            }
            at = at.and_then(|from| self.next_to(from, rivals, doubt, rng));
            if at.is_none() || rng.random_ratio(1, 50) {
                at = self.model.integers.choose(rng).copied();
            }
            at.into_iter().for_each(|variable| self.add(variable));
            if rng.random_ratio(1, 4) {
                at = self.integers.choose(rng).copied();
            }
        }
    }

    /// A variable that shares a row with `from`.
    fn next_to(
        &self,
        from: usize,
        rivals: u32,
        doubt: &[u32],
        rng: &mut impl Rng,
    ) -> Option<usize> {
        let terms = &self.model.rows[self.model.columns[from].choose(rng)?.0].terms;
        if rng.random_ratio(1, 4) {
            let stretch = terms.iter().cycle().skip(rng.random_range(0..terms.len()));
            let stretch = stretch.take(SCAN.min(terms.len())).map(|term| term.0);
            return stretch.filter(|&j| self.x[j] != 0.0).choose(rng).or(Some(from));
        }
        let drawn = (0..rivals).filter_map(|_| terms.choose(rng)).map(|term| term.0);
        drawn.max_by_key(|&j| (!self.is_chosen[j], doubt[j]))
    }
}
