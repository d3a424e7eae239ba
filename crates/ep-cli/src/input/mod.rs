//! Reads problems and solutions from files.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use ep_core::internal::json::read_problem;
use ep_core::{Batch, Evaluator, Problem};

use crate::black_box;

#[derive(clap::Args, Clone, Debug, Default)]
#[group(id = "input")]
#[command(next_help_heading = "Tables")]
pub(crate) struct Args {}

impl Args {
    /// The files that these flags name, which no output may replace.
    pub(crate) fn files(&self) -> Vec<PathBuf> {
        Vec::new()
    }

    /// Reads a problem. With no `black_box`, a command in it is never run and gives no values.
    pub(crate) fn problem(
        &self,
        path: &Path,
        black_box: Option<&black_box::Args>,
    ) -> Result<Problem> {
        let read = || -> Result<Problem> {
            let text = fs::read_to_string(path)?;
            Ok(read_problem(&text, |command| match black_box {
                Some(black_box) => black_box.launch(command, path, &text),
                None => Ok(Box::new(|_: &mut Batch<'_>| Ok(())) as Box<dyn Evaluator>),
            })?)
        };
        read().with_context(|| path.display().to_string())
    }

    /// Reads a point of `problem` from an earlier result or the user's own plan.
    pub(crate) fn point(&self, path: &Path, problem: &Problem) -> Result<Vec<f64>> {
        let read = || -> Result<_> { Ok(problem.point_from_json(&fs::read_to_string(path)?)?) };
        read().with_context(|| path.display().to_string())
    }
}
