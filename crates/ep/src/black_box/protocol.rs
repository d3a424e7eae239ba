//! The lines that pass between `ep` and a user's program.

use ep_core::internal::json::Command;
use ep_core::internal::text::{abridged, counted, suggestion};
use ep_core::{Batch, Error};
use serde_json::{Map, Value, json};

/// What the lines hold.
pub(super) struct Protocol {
    variables: Vec<(String, Notation)>,
    pub(super) outputs: Vec<String>,
    pub(super) has_ids: bool,
    /// The first name that was given a notation and is no variable's.
    unknown: Option<String>,
}

/// How a variable's value is written.
#[derive(Clone)]
pub(super) enum Notation {
    Real,
    Integer,
    /// The value is an index into these.
    Names(Vec<String>),
}

impl Notation {
    fn write(&self, value: f64) -> Value {
        match self {
            Self::Integer if value == value as i64 as f64 => json!(value as i64),
            Self::Names(names) if (value as usize) < names.len() => json!(names[value as usize]),
            _ => json!(value),
        }
    }
}

/// What a program's line says.
#[derive(Debug, PartialEq)]
pub(super) enum Reply {
    /// The objective, and then the named outputs.
    Values(Vec<f64>),
    Undefined(String),
    /// The program's own word on why the point has failed.
    OwnError(String),
    /// No answer, though one was due. The text completes "the program …".
    Nonsense(String),
    /// A line without the question's id, which is passed over.
    Stray(String),
}

impl From<&Command> for Protocol {
    fn from(command: &Command) -> Self {
        let variable = |((name, is_integer), choices): (&(String, bool), &Vec<String>)| {
            let notation = match (choices.is_empty(), is_integer) {
                (false, _) => Notation::Names(choices.clone()),
                (true, true) => Notation::Integer,
                (true, false) => Notation::Real,
            };
            (name.clone(), notation)
        };
        let variables = command.variables.iter().zip(&command.choices).map(variable).collect();
        Self { variables, outputs: command.outputs.clone(), has_ids: command.id, unknown: None }
    }
}

impl Protocol {
    pub(super) fn new(variables: impl Iterator<Item = String>) -> Self {
        let variables = variables.map(|name| (name, Notation::Real)).collect();
        Self { variables, outputs: Vec::new(), has_ids: false, unknown: None }
    }

    pub(super) fn write_as(&mut self, name: &str, notation: Notation) {
        match self.variables.iter_mut().find(|variable| variable.0 == name) {
            Some(variable) => variable.1 = notation,
            None => self.unknown = self.unknown.take().or(Some(name.to_owned())),
        }
    }

    /// Checks that the problem has as many variables and outputs as have names here.
    pub(super) fn expect_shape(&self, batch: &Batch<'_>) -> Result<(), Error> {
        if let Some(name) = &self.unknown {
            let hint = suggestion(name, self.variables.iter().map(|variable| &*variable.0));
            return Err(Error::input("workers", format!("they have no variable `{name}`{hint}")));
        }
        let dimension = batch.points().next().map_or(self.variables.len(), <[f64]>::len);
        for (noun, named, stated) in [
            ("variable", self.variables.len(), dimension),
            ("output", self.outputs.len(), batch.values_per_point() - 1),
        ] {
            if named != stated {
                let cause = format!("they name {}; the problem has {stated}", counted(named, noun));
                return Err(Error::input("workers", cause));
            }
        }
        Ok(())
    }

    /// The line that asks for a point's values.
    pub(super) fn question(&self, point: &[f64], id: u64) -> String {
        let entry = |((name, notation), &value): (&(String, Notation), &f64)| {
            (name.clone(), notation.write(value))
        };
        let values: Map<String, Value> = self.variables.iter().zip(point).map(entry).collect();
        match self.has_ids {
            true => format!("{}\n", json!({ "x": values, "id": id })),
            false => format!("{}\n", json!({ "x": values })),
        }
    }

    /// Whether a line would be taken for an answer, where there are no ids.
    pub(super) fn is_answer(&self, line: &str) -> bool {
        !matches!(self.reply(line, 0), Reply::Nonsense(_) | Reply::Stray(_))
    }

    /// Reads the line that a program printed after the question with this id.
    pub(super) fn reply(&self, line: &str, id: u64) -> Reply {
        let line = line.trim_start_matches('\u{feff}').trim();
        let printed = |why: &str| format!("printed `{}`, {why}", abridged(line, 120));
        let stray = || Reply::Stray(printed("which lacks the question's `id` and was passed over"));
        let fields = match parse(line) {
            Some(Value::Object(fields)) => fields,
            _ if self.has_ids => return stray(),
            Some(value @ (Value::Null | Value::Number(_))) => {
                Map::from_iter([("objective".to_owned(), value)])
            }
            _ => return Reply::Nonsense(printed("which is neither a number nor a JSON object")),
        };
        match fields.get("id") {
            _ if !self.has_ids => {}
            Some(echo)
                if echo.as_f64() == Some(id as f64) || echo.as_str() == Some(&id.to_string()) => {}
            // To wait for a better line might be to wait for ever.
            None if fields.contains_key("objective") || fields.contains_key("error") => {
                return Reply::Nonsense(printed("which has no `id`"));
            }
            _ => return stray(),
        }
        match fields.get("error") {
            None | Some(Value::Null) => {}
            Some(Value::String(cause)) => return Reply::OwnError(abridged(cause, 200)),
            Some(cause) => return Reply::OwnError(abridged(&cause.to_string(), 200)),
        }
        let mut values = Vec::new();
        for name in ["objective"].into_iter().chain(self.outputs.iter().map(String::as_str)) {
            let flaw = match fields.get(name).map(|value| (value, value.as_f64())) {
                Some((_, Some(number))) => {
                    values.push(number);
                    continue;
                }
                Some((Value::Null, _)) => {
                    return Reply::Undefined(format!("`{name}` is undefined"));
                }
                Some(_) => format!("in which `{name}` is not a number"),
                None => {
                    let hint = suggestion(name, fields.keys().map(String::as_str));
                    let like = hint.split('`').nth(1).map(|key| format!(", only `{key}`"));
                    format!("which has no `{name}`{}", like.unwrap_or_default())
                }
            };
            return Reply::Nonsense(printed(&flaw));
        }
        Reply::Values(values)
    }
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

    fn protocol(outputs: &[&str], has_ids: bool) -> Protocol {
        let outputs = outputs.iter().map(|&name| name.to_owned()).collect();
        Protocol { outputs, has_ids, ..Protocol::new(["a".to_owned()].into_iter()) }
    }

    #[test]
    fn numbers_are_read_as_programs_print_them() {
        for line in ["1.5", " 1.5E+00\r", "+1.5", r#"{"objective": 1.5, "error": null, "n": NaN}"#]
        {
            assert_eq!(protocol(&[], false).reply(line, 1), Reply::Values(vec![1.5]), "{line}");
        }
        let reply = protocol(&["stress"], false).reply(r#"{"stress": 7, "objective": -2}"#, 1);
        assert_eq!(reply, Reply::Values(vec![-2.0, 7.0]));
    }

    #[test]
    fn an_undefined_point_is_an_answer_and_nonsense_is_not() {
        let plain = protocol(&[], false);
        for line in ["null", "nan", "-inf", r#"{"objective": -Infinity}"#] {
            assert!(matches!(plain.reply(line, 1), Reply::Undefined(_)), "{line}");
        }
        assert_eq!(plain.reply(r#"{"error": "no mesh"}"#, 1), Reply::OwnError("no mesh".into()));
        for line in ["ready", "[1]", "1 2", "{}", r#"{"objective": "1"}"#, r#"{"objective": 1"#] {
            assert!(!plain.is_answer(line), "{line}");
        }
        let reply = protocol(&["stress"], false).reply("1", 1);
        assert!(matches!(reply, Reply::Nonsense(why) if why.contains("no `stress`")));
    }

    #[test]
    fn with_ids_only_the_line_that_repeats_one_is_the_answer() {
        let protocol = protocol(&[], true);
        assert_eq!(protocol.question(&[0.5], 7), "{\"x\":{\"a\":0.5},\"id\":7}\n");
        for id in ["7", "7.0", "\"7\""] {
            let line = format!(r#"{{"id": {id}, "objective": 2}}"#);
            assert_eq!(protocol.reply(&line, 7), Reply::Values(vec![2.0]));
        }
        for line in ["99", "meshing", r#"{"id": 6, "objective": 2}"#, r#"{"step": 3}"#] {
            assert!(matches!(protocol.reply(line, 7), Reply::Stray(_)), "{line}");
        }
        assert!(matches!(protocol.reply(r#"{"objective": 2}"#, 7), Reply::Nonsense(_)));
    }
}
