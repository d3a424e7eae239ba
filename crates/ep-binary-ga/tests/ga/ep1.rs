use ep_binary_ga::internal::paper::problem_p;
use ep_binary_ga::{BinaryGa, Options, Outcome, Problem, Solver, Status, Stop};

fn solve(problem: &Problem, settings: &[(&str, &str)], generations: u64) -> Outcome {
    let mut solver = BinaryGa::paper();
    settings.iter().for_each(|(key, value)| solver.set(key, value).unwrap());
    solver.solve(problem, &Options::new().seed(1).generations(generations)).unwrap()
}

#[test]
fn each_penalty_settles_where_calculus_says() {
    // -4x + penalty(x - 1) on [0, 3], with a weight of 2. The constraint that never holds makes
    // the run report its fittest score, which it raises by 2.
    let problem = Problem::builder()
        .variable("x", 0.0..=3.0)
        .variable("stuck", 0.0..=0.0)
        .minimize("-4*x")
        .constraint("x <= 1")
        .constraint("stuck >= 1");
    let problem = problem.build().unwrap();
    for (penalty, score) in [("none", "-12 "), ("linear", "-6 "), ("squared", "-4 ")] {
        let settings = [("penalty", penalty), ("penalty-weight", "2"), ("mutation-rate", "0.02")];
        let outcome = solve(&problem, &settings, 300);
        assert!(outcome.message().unwrap().contains(score), "{:?}", outcome.message());
    }
}

#[test]
fn the_death_penalty_climbs_to_the_boundary_from_inside() {
    let problem = Problem::builder().variable("x", 0.0..=3.0).maximize("x").constraint("x^2 <= 2");
    let settings = [("penalty", "death"), ("mutation-rate", "0.02")];
    let outcome = solve(&problem.build().unwrap(), &settings, 300);
    assert!((outcome.objective().unwrap() - 2f64.sqrt()).abs() < 1e-3);
}

#[test]
fn penalties_do_not_meet_the_equalities_of_p() {
    let outcome = solve(&problem_p(), &[("penalty", "squared")], 500);
    assert_eq!((outcome.status(), outcome.generations()), (Status::NotFound, 500));
    assert_eq!(outcome.stop(), Some(Stop::Generations));
    assert!(outcome.violation() < 0.2);
}

#[test]
fn dynamic_encoding_gets_beyond_the_precision_of_its_bits() {
    let problem = Problem::builder().variable("x", 0.0..=1.0).minimize("abs(x - 0.4321)");
    let problem = problem.build().unwrap();
    let error = |dpe| {
        let settings = [("bits", "5"), ("mutation-rate", "0.005"), ("dpe", dpe)];
        solve(&problem, &settings, 2_000).objective().unwrap()
    };
    assert!(error("false") > 1e-2);
    assert!(error("true") < 1e-5, "{}", error("true"));
}

#[test]
fn a_range_without_a_bound_grows() {
    let free = |objective| Problem::builder().integer("n", ..).minimize(objective).build().unwrap();
    let settings = [("mutation-rate", "0.02")];
    assert_eq!(solve(&free("(n - 700)^2"), &settings, 300).point(), [700.0]);
    assert_eq!(solve(&free("n"), &settings, 5_000).stop(), Some(Stop::Unbounded));
}

#[test]
fn a_frozen_population_still_uses_up_its_evaluations() {
    let solver = BinaryGa::paper().with("mutation-rate", 0).unwrap();
    let solver = solver.with("crossover-rate", 0).unwrap();
    let outcome = solver.solve(&problem_p(), &Options::new().evaluations(200)).unwrap();
    assert_eq!(outcome.evaluations(), 200);
}

#[test]
fn bad_settings_are_refused_with_the_reason() {
    let reason = |key, value| BinaryGa::paper().with(key, value).unwrap_err().to_string();
    assert!(reason("population", "1").contains("from 2 to"));
    assert!(reason("bits", "64").contains("from 1 to 52"));
    assert!(reason("penalty", "cubed").contains("squared"));
    assert!(reason("mutation-rat", "0.1").contains("did you mean `mutation-rate`"));
}
