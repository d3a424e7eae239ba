//! Evaluations a second within one process, on Rosenbrock's function.

use std::collections::HashMap;

use anyhow::Result;
use ep_binary_ga::BinaryGa;
use ep_core::{Options, Problem, ProblemBuilder, Solver};
use ep_es::EvolutionStrategy;
use ep_genocop::Genocop;

use super::timed;
use crate::tools;

const VARIABLES: usize = 13;
const POPULATION: usize = 70;
const GENERATIONS: usize = 5_000;
const TRIES: usize = 7;

/// The box of pygmo's built-in function.
fn variables() -> ProblemBuilder {
    (0..VARIABLES).fold(Problem::builder(), |all, i| all.variable(format!("x{i}"), -5.0..=10.0))
}

fn closure() -> Result<Problem> {
    let term = |x: &[f64]| 100.0 * (x[1] - x[0] * x[0]).powi(2) + (x[0] - 1.0).powi(2);
    Ok(variables().minimize_fn(move |x| x.windows(2).map(term).sum::<f64>()).build()?)
}

fn formula() -> Result<Problem> {
    let term = |i| format!("100*(x{} - x{i}^2)^2 + (x{i} - 1)^2", i + 1);
    Ok(variables()
        .minimize((0..VARIABLES - 1).map(term).collect::<Vec<_>>().join(" + "))
        .build()?)
}

fn contenders() -> Result<[(&'static str, Box<dyn Solver>); 4]> {
    let covariance = EvolutionStrategy::default().with("refine", false)?;
    Ok([
        ("binary-ga (paper)", Box::new(BinaryGa::paper().with("population", POPULATION)?)),
        ("es (paper)", Box::new(EvolutionStrategy::paper().with("population", POPULATION)?)),
        ("genocop (paper)", Box::new(Genocop::paper().with("population", POPULATION)?)),
        ("es (covariance)", Box::new(covariance.with("population", POPULATION)?)),
    ])
}

/// Only real calls of the objective count, not the members that a generation leaves unchanged.
fn rate(solver: &dyn Solver, problem: &Problem) -> Result<f64> {
    let options = Options::new().seed(1).threads(1).generations(GENERATIONS as u64);
    let evaluations = solver.solve(problem, &options)?.evaluations();
    Ok(evaluations as f64 / timed(TRIES, || Ok(solver.solve(problem, &options)?))?[0])
}

pub(super) fn beside_pygmo() -> Result<String> {
    let sizes = [VARIABLES, POPULATION, GENERATIONS, TRIES].map(|size| size.to_string());
    let peers = tools::output(tools::python("peers.rates")?.args(sizes))?;
    let peers: HashMap<String, f64> = serde_json::from_str(&peers)?;
    let peers =
        ["sga", "de", "cmaes"].map(|name| (name, peers.get(name).copied().unwrap_or(f64::NAN)));
    let mut text = format!(
        "Million evaluations a second: {VARIABLES} variables, population {POPULATION}, best of {TRIES}\n"
    );
    for (name, rate) in peers {
        text += &format!("  pygmo {name:12} {:6.2}\n", rate / 1e6);
    }
    for (name, solver) in contenders()? {
        let rate = rate(&*solver, &closure()?)?;
        let ratios = peers.map(|(peer, theirs)| format!("{:5.2}x {peer}", rate / theirs));
        text += &format!("  {name:18} {:6.2}  {}\n", rate / 1e6, ratios.join("  "));
    }
    Ok(text)
}

pub(super) fn formula_beside_closure() -> Result<String> {
    let mut text = "Time for each evaluation of a whole run: a formula over a closure\n".to_owned();
    for (name, solver) in contenders()? {
        let ratio = rate(&*solver, &closure()?)? / rate(&*solver, &formula()?)?;
        text += &format!("  {name:18} {ratio:6.2}x\n");
    }
    Ok(text)
}
