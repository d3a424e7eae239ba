//! A child by outer approximation: branch and bound on a linear model chooses the integers near a
//! parent, and refinement then sets the continuous variables.

use ep_core::{Halt, Run};
use rand::RngExt;
use rand::seq::SliceRandom;
use rustc_hash::FxHashSet;

use super::Breeder;
use super::proposals::Search;
use crate::tuned::approximation::{Approximation, Misses, Scope};
use crate::tuned::neighbourhood::Radius;
use crate::tuned::ranking::Member;

/// The work that a master problem gets at first, which is some hundredths of a second. Later it gets
/// this share of all the work so far, and more while no feasible point is known.
const LEAST_WORK: f64 = 8e6;
const SHARE_OF_WORK: f64 = 0.04;
const SHARE_WHILE_INFEASIBLE: f64 = 0.04;
/// How often all the integers are free: around a feasible parent, and around any other.
const WHOLE: (f64, f64) = (0.25, 0.25);
/// How often the variables that make a model nonconvex are held, and how often they may move by a
/// share of their range that is drawn log-uniformly. Otherwise they are free.
const HELD: f64 = 0.35;
const NEAR: f64 = 0.3;
const TRUST: (f64, f64) = (0.02, 0.4);
/// A missing bound is taken to lie this many widths of the working range away.
const FAR: f64 = 100.0;

pub(super) struct Outer<'a> {
    pub(super) approximation: Approximation<'a>,
    /// The fingerprints of the settings of the integers that have been refined.
    pub(super) refined: FxHashSet<u64>,
    /// Whether a master problem has been unbounded, so that every variable needs a box.
    pub(super) needs_box: bool,
    radius: Radius,
    children: u64,
    /// The search of the whole master problem, which goes on from child to child.
    whole: Option<Search>,
}

impl<'a> Outer<'a> {
    pub(super) fn new(approximation: Approximation<'a>, variables: usize) -> Self {
        let (radius, refined) = (Radius::new(variables), FxHashSet::default());
        Self { approximation, refined, needs_box: false, radius, children: 0, whole: None }
    }
}

impl Breeder<'_> {
    /// The best new point that a master problem leads to, if any does.
    pub(super) fn outer_child(
        &mut self,
        run: &mut Run<'_>,
        outer: &mut Outer<'_>,
        (parent, mate): (&Member, Option<&[f64]>),
        stall: usize,
    ) -> Result<Option<Member>, Halt> {
        let model = self.model;
        let is_whole = outer.children == 0
            || self.rng.random_bool(if parent.rank.is_feasible() { WHOLE.0 } else { WHOLE.1 });
        let mut bounds = self.outer_bounds(outer, &parent.x);
        let is_narrowed = outer.children > 0 && self.narrow(outer, &parent.x, &mut bounds);
        outer.children += 1;
        let (mut nodes, mut is_usual_size) = (u64::MAX, false);
        if !is_whole {
            let (free, is_usual) = outer.radius.free(model, &parent.x, mate, &mut self.rng);
            let stated = bounds.clone();
            model.integers.iter().for_each(|&j| bounds[j] = (parent.x[j], parent.x[j]));
            free.into_iter().for_each(|j| bounds[j] = stated[j]);
            (nodes, is_usual_size) = (Radius::nodes(stall), is_usual);
        }
        let misses = match run.best_cost() {
            None if !is_whole => Misses::All,
            _ if is_narrowed && !parent.rank.is_feasible() => Misses::Nonconvex,
            _ => Misses::Local,
        };
        let share = if run.best_cost().is_some() { SHARE_OF_WORK } else { SHARE_WHILE_INFEASIBLE };
        let work = LEAST_WORK.max(share * self.work_done(run));
        outer.approximation.tighten(&parent.x);

        let is_global = is_whole && !is_narrowed;
        let mut search = outer.whole.take_if(|_| is_global).unwrap_or_else(|| {
            let scope = Scope { bounds: &bounds, centre: &parent.x, misses };
            self.new_search(outer.approximation.master(&scope), is_narrowed)
        });
        search.beat(parent.rank);
        let best = self.pursue(run, outer, &mut search, (work, nodes))?;
        if is_usual_size {
            outer.radius.adapt(model, search.is_exhausted());
        }
        let is_stale = outer.approximation.is_local() && best.is_some();
        if is_global && !search.is_exhausted() && !is_stale {
            outer.whole = Some(search);
        }
        Ok(best)
    }

    /// The variables' bounds. An envelope needs finite ones.
    fn outer_bounds(&self, outer: &Outer<'_>, centre: &[f64]) -> Vec<(f64, f64)> {
        let is_boxed = outer.needs_box || !outer.approximation.is_convex();
        let bounds = self.model.ranges.iter().zip(centre).map(|(range, &centre)| {
            let far = if is_boxed {
                (FAR * range.width().max(centre.abs())).ceil()
            } else {
                f64::INFINITY
            };
            (range.lower.max(centre - far), range.upper.min(centre + far))
        });
        bounds.collect()
    }

    /// May hold the variables that make the model nonconvex at or near `centre`, and tells whether
    /// it did.
    fn narrow(&mut self, outer: &Outer<'_>, centre: &[f64], bounds: &mut [(f64, f64)]) -> bool {
        let trust = match self.rng.random::<f64>() {
            draw if outer.approximation.is_convex() || draw >= HELD + NEAR => return false,
            draw if draw < HELD => 0.0,
            _ => TRUST.1 * (TRUST.0 / TRUST.1).powf(self.rng.random()),
        };
        // Variables of one kind are mostly listed together, so an order by index frees one kind.
        let mut order: Vec<usize> = (0..centre.len()).collect();
        match self.rng.random_range(0..3) {
            0 => order.shuffle(&mut self.rng),
            1 => order.reverse(),
            _ => {}
        }
        for j in outer.approximation.cover(order.into_iter()) {
            let range = &self.model.ranges[j];
            let reach = trust * range.width().max(centre[j].abs());
            let reach = if range.is_integer { reach.ceil() } else { reach };
            bounds[j] = (bounds[j].0.max(centre[j] - reach), bounds[j].1.min(centre[j] + reach));
        }
        true
    }
}
