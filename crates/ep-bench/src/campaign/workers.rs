//! Independent jobs, side by side.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use ep_core::{Cancel, Error};

/// Works through `jobs` in order on up to `threads` threads (0: one for each core), until one
/// fails or `cancel` is used. What was finished is returned in the jobs' order.
pub(crate) fn spread<J: Sync, R: Send>(
    jobs: &[J],
    threads: usize,
    cancel: &Cancel,
    work: impl Fn(&J) -> Result<R, Error> + Sync,
) -> Result<Vec<R>, Error> {
    let threads = match threads {
        0 => thread::available_parallelism().map_or(1, usize::from),
        asked => asked,
    };
    let next = AtomicUsize::new(0);
    let worker = || {
        let mut finished = Vec::new();
        while !cancel.is_cancelled() {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(job) = jobs.get(index) else { break };
            let result = work(job);
            if result.is_err() {
                next.store(jobs.len(), Ordering::Relaxed);
            }
            finished.push((index, result));
        }
        finished
    };
    let mut finished = thread::scope(|scope| {
        // Where the system refuses threads, this one does the work.
        let start = |_| thread::Builder::new().spawn_scoped(scope, worker).ok();
        let others: Vec<_> = (1..threads.min(jobs.len())).map_while(start).collect();
        let mut finished = worker();
        for other in others {
            finished.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        finished
    });
    finished.sort_by_key(|&(index, _)| index);
    finished.into_iter().map(|(_, result)| result).collect()
}
