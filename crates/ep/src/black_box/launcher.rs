//! Reads problem files whose objective is a command.

use std::path::{Path, PathBuf};
use std::time::Duration;

use ep_core::internal::json::{self, Command};
use ep_core::{Error, Evaluator, Problem};
use ep_formats::{Reader, Reading};

use super::common::{Warnings, lock};
use super::journal::Journal;
use super::protocol::Protocol;
use super::workers::Workers;

/// Reads a problem file, and lets it run the program that it names as its objective.
///
/// Use it only on files that you trust: [`Reader`] and [`Problem::from_json`] run nothing.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Launcher {
    timeout: Option<Duration>,
    journal: Option<PathBuf>,
    is_noisy: bool,
    warnings: Warnings,
}

impl Launcher {
    /// No timeout and no journal.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives up on a point, and restarts the program, after this long.
    pub fn timeout(self, limit: Duration) -> Self {
        Self { timeout: Some(limit), ..self }
    }

    /// Keeps the program's answers in a [`Journal`].
    pub fn journal(self, path: impl Into<PathBuf>) -> Self {
        Self { journal: Some(path.into()), ..self }
    }

    /// Tells the journal that the objective is [noisy](Journal::noisy).
    pub fn noisy(self) -> Self {
        Self { is_noisy: true, ..self }
    }

    /// Tells `listener` of the program's first few crashes and errors, and of trouble with the journal.
    pub fn on_warning(self, listener: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self { warnings: Warnings::to(listener), ..self }
    }

    /// Reads a problem of any format. Its program runs in the file's folder.
    pub fn read(&self, reader: &Reader, path: impl AsRef<Path>) -> Result<Reading<Problem>, Error> {
        let path = path.as_ref();
        reader.problem_with_commands(path, |command, text| self.evaluator(command, path, text))
    }

    /// The evaluator for the command in the problem file at `path`, whose content is `text`.
    #[doc(hidden)]
    pub fn evaluator(
        &self,
        command: &Command,
        path: &Path,
        text: &str,
    ) -> Result<Box<dyn Evaluator>, Error> {
        let file = std::path::absolute(path).ok().filter(|file| file.is_file());
        let folder = file.as_deref().and_then(Path::parent).unwrap_or(Path::new("."));
        let mut workers = Workers::new(&command.command, [""; 0]).folder(folder);
        workers.protocol = Protocol::from(command);
        (workers.timeout, workers.warnings) = (self.timeout, self.warnings.clone());
        let Some(path) = &self.journal else { return Ok(Box::new(workers)) };

        let mut journal = Journal::of_problem(path, json::parse(text)?);
        (journal.is_noisy, journal.warnings) = (self.is_noisy, self.warnings.clone());
        let journaled = journal.wrap(workers)?;
        // A resumed run must judge the program as the unbroken one would.
        lock(&journaled.evaluator.health).has_answered = !journaled.is_empty();
        Ok(Box::new(journaled))
    }
}
