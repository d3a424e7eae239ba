//! Fails if a solver's answers get markedly worse.
//!
//! A run's shortfall is its distance from the best value known, as a share of the distance from the
//! generator's arbitrary feasible point. Each limit is at least twice the mean shortfall that its
//! solver had when the limit was set, so that a change of random draws alone does not reach it.

use ep::{Error, Options, Preset, solvers};
use ep_bench::generate::{self, CostShape, Generated};

const SEEDS: [u64; 3] = [1, 2, 3];

struct Trial {
    solver: &'static str,
    evaluations: u64,
    limit: f64,
    /// Each problem, with the best objective that long runs have found.
    problems: Vec<(Result<Generated, Error>, f64)>,
}

fn trials() -> Vec<Trial> {
    let freight = |shape, seed| generate::transport(15, 20, shape, seed);
    vec![
        Trial {
            solver: "matrix",
            evaluations: 300_000,
            limit: 0.01,
            problems: vec![
                (freight(CostShape::FixedCharge, 1), 16203.0),
                (freight(CostShape::Concave, 2), 1679.1234),
                (freight(CostShape::Stepped, 3), 1178.0),
                (generate::network(15, 20, CostShape::Wavy, 4), 3438.4923),
            ],
        },
        Trial {
            solver: "genocop",
            evaluations: 4_000,
            limit: 0.02,
            problems: (0..)
                .zip([131.7199, -5801.6614, 19.3585, 247.2649])
                .map(|(seed, best)| (generate::linear_constraints(12, seed), best))
                .collect(),
        },
        Trial {
            solver: "es",
            evaluations: 4_000,
            limit: 0.02,
            problems: (0..)
                .zip([2420.3727, -2972.6594, 49.8392, 175.4404])
                .map(|(seed, best)| (generate::continuous(10, seed), best))
                .collect(),
        },
        Trial {
            solver: "binary-ga",
            evaluations: 6_000,
            limit: 0.035,
            problems: (0..)
                .zip([363.2781, -1716.2995, 125.9538, 120.1409])
                .map(|(seed, best)| (generate::integer(12, seed), best))
                .collect(),
        },
    ]
}

impl Trial {
    /// Finding nothing feasible counts as much as finding only the generator's point.
    fn mean_shortfall(&self, evaluations: u64) -> f64 {
        let solver = solvers::named(self.solver, Preset::Tuned).unwrap();
        let mut shortfalls = Vec::new();
        for (generated, best) in &self.problems {
            let generated = generated.as_ref().unwrap();
            let problem = generated.problem().unwrap();
            let arbitrary = problem.check(generated.feasible_point()).unwrap().objective().unwrap();
            for seed in SEEDS {
                let options = Options::new().seed(seed).evaluations(evaluations).threads(1);
                let outcome = solver.solve(&problem, &options).unwrap();
                let found = outcome.objective().filter(|_| outcome.is_feasible());
                shortfalls.push((found.unwrap_or(arbitrary) - best).max(0.0) / (arbitrary - best));
            }
        }
        shortfalls.iter().sum::<f64>() / shortfalls.len() as f64
    }
}

#[test]
fn each_solver_comes_close_to_the_best_values_known() {
    for trial in trials() {
        let (solver, shortfall) = (trial.solver, trial.mean_shortfall(trial.evaluations));
        println!("{solver}: {shortfall:.5}, of {} allowed", trial.limit);
        assert!(shortfall <= trial.limit, "{solver} falls short by {shortfall}");
    }
}

#[test]
fn a_search_that_does_a_thousandth_of_the_work_would_be_caught() {
    for trial in trials() {
        let (solver, shortfall) = (trial.solver, trial.mean_shortfall(trial.evaluations / 1_000));
        println!("{solver}: {shortfall:.5}");
        assert!(shortfall > trial.limit, "tighten the limit of {solver}, which got {shortfall}");
    }
}

#[test]
#[ignore = "slow: it prints the values for `trials`, for when a generator has changed"]
fn print_the_best_values_of_long_runs() {
    for trial in trials() {
        for (generated, _) in &trial.problems {
            let problem = generated.as_ref().unwrap().problem().unwrap();
            let objective = |seed| {
                let options = Options::new().seed(seed).evaluations(trial.evaluations * 20);
                ep::solve(&problem, &options).ok().filter(ep::Outcome::is_feasible)?.objective()
            };
            let best = (11..14).filter_map(objective).fold(f64::INFINITY, f64::min);
            println!("{}: {best:.4}", problem.name().unwrap());
        }
    }
}
