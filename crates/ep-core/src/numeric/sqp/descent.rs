//! The iteration of a descent, its stopping tests, and what it tries when a step fails.

use super::line_search::Merit;
use super::{Differences, Gradients, LocalMinimum, Sqp, Step, Subproblem, true_violation};
use crate::numeric::vector::{difference, dot, extent, slope};
use crate::numeric::{Limit, Objective, Point, violation};

/// Iterations in a row that may gain next to nothing.
const PATIENCE: usize = 5;
/// A step that achieves less than this share of its promised gain is one of those.
const MEAGRE: f64 = 1e-3;
/// A step that fails to gain up to this many times the tolerance has met rounding, and not a kink.
const WITHIN_ROUNDING: f64 = 100.0;
/// So has one that fails to gain this share of the cost, which forward differences cannot resolve.
const UNRESOLVED: f64 = 1e-7;
/// A cost near zero is measured against this share of what it has fallen by.
const SHARE_OF_FALL: f64 = 1e-6;
/// Beyond this many units of scale, squares of the coordinates approach overflow.
const FARTHEST: f64 = 1e40;
/// A descent is behind when it trails its rival by this many times what its next step promises.
const BEHIND: f64 = 10.0;
/// Within this distance of the rival, in units of scale, it is behind much sooner.
const SAME_VALLEY: f64 = 0.02;
const BEHIND_IN_SAME_VALLEY: f64 = 0.3;
/// With a violation above this, a failed step is not the fault of the differences.
pub(super) const FAR_FROM_FEASIBLE: f64 = 1e-4;

/// Why a descent ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The model promises no more than the tolerance.
    Converged,
    /// The gradient is no guide, as at a kink or on a plateau, or the iterations ran out.
    Stalled,
    /// It was not going to find anything new.
    Abandoned,
}

/// What one attempt at a step came to.
pub(super) enum Attempt {
    Advanced,
    /// It gained next to nothing.
    Crawled,
    Ended(Ending),
    /// The linearised constraints contradict each other.
    Inconsistent,
    Failed,
}

/// A descent under way.
#[derive(Debug)]
pub struct Descent<'a, S> {
    pub(super) settings: Sqp<'a>,
    pub(super) subproblem: S,
    pub(super) merit: Merit,
    pub(super) point: Point,
    pub(super) best: Point,
    pub(super) gradients: Gradients,
    /// Whether the gradients were measured at an earlier point.
    pub(super) stale: bool,
    /// The longest step, in units of scale.
    pub(super) trust_radius: f64,
    /// The step that led here, and the Lagrangian's gradient before it, until they are learnt from.
    last_step: Option<(Step, Vec<f64>)>,
    /// Whether the model has learnt nothing since it was reset.
    is_fresh: bool,
    /// Whether the objective gave the gradients itself.
    is_exact: bool,
    first_cost: f64,
    /// How much the cost has been seen to vary.
    fall: f64,
    multipliers: Vec<f64>,
    /// The iterations in a row that crawled, and at which the descent was behind its rival.
    crawls: usize,
    lags: usize,
}

impl<'a, S: Subproblem> Descent<'a, S> {
    /// Measures the first gradients, unless `start` is undefined.
    pub fn new<E>(
        settings: Sqp<'a>,
        subproblem: S,
        start: Point,
        objective: &mut impl Objective<E>,
    ) -> Result<Self, E> {
        let mut descent = Self {
            settings,
            subproblem,
            merit: Merit::new(objective.limits()),
            best: start.clone(),
            gradients: Gradients::default(),
            stale: true,
            trust_radius: f64::INFINITY,
            last_step: None,
            is_fresh: true,
            is_exact: false,
            first_cost: start.cost,
            fall: 0.0,
            multipliers: vec![0.0; start.values.len()],
            crawls: 0,
            lags: 0,
            point: start,
        };
        if descent.point.is_defined() {
            descent.measure(objective)?;
            descent.reset_model();
            // Nonlinear constraints may hold the cost where it is, or drive it up.
            if !descent.multipliers.is_empty() {
                descent.fall = slope(&descent.gradients.cost, descent.subproblem.scale());
            }
        }
        Ok(descent)
    }

    /// The present point.
    pub fn point(&self) -> &Point {
        &self.point
    }

    /// The subproblem, which the descent does not expect to find as it left it.
    pub fn subproblem(&mut self) -> &mut S {
        &mut self.subproblem
    }

    /// Goes on to a finer tolerance with other `differences`, and keeps what has been learnt.
    pub fn tighten(&mut self, tolerance: f64, differences: Differences) {
        (self.settings.tolerance, self.crawls) = (tolerance, 0);
        if !self.is_exact {
            (self.settings.differences, self.stale) = (differences, true);
        }
    }

    /// Iterates until the descent ends, or `abandon` says so of a new point.
    pub fn run<E>(
        &mut self,
        objective: &mut impl Objective<E>,
        mut abandon: impl FnMut(&Point) -> bool,
    ) -> Result<Ending, E> {
        for _ in 0..self.settings.iterations {
            if let Some(ending) = self.iterate(objective)? {
                return Ok(ending);
            }
            if abandon(&self.point) {
                return Ok(Ending::Abandoned);
            }
        }
        Ok(Ending::Stalled)
    }

    /// Takes one step, and says if that ended the descent.
    pub fn iterate<E>(&mut self, objective: &mut impl Objective<E>) -> Result<Option<Ending>, E> {
        let is_lost = extent(&self.point.x, self.subproblem.scale()) > FARTHEST;
        if is_lost || self.point.x.is_empty() || !self.point.is_defined() {
            return Ok(Some(Ending::Stalled));
        }
        if self.stale {
            self.measure(objective)?;
        }
        let attempt = match self.step(objective)? {
            Attempt::Inconsistent if !self.is_feasible() => self.restore(objective)?,
            Attempt::Inconsistent | Attempt::Failed if self.settings.retries => {
                self.retry(objective)?
            }
            attempt => attempt,
        };
        match attempt {
            Attempt::Advanced => self.crawls = 0,
            Attempt::Crawled if self.crawls < PATIENCE => self.crawls += 1,
            Attempt::Ended(ending) => return Ok(Some(ending)),
            Attempt::Failed if self.retreat(objective)? => self.crawls = 0,
            _ => return Ok(Some(Ending::Stalled)),
        }
        Ok(None)
    }

    /// Steps onto the nonlinear constraints, unless the descent was abandoned.
    pub fn finish<E>(
        mut self,
        ending: Ending,
        objective: &mut impl Objective<E>,
    ) -> Result<LocalMinimum, E> {
        if ending != Ending::Abandoned {
            self.end_feasible(objective)?;
        }
        Ok(LocalMinimum { point: self.best, multipliers: self.multipliers, ending })
    }

    fn step<E>(&mut self, objective: &mut impl Objective<E>) -> Result<Attempt, E> {
        let Self { subproblem, point, gradients, .. } = self;
        let is_plateau = point.values.is_empty() && gradients.cost.iter().all(|&it| it == 0.0);
        if is_plateau && self.is_fresh {
            return Ok(Attempt::Ended(Ending::Stalled));
        }
        let Some(step) = subproblem.minimise(&point.x, &point.values, gradients, objective)? else {
            return Ok(Attempt::Inconsistent);
        };
        self.merit.follow(&step.multipliers);
        self.multipliers = step.multipliers.iter().map(|multiplier| multiplier.abs()).collect();
        let promised = dot(&gradients.cost, &step.direction).abs() + self.merit.penalty(point);
        let negligible = self.negligible_gain();
        if promised <= negligible && self.is_feasible() {
            return Ok(Attempt::Ended(Ending::Converged));
        }
        self.lags = if self.is_behind(promised) { self.lags + 1 } else { 0 };
        if self.lags >= 2 {
            return Ok(Attempt::Ended(Ending::Abandoned));
        }
        let Some((next, step)) = self.search_line(step, objective)? else {
            let is_rounding = promised <= WITHIN_ROUNDING * negligible
                || !self.settings.retries
                    && promised <= UNRESOLVED * self.point.cost.abs().max(self.fall);
            return Ok(if is_rounding {
                Attempt::Ended(Ending::Converged)
            } else {
                Attempt::Failed
            });
        };
        let gain = self.merit.of(&self.point) - self.merit.of(&next);
        let before = self.gradients.lagrangian(&step.multipliers);
        self.accept(next);
        self.last_step = Some((step, before));
        let is_meagre = gain <= negligible.max(MEAGRE * promised);
        Ok(if is_meagre { Attempt::Crawled } else { Attempt::Advanced })
    }

    /// Neither a large constant in the cost, nor a minimum of zero, nor its units upset this.
    fn negligible_gain(&self) -> f64 {
        let size = self.point.cost.abs();
        self.settings.tolerance * size.min(self.fall).max(SHARE_OF_FALL * self.fall)
            + 4.0 * f64::EPSILON * size
    }

    fn is_behind(&self, promised: f64) -> bool {
        let Some(rival) = self.settings.rival.filter(|_| !self.is_fresh) else { return false };
        let distance = extent(&difference(&self.point.x, &rival.x), self.subproblem.scale());
        let factor = if distance < SAME_VALLEY { BEHIND_IN_SAME_VALLEY } else { BEHIND };
        self.point.cost - rival.cost > factor * promised
    }

    /// Tries the next remedy for a failed step.
    fn retry<E>(&mut self, objective: &mut impl Objective<E>) -> Result<Attempt, E> {
        let is_far = violation(&self.point.values, &self.merit.limits) > FAR_FROM_FEASIBLE;
        if self.settings.differences == Differences::Forward && !is_far {
            (self.settings.differences, self.stale) = (Differences::SecondOrder, true);
        } else if !self.is_fresh {
            self.reset_model();
        } else if self.is_feasible() {
            return Ok(Attempt::Failed);
        } else {
            return self.restore(objective);
        }
        Ok(Attempt::Crawled)
    }

    pub(super) fn violation(&self, point: &Point) -> f64 {
        true_violation(point, &self.merit.limits, &self.gradients)
    }

    pub(super) fn is_feasible(&self) -> bool {
        self.violation(&self.point) <= Limit::FEASIBLE
    }

    pub(super) fn reset_model(&mut self) {
        self.subproblem.reset(&self.gradients.cost, self.settings.first_step);
        self.merit.forget();
        self.is_fresh = true;
    }

    /// Measures the gradients here, and learns from the step that led here.
    pub(super) fn measure<E>(&mut self, objective: &mut impl Objective<E>) -> Result<(), E> {
        let formula = self.settings.differences;
        // Differences of the constraints would give the cost's gradient too.
        let is_wanted = self.point.values.is_empty() && formula == Differences::Forward;
        let exact = if is_wanted { objective.gradient(&self.point.x)? } else { None };
        self.is_exact = exact.is_some();
        self.gradients = match exact {
            Some(cost) => Gradients { cost, ..Gradients::default() },
            None => {
                let step = formula.relative_step();
                let mut directions = self.subproblem.directions(&self.point.x, step, objective)?;
                Gradients::measure(&self.point, &mut *directions, formula, objective)?
            }
        };
        self.stale = false;
        if let Some((step, before)) = self.last_step.take() {
            let observed = difference(&self.gradients.lagrangian(&step.multipliers), &before);
            self.subproblem.learn(step, observed);
            self.is_fresh = false;
        }
        Ok(())
    }

    pub(super) fn accept(&mut self, point: Point) {
        let standing = |point: &Point| (self.violation(point).max(Limit::FEASIBLE), point.cost);
        if standing(&point) < standing(&self.best) {
            self.best.clone_from(&point);
        }
        if point.values.is_empty() {
            self.fall = self.first_cost - point.cost;
        }
        (self.point, self.stale, self.last_step) = (point, true, None);
    }
}
