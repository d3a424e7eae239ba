//! EP3 on the paper's problems.

use ep_genocop::{Genocop, Options, Solver};

use crate::problems::{P_OPTIMUM, p, thirteen, xyz};

fn costs(problem: &ep_genocop::Problem, generations: u64) -> Vec<f64> {
    let solve = |seed| {
        Genocop::paper()
            .solve(problem, &Options::new().seed(seed).generations(generations))
            .unwrap()
    };
    (1..=20)
        .map(solve)
        .inspect(|outcome| assert!(outcome.is_feasible()))
        .map(|outcome| outcome.objective().unwrap())
        .collect()
}

#[test]
fn it_finds_the_optimum_of_p_and_matches_the_published_mean() {
    let costs = costs(&p(), 500);
    assert!(costs.iter().any(|cost| (cost - P_OPTIMUM).abs() < 1e-4), "{costs:?}");
    assert!(costs.iter().all(|&cost| cost > P_OPTIMUM - 1e-4), "{costs:?}");
    assert!(costs.iter().sum::<f64>() / 20.0 <= 405.45, "{costs:?}");
}

#[test]
fn it_solves_the_thirteen_variable_problem_within_500_generations() {
    let costs = costs(&thirteen(), 500);
    assert!(costs.iter().filter(|&cost| (cost + 15.0).abs() < 1e-4).count() >= 10, "{costs:?}");
}

#[test]
fn its_working_range_grows_to_a_distant_minimum() {
    let problem = xyz(0.0, f64::INFINITY, "(x - 5000)^2 + y + z", &[]);
    let outcome = Genocop::paper().solve(&problem, &Options::new().generations(500)).unwrap();
    assert!(outcome.objective().unwrap() < 1e-2, "{outcome:?}");
}
