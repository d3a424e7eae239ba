use crate::{both_presets, budget, solve, variables};
use ep_es::{EvolutionStrategy, Solver};

#[test]
fn every_listed_setting_takes_its_own_value() {
    for mut solver in both_presets() {
        let listed = solver.settings();
        listed.iter().for_each(|(key, value)| solver.set(key, value).unwrap());
        assert!(listed.len() >= 3 && solver.settings() == listed);
    }
}

#[test]
fn absurd_values_are_refused_by_name() {
    for mut solver in both_presets() {
        for (key, value) in
            [("population", "0"), ("population", "1e12"), ("initial-step", "-1"), ("sigma", "1")]
        {
            assert!(solver.set(key, value).unwrap_err().to_string().contains(key));
        }
    }
    let comma = EvolutionStrategy::paper().with("selection", "comma").unwrap();
    assert!(comma.with("parents", 70).is_err());
}

#[test]
fn covariance_adaptation_runs_alone_with_a_given_population() {
    let solver =
        EvolutionStrategy::default().with("refine", false).unwrap().with("population", 70).unwrap();
    let outcome = solve(
        &solver,
        variables(5, -1.0..=1.0).minimize("x1^2 + x5^2"),
        &budget(9999).generations(10),
    );
    assert_eq!(outcome.evaluations(), 10 * 70);
}

#[test]
fn integers_are_refused() {
    let problem = variables(1, ..).integer("n", 0.0..=3.0).minimize("x1^2 + n").build().unwrap();
    assert!(
        EvolutionStrategy::default().accepts(&problem).unwrap_err().to_string().contains("`n`")
    );
}
