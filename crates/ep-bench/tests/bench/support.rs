//! Small solvers and problems whose behaviour is known.

use ep_bench::{Campaign, Results};
use ep_core::{Class, Halt, Problem, Refusal, Run, Solver};
use rand::RngExt;

/// Uniform random points, on problems of one class.
pub(crate) struct Random(pub(crate) Class);

impl Solver for Random {
    fn name(&self) -> &str {
        "random"
    }

    fn accepts(&self, problem: &Problem) -> Result<(), Refusal> {
        self.0.admits(problem)
    }

    fn search(&self, run: &mut Run<'_>) -> Result<(), Halt> {
        let (problem, mut rng) = (run.problem(), run.rng(0));
        loop {
            run.next_generation()?;
            let ranges = problem.lower().iter().zip(problem.upper());
            let point: Vec<f64> = ranges.map(|(&a, &b)| rng.random_range(a..=b)).collect();
            run.evaluate(&point)?;
        }
    }
}

/// Tries these points in turn, and no other.
pub(crate) struct Fixed(pub(crate) Vec<Vec<f64>>);

impl Solver for Fixed {
    fn name(&self) -> &str {
        "fixed"
    }

    fn accepts(&self, _: &Problem) -> Result<(), Refusal> {
        Ok(())
    }

    fn search(&self, run: &mut Run<'_>) -> Result<(), Halt> {
        self.0.iter().try_for_each(|point| run.evaluate(point).map(drop))
    }
}

/// A solver that visits these values of a single variable.
pub(crate) fn visiting(values: &[f64]) -> Box<dyn Solver> {
    Box::new(Fixed(values.iter().map(|&value| vec![value]).collect()))
}

/// `objective` of `x` in 0..=10, to be maximised under `constraint`.
pub(crate) fn line(objective: &str, constraint: &str) -> Problem {
    let builder = Problem::builder().variable("x", 0.0..=10.0);
    builder.maximize(objective).constraint(constraint).build().unwrap()
}

/// Nine runs: `narrow` does not fit `curved`.
pub(crate) fn campaign() -> Campaign {
    Campaign::new()
        .problem("straight", line("sin(x)", "2*x <= 16"))
        .problem("curved", line("x", "x^2 <= 50"))
        .solver("narrow", Box::new(Random(Class::LinearConstraints)))
        .solver("wide", Box::new(Random(Class::General)))
        .runs(3)
        .evaluations(5)
}

/// What must not depend on how a campaign was run.
pub(crate) fn essence(results: &Results) -> Vec<(String, String, u64, Option<f64>)> {
    let runs = results.records().cloned();
    runs.map(|run| (run.problem, run.solver, run.seed, run.objective)).collect()
}
