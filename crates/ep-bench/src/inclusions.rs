//! Checks that solvers' domains are nested: what a stronger one takes, each weaker one runs on.

use std::sync::OnceLock;

use ep_core::internal::text::number;
use ep_core::{
    Cancel, Class, Error, Halt, Options, Outcome, Problem, Refusal, Run, Solver, Status, Stop,
};
use serde::Serialize;

use crate::campaign::spread;

/// Two computations of one objective may differ by this much, relative to max(1, |objective|).
const AGREEMENT: f64 = 1e-9;

/// A solver under its name in the hierarchy.
pub type Program = (String, Box<dyn Solver>);

/// What was found on a set of problems.
#[derive(Clone, Debug, Serialize)]
pub struct Inclusions {
    /// Whether there is no breach.
    pub hold: bool,
    /// How many problems were tried.
    pub problems: usize,
    /// Each run's budget.
    pub evaluations: u64,
    /// The programs, weakest first.
    pub domains: Vec<Measured>,
    /// Every way in which the hierarchy failed.
    pub breaches: Vec<String>,
}

/// One program's domain, as measured.
#[derive(Clone, Debug, Serialize)]
pub struct Measured {
    /// The program.
    pub name: String,
    /// What it accepted, narrowest class first.
    pub classes: Vec<Tally>,
    /// A problem that it accepts and the next stronger program refuses.
    pub witness: Option<Witness>,
}

/// One program on the problems of one class.
#[derive(Clone, Debug, Serialize)]
pub struct Tally {
    /// The class.
    pub class: Class,
    /// The problems that it accepted.
    pub accepted: usize,
    /// Those on which it ended feasible.
    pub feasible: usize,
}

/// What makes an inclusion strict.
#[derive(Clone, Debug, Serialize)]
pub struct Witness {
    /// The problem's name.
    pub problem: String,
    /// Why the stronger program refuses it.
    pub refusal: String,
}

/// Each program's refusal of one problem or else whether it ended feasible, and the breaches.
type Trial = (Vec<Result<bool, Refusal>>, Vec<String>);

impl Inclusions {
    /// Runs `programs`, weakest first, on every problem that they accept.
    pub fn check(
        programs: &[Program],
        problems: &[(String, Problem)],
        evaluations: u64,
    ) -> Result<Self, Error> {
        let options = Options::new().seed(1).threads(1).evaluations(evaluations);
        let trials = spread(problems, 0, &Cancel::new(), |(name, problem)| {
            Ok(trial(programs, name, problem, &options))
        })?;
        let mut breaches: Vec<String> = trials.iter().flat_map(|trial| trial.1.clone()).collect();
        let mut domains = Vec::new();
        for (level, (name, _)) in programs.iter().enumerate() {
            let domain = measure(name, level, problems, &trials);
            if let (None, Some((stronger, _))) = (&domain.witness, programs.get(level + 1)) {
                breaches.push(format!("no problem shows that {name} takes more than {stronger}"));
            }
            if domain.classes.is_empty() {
                breaches.push(format!("{name} accepts none of the problems"));
            }
            domains.push(domain);
        }
        let (hold, problems) = (breaches.is_empty(), problems.len());
        Ok(Self { hold, problems, evaluations, domains, breaches })
    }
}

fn measure(name: &str, level: usize, problems: &[(String, Problem)], trials: &[Trial]) -> Measured {
    let (mut classes, mut witness) = (Vec::<Tally>::new(), None);
    for ((problem_name, problem), (answers, _)) in problems.iter().zip(trials) {
        let Ok(is_feasible) = answers[level] else { continue };
        let class = problem.class();
        let at = classes.binary_search_by_key(&class, |tally| tally.class).unwrap_or_else(|at| {
            classes.insert(at, Tally { class, accepted: 0, feasible: 0 });
            at
        });
        classes[at].accepted += 1;
        classes[at].feasible += usize::from(is_feasible);
        if let (None, Some(Err(refusal))) = (&witness, answers.get(level + 1)) {
            witness = Some(Witness { problem: problem_name.clone(), refusal: refusal.to_string() });
        }
    }
    Measured { name: name.to_owned(), classes, witness }
}

fn trial(programs: &[Program], name: &str, problem: &Problem, options: &Options) -> Trial {
    let (mut answers, mut breaches) = (Vec::new(), Vec::new());
    let (mut strongest, mut common_answer) = (None, None);
    for (program, solver) in programs.iter().rev() {
        let mut breach = |what: String| breaches.push(format!("{program} on `{name}`: {what}"));
        if let Err(refusal) = solver.accepts(problem) {
            if let Some(stronger) = strongest {
                breach(format!("it refuses what {stronger} accepts, as {refusal}"));
            }
            answers.push(Err(refusal));
            continue;
        }
        strongest.get_or_insert(program);
        let outcome = really_runs(&**solver, problem, options).map_err(&mut breach).ok();
        if let Some(answer) = &common_answer {
            values_alike(&**solver, problem, answer).unwrap_or_else(breach);
        }
        let feasible = outcome.filter(Outcome::is_feasible);
        answers.push(Ok(feasible.is_some()));
        common_answer = common_answer.or(feasible);
    }
    answers.reverse();
    (answers, breaches)
}

/// The solver searches, and its answer is worth what it says, to the checker and to a search.
fn really_runs(
    solver: &dyn Solver,
    problem: &Problem,
    options: &Options,
) -> Result<Outcome, String> {
    let outcome = solver.solve(problem, options).map_err(|error| format!("it fails: {error}"))?;
    let has_searched = outcome.evaluations() > 0 && !outcome.point().is_empty();
    let spent_budget = matches!(outcome.stop(), Some(Stop::Evaluations | Stop::Proved));
    if !(has_searched || spent_budget || outcome.status() == Status::Optimal) {
        return Err("it accepts the problem, but tries no point".to_owned());
    }
    if !outcome.point().is_empty() {
        let check = problem.check(outcome.point()).map_err(|error| error.to_string())?;
        agree("the checker", outcome.objective(), check.objective())?;
        if outcome.is_feasible() && !check.is_feasible() {
            return Err("it calls an infeasible point feasible".to_owned());
        }
    }
    if outcome.is_feasible() {
        agree(
            "a search's evaluation",
            outcome.objective(),
            Probe::value(problem, outcome.point()),
        )?;
    }
    Ok(outcome)
}

/// Handed a stronger solver's answer, the solver gives it the same objective.
fn values_alike(solver: &dyn Solver, problem: &Problem, answer: &Outcome) -> Result<(), String> {
    let options = Options::new().threads(1).evaluations(1).start(answer.point());
    let outcome = solver.solve(problem, &options).map_err(|error| format!("it fails: {error}"))?;
    agree(answer.solver(), outcome.start().and_then(|check| check.objective()), answer.objective())
}

fn agree(other: &str, own: Option<f64>, others: Option<f64>) -> Result<(), String> {
    match (own, others) {
        (Some(a), Some(b)) if (a - b).abs() <= AGREEMENT * b.abs().max(1.0) => Ok(()),
        (None, None) => Ok(()),
        _ => {
            let show = |value: Option<f64>| value.map_or("undefined".into(), |it| number(it, 12));
            Err(format!("its objective is {} where {other} has {}", show(own), show(others)))
        }
    }
}

/// Evaluates a point as searches do: compiled, and in the form of the problem that they are given.
struct Probe(OnceLock<f64>);

impl Probe {
    fn value(problem: &Problem, point: &[f64]) -> Option<f64> {
        let probe = Self(OnceLock::new());
        probe.solve(problem, &Options::new().threads(1).start(point)).ok()?;
        Some(probe.0.get()? * problem.sense().sign())
    }
}

impl Solver for Probe {
    fn name(&self) -> &str {
        "probe"
    }

    fn accepts(&self, _: &Problem) -> Result<(), Refusal> {
        Ok(())
    }

    fn search(&self, run: &mut Run<'_>) -> Result<(), Halt> {
        let point = run.start().unwrap_or_default().to_vec();
        let cost = run.evaluate(&point)?;
        self.0.get_or_init(|| cost);
        Ok(())
    }
}
