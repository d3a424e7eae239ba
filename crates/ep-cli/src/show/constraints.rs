//! The constraints that an answer breaks, and those that hold it where it is.

use ep_bench::internal::Grid;
use ep_core::internal::Domain;
use ep_core::internal::text::{abridged, count, number};
use ep_core::{Check, ConstraintCheck, Problem, TOLERANCE};

use super::DIGITS;

const MOST_LISTED: usize = 25;
/// Rows that go by short names, as in a model file, are listed side by side.
const LONGEST_NAME: usize = 18;
const NAMES_A_LINE: usize = 5;

fn label(problem: &Problem, constraint: usize) -> String {
    abridged(&problem.constraint_label(constraint), 90)
}

/// The violated constraints, worst first.
fn breaches(check: &Check) -> Vec<(usize, &ConstraintCheck)> {
    let mut broken: Vec<_> = check.constraints().iter().enumerate().collect();
    broken.retain(|(_, found)| found.violation > TOLERANCE);
    broken.sort_by(|a, b| b.1.violation.total_cmp(&a.1.violation));
    broken
}

fn miss(found: &ConstraintCheck) -> String {
    match found.value.is_finite() {
        true => format!("missed by {}", number(-found.slack(), DIGITS)),
        false => "undefined here".to_owned(),
    }
}

/// The chief reason why a point is infeasible, if it is.
pub(crate) fn worst_breach(problem: &Problem, check: &Check) -> Option<String> {
    if let Some(&(constraint, found)) = breaches(check).first() {
        return Some(format!("`{}` is {}", label(problem, constraint), miss(found)));
    }
    if let Some(&variable) = check.stray_variables().first() {
        let or_else = match () {
            () if is_listed(problem, variable) => ", or not a value that it may take",
            () if problem.is_integer(variable) => ", or not whole",
            () => "",
        };
        return Some(format!("`{}` is out of its range{or_else}", problem.variable_name(variable)));
    }
    check.objective().is_none().then(|| "the objective is undefined there".to_owned())
}

pub(super) fn violated(problem: &Problem, point: &[f64], check: &Check) -> String {
    let constraints =
        breaches(check).into_iter().map(|(i, found)| [label(problem, i), miss(found)]);
    let strays = check.stray_variables().iter().map(|&variable| {
        let name = format!("{} = {}", problem.variable_name(variable), number(point[variable], 15));
        [name, stray(problem, variable, point[variable])]
    });
    shortlist("Violated:", constraints.chain(strays))
}

/// Whether some values within a variable's bounds are ruled out, wholeness aside.
fn is_listed(problem: &Problem, variable: usize) -> bool {
    !matches!(problem.domain(variable), Domain::Range | Domain::LogRange)
}

fn stray(problem: &Problem, variable: usize, value: f64) -> String {
    let upper = match (problem.transport(), problem.network()) {
        (Some(transport), _) => transport.lanes()[variable].capacity(),
        (_, Some(network)) => (network.lane_and_product(variable))
            .map_or(f64::INFINITY, |(lane, _)| network.lanes()[lane].capacity()),
        _ => problem.upper()[variable],
    };
    match problem.lower()[variable] {
        lower if value < lower => format!("below its least, {}", number(lower, 15)),
        _ if value > upper => format!("above its most, {}", number(upper, 15)),
        _ if is_listed(problem, variable) => "not a value that it may take".to_owned(),
        _ => "not a whole number".to_owned(),
    }
}

pub(super) fn binding(problem: &Problem, check: &Check) -> String {
    if !check.is_feasible() || check.constraints().is_empty() {
        return String::new();
    }
    let all = check.constraints().iter().enumerate();
    let mut binding: Vec<_> = all.filter(|(_, found)| found.is_binding()).collect();
    if binding.is_empty() {
        return "No constraint is binding.\n".to_owned();
    }
    // An equality always binds, so it says less.
    binding.sort_by_key(|(_, found)| found.lower == found.upper);
    let [some, all] = [binding.len(), check.constraints().len()].map(|n| count(n as u64));
    let title = format!("Binding constraints ({some} of {all}):");
    let labels = binding.iter().map(|&(constraint, _)| label(problem, constraint));
    let is_name = |label: String| label.len() <= LONGEST_NAME && !label.contains(['=', ' ']);
    if !labels.clone().take(MOST_LISTED).all(is_name) {
        return shortlist(&title, labels.map(|label| [label]));
    }
    let mut grid = Grid::new("l");
    let names: Vec<String> = labels.take(MOST_LISTED).collect();
    names.chunks(NAMES_A_LINE).for_each(|line| grid.row(line));
    grid.titled(&title) + &more(binding.len() - names.len())
}

fn shortlist<const N: usize>(title: &str, mut rows: impl Iterator<Item = [String; N]>) -> String {
    let mut grid = Grid::new("l");
    rows.by_ref().take(MOST_LISTED).for_each(|row| grid.row(row));
    grid.titled(title) + &more(rows.count())
}

fn more(left_out: usize) -> String {
    if left_out == 0 { String::new() } else { format!("  and {} more\n", count(left_out as u64)) }
}
