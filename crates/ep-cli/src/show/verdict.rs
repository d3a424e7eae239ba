//! The first lines of a result: whether it is feasible, what it costs, and how it was found.

use std::io;

use ep_core::internal::text::{count, counted, number};
use ep_core::{Check, Outcome, Problem, Sense, Status, Stop};

use super::DIGITS;
use super::grid::Grid;
use crate::terminal::{Tone, paint};

fn headline(tone: Tone, verdict: &str, rest: &str) -> String {
    format!("{}: {rest}\n", paint(&io::stdout(), tone, verdict))
}

/// Such as `cost 356.9887`. A large total keeps its cents.
fn worth(problem: &Problem, objective: Option<f64>) -> String {
    let noun = if problem.transport().is_some() { "cost" } else { "objective" };
    objective.map_or(format!("{noun} undefined"), |value| format!("{noun} {}", total(value)))
}

fn total(value: f64) -> String {
    number(value, DIGITS.max(value.abs().log10().clamp(0.0, 12.0) as usize + 3))
}

fn percent(share: f64) -> String {
    format!("{}%", number(100.0 * share, 3))
}

pub(super) fn of_outcome(outcome: &Outcome) -> String {
    let worth = worth(outcome.problem(), outcome.objective());
    match outcome.status() {
        Status::Optimal => {
            headline(Tone::Good, "Optimal", &format!("{worth} (feasible, and proved best)"))
        }
        Status::Feasible if outcome.stop() == Some(Stop::Unbounded) => {
            headline(Tone::Caution, "Feasible, but unbounded", &worth)
        }
        Status::Feasible => headline(Tone::Good, "Feasible", &worth),
        Status::Infeasible => headline(Tone::Bad, "Infeasible", "proved to have no solution"),
        _ if outcome.point().is_empty() => headline(Tone::Bad, "Not found", "no point was tried"),
        _ => headline(Tone::Bad, "Not found", "no feasible point; the least violating one follows"),
    }
}

pub(super) fn of_solution(problem: &Problem, check: &Check) -> String {
    let (worth, violation) = (worth(problem, check.objective()), number(check.violation(), 3));
    let rest = format!("{worth}, worst violation {violation}");
    match check.is_feasible() {
        true => headline(Tone::Good, "Feasible", &rest),
        false => headline(Tone::Bad, "Infeasible", &rest),
    }
}

pub(super) fn details(outcome: &Outcome, reason: &str) -> String {
    let mut grid = Grid::new("l");
    for (index, line) in outcome.message().unwrap_or("").lines().enumerate() {
        grid.row([if index == 0 { "note" } else { "" }, line]);
    }
    if let (Some(bound), Some(gap)) = (outcome.bound(), outcome.gap())
        && outcome.status() == Status::Feasible
    {
        let side = if outcome.problem().sense() == Sense::Minimize { "below" } else { "above" };
        let (bound, gap) = (total(bound), percent(gap));
        grid.row(["bound", &format!("{bound}, gap {gap}: no answer lies {side} it")]);
    }
    if let Some(start) = outcome.start() {
        grid.row(["start", &against_start(outcome, start)]);
    }
    grid.row(["solver", &format!("{} ({}): {reason}", outcome.solver(), outcome.preset())]);
    grid.row(["search", &effort(outcome)]);
    grid.text()
}

fn against_start(outcome: &Outcome, start: &Check) -> String {
    let worth = worth(outcome.problem(), start.objective());
    let gain = if outcome.problem().sense() == Sense::Minimize { "saving" } else { "gain" };
    match (outcome.saving(), start.objective()) {
        (Some(saving), Some(before)) if before != 0.0 => {
            format!("{worth}; {gain} {} ({})", total(saving), percent(saving / before.abs()))
        }
        (Some(saving), _) => format!("{worth}; {gain} {}", total(saving)),
        (None, _) => format!("{worth}, but infeasible"),
    }
}

fn effort(outcome: &Outcome) -> String {
    let evaluations = counted(outcome.evaluations() as usize, "evaluation");
    let failed = match outcome.failed_evaluations() {
        0 => String::new(),
        failures => format!(" ({} failed)", count(failures)),
    };
    let stop = outcome.stop().map_or_else(String::new, |stop| format!("; {stop}"));
    format!("{evaluations}{failed} in {:.3} s, seed {}{stop}", outcome.seconds(), outcome.seed())
}
