//! `--output`: the best answer so far, kept on disk while the search goes on.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use ep_core::{Options, Outcome};
use ep_formats::Account;
use serde::Serialize;

use crate::destination::{Destination, extension};
use crate::terminal;

/// The least pause between two writes. It also keeps the writer to a tenth of a core.
const PAUSE: Duration = Duration::from_millis(100);

/// The result as `--json` prints it.
pub(super) fn json(outcome: &Outcome, reason: &str) -> Result<String> {
    #[derive(Serialize)]
    struct Explained<'a> {
        #[serde(flatten)]
        outcome: &'a Outcome,
        reason: &'a str,
    }
    terminal::json(&Explained { outcome, reason })
}

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Json,
    Csv,
    Xlsx,
}

#[derive(Clone)]
pub(super) struct Output {
    destination: Destination,
    format: Format,
    /// What a workbook tells besides the answer.
    account: Account,
    start: Option<Vec<f64>>,
}

impl Output {
    pub(super) fn new(path: &Path, in_use: &[PathBuf]) -> Result<Self> {
        let destination = Destination::new(path, in_use)?;
        let format = match &*extension(path) {
            "json" => Format::Json,
            "csv" => Format::Csv,
            "xlsx" => Format::Xlsx,
            _ => {
                bail!("cannot write {}: the name must end in .xlsx, .json or .csv", path.display())
            }
        };
        Ok(Self { destination, format, account: Account::default(), start: None })
    }

    /// The same, for a problem that was read so and a search that starts from this plan.
    pub(super) fn of(self, account: &Account, start: Option<&[f64]>) -> Self {
        Self { account: account.clone(), start: start.map(Vec::from), ..self }
    }

    /// Writes the final answer.
    pub(super) fn finish(&self, outcome: &Outcome, reason: &str) -> Result<()> {
        self.write(outcome, reason)?;
        if self.format == Format::Csv && !outcome.is_feasible() {
            terminal::warn("the answer in --output is not feasible, which CSV cannot show");
        }
        Ok(())
    }

    /// Removes what this run has written.
    pub(super) fn withdraw(&self) -> Result<()> {
        self.destination.withdraw()
    }

    fn write(&self, outcome: &Outcome, reason: &str) -> Result<()> {
        let content = match self.format {
            Format::Json => json(outcome, reason)?.into(),
            Format::Csv => ep_formats::csv(outcome.problem(), outcome.point()).into(),
            Format::Xlsx => {
                ep_formats::internal::explained_xlsx(outcome, &self.account, self.start.as_deref())?
            }
        };
        self.destination.replace(&content)
    }

    /// Writes each new best from a thread of its own, so that neither a slow disk holds up the search
    /// nor a slow evaluation the file.
    pub(super) fn follow(&self, options: &mut Options, reason: &str) -> Checkpoints {
        let mailbox = Arc::new(Mailbox::default());
        if !self.destination.is_replaceable() {
            return Checkpoints { mailbox, writer: None };
        }
        let sender = mailbox.clone();
        *options = std::mem::take(options).observe(move |progress| {
            if progress.improved() {
                let outcome = progress.outcome();
                sender.post(|state| state.latest = Some(outcome));
            }
        });
        let (output, reason, receiver) = (self.clone(), reason.to_owned(), mailbox.clone());
        let writer = thread::Builder::new().spawn(move || {
            let (mut pause, mut warned) = (Duration::ZERO, false);
            while let Some(outcome) = receiver.next_after(pause) {
                let began = Instant::now();
                if let Err(error) = output.write(&outcome, &reason)
                    && !std::mem::replace(&mut warned, true)
                {
                    terminal::warn(format!("{error:#}; the search goes on"));
                }
                pause = PAUSE.max(began.elapsed() * 10);
            }
        });
        Checkpoints { mailbox, writer: writer.ok() }
    }
}

/// Dropping it ends the writing, after any answer that still waits.
pub(super) struct Checkpoints {
    mailbox: Arc<Mailbox>,
    writer: Option<JoinHandle<()>>,
}

impl Drop for Checkpoints {
    fn drop(&mut self) {
        self.mailbox.post(|state| state.closed = true);
        self.writer.take().map(JoinHandle::join);
    }
}

/// Holds only the latest answer, however fast they come.
#[derive(Default)]
struct Mailbox {
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    latest: Option<Outcome>,
    closed: bool,
}

impl Mailbox {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn post(&self, change: impl FnOnce(&mut State)) {
        change(&mut self.lock());
        self.changed.notify_one();
    }

    fn next_after(&self, pause: Duration) -> Option<Outcome> {
        let (state, _) = self.changed.wait_timeout_while(self.lock(), pause, |s| !s.closed).ok()?;
        self.changed.wait_while(state, |s| !s.closed && s.latest.is_none()).ok()?.latest.take()
    }
}
