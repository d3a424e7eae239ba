use crate::{assert_reaches, both_presets, budget, solve, variables};
use ep_core::internal::Stream;
use ep_es::{EvolutionStrategy, Status, Stop};
use rand::{RngExt, SeedableRng};

#[test]
fn the_objective_is_never_called_outside_the_linear_constraints() {
    let mut rng = Stream::seed_from_u64(1);
    for case in 0..40 {
        let n = rng.random_range(2..8);
        let inside: Vec<f64> = (0..n).map(|_| f64::from(rng.random_range(0..3))).collect();
        let sum = |row: &[f64], x: &[f64]| row.iter().zip(x).map(|(a, x)| a * x).sum::<f64>();
        let mut rows = Vec::new();
        let mut problem = variables(n, 0.0..=4.0).constraint("x1^2 + x2^2 <= 9");
        for _ in 0..rng.random_range(1..=n) {
            let row: Vec<f64> = (0..n).map(|_| f64::from(rng.random_range(-3..=3))).collect();
            let upper = sum(&row, &inside);
            let lower = upper - [0.0, 1.0, 100.0, 100.0][rng.random_range(0..4)];
            problem =
                problem.linear_constraint("row", row.iter().copied().enumerate(), lower..=upper);
            rows.push((row, lower - 1e-9..=upper + 1e-9));
        }
        let problem = problem.minimize_fn(move |x| {
            assert!(x.iter().all(|x| (0.0..=4.0).contains(x)), "{x:?}");
            assert!(rows.iter().all(|(row, range)| range.contains(&sum(row, x))), "{x:?}");
            x.iter().map(|x| (3.0 * x).sin() + (x - 1.0).abs()).sum::<f64>()
        });
        let outcome = solve(&both_presets()[usize::from(case % 4 == 0)], problem, &budget(3000));
        assert_eq!(outcome.failed_evaluations(), 0);
        assert!(outcome.is_feasible() || case % 4 == 0, "case {case}");
    }
}

#[test]
fn an_objective_that_is_undefined_almost_everywhere_is_solved() {
    for solver in both_presets() {
        let problem = variables(2, -10.0..=10.0).minimize("sqrt(x1 - 9) + (x2 - 1)^2");
        assert_reaches(&solve(&solver, problem, &budget(20_000)), 0.0, 1e-4);
    }
}

#[test]
fn a_region_of_one_point_is_evaluated_and_left() {
    for solver in both_presets() {
        let problem = variables(2, ..)
            .minimize("x1 * x2")
            .constraint("x1 + x2 = 3")
            .constraint("x1 - x2 = 1");
        let outcome = solve(&solver, problem, &budget(1000));
        assert_reaches(&outcome, 2.0, 1e-12);
        assert_eq!(outcome.evaluations(), 1);
    }
}

#[test]
fn an_impossible_curve_gives_the_least_violating_point() {
    for solver in both_presets() {
        let problem = variables(2, -2.0..=2.0).minimize("x1").constraint("x1^2 + x2^2 <= -1");
        let outcome = solve(&solver, problem, &budget(5000));
        assert_eq!(outcome.status(), Status::NotFound);
        assert!(outcome.violation() < 1.001);
    }
}

#[test]
fn an_objective_that_falls_without_limit_is_reported() {
    for objective in
        ["-x1 - x2", "x2^2 - sqrt(x1)", "abs(x2) - floor(x1)", "-exp(x1)", "-log(1 + x1)"]
    {
        for solver in both_presets() {
            let problem = variables(2, 0.0..).minimize(objective).constraint("x1 * x2 >= -1");
            let outcome = solve(&solver, problem, &budget(50_000));
            assert_eq!(outcome.stop(), Some(Stop::Unbounded), "{objective}, {}", outcome.preset());
            assert!(outcome.message().unwrap().contains("without limit"));
        }
    }
}

#[test]
fn an_objective_that_only_levels_off_is_not_called_unbounded() {
    let problem = variables(2, 1.0..).minimize("1 / x1 + 1 / sqrt(x2)").constraint("x1 * x2 >= 2");
    let outcome = solve(&EvolutionStrategy::default(), problem, &budget(20_000));
    assert_reaches(&outcome, 0.0, 1e-4);
    assert_ne!(outcome.stop(), Some(Stop::Unbounded));
}

#[test]
fn the_number_of_threads_changes_nothing() {
    for solver in both_presets() {
        let problem = || {
            variables(3, -2.0..=2.0)
                .minimize_fn(|x| x[0].sin() * x[1] + x[2].abs())
                .constraint("x1 * x2 <= 1")
        };
        let [one, two] =
            [1, 2].map(|threads| solve(&solver, problem(), &budget(5000).threads(threads)));
        assert_eq!(one.point(), two.point());
    }
}
