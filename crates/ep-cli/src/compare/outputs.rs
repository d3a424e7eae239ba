//! Where a comparison's results go: standard output, a page, and the raw runs.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, bail};
use ep_bench::{Record, Report, Results};
use ep_core::internal::text::printable;

use crate::destination::{Destination, extension};
use crate::{exit_code, terminal};

#[derive(clap::Args)]
#[group(id = "outputs")]
pub(super) struct Args {
    /// Print the campaign and its runs as JSON
    #[arg(long)]
    json: bool,
    /// Write the raw runs to this .csv or .json file
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write the comparison, with pictures, as one page that works offline
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
}

type Render = fn(&Results) -> Result<String>;

pub(super) struct Outputs {
    json: bool,
    files: Vec<(Destination, Render)>,
}

impl Args {
    /// Makes sure, before any run, that each file can be written and is none of those `in_use`.
    pub(super) fn vet(&self, results: Option<&Path>, in_use: &mut Vec<PathBuf>) -> Result<Outputs> {
        let mut claim = |path: &Path| {
            let destination = Destination::new(path, in_use);
            in_use.push(path.to_owned());
            destination
        };
        results.map(&mut claim).transpose()?;
        let mut files: Vec<(Destination, Render)> = Vec::new();
        if let Some(path) = &self.output {
            let render: Render = match &*extension(path) {
                "csv" => |results| Ok(results.csv()),
                "json" => terminal::json,
                _ => bail!("cannot write {}: the name must end in .json or .csv", path.display()),
            };
            files.push((claim(path)?, render));
        }
        if let Some(path) = &self.report {
            let page = Destination::for_page(path, in_use)?;
            files.push((page, |results| Ok(Report::comparison(results).html())));
        }
        Ok(Outputs { json: self.json, files })
    }
}

impl Outputs {
    /// Writes everything, whichever part fails. A shard prints its `line`, and no tables.
    pub(super) fn deliver(&self, results: &Results, line: Option<&str>) -> Result<ExitCode> {
        let text = match (self.json, line) {
            (true, _) => terminal::json(results)?,
            (false, Some(line)) => printable(line) + "\n",
            (false, None) => Report::comparison(results).to_string(),
        };
        let files =
            self.files.iter().map(|(file, render)| file.replace(render(results)?.as_bytes()));
        let attempts = files.chain(std::iter::once_with(|| terminal::print(&text)));
        if attempts.filter_map(Result::err).inspect(terminal::error).count() > 0 {
            return Ok(ExitCode::from(2));
        }
        Ok(exit_code(line.is_some() || (results.missing().is_empty() && all_solved(results))))
    }
}

fn all_solved(results: &Results) -> bool {
    let problems = |is_counted: fn(&&Record) -> bool| -> BTreeSet<&str> {
        results.records().filter(is_counted).map(|record| &*record.problem).collect()
    };
    problems(|_| true) == problems(|record| record.feasible_objective().is_some())
}
