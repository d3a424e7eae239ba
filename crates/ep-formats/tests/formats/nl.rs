use ep_core::{Halt, Options, Problem, Refusal, Run, Solver};
use ep_formats::internal::sol_for_nl;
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
        ("g3", "b3", "m.nl: byte "),
        (" 3 2 1 1 1", " 3 2 2 1 1", "m.nl: line 2: ep does not support several objectives"),
        (" 3 2 1 1 1", " 4000000000 2 1 1 1", "the header promises more than there is"),
        ("\n 1 1\n", "\n 1 1 1\n", "ep does not support complementarity constraints"),
        ("S0 1 priority", "F0 0 -1 gamma", "ep does not support the external function `gamma`"),
        ("o2\n", "o48\n", "line 19: ep does not support the operator `atan2`"),
        ("n9", "nNaN", "`NaN` is not a number"),
    ] {
        refused(&Reader::new(), "m.nl", changed(MODEL, old, new), message);
    }
    for (end, _) in MODEL.trim_end().match_indices('\n') {
        refused(&Reader::new(), "m.nl", &MODEL[..end], "was it cut off?");
    }
}

/// The binary form of a model that is written with single spaces and no comments.
pub(crate) fn binary(text: &str, is_big_endian: bool) -> Vec<u8> {
    let arithmetic = if is_big_endian { " 0 0 2 1\n" } else { " 0 0 1 1\n" };
    let mut lines = text.split_inclusive('\n');
    let header: String = lines.by_ref().take(10).collect();
    let mut bytes = header.replacen('g', "b", 1).replace(" 0 0 0 1\n", arithmetic).into_bytes();
    // The types of the fields on a line that has no key.
    let mut listed = "";
    for line in lines {
        let key = line.as_bytes()[0];
        let has_key = !key.is_ascii_digit() || listed == "range";
        let (types, next) = match key {
            _ if !has_key => (listed, listed),
            b'0'..=b'4' => ("ff", listed),
            b'r' | b'b' => ("", "range"),
            b'n' => ("f", "i"),
            b'S' => ("iis", if line.starts_with("S4") { "if" } else { "ii" }),
            b'J' | b'G' | b'x' | b'V' => ("iii", "if"),
            _ => ("ii", "i"),
        };
        listed = next;
        bytes.extend(has_key.then_some(key));
        for (field, kind) in line[usize::from(has_key)..].split_whitespace().zip(types.chars()) {
            let mut number = match kind {
                'f' => field.parse::<f64>().unwrap().to_le_bytes().to_vec(),
                'i' => field.parse::<i32>().unwrap().to_le_bytes().to_vec(),
                _ => (field.len() as i32).to_le_bytes().to_vec(),
            };
            if is_big_endian {
                number.reverse();
            }
            bytes.extend(number);
            bytes.extend(field.bytes().filter(|_| kind == 's'));
        }
    }
    bytes
}

#[test]
fn the_binary_form_means_the_same_in_either_byte_order() {
    let (folder, point) = (Folder::new(), [2.0, 3.0, 4.0]);
    for bytes in [false, true].map(|is_big_endian| binary(MODEL, is_big_endian)) {
        let path = folder.file("stub", &bytes);
        let reading = Reader::new().problem(&path).unwrap();
        warned(&reading, "the suffix `priority` is not used");
        assert_eq!(values(&reading.value, &point), values(&problem("m.nl", MODEL), &point));
        assert_eq!(start_from_nl(&path, &reading.value), Ok(Some(vec![0.0, 2.0, 1.0])));
        for end in 100..bytes.len() {
            refused(&Reader::new(), "m.nl", &bytes[..end], "was it cut off?");
        }
    }
}

/// `v1 v0 v2` is an ordered set of type 2, and `v3 = 1 ==> v0 + v1 <= 5 else v2 >= 1`.
pub(crate) const KINDS: &str = "\
g3 0 1 0\n 4 0 1 0 0 1\n 0 0\n 0 0\n 0 0 0\n 0 0 0 1\n 1 0 0 0 0\n 0 1\n 0 0\n 0 0 0 0 0
S0 3 sosno\n0 -7\n1 -7\n2 -7
S4 2 ref\n0 1.5\n2 2
L0\no72\no24\nv3\nn1\no23\no0\nv0\nv1\nn5\no28\nv2\nn1
O0 0\nn0
b\n0 0 9\n0 0 9\n0 0 9\n0 0 1
k3\n0\n0\n0
G0 1\n0 1
";

#[test]
fn ordered_sets_and_indicators_hold() {
    for problem in [problem("m.nl", KINDS), problem("m.nl", binary(KINDS, false))] {
        for (point, is_feasible) in [
            ([2.0, 3.0, 0.0, 1.0], true),
            ([9.0, 0.0, 1.0, 0.0], true),
            ([0.0, 1.0, 1.0, 0.0], false),
            ([3.0, 3.0, 0.0, 1.0], false),
            ([9.0, 0.0, 0.5, 0.0], false),
        ] {
            assert_eq!(problem.check(&point).unwrap().is_feasible(), is_feasible, "{point:?}");
        }
    }
    refused(&Reader::new(), "m.nl", changed(KINDS, "o24", "o23"), "logical constraints other than");
}

#[test]
fn scips_way_of_writing_is_read() {
    let text = "g3 1 1 0\n 2 1 1 0 0\n 1 0\n 0 0\n 2 2 0\n 0 0 0 1\n 0 0 0 0 0\n 2 1\n 3 1\n 0 0 0 0 0\n\
                b\n3\n3\nr\n2 0\nC0\no54\n3\no76\nv0\nn1.5\no77\nv1\no78\nn2\nv1\nO0 0\nn0\nG0 1\n1 1\n";
    assert_eq!(values(&problem("m.nl", text), &[4.0, 3.0]), (3.0, vec![[0.0, 25.0, INF]]));
}

/// Tries one point, and may prove a bound.
struct Guess(&'static [f64], f64);

impl Solver for Guess {
    fn name(&self) -> &str {
        "guess"
    }

    fn accepts(&self, _: &Problem) -> Result<(), Refusal> {
        Ok(())
    }

    fn search(&self, run: &mut Run<'_>) -> Result<(), Halt> {
        run.evaluate(self.0)?;
        // A budget of one evaluation ends the run here.
        run.evaluate(self.0)?;
        run.prove_bound(self.1)
    }
}

#[test]
fn the_answer_claims_only_what_is_known() {
    let problem = problem("m.nl", MODEL);
    for (guess, ending) in [
        (Guess(&[2.0, 2.0, 1.0], -13.0), "3\n3\n2.0\n2.0\n1.0\nobjno 0 0\n"),
        (Guess(&[2.0, 2.0, 1.0], -99.0), "3\n3\n2.0\n2.0\n1.0\nobjno 0 400\n"),
        (Guess(&[2.0, 3.0, 1.0], -99.0), "3\n0\nobjno 0 500\n"),
    ] {
        let text = sol(&guess.solve(&problem, &Options::new()).unwrap());
        assert_eq!(
            text.split_once("\n\n").unwrap().1,
            format!("Options\n3\n1\n1\n0\n2\n0\n{ending}")
        );
    }
}

#[test]
fn the_answer_suits_its_caller() {
    let (folder, options) = (Folder::new(), Options::new().evaluations(1));
    let answer = |content: &[u8], guess: Guess| {
        let path = folder.file("m.nl", content);
        let problem = Reader::new().problem(&path).unwrap().value;
        sol_for_nl(&path, &guess.solve(&problem, &options).unwrap()).unwrap()
    };
    let found = answer(changed(MODEL, "g3 1", "g3 0").as_bytes(), Guess(&[2.0, 2.0, 1.0], -99.0));
    assert!(found.contains("time limit, feasible solution\n\nOptions\n3\n0\n1\n0\n2\n0\n3\n3\n"));
    for (content, code) in [(MODEL.as_bytes().to_vec(), "500\n"), (binary(MODEL, false), "470\n")] {
        assert!(answer(&content, Guess(&[2.0, 3.0, 1.0], -99.0)).ends_with(code));
    }
}
