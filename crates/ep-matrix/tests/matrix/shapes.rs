//! Costs and data whose answers are known in closed form.

use approx::assert_relative_eq;
use ep_matrix::{Matrix, Options, Outcome, Solver, Status, Transport, TransportBuilder};

use crate::instance::Instance;

fn solve(builder: TransportBuilder) -> Outcome {
    Matrix::default().solve(&builder.build().unwrap(), &Options::new().threads(1)).unwrap()
}

#[test]
fn a_convex_cost_splits_the_flow_in_inverse_proportion() {
    let builder = Transport::builder([99.0; 3], [70.0]).parameter("c", [[1.0], [2.0], [4.0]]);
    let outcome = solve(builder.cost("c*x^2"));
    assert_relative_eq!(outcome.point(), &[40.0, 20.0, 10.0][..], max_relative = 1e-3);
    assert_relative_eq!(outcome.bound().unwrap(), 2800.0, max_relative = 1e-8);
}

#[test]
fn an_oscillating_cost_reaches_its_deepest_valley_and_claims_no_bound() {
    let cost = |x: f64| x * (2.0 + (3.0 * x).sin());
    let total = |x: f64| 2.0 * cost(x) + cost(7.0 - x) + cost(9.0 - x) + cost(x + 1.0) - cost(x);
    let scanned = (0..=700_000).map(|step| total(f64::from(step) * 1e-5)).fold(f64::MAX, f64::min);
    let outcome = solve(Transport::builder([7.0, 10.0], [9.0, 8.0]).cost("x*(2 + sin(3*x))"));
    assert_relative_eq!(outcome.objective().unwrap(), scanned, max_relative = 1e-7);
    assert_eq!((outcome.status(), outcome.bound()), (Status::Feasible, None));
}

#[test]
fn a_cost_that_is_undefined_for_large_flows_keeps_below_them() {
    let builder = Transport::builder([10.0, 10.0], [10.0]).parameter("c", [[1.0], [5.0]]);
    let outcome = solve(builder.cost("c*x + 0*sqrt(6 - x)"));
    assert_relative_eq!(outcome.objective().unwrap(), 26.0, max_relative = 1e-4);
}

#[test]
fn fractional_amounts_change_nothing_but_the_scale() {
    for seed in 0..12 {
        let cost = |factor: f64| {
            let instance = Instance::new(4, 5, 9, seed).scaled(factor);
            let problem = instance.with_charges(&format!("c*x/{factor}"));
            let outcome = Matrix::default().solve(&problem, &Options::new().threads(1)).unwrap();
            instance.assert_feasible(&problem, outcome.point(), 0.5 * factor);
            outcome.objective().unwrap()
        };
        for factor in [0.1, 1.0 / 3.0, 1e-3 * std::f64::consts::PI, 1e3] {
            assert_relative_eq!(cost(factor), cost(1.0), max_relative = 1e-9);
        }
    }
}

#[test]
fn nothing_to_ship_costs_nothing() {
    let outcome = solve(Transport::builder([3.0, 0.0], [0.0, 0.0]).cost("2*x").fixed(5.0));
    assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, Some(0.0)));
}

#[test]
fn an_impossible_problem_names_who_is_short_and_by_how_much() {
    let rates = [[Some(1.0), Some(1.0), None], [None, None, Some(1.0)]];
    let builder =
        || Transport::builder([10.0, 30.0], [8.0, 6.0, 5.0]).destinations(["A", "B", "C"]);
    let short = "A, B together need 14 but at most 10 can reach them: 4 short";
    for solver in [Matrix::default(), Matrix::paper()] {
        let problem = builder().parameter("c", rates).cost("c*x").build().unwrap();
        let outcome = solver.solve(&problem, &Options::new()).unwrap();
        assert_eq!((outcome.status(), outcome.message()), (Status::Infeasible, Some(short)));
    }
    let outcome = solve(builder().cost("x").capacity(3.5));
    assert_eq!(outcome.message(), Some("A needs 8 but at most 7 can reach it: 1 short"));
}
