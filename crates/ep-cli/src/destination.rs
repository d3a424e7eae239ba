//! Files that `ep` writes: vetted before the work begins, and never left half written.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, Result, bail};

use crate::draft::{self, Draft};

/// A name's extension, in lower case.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

/// A place that is known to be writable, and to hold none of the inputs.
#[derive(Clone)]
pub(crate) struct Destination {
    /// As the user wrote it.
    named: PathBuf,
    /// With links followed, so that a link's target is replaced and not the link.
    real: PathBuf,
    is_written: Arc<AtomicBool>,
}

impl Destination {
    /// Vets `path`, without touching what is there. `in_use` are the run's other files.
    pub(crate) fn new<P: AsRef<Path>>(path: &Path, in_use: &[P]) -> Result<Self> {
        let vet = || {
            let real = resolve(path)?;
            if in_use.iter().any(|other| is_same_file(&real, other.as_ref())) {
                bail!("this run already uses that file, as an input or another output");
            }
            match fs::metadata(&real) {
                Ok(found) if found.is_dir() => bail!("it is a folder"),
                Ok(found) if found.permissions().readonly() => bail!("it is read-only"),
                Ok(found) if !found.is_file() => {}
                _ => Draft::beside(&real).map(|_| draft::remove_abandoned(&real))?,
            }
            Ok(Self { named: path.to_owned(), real, is_written: Arc::default() })
        };
        vet().with_context(|| format!("cannot write {}", path.display()))
    }

    /// The same for `--report`. Asking for `.html` keeps `--report *.json` from replacing a problem.
    pub(crate) fn for_page<P: AsRef<Path>>(path: &Path, in_use: &[P]) -> Result<Self> {
        let page = Self::new(path, in_use)?;
        let extension = extension(path);
        if page.is_replaceable() && extension != "html" && extension != "htm" {
            bail!("cannot write {}: the name must end in .html", path.display());
        }
        Ok(page)
    }

    /// Whether it can be written more than once, which a pipe or a device cannot.
    pub(crate) fn is_replaceable(&self) -> bool {
        fs::metadata(&self.real).map_or(true, |found| found.is_file())
    }

    /// Replaces the file in one step, so that a reader or a kill sees the old or the new one, whole.
    pub(crate) fn replace(&self, content: &[u8]) -> Result<()> {
        let write = || {
            if !self.is_replaceable() {
                return File::options().write(true).open(&self.real)?.write_all(content);
            }
            let mut draft = Draft::beside(&self.real)?;
            draft.file.write_all(content)?;
            if let Ok(old) = fs::metadata(&self.real) {
                draft.file.set_permissions(old.permissions())?;
            }
            draft.file.sync_data()?;
            draft.replace(&self.real).map(|()| self.is_written.store(true, Ordering::Relaxed))
        };
        write().with_context(|| format!("cannot write {}", self.named.display()))
    }

    /// Removes the file, if this run has written it.
    pub(crate) fn withdraw(&self) -> Result<()> {
        if !self.is_written.swap(false, Ordering::Relaxed) {
            return Ok(());
        }
        fs::remove_file(&self.real)
            .with_context(|| format!("cannot remove {}", self.named.display()))
    }
}

/// The absolute path with links followed, of a file that need not exist yet.
fn resolve(path: &Path) -> Result<PathBuf> {
    if path.exists() {
        // A pipe such as /dev/fd/63 has no path of its own.
        return Ok(path.canonicalize().unwrap_or_else(|_| path.to_owned()));
    }
    let name = path.file_name().context("it names no file")?;
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let folder = folder.unwrap_or(Path::new("."));
    let missing = || format!("there is no folder {}", folder.display());
    Ok(folder.canonicalize().ok().filter(|real| real.is_dir()).with_context(missing)?.join(name))
}

fn is_same_file(real: &Path, other: &Path) -> bool {
    #[cfg(unix)]
    if let (Ok(a), Ok(b)) = (fs::metadata(real), fs::metadata(other)) {
        use std::os::unix::fs::MetadataExt;
        return (a.dev(), a.ino()) == (b.dev(), b.ino());
    }
    resolve(other).is_ok_and(|other| other == real)
}
