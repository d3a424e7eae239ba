//! What formulas mean.

use approx::assert_relative_eq;
use ep_core::{Class, Error, Problem};

fn over_x_and_y(objective: &str, constraint: &str) -> Result<Problem, Error> {
    let variables = Problem::builder().variable("x", ..).variable("y", ..).parameter("k", 4.0);
    variables.minimize(objective).constraint(constraint).build()
}

fn at_2_and_3(formula: &str) -> Option<f64> {
    over_x_and_y(formula, "x <= 9").unwrap().check(&[2.0, 3.0]).unwrap().objective()
}

#[test]
fn operators_and_functions_have_their_usual_meaning() {
    for (formula, value) in [
        ("-2^2", -4.0),
        ("-x^2", -4.0),
        ("x^y^x", 512.0),
        ("x**-1", 0.5),
        ("(-x)^3", -8.0),
        ("12/x/y", 2.0),
        ("1 - x - y", -4.0),
        ("1 + x*y^2", 19.0),
        ("1.5e1 + .5 - k", 11.5),
        ("sqrt(k*x*x) + abs(x - y)", 5.0),
        ("log(exp(x)) + log10(1000)", 5.0),
        ("sin(pi/x) + cos(pi) + tan(atan(y))", 3.0),
        ("tanh(log(x))", 0.6),
        ("floor(-y/x) + 10*ceil(y/x)", 18.0),
        ("min(y, k, x) + 10*max(x, y)", 32.0),
        ("if(x < 2, 1, 0) + if(x <= 2, 10, 0) + if(y > 3, 100, 0) + if(y >= 3, 1000, 0)", 1010.0),
        ("if(x > 0, x, sqrt(-x))", 2.0),
    ] {
        assert_relative_eq!(at_2_and_3(formula).unwrap(), value, max_relative = 1e-14);
    }
}

#[test]
fn nothing_hides_an_undefined_value() {
    for formula in
        ["sqrt(-x)", "1/(x - 2)", "log(x - 2)", "min(1, sqrt(-x))", "0*sqrt(-x)", "(-x)^0.5"]
    {
        assert_eq!(at_2_and_3(formula), None, "{formula}");
    }
}

#[test]
fn linear_terms_are_recognised_however_they_are_written() {
    for constraint in [
        "2*x - y <= 6",
        "x*2 <= y + 6",
        "(x - 3)*sqrt(k) - y <= 0",
        "-(y - x) + x^1 <= 2*3",
        "(8*x - k*y)/k + 1 <= 7",
    ] {
        let problem = over_x_and_y("x*y", constraint).unwrap();
        assert_eq!(problem.class(), Class::LinearConstraints, "{constraint}");
        let row = &problem.linear_rows()[0];
        assert_eq!((row.terms(), row.upper()), (&[(0, 2.0), (1, -1.0)][..], 6.0), "{constraint}");
    }
    for constraint in ["x*y <= 1", "abs(x) <= 1", "x/y <= 1", "2^x <= 1"] {
        assert_eq!(over_x_and_y("x", constraint).unwrap().class(), Class::Continuous);
    }
}

#[test]
fn a_range_has_both_ends_whichever_way_it_runs() {
    for constraint in ["1 <= x + y <= 3", "3 >= x + y >= 1"] {
        let problem = over_x_and_y("x*y", constraint).unwrap();
        let row = &problem.linear_rows()[0];
        assert_eq!((row.lower(), row.upper()), (1.0, 3.0));
    }
}

#[test]
fn a_mistake_is_named() {
    for (objective, constraint, words) in [
        ("sqr(x)", "x <= 1", "sqrt"),
        ("x + zed", "x <= 1", "zed"),
        ("(x + 1", "x <= 1", "objective"),
        ("x", "x + y", "constraint 1"),
        ("x", "1 <= x >= y", "constraint 1"),
        ("min(x)", "x <= 1", "min"),
    ] {
        let message = over_x_and_y(objective, constraint).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}
