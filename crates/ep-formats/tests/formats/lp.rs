use ep_core::Sense;
use ep_formats::Reader;

use crate::support::*;

const INF: f64 = f64::INFINITY;

pub(crate) const MODEL: &str = r"\* every kind of line *\
MAXIMIZE
 profit: 3x + 2e1 y[a-1,2] - z + 4
   + [ 4 x ^ 2 - 2 x * z ] / 2
Subject To
 wood: x + x - -y[a-1,2] <= 1.5e1 \ a comment
 -5 <= x - z <= 5
 end: 2 bin + 1 >= -3
 disc: [ x^2 + z^2 ] =< 9
Bounds
 x <= 4
 -inf <= z <= 1e30
 2 <= y[a-1,2]
 bin free
General
 bin
 y[a-1,2]
Binary
 x
Semi-continuous
End
";

#[test]
fn every_kind_of_line_means_what_it_says() {
    let problem = problem("model", MODEL);
    assert_eq!((problem.sense(), &*problem.variable_name(1)), (Sense::Maximize, "y[a-1,2]"));
    assert_eq!(problem.lower(), [0.0, 2.0, -INF, -INF]);
    assert_eq!(problem.upper(), [1.0, INF, INF, INF]);
    assert_eq!([0, 1, 2, 3].map(|v| problem.is_integer(v)), [true, true, false, true]);
    let rows = vec![[-INF, 7.0, 15.0], [-5.0, -3.0, 5.0], [-4.0, 14.0, INF], [-INF, 29.0, 9.0]];
    assert_eq!(values(&problem, &[2.0, 3.0, 5.0, 7.0]), (63.0, rows));
}

#[test]
fn a_fault_is_placed_and_a_missing_feature_named() {
    for (old, new, message) in [
        ("End\n", "", "the file ends before `End`; was it cut off?"),
        (
            "Subject To",
            "Subjet To",
            "m.lp: line 5: unknown section `Subjet To`; did you mean `subject to`?",
        ),
        ("Bounds", "Bonuds", "line 10: unknown section `Bonuds`; did you mean `bounds`?"),
        ("bin free", "3 <= bin <= 2", "line 14: the bounds of `bin` are crossed"),
        ("<= 1.5e1", "<= 2 z", "line 6: the right side is one number"),
        ("<= 1.5e1", "<= nan", "line 6: expected a number on the right side, not `nan`"),
        ("3x", "NaN x", "line 3: `NaN` is not a number"),
        ("3x", "3,5 x", "line 3: a number has a comma"),
        ("x + x", "x * x", "line 6: a product or a square goes in brackets"),
        ("wood:", "wood: x = 1 ->", "line 6: ep does not support indicator constraints"),
        ("End", " z\nEnd", "line 20: ep does not support semi-continuous variables"),
        ("End", "SOS\n s1: S1:: x:1 z:2\nEnd", "ep does not support SOS constraints"),
        (MODEL, "max: 3x + 2y;", "ep does not support lp_solve's LP format"),
    ] {
        refused(&Reader::new(), "m.lp", changed(MODEL, old, new), message);
    }
    let stray = read(&Reader::new(), "m.lp", changed(MODEL, "bin free", "binn free"));
    warned(
        &stray,
        "line 14: `binn` is in no constraint and not in the objective; did you mean `bin`?",
    );
}
