//! The bounds and proofs of the pattern relaxation, against enumeration.

use approx::assert_relative_eq;
use ep_matrix::{Matrix, Options, Outcome, Problem, Solver, Status};

use crate::instance::{Cost, Instance};

/// Each has a best plan at whole multiples of `u`, the unit of amounts.
const CONCAVE: [Cost; 4] = [
    ("c*x/u", |c, x| c * x),
    ("c*sqrt(x/u)", |c, x| c * x.sqrt()),
    ("min(c*x/u, 6 + x/u)", |c, x| (c * x).min(6.0 + x)),
    ("(c - 5)*x/u", |c, x| (c - 5.0) * x),
];
const STEPPED: [Cost; 3] = [
    ("c*ceil(x/(2*u))", |c, x| c * (x / 2.0).ceil()),
    ("if(x < 3*u, c*x/u, 0.5*c*x/u)", |c, x| if x < 3.0 { c * x } else { 0.5 * c * x }),
    ("x/u + c*max(0, x/u - 2)", |c, x| x + c * (x - 2.0).max(0.0)),
];

fn instances() -> impl Iterator<Item = Instance> {
    let shapes = [(3, 4), (4, 3), (2, 6), (4, 4)];
    (0..16).map(move |seed| {
        Instance::new(shapes[seed / 4].0, shapes[seed / 4].1, 4, 100 + seed as u64)
    })
}

fn in_units(instance: &Instance, formula: &str, unit: f64) -> Problem {
    let builder = instance.clone().scaled(unit).builder().parameter("u", unit);
    builder.cost(formula).fixed(instance.charges.clone()).build().unwrap()
}

fn solve(problem: &Problem, evaluations: u64) -> Outcome {
    Matrix::default().solve(problem, &Options::new().evaluations(evaluations).threads(1)).unwrap()
}

#[test]
fn concave_and_stepped_costs_are_proved_at_the_enumerated_optimum() {
    for instance in instances() {
        for (formula, cost) in CONCAVE.into_iter().chain(STEPPED) {
            let best = instance.cheapest(cost, true);
            for unit in [1.0, 0.25, 500.0] {
                let outcome = solve(&in_units(&instance, formula, unit), 500_000);
                assert_eq!(outcome.status(), Status::Optimal, "{formula} in {unit}: {instance:?}");
                assert_relative_eq!(outcome.objective().unwrap(), best, epsilon = 1e-7);
            }
        }
    }
}

/// No step divides these amounts, and each budget affords another.
#[test]
fn a_rounded_lattice_never_excludes_the_optimum() {
    let (mut gaps_left, mut cases) = (0.0, 0.0);
    for instance in instances() {
        for (formula, cost) in CONCAVE {
            let best = instance.cheapest(cost, true);
            let problem = in_units(&instance, formula, std::f64::consts::PI);
            let solver = Matrix::default().with("branch", "false").unwrap();
            let bounds = [2, 3_000, 10_000, 40_000].map(|evaluations| {
                let options = Options::new().evaluations(evaluations).threads(1);
                solver.solve(&problem, &options).unwrap().bound().unwrap_or(f64::NEG_INFINITY)
            });
            assert!(bounds.iter().all(|&it| it <= best + 1e-9), "{formula}: {bounds:?} > {best}");
            if best - bounds[0] > 1e-3 {
                gaps_left += (best - bounds[3]) / (best - bounds[0]);
                cases += 1.0;
            }
        }
    }
    assert!(gaps_left / cases < 0.5, "{} of the chord's gap is left", gaps_left / cases);
}

/// Too large to enumerate, so two proofs that share nothing are set against each other.
#[test]
fn patterns_and_switches_prove_the_same_optimum() {
    for seed in 0..12 {
        let instance = Instance::new(6, 7, 15, seed);
        let [patterns, switches] = [1.0, std::f64::consts::PI]
            .map(|unit| solve(&in_units(&instance, "c*x/u", unit), 5_000_000));
        assert_eq!([patterns.status(), switches.status()], [Status::Optimal; 2], "seed {seed}");
        assert_relative_eq!(
            patterns.objective().unwrap(),
            switches.objective().unwrap(),
            max_relative = 1e-8
        );
    }
}
