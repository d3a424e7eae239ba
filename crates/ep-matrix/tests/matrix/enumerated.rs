//! The tuned preset against every whole-number plan of small problems.

use approx::assert_relative_eq;
use ep_matrix::{Matrix, Options, Outcome, Problem, Solver, Status};

use crate::instance::{Cost, Instance};

/// Each seed's outcome and its best whole-number cost, for a lane cost of `c` and `x`.
fn outcomes(
    state: impl Fn(&Instance) -> Problem,
    cost: impl Fn(f64, f64) -> f64,
    is_charged: bool,
) -> impl Iterator<Item = (Outcome, f64)> {
    (0..36).map(move |seed| {
        let (sources, destinations) = [(3, 4), (4, 3), (2, 5), (1, 4), (4, 1), (3, 3)][seed / 6];
        let instance = Instance::new(sources, destinations, 4, seed as u64);
        let best = instance.cheapest(&cost, is_charged);
        let problem = state(&instance);
        let outcome = Matrix::default()
            .solve(&problem, &Options::new().evaluations(12_000).threads(1))
            .unwrap();
        instance.assert_feasible(&problem, outcome.point(), 1e-9);
        assert!(outcome.bound().is_none_or(|bound| bound <= best + 1e-9), "seed {seed}");
        (outcome, best)
    })
}

#[track_caller]
fn assert_whole_optimum((outcome, best): &(Outcome, f64)) {
    assert_relative_eq!(outcome.objective().unwrap(), best, max_relative = 1e-12);
    assert!(outcome.point().iter().all(|flow| flow.fract() == 0.0), "{:?}", outcome.point());
}

#[test]
fn linear_costs_are_proved_optimal() {
    for case in outcomes(|it| it.builder().cost("c*x").build().unwrap(), |c, x| c * x, false) {
        assert_whole_optimum(&case);
        assert_eq!(case.0.status(), Status::Optimal);
    }
}

#[test]
fn fixed_charges_and_concave_costs_reach_the_optimum_with_a_bound() {
    let costs: [Cost; 5] = [
        ("c*x", |c, x| c * x),
        ("c*sqrt(x)", |c, x| c * x.sqrt()),
        ("x + c*x^0.7", |c, x| x + c * x.powf(0.7)),
        ("c*log(1 + x)", |c, x| c * x.ln_1p()),
        ("min(c*x, 6 + x)", |c, x| (c * x).min(6.0 + x)),
    ];
    for (formula, cost) in costs {
        for case in outcomes(|it| it.with_charges(formula), cost, true) {
            assert_whole_optimum(&case);
            assert!(case.0.bound().is_some(), "{formula}");
        }
    }
}

#[test]
fn optima_on_breakpoints_are_found() {
    let costs: [Cost; 3] = [
        ("c*ceil(x/2)", |c, x| c * (x / 2.0).ceil()),
        ("if(x < 3, c*x, 0.5*c*x)", |c, x| if x < 3.0 { c * x } else { 0.5 * c * x }),
        ("x + c*max(0, x - 2)", |c, x| x + c * (x - 2.0).max(0.0)),
    ];
    for (formula, cost) in costs {
        for (outcome, best) in outcomes(|it| it.with_charges(formula), cost, true) {
            let found = outcome.objective().unwrap();
            assert_relative_eq!(found, best, max_relative = 1e-7);
        }
    }
}

#[test]
fn a_closure_does_as_well_as_its_formula_and_proves_nothing() {
    let state = |it: &Instance| {
        let rates = it.rates.clone();
        let cost =
            move |from: usize, to: usize, flow: f64| rates[from][to].map(|c| c * flow.sqrt());
        it.builder().cost_fn(cost).fixed(it.charges.clone()).build().unwrap()
    };
    for case in outcomes(state, |c, x| c * x.sqrt(), true) {
        assert_whole_optimum(&case);
        assert!(case.0.bound().is_none() || case.0.flows().next().is_none());
    }
}

#[test]
fn convex_costs_are_proved_and_no_dearer_than_any_whole_plan() {
    let state = |it: &Instance| it.builder().cost("c*x^2").build().unwrap();
    for (outcome, best) in outcomes(state, |c, x| c * x * x, false) {
        assert_eq!(outcome.status(), Status::Optimal);
        assert!(outcome.objective().unwrap() <= best * (1.0 + 1e-8));
    }
}
