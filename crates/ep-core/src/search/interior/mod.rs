//! Refinement of formulas: a primal-dual interior-point method with exact, sparse derivatives.
//!
//! It follows Wächter and Biegler: Newton steps on a falling sequence of barrier problems, a
//! correction of the Hessian until the step leads downhill, and a filter line search. Every
//! constraint is elastic: it may be missed, at a rising price. So one iteration serves for both their
//! phases, the search for the optimum and the restoration of feasibility.

mod barrier;
mod filter;
mod kkt;
mod reduction;
mod start;
#[cfg(test)]
mod tests;
mod unknown;

use super::limits_of;
use crate::formula::SparseDerivatives;
use crate::numeric::Limit;
use crate::{Halt, Problem, Run};
use barrier::{Barrier, End, Goal};
use kkt::Kkt;
use reduction::Reduction;

/// A gradient and a Hessian take about as long as this many evaluations, and count as such.
const DERIVATIVES_COST: u64 = 4;
/// A point is reported feasible with this violation, a tenth of what the checker usually allows.
const NEARLY_FEASIBLE: f64 = 1e-7;

/// The start is moved inside its bounds by the barrier's weight, but at most by this many units.
const LARGEST_MARGIN: f64 = 0.01;
/// The first price of a scaled unit of violation, and the factor by which it rises. It starts low
/// because it also bounds the multipliers, which swamp the Hessian where there is no interior.
const PENALTY: (f64, f64) = (20.0, 10.0);
/// A value this near to a bound is all but on it, and a violation this small is all but mended.
const ON_BOUND: f64 = 1e-5;
/// The barrier's weight and the iterations for the refinement that mends it.
const SETTLING: (f64, usize) = (1e-9, 30);
/// The most times that a refinement is scaled afresh.
const MOST_PHASES: usize = 16;

/// The settings of one refinement.
#[derive(Clone, Copy, Debug)]
pub struct Newton {
    /// The most iterations.
    pub iterations: usize,
    /// The first weight of the barrier. At 0.1 the start is nearly forgotten; at 1e-4 the
    /// refinement stays near it.
    pub barrier: f64,
    /// The relative accuracy of the cost.
    pub tolerance: f64,
}

impl Default for Newton {
    fn default() -> Self {
        Self { iterations: 300, barrier: 0.1, tolerance: 1e-9 }
    }
}

/// Where a refinement ended. The run has not seen the point.
#[derive(Clone, Debug)]
pub struct Refined {
    /// The variables, within their bounds.
    pub x: Vec<f64>,
    /// The objective, negated if it is maximised; infinite where it is undefined.
    pub cost: f64,
    /// Whether the constraints hold.
    pub is_feasible: bool,
    /// Whether the point is a local minimum of the cost or, if it is not feasible, of the violation.
    pub has_converged: bool,
    /// For each nonlinear constraint, how fast the cost falls as its binding limit rises.
    pub multipliers: Vec<f64>,
}

/// A problem that is prepared for any number of refinements. Integrality is ignored.
pub struct InteriorPoint<'a> {
    problem: &'a Problem,
    /// The objective, the nonlinear constraints, and then the linear ones.
    functions: SparseDerivatives,
    limits: Vec<Limit>,
    kkt: Kkt,
    /// The best feasible iterate of the present refinement, and its cost.
    fallback: Option<(Vec<f64>, f64)>,
}

impl<'a> InteriorPoint<'a> {
    /// `None` if the problem needs the user's code, or is too large and dense.
    pub fn new(problem: &'a Problem) -> Option<Self> {
        let rows = problem.linear_rows();
        let terms = rows.iter().map(|row| row.terms());
        let functions = SparseDerivatives::new(problem.dimension(), &problem.formulas()?, terms)?;
        let mut limits = limits_of(problem);
        limits.extend(rows.iter().map(|row| {
            let side =
                if row.lower().abs() < row.upper().abs() { row.lower() } else { row.upper() };
            Limit {
                lower: row.lower(),
                upper: row.upper(),
                size: row.size(side).min(side.abs().max(1.0)),
            }
        }));
        let kkt = Kkt::new(&functions, problem.dimension(), limits.len())?;
        Some(Self { problem, functions, limits, kkt, fallback: None })
    }

    /// Whether no formula has a kink or a step, at which the method may stall.
    pub fn is_smooth(&self) -> bool {
        self.functions.is_smooth()
    }

    /// The multiplications of one iteration, roughly.
    pub fn work(&self) -> usize {
        self.functions.work() + self.kkt.work()
    }

    /// Finds a local minimum within `bounds`, from any start. Equal bounds hold a variable.
    pub fn refine(
        &mut self,
        run: &mut Run<'_>,
        start: &[f64],
        bounds: (&[f64], &[f64]),
        settings: Newton,
    ) -> Result<Refined, Halt> {
        let reduction = Reduction::new(self, bounds);
        let (lower, upper) = (&reduction.lower, &reduction.upper);
        let mut x = reduction.nearest(start);
        let mut multipliers = vec![0.0; self.problem.nonlinear_ranges().len()];
        self.fallback = None;
        let mut has_converged = reduction.is_empty
            || lower == upper
            || self.solve(run, &reduction, &mut x, &mut multipliers, settings)?;
        self.evaluate(run, &x)?;
        if has_converged {
            self.settle_on_bounds(run, &reduction, &mut x, settings)?;
        }
        let mut cost = self.cost();
        let mut is_feasible = cost.is_finite() && self.violation() <= NEARLY_FEASIBLE;
        if let Some(fallback) =
            self.fallback.take().filter(|it| !is_feasible || !has_converged && it.1 < cost)
        {
            ((x, cost), is_feasible, has_converged) = (fallback, true, false);
        }
        let cost = if cost.is_finite() { cost } else { f64::INFINITY };
        Ok(Refined { x, cost, is_feasible, has_converged, multipliers })
    }

    /// Alternates the two phases, and says whether one of them converged.
    fn solve(
        &mut self,
        run: &mut Run<'_>,
        reduction: &Reduction,
        x: &mut Vec<f64>,
        multipliers: &mut [f64],
        mut settings: Newton,
    ) -> Result<bool, Halt> {
        let (margin, mut penalty) = (settings.barrier.min(LARGEST_MARGIN), PENALTY.0);
        self.find_defined_start(run, reduction, x, margin)?;
        self.project(run, reduction, x, margin)?;
        let mut goal = Goal::Optimum { penalty };
        for _ in 0..MOST_PHASES {
            let Some(scaling) = self.scale_at(run, reduction, x, margin)? else { break };
            let mut barrier = Barrier::new(self, reduction, scaling, x, goal, settings);
            let end = barrier.solve(run, &mut settings.iterations)?;
            barrier.write_answer(x, multipliers);
            if goal != Goal::Feasibility {
                penalty = barrier.penalty;
                goal = Goal::Optimum { penalty };
            }
            match (end, goal) {
                (End::Converged, _) => return Ok(true),
                (End::Abandoned, _) | (End::Stuck, Goal::Feasibility) => break,
                (End::Drifted, _) => {}
                (End::Stuck, _) => goal = Goal::Feasibility,
                (End::Restored, _) => {
                    penalty *= PENALTY.1;
                    goal = Goal::Optimum { penalty };
                }
            }
        }
        Ok(false)
    }

    /// Where the constraints leave no interior, as `x*y = 0` does, a barrier ends just short of
    /// them. So the values that are all but on a bound are held there, and the rest refined again.
    /// The functions are evaluated at `x`, before and after.
    fn settle_on_bounds(
        &mut self,
        run: &mut Run<'_>,
        reduction: &Reduction,
        x: &mut Vec<f64>,
        settings: Newton,
    ) -> Result<(), Halt> {
        let violation = self.violation();
        if violation <= Limit::FEASIBLE || violation > ON_BOUND {
            return Ok(());
        }
        let held = |(j, value): (usize, &f64)| {
            let (lower, upper) = (reduction.lower[j], reduction.upper[j]);
            let near = ON_BOUND * (upper - lower).min(1.0);
            let bound = [lower, upper].into_iter().find(|it| (value - it).abs() <= near);
            bound.map_or((lower, upper), |bound| (bound, bound))
        };
        let (lower, upper): (Vec<_>, Vec<_>) = x.iter().enumerate().map(held).unzip();
        let face = Reduction::new(self, (&lower, &upper));
        if face.is_empty || face.lower == reduction.lower && face.upper == reduction.upper {
            return Ok(());
        }
        let mut settled = face.nearest(x);
        self.evaluate(run, &settled)?;
        if self.violation() > Limit::FEASIBLE {
            let settings = Newton { barrier: SETTLING.0, iterations: SETTLING.1, ..settings };
            self.solve(run, &face, &mut settled, &mut [], settings)?;
            self.evaluate(run, &settled)?;
        }
        if self.cost().is_finite() && self.violation() < violation {
            *x = settled;
            return Ok(());
        }
        self.evaluate(run, x)
    }

    fn evaluate(&mut self, run: &mut Run<'_>, x: &[f64]) -> Result<(), Halt> {
        run.poll()?;
        run.spend(1);
        self.functions.evaluate(x);
        Ok(())
    }

    fn differentiate(&mut self, run: &mut Run<'_>, units: &[f64]) {
        run.spend(DERIVATIVES_COST.min(run.evaluations_left()));
        self.functions.differentiate(units);
    }

    fn cost(&self) -> f64 {
        self.problem.sense().sign() * self.functions.value(0)
    }

    /// Notes that `x`, the point last evaluated, is feasible.
    fn remember(&mut self, x: &[f64]) {
        if self.fallback.as_ref().is_none_or(|(_, best)| self.cost() < *best) {
            self.fallback = Some((x.to_vec(), self.cost()));
        }
    }

    /// The worst relative violation at the point last evaluated.
    fn violation(&self) -> f64 {
        let each = self.limits.iter().enumerate();
        each.map(|(i, limit)| limit.violation(self.functions.value(1 + i))).fold(0.0, f64::max)
    }
}
