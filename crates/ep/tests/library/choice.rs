//! The list of solvers, and `auto`.

use ep::internal::LIST;
use ep::solvers;
use ep::{Error, Options, Preset, Problem, Status};
use ep_bench::generate::{self, CostShape};

fn one_of_each_class() -> Vec<(Problem, &'static str)> {
    let generated = [
        (generate::transport(3, 4, CostShape::Concave, 1), "matrix"),
        (generate::linear_constraints(5, 2), "genocop"),
        (generate::continuous(5, 2), "es"),
        (generate::integer(6, 2), "binary-ga"),
    ];
    generated.map(|(file, solver)| (file.unwrap().problem().unwrap(), solver)).into()
}

#[test]
fn solve_runs_the_strongest_solver_that_fits() {
    for (problem, solver) in one_of_each_class() {
        let outcome = ep::solve(&problem, &Options::new().evaluations(2_000)).unwrap();
        assert_eq!((outcome.solver(), outcome.is_feasible()), (solver, true));
    }
}

#[test]
fn each_solver_has_the_name_and_the_domain_that_the_list_gives_it() {
    for entry in LIST {
        let solver = entry.solver(Preset::Tuned);
        assert_eq!(solver.name(), entry.name);
        for (problem, _) in one_of_each_class() {
            let is_inside = entry.domain.includes(problem.class());
            assert_eq!(solver.accepts(&problem).is_ok(), is_inside, "{}", entry.name);
        }
    }
}

#[test]
fn an_unknown_name_is_a_typed_error_with_the_likely_one() {
    let Err(Error::Input { place, cause, .. }) = solvers::named("genocp", Preset::Tuned) else {
        panic!("expected an input error");
    };
    assert!(place.contains("genocp") && cause.contains("`genocop`"), "{place}: {cause}");
}

#[test]
fn a_small_curved_model_of_a_network_is_refined_to_its_optimum() {
    // What is made passes a depot and is sold at a falling price, so 4 of each is best.
    let problem = Problem::builder().variables("x", [0.0.., 0.0.., 0.0..]);
    let problem = problem.constraint("x[0] = x[1]").constraint("x[1] = x[2]");
    let problem = problem.minimize("0.5*x[0]^2 + x[1] - 13*x[2] + x[2]^2").build().unwrap();
    let outcome = ep::solve(&problem, &Options::new().evaluations(2_000)).unwrap();
    assert!((outcome.objective().unwrap() + 24.0).abs() < 1e-6, "{outcome}");
}

#[test]
fn a_small_model_of_a_network_with_rate_breaks_is_proved() {
    // Ten units go direct at 3 each, or to a depot, billed as 12 at 1.5, and on at 1 each.
    let problem = Problem::builder().variables("x", vec![0.0..; 5]);
    let problem = problem.constraint("x[0] + x[1] + x[2] <= 15").constraint("x[2] = x[3] + x[4]");
    let problem = problem.constraint("x[0] + x[3] = 6").constraint("x[1] + x[4] = 4");
    let problem =
        problem.minimize("3*x[0] + 3*x[1] + min(2.5*x[2], 1.5*max(x[2], 12)) + x[3] + x[4]");
    let outcome = ep::solve(&problem.build().unwrap(), &Options::new()).unwrap();
    assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, Some(10.0 + 18.0)));
}

#[test]
fn a_big_m_beside_a_lot_does_not_swallow_a_small_demand() {
    let problem = Problem::builder().variable("a", 0.0..).variable("b", 0.0..=0.14);
    let problem = problem.integers("on", [0.0..=1.0, 0.0..=1.0]).constraint("a >= 0.05*on[0]");
    let problem = problem.constraint("a <= 1e9*on[0]").constraint("b <= 1e9*on[1]");
    let problem = problem.constraint("1.3*a + 1.1*b >= 0.0727");
    let problem = problem.minimize("5*a + 8*b + 242*on[0] + 387*on[1]").build().unwrap();
    let outcome = ep::solve(&problem, &Options::new().evaluations(2_000)).unwrap();
    let miss = outcome.objective().unwrap() - (242.0 + 5.0 * 0.0727 / 1.3);
    assert!(outcome.is_feasible() && miss.abs() < 1e-9, "{outcome}");
}

#[test]
fn lots_under_a_big_m_with_no_limit_on_supply_are_a_network() {
    let mut problem = Problem::builder().variables("x", [0.0.., 0.0.., 0.0.., 0.0..]);
    problem = problem.integers("on", vec![0.0..=1.0; 4]);
    for lane in 0..4 {
        problem = problem.constraint(format!("x[{lane}] <= 1e9*on[{lane}]"));
        problem = problem.constraint(format!("x[{lane}] >= {}*on[{lane}]", [10, 2][lane % 2]));
    }
    // The first customer is best served by a lot that is too large, and the second is not.
    let problem = problem.constraint("x[0] + x[1] >= 8").constraint("x[2] + x[3] >= 3");
    let problem = problem.minimize("x[0] + 2*x[1] + x[2] + 2*x[3] + on[0] + on[1] + on[2] + on[3]");
    let outcome = ep::solve(&problem.build().unwrap(), &Options::new()).unwrap();
    assert_eq!((outcome.solver(), outcome.objective()), ("network", Some(11.0 + 7.0)));
}
