//! Plain text for people. Whatever came from a user's file passes through `printable`.

mod constraints;
mod point;
mod problem;

pub(crate) use constraints::worst_breach;
pub(crate) use problem::{catalogue, problem};

use std::io::{self, IsTerminal};

use ep_bench::internal::{Grid, Tone, verdict};
use ep_core::internal::text::number;
use ep_core::{Check, Outcome, Problem, Status};

use crate::terminal::paint;

/// Past this many lines the verdict has scrolled off a terminal, and is said again.
const SCREENFUL: usize = 40;
/// Significant digits in a printed value; the JSON has them all.
const DIGITS: usize = 7;

/// The verdict, how it came about, and then the answer.
pub(crate) fn outcome(outcome: &Outcome, reason: &str) -> String {
    let (tone, word, rest) = verdict::headline(outcome);
    let (headline, mut facts) = (headline(tone, word, &rest), Grid::new("l"));
    verdict::facts(outcome, Some(reason)).into_iter().for_each(|fact| facts.row(fact));
    let mut parts = vec![headline.clone() + &facts.text()];
    if let Some(check) = outcome.check().filter(|_| outcome.status() != Status::Infeasible) {
        parts.extend(answer(outcome.problem(), outcome.point(), check));
    }
    page(parts, headline)
}

/// The verdict on a point that the user gave.
pub(crate) fn solution(problem: &Problem, point: &[f64], check: &Check) -> String {
    let worth = verdict::worth(problem, check.objective());
    let rest = format!("{worth}, worst violation {}", number(check.violation(), 3));
    let headline = match check.is_feasible() {
        true => headline(Tone::Good, "Feasible", &rest),
        false => headline(Tone::Bad, "Infeasible", &rest),
    };
    let parts = [headline.clone()].into_iter().chain(answer(problem, point, check));
    page(parts.collect(), headline)
}

fn headline(tone: Tone, word: &str, rest: &str) -> String {
    format!("{}: {rest}\n", paint(&io::stdout(), tone, word))
}

fn answer(problem: &Problem, point: &[f64], check: &Check) -> [String; 3] {
    [
        constraints::violated(problem, point, check),
        point::table(problem, point),
        constraints::binding(problem, check),
    ]
}

fn page(mut parts: Vec<String>, headline: String) -> String {
    parts.retain(|part| !part.is_empty());
    let lines: usize = parts.iter().map(|part| part.lines().count()).sum();
    if lines > SCREENFUL && io::stdout().is_terminal() {
        parts.push(headline);
    }
    parts.join("\n")
}
