//! Variables that an equality defines are taken out of the search, and come back in the answer.

use ep_core::{Halt, Options, Problem, Refusal, Run, Solver};

/// Evaluates the one point whose values are all 2, and gives the names that it sees as its message.
struct Twos;

impl Solver for Twos {
    fn name(&self) -> &str {
        "twos"
    }

    fn accepts(&self, _: &Problem) -> Result<(), Refusal> {
        Ok(())
    }

    fn takes_substitutions(&self) -> bool {
        true
    }

    fn search(&self, run: &mut Run<'_>) -> Result<(), Halt> {
        let problem = run.problem();
        run.evaluate(&vec![2.0; problem.dimension()])?;
        let names: String = (0..problem.dimension()).map(|j| problem.variable_name(j)).collect();
        Err(run.give_up(names))
    }
}

#[test]
fn the_answer_keeps_each_definition() {
    let cases: [(&str, &[&str], &str, Option<f64>); 7] = [
        ("t", &["2*t >= x*y + u"], "xyu", Some(3.0)),
        ("t", &["t - u - x = 1", "u - x*y = 0"], "xy", Some(7.0)),
        // The objective does not press `t` against this side.
        ("t", &["t <= x*y*u"], "xyut", Some(2.0)),
        // A definition may not read itself, go round in a circle, or bend a linear row.
        ("t*u", &["t + t^2 = x*y + u^1.0*y - u"], "xyut", Some(4.0)),
        ("x*y", &["t = u^2 - 2", "u = t^2 - 2"], "xyut", Some(4.0)),
        ("x*y", &["u = x*y - 2", "u + t <= 9"], "xyut", Some(4.0)),
        // `u` is at most 5, which becomes a constraint.
        ("u*t", &["u = x*y*y"], "xyt", None),
    ];
    for (objective, constraints, left, value) in cases {
        let problem = Problem::builder().variable("x", 0.0..=9.0).variable("y", 0.0..=9.0);
        let problem = problem.variable("u", 0.0..=5.0).variable("t", ..).minimize(objective);
        let problem = constraints.iter().fold(problem, |it, &text| it.constraint(text));
        let outcome = Twos.solve(&problem.build().unwrap(), &Options::new()).unwrap();
        let found = outcome.objective().filter(|_| outcome.is_feasible());
        assert_eq!((outcome.message(), found), (Some(left), value), "{constraints:?}");
    }
}

#[test]
fn a_variable_with_a_huge_coefficient_is_searched_in_a_small_unit() {
    let problem = Problem::builder().variable("x", 0.0..=9.0).variable("tiny", 0.0..);
    let problem = problem.minimize("x^2").constraint("1024*tiny >= x").build().unwrap();
    let outcome = Twos.solve(&problem, &Options::new()).unwrap();
    assert_eq!((outcome.point(), outcome.is_feasible()), (&[2.0, 2.0 / 1024.0][..], true));
}
