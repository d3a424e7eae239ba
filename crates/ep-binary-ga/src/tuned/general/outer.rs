//! A child by outer approximation: branch and bound on a linear model chooses the integers near a
//! parent, and refinement then sets the continuous variables.

use ep_core::{Halt, Run};
use rand::RngExt;
use rand::seq::SliceRandom;
use rustc_hash::FxHashSet;

use super::proposals::Search;
use super::pump::Pump;
use super::turns::Turns;
use super::{Breeder, has_improved};
use crate::tuned::approximation::{Approximation, Misses, Scope};
use crate::tuned::neighbourhood::Radius;
use crate::tuned::ranking::Member;

/// The work that a master problem gets at first, which is some hundredths of a second. Later it gets
/// this share of all the work so far.
const LEAST_WORK: f64 = 8e6;
const SHARE_OF_WORK: f64 = 0.04;
/// A large one gets the square of its size, up to this, or it would never get past its root.
const MOST_ROOT_WORK: f64 = 1e8;
/// How often the free integers are those around a few continuous variables.
const AROUND: f64 = 0.5;
/// A child that beats its parent by this share counts as a success of its kind of master problem.
const SUCCESS: f64 = 1e-4;
/// The share of their range by which narrowed variables may move is drawn log-uniformly from this.
const TRUST: (f64, f64) = (0.02, 0.4);
/// A missing bound is taken to lie this many widths of the working range away.
const FAR: f64 = 100.0;

/// What a master problem does about the terms that are not convex.
#[derive(Clone, Copy, PartialEq)]
enum Nonconvex {
    /// Their variables are free, and the model is only a rough one.
    Free,
    /// Enough of them are held to make it exact.
    Held,
    /// Those may move a little, under an envelope.
    Near,
    /// The same, along a tangent.
    Linearised,
}

/// The first shares of the work: by that, and by whether all the integers are free.
const SHARES: [(Nonconvex, f64); 4] = [
    (Nonconvex::Free, 1.0),
    (Nonconvex::Held, 1.0),
    (Nonconvex::Near, 0.7),
    (Nonconvex::Linearised, 1.5),
];
const WHOLE: [(bool, f64); 2] = [(true, 1.0), (false, 2.0)];

pub(super) struct Outer<'a> {
    pub(super) approximation: Approximation<'a>,
    /// The fingerprints of the settings of the integers that have been refined.
    pub(super) refined: FxHashSet<u64>,
    /// Whether a master problem has been unbounded, so that every variable needs a box.
    pub(super) needs_box: bool,
    /// Whether the whole of a convex model has been searched, so that little is left to find.
    pub(super) is_settled: bool,
    radius: Radius,
    pub(super) pump: Option<Pump>,
    turns: Turns<(Nonconvex, bool)>,
    /// The search of the whole master problem, which goes on from child to child.
    whole: Option<Search>,
}

impl<'a> Outer<'a> {
    pub(super) fn new(approximation: Approximation<'a>, variables: usize) -> Self {
        let (radius, refined) = (Radius::new(variables), FxHashSet::default());
        let kinds =
            SHARES.into_iter().filter(|it| it.0 == Nonconvex::Free || !approximation.is_convex());
        let turns = Turns::new(
            kinds.flat_map(|(kind, a)| WHOLE.map(|(is_whole, b)| ((kind, is_whole), a * b))),
        );
        Self {
            approximation,
            refined,
            needs_box: false,
            is_settled: false,
            radius,
            pump: None,
            turns,
            whole: None,
        }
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
        let Some((kind, is_whole)) = outer.turns.next(|_| true) else { return Ok(None) };
        let (before, record) = (self.work_done(run), run.best_cost());
        let (mut bounds, is_narrowed) =
            (self.outer_bounds(outer, &parent.x), kind != Nonconvex::Free);
        self.narrow(outer, kind, &parent.x, &mut bounds);
        let is_usual_size = !is_whole && self.hold_integers(outer, (&parent.x, mate), &mut bounds);
        let misses = match run.best_cost() {
            None if !is_whole => Misses::All,
            _ if is_narrowed && !parent.rank.is_feasible() => Misses::Nonconvex,
            _ => Misses::Local,
        };
        outer.approximation.tighten(&parent.x);

        let is_global = is_whole && !is_narrowed;
        let mut search = outer.whole.take_if(|_| is_global).unwrap_or_else(|| {
            let is_linearised = kind == Nonconvex::Linearised;
            let scope = Scope { bounds: &bounds, centre: &parent.x, misses, is_linearised };
            self.new_search(outer.approximation.master(&scope), is_narrowed)
        });
        search.beat(parent.rank);
        let least = search.size().powi(2).clamp(LEAST_WORK, MOST_ROOT_WORK);
        let work = least.max(SHARE_OF_WORK * self.work_done(run));
        let nodes = if is_whole { u64::MAX } else { Radius::nodes(stall) };
        let best = self.pursue(run, outer, &mut search, (work, nodes))?;
        if is_usual_size {
            outer.radius.adapt(self.model, search.is_exhausted());
        }
        outer.is_settled |= is_global
            && search.is_exhausted()
            && outer.approximation.is_convex()
            && !outer.needs_box
            && run.best_cost().is_some();
        let is_stale = outer.approximation.is_local() && best.is_some();
        if is_global && !search.is_exhausted() && !is_stale {
            outer.whole = Some(search);
        }
        outer.turns.note((kind, is_whole), self.work_done(run) - before, has_improved(run, record));
        if best.as_ref().is_some_and(|it| it.rank.beats(&parent.rank, SUCCESS)) {
            outer.turns.note_success((kind, is_whole));
        }
        Ok(best)
    }

    /// Holds all but some integers as in `x`, and tells whether no more than usual are free.
    fn hold_integers(
        &mut self,
        outer: &mut Outer<'_>,
        (x, mate): (&[f64], Option<&[f64]>),
        bounds: &mut [(f64, f64)],
    ) -> bool {
        let (model, stated) = (self.model, bounds.to_vec());
        let (free, is_usual_size) =
            match !model.continuous.is_empty() && self.rng.random_bool(AROUND) {
                true => (outer.radius.around(model, x, &mut self.rng), true),
                false => outer.radius.free(model, x, mate, &mut self.rng),
            };
        model.integers.iter().for_each(|&j| bounds[j] = (x[j], x[j]));
        free.into_iter().for_each(|j| bounds[j] = stated[j]);
        is_usual_size
    }

    /// The variables' bounds. An envelope needs finite ones.
    pub(super) fn outer_bounds(&self, outer: &Outer<'_>, centre: &[f64]) -> Vec<(f64, f64)> {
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

    /// Keeps the variables that make the model nonconvex at or near `centre`.
    fn narrow(
        &mut self,
        outer: &Outer<'_>,
        kind: Nonconvex,
        centre: &[f64],
        bounds: &mut [(f64, f64)],
    ) {
        let trust = match kind {
            Nonconvex::Free => return,
            Nonconvex::Held => 0.0,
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
    }
}
