//! Files that one process appends to, a line of JSON at a time, and that a kill may have cut short.

use std::fs::{File, TryLockError};
use std::io::Read;
use std::path::Path;

use serde::Serialize;

/// Opens or creates a file for this process alone, and reads what it holds. The caller words two
/// of the failures.
pub fn open(path: &Path, not_a_file: &str, in_use: &str) -> Result<(File, Vec<u8>), String> {
    let fail = |error: std::io::Error| error.to_string();
    let mut file = File::options().read(true).append(true).create(true).open(path).map_err(fail)?;
    if !file.metadata().map_err(fail)?.is_file() {
        return Err(not_a_file.to_owned());
    }
    // Some network file systems have no locks, which is no reason to stop.
    if let Err(TryLockError::WouldBlock) = file.try_lock() {
        return Err(in_use.to_owned());
    }
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes).map_err(fail)?;
    Ok((file, bytes))
}

/// The lines, without a byte-order mark that an editor may have added.
pub fn lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes).split(|&byte| byte == b'\n')
}

/// The length up to the end of the last line break.
pub fn whole_length(bytes: &[u8]) -> usize {
    bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1)
}

/// A value as a line. Its maps must have only text for keys.
pub fn line(value: &impl Serialize) -> Vec<u8> {
    let mut line = serde_json::to_vec(value).expect("its maps have only text for keys");
    line.push(b'\n');
    line
}
