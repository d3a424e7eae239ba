//! Presolve for a run: from its problem to a region or an exact answer, or to why there is none.

use std::time::Duration;

use super::{Lp, Obstacle, Region, Row, System};
use crate::numeric::dot;
use crate::text::{abridged, count, number};
use crate::{Halt, Problem, Run};

/// The most constraints, and the most bounds, that a message quotes.
const QUOTED: usize = 8;

impl Row {
    /// The rows of [`Problem::linear_rows`], in order.
    pub fn all_of(problem: &Problem) -> Vec<Self> {
        let rows = problem.linear_rows().iter();
        rows.map(|row| Self { terms: row.terms().to_vec(), lower: row.lower(), upper: row.upper() })
            .collect()
    }
}

impl System {
    /// A problem's bounds and linear constraints, with the rows of [`Problem::linear_rows`] in
    /// order. Integrality is left out: see [`System::with_integers`].
    pub fn of(problem: &Problem) -> Self {
        Self::new(problem.lower().to_vec(), problem.upper().to_vec(), Row::all_of(problem))
    }
}

/// Whether the problem is all formulas, so that no code of the user's would see a point with
/// integrality relaxed.
pub fn can_relax(problem: &Problem) -> bool {
    problem.model().is_some_and(|model| model.output_count() == 0)
}

/// The run's clock as a [`TimeLeft`](super::TimeLeft). It does not borrow the run.
pub fn time_left(run: &Run<'_>) -> impl Fn() -> Duration + use<> {
    let clock = run.clock().clone();
    move || clock.time_left().unwrap_or(Duration::MAX)
}

/// The region that the problem's bounds and linear constraints leave. If there is none, the run
/// ends with the reason, and the objective is not called.
pub fn region(run: &mut Run<'_>) -> Result<Region, Halt> {
    Region::new(&System::of(run.problem()), &time_left(run))
        .map_err(|obstacle| end_with(run, &obstacle))
}

/// Ends the run because of an obstacle met in [`System::of`] its problem.
pub fn end_with(run: &mut Run<'_>, obstacle: &Obstacle) -> Halt {
    match obstacle {
        Obstacle::Empty(rows) => run.prove_infeasible(quote_conflict(run.problem(), rows)),
        Obstacle::TooLarge => {
            run.give_up("eliminating the linear equalities would take too much memory")
        }
        Obstacle::Undecided => match run.poll() {
            // The poll has already recorded why the run ends.
            Err(_) => run.give_up("the run ended while the linear constraints were being solved"),
            Ok(()) => run.give_up(
                "no point was found that meets the linear constraints, nor a proof that there is \
                 none; their coefficients may differ too much in size",
            ),
        },
    }
}

/// If the whole problem is linear, solves it over `system`, which is [`System::of`] it, and halts.
/// Otherwise, or if nothing could be proved, returns any feasible point met, already evaluated.
pub fn solve_linear(run: &mut Run<'_>, system: &System) -> Result<Option<Vec<f64>>, Halt> {
    let (problem, clock) = (run.problem(), time_left(run));
    let objective = problem.nonlinear_ranges().is_empty().then(|| problem.linear_objective());
    let Some((mut cost, constant)) = objective.flatten() else { return Ok(None) };
    let sign = problem.sense().sign();
    cost.iter_mut().for_each(|coefficient| *coefficient *= sign);
    let is_relaxed = (0..cost.len()).any(|j| problem.is_integer(j) && !system.is_integer(j));

    match system.minimise(&cost, &clock) {
        Lp::Optimal(x) => {
            run.prove_bound(dot(&cost, &x) + sign * constant)?;
            let value = run.evaluate(&x)?;
            if is_relaxed {
                return Ok(None);
            }
            // The formula and its coefficients round differently, which shows near a zero optimum.
            run.prove_bound(value)?;
            Ok(Some(x))
        }
        Lp::Feasible(x) if !is_relaxed => run.evaluate(&x).map(|_| Some(x)),
        Lp::Unbounded if !is_relaxed => {
            let Some(x) = system.minimise(&[], &clock).point() else { return Ok(None) };
            run.evaluate(&x)?;
            Err(run.unbounded())
        }
        Lp::Infeasible => match system.conflict(&clock) {
            Some(rows) => Err(end_with(run, &Obstacle::Empty(rows))),
            None => Ok(None),
        },
        Lp::Undecided if clock().is_zero() => Err(end_with(run, &Obstacle::Undecided)),
        _ => Ok(None),
    }
}

/// Says that these linear rows conflict, in the user's own words, with their variables' bounds.
fn quote_conflict(problem: &Problem, blamed: &[usize]) -> String {
    let rows: Vec<_> = blamed.iter().map(|&row| &problem.linear_rows()[row]).collect();
    let quote = |text: &str| format!("`{}`", abridged(text, 100));
    let labels =
        listed(rows.iter().map(|row| row.constraint()), |c| quote(&problem.constraint_label(c)));
    let mut message = match rows.len() {
        1 => format!("the constraint {labels} cannot hold"),
        _ => format!("the constraints {labels} cannot hold together"),
    };

    let mut variables: Vec<usize> =
        rows.iter().flat_map(|row| row.terms()).map(|&(variable, _)| variable).collect();
    variables.sort_unstable();
    variables.dedup();
    if variables.iter().any(|&j| problem.is_integer(j)) {
        message += " in whole numbers";
    }
    variables.retain(|&j| problem.lower()[j].is_finite() || problem.upper()[j].is_finite());
    if !variables.is_empty() {
        message += ", given ";
        message += &listed(variables.into_iter(), |j| {
            let name = abridged(&problem.variable_name(j), 40);
            let (lower, upper) = (problem.lower()[j], problem.upper()[j]);
            let (low, high) = (number(lower, 10), number(upper, 10));
            match (lower.is_finite(), upper.is_finite()) {
                _ if lower == upper => format!("{name} = {low}"),
                (true, true) => format!("{low} <= {name} <= {high}"),
                (true, false) => format!("{name} >= {low}"),
                (false, _) => format!("{name} <= {high}"),
            }
        });
    }
    message
}

/// `a, b and c`, or `a, b and 12 more`.
fn listed(items: impl ExactSizeIterator<Item = usize>, show: impl Fn(usize) -> String) -> String {
    let left_out = items.len().saturating_sub(QUOTED);
    let mut shown: Vec<String> = items.take(QUOTED).map(show).collect();
    if left_out > 0 {
        shown.push(format!("{} more", count(left_out as u64)));
    }
    let last = shown.pop().unwrap_or_default();
    if shown.is_empty() { last } else { format!("{} and {last}", shown.join(", ")) }
}
