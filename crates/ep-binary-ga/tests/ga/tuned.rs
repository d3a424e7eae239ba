use std::collections::HashSet;
use std::sync::{Arc, Mutex};

use approx::assert_relative_eq;
use ep_binary_ga::internal::paper::{problem_p, thirteen_variables};
use ep_binary_ga::{BinaryGa, Options, Outcome, Problem, ProblemBuilder, Solver, Status, Stop};

fn solve(builder: ProblemBuilder) -> Outcome {
    BinaryGa::default().solve(&builder.build().unwrap(), &Options::new()).unwrap()
}

fn naturals(names: &[&str]) -> ProblemBuilder {
    names.iter().fold(Problem::builder(), |builder, &name| builder.integer(name, 1.0..))
}

#[test]
fn a_mixed_problem_with_nonlinear_equalities_meets_its_closed_form() {
    // From Kocis and Grossmann. The best choice is p = 0, q = r = 1.
    let builder = Problem::builder().variable("a", 0.0..).variable("b", 0.0..);
    let outcome = solve(
        (["p", "q", "r"]
            .into_iter()
            .fold(builder, |builder, name| builder.integer(name, 0.0..=1.0)))
        .minimize("2*a + 3*b + 1.5*p + 2*q - 0.5*r")
        .constraint("a^2 + p = 1.25")
        .constraint("b^1.5 + 1.5*q = 3")
        .constraint("a + p <= 1.6")
        .constraint("1.333*b + q <= 3")
        .constraint("r <= p + q"),
    );
    let expected = 2.0 * 1.25_f64.sqrt() + 3.0 * 1.5_f64.powf(2.0 / 3.0) + 1.5;
    assert!(outcome.is_feasible());
    assert_relative_eq!(outcome.objective().unwrap(), expected, max_relative = 1e-7);
}

#[test]
fn continuous_problems_are_solved_too() {
    for (problem, optimum) in [(thirteen_variables(), -15.0), (problem_p(), 356.9887)] {
        let outcome = BinaryGa::default().solve(&problem, &Options::new().target(optimum + 1e-4));
        assert_eq!(outcome.unwrap().stop(), Some(Stop::Target));
    }
}

#[test]
fn an_assignment_is_evaluated_only_at_permutations_and_at_none_twice() {
    const SIZE: usize = 9;
    let seen = Arc::new(Mutex::new(HashSet::new()));
    let record = seen.clone();
    // Neighbours in a chain should sit side by side, which costs 1 for each of its links.
    let length = move |x: &[f64]| {
        let ones = (0..x.len()).filter(|&cell| x[cell] != 0.0);
        let seats: Vec<usize> = ones.map(|cell| cell % SIZE).collect();
        assert!(x.chunks(SIZE).all(|row| row.iter().sum::<f64>() == 1.0));
        assert_eq!(seats.iter().collect::<HashSet<_>>().len(), SIZE);
        record.lock().unwrap().insert(seats.clone());
        seats.windows(2).map(|pair| pair[0].abs_diff(pair[1]) as f64).sum::<f64>()
    };
    let mut builder = (0..SIZE * SIZE)
        .fold(Problem::builder(), |builder, cell| builder.integer(format!("x{cell}"), 0.0..=1.0));
    for i in 0..SIZE {
        builder =
            builder.linear_constraint("row", (0..SIZE).map(|j| (i * SIZE + j, 1.0)), 1.0..=1.0);
        builder =
            builder.linear_constraint("seat", (0..SIZE).map(|j| (j * SIZE + i, 1.0)), 1.0..=1.0);
    }
    let problem = builder.minimize_fn(length).build().unwrap();
    let outcome = BinaryGa::default().solve(&problem, &Options::new().evaluations(5_000)).unwrap();
    assert_eq!(outcome.objective(), Some(8.0));
    // One call is repeated, to see whether the objective is noisy.
    assert_eq!(outcome.evaluations(), seen.lock().unwrap().len() as u64 + 1);
}

#[test]
fn integers_without_bounds_reach_a_far_optimum() {
    let free = Problem::builder().integer("a", ..).integer("b", ..);
    let outcome = solve(free.minimize("(a - 123456)^2 + 3*(b + a)^2"));
    assert_eq!(outcome.point(), [123_456.0, -123_456.0]);
}

#[test]
fn a_narrow_valley_askew_to_the_integers_is_followed_to_its_end() {
    let chain = (0..11).map(|i| format!("100*(n{i} - n{} + 1000)^2", i + 1));
    let objective = format!("(n0 - 500)^2 + {}", chain.collect::<Vec<_>>().join(" + "));
    let builder =
        (0..12).fold(Problem::builder(), |builder, i| builder.integer(format!("n{i}"), ..));
    let problem = builder.minimize(objective).build().unwrap();
    let outcome = BinaryGa::default().solve(&problem, &Options::new().target(0.0)).unwrap();
    assert_eq!(outcome.point(), (0..12).map(|i| f64::from(500 + 1000 * i)).collect::<Vec<_>>());
}

#[test]
fn integers_stay_whole_in_a_closure_and_in_an_infeasible_answer() {
    let mixed = || Problem::builder().integer("n", 0.0..=50.0).variable("x", 0.0..=1.0);
    let outcome = solve(mixed().minimize_fn(|v| {
        assert_eq!(v[0].fract(), 0.0);
        (v[0] - 7.4).powi(2) + v[1]
    }));
    assert_eq!((outcome.point(), outcome.failed_evaluations()), (&[7.0, 0.0][..], 0));
    let outcome = solve(mixed().minimize("x").constraint("100*(n - 7.1)^2 + x <= 0.01"));
    assert_eq!((outcome.status(), outcome.point()[0]), (Status::NotFound, 7.0));
}

#[test]
fn an_objective_without_a_floor_ends_with_a_message() {
    for objective in ["-a - b", "-a*b", "b - log(a)"] {
        let outcome = solve(naturals(&["a", "b"]).minimize(objective).constraint("b - a <= 3"));
        assert_eq!(outcome.stop(), Some(Stop::Unbounded), "{objective}");
        assert!(outcome.message().unwrap().contains("without limit"));
    }
    let outcome = solve(naturals(&["a"]).minimize("1/a"));
    assert!(outcome.message().unwrap().contains("keeps improving as `a` grows"));
}

#[test]
fn rows_that_no_whole_numbers_keep_are_quoted() {
    for objective in ["a + b", "a*b"] {
        let outcome = solve(naturals(&["a", "b"]).minimize(objective).constraint("2*a + 4*b = 17"));
        assert_eq!(outcome.status(), Status::Infeasible);
        assert!(outcome.message().unwrap().contains("2*a + 4*b = 17"));
    }
}

#[test]
fn a_failed_evaluation_is_passed_over_and_spoils_the_proof() {
    let builder = Problem::builder().integer("n", 0.0..=9.0);
    let outcome = solve(builder.minimize_fn(|x| (x[0] > 2.0).then_some(x[0])));
    assert_eq!((outcome.status(), outcome.point()), (Status::Feasible, &[3.0][..]));
}

#[test]
fn a_start_leads_into_a_valley_that_nothing_else_would_find() {
    let problem = Problem::builder()
        .integer("n", 0.0..=1e9)
        .variable("x", 0.0..=1.0)
        .minimize("min(1000, (n - 7654321)^2) + (x - 0.5)^2");
    let options = Options::new().start([7_654_300.0, 0.9]).evaluations(1_000);
    let outcome = BinaryGa::default().solve(&problem.build().unwrap(), &options).unwrap();
    assert!(outcome.objective().unwrap() < 1e-9);
}

#[test]
fn extreme_ranges_and_settings_give_an_answer() {
    let ranges = [(3.0, 3.0), (-1e308, 1e308), (1e300, f64::INFINITY), (f64::NEG_INFINITY, -1e18)];
    let tuned = |key, value| BinaryGa::default().with(key, value).unwrap();
    let paper = |key, value| BinaryGa::paper().with(key, value).unwrap();
    let solvers = [
        tuned("population", "1"),
        tuned("improve", "false"),
        tuned("crossover-rate", "1"),
        paper("bits", "1"),
        paper("bits", "52"),
        paper("dpe", "true"),
    ];
    for (lower, upper) in ranges {
        for objective in ["atan(n) + atan(x)", "0*n"] {
            let builder =
                Problem::builder().integer("n", lower..=upper).variable("x", lower..=upper);
            let problem = builder.minimize(objective).build().unwrap();
            for solver in &solvers {
                let outcome = solver.solve(&problem, &Options::new().evaluations(2_000)).unwrap();
                assert!(outcome.is_feasible(), "{lower} to {upper}, {solver:?}");
            }
        }
    }
}

/// Two rows of three rooms fill the floor, so no point has any room to spare.
#[test]
fn rooms_are_packed_into_a_floor_of_just_their_area() {
    const AREAS: [f64; 6] = [6.0, 9.0, 15.0, 8.0, 12.0, 20.0];
    let mut builder = Problem::builder();
    for (i, area) in AREAS.into_iter().enumerate() {
        for (axis, end) in [("x", 10.0), ("y", 7.0)] {
            builder = builder.variable(format!("{axis}{i}"), 0.0..=end);
            builder = builder.variable(format!("d{axis}{i}"), 1.8..=5.5);
            builder = builder.constraint(format!("{axis}{i} + d{axis}{i} <= {end}"));
        }
        builder = builder.constraint(format!("dx{i}*dy{i} >= {area}"));
        for j in 0..i {
            let apart = [("x", i, j), ("x", j, i), ("y", i, j), ("y", j, i)]
                .map(|(axis, a, b)| format!("{axis}{a} + d{axis}{a} <= {axis}{b}"));
            builder = builder.constraint(apart.join(" or "));
        }
    }
    let options = Options::new().evaluations(50_000).target(10.0);
    let outcome = BinaryGa::default().solve(&builder.minimize("x0").build().unwrap(), &options);
    assert!(outcome.unwrap().is_feasible());
}
