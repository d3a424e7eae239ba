use crate::{assert_reaches, budget, solve, variables};
use ep_core::internal::paper::problem_p;
use ep_es::{EvolutionStrategy, Options, Solver};

#[test]
fn ep2_is_feasible_on_problem_p_and_improves_on_its_start() {
    for seed in 0..5 {
        let options = Options::new().seed(seed).generations(300);
        let outcome = EvolutionStrategy::paper().solve(&problem_p(), &options).unwrap();
        assert!(outcome.is_feasible() && outcome.generations() == 300);
        assert!(
            (356.98..540.0).contains(&outcome.objective().unwrap()),
            "{:?}",
            outcome.objective()
        );
    }
}

#[test]
fn every_selection_and_recombination_solves_a_sphere() {
    for selection in ["plus", "comma"] {
        for kind in ["none", "discrete", "intermediate", "global-discrete", "global-intermediate"] {
            let solver = EvolutionStrategy::paper().with("selection", selection).unwrap();
            let solver = solver.with("recombination", kind).unwrap();
            let sphere = variables(4, -5.0..=5.0)
                .minimize_fn(|x| x.iter().map(|x| (x - 1.0).powi(2)).sum::<f64>());
            assert_reaches(&solve(&solver, sphere, &budget(20_000)), 0.0, 1e-3);
        }
    }
}

#[test]
fn ep2_finds_a_small_feasible_region_by_itself() {
    let disc =
        variables(2, -100.0..=100.0).minimize("x1").constraint("(x1 - 60)^2 + (x2 + 70)^2 <= 1");
    assert_reaches(&solve(&EvolutionStrategy::paper(), disc, &budget(20_000)), 59.0, 0.01);
}

#[test]
fn steps_shrink_until_offspring_are_legal() {
    let generations = |shrink: f64| {
        let solver = EvolutionStrategy::paper()
            .with("shrink", shrink)
            .unwrap()
            .with("delta-sigma", 0)
            .unwrap();
        let sliver =
            variables(2, 0.0..=1.0).minimize("x1 + x2").constraint("-1e-5 <= x1 - x2 <= 1e-5");
        solve(&solver, sliver, &budget(2000)).generations()
    };
    assert!(generations(0.85) < 400 && generations(1.0) > 1500);
}

#[test]
fn a_start_wedged_in_a_corner_still_spends_its_budget() {
    let corner = variables(40, 0.0..=1.0).minimize_fn(|x| x.iter().sum::<f64>());
    let outcome = solve(&EvolutionStrategy::paper(), corner, &budget(200).start([0.0; 40]));
    assert_eq!((outcome.evaluations(), outcome.objective()), (200, Some(0.0)));
}

#[test]
fn generations_allocate_nothing() {
    let allocations = |generations| {
        let (problem, options) = (problem_p(), Options::new().generations(generations).threads(1));
        let run = || drop(EvolutionStrategy::paper().solve(&problem, &options).unwrap());
        allocation_counter::measure(run).count_total
    };
    // Only the history of improvements grows, by doubling.
    let (short, long) = (allocations(10), allocations(1000));
    assert!(short > 0 && long < short + 12, "{short} and then {long}");
}
