//! The tuned search, on one problem of each kind that it claims.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use approx::assert_abs_diff_eq;
use ep_genocop::{Batch, Genocop, Options, Problem, Solver, Stop};

use crate::problems::{P_OPTIMUM, p, thirteen, xyz};

fn assert_reaches(problem: &Problem, minimum: f64, within: f64, evaluations: u64) {
    for seed in 1..=5 {
        let options = Options::new().seed(seed).evaluations(evaluations).target(minimum + within);
        let outcome = Genocop::default().solve(problem, &options).unwrap();
        assert!(outcome.is_feasible());
        assert_abs_diff_eq!(outcome.objective().unwrap(), minimum, epsilon = within);
    }
}

/// Eight variables under two equalities and an inequality. The objective is `shape` of eight
/// independent sums, all zero at one feasible point. Variable `j` is counted in `units(j)`.
fn shaped(shape: fn(&[f64]) -> f64, units: fn(usize) -> f64) -> Problem {
    const AT: [f64; 8] = [1.3, 7.1, 4.4, 2.9, 8.2, 5.6, 3.7, 6.5];
    let mut builder = (0..8).fold(Problem::builder(), |builder, j| {
        builder.variable(format!("x{j}"), 0.0..=10.0 * units(j))
    });
    for (row, slack) in [
        ([1, -2, 0, 3, 0, 1, 0, 0], 0.0),
        ([0, 1, 2, 0, -1, 0, 3, 1], 0.0),
        ([2, 0, 1, 0, 0, -1, 0, 2], 4.0),
    ] {
        let sum: f64 = (0..8).map(|j| f64::from(row[j]) * AT[j]).sum();
        builder = builder.linear_constraint(
            "row",
            (0..8).map(|j| (j, f64::from(row[j]) / units(j))),
            sum - slack..=sum,
        );
    }
    let objective = move |x: &[f64]| {
        let offset = |j: usize| x[j % 8] / units(j % 8) - AT[j % 8];
        shape(&std::array::from_fn::<f64, 8, _>(|j| offset(j) + 0.5 * offset(j + 3)))
    };
    builder.minimize_fn(objective).build().unwrap()
}

#[test]
fn concave_problems_end_on_their_best_vertex() {
    assert_reaches(&p(), P_OPTIMUM, 1e-4, 1000);
    assert_reaches(&thirteen(), -15.0, 1e-9, 3000);
}

#[test]
fn smooth_problems_are_solved_to_high_precision() {
    let entropy = xyz(0.0, 1.0, "x*log(x) + y*log(y) + z*log(z/2)", &["x + y + z = 1"]);
    assert_reaches(&entropy, -(4.0_f64.ln()), 1e-13, 200);
    assert_reaches(&shaped(|t| t.iter().map(|t| t.cosh() - 1.0).sum(), |_| 1.0), 0.0, 1e-13, 1000);
}

#[test]
fn kinks_steps_and_valleys_are_solved_in_any_units() {
    let shapes: [fn(&[f64]) -> f64; 4] = [
        |t| t.iter().map(|t| t.abs()).sum(),
        |t| t.iter().fold(0.0, |most, t| t.abs().max(most)),
        |t| t.iter().map(|t| (5.0 * t.abs()).floor()).sum(),
        |t| t.iter().map(|t| t * t + 4.0 * (1.0 - (6.0 * t).cos())).sum(),
    ];
    for shape in shapes {
        assert_reaches(&shaped(shape, |_| 1.0), 0.0, 1e-6, 60_000);
        assert_reaches(&shaped(shape, |j| 10_f64.powi(2 * j as i32 - 7)), 0.0, 1e-6, 60_000);
    }
}

#[test]
fn awkward_regions_are_searched() {
    let squares = "(x - 5000)^2 + (y + 5000)^2 + (z - 2)^2";
    for limit in [f64::INFINITY, 1e12, 1e30] {
        assert_reaches(&xyz(-limit, limit, squares, &["x + y + z = 5"]), 3.0, 1e-6, 1000);
        assert_reaches(&xyz(-limit, limit, squares, &[]), 0.0, 1e-6, 1000);
    }
    assert_reaches(
        &xyz(0.0, 9.0, "-x*y*z", &["6 <= x + y + z <= 6.000001"]),
        -8.000_004,
        1e-7,
        1000,
    );
    assert_reaches(&xyz(0.0, 9.0, "x*y*z", &["x + y = 3", "x - y = 1", "z = x"]), 4.0, 1e-9, 1);
}

#[test]
fn an_objective_undefined_on_most_of_the_region_is_minimised() {
    assert_reaches(
        &xyz(-10.0, 10.0, "sqrt(x - 8) + sqrt(y - 5) + (z - 1)^2", &["x + y <= 19"]),
        0.0,
        1e-4,
        20_000,
    );
}

#[test]
fn a_start_leads_to_a_minimum_that_nothing_else_points_to() {
    let problem =
        xyz(0.0, 1000.0, "min(1, (x - 700)^2 + (y - 200)^2 + (z - 100)^2)", &["x + y + z = 1000"]);
    for start in [[700.3, 199.9, 99.8], [700.3, 200.1, 100.1]] {
        let outcome = Genocop::default()
            .solve(&problem, &Options::new().start(start).evaluations(100))
            .unwrap();
        assert!(outcome.objective().unwrap() < 1e-9, "{outcome:?}");
    }
}

#[test]
fn the_thread_count_does_not_change_the_result() {
    let problem = shaped(|t| t.iter().map(|t| t.abs()).sum(), |_| 1.0);
    let solve = |threads| {
        Genocop::default()
            .solve(&problem, &Options::new().evaluations(2000).threads(threads))
            .unwrap()
    };
    assert_eq!(solve(1).point(), solve(3).point());
}

#[test]
fn most_points_are_asked_for_in_batches_that_threads_can_share() {
    let concave: fn(f64) -> f64 = |t| -t * t;
    for shape in [concave, f64::abs, f64::cosh] {
        let alone = Arc::new(AtomicUsize::new(0));
        let count = Arc::clone(&alone);
        let evaluator = move |batch: &mut Batch| {
            count.fetch_add(usize::from(batch.points().len() == 1), Ordering::Relaxed);
            for (index, x) in batch.points().enumerate() {
                batch.set(
                    index,
                    &[x.iter().zip(0..).map(|(x, j)| shape(x - f64::from(j) / 30.0)).sum()],
                );
            }
            Ok(())
        };
        let builder = (0..30)
            .fold(Problem::builder(), |builder, j| builder.variable(format!("x{j}"), 0.0..=1.0));
        let builder = builder.linear_constraint("total", (0..30).map(|j| (j, 1.0)), ..=12.5);
        let problem = builder.minimize_with(evaluator, &[]).build().unwrap();
        Genocop::default().solve(&problem, &Options::new().evaluations(5000)).unwrap();
        assert!(alone.load(Ordering::Relaxed) < 2500, "{alone:?}");
    }
}

#[test]
fn a_region_too_large_for_a_tableau_is_still_searched() {
    let n = 4000;
    let builder =
        (0..n).fold(Problem::builder(), |builder, j| builder.variable(format!("x{j}"), 0.0..=1.0));
    let builder = (1..n).fold(builder, |builder, j| {
        builder.linear_constraint("pair", [(j - 1, 1.0), (j, 1.0)], ..=1.5)
    });
    let problem = builder.minimize_fn(|x| x.iter().map(|x| x * x).sum::<f64>()).build().unwrap();
    let outcome = Genocop::default().solve(&problem, &Options::new().evaluations(500)).unwrap();
    assert!(outcome.is_feasible());
    assert_eq!(outcome.evaluations(), 500);
}

#[test]
fn running_out_of_time_in_presolve_proves_nothing() {
    let outcome =
        Genocop::default().solve(&p(), &Options::new().time(Duration::from_nanos(1))).unwrap();
    assert_eq!(outcome.stop(), Some(Stop::Time));
}
