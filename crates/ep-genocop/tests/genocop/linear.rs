//! Linear programs, empty regions and objectives without a floor.

use approx::assert_abs_diff_eq;
use ep_genocop::{Genocop, Gradient, Options, Problem, Solver, Status, Stop};

use crate::problems::xyz;

const INF: f64 = f64::INFINITY;

#[test]
fn a_linear_program_is_proved_optimal() {
    let problem = xyz(0.0, INF, "7 - 3*x - 5*y + z", &["x <= 4", "2*y <= 12", "3*x + 2*y <= 18"]);
    let outcome = Genocop::default().solve(&problem, &Options::new()).unwrap();
    assert_eq!(outcome.status(), Status::Optimal);
    assert_abs_diff_eq!(outcome.point(), &[2.0, 6.0, 0.0][..], epsilon = 1e-9);
    assert_abs_diff_eq!(outcome.bound().unwrap(), -29.0, epsilon = 1e-9);
}

#[test]
fn a_large_sparse_program_is_maximised_exactly() {
    // Neighbours on an odd cycle share a unit, so the only optimum is a half everywhere.
    let n = 2001;
    let builder =
        (0..n).fold(Problem::builder(), |builder, j| builder.variable(format!("x{j}"), 0.0..));
    let builder = (0..n).fold(builder, |builder, j| {
        builder.linear_constraint("row", [(j, 1.0), ((j + 1) % n, 1.0)], ..=1.0)
    });
    let total: Vec<String> = (0..n).map(|j| format!("x{j}")).collect();
    let outcome = Genocop::default()
        .solve(&builder.maximize(total.join("+")).build().unwrap(), &Options::new())
        .unwrap();
    assert_eq!(outcome.status(), Status::Optimal);
    assert_abs_diff_eq!(outcome.objective().unwrap(), 1000.5, epsilon = 1e-9);
}

#[test]
fn an_empty_region_is_reported_with_its_conflict() {
    for objective in ["x", "x^2"] {
        let problem = xyz(0.0, 9.0, objective, &["x + y <= 2", "y + z >= 1", "x + 2*y >= 5"]);
        for solver in [&Genocop::default() as &dyn Solver, &Genocop::paper(), &Gradient::default()]
        {
            let outcome = solver.solve(&problem, &Options::new()).unwrap();
            assert_eq!(outcome.status(), Status::Infeasible);
            let message = outcome.message().unwrap();
            assert!(
                message.contains("x + y <= 2") && message.contains("x + 2*y >= 5"),
                "{message}"
            );
            assert!(!message.contains("y + z"), "{message}");
        }
    }
}

#[test]
fn a_conflict_with_the_bounds_quotes_them() {
    let outcome =
        Genocop::default().solve(&xyz(0.0, 2.0, "x*z", &["x + y >= 5"]), &Options::new()).unwrap();
    let expected = "the constraint `x + y >= 5` cannot hold, given 0 <= x <= 2 and 0 <= y <= 2";
    assert_eq!((outcome.message(), outcome.evaluations()), (Some(expected), 0));
}

#[test]
fn an_objective_without_a_floor_is_reported() {
    for objective in
        ["z - x", "(z - 1)^2 - x^2", "z - sqrt(x)", "z - exp(x)", "z^2 - log(1 + x)", "z - x*y"]
    {
        let problem = xyz(0.0, INF, objective, &["x - y <= 3"]);
        for solver in [Genocop::default(), Genocop::paper()] {
            let outcome = solver.solve(&problem, &Options::new()).unwrap();
            assert_eq!(outcome.stop(), Some(Stop::Unbounded), "{objective}: {outcome:?}");
            assert!(outcome.objective().unwrap().is_finite());
        }
    }
}

#[test]
fn a_floor_that_is_distant_or_never_reached_is_still_a_floor() {
    for (objective, floor) in
        [("(x/1e9 - 1000)^2 + z", 0.0), ("1/(1 + x) + z + 2", 2.0), ("exp(-x)", 0.0)]
    {
        let outcome =
            Genocop::default().solve(&xyz(0.0, INF, objective, &[]), &Options::new()).unwrap();
        assert_eq!(outcome.stop(), Some(Stop::Evaluations), "{objective}");
        assert_abs_diff_eq!(outcome.objective().unwrap(), floor, epsilon = 1e-6);
    }
}
