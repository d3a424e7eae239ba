//! An answer by name: a tableau, a lane list, or the variables.

use ep_bench::internal::Grid;
use ep_core::internal::text::{counted, number};
use ep_core::{Problem, Transport};

use super::DIGITS;

const WIDEST_TABLEAU: usize = 100;
const MOST_SITES_A_SIDE: usize = 20;
/// Among more variables than this, those at zero are only counted.
const MOST_ZEROS_LISTED: usize = 50;

pub(super) fn table(problem: &Problem, point: &[f64]) -> String {
    match problem.transport() {
        Some(transport) => tableau(transport, point).unwrap_or_else(|| lane_list(transport, point)),
        None => variables(problem, point),
    }
}

fn amount(value: f64) -> String {
    number(value, DIGITS)
}

/// None if it would not fit a screen.
fn tableau(transport: &Transport, flows: &[f64]) -> Option<String> {
    let (sources, destinations) = (transport.sources(), transport.destinations());
    if sources.len().max(destinations.len()) > MOST_SITES_A_SIDE {
        return None;
    }
    let mut grid = Grid::new("lr");
    let names = destinations.iter().map(String::as_str);
    grid.row([""].into_iter().chain(names).chain(["shipped", "supply"]));
    for (from, (name, &supply)) in sources.iter().zip(transport.supply()).enumerate() {
        let row = (0..destinations.len()).map(|to| Some(flows[transport.lane_between(from, to)?]));
        let shipped = row.clone().flatten().sum();
        let cells = row.map(|flow| match flow {
            None => "-".to_owned(),
            Some(0.0) => ".".to_owned(),
            Some(flow) => amount(flow),
        });
        grid.row([name.clone()].into_iter().chain(cells).chain([shipped, supply].map(amount)));
    }
    grid.row(
        ["demand".to_owned()].into_iter().chain(transport.demand().iter().map(|&d| amount(d))),
    );
    (grid.width() <= WIDEST_TABLEAU).then(|| grid.text())
}

fn lane_list(transport: &Transport, flows: &[f64]) -> String {
    let mut grid = Grid::new("llr");
    grid.row(["from", "to", "amount", "cost"]);
    let lanes = transport.lanes().iter().zip(flows).enumerate();
    let mut used = 0;
    for (index, (lane, &flow)) in lanes.filter(|(_, (_, flow))| **flow != 0.0) {
        let (from, to) = (&transport.sources()[lane.from()], &transport.destinations()[lane.to()]);
        grid.row([from, to, &amount(flow), &amount(transport.cost(index, flow))]);
        used += 1;
    }
    grid.titled(&format!("{} in use:", counted(used, "lane")))
}

fn variables(problem: &Problem, point: &[f64]) -> String {
    let mut grid = Grid::new("lrl");
    let mut zeros = 0;
    for (variable, &value) in point.iter().enumerate() {
        if value == 0.0 && point.len() > MOST_ZEROS_LISTED {
            zeros += 1;
            continue;
        }
        let remark = match (problem.lower()[variable], problem.upper()[variable]) {
            (lower, upper) if lower == upper && value == lower => "fixed",
            (0.0, 1.0) if problem.is_integer(variable) => "",
            (lower, _) if value == lower => "at its lower bound",
            (_, upper) if value == upper => "at its upper bound",
            _ => "",
        };
        grid.row([&problem.variable_name(variable), &*amount(value), remark]);
    }
    match zeros {
        0 => grid.titled("Variables:"),
        _ if zeros == point.len() => "Every variable is 0.\n".to_owned(),
        _ => grid.titled(&format!("Variables (and {} at 0):", counted(zeros, "other"))),
    }
}
