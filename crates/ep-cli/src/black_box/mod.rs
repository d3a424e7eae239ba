//! Objectives that another program computes.

mod journal;
mod pool;
mod protocol;
pub(crate) mod warden;
mod worker;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::Duration;

use anyhow::{Result, bail};
use ep_core::internal::json::Command;
use ep_core::{Batch, Error, Evaluator};

use crate::budget;
use journal::Journal;
use pool::Pool;
use worker::Program;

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
    launched: Mutex<Vec<Weak<Pool>>>,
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
        let journal = self.journal.as_deref().map(|file| Journal::open(file, text, command));
        let program = Program::new(&command.command, path, self.evaluation_timeout);
        let pool = Arc::new(Pool::new(command.clone(), program, journal.transpose()?));
        lock(&self.launched).push(Arc::downgrade(&pool));
        Ok(Box::new(move |batch: &mut Batch<'_>| pool.evaluate(batch)))
    }

    /// Refuses a journal that nothing would be written to.
    pub(crate) fn expect_a_use_for_the_journal(&self) -> Result<()> {
        if self.journal.is_some() && lock(&self.launched).is_empty() {
            bail!(
                "--journal is for an objective that is a command; --output keeps the best answer"
            );
        }
        Ok(())
    }

    /// Fails if a program was tried and never worked, as when the budget ended before we gave up.
    pub(crate) fn expect_working_programs(&self) -> Result<(), Error> {
        lock(&self.launched).iter().filter_map(Weak::upgrade).try_for_each(|pool| pool.verdict())
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
