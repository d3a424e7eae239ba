//! `ep init`.

use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, bail};
use ep_core::internal::text::printable;

use crate::terminal;

/// Write a small working example of an input form, to start from
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  ep init tableau\n  ep solve tableau.csv\n\nNo file is ever overwritten."
)]
pub(crate) struct Args {
    /// The form
    kind: Kind,
    /// Where to write it, in place of the present folder
    folder: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    /// Variables, an objective and constraints, as JSON
    #[value(alias = "json")]
    General,
    /// Supply, demand and lane costs, as JSON
    Transport,
    /// Plants, depots to open and customers, as JSON
    Network,
    /// Depots to open, as CSV lists of lanes and of sites with coordinates
    Depots,
    /// Freight rates with sources down and destinations across, as CSV
    #[value(alias = "csv")]
    Tableau,
    /// A list of lanes and a list of sites, as CSV
    Lanes,
    /// A tableau with sheets of fixed charges and capacities, as xlsx
    #[value(alias = "xlsx")]
    Workbook,
    /// A model in the LP format
    Lp,
    /// A model in MPS
    Mps,
    /// A model in AMPL's .nl format
    Nl,
    /// A Python script that solves a Pyomo model with ep
    Pyomo,
    /// A problem whose objective is computed by a Python program
    BlackBox,
    /// The tables of the manual's recipes for planners, as CSV
    Recipes,
}

macro_rules! examples {
    ($($name:literal),*) => { examples!(in "": $($name),*) };
    (in $folder:literal: $($name:literal),*) => {
        &[$(($name, include_bytes!(concat!("examples/", $folder, $name)))),*]
    };
}

impl Kind {
    fn files(self) -> &'static [(&'static str, &'static [u8])] {
        match self {
            Self::General => examples!("general.json"),
            Self::Transport => examples!("transport.json"),
            Self::Network => examples!("network.json"),
            Self::Depots => examples!("depot-lanes.csv", "depot-sites.csv"),
            Self::Tableau => examples!("tableau.csv"),
            Self::Lanes => examples!("lanes.csv", "sites.csv"),
            Self::Workbook => examples!("workbook.xlsx"),
            Self::Lp => examples!("model.lp"),
            Self::Mps => examples!("model.mps"),
            Self::Nl => examples!("model.nl"),
            Self::Pyomo => examples!("model.py"),
            Self::BlackBox => examples!("beam.json", "beam.py"),
            Self::Recipes => examples!(in "recipes/":
                "rates.csv", "current.csv", "depots.csv", "sites-to-open.csv", "places.csv",
                "products.csv", "short.csv", "penalties.csv", "months.csv"),
        }
    }
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    let (folder, files) = (args.folder.as_deref().unwrap_or(Path::new("")), args.kind.files());
    let paths: Vec<PathBuf> = files.iter().map(|(name, _)| folder.join(name)).collect();
    fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))?;
    for (done, (path, (_, content))) in paths.iter().zip(files).enumerate() {
        if let Err(error) = create(path, content) {
            // Half an example is of no use, and would stand in the way of the next try.
            paths[..done].iter().for_each(|written| _ = fs::remove_file(written));
            return Err(error);
        }
    }
    let names: Vec<String> = paths.iter().map(|path| for_a_shell(path)).collect();
    let command = match args.kind {
        Kind::Pyomo => format!("python {}", names[0]),
        Kind::BlackBox => format!("ep solve {} --allow-command --evaluations 1000", names[0]),
        Kind::Recipes => format!("ep solve {} --start {}", names[0], names[1]),
        _ => format!("ep solve {}", names.join(" --sites ")),
    };
    let written = names.join(if names.len() == 2 { " and " } else { ", " });
    terminal::print(&format!("Wrote {written}. Try:\n  {command}\n"))?;
    Ok(ExitCode::SUCCESS)
}

fn create(path: &Path, content: &[u8]) -> Result<()> {
    let written = File::create_new(path)
        .and_then(|mut file| file.write_all(content).inspect_err(|_| _ = fs::remove_file(path)));
    match written {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {
            bail!("{} is already there; move it, or name another folder", path.display())
        }
        written => written.with_context(|| format!("cannot write {}", path.display())),
    }
}

fn for_a_shell(path: &Path) -> String {
    let text = printable(&path.to_string_lossy());
    let is_plain =
        |c: char| c.is_alphanumeric() || "._-/:".contains(c) || std::path::is_separator(c);
    if text.chars().all(is_plain) { text } else { format!("'{}'", text.replace('\'', r"'\''")) }
}
