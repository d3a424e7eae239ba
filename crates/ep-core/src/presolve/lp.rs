//! Linear programs over a system: scaled, solved by `microlp`, and rechecked.

use std::time::Duration;

use microlp::{
    ComparisonOp, OptimizationDirection, ResumeOptions, SolveOptions, TerminationReason,
};

use super::{System, TimeLeft, power_of_two};

/// The longest that the solver runs before the clock is asked again.
const TIME_SLICE: Duration = Duration::from_millis(500);
/// Pausing between nodes leaves the search's path unchanged, so it is preferred to a time slice.
const NODE_SLICE: u64 = 32;
/// An answer that misses a row by more than this is thrown away.
const ACCEPTED_VIOLATION: f64 = 2e-7;
/// An answer that misses a row by more than this is solved for again, without scaling.
const CLEAN_VIOLATION: f64 = 1e-10;

/// How a linear program ended.
#[derive(Clone, Debug, PartialEq)]
pub enum Lp {
    /// A proved optimum.
    Optimal(Vec<f64>),
    /// A feasible point, not proved best.
    Feasible(Vec<f64>),
    /// No point meets the rows exactly. [`System::conflict`] allows for the checker's tolerance.
    Infeasible,
    /// The cost falls without limit.
    Unbounded,
    /// Time, nodes or precision ran out.
    Undecided,
}

/// What solving took.
#[derive(Clone, Copy, Debug, Default)]
pub struct Effort {
    /// Nodes of branch and bound.
    pub nodes: u64,
    /// Steps of the simplex method.
    pub pivots: u64,
}

impl Lp {
    /// The point found, if any.
    pub fn point(self) -> Option<Vec<f64>> {
        match self {
            Self::Optimal(x) | Self::Feasible(x) => Some(x),
            _ => None,
        }
    }
}

impl System {
    /// Minimises `cost` times the variables. Variables past the end of `cost` cost nothing.
    pub fn minimise(&self, cost: &[f64], clock: TimeLeft) -> Lp {
        let (scaled, _) = self.improve(cost, None, clock);
        match &scaled {
            Lp::Optimal(x) | Lp::Feasible(x) if self.violation(x) <= CLEAN_VIOLATION => {
                return scaled;
            }
            _ => {}
        }
        // A verdict without a point cannot be rechecked, so it takes two attempts that agree.
        match (scaled, self.attempt(cost, None, None, &mut Effort::default(), clock)) {
            (_, found @ Lp::Optimal(_)) => found,
            (found @ (Lp::Optimal(_) | Lp::Feasible(_)), _) | (_, found @ Lp::Feasible(_)) => found,
            (first, second) if first == second => first,
            _ => Lp::Undecided,
        }
    }

    /// One attempt at [`minimise`](Self::minimise), in which branch and bound has `incumbent` to
    /// beat. Only a verdict that comes with a point is rechecked.
    pub fn improve(
        &self,
        cost: &[f64],
        incumbent: Option<&[f64]>,
        clock: TimeLeft,
    ) -> (Lp, Effort) {
        if clock().is_zero() {
            return (Lp::Undecided, Effort::default());
        }
        let scales = self.units().into_iter().enumerate();
        let scales: Vec<f64> = scales
            .map(|(j, unit)| if self.is_integer(j) { 1.0 } else { power_of_two(unit) })
            .collect();
        let mut effort = Effort::default();
        (self.attempt(cost, Some(&scales), incumbent, &mut effort, clock), effort)
    }

    /// The feasible point with the least total distance from `target`, each variable measured
    /// against its range. Few variables move. `None` if no feasible point was found.
    pub fn nearest(&self, target: &[f64], clock: TimeLeft) -> Option<Vec<f64>> {
        let n = self.variables();
        let mut start: Vec<f64> = (target.iter().enumerate())
            .map(|(j, &value)| {
                let value = if value.is_finite() { value } else { 0.0 };
                if self.is_integer(j) {
                    value.round().max(self.lower[j].ceil()).min(self.upper[j].floor())
                } else {
                    self.clamp(j, value)
                }
            })
            .collect();
        if (0..n).any(|j| start[j] != self.clamp(j, start[j])) {
            return None;
        }
        if self.violation(&start) <= 1e-13 {
            return Some(start);
        }
        // Variable j becomes the rise above the start, and n + j the fall below it.
        let mut moves = self.clone();
        moves.lower = vec![0.0; 2 * n];
        moves.upper = (0..n).map(|j| self.upper[j] - start[j]).collect();
        moves.upper.extend((0..n).map(|j| start[j] - self.lower[j]));
        moves.integers = (0..2 * n).map(|j| self.is_integer(j % n)).collect();
        for row in &mut moves.rows {
            let activity = row.activity(&start);
            (row.lower, row.upper) = (row.lower - activity, row.upper - activity);
            let falls: Vec<_> = row.terms.iter().map(|&(j, a)| (n + j, -a)).collect();
            row.terms.extend(falls);
        }
        let ranges = self.propagated_bounds().into_iter().zip(self.units());
        let weights: Vec<f64> = ranges
            .map(|((low, high), unit)| {
                1.0 / if high - low < 1e6 * unit { (high - low).max(unit) } else { unit }
            })
            .collect();
        let steps = moves.minimise(&weights.repeat(2), clock).point()?;
        for (j, dust) in self.dust().into_iter().enumerate() {
            let value = start[j] + steps[j] - steps[n + j];
            start[j] = snap(value, self.lower[j], self.upper[j], dust);
        }
        Some(start)
    }

    fn attempt(
        &self,
        cost: &[f64],
        scales: Option<&[f64]>,
        incumbent: Option<&[f64]>,
        effort: &mut Effort,
        clock: TimeLeft,
    ) -> Lp {
        if clock().is_zero() {
            return Lp::Undecided;
        }
        let (model, variables) = self.model(cost, scales);
        let time_limit = || Some(clock().min(TIME_SLICE));
        let node_limit = self.integers.contains(&true).then_some(NODE_SLICE);
        let mut options = SolveOptions::default();
        (options.time_limit, options.node_limit, options.int_tol) =
            (time_limit(), node_limit, 1e-9);
        options.tolerances.feasibility = if scales.is_some() { 1e-10 } else { 1e-8 };
        options.warm_start = incumbent.map(|x| {
            let whole = (0..x.len()).filter(|&j| self.is_integer(j));
            whole.map(|j| (variables[j], x[j])).collect()
        });

        let mut result = model.solve_with(options);
        let outcome = loop {
            let outcome = match result {
                Ok(outcome) => outcome,
                Err(microlp::Error::Infeasible) if !self.has_wide_integers() => {
                    return Lp::Infeasible;
                }
                Err(microlp::Error::Unbounded) => return Lp::Unbounded,
                Err(_) => return Lp::Undecided,
            };
            let stats = outcome.stats();
            *effort = Effort { nodes: stats.nodes_solved, pivots: stats.lp_iterations };
            let out_of_nodes = outcome.termination_reason() == TerminationReason::NodeLimit
                && effort.nodes >= self.node_limit;
            if outcome.is_optimal() || out_of_nodes || clock().is_zero() {
                break outcome;
            }
            let mut options = ResumeOptions::default();
            (options.time_limit, options.node_limit) = (time_limit(), node_limit);
            result = outcome.resume_with(options);
        };
        let Some(solution) = outcome.solution() else { return Lp::Undecided };

        let dust = self.dust();
        let x: Vec<f64> = (variables.iter().enumerate())
            .map(|(j, &variable)| {
                let value = solution.var_value(variable) * scales.map_or(1.0, |scales| scales[j]);
                let value = if self.is_integer(j) { value.round() } else { value };
                snap(value, self.lower[j], self.upper[j], dust[j])
            })
            .collect();
        let cut_short = (0..x.len()).any(|j| self.is_integer(j) && x[j].abs() > 1e9);
        if self.violation(&x) > ACCEPTED_VIOLATION {
            Lp::Undecided
        } else if outcome.is_optimal() && !cut_short {
            Lp::Optimal(x)
        } else {
            Lp::Feasible(x)
        }
    }

    /// Whether some whole-number variable may exceed the 32 bits that `microlp` gives it.
    fn has_wide_integers(&self) -> bool {
        let limit = f64::from(i32::MAX);
        (self.propagated_bounds().iter().enumerate())
            .any(|(j, &(low, high))| self.is_integer(j) && (low < -limit || high > limit))
    }

    fn model(
        &self,
        cost: &[f64],
        scales: Option<&[f64]>,
    ) -> (microlp::Problem, Vec<microlp::Variable>) {
        let scale = |j: usize| scales.map_or(1.0, |scales| scales[j]);
        // The geometric middle keeps both the largest and the smallest cost clear of tolerances.
        let sizes = cost.iter().enumerate().map(|(j, c)| (c * scale(j)).abs()).filter(|&c| c > 0.0);
        let (least, most) = sizes.fold((f64::INFINITY, 0.0_f64), |(l, m), c| (l.min(c), m.max(c)));
        let cost_scale = power_of_two((least.sqrt() * most.sqrt()).max(1e-9 * most));

        let mut model = microlp::Problem::new(OptimizationDirection::Minimize);
        let variables: Vec<_> = (0..self.variables())
            .map(|j| {
                let cost = cost.get(j).map_or(0.0, |cost| cost * scale(j) / cost_scale);
                let (lower, upper) = (self.lower[j] / scale(j), self.upper[j] / scale(j));
                if self.is_integer(j) {
                    model.add_integer_var(cost, (lower.ceil() as i32, upper.floor() as i32))
                } else {
                    model.add_var(cost, (lower, upper))
                }
            })
            .collect();
        for row in &self.rows {
            let largest = row.terms.iter().map(|&(j, a)| (a * scale(j)).abs()).fold(0.0, f64::max);
            let divisor = if scales.is_some() { power_of_two(largest) } else { 1.0 };
            let mut add = |comparison, side: f64| {
                let terms = row.terms.iter().map(|&(j, a)| (variables[j], a * scale(j) / divisor));
                model.add_constraint(terms, comparison, side / divisor);
            };
            if row.lower == row.upper {
                add(ComparisonOp::Eq, row.lower);
                continue;
            }
            if row.lower > f64::NEG_INFINITY {
                add(ComparisonOp::Ge, row.lower);
            }
            if row.upper < f64::INFINITY {
                add(ComparisonOp::Le, row.upper);
            }
        }
        (model, variables)
    }
}

/// `value`, or the bound that it passes or comes within `dust` of.
#[inline]
pub(super) fn snap(value: f64, lower: f64, upper: f64, dust: f64) -> f64 {
    let value = if value <= lower + dust { lower } else { value };
    if value >= upper - dust { upper } else { value }
}
