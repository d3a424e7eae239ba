use ep_formats::Reader;

use crate::support::*;

pub(crate) const MODEL: &str = r#"{
  "format": 1.0, "sense": "maximize", "parameters": {"k": 2},
  "variables": [{"name": "größe", "lower": 0, "upper": 1},
                {"name": "n", "type": "integer"}],
  "objective": "-(größe - 0.3)^k + max(sqrt(n), if(n < 2, 1, -1e0))",
  "constraints": ["1 <= 2*größe + n <= 7",
                  "n*größe = 2"]
}"#;

pub(crate) const TRANSPORT: &str = r#"{
  "sources": ["North", "South"], "supply": [10, 1500],
  "destinations": ["Köln", "York"], "demand": [5, 20],
  "parameters": {"c": [[1250.5, null], [2, 7]]}
}"#;

#[test]
fn json_is_read_in_any_encoding() {
    let wide = format!("\u{feff}{TRANSPORT}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let legacy: Vec<u8> = TRANSPORT.chars().map(|c| c as u8).collect();
    for bytes in [TRANSPORT.into(), wide, legacy] {
        assert_eq!(stated(&problem("p", bytes)), STATED);
    }
}

#[test]
fn a_fault_is_placed_and_explained() {
    for (text, old, new, message) in [
        (MODEL, "\"upper\"", "\"uper\"", "unknown key `uper`; did you mean `upper`?"),
        (MODEL, "maximize", "MAXIMIZE", "unknown value `MAXIMIZE`; did you mean `maximize`?"),
        (
            MODEL,
            "\"lower\": 0",
            "\"lower\": 2",
            "p.json: line 3, variable `größe`: the lower bound 2",
        ),
        (MODEL, "\"lower\": 0", "\"lower\": -Infinity", "JSON has no NaN or Infinity"),
        (MODEL, "n*größe", "n*gröse", "line 7, constraint 2: unknown name `gröse`"),
        (MODEL, "\"]\n}", "\",]\n}", "no comma before a closing bracket"),
        (MODEL, "{", "// a note\n{", "line 1, column 1: JSON has no comments"),
        (MODEL, "\n}", "", "was it cut off?"),
        (MODEL, "1.0", "2", "reads format 1, not 2"),
        (TRANSPORT, "[2, 7]", "[2]", "line 4, parameter `c`, row 2: 1 value for 2 destinations"),
        (TRANSPORT, "South", "North", "line 2, sources: `North` is listed twice"),
        (TRANSPORT, "1500", "-1", "line 2, supply: that of `South` is -1, but cannot be negative"),
    ] {
        refused(&Reader::new(), "p.json", changed(text, old, new), message);
    }
}

fn with_objective(objective: &str) -> String {
    format!(r#"{{"variables": [{{"name": "x"}}], "objective": "{objective}"}}"#)
}

#[test]
fn a_long_sum_is_ordinary_and_deep_nesting_is_refused() {
    let terms: Vec<String> = (1..=100_000).map(|k| format!("{k}*x")).collect();
    let sum = problem("p.json", with_objective(&terms.join(" + ")));
    assert_eq!(values(&sum, &[1.0]).0, 5_000_050_000.0);
    let nested = |open: &str, depth| format!("{}x{}", open.repeat(depth), ")".repeat(depth));
    assert_eq!(values(&problem("p.json", with_objective(&nested("abs(", 9_000))), &[-2.0]).0, 2.0);
    for formula in
        [nested("(", 1_000_000), "-".repeat(1_000_000) + "x", "x^".repeat(1_000_000) + "x"]
    {
        refused(&Reader::new(), "p.json", with_objective(&formula), "nested more than 10,000 deep");
    }
    refused(&Reader::new(), "p.json", format!("{{\"fixed\": {}", "[".repeat(1_000_000)), "line 1");
}
