//! The journal: a line of JSON that states the problem, then a line for each evaluation.
//!
//! A search with the same seed and count budget asks for the same points again, so looking each one
//! up replays it, in whatever order the workers finished.

use std::collections::HashMap;
use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use ep_bench::internal::json_lines::{self, line};
use ep_core::Error;
use ep_core::internal::json::{self, Command};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::protocol::Answer;
use crate::terminal;

/// The version of the journal format that this release writes, and the latest that it reads.
const FORMAT: u32 = 1;
/// A write survives a kill at once. This is how much a power cut may lose.
const BETWEEN_SYNCS: Duration = Duration::from_secs(1);

#[derive(Serialize, Deserialize)]
struct Header {
    format: u32,
    /// The problem file's content.
    journal: Value,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    x: Vec<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    values: Option<Vec<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
}

pub(super) struct Journal {
    path: PathBuf,
    /// `None` once it could not be written.
    file: Option<File>,
    known: HashMap<Vec<u64>, Answer>,
    synced: Instant,
}

impl Journal {
    /// Opens or creates the journal of the problem file `text`. Any other file is left as it is.
    pub(super) fn open(path: &Path, text: &str, command: &Command) -> Result<Self, Error> {
        let refuse = |cause: &dyn ToString| {
            Error::input(format!("journal {}", path.display()), cause.to_string())
        };
        let in_use = "another run is writing it; each problem needs its own";
        let (mut file, bytes) = json_lines::open(path, "it must be an ordinary file", in_use)
            .map_err(|cause| refuse(&cause))?;
        let header = Header { format: FORMAT, journal: json::parse(text)? };
        let mut opening = line(&header);
        let mut known = HashMap::new();
        if !opening.starts_with(&bytes) {
            let mut lines = json_lines::lines(&bytes);
            header.expect(lines.next().unwrap_or_default()).map_err(|cause| refuse(&cause))?;
            let mut lines =
                lines.zip(2..).filter(|(line, _)| !line.trim_ascii().is_empty()).peekable();
            while let Some((line, number)) = lines.next() {
                match entry(line, command) {
                    Some((point, answer)) => drop(known.entry(key(&point)).or_insert(answer)),
                    None if lines.peek().is_none() => {}
                    None => terminal::warn(format!(
                        "{}, line {number}: this line is damaged, and was passed over",
                        path.display()
                    )),
                }
            }
        }
        let whole = json_lines::whole_length(&bytes);
        let kept = if !known.values().any(Result::is_ok) {
            // A program that never worked has been mended since, or this run is in vain anyway.
            known.clear();
            0
        } else if entry(&bytes[whole..], command).is_some() {
            opening = b"\n".to_vec();
            bytes.len()
        } else {
            opening.clear();
            whole
        };
        file.set_len(kept as u64)
            .and_then(|()| file.write_all(&opening))
            .map_err(|error| refuse(&error))?;
        Ok(Self { path: path.to_owned(), file: Some(file), known, synced: Instant::now() })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.known.is_empty()
    }

    pub(super) fn recall(&self, point: &[f64]) -> Option<Answer> {
        self.known.get(&key(point)).cloned()
    }

    /// Appends an answer, and returns the one that a replay will give: the point's first.
    pub(super) fn record(&mut self, point: &[f64], answer: Answer) -> Answer {
        let (values, error) = (answer.clone().ok(), answer.clone().err());
        let is_due = self.synced.elapsed() > BETWEEN_SYNCS;
        let append = |file: &mut File| {
            file.write_all(&line(&Entry { x: point.to_vec(), values, error }))?;
            if is_due { file.sync_data() } else { Ok(()) }
        };
        if let Some(Err(error)) = self.file.as_mut().map(append) {
            let path = self.path.display();
            terminal::warn(format!("cannot write {path}: {error}; the search goes on without it"));
            self.file = None;
        }
        if is_due {
            self.synced = Instant::now();
        }
        self.known.entry(key(point)).or_insert(answer).clone()
    }
}

impl Header {
    /// Checks that a file's first line states the same problem, under whatever name.
    fn expect(&self, line: &[u8]) -> Result<(), String> {
        let Ok(Header { format, journal }) = serde_json::from_slice(line) else {
            return Err("it is not a journal, and was left as it is".to_owned());
        };
        if !(1..=FORMAT).contains(&format) {
            return Err(format!(
                "this release of ep reads journals of format {FORMAT}, not {format}"
            ));
        }
        let keys = ["variables", "objective", "sense", "constraints", "parameters"];
        match keys.into_iter().find(|key| !is_same(&journal[key], &self.journal[key])) {
            Some(key) => {
                Err(format!("it is another problem's, with different `{key}`; name a new file"))
            }
            None => Ok(()),
        }
    }
}

/// Equality in which 1 and 1.0 are one number.
fn is_same(one: &Value, other: &Value) -> bool {
    match (one, other) {
        (Value::Number(one), Value::Number(other)) => one.as_f64() == other.as_f64(),
        (Value::Array(one), Value::Array(others)) => {
            one.len() == others.len() && one.iter().zip(others).all(|(a, b)| is_same(a, b))
        }
        (Value::Object(fields), Value::Object(others)) => {
            fields.keys().chain(others.keys()).all(|key| is_same(&one[key], &other[key]))
        }
        _ => one == other,
    }
}

fn entry(line: &[u8], command: &Command) -> Option<(Vec<f64>, Answer)> {
    let Entry { x, values, error } = serde_json::from_slice(line).ok()?;
    let answer = match values {
        Some(values) => Ok(Some(values).filter(|all| all.len() == 1 + command.outputs.len())?),
        None => Err(error?),
    };
    (x.len() == command.variables.len()).then_some((x, answer))
}

fn key(point: &[f64]) -> Vec<u64> {
    point.iter().map(|value| value.to_bits()).collect()
}
