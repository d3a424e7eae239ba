//! Large sparse models, which are refined with exact derivatives.

use crate::{assert_reaches, budget, solve, variables};
use ep_es::{EvolutionStrategy, Options, ProblemBuilder, Solver};

/// A chain of `links` unit links that hangs between two points of the same height.
fn chain(links: usize) -> ProblemBuilder {
    let (x, y) = (|k: usize| format!("x{}", 2 * k + 1), |k: usize| format!("x{}", 2 * k + 2));
    let link = |k| format!("({} - {})^2 + ({} - {})^2 <= 1", x(k + 1), x(k), y(k + 1), y(k));
    let ends = ["x1 = 0".to_owned(), "x2 = 0".to_owned(), format!("{} = 0", y(links))];
    let span = format!("{} = {}", x(links), 0.6 * links as f64);
    let constraints = (0..links).map(link).chain(ends).chain([span]);
    let heights: Vec<String> = (0..=links).map(y).collect();
    constraints
        .fold(variables(2 * links + 2, ..), ProblemBuilder::constraint)
        .minimize(heights.join(" + "))
}

/// Its least sum of heights, by statics: the links' slopes rise evenly along it.
fn hanging(links: usize) -> f64 {
    let angles = |tension: f64| {
        (0..links).map(move |k| ((k as f64 + 0.5 - links as f64 / 2.0) / tension).atan())
    };
    let (mut low, mut high) = (0.0_f64, links as f64);
    for _ in 0..100 {
        let middle = low.midpoint(high);
        let is_short = angles(middle).map(f64::cos).sum::<f64>() < 0.6 * links as f64;
        (low, high) = if is_short { (middle, high) } else { (low, middle) };
    }
    angles(low).enumerate().map(|(k, angle)| (links - k) as f64 * angle.sin()).sum()
}

#[test]
fn a_chain_of_a_thousand_variables_hangs_in_fewer_evaluations_than_one_difference_gradient() {
    let least = hanging(500);
    let options = budget(1000).target(least * (1.0 - 1e-7));
    let outcome = solve(&EvolutionStrategy::default(), chain(500), &options);
    assert_reaches(&outcome, least, -1e-6 * least);
}

#[test]
fn exact_derivatives_keep_to_the_budget() {
    for evaluations in [1, 2, 3, 7, 50] {
        let outcome = solve(&EvolutionStrategy::default(), chain(20), &budget(evaluations));
        assert_eq!(outcome.evaluations(), evaluations);
    }
}

#[test]
fn the_point_of_all_zeros_is_found_where_nothing_else_is_feasible() {
    let cubes = (1..400).map(|i| format!("x{i}^3 + floor(x{}) = 0", i + 1));
    let problem = cubes.fold(variables(400, 0.0..=9.0), ProblemBuilder::constraint).maximize("x1");
    let outcome = EvolutionStrategy::default()
        .solve(&problem.build().unwrap(), &Options::new().evaluations(5));
    assert!(outcome.unwrap().is_feasible());
}

#[test]
fn a_ratio_constraint_is_met_far_inside_a_loose_budget() {
    // The return of each unit spent falls as its root, so the ratio allows 1e4 in each of thirty.
    let sum = |term: &dyn Fn(usize) -> String| (1..=30).map(term).collect::<Vec<_>>().join(" + ");
    let (spent, returned) = (sum(&|i| format!("x{i}")), sum(&|i| format!("200*sqrt(x{i})")));
    let problem = variables(30, 0.0..)
        .maximize(spent.as_str())
        .constraint(format!("{spent} <= 1e9"))
        .constraint(format!("({returned})/({spent}) >= 2"));
    assert_reaches(&solve(&EvolutionStrategy::default(), problem, &budget(3000)), 3e5, 1.0);
}
