use ep_core::{Halt, Options, Problem, Refusal, Run, Solver};
use ep_formats::{Reader, sol, start_from_nl};

use crate::support::*;

const INF: f64 = f64::INFINITY;

/// Maximise `if(v0 > 1, v3, 9) + 5*v2` with `v3 = 2*v1 + v0^2`, `1 <= v0*v3 + v2 <= 99` and
/// `v0 - v1 = 0`; `v1` and `v2` are integers.
pub(crate) const MODEL: &str = "\
g3 1 1 0\t# comment\n 3 2 1 1 1\n 1 1\n 0 0\n 2 2 2\n 0 0 0 1\n 0 1 1 0 0\n 4 1\n 0 0\n 1 0 0 0 0
S0 1 priority\n0 3
V3 1 0\n1 2\no5\nv0\nn2
C0\no2\nv0\nv3
C1\nn0
O0 1\no35\no29\nv0\nn1\nv3\nn9
x1\n1 2.2
r\n0 1 99\n4 0
b\n3\n2 0\n0 1 5
k2\n2\n3
J0 2\n0 0\n2 1
J1 2\n0 1\n1 -1
G0 1\n2 5
";

#[test]
fn every_segment_means_what_it_says() {
    let folder = Folder::new();
    let path = folder.file("m.nl", MODEL);
    folder.file("m.col", "a\nb[1]\nc\n");
    folder.file("m.row", "left over\n");
    let problem = Reader::new().problem(&path).unwrap().value;
    assert_eq!((&*problem.variable_name(1), &*problem.constraint_label(0)), ("b[1]", "c0"));
    assert_eq!((problem.lower(), problem.upper()), (&[-INF, 0.0, 1.0][..], &[INF, INF, 5.0][..]));
    assert_eq!([0, 1, 2].map(|v| problem.is_integer(v)), [false, true, true]);
    let rows = vec![[1.0, 24.0, 99.0], [0.0, -1.0, 0.0]];
    assert_eq!(values(&problem, &[2.0, 3.0, 4.0]), (30.0, rows));
    assert_eq!(values(&problem, &[1.0, 3.0, 4.0]).0, 29.0);
    assert_eq!(start_from_nl(&path, &problem), Ok(Some(vec![0.0, 2.0, 1.0])));
}

#[test]
fn depth_costs_no_stack() {
    let text = changed(MODEL, "C0\n", &format!("C0\n{}", "o16\n".repeat(200_001)));
    assert_eq!(values(&problem("m.nl", text), &[2.0, 3.0, 4.0]).1[0][1], -16.0);
}

#[test]
fn a_fault_is_placed_and_a_missing_feature_named() {
    for (old, new, message) in [
        ("g3", "b3", "ep does not support binary .nl files"),
        (" 3 2 1 1 1", " 3 2 2 1 1", "m.nl: line 2: ep does not support several objectives"),
        (" 3 2 1 1 1", " 4000000000 2 1 1 1", "the header promises more than there is"),
        ("\n 1 1\n", "\n 1 1 1\n", "ep does not support complementarity constraints"),
        ("priority", "sosno", "line 11: ep does not support SOS constraints"),
        ("S0 1 priority", "F0 0 -1 gamma", "ep does not support the external function `gamma`"),
        ("o2\n", "o48\n", "line 19: ep does not support the operator `atan2`"),
        ("0 1 5", "0 6 5", "the bounds of `v2` are crossed"),
        ("n9", "nNaN", "`NaN` is not a number"),
    ] {
        refused(&Reader::new(), "m.nl", changed(MODEL, old, new), message);
    }
    for (end, _) in MODEL.trim_end().match_indices('\n') {
        refused(&Reader::new(), "m.nl", &MODEL[..end], "was it cut off?");
    }
}

/// Tries one point, and may prove a bound.
struct Guess([f64; 3], f64);

impl Solver for Guess {
    fn name(&self) -> &str {
        "guess"
    }

    fn accepts(&self, _: &Problem) -> Result<(), Refusal> {
        Ok(())
    }

    fn search(&self, run: &mut Run<'_>) -> Result<(), Halt> {
        run.evaluate(&self.0)?;
        run.prove_bound(self.1)
    }
}

#[test]
fn the_answer_claims_only_what_is_known() {
    let problem = problem("m.nl", MODEL);
    for (guess, ending) in [
        (Guess([2.0, 2.0, 1.0], -13.0), "3\n3\n2.0\n2.0\n1.0\nobjno 0 0\n"),
        (Guess([2.0, 2.0, 1.0], -99.0), "3\n3\n2.0\n2.0\n1.0\nobjno 0 400\n"),
        (Guess([2.0, 3.0, 1.0], -99.0), "3\n0\nobjno 0 500\n"),
    ] {
        let text = sol(&guess.solve(&problem, &Options::new()).unwrap());
        assert_eq!(
            text.split_once("\n\n").unwrap().1,
            format!("Options\n3\n1\n1\n0\n2\n0\n{ending}")
        );
    }
}
