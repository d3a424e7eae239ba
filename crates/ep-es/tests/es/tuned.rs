use crate::{assert_reaches, budget, solve, variables};
use ep_es::{EvolutionStrategy, Options, Outcome, Problem, ProblemBuilder, Solver};

fn tuned(problem: ProblemBuilder, options: &Options) -> Outcome {
    solve(&EvolutionStrategy::default(), problem, options)
}

#[test]
fn a_smooth_problem_takes_few_evaluations_in_any_units_and_order() {
    // The largest box with a surface of 24 is the cube of side 2.
    for (units, order) in [([1.0; 3], [0, 1, 2]), ([1e-6, 1.0, 1e7], [2, 0, 1])] {
        let mut problem = Problem::builder();
        for side in order {
            problem = problem
                .variable(format!("x{side}"), 0.0..=9.0 * units[side])
                .parameter(format!("u{side}"), units[side]);
        }
        let problem = problem
            .maximize("x0/u0 * x1/u1 * x2/u2")
            .constraint("x0/u0*x1/u1 + x1/u1*x2/u2 + x0/u0*x2/u2 = 12");
        assert_reaches(&tuned(problem, &budget(300)), 8.0, 1e-5);
    }
}

#[test]
fn equalities_hold_far_inside_the_tolerance() {
    let problem = variables(3, -9.0..=9.0)
        .minimize("x1 + x2")
        .constraint("x1^2 + x2^2 = 8")
        .constraint("x1 + x2 + x3 = 0");
    let outcome = tuned(problem, &budget(10_000));
    assert_reaches(&outcome, -4.0, 1e-8);
    assert!(outcome.violation() <= 1e-9);
}

#[test]
fn kinks_on_a_curved_equality_are_solved_with_and_without_refinement() {
    for refine in [true, false] {
        let problem = variables(5, -3.0..=3.0)
            .maximize("min(x1, x2, x3, x4, x5)")
            .constraint("x1^2 + x2^2 + x3^2 + x4^2 + x5^2 = 5");
        let solver = EvolutionStrategy::default().with("refine", refine).unwrap();
        assert_reaches(&solve(&solver, problem, &budget(20_000)), 1.0, 1e-5);
    }
}

#[test]
fn a_stepped_objective_is_solved_inside_a_ball() {
    let problem = variables(6, -10.0..=10.0)
        .minimize_fn(|x| x.iter().map(|x| (4.0 * (x - 1.0).abs()).floor()).sum::<f64>())
        .constraint("x1^2 + x2^2 + x3^2 + x4^2 + x5^2 + x6^2 <= 4");
    assert_reaches(&tuned(problem, &budget(20_000).target(0.0)), 0.0, 0.0);
}

#[test]
fn the_lowest_of_many_valleys_is_found() {
    let rastrigin = |x: &[f64]| {
        x.iter().map(|x| x * x + 10.0 - 10.0 * (std::f64::consts::TAU * x).cos()).sum::<f64>()
    };
    let problem = variables(6, -4.0..=6.0).minimize_fn(rastrigin).constraint("x1 * x2 <= 3");
    assert_reaches(&tuned(problem, &budget(60_000).target(1e-7)), 0.0, 1e-7);
}

#[test]
fn an_optimum_far_from_the_origin_or_tiny_within_its_bounds_is_found() {
    let far = variables(2, ..).minimize("(x1 - 5e6)^2 + (x2 + 3)^2").constraint("x2^2 <= 4");
    assert_reaches(&tuned(far, &budget(10_000)), 1.0, 1e-6);
    let tiny = variables(2, -1e8..=1e8)
        .minimize("100*(x2 - x1^2)^2 + (1 - x1)^2")
        .constraint("x1^2 + x2^2 <= 9");
    assert_reaches(&tuned(tiny, &budget(20_000)), 0.0, 1e-6);
}

#[test]
fn a_start_leads_into_a_valley_too_narrow_to_find() {
    let needle = variables(4, -100.0..=100.0)
        .minimize_fn(|x| -(-x.iter().map(|x| (x - 70.0).powi(2)).sum::<f64>()).exp());
    assert_reaches(&tuned(needle, &budget(300).start([70.5; 4])), -1.0, 1e-6);
}
