//! The flags that name a solver and change its settings.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use ep::Preset;

pub(crate) use ep::internal::{LIST, entrants, names};
pub(crate) use ep::solvers::{AUTO, Choice, choose};

pub(crate) fn preset_parser() -> impl TypedValueParser<Value = Preset> {
    PossibleValuesParser::new(["tuned", "paper"]).try_map(|name| name.parse::<Preset>())
}

/// The key and value of a `--set`.
pub(crate) fn setting(text: &str) -> Result<(String, String), String> {
    let (key, value) = text.split_once('=').ok_or("expected KEY=VALUE")?;
    Ok((key.trim().to_owned(), value.trim().to_owned()))
}
