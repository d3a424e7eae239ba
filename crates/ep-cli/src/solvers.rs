//! The one list of all solvers.

use anyhow::{Context, Result};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use ep_core::internal::text::suggestion;
use ep_core::{Class, Preset, Problem, Solver};

/// The names that `--solver` takes, besides `auto`.
pub(crate) const NAMES: [&str; 5] = ["matrix", "genocop", "es", "binary-ga", "gradient"];

/// What each of [`NAMES`] accepts.
pub(crate) const DOMAINS: [&str; 5] = [
    "transport problems",
    "continuous variables under linear constraints",
    "continuous variables under any constraints",
    "any problem, integers included",
    "a local method for continuous variables under linear constraints; auto never chooses it",
];

pub(crate) fn preset_parser() -> impl TypedValueParser<Value = Preset> {
    PossibleValuesParser::new(["tuned", "paper"]).try_map(|name| name.parse::<Preset>())
}

/// The key and value of a `--set`.
pub(crate) fn setting(text: &str) -> Result<(String, String), String> {
    let (key, value) = text.split_once('=').ok_or("expected KEY=VALUE")?;
    Ok((key.trim().to_owned(), value.trim().to_owned()))
}

/// The evolution programs that `auto` chooses among, strongest first.
pub fn hierarchy(preset: Preset) -> Vec<Box<dyn Solver>> {
    vec![
        // Each solver comes before those whose domains include its own.
        of_preset(preset, ep_matrix::Matrix::paper),
        of_preset(preset, ep_genocop::Genocop::paper),
        of_preset(preset, ep_es::EvolutionStrategy::paper),
        of_preset(preset, ep_binary_ga::BinaryGa::paper),
    ]
}

fn of_preset<S: Solver + Default + 'static>(preset: Preset, paper: fn() -> S) -> Box<dyn Solver> {
    Box::new(if preset == Preset::Paper { paper() } else { S::default() })
}

/// Every solver in [`NAMES`]: the hierarchy, and then the local method.
pub(crate) fn all(preset: Preset) -> Vec<Box<dyn Solver>> {
    let mut all = hierarchy(preset);
    all.push(Box::new(ep_genocop::Gradient::default()));
    all
}

/// The solver of this name.
pub fn named(name: &str, preset: Preset) -> Result<Box<dyn Solver>> {
    let found = all(preset).into_iter().find(|solver| solver.name() == name);
    found.with_context(|| format!("there is no solver `{name}`{}", suggestion(name, NAMES)))
}

/// The solver of this name or, for `auto`, the strongest that fits; and why it was chosen.
pub(crate) fn choose(
    name: &str,
    preset: Preset,
    problem: &Problem,
) -> Result<(Box<dyn Solver>, String)> {
    if name != "auto" {
        return Ok((named(name, preset)?, "it was asked for".to_owned()));
    }
    let mut last_refusal = None;
    for solver in hierarchy(preset) {
        match solver.accepts(problem) {
            Ok(()) => return Ok((solver, reason(problem, last_refusal))),
            Err(refusal) => last_refusal = Some(format!("not {}: {refusal}", solver.name())),
        }
    }
    anyhow::bail!("no solver takes this problem ({})", last_refusal.unwrap_or_default())
}

fn reason(problem: &Problem, last_refusal: Option<String>) -> String {
    let fit = match problem.class() {
        Class::Transport if problem.transport().is_none() => {
            "the strongest for a transport problem, which this model turns out to be"
        }
        Class::Transport => "the strongest for a transport problem",
        Class::LinearConstraints => {
            "the strongest for continuous variables under linear constraints"
        }
        _ => "the strongest that fits",
    };
    match last_refusal {
        // That an ordinary model is no transport problem goes without saying; `ep check` has it.
        Some(refusal) if problem.class() != Class::LinearConstraints => {
            format!("{fit} ({refusal})")
        }
        _ => fit.to_owned(),
    }
}
