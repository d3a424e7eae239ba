//! Problem files and results, as JSON.

use ep_core::{Class, Options, Problem, Sense, Solver};

use crate::sampler::Sampler;

const GENERAL: &str = r#"{ "name": "blend", "sense": "maximize", "parameters": {"k": 2},
  "variables": [{"name": "a", "lower": 0, "upper": 1}, {"name": "b", "lower": -1, "upper": 9}],
  "objective": "k*a + b",
  "constraints": ["a*b <= 1.5"] }"#;

const FREIGHT: &str = r#"{ "supply": [10, 15], "demand": [5, 20], "sources": ["Hull", "York"],
  "cost": "c*sqrt(x)", "parameters": {"c": [[4, null], [2, 7]]}, "fixed": 5, "capacity": 20 }"#;

#[test]
fn both_forms_are_read() {
    let general = Problem::from_json(GENERAL).unwrap();
    assert_eq!((general.sense(), general.class()), (Sense::Maximize, Class::Continuous));
    assert_eq!(general.check(&[0.5, 3.0]).unwrap().objective(), Some(4.0));

    let freight = Problem::from_json(FREIGHT).unwrap();
    let lanes: Vec<_> = (0..freight.dimension()).map(|lane| freight.variable_name(lane)).collect();
    assert_eq!(lanes, ["Hull -> D1", "York -> D1", "York -> D2"]);
    assert_eq!(freight.check(&[4.0, 0.0, 9.0]).unwrap().objective(), Some(8.0 + 21.0 + 10.0));
}

#[test]
fn a_result_gives_back_its_point_to_the_last_bit() {
    for text in [GENERAL, FREIGHT] {
        let problem = Problem::from_json(text).unwrap();
        let outcome = Sampler.solve(&problem, &Options::new().evaluations(99)).unwrap();
        let stored = serde_json::to_string(&outcome).unwrap();
        assert_eq!(problem.point_from_json(&stored).unwrap(), outcome.point());
    }
}

#[test]
fn an_error_gives_the_line_and_the_cause() {
    for (text, right, wrong, line, cause) in [
        (GENERAL, "constraints", "constrains", "line 4", "did you mean `constraints`"),
        (GENERAL, "a*b", "a*c", "line 4", "`c`"),
        (GENERAL, "\"upper\": 9", "\"upper\": -2", "line 2", "above the upper bound"),
        (GENERAL, "\"name\": \"blend\"", "\"format\": 99", "format", "reads format 1"),
        (FREIGHT, "[2, 7]", "[2]", "line 2", "`c`"),
        (FREIGHT, "10, 15", "-10, 15", "line 1", "negative"),
    ] {
        let message = Problem::from_json(&text.replace(right, wrong)).unwrap_err().to_string();
        assert!(message.contains(line) && message.contains(cause), "{message}");
    }
}
