//! Catches a stray line that passes for an answer, and so shifts every later one by a point.
//!
//! Without ids, only the count shows it: the worker prints more answers than it was asked questions.
//! So every worker is heard to the end of its output. The other checks find it sooner. A program may
//! also print a number of its own as it ends, such as a count of calls, which a rehearsal tells apart.

use std::time::{Duration, Instant};

use ep_core::Clock;

use super::process::{GRACE, Program, Silence, Worker};
use super::protocol::Protocol;

/// A worker that is one answer behind is given this many times an answer's time to print it.
const ANSWER_TIMES: u32 = 2;
/// What a dismissed worker is given besides, since a stray line says nothing of an answer's time.
const LEAST_PATIENCE: Duration = Duration::from_secs(1);
/// What a rehearsal waits besides the answer's own time, for a busy machine.
const LEAST_SILENCE: Duration = Duration::from_millis(100);
/// Pauses may take one part in this many of a worker's life.
const PAUSE_DIVISOR: u32 = 10;

/// A line that answers no question.
pub(super) struct Surplus(pub(super) String);

/// Checks the answer that a worker has just given.
pub(super) fn check_answer(
    worker: &mut Worker,
    line: &str,
    protocol: &Protocol,
    clock: &Clock,
) -> Result<(), Surplus> {
    // A program's first line may follow a slow start.
    if protocol.has_ids || worker.asked == 1 {
        return Ok(());
    }
    if worker.has_question_unread() {
        return Err(Surplus(line.to_owned()));
    }
    // It read the question only as it printed this line, as it would if the line belonged to the
    // question before. If so, another follows unasked.
    if worker.was_seen_unread && worker.paused <= worker.started.elapsed() / PAUSE_DIVISOR {
        let (pause, since) = (worker.asked_at.elapsed() * ANSWER_TIMES, Instant::now());
        let further = worker.line(|| since.elapsed() < pause && !clock.has_expired());
        worker.paused += since.elapsed();
        if let Some(line) = further.ok().filter(|line| protocol.is_answer(line)) {
            return Err(Surplus(line));
        }
    }
    Ok(())
}

/// How long dismissed workers are waited for.
pub(super) struct Patience<'a> {
    since: Instant,
    limit: Duration,
    clock: Option<&'a Clock>,
}

impl<'a> Patience<'a> {
    pub(super) fn new(protocol: &Protocol, slowest: Duration, clock: Option<&'a Clock>) -> Self {
        let limit = if protocol.has_ids { GRACE } else { LEAST_PATIENCE + slowest * ANSWER_TIMES };
        Self { since: Instant::now(), limit, clock }
    }

    fn lasts(&self) -> bool {
        let is_hurried = self.clock.is_some_and(Clock::has_expired);
        self.since.elapsed() < if is_hurried { GRACE } else { self.limit }
    }
}

/// What a worker printed once its input was closed.
#[derive(Default)]
pub(super) struct LastWords {
    /// How many of the lines look like answers.
    pub(super) answers: usize,
    /// The last of those.
    pub(super) line: String,
    /// How long that was waited for.
    pub(super) delay: Duration,
    /// Whether its output was heard to the end.
    pub(super) is_whole: bool,
}

/// Closes a worker's input, and reads what it prints until it ends.
pub(super) fn hear_out(
    worker: &mut Worker,
    protocol: &Protocol,
    patience: &Patience<'_>,
) -> LastWords {
    worker.dismiss();
    let mut words = LastWords::default();
    loop {
        let heard = worker.line(|| patience.lasts());
        words.is_whole = matches!(heard, Err(Silence::Ended(_)));
        let Ok(line) = heard else { return words };
        if !protocol.has_ids && protocol.is_answer(&line) {
            (words.answers, words.delay) = (words.answers + 1, patience.since.elapsed());
            words.line = line;
        }
        if !patience.lasts() {
            return words;
        }
    }
}

/// How many numbers a fresh copy of a program prints because its input has closed.
///
/// It first answers `question`, if there is one, which may take `answer_time`. A late answer or a
/// banner comes whether or not the input is open, so what follows only on the closing is neither.
pub(super) fn count_closing_lines(
    program: &Program,
    question: Option<&str>,
    protocol: &Protocol,
    answer_time: Duration,
) -> usize {
    let Ok(mut worker) = program.start() else { return 0 };
    if let Some(question) = question {
        worker.send(question.to_owned());
        let patience = Patience::new(protocol, answer_time, None);
        if worker.line(|| patience.lasts()).is_err() {
            return 0;
        }
    }
    let (since, silence) = (Instant::now(), LEAST_SILENCE + answer_time * ANSWER_TIMES);
    if !matches!(worker.line(|| since.elapsed() < silence), Err(Silence::Abandoned)) {
        return 0;
    }
    hear_out(&mut worker, protocol, &Patience::new(protocol, answer_time, None)).answers
}
