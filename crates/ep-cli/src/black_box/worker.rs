//! One running copy of a user's program.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, SyncSender};
use std::thread;
use std::time::{Duration, Instant};

use super::warden;

/// How often a wait looks at the clock.
const TICK: Duration = Duration::from_millis(20);
/// How long a worker has to tidy up once its input is closed.
const GRACE: Duration = Duration::from_millis(300);
const LONGEST_LINE: u64 = 16 << 20;

/// How to start a worker, and how long to wait for it.
pub(super) struct Program {
    pub(super) name: String,
    arguments: Vec<String>,
    folder: PathBuf,
    timeout: Option<Duration>,
}

impl Program {
    /// The program runs in the folder of the problem file that names it.
    pub(super) fn new(words: &[String], problem_file: &Path, timeout: Option<Duration>) -> Self {
        let file = std::path::absolute(problem_file).ok().filter(|file| file.is_file());
        let folder = file.as_deref().and_then(Path::parent).unwrap_or(Path::new(".")).to_owned();
        let mut words = words.iter().cloned();
        Self { name: words.next().unwrap_or_default(), arguments: words.collect(), folder, timeout }
    }

    pub(super) fn start(&self) -> io::Result<Worker> {
        let is_path = self.name.contains(std::path::is_separator);
        let program = if is_path { self.folder.join(&self.name) } else { self.name.clone().into() };
        let mut command = Command::new(program);
        command.args(&self.arguments).current_dir(&self.folder);
        command.stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = warden::in_own_group(&mut command).spawn()?;
        warden::toggle(child.id());
        let pipes = child.stdin.take().zip(child.stdout.take());
        let (questions, asked) = mpsc::channel::<String>();
        let (heard, lines) = mpsc::sync_channel(1);
        let worker = Worker { child, questions: Some(questions), lines, timeout: self.timeout };
        let (mut input, output) = pipes.ok_or(io::ErrorKind::BrokenPipe)?;
        // Either pipe may block for ever, so each has a thread.
        let write = move || asked.iter().try_for_each(|line| input.write_all(line.as_bytes()));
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
    TimedOut(Duration),
    /// The caller stopped waiting.
    Abandoned,
}

/// Dropping it ends the program, and everything that the program started.
pub(super) struct Worker {
    child: Child,
    questions: Option<Sender<String>>,
    lines: Receiver<String>,
    timeout: Option<Duration>,
}

impl Worker {
    /// A line that no question asked for.
    pub(super) fn stray_line(&self) -> Option<String> {
        self.lines.try_recv().ok()
    }

    /// Sends a line and waits for one, as long as `keeps_waiting` says, given the time so far.
    pub(super) fn ask(
        &mut self,
        question: &str,
        mut keeps_waiting: impl FnMut(Duration) -> bool,
    ) -> Result<String, Silence> {
        let began = Instant::now();
        // A worker that cannot be written to has ended, which the wait finds.
        let _ = self.questions.as_ref().map(|questions| questions.send(question.to_owned()));
        let mut ended = None;
        loop {
            match self.lines.recv_timeout(TICK) {
                Ok(line) => return Ok(line),
                Err(RecvTimeoutError::Disconnected) => return Err(Silence::Ended(self.status())),
                // Something that it started may hold the pipe open.
                Err(RecvTimeoutError::Timeout)
                    if ended.is_some_and(|at: Instant| at.elapsed() > GRACE) =>
                {
                    return Err(Silence::Ended(self.status()));
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
            if matches!(self.child.try_wait(), Ok(Some(_))) {
                ended.get_or_insert_with(Instant::now);
            }
            if let Some(limit) = self.timeout.filter(|&limit| began.elapsed() > limit) {
                return Err(Silence::TimedOut(limit));
            }
            if !keeps_waiting(began.elapsed()) {
                return Err(Silence::Abandoned);
            }
        }
    }

    /// Closes the program's input, which asks it to end.
    pub(super) fn dismiss(&mut self) {
        self.questions = None;
    }

    /// How the program ended, if it does within the grace that began at `since`.
    pub(super) fn status_after(&mut self, since: Instant) -> Option<ExitStatus> {
        loop {
            match self.child.try_wait() {
                Ok(None) if since.elapsed() < GRACE => thread::sleep(Duration::from_millis(1)),
                status => return status.ok().flatten(),
            }
        }
    }

    fn status(&mut self) -> Option<ExitStatus> {
        self.status_after(Instant::now())
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        warden::kill_group(self.child.id());
        // These fail only if it has ended already.
        let _ = (self.child.kill(), self.child.wait());
        warden::toggle(self.child.id());
    }
}
