use std::sync::Mutex;

use approx::assert_abs_diff_eq;

use super::*;
use crate::{Options, ProblemBuilder, Refusal, Solver};

/// One refinement, as a solver.
struct Once(Vec<f64>, Mutex<Option<Refined>>);

impl Solver for Once {
    fn name(&self) -> &str {
        "once"
    }

    fn accepts(&self, _: &Problem) -> Result<(), Refusal> {
        Ok(())
    }

    fn search(&self, run: &mut Run<'_>) -> Result<(), Halt> {
        let problem = run.problem();
        let bounds = (problem.lower(), problem.upper());
        let found =
            InteriorPoint::new(problem).unwrap().refine(run, &self.0, bounds, Newton::default());
        *self.1.lock().unwrap() = Some(found?);
        Ok(())
    }

    // The paper's presets get the problem as it was stated.
    fn preset(&self) -> crate::Preset {
        crate::Preset::Paper
    }
}

fn refine(problem: ProblemBuilder, start: &[f64]) -> Refined {
    let once = Once(start.to_vec(), Mutex::new(None));
    once.solve(&problem.build().unwrap(), &Options::new()).unwrap();
    once.1.into_inner().unwrap().unwrap()
}

fn variables(names: &str, lower: f64, upper: f64) -> ProblemBuilder {
    names.split(' ').fold(Problem::builder(), |builder, name| builder.variable(name, lower..=upper))
}

#[test]
fn hock_schittkowski_71_has_its_published_optimum_and_multipliers() {
    let problem = variables("a b c d", 1.0, 5.0)
        .minimize("a*d*(a + b + c) + c")
        .constraint("a*b*c*d >= 25")
        .constraint("a^2 + b^2 + c^2 + d^2 = 40");
    let found = refine(problem, &[1.0, 5.0, 5.0, 1.0]);
    assert!(found.is_feasible && found.has_converged);
    assert_abs_diff_eq!(found.cost, 17.014_017_3, epsilon = 1e-6);
    assert_abs_diff_eq!(found.multipliers[..], [-0.552_293_7, 0.161_468_6], epsilon = 1e-5);
}

#[test]
fn a_start_from_which_plain_newton_steps_jam_is_left() {
    // Wächter and Biegler's counterexample for line-search interior-point methods.
    let problem = variables("y z", 0.0, f64::INFINITY)
        .variable("x", ..)
        .minimize("x")
        .constraint("x^2 - y = -1")
        .constraint("x - z = 1");
    let found = refine(problem, &[1.0, 1.0, -3.0]);
    assert!(found.is_feasible);
    assert_abs_diff_eq!(found.cost, 1.0, epsilon = 1e-7);
}

#[test]
fn constraints_that_cannot_hold_end_at_the_least_violation() {
    let problem = variables("x y", -3.0, 3.0).maximize("x - y").constraint("x^2 + y^2 <= 1");
    let found = refine(problem.constraint("x + y >= 2"), &[0.3, -2.0]);
    assert!(!found.is_feasible && found.has_converged);
    assert_abs_diff_eq!(found.x[0], found.x[1], epsilon = 1e-3);
}

#[test]
fn a_held_switch_closes_its_flow_exactly() {
    let problem = variables("x y", 0.0, 9.0)
        .variable("switch", 0.0..=0.0)
        .maximize("sqrt(x) + log(1 + y) - y/4")
        .constraint("x <= 100*switch");
    let found = refine(problem, &[5.0, 5.0, 1.0]);
    assert_eq!(found.x[0], 0.0);
    assert_abs_diff_eq!(found.x[1], 3.0, epsilon = 1e-6);
}

#[test]
fn a_variable_that_nothing_holds_back_does_not_drift_away() {
    let problem = variables("x y idle", 0.0, f64::INFINITY)
        .minimize("x + y")
        .constraint("x*y >= 4")
        .constraint("x^2 <= idle");
    let found = refine(problem, &[1.0; 3]);
    assert!(found.has_converged && found.x[2] < 1e3, "{found:?}");
    assert_abs_diff_eq!(found.cost, 4.0, epsilon = 1e-7);
}

#[test]
fn a_product_that_must_vanish_does_so_as_closely_as_the_checker_asks() {
    let problem = || {
        variables("x y z", 0.0, 100.0)
            .minimize("(x - 3)^2 + (y - 2)^2 + (z - 5)^2")
            .constraint("x*y = 0")
            .constraint("y*z = 0")
    };
    let found = refine(problem(), &[4.0, 1.0, 4.0]);
    assert!(problem().build().unwrap().check(&found.x).unwrap().is_feasible(), "{found:?}");
    assert_abs_diff_eq!(found.cost, 4.0, epsilon = 1e-6);
}

#[test]
fn steep_slopes_do_not_loosen_a_minimum_of_zero() {
    let problem = variables("x y", 0.0, 9.0).minimize("1e8*x + 1e8*y").constraint("x*y <= 4");
    assert!(refine(problem, &[1.0, 1.0]).cost < 1e-5);
}
