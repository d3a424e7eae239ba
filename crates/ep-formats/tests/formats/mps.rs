use ep_core::Sense;
use ep_formats::Reader;

use crate::support::*;

const INF: f64 = f64::INFINITY;

pub(crate) const MODEL: &str = "\
* every kind of record
NAME          ALL KINDS
OBJSENSE
    MAX
ROWS
 N  COST
 L  LIM_1
 G  LOW
 E  UP
 E  DOWN
COLUMNS
    X_1       COST               1.5   LIM_1                1
    X_1       LOW                  2
    MARKER    'MARKER'                 'INTORG'
    N         COST                -2   UP                   1
    B         DOWN               1D1
    MARKER    'MARKER'                 'INTEND'
    Y         LOW                  1   DOWN                 1
RHS
              COST               -10   LIM_1                4
              LOW                  1   UP                   7
RANGES
    R         LIM_1              2.5   UP                   2
    R         DOWN                -3
BOUNDS
 UP BND       X_1                 -1
 LO BND       N                    2
 MI BND       Y
QUADOBJ
    X_1       X_1                  4
    X_1       Y                    3
QCMATRIX LOW
    Y         Y                    2
ENDATA
";

#[test]
fn both_layouts_mean_what_they_say() {
    let free = |line: &str| line.split_whitespace().collect::<Vec<_>>().join("\t") + "\n";
    for text in [MODEL.to_owned(), MODEL.replace('_', " "), MODEL.lines().map(free).collect()] {
        let reading = read(&Reader::new(), "model", &text);
        let problem = &reading.value;
        assert_eq!(problem.sense(), Sense::Maximize);
        assert_eq!(problem.lower(), [-INF, 2.0, 0.0, -INF]);
        assert_eq!(problem.upper(), [-1.0, INF, 1.0, INF]);
        assert_eq!([0, 1, 2, 3].map(|v| problem.is_integer(v)), [false, true, true, false]);
        let rows = vec![[1.5, 2.0, 4.0], [1.0, 59.0, INF], [7.0, 3.0, 9.0], [-3.0, 15.0, 0.0]];
        assert_eq!(values(problem, &[2.0, 3.0, 1.0, 5.0]), (45.0, rows));
        warned(&reading, "line 26: a negative upper bound");
        warned(&reading, "taken as 0 or 1, which affects 1 variable");
    }
}

#[test]
fn pulps_comment_sets_the_sense() {
    let text = format!("*SENSE:Maximize\n{}", changed(MODEL, "OBJSENSE\n    MAX\n", ""));
    assert_eq!(problem("m.mps", text).sense(), Sense::Maximize);
}

#[test]
fn a_fault_is_placed_and_a_missing_feature_named() {
    for (old, new, message) in [
        ("ENDATA\n", "", "the file ends before `ENDATA`; was it cut off?"),
        ("RANGES", "RANGE", "m.mps: line 22: unknown section `RANGE`; did you mean `RANGES`?"),
        (
            "X_1       LOW ",
            "X_1       LOWW",
            "line 13: there is no row `LOWW`; did you mean `LOW`?",
        ),
        ("X_1       LOW  ", "X_1       LIM_1", "line 13: `X_1` is in the row `LIM_1` twice"),
        (" E  DOWN", " E  UP", "line 10: the row `UP` is listed twice"),
        ("1.5", "NaN", "line 12: `NaN` is not a number"),
        (" MI BND       Y", " UP BND N 1", "line 28: the bounds of `N` are crossed"),
        (" MI", " SC", "line 28: ep does not support semi-continuous variables"),
        ("QUADOBJ", "SOS", "ep does not support SOS constraints"),
        ("QUADOBJ", "INDICATORS", "ep does not support indicator constraints"),
        ("R         DOWN", "S         DOWN", "several sets in a section: `R` and `S`"),
    ] {
        refused(&Reader::new(), "m.mps", changed(MODEL, old, new), message);
    }
}
