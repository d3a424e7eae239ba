//! The paper's experiment and the project's own checks, one module a command.

mod api;
mod compare;
mod convert;
mod generate;
mod growth;
mod inclusions;
mod install;
mod peers;
mod programs;
mod score;
mod speed;
mod tools;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::Parser;

/// The paper's experiment and the project's own checks
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Command {
    Compare(compare::Args),
    Inclusions(inclusions::Args),
    Generate(generate::Args),
    Growth(growth::Args),
    Peers(peers::Args),
    Convert(convert::Args),
    Score(score::Args),
    Speed(speed::Args),
    ApiCheck(api::Args),
    /// Install with Cargo and with pip, in each way that the manual gives, and use the result
    InstallCheck,
}

fn main() -> ExitCode {
    let result = match Command::parse() {
        Command::Compare(args) => compare::run(&args),
        Command::Inclusions(args) => inclusions::run(&args),
        Command::Generate(args) => generate::run(&args),
        Command::Growth(args) => growth::run(&args),
        Command::Peers(args) => peers::run(&args),
        Command::Convert(args) => convert::run(&args),
        Command::Score(args) => score::run(&args),
        Command::Speed(args) => speed::run(&args),
        Command::ApiCheck(args) => api::run(&args),
        Command::InstallCheck => install::run(),
    };
    result.unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        ExitCode::from(2)
    })
}

/// The workspace's folder.
fn root() -> PathBuf {
    let xtask = Path::new(env!("CARGO_MANIFEST_DIR"));
    xtask.parent().unwrap_or(xtask).to_owned()
}

/// Writes a file, and makes its folder if there is none.
fn write(path: &Path, content: &str) -> Result<()> {
    let folder = path.parent().map_or(Ok(()), fs::create_dir_all);
    folder
        .and_then(|()| fs::write(path, content))
        .with_context(|| format!("cannot write {}", path.display()))
}
