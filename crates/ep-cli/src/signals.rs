//! Turns Ctrl-C and SIGTERM into a request to stop and report.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result};
use ep_core::Cancel;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

/// `timeout` and job schedulers send their signal twice in a row, which must not lose the answer.
const GRACE: Duration = Duration::from_secs(1);

/// A handle that the first signal cancels. One more, after a second's grace, ends the process.
pub(crate) fn cancel_on_interrupt() -> Result<Cancel> {
    let [asked, overdue] = [(); 2].map(|()| Arc::new(AtomicBool::new(false)));
    for signal in [SIGINT, SIGTERM] {
        flag::register_conditional_default(signal, overdue.clone())
            .and_then(|_| flag::register(signal, asked.clone()))
            .context("cannot listen for Ctrl-C")?;
    }
    let cancel = Cancel::from(asked);
    let watched = cancel.clone();
    // Without this thread, only the second signal's short cut is lost.
    let _ = thread::Builder::new().spawn(move || {
        while !watched.is_cancelled() {
            thread::sleep(GRACE / 4);
        }
        thread::sleep(GRACE);
        overdue.store(true, Ordering::SeqCst);
    });
    Ok(cancel)
}
