//! The flags for objectives that another program computes.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anyhow::{Result, bail};
use ep::{Error, Evaluator, Launcher};
use ep_core::internal::json::Command;

use crate::{budget, terminal};

#[derive(clap::Args, Debug, Default)]
#[group(id = "black-box")]
#[command(next_help_heading = "Black boxes")]
pub(crate) struct Args {
    /// Let the problem file run the program that it names as its objective
    #[arg(long)]
    allow_command: bool,
    /// Give up on a point, and restart the program, after this many seconds
    #[arg(long, value_name = "SECONDS", value_parser = budget::seconds, allow_negative_numbers = true)]
    evaluation_timeout: Option<Duration>,
    /// Append each of the program's answers to this file, and never ask again for one that it holds
    #[arg(long, value_name = "FILE")]
    journal: Option<PathBuf>,
    #[arg(skip)]
    pub(crate) is_noisy: bool,
    #[arg(skip)]
    has_launched: AtomicBool,
}

impl Args {
    /// The files that these flags name, which no output may replace.
    pub(crate) fn files(&self) -> Vec<PathBuf> {
        self.journal.iter().cloned().collect()
    }

    /// The evaluator for the command in the problem file at `path`, whose content is `text`.
    pub(crate) fn launch(
        &self,
        command: &Command,
        path: &Path,
        text: &str,
    ) -> Result<Box<dyn Evaluator>, Error> {
        if !self.allow_command {
            let words = serde_json::Value::from(command.command.clone());
            let cause =
                format!("it runs the program {words}; if you trust that, add --allow-command");
            return Err(Error::input("objective", cause));
        }
        self.has_launched.store(true, Ordering::Relaxed);
        let mut launcher = Launcher::new().on_warning(|warning| terminal::warn(warning));
        launcher = self.evaluation_timeout.into_iter().fold(launcher, Launcher::timeout);
        if self.is_noisy {
            launcher = launcher.noisy();
        }
        self.journal.iter().fold(launcher, Launcher::journal).evaluator(command, path, text)
    }

    /// Whether a problem that was read has a command for its objective.
    pub(crate) fn has_launched(&self) -> bool {
        self.has_launched.load(Ordering::Relaxed)
    }

    /// Refuses a journal that nothing would be written to.
    pub(crate) fn expect_a_use_for_the_journal(&self) -> Result<()> {
        if self.journal.is_some() && !self.has_launched() {
            bail!(
                "--journal is for an objective that is a command; --output keeps the best answer"
            );
        }
        Ok(())
    }
}
