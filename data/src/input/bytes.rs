//! Reads a file or a pipe, and unpacks gzip.

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use flate2::read::MultiGzDecoder;

use super::Unreadable;
use super::sandbox::{self, Admitted};

/// A small file can unpack to any size.
const MOST_UNPACKED_GIB: u64 = 4;

fn is_standard_input(path: &Path) -> bool {
    path == "-" || path == "/dev/stdin"
}

/// What messages call the file.
pub fn name(path: &Path) -> &Path {
    if path == "-" { "<stdin>".as_ref() } else { path }
}

/// The path without any `.gz`.
pub fn unpacked(path: &Path) -> PathBuf {
    let is_packed = path.extension().is_some_and(|it| it.eq_ignore_ascii_case("gz"));
    if is_packed { path.with_extension("") } else { path.to_owned() }
}

/// What a file holds, where `-` is standard input. Gzip is known by its first bytes.
pub fn read(path: &Path) -> Result<Vec<u8>, Unreadable> {
    let bytes = sandbox::admit(path).and_then(|admitted| match admitted {
        Admitted::Anything => read_again(path),
        Admitted::OnDisk(found) => fs::read(found),
        Admitted::Sent(bytes) => Ok(bytes.to_vec()),
    });
    let bytes = bytes.map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => Unreadable::new("there is no such file", None),
        _ => Unreadable::new(error, None),
    })?;
    if bytes.starts_with(&[0x1f, 0x8b]) { unpack(&bytes) } else { Ok(bytes) }
}

/// A pipe that has no name gives its bytes once, so they are kept. To a second reader it would seem empty.
fn read_again(path: &Path) -> io::Result<Vec<u8>> {
    static SPENT: Mutex<BTreeMap<Option<u64>, Vec<u8>>> = Mutex::new(BTreeMap::new());
    let pipe = match unnamed_pipe(path) {
        _ if is_standard_input(path) => None,
        None => return fs::read(path),
        pipe => pipe,
    };
    let mut spent = SPENT.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(bytes) = spent.get(&pipe) {
        return Ok(bytes.clone());
    }
    let mut bytes = Vec::new();
    match pipe {
        Some(_) => bytes = fs::read(path)?,
        None => drop(io::stdin().read_to_end(&mut bytes)?),
    }
    Ok(spent.entry(pipe).or_insert(bytes).clone())
}

/// The inode of what a shell makes of `<(command)`.
#[cfg(unix)]
fn unnamed_pipe(path: &Path) -> Option<u64> {
    use std::os::unix::fs::{FileTypeExt, MetadataExt};
    let is_descriptor = path.starts_with("/dev/fd") || path.starts_with("/proc/self/fd");
    is_descriptor.then(|| path.metadata().ok())?.filter(|it| it.file_type().is_fifo()).map(|it| it.ino())
}

#[cfg(not(unix))]
fn unnamed_pipe(_: &Path) -> Option<u64> {
    None
}

fn unpack(packed: &[u8]) -> Result<Vec<u8>, Unreadable> {
    let mut bytes = Vec::new();
    let most = MOST_UNPACKED_GIB << 30;
    match MultiGzDecoder::new(packed).take(most + 1).read_to_end(&mut bytes) {
        Err(error) => Err(Unreadable::new(format!("its gzip is damaged or cut short: {error}"), None)),
        Ok(size) if size as u64 > most => {
            let reason = format!("it unpacks to more than the limit of {MOST_UNPACKED_GIB} GiB");
            Err(Unreadable::new(reason, "unpack it first"))
        }
        Ok(_) => Ok(bytes),
    }
}
