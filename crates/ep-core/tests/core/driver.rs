//! Budgets, the best point, observers, cancellation, and what a solver may claim.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use ep_core::{Batch, Cancel, Error, Options, Problem, ProblemBuilder, Solver, Status, Stop};

use crate::sampler::{BATCH, Sampler, Scripted};

fn line() -> ProblemBuilder {
    Problem::builder().variable("x", -1.0..=1.0)
}

fn parabola() -> Problem {
    line().minimize("x^2").build().unwrap()
}

#[test]
fn every_call_is_counted_and_the_best_one_is_the_answer() {
    let calls = Arc::new(Mutex::new(Vec::new()));
    let record = calls.clone();
    let objective = move |x: &[f64]| {
        record.lock().unwrap().push(x[0]);
        (x[0] <= 0.5).then_some(x[0])
    };
    let problem = line().maximize_fn(objective).build().unwrap();
    let outcome = Sampler.solve(&problem, &Options::new().evaluations(100)).unwrap();
    let calls = calls.lock().unwrap();
    let (defined, failed): (Vec<f64>, Vec<f64>) = calls.iter().partition(|&&x| x <= 0.5);
    assert_eq!((outcome.evaluations(), calls.len()), (100, 100));
    assert_eq!(outcome.failed_evaluations(), failed.len() as u64);
    assert_eq!(outcome.objective(), defined.into_iter().reduce(f64::max));
    assert_eq!(outcome.stop(), Some(Stop::Evaluations));
}

#[test]
fn the_first_budget_reached_ends_the_run() {
    let solve = |options: Options| Sampler.solve(&parabola(), &options).unwrap();
    let outcome = solve(Options::new().generations(3).evaluations(1_000));
    assert_eq!(
        (outcome.stop(), outcome.evaluations()),
        (Some(Stop::Generations), 3 * BATCH as u64)
    );
    let outcome = solve(Options::new().target(1e-4));
    assert_eq!(outcome.stop(), Some(Stop::Target));
    assert!(outcome.objective().unwrap() <= 1e-4);
    assert_eq!(solve(Options::new().time(Duration::from_millis(5))).stop(), Some(Stop::Time));
}

#[test]
fn threads_do_not_change_the_answer_but_the_seed_does() {
    let slow = |x: &[f64]| {
        std::thread::sleep(Duration::from_micros(50));
        x[0].abs()
    };
    let problem = line().minimize_fn(slow).build().unwrap();
    let point = |seed, threads| {
        let options = Options::new().seed(seed).threads(threads).evaluations(200);
        Sampler.solve(&problem, &options).unwrap().point().to_vec()
    };
    assert_eq!(point(1, 1), point(1, 4));
    assert_ne!(point(1, 1), point(2, 1));
}

#[test]
fn an_observer_sees_only_improvements_and_can_cancel() {
    let (cancel, seen) = (Cancel::new(), Arc::new(Mutex::new(Vec::new())));
    let (handle, record) = (cancel.clone(), seen.clone());
    let options = Options::new().evaluations(u64::MAX).cancel(&cancel).observe(move |progress| {
        let mut seen = record.lock().unwrap();
        seen.extend(progress.outcome().objective().filter(|_| progress.improved()));
        if seen.len() == 3 {
            handle.cancel();
        }
    });
    let outcome = Sampler.solve(&parabola(), &options).unwrap();
    let seen = seen.lock().unwrap();
    assert!(seen.is_sorted_by(|a, b| a > b));
    assert_eq!(
        (outcome.stop(), outcome.objective()),
        (Some(Stop::Cancelled), seen.last().copied())
    );
}

#[test]
fn a_feasible_start_is_never_lost() {
    let options = Options::new().start([1e-30]).evaluations(500);
    let outcome = Sampler.solve(&parabola(), &options).unwrap();
    assert_eq!((outcome.point(), outcome.saving()), (&[1e-30][..], Some(0.0)));
    assert!(Sampler.solve(&parabola(), &Options::new().start([0.0, 0.0])).is_err());
}

#[test]
fn feasibility_outranks_cost_and_the_least_violation_stands_in_for_it() {
    let solve = |constraint: &str| {
        let problem = line().minimize("x").constraint(constraint).build().unwrap();
        Sampler.solve(&problem, &Options::new()).unwrap()
    };
    let outcome = solve("x^3 >= 0.125");
    assert!(outcome.is_feasible() && (0.4999..0.51).contains(&outcome.point()[0]));
    let outcome = solve("x^3 >= 2");
    assert!(outcome.status() == Status::NotFound && outcome.point()[0] > 0.99);
}

#[test]
fn an_objective_that_is_never_defined_is_no_answer() {
    let problem = line().minimize("sqrt(x - 2)").build().unwrap();
    let outcome = Sampler.solve(&problem, &Options::new().evaluations(50)).unwrap();
    assert_eq!((outcome.status(), outcome.objective()), (Status::NotFound, None));
    assert!(outcome.message().unwrap().contains("every point"));
}

#[test]
fn a_claim_that_the_best_point_refutes_is_dropped() {
    let solve = |script| Scripted(script).solve(&parabola(), &Options::new()).unwrap();
    let outcome = solve(|run| run.evaluate(&[0.0]).and_then(|_| run.prove_bound(0.5)));
    assert_eq!((outcome.status(), outcome.bound()), (Status::Feasible, None));
    let outcome = solve(|run| run.evaluate(&[0.0]).and_then(|_| Err(run.prove_infeasible("no"))));
    assert_eq!(outcome.status(), Status::Feasible);
    let outcome = solve(|run| run.evaluate(&[2.0]).and_then(|_| run.prove_bound(4.0)));
    assert_eq!(outcome.status(), Status::NotFound);
    let outcome = solve(|run| run.prove_bound(0.0).and_then(|()| run.evaluate(&[0.0]).map(drop)));
    assert_eq!((outcome.status(), outcome.stop()), (Status::Optimal, Some(Stop::Proved)));
}

#[test]
fn an_evaluators_outputs_are_constrained_by_name_and_its_error_ends_the_run() {
    let simulate = |batch: &mut Batch<'_>| {
        batch.points().enumerate().for_each(|(i, x)| batch.set(i, &[x[0], -4.0 * x[0]]));
        Ok(())
    };
    let problem = line().minimize_with(simulate, &["stress"]).constraint("stress <= 2");
    let outcome = Sampler.solve(&problem.build().unwrap(), &Options::new()).unwrap();
    assert!((-0.500001..-0.49).contains(&outcome.objective().unwrap()));

    let broken = |_: &mut Batch<'_>| Err(Error::Evaluator("no licence".to_owned()));
    let problem = line().minimize_with(broken, &[]).build().unwrap();
    assert_eq!(Sampler.solve(&problem, &Options::new()).unwrap_err().to_string(), "no licence");
}
