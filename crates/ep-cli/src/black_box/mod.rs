//! Objectives that another program computes.

use std::path::{Path, PathBuf};

use ep_core::internal::json::Command;
use ep_core::{Error, Evaluator};

#[derive(clap::Args, Clone, Debug, Default)]
#[group(id = "black-box")]
#[command(next_help_heading = "Black boxes")]
pub(crate) struct Args {}

impl Args {
    /// The files that these flags name, which no output may replace.
    pub(crate) fn files(&self) -> Vec<PathBuf> {
        Vec::new()
    }

    /// The evaluator for the command in the problem file at `path`, whose content is `text`.
    pub(crate) fn launch(
        &self,
        _command: &Command,
        _path: &Path,
        _text: &str,
    ) -> Result<Box<dyn Evaluator>, Error> {
        Err(Error::input("objective", "commands are not supported"))
    }
}
