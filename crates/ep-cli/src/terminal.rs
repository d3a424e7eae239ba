//! Standard output and standard error: colour, closed pipes, and text from users' files.

use std::fmt::Display;
use std::io::{self, ErrorKind, IsTerminal, Write};

use anyhow::{Context, Result};
use ep_bench::internal::Tone;
use ep_core::internal::text::printable;

/// Colours text if `stream` is a terminal whose user wants colour.
pub(crate) fn paint(stream: &impl IsTerminal, tone: Tone, text: &str) -> String {
    let set = |name| std::env::var_os(name).unwrap_or_default();
    let colour = match tone {
        Tone::Good => 32,
        Tone::Caution => 33,
        Tone::Bad => 31,
    };
    match stream.is_terminal() && set("NO_COLOR").is_empty() && set("TERM") != "dumb" {
        true => format!("\x1b[1;{colour}m{text}\x1b[0m"),
        false => text.to_owned(),
    }
}

/// Writes to standard output. A reader that has gone away, such as `head`, is no error.
pub fn print(text: &str) -> Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write to standard output"),
    }
}

/// A value as indented JSON, with a final line break.
pub(crate) fn json(value: &impl serde::Serialize) -> Result<String> {
    Ok(serde_json::to_string_pretty(value)? + "\n")
}

pub(crate) fn warn(message: impl Display) {
    complain(Tone::Caution, "warning:", &message.to_string());
}

pub(crate) fn error(error: &anyhow::Error) {
    complain(Tone::Bad, "error:", &format!("{error:#}"));
}

fn complain(tone: Tone, label: &str, message: &str) {
    // Later lines are indented, so that a name with a line break cannot pass for a new message.
    let lines: Vec<String> = message.lines().map(printable).collect();
    let label = paint(&io::stderr(), tone, label);
    // With standard error gone there is nobody left to tell.
    let _ = writeln!(io::stderr(), "{label} {}", lines.join("\n  "));
}
