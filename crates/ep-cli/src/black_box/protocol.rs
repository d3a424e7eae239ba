//! The lines that pass between `ep` and a user's program.

use ep_core::internal::json::Command;
use ep_core::internal::text::{abridged, suggestion};
use serde_json::{Map, Value, json};

/// The objective and then the named outputs, or why the program has none at this point.
pub(super) type Answer = Result<Vec<f64>, String>;

/// The line that asks for a point's values.
pub(super) fn question(command: &Command, point: &[f64]) -> String {
    let entry = |((name, is_integer), &value): (&(String, bool), &f64)| {
        let is_whole = *is_integer && value == value as i64 as f64;
        (name.clone(), if is_whole { json!(value as i64) } else { json!(value) })
    };
    let values: Map<String, Value> = command.variables.iter().zip(point).map(entry).collect();
    format!("{}\n", json!({ "x": values }))
}

/// Reads a program's line. The outer error is for one that is no answer at all.
pub(super) fn answer(command: &Command, line: &str) -> Result<Answer, String> {
    let line = line.trim_start_matches('\u{feff}').trim();
    let nonsense = |why: &str| format!("printed `{}`, {why}", abridged(line, 120));
    let fields = match parse(line) {
        Some(Value::Object(fields)) => fields,
        Some(value @ (Value::Null | Value::Number(_))) => {
            Map::from_iter([("objective".to_owned(), value)])
        }
        _ => return Err(nonsense("which is neither a number nor a JSON object")),
    };
    match fields.get("error") {
        None | Some(Value::Null) => {}
        Some(Value::String(cause)) => return Ok(Err(abridged(cause, 200))),
        Some(cause) => return Ok(Err(abridged(&cause.to_string(), 200))),
    }
    let mut values = Vec::new();
    for name in ["objective"].into_iter().chain(command.outputs.iter().map(String::as_str)) {
        match fields.get(name).map(|value| (value, value.as_f64())) {
            Some((_, Some(number))) => values.push(number),
            Some((Value::Null, _)) => return Ok(Err(format!("`{name}` is undefined"))),
            Some(_) => return Err(nonsense(&format!("in which `{name}` is not a number"))),
            None => {
                let hint = suggestion(name, fields.keys().map(String::as_str));
                let like = hint.split('`').nth(1).map(|key| format!(", only `{key}`"));
                return Err(nonsense(&format!(
                    "which has no `{name}`{}",
                    like.unwrap_or_default()
                )));
            }
        }
    }
    Ok(Ok(values))
}

/// JSON, and also numbers as C, Fortran and Python print them. What is not finite becomes null.
fn parse(line: &str) -> Option<Value> {
    if let Ok(number) = line.parse::<f64>() {
        return Some(json!(number));
    }
    serde_json::from_str(line).ok().or_else(|| {
        let is_not_finite = |word: &str| word.parse::<f64>().is_ok_and(|value| !value.is_finite());
        let mend = |piece: &str| {
            let word = piece.trim_end_matches([':', ',', '}']);
            let word = if is_not_finite(word.trim()) { word } else { return piece.to_owned() };
            format!("null{}", &piece[word.len()..])
        };
        serde_json::from_str(&line.split_inclusive([':', ',', '}']).map(mend).collect::<String>())
            .ok()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn command(outputs: &str) -> Command {
        serde_json::from_str(&format!(r#"{{"command": ["a"], "outputs": [{outputs}]}}"#)).unwrap()
    }

    #[test]
    fn numbers_are_read_as_programs_print_them() {
        for line in ["1.5", " 1.5E+00\r", "+1.5", r#"{"objective": 1.5, "error": null, "n": NaN}"#]
        {
            assert_eq!(answer(&command(""), line), Ok(Ok(vec![1.5])), "{line}");
        }
        let line = r#"{"stress": 7, "objective": -2}"#;
        assert_eq!(answer(&command(r#""stress""#), line), Ok(Ok(vec![-2.0, 7.0])));
    }

    #[test]
    fn an_undefined_point_is_an_answer_and_nonsense_is_not() {
        let undefined =
            ["null", "nan", "-inf", r#"{"objective": -Infinity}"#, r#"{"error": "no mesh"}"#];
        for line in undefined {
            assert!(matches!(answer(&command(""), line), Ok(Err(_))), "{line}");
        }
        for line in ["ready", "[1]", "1 2", "{}", r#"{"objective": "1"}"#, r#"{"objective": 1"#] {
            assert!(answer(&command(""), line).is_err(), "{line}");
        }
        assert!(answer(&command(r#""stress""#), "1").unwrap_err().contains("no `stress`"));
    }
}
