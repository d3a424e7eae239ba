//! A run's threads, which are started only when there is work for them.

use std::sync::OnceLock;

use rayon::iter::{IndexedParallelIterator, IntoParallelRefMutIterator, ParallelIterator};
use rayon::{ThreadPool, ThreadPoolBuilder};

const MOST_THREADS: usize = 1024;

pub(super) struct Threads {
    asked: usize,
    count: OnceLock<usize>,
    pool: OnceLock<Option<ThreadPool>>,
}

impl Threads {
    /// Zero asks for one thread a core.
    pub(super) fn new(asked: usize) -> Self {
        Self { asked, count: OnceLock::new(), pool: OnceLock::new() }
    }

    pub(super) fn count(&self) -> usize {
        *self.count.get_or_init(|| match self.asked {
            0 => std::thread::available_parallelism().map_or(1, usize::from),
            asked => asked.min(MOST_THREADS),
        })
    }

    /// Where the system refuses threads, the work is done in turn.
    pub(super) fn for_each<T: Send>(&self, tasks: &mut [T], work: impl Fn(&mut T) + Sync) {
        let start = || ThreadPoolBuilder::new().num_threads(self.count()).build().ok();
        let worthwhile = tasks.len() > 1 && self.count() > 1;
        match worthwhile.then(|| self.pool.get_or_init(start)) {
            Some(Some(pool)) => {
                pool.install(|| tasks.par_iter_mut().with_max_len(1).for_each(&work))
            }
            _ => tasks.iter_mut().for_each(work),
        }
    }
}
