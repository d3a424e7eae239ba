//! Lets long work that cannot reach the `Run` keep to its clock.

use ep_core::{Clock, Halt, Run};

/// The time is up, or the run was cancelled.
#[derive(Debug)]
pub(crate) struct Expired;

impl Expired {
    /// Has the run note why it ends.
    pub(crate) fn halt(self, run: &mut Run<'_>) -> Halt {
        run.poll().err().unwrap_or_else(|| run.give_up("the search was interrupted"))
    }
}

#[inline]
pub(crate) fn check(clock: &Clock) -> Result<(), Expired> {
    if clock.has_expired() { Err(Expired) } else { Ok(()) }
}

/// Looks at the clock now and then in a loop over lanes.
#[inline]
pub(crate) fn poll(clock: &Clock, index: usize) -> Result<(), Expired> {
    if index % 256 == 255 { check(clock) } else { Ok(()) }
}
