//! Chooses integers to set free together.

use rand::seq::{IndexedRandom, IteratorRandom, SliceRandom};
use rand::{Rng, RngExt};

use super::model::{Model, WHOLE};

/// The nodes of branch and bound that a child may take, and as many again for each of so many
/// children that have brought no progress.
const NODES: u64 = 100;
const STALL_PER_RAISE: u64 = 40;
/// The number of integers that a child frees grows by the first factor when its search ends within
/// those nodes, and else shrinks by the second, so that somewhat over half of them end.
const RESIZING: (f64, f64) = (1.08, 0.9);
const FIRST_FREE_INTEGERS: f64 = 30.0;
const FEWEST_FREE_INTEGERS: f64 = 4.0;
/// With more of the integers free, a child would repeat the search of the whole tree.
const MOST_FREE_SHARE: f64 = 0.8;
/// Integers on which the parents differ are freed up to this many times the usual number.
const DIFFERENCES_ALLOWED: usize = 4;
/// The most terms of a row that are searched for a variable in use.
const SCAN: usize = 300;
/// A random walk along the rows gives up after this many steps for each integer wanted.
const STEPS_EACH: usize = 30;
/// The chance at each step that the walk jumps to any integer, and that it returns to a chosen one.
const JUMP: f64 = 0.02;
const RETURN: f64 = 0.25;
/// The chance that a step goes to a variable in use. Else a tournament of at most this size picks it.
const TO_VARIABLE_IN_USE: f64 = 0.25;
const LARGEST_TOURNAMENT: u32 = 8;

/// What has been learnt of how many integers to free, and which.
pub(super) struct Radius {
    /// How many integers branch and bound can settle in a child's nodes.
    integers: f64,
    /// How often good points have disagreed about each variable.
    disagreements: Vec<u32>,
}

impl Radius {
    pub(super) fn new(variables: usize) -> Self {
        Self { integers: FIRST_FREE_INTEGERS, disagreements: vec![0; variables] }
    }

    /// The nodes for a child, after so many that brought no progress.
    pub(super) fn nodes(stall: usize) -> u64 {
        NODES * (1 + stall as u64 / STALL_PER_RAISE)
    }

    pub(super) fn note_disagreement(&mut self, variable: usize) {
        self.disagreements[variable] = self.disagreements[variable].saturating_add(1);
    }

    /// The integers in which `mate` differs from `x` and some of their neighbours, and whether they
    /// are no more than usual.
    pub(super) fn free(
        &mut self,
        model: &Model,
        x: &[f64],
        mate: Option<&[f64]>,
        rng: &mut impl Rng,
    ) -> (Vec<usize>, bool) {
        let differs = |&j: &usize| mate.is_some_and(|mate| (mate[j] - x[j]).abs() > WHOLE);
        let mut differences: Vec<usize> = model.integers.iter().copied().filter(differs).collect();
        differences.shuffle(rng);
        let (mut free, size) = (Neighbourhood::new(model, x), self.integers as usize);
        for &variable in differences.iter().take(DIFFERENCES_ALLOWED * size) {
            self.note_disagreement(variable);
            free.add(variable);
        }
        let is_usual_size = free.integers.len() <= size;
        free.grow(size, &self.disagreements, rng);
        (free.integers, is_usual_size)
    }

    /// The usual number of integers, taken from the rows of a few continuous variables. In a
    /// layout or a schedule, that lets a few items go anywhere.
    pub(super) fn around(&self, model: &Model, x: &[f64], rng: &mut impl Rng) -> Vec<usize> {
        let (mut free, size) = (Neighbourhood::new(model, x), self.integers as usize);
        for &variable in model.continuous.sample(rng, size) {
            if free.integers.len() >= size {
                break;
            }
            let terms = model.columns[variable].iter().flat_map(|it| &model.rows[it.0].terms);
            terms.take(SCAN).for_each(|term| free.add(term.0));
        }
        free.grow(size, &self.disagreements, rng);
        free.integers
    }

    /// Learns from whether the search of a neighbourhood of the usual size has ended.
    pub(super) fn adapt(&mut self, model: &Model, has_ended: bool) {
        let resized = self.integers * if has_ended { RESIZING.0 } else { RESIZING.1 };
        let most = MOST_FREE_SHARE * model.integers.len() as f64;
        self.integers = resized.min(most).max(FEWEST_FREE_INTEGERS);
    }
}

/// A set of integers that grows along the rows, so that its members can make room for one another.
struct Neighbourhood<'a> {
    model: &'a Model,
    x: &'a [f64],
    integers: Vec<usize>,
    is_chosen: Vec<bool>,
}

impl<'a> Neighbourhood<'a> {
    fn new(model: &'a Model, x: &'a [f64]) -> Self {
        Self { model, x, integers: Vec::new(), is_chosen: vec![false; x.len()] }
    }

    /// Adds a variable, with the one that would have to give way to it in each of its equalities.
    fn add(&mut self, variable: usize) {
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

    /// Grows to `size`, favouring variables in use and those with the most `disagreements`.
    fn grow(&mut self, size: usize, disagreements: &[u32], rng: &mut impl Rng) {
        let tournament = rng.random_range(1..=LARGEST_TOURNAMENT);
        let mut at = None;
        for _ in 0..STEPS_EACH * size {
            if self.integers.len() >= size {
                return;
            }
            at = at.and_then(|from| self.next_to(from, tournament, disagreements, rng));
            if at.is_none() || rng.random_bool(JUMP) {
                at = self.model.integers.choose(rng).copied();
            }
            at.into_iter().for_each(|variable| self.add(variable));
            if rng.random_bool(RETURN) {
                at = self.integers.choose(rng).copied();
            }
        }
    }

    /// A variable that shares a row with `from`.
    fn next_to(
        &self,
        from: usize,
        tournament: u32,
        disagreements: &[u32],
        rng: &mut impl Rng,
    ) -> Option<usize> {
        let terms = &self.model.rows[self.model.columns[from].choose(rng)?.0].terms;
        if rng.random_bool(TO_VARIABLE_IN_USE) {
            let stretch = terms.iter().cycle().skip(rng.random_range(0..terms.len()));
            let stretch = stretch.take(SCAN.min(terms.len())).map(|term| term.0);
            return stretch.filter(|&j| self.x[j] != 0.0).choose(rng).or(Some(from));
        }
        let drawn = (0..tournament).filter_map(|_| terms.choose(rng)).map(|term| term.0);
        drawn.max_by_key(|&j| (!self.is_chosen[j], disagreements[j]))
    }
}
