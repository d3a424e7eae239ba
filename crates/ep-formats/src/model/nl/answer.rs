//! The `.sol` file that answers an `.nl` file.

use std::fmt::Write;

use ep_core::internal::text::printable;
use ep_core::{Outcome, Status, Stop};

/// The outcome as AMPL and Pyomo read it.
///
/// Its code is 0 for a proved optimum, 200 for a proof that nothing is feasible, 300 for an
/// objective with no limit, 400 for any other feasible answer, and 500 if none was found. Only a
/// feasible answer has values.
pub fn sol(outcome: &Outcome) -> String {
    let code = match outcome.status() {
        _ if outcome.stop() == Some(Stop::Unbounded) => 300,
        Status::Optimal => 0,
        Status::Feasible => 400,
        Status::Infeasible => 200,
        _ => 500,
    };
    let values = if outcome.is_feasible() { outcome.point() } else { &[] };
    let (constraints, variables) =
        (outcome.problem().constraint_count(), outcome.problem().dimension());
    let mut text = format!(
        "ep {}: {}\n\nOptions\n3\n1\n1\n0\n{constraints}\n0\n{variables}\n{}\n",
        env!("CARGO_PKG_VERSION"),
        printable(&outcome.to_string()),
        values.len()
    );
    for value in values {
        let _ = writeln!(text, "{value:?}");
    }
    text + &format!("objno 0 {code}\n")
}
