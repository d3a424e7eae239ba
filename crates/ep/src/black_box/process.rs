//! One running copy of a user's program.

use std::io::{self, BufRead, BufReader, PipeReader, Read, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, SyncSender};
use std::thread;
use std::time::{Duration, Instant};

use super::warden::{self, Warden};

/// How often a wait looks at the clock.
const TICK: Duration = Duration::from_millis(20);
/// How often it looks whether the question has been read, until it has.
const SHORT_TICK: Duration = Duration::from_millis(1);
/// How long a worker has to tidy up once its input is closed, even when the time is up.
pub(super) const GRACE: Duration = Duration::from_millis(300);
const LONGEST_LINE: u64 = 16 << 20;

/// How to start a worker.
pub(super) struct Program {
    pub(super) name: String,
    arguments: Vec<String>,
    pub(super) folder: PathBuf,
    warden: Arc<Warden>,
}

impl Program {
    pub(super) fn new(mut words: impl Iterator<Item = String>) -> Self {
        let name = words.next().unwrap_or_default();
        Self { name, arguments: words.collect(), folder: ".".into(), warden: Arc::default() }
    }

    pub(super) fn start(&self) -> io::Result<Worker> {
        let program = match self.name.contains(std::path::is_separator) {
            true => std::path::absolute(self.folder.join(&self.name))?,
            false => self.name.clone().into(),
        };
        let (input, mut pipe) = io::pipe()?;
        let mut command = Command::new(program);
        command.args(&self.arguments).current_dir(&self.folder);
        command.stdin(input.try_clone()?).stdout(Stdio::piped());
        let mut child = warden::in_own_group(&mut command).spawn()?;
        self.warden.watch(child.id());
        let output = child.stdout.take();
        let (questions, asked) = mpsc::channel::<String>();
        let (heard, lines) = mpsc::sync_channel(1);
        let now = Instant::now();
        let worker = Worker {
            child,
            warden: self.warden.clone(),
            input,
            questions: Some(questions),
            lines,
            started: now,
            asked: 0,
            asked_at: now,
            question: String::new(),
            was_seen_unread: false,
            paused: Duration::ZERO,
        };
        let output = output.ok_or(io::ErrorKind::BrokenPipe)?;
        // Either pipe may block for ever, so each has a thread.
        let write = move || asked.iter().try_for_each(|line| pipe.write_all(line.as_bytes()));
        thread::Builder::new().spawn(write)?;
        thread::Builder::new().spawn(move || listen(output, &heard))?;
        Ok(worker)
    }
}

fn listen(output: ChildStdout, heard: &SyncSender<String>) {
    let mut output = BufReader::new(output);
    loop {
        let mut line = Vec::new();
        let read = output.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut line);
        // A line that a crash has cut short might pass for another number.
        let is_whole = line.ends_with(b"\n") || line.len() as u64 == LONGEST_LINE;
        if read.is_err() || !is_whole {
            return;
        }
        let line = String::from_utf8_lossy(line.trim_ascii()).into_owned();
        if !line.is_empty() && heard.send(line).is_err() {
            return;
        }
    }
}

/// Why a worker gave no line.
pub(super) enum Silence {
    Ended(Option<ExitStatus>),
    /// The caller stopped waiting.
    Abandoned,
}

/// Dropping it ends the program, and everything that the program started.
pub(super) struct Worker {
    child: Child,
    warden: Arc<Warden>,
    /// The program's end of the pipe, which shows how much it has yet to read.
    input: PipeReader,
    questions: Option<Sender<String>>,
    lines: Receiver<String>,
    pub(super) started: Instant,
    /// How many questions it has been sent.
    pub(super) asked: u64,
    pub(super) asked_at: Instant,
    /// The latest question.
    pub(super) question: String,
    /// Whether the latest question was still unread at the last look before the latest line.
    pub(super) was_seen_unread: bool,
    /// How long it has been left without a question, to see whether it had more to say.
    pub(super) paused: Duration,
}

impl Worker {
    pub(super) fn send(&mut self, question: String) {
        (self.asked, self.asked_at) = (self.asked + 1, Instant::now());
        (self.question, self.was_seen_unread) = (question.clone(), false);
        // A worker that cannot be written to has ended, which the wait finds.
        let _ = self.questions.as_ref().map(|questions| questions.send(question));
    }

    /// Whether the program has certainly read nothing of the latest question.
    pub(super) fn has_question_unread(&self) -> bool {
        unread_bytes(&self.input) >= self.question.len().max(1) as u64
    }

    /// A line that has been printed, or is within `wait`.
    pub(super) fn line_within(&self, wait: Duration) -> Option<String> {
        self.lines.recv_timeout(wait).ok()
    }

    /// Waits for a line, as long as `keeps_waiting` says.
    pub(super) fn line(&mut self, keeps_waiting: impl Fn() -> bool) -> Result<String, Silence> {
        let (mut tick, mut ended) = (SHORT_TICK, None);
        loop {
            match self.lines.recv_timeout(tick) {
                Ok(line) => return Ok(line),
                // Something that it started may hold the pipe open after it has ended.
                Err(RecvTimeoutError::Timeout)
                    if ended.is_none_or(|at: Instant| at.elapsed() < GRACE) => {}
                Err(_) => return Err(Silence::Ended(self.status())),
            }
            self.was_seen_unread = self.has_question_unread();
            tick = if self.was_seen_unread { SHORT_TICK } else { TICK };
            if matches!(self.child.try_wait(), Ok(Some(_))) {
                ended.get_or_insert_with(Instant::now);
            }
            if !keeps_waiting() {
                return Err(Silence::Abandoned);
            }
        }
    }

    /// Closes the program's input, which asks it to end.
    pub(super) fn dismiss(&mut self) {
        self.questions = None;
    }

    /// How the program ended, if it does within its grace.
    fn status(&mut self) -> Option<ExitStatus> {
        let since = Instant::now();
        loop {
            match self.child.try_wait() {
                Ok(None) if since.elapsed() < GRACE => thread::sleep(SHORT_TICK),
                status => return status.ok().flatten(),
            }
        }
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.warden.end(self.child.id());
        // These fail only if it has ended already.
        let _ = (self.child.kill(), self.child.wait());
    }
}

#[cfg(unix)]
fn unread_bytes(pipe: &PipeReader) -> u64 {
    rustix::io::ioctl_fionread(pipe).unwrap_or(0)
}

#[cfg(not(unix))]
fn unread_bytes(_: &PipeReader) -> u64 {
    0
}
