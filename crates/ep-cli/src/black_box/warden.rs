//! Sees that no worker outlives `ep`, however `ep` ends.
//!
//! A killed process cannot clean up, so a second copy of `ep` waits on a pipe from the first. It is
//! told each worker's process group, and ends those that are left when the pipe closes.

use std::collections::HashSet;
use std::ffi::OsString;
use std::io::{self, Write};
use std::process::{ChildStdin, Command, ExitCode, Stdio};
use std::sync::{LazyLock, Mutex};

use super::lock;

const FLAG: &str = "--internal-warden";

static PIPE: LazyLock<Mutex<Option<ChildStdin>>> = LazyLock::new(|| Mutex::new(start()));

/// Acts as the warden, if the arguments ask for that.
pub(crate) fn run(arguments: &[OsString]) -> Option<ExitCode> {
    if arguments != [FLAG] {
        return None;
    }
    let mut groups = HashSet::new();
    for group in io::stdin().lines().map_while(|line| line.ok()?.parse::<u32>().ok()) {
        if !groups.remove(&group) {
            groups.insert(group);
        }
    }
    groups.into_iter().for_each(kill_group);
    Some(ExitCode::SUCCESS)
}

fn start() -> Option<ChildStdin> {
    let mut command = Command::new(std::env::current_exe().ok().filter(|_| cfg!(unix))?);
    command.arg(FLAG).stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
    in_own_group(&mut command).spawn().ok()?.stdin
}

/// Names a worker's group to the warden: once when it starts, and again when it has ended.
pub(super) fn toggle(group: u32) {
    if let Some(pipe) = lock(&PIPE).as_mut() {
        // With no warden, a worker still sees its input close.
        let _ = pipe.write_all(format!("{group}\n").as_bytes());
    }
}

/// Keeps Ctrl-C from reaching a process, and lets it be killed with everything that it started.
pub(super) fn in_own_group(command: &mut Command) -> &mut Command {
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(command, 0);
    command
}

#[cfg(unix)]
pub(super) fn kill_group(group: u32) {
    use rustix::process::{Pid, Signal, kill_process_group};
    // Group 1 would mean every process.
    if let Some(group) = i32::try_from(group).ok().filter(|&id| id > 1).and_then(Pid::from_raw) {
        // It may have ended already.
        let _ = kill_process_group(group, Signal::KILL);
    }
}

#[cfg(not(unix))]
pub(super) fn kill_group(_: u32) {}
