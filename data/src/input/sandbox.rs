//! What a process that runs other people's programs may reach.
//!
//! It holds for the whole process, and is asked wherever a file or a database is opened, so no caller can forget it.

use std::collections::BTreeMap;
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

static SANDBOX: Mutex<Option<Sandbox>> = Mutex::new(None);

/// Within one, nothing is written.
#[derive(Default)]
pub(crate) struct Sandbox {
    /// The only folder that may be read, with its links resolved. Paths start there.
    root: Option<PathBuf>,
    /// The files that came with the program. They hide those of the folder.
    sent: BTreeMap<PathBuf, Arc<[u8]>>,
    allows_cypher: bool,
    /// Each file of the folder that was admitted, as it then was.
    admitted: BTreeMap<PathBuf, Option<Stamp>>,
}

type Stamp = (u64, SystemTime, (i64, i64));

/// Where the bytes for a path may come from.
pub enum Admitted {
    /// There is no sandbox.
    Anything,
    /// This file, with its links resolved.
    OnDisk(PathBuf),
    /// These bytes, which came with the program.
    Sent(Arc<[u8]>),
}

fn sandbox() -> MutexGuard<'static, Option<Sandbox>> {
    SANDBOX.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Sets a sandbox up, in place of any before.
pub fn enter(root: Option<PathBuf>, sent: Vec<(&str, Vec<u8>)>, allows_cypher: bool) {
    let sent = sent.into_iter().filter_map(|(name, bytes)| Some((within(name.as_ref())?, bytes.into())));
    *sandbox() = Some(Sandbox { root, sent: sent.collect(), allows_cypher, ..Sandbox::default() });
}

/// Whether a file of the folder has changed since it was admitted.
pub fn has_changes() -> bool {
    sandbox().iter().flat_map(|sandbox| &sandbox.admitted).any(|(path, then)| stamp(path) != *then)
}

pub(crate) fn allows_writing() -> bool {
    sandbox().is_none()
}

/// Whether a program may connect to a Neo4j server.
pub fn allows_cypher() -> bool {
    sandbox().as_ref().is_none_or(|sandbox| sandbox.allows_cypher)
}

/// What may be read under that path. A refusal does not tell whether there is such a file outside.
pub fn admit(path: &Path) -> io::Result<Admitted> {
    let mut sandbox = sandbox();
    let Some(Sandbox { root, sent, admitted, .. }) = &mut *sandbox else { return Ok(Admitted::Anything) };
    let path = within(path)
        .ok_or_else(|| io::Error::other("a path cannot be absolute or leave the server's folder"))?;
    if let Some(bytes) = sent.get(&path) {
        return Ok(Admitted::Sent(Arc::clone(bytes)));
    }
    let Some(root) = root else {
        return Err(io::Error::other(
            "it did not come with the program, and the server has no folder (`--root`)",
        ));
    };
    let named = root.join(path);
    let found = named.canonicalize().ok().filter(|found| found.starts_with(&*root) && found.is_file());
    let found = found.ok_or_else(|| io::Error::other("there is no such file in the server's folder"))?;
    admitted.entry(named).or_insert_with(|| stamp(&found));
    Ok(Admitted::OnDisk(found))
}

/// The path without `.` and `..`, unless it leaves the folder that it starts in.
pub fn within(path: &Path) -> Option<PathBuf> {
    let mut plain = PathBuf::new();
    for component in path.components() {
        match component {
            Component::Normal(name) => plain.push(name),
            Component::CurDir => {}
            Component::ParentDir if plain.pop() => {}
            _ => return None,
        }
    }
    Some(plain)
}

/// A copy can keep a file's length and time, but not the time at which it came to be here.
fn stamp(path: &Path) -> Option<Stamp> {
    let about = path.metadata().ok()?;
    #[cfg(unix)]
    let placed =
        (std::os::unix::fs::MetadataExt::ctime(&about), std::os::unix::fs::MetadataExt::ctime_nsec(&about));
    #[cfg(not(unix))]
    let placed = (0, 0);
    Some((about.len(), about.modified().ok()?, placed))
}
