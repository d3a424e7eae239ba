//! An objective that differs from call to call: noticing it, and answering without luck.
//!
//! The best single draw of a search is mostly its luckiest. So the search leaves a shortlist, which
//! is raced by successive halving, and the winner is valued by draws that played no part in that.

use std::collections::VecDeque;
use std::time::Duration;

use super::{Halt, Run};
use crate::problem::Model;
use crate::text::number;
use crate::{Check, Error, Preset, Stop};

/// An objective is called twice at one point once this many evaluations make that a small price.
const EVALUATIONS_BEFORE_REPEAT: u64 = 32;
/// Two values that differ by a smaller share differ by rounding, as a parallel sum may.
const ROUNDING: f64 = 1e-9;
/// The share of the budget that the search gets, and of the rest that the race gets.
const SEARCH_SHARE: f64 = 0.75;
const RACE_SHARE: f64 = 0.6;
/// The draws after a search that ended early are as many as it made, but at least this many.
const FEWEST_DRAWS: u64 = 400;
const DRAWS_AT_A_TIME: usize = 64;
const MOST_ENTRANTS: usize = 64;
/// How many of the best draws are kept, and of the solver's latest recommendations.
const DRAWS_KEPT: usize = 1_024;
const RECOMMENDATIONS_KEPT: usize = 64;
/// A winner should keep its constraints by this many standard errors.
const MARGIN: f64 = 2.0;
/// The first entrant gives way only to one that is better by this many.
const UPSET: f64 = 3.0;

/// The points that may be best, in the stated problem's variables.
#[derive(Default)]
pub(super) struct Shortlist {
    /// Feasible points by the rising cost of one draw.
    drawn: Vec<(f64, Vec<f64>)>,
    /// The latest first.
    recommended: VecDeque<Vec<f64>>,
}

impl Shortlist {
    /// No draw above this is kept.
    pub(super) fn cutoff(&self) -> f64 {
        self.drawn.get(DRAWS_KEPT - 1).map_or(f64::MAX, |worst| worst.0)
    }

    pub(super) fn note(&mut self, cost: f64, point: &[f64]) {
        let place = self.drawn.partition_point(|kept| kept.0 <= cost);
        self.drawn.insert(place, (cost, point.to_vec()));
        self.drawn.truncate(DRAWS_KEPT);
    }

    /// At most `most` different points. Some come from far down each list, since the best draws
    /// may all be lucky in the same way.
    fn entrants<'a>(&'a self, always: &[&'a [f64]], most: usize) -> Vec<Vec<f64>> {
        let ranks = std::iter::successors(Some(0), |rank| Some(rank + 1 + rank / 5));
        let ranks = ranks.take_while(|&rank| rank < DRAWS_KEPT);
        let listed = ranks.flat_map(|rank| {
            [self.recommended.get(rank), self.drawn.get(rank).map(|drawn| &drawn.1)]
        });
        let (mut listed, mut entrants) = (listed.flatten().map(Vec::as_slice), Vec::new());
        for point in listed.next().into_iter().chain(always.iter().copied()).chain(listed) {
            entrants.extend((!entrants.iter().any(|it| it == point)).then(|| point.to_vec()));
        }
        entrants.truncate(most);
        entrants
    }
}

/// The running mean and spread of each output at one point, by Welford's method.
struct Sample {
    point: Vec<f64>,
    count: f64,
    means: Vec<f64>,
    squares: Vec<f64>,
}

impl Sample {
    fn new(point: Vec<f64>, outputs: usize) -> Self {
        Self { point, count: 0.0, means: vec![0.0; outputs], squares: vec![0.0; outputs] }
    }

    fn add(&mut self, outputs: &[f64]) {
        self.count += 1.0;
        for ((mean, squares), value) in self.means.iter_mut().zip(&mut self.squares).zip(outputs) {
            let deviation = value - *mean;
            *mean += deviation / self.count;
            *squares += deviation * (value - *mean);
        }
    }

    fn standard_error(&self, output: usize) -> Option<f64> {
        (self.count > 1.0).then(|| (self.squares[output] / (self.count - 1.0) / self.count).sqrt())
    }

    /// Each output, so many standard errors from its mean.
    fn shifted(&self, errors: f64) -> Vec<f64> {
        let shift = |output| errors * self.standard_error(output).unwrap_or(0.0);
        self.means.iter().enumerate().map(|(output, mean)| mean + shift(output)).collect()
    }
}

impl Run<'_> {
    /// Names a point that may be best though no draw shows it, such as the mean of a population.
    /// It costs nothing, and matters only if the run [is noisy](Self::is_noisy).
    #[doc(hidden)]
    pub fn recommend(&mut self, point: &[f64]) {
        let Some(shortlist) = &mut self.best.shortlist else { return };
        if point.len() == self.view.dimension() {
            let mut stated = vec![0.0; self.original.dimension()];
            self.best.route.lift(point, &mut stated);
            shortlist.recommended.push_front(stated);
            shortlist.recommended.truncate(RECOMMENDATIONS_KEPT);
        }
    }

    /// Calls the user's code once more at the best point, and says so if it answers otherwise.
    pub(super) fn look_for_noise(&mut self) -> Result<(), Halt> {
        if self.has_looked_for_noise
            || self.evaluations < EVALUATIONS_BEFORE_REPEAT
            || self.evaluations_left() == 0
            || self.clock.has_expired()
        {
            return Ok(());
        }
        let (Some(model), Some(first)) = (self.original.model(), self.best.cost()) else {
            return Ok(());
        };
        self.has_looked_for_noise = true;
        if !self.calls_user_code() || self.is_noisy() || self.solver.1 == Preset::Paper {
            return Ok(());
        }
        let mut sample = Sample::new(self.best.point.clone(), model.output_count());
        self.draw(model, &mut sample, 1).map_err(|error| self.fail(error))?;
        let first = first * self.original.sense().sign();
        let second = self.check_of(&sample, 0.0).objective().filter(|_| sample.count > 0.0);
        if let Some(second) = second.filter(|it| (it - first).abs() > ROUNDING * first.abs()) {
            let [first, second] = [first, second].map(|value| number(value, 10));
            self.message = Some(format!(
                "the objective gave {first} and then {second} at one point, so this answer may be \
                 a lucky draw; if it is noisy, say so with `--noisy`"
            ));
            (self.best.is_provable, self.bound) = (false, None);
        }
        Ok(())
    }

    /// Holds back a part of the budget, and gives the whole of it.
    pub(super) fn reserve_for_noise(&mut self) -> (Option<u64>, Option<Duration>) {
        let whole = (self.evaluation_limit, self.clock.limit);
        if self.is_noisy() {
            self.evaluation_limit =
                whole.0.map(|limit| (limit as f64 * SEARCH_SHARE).ceil() as u64);
            self.clock.limit = whole.1.map(|limit| limit.mul_f64(SEARCH_SHARE));
            self.best.shortlist = Some(Shortlist::default());
            // One draw proves nothing, but the linear rows may still be shown to conflict.
            self.best.is_provable &= self.original.nonlinear_ranges().is_empty();
        }
        whole
    }

    /// Replaces the luckiest point by the winner of a race, valued by the mean of fresh draws.
    pub(super) fn settle_noise(
        &mut self,
        stop: Stop,
        whole: (Option<u64>, Option<Duration>),
    ) -> Result<Stop, Error> {
        let (Some(shortlist), Some(model)) = (self.best.shortlist.take(), self.original.model())
        else {
            return Ok(stop);
        };
        ((self.evaluation_limit, self.clock.limit), self.bound) = (whole, None);
        if self.best.cost().is_none() {
            return Ok(stop);
        }
        let draws = self.evaluations_left().min(self.evaluations.max(FEWEST_DRAWS));
        let (end, racing) = (self.evaluations + draws, (draws as f64 * RACE_SHARE) as u64);
        let luckiest = self.best.point.clone();
        let start = self.options.start.as_deref();
        let start = start.filter(|_| self.start_check.as_ref().is_some_and(Check::is_feasible));
        let always: Vec<&[f64]> = start.into_iter().chain([&luckiest[..]]).collect();
        // Each entrant gets a draw or two in the first of some six rounds.
        let entrants = shortlist.entrants(&always, (racing as usize / 6).clamp(1, MOST_ENTRANTS));
        self.clock.limit = (self.clock.time_left().filter(|_| whole.1.is_some()))
            .map(|left| self.clock.elapsed() + left.mul_f64(RACE_SHARE));
        let winner = self.race(model, entrants, racing);
        self.clock.limit = whole.1;
        let mut sample = Sample::new(winner?.unwrap_or(luckiest), model.output_count());
        self.draw(model, &mut sample, end.saturating_sub(self.evaluations))?;
        if sample.count == 0.0 {
            self.message =
                Some("no fresh evaluation was made, so the objective is one draw".into());
        } else {
            let is_output = model.objective.as_variable() == Some(sample.point.len());
            self.standard_error = if is_output { sample.standard_error(0) } else { Some(0.0) };
            self.best.replace(&sample.point, &sample.means);
            self.record(self.evaluations);
        }
        Ok(match stop {
            _ if self.clock.cancel.is_cancelled() => Stop::Cancelled,
            Stop::Proved => Stop::Finished,
            stop => stop,
        })
    }

    /// Each round shares its draws among those left, and drops the worse half.
    fn race(
        &mut self,
        model: &Model,
        entrants: Vec<Vec<f64>>,
        draws: u64,
    ) -> Result<Option<Vec<f64>>, Error> {
        let rounds = entrants.len().next_power_of_two().ilog2().max(1);
        let clearly_beats = |(own, one): &((u8, f64), Sample), (rival, other): &(_, Sample)| {
            let [a, b] = [one, other].map(|it| it.standard_error(0).unwrap_or(f64::INFINITY));
            (own.0, own.1 + UPSET * a.hypot(b)) < *rival
        };
        let favourite = entrants.first().cloned();
        let mut field: Vec<Sample> =
            entrants.into_iter().map(|point| Sample::new(point, model.output_count())).collect();
        // A recommendation may break a linear row, where the user's code must not be called.
        field.retain(|sample| self.may_call_at(&sample.point));
        let end = self.evaluations + draws;
        while field.len() > 1 {
            let each = (draws / u64::from(rounds) / field.len() as u64).max(1);
            for sample in &mut field {
                self.draw(model, sample, each.min(end.saturating_sub(self.evaluations)))?;
            }
            let mut ranked: Vec<_> = field.into_iter().map(|it| (self.standing(&it), it)).collect();
            ranked.sort_by(|(a, _), (b, _)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
            // The first entrant rests on all the draws of the search, and a few more must not
            // outvote them by luck.
            let place = ranked.iter().position(|(_, it)| Some(&it.point) == favourite.as_ref());
            if let Some(place) = place.filter(|&place| !clearly_beats(&ranked[0], &ranked[place])) {
                ranked[..=place].rotate_right(1);
            }
            ranked.truncate(ranked.len().div_ceil(2));
            field = ranked.into_iter().map(|(_, sample)| sample).collect();
        }
        Ok(field.pop().map(|winner| winner.point))
    }

    /// Smaller is better: safely feasible, feasible on average, infeasible, and never valued.
    fn standing(&self, sample: &Sample) -> (u8, f64) {
        let (mean, sign) = (self.check_of(sample, 0.0), self.original.sense().sign());
        let is_safe =
            || [-MARGIN, MARGIN].iter().all(|&it| self.check_of(sample, it).is_feasible());
        match mean.objective().filter(|_| sample.count > 0.0) {
            Some(objective) if mean.is_feasible() => (u8::from(!is_safe()), sign * objective),
            Some(_) => (2, mean.violation()),
            None => (3, 0.0),
        }
    }

    fn check_of(&self, sample: &Sample, errors: f64) -> Check {
        let mut check = Check::default();
        check.redo(self.original, &sample.point, &sample.shifted(errors));
        check
    }

    /// Adds so many draws to a sample, or those that there is time for.
    fn draw(&mut self, model: &Model, sample: &mut Sample, mut draws: u64) -> Result<(), Error> {
        while draws > 0 && !self.clock.has_expired() {
            let count = draws.min(DRAWS_AT_A_TIME.max(self.batch()) as u64);
            self.outputs.compute(model, &sample.point.repeat(count as usize), &self.clock)?;
            for index in (0..count as usize).filter(|&index| self.outputs.answered[index]) {
                self.evaluations += 1;
                match self.outputs.of(index) {
                    values if values.iter().all(|value| value.is_finite()) => sample.add(values),
                    _ => self.failures += 1,
                }
            }
            draws -= count;
        }
        Ok(())
    }
}
