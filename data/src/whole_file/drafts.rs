//! Temporary files that are renamed once they are whole.
//!
//! A signal or a limit ends the process without running destructors, so the drafts are also kept in one list.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// How the name of every temporary file starts.
pub const PREFIX: &str = ".bgl-";

static LISTED: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

/// A file that is removed when this is dropped, unless it has been renamed.
pub struct Draft(PathBuf);

impl Draft {
    /// A new, empty one in this folder.
    pub fn create(folder: &Path) -> io::Result<(Self, File)> {
        let mut listed = listed();
        let made = tempfile::Builder::new().prefix(PREFIX).make_in(folder, |path| File::create_new(path))?;
        let (file, path) = made.keep()?;
        listed.insert(path.clone());
        Ok((Draft(path), file))
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        let mut listed = listed();
        _ = fs::remove_file(&self.0);
        listed.remove(&self.0);
    }
}

/// Lists a folder that holds only drafts. Its owner removes it if the process is not cut short.
pub fn list_folder(folder: &Path) {
    listed().insert(folder.to_owned());
}

/// Does some work that a signal or a limit must not cut in half. The work cannot create or drop a [`Draft`].
pub fn uninterrupted<T>(work: impl FnOnce() -> T) -> T {
    let _listed = listed();
    work()
}

/// Removes every draft, for a process that is about to end. From then on a thread that needs a draft waits for ever.
pub fn remove_all() {
    use std::time::Duration;

    const ATTEMPTS: u32 = 1_000;
    const PAUSE: Duration = Duration::from_millis(10);
    // The wait has an end because this thread may hold the lock itself, if it ran out of memory meanwhile.
    for _ in 0..ATTEMPTS {
        if let Ok(listed) = LISTED.try_lock() {
            for path in listed.iter() {
                _ = fs::remove_file(path).or_else(|_| fs::remove_dir_all(path));
            }
            return std::mem::forget(listed);
        }
        std::thread::sleep(PAUSE);
    }
}

fn listed() -> MutexGuard<'static, BTreeSet<PathBuf>> {
    LISTED.lock().unwrap_or_else(PoisonError::into_inner)
}
