//! Domains and settings.

use ep_genocop::{Genocop, Gradient, Options, Problem, Solver};

use crate::problems::{thirteen, xyz};

#[test]
fn curved_constraints_and_whole_numbers_are_refused() {
    let curved = xyz(0.0, 1.0, "x", &["x*y <= 0.5"]);
    let whole = Problem::builder().integer("n", 0.0..=9.0).minimize("n").build().unwrap();
    for solver in [&Genocop::default() as &dyn Solver, &Genocop::paper(), &Gradient::default()] {
        assert!(solver.accepts(&curved).unwrap_err().to_string().contains("x*y <= 0.5"));
        assert!(solver.accepts(&whole).is_err());
    }
}

#[test]
fn absurd_values_are_refused() {
    for (key, value) in [
        ("population", "1"),
        ("population", "1e12"),
        ("a", "2"),
        ("sigma", "0"),
        ("b", "-1"),
        ("c", "1"),
    ] {
        assert!(Genocop::paper().with(key, value).is_err(), "{key}={value}");
    }
    assert!(Genocop::default().with("population", 0).is_err());
    assert!(Gradient::default().with("tolerance", -1).is_err());
}

#[test]
fn the_population_sets_the_evaluations_of_a_generation() {
    let solver = Genocop::paper().with("population", 11).unwrap();
    let evaluations = |generations| {
        solver.solve(&thirteen(), &Options::new().generations(generations)).unwrap().evaluations()
    };
    assert_eq!(evaluations(8) - evaluations(5), 33);
}
