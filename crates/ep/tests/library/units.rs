//! Stating the rows, the variables or the objective in other units changes neither the verdict nor
//! the answer, for any solver.

use ep::internal::LIST;
use ep::{Options, Outcome, Preset, Problem, Stop};
use serde_json::{Value, json};

const OPEN: f64 = f64::INFINITY;
/// Each is tried for all rows, for all variables and for the objective, and then mixed.
const UNITS: [f64; 6] = [1e-12, 3e-7, 0.01, 700.0, 1e8, 1e12];

/// A minimisation in `x`, `y` and `z`, of which `z` may be an integer. `sides` are constraints.
struct Case {
    bounds: [(f64, f64); 3],
    has_integer: bool,
    objective: &'static str,
    sides: &'static [(&'static str, &'static str, f64)],
    verdict: Verdict,
}

#[derive(Debug, PartialEq)]
enum Verdict {
    /// The least cost, known in closed form.
    Least(f64),
    Unbounded,
    NoPoint,
}

const fn case(
    bounds: [(f64, f64); 3],
    objective: &'static str,
    sides: &'static [(&'static str, &'static str, f64)],
    verdict: Verdict,
) -> Case {
    Case { bounds, has_integer: false, objective, sides, verdict }
}

const BOX: [(f64, f64); 3] = [(0.0, 9.0); 3];
const CASES: [Case; 10] = [
    case(
        BOX,
        "-x - 2*y - z",
        &[("x + y + z", "<=", 5.0), ("y - x", "<=", 0.0)],
        Verdict::Least(-7.5),
    ),
    case(
        [(0.0, OPEN); 3],
        "(x - 3)^2 + (y - 4)^2 + (z + 1)^2",
        &[("x + y + z", "=", 5.0)],
        Verdict::Least(3.0),
    ),
    case(BOX, "x + y + (z - 1)^2", &[("x*y", ">=", 4.0)], Verdict::Least(4.0)),
    case(BOX, "-x - 2*y - 2*z", &[("x^2 + y^2 + z^2", "=", 9.0)], Verdict::Least(-9.0)),
    case(BOX, "(x - 2)^2 + (y - 1)^2 + z", &[("x*y", "=", 0.0)], Verdict::Least(1.0)),
    case(BOX, "y - 4*x + z", &[("x^2 - y", "<=", 0.0)], Verdict::Least(-4.0)),
    Case {
        has_integer: true,
        ..case(BOX, "x + y + 2*z", &[("x*y*z", ">=", 8.0)], Verdict::Least(7.656_854_249))
    },
    case(BOX, "x*y", &[("x + y + z", ">=", 27.1)], Verdict::NoPoint),
    case(BOX, "x + z", &[("x^2 + y^2", "<=", 1.0), ("x + y", ">=", 1.5)], Verdict::NoPoint),
    case([(0.0, OPEN), (0.0, 9.0), (0.0, 9.0)], "y + z^2 - x", &[], Verdict::Unbounded),
];

struct Units {
    variables: [f64; 3],
    rows: f64,
    objective: f64,
}

fn all_units() -> impl Iterator<Item = Units> {
    let unit = |k: usize| UNITS[k % UNITS.len()];
    (0..UNITS.len()).flat_map(move |k| {
        let mixed = [unit(k), unit(k + 2), unit(k + 5)];
        [
            ([1.0; 3], unit(k), 1.0),
            ([unit(k); 3], 1.0, 1.0),
            ([1.0; 3], 1.0, unit(k)),
            (mixed, unit(k + 3), unit(k + 4)),
        ]
        .map(|(variables, rows, objective)| Units { variables, rows, objective })
    })
}

fn restated(case: &Case, units: &Units) -> Value {
    let unit = |j: usize| if j == 2 && case.has_integer { 1.0 } else { units.variables[j] };
    let text = |formula: &str, factor: f64| {
        let scaled = |text: String, (j, name): (usize, char)| {
            text.replace(name, &format!("({name}/{:e})", unit(j)))
        };
        format!("{factor:e}*({})", "xyz".chars().enumerate().fold(formula.to_owned(), scaled))
    };
    let variable = |(j, name): (usize, char)| {
        let mut variable = json!({"name": name, "lower": case.bounds[j].0 * unit(j)});
        if case.bounds[j].1 < OPEN {
            variable["upper"] = json!(case.bounds[j].1 * unit(j));
        }
        if j == 2 && case.has_integer {
            variable["type"] = json!("integer");
        }
        variable
    };
    let constraint = |&(left, relation, right): &(&str, &str, f64)| {
        format!("{} {relation} {:e}", text(left, units.rows), right * units.rows)
    };
    json!({
        "variables": "xyz".chars().enumerate().map(variable).collect::<Vec<_>>(),
        "objective": text(case.objective, units.objective),
        "constraints": case.sides.iter().map(constraint).collect::<Vec<_>>(),
    })
}

/// What goes wrong with any solver that accepts the problem.
fn faults(stated: &Value, expected: &Verdict, unit: f64) -> Vec<String> {
    let problem = Problem::from_json(&stated.to_string()).unwrap();
    let mut options = Options::new().seed(1).threads(1).evaluations(3000);
    if let Verdict::Least(least) = expected {
        options = options.target((least + 1e-5 * least.abs()) * unit);
    }
    let is_right = |outcome: &Outcome| match expected {
        Verdict::Least(least) => {
            outcome.is_feasible()
                && outcome.stop() != Some(Stop::Unbounded)
                && (outcome.objective().unwrap() / unit - least).abs() <= 2e-5 * least.abs()
        }
        Verdict::Unbounded => outcome.stop() == Some(Stop::Unbounded),
        Verdict::NoPoint => !outcome.is_feasible(),
    };
    let solvers = LIST.iter().map(|entry| entry.solver(Preset::Tuned));
    let outcomes = solvers.filter_map(|solver| solver.solve(&problem, &options).ok());
    let outcomes: Vec<Outcome> = outcomes.collect();
    assert!(!outcomes.is_empty(), "{stated}");
    outcomes
        .iter()
        .filter(|it| !is_right(it))
        .map(|it| format!("{it}, not {expected:?}: {stated}"))
        .collect()
}

#[test]
fn a_model_has_the_same_answer_in_any_units() {
    let each = |case| {
        all_units().flat_map(move |it| faults(&restated(case, &it), &case.verdict, it.objective))
    };
    let faults: Vec<String> = CASES.iter().flat_map(each).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn a_transport_problem_has_the_same_answer_in_any_units() {
    let each = |Units { variables: [amount, ..], objective, .. }| {
        let rates = [[1.0, 3.0], [2.0, 7.0]].map(|row| row.map(|rate| rate * objective / amount));
        let stated = |supply: f64| {
            json!({"supply": [4.0 * amount, supply * amount], "demand": [5.0 * amount, 3.0 * amount],
                   "parameters": {"c": rates}})
        };
        let short = faults(&stated(3.99), &Verdict::NoPoint, objective);
        [faults(&stated(6.0), &Verdict::Least(18.0), objective), short].concat()
    };
    let faults: Vec<String> = all_units().flat_map(each).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
