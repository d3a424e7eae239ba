//! The report of one run: its verdict, its answer, and how the search went.

use ep_core::internal::text::{abridged, count, counted, number};
use ep_core::{Outcome, Sense, Status, Stop};

use super::figures::{duration, objective, percent};
use super::{Cell, Report, Table, Tone, plan, variables};
use crate::plot;

/// A page with more rows than this opens slowly, and nobody reads them there.
const MOST_FOLDED_ROWS: usize = 5_000;

impl Report {
    /// The verdict, the plan or the variables, and the convergence of one run.
    pub fn solution(outcome: &Outcome) -> Self {
        Self::explained_solution(outcome, outcome.problem().name().unwrap_or("Result"), None)
    }

    /// The same under a title, and with the reason why this solver ran.
    #[doc(hidden)]
    pub fn explained_solution(outcome: &Outcome, title: &str, reason: Option<&str>) -> Self {
        let mut report = Self::titled(abridged(title, 120));
        let noun = if outcome.problem().transport().is_some() { "cost" } else { "objective" };
        verdict(&mut report, outcome, noun);
        report.table(facts(outcome, noun, reason));
        match (outcome.check(), outcome.problem().transport()) {
            (Some(check), Some(transport)) => plan::add(&mut report, outcome, transport, check),
            (Some(check), None) => variables::add(&mut report, outcome, check),
            (None, _) => {}
        }
        convergence(&mut report, outcome, noun);
        report
    }

    /// The first `shown` of `total` rows, and the others folded away.
    pub(super) fn long_table(
        &mut self,
        headers: &[&str],
        (shown, total): (usize, usize),
        noun: &str,
        row: impl Fn(usize) -> Vec<Cell>,
    ) {
        let table = |rows: std::ops::Range<usize>| {
            let mut table = Table::new(headers);
            rows.for_each(|index| table.row(row(index)));
            table
        };
        self.table(table(0..shown.min(total)));
        if total > shown {
            let (rest, listed) = (total - shown, (total - shown).min(MOST_FOLDED_ROWS));
            let summary = match counted(rest, &format!("more {noun}")) {
                more if listed == rest => more,
                more => format!("The next {} of {more}; --output has all", count(listed as u64)),
            };
            self.folded(summary, table(shown..shown + listed));
        }
    }
}

fn verdict(report: &mut Report, outcome: &Outcome, noun: &str) {
    let worth = format!("{noun} {}", objective(outcome.objective()));
    let (tone, text) = match outcome.status() {
        Status::Optimal => (Tone::Good, format!("Optimal: {worth} (feasible, and proved best)")),
        Status::Feasible if outcome.stop() == Some(Stop::Unbounded) => {
            (Tone::Caution, format!("Feasible, but unbounded: {worth}"))
        }
        Status::Feasible => (Tone::Good, format!("Feasible: {worth}")),
        Status::Infeasible => (Tone::Bad, "Infeasible: proved to have no solution".into()),
        _ if outcome.point().is_empty() => (Tone::Bad, "Not found: no point was tried".into()),
        _ => (Tone::Bad, "Not found: no feasible point; the least violating one follows".into()),
    };
    report.verdict(tone, text);
    outcome.message().unwrap_or("").lines().for_each(|line| report.text(line));
}

fn facts(outcome: &Outcome, noun: &str, reason: Option<&str>) -> Table {
    let is_minimised = outcome.problem().sense() == Sense::Minimize;
    let mut table = Table::new(["", ""]);
    if let (Status::Feasible, Some(gap)) = (outcome.status(), outcome.gap()) {
        let (bound, side) =
            (objective(outcome.bound()), if is_minimised { "below" } else { "above" });
        table.row(["Bound", &format!("{bound}, gap {}: no answer lies {side} it", percent(gap))]);
    }
    if let Some(start) = outcome.start() {
        let change = match outcome.saving() {
            Some(saving) if is_minimised => format!("saving {}", objective(Some(saving))),
            Some(gain) => format!("gain {}", objective(Some(gain))),
            None => "infeasible".to_owned(),
        };
        table.row(["Start", &format!("{noun} {}; {change}", objective(start.objective()))]);
    }
    let why = reason.map_or(String::new(), |reason| format!(": {reason}"));
    table.row(["Solver", &format!("{} ({}){why}", outcome.solver(), outcome.preset())]);
    let failed = match outcome.failed_evaluations() {
        0 => String::new(),
        failures => format!(" ({} failed)", count(failures)),
    };
    let evaluations = counted(outcome.evaluations() as usize, "evaluation");
    let (time, seed) = (duration(outcome.seconds()), outcome.seed());
    let stop = outcome.stop().map_or(String::new(), |stop| format!("; {stop}"));
    table.row(["Search", &format!("{evaluations}{failed} in {time}, seed {seed}{stop}")]);
    if outcome.check().is_some() {
        table.row(["Recheck", &format!("worst violation {}", number(outcome.violation(), 3))]);
    }
    table
}

fn convergence(report: &mut Report, outcome: &Outcome, noun: &str) {
    let sign = outcome.problem().sense().sign();
    let feasible = || outcome.history().iter().filter(|step| step.feasible);
    let (Some(first), Some(last)) = (feasible().next(), feasible().next_back()) else { return };
    report.heading("Convergence");
    let when = format!("evaluation {}, after {}", count(last.evaluations), duration(last.seconds));
    if first == last {
        return report.text(format!("The first feasible point was the answer. It came at {when}."));
    }
    let steps = feasible().map(|step| (step.evaluations as f64, sign * step.objective)).collect();
    let (run, end) = ((outcome.solver(), vec![steps]), outcome.evaluations().max(1) as f64);
    let from = objective(Some(first.objective));
    report.figure(
        plot::convergence(&[run], end, sign, ["evaluations", noun]),
        format!("The best feasible {noun} so far, from {from}. The answer came at {when}."),
    );
}
