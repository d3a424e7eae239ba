//! A plan or a point as CSV.

use std::fmt::Write;

use ep_core::Problem;
use ep_core::internal::text::csv_cell;

/// A plan as rows of `from,to,amount,cost`, or any other point as rows of `name,value`, with every
/// digit that [`Reader::point`](crate::Reader::point) needs to read it back.
///
/// A name that a spreadsheet would run as a formula gets a `'` in front. Text that is not ASCII
/// starts with a byte-order mark, without which Excel garbles it.
pub fn csv(problem: &Problem, point: &[f64]) -> String {
    let mut text = String::new();
    if let Some(transport) = problem.transport() {
        text.push_str("from,to,amount,cost\n");
        let flows = transport.lanes().iter().zip(point).enumerate();
        for (index, (lane, &amount)) in flows.filter(|(_, (_, amount))| **amount != 0.0) {
            let from = csv_cell(&transport.sources()[lane.from()]);
            let to = csv_cell(&transport.destinations()[lane.to()]);
            let cost = digits(transport.cost(index, amount));
            let _ = writeln!(text, "{from},{to},{},{cost}", digits(amount));
        }
    } else {
        text.push_str("name,value\n");
        for (variable, &value) in point.iter().enumerate() {
            let _ =
                writeln!(text, "{},{}", csv_cell(&problem.variable_name(variable)), digits(value));
        }
    }
    if text.is_ascii() { text } else { format!("\u{feff}{text}") }
}

fn digits(value: f64) -> String {
    match value.abs() {
        0.0 => "0".to_owned(),
        1e-9..1e16 => value.to_string(),
        _ => format!("{value:e}"),
    }
}
