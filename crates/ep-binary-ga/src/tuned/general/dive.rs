//! Optimises with the integers free to take fractions, and rounds them a few at a time.
//!
//! This moves many integers at once, along valleys and constraints that stop single changes.

use ep_core::{Halt, Run};
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::Breeder;
use super::refine::ITERATIONS;
use super::variation::random_point;
use crate::tuned::model::SLACK;
use crate::tuned::ranking::Member;

/// Under dense algebra a random choice of the variables moves. Large dives are slow, so the limit grows
/// through this range, by one for every `PACE` evaluations.
const MOST_VARIABLES: (u64, u64) = (250, 1_000);
const PACE: u64 = 60;
/// The most roundings that are tried, and the iterations that follow each.
const ROUNDINGS: usize = 24;
const LATER_ITERATIONS: usize = 4;
/// The share of the integers that are freed is drawn from this range, so half the dives free all.
const FREE_SHARE: std::ops::Range<f64> = 0.4..1.6;
/// A value is moved by up to this much before it is rounded: at first, and after a failure.
const BLUR: (f64, f64) = (0.1, 0.5);
/// A dive may take this much work, or this share of all the work so far.
const LEAST_WORK: f64 = 6e7;
const SHARE_OF_WORK: f64 = 0.3;
/// The dive ends at this many failures in a row.
const MOST_FAILURES: u32 = 4;
/// An interior-point method leaves a value up to this far from a whole bound.
const NEARLY_WHOLE: f64 = 1e-4;

impl Breeder<'_> {
    /// A point with whole integers, reached from `x`. It may break rows, if the dive got stuck.
    pub(super) fn dive(&mut self, run: &mut Run<'_>, x: Vec<f64>) -> Result<Vec<f64>, Halt> {
        let model = self.model;
        // Holding some integers as they are keeps the dives from all ending alike.
        let share = if run.best_cost().is_some() {
            self.rng.random_range(FREE_SHARE).min(1.0)
        } else {
            1.0
        };
        let mut free = model.continuous.clone();
        free.extend(model.integers.iter().filter(|_| self.rng.random_bool(share)));
        let most = (run.evaluations() / PACE).clamp(MOST_VARIABLES.0, MOST_VARIABLES.1);
        if self.interior.is_none() {
            free = free.sample(&mut self.rng, most as usize).copied().collect();
        }
        let end = self.work_done(run) + LEAST_WORK.max(SHARE_OF_WORK * self.work_done(run));
        let Some(mut point) = self.relaxed(run, x.clone(), &free, ITERATIONS)? else {
            return Ok(x);
        };
        let mut failures = 0;
        for _ in 0..ROUNDINGS {
            let mut fractional = self.fractional(&point.x, &free);
            if fractional.is_empty() || failures == MOST_FAILURES || self.work_done(run) > end {
                break;
            }
            // After a failure, fewer are rounded, and less strictly to the nearest.
            fractional.truncate((fractional.len() >> (1 + failures)).max(1));
            let blur = if failures == 0 { BLUR.0 } else { BLUR.1 };
            let mut x = point.x.clone();
            for &j in &fractional {
                x[j] = model.admissible(j, x[j] + self.rng.random_range(-blur..blur));
            }
            let rest: Vec<usize> =
                free.iter().copied().filter(|j| !fractional.contains(j)).collect();
            match self.relaxed(run, x, &rest, LATER_ITERATIONS)? {
                Some(next) => (point, free, failures) = (next, rest, failures.max(1) - 1),
                None => failures += 1,
            }
        }
        Ok(model.admissible_point(&point.x))
    }

    /// Draws afresh the variables of the nonlinear constraints that `x` breaks. A dive from `x` itself
    /// would end at the same local minimum of the violation.
    pub(super) fn redraw_culprits(&mut self, run: &mut Run<'_>, x: &mut [f64]) -> Result<(), Halt> {
        let (model, mut values) = (self.model, vec![0.0; self.model.limits.len()]);
        run.evaluate_constrained(x, &mut [0.0], &mut values)?;
        let fresh = random_point(model, &mut self.rng);
        let formulas = run.problem().formulas().unwrap_or_default();
        for ((formula, limit), value) in formulas.iter().skip(1).zip(&model.limits).zip(values) {
            if limit.violation(value) > SLACK {
                formula.variables().for_each(|variable| x[variable] = fresh[variable]);
            }
        }
        Ok(())
    }

    /// The optimum over the `free` variables, unless it breaks a constraint.
    fn relaxed(
        &mut self,
        run: &mut Run<'_>,
        mut x: Vec<f64>,
        free: &[usize],
        iterations: usize,
    ) -> Result<Option<Member>, Halt> {
        if let Some(found) = self.optimise_sparsely(run, &x, free)? {
            return Ok(found.rank.is_feasible().then_some(found));
        }
        let part = self.model.part(&mut x, free.iter().copied());
        if part.variables.is_empty() {
            return Ok(None);
        }
        Ok(self.optimise(run, x, &part, iterations)?.filter(|found| found.rank.is_feasible()))
    }

    /// The free integers that are not whole, roughly from the nearest to the furthest.
    fn fractional(&mut self, x: &[f64], free: &[usize]) -> Vec<usize> {
        let integers = free.iter().filter(|&&j| self.model.ranges[j].is_integer);
        let mut gaps: Vec<(f64, usize)> = (integers.map(|&j| ((x[j] - x[j].round()).abs(), j)))
            .filter(|&(gap, _)| gap > NEARLY_WHOLE)
            .map(|(gap, j)| (gap * self.rng.random_range(0.5..1.0), j))
            .collect();
        gaps.sort_by(|a, b| a.0.total_cmp(&b.0));
        gaps.into_iter().map(|(_, j)| j).collect()
    }
}
