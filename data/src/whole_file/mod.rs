//! Writes a file so that it appears whole or not at all.

pub mod drafts;

use std::io::{self, Write};
use std::path::Path;
use std::{fs, path};

use flate2::Compression;
use flate2::write::GzEncoder;

use drafts::Draft;

/// Replaces the file, keeping its permissions. Where the path is a link, that is the file it leads to. A name that ends
/// in `.gz` gets gzip.
pub fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    if !crate::input::sandbox::allows_writing() {
        return Err(io::Error::other("a program that is sent to a server writes no files"));
    }
    let is_packed = crate::input::unpacked(path) != path;
    let path = fs::canonicalize(path).or_else(|_| path::absolute(path))?;
    let existing = fs::metadata(&path).ok();
    let (Some(folder), true) = (path.parent(), existing.as_ref().is_none_or(fs::Metadata::is_file)) else {
        return Err(io::Error::other("it is not a file"));
    };
    let (draft, mut file) = Draft::create(folder)?;
    existing.into_iter().try_for_each(|old| file.set_permissions(old.permissions()))?;
    if is_packed {
        let mut packer = GzEncoder::new(&mut file, Compression::default());
        packer.write_all(bytes).and_then(|()| packer.try_finish())?;
    } else {
        file.write_all(bytes)?;
    }
    file.sync_all()?;
    drop(file);
    fs::rename(draft.path(), &path)?;
    // The new name is safe from a crash only once its folder is. Not every system can open one.
    fs::File::open(folder).map_or(Ok(()), |folder| folder.sync_all().or(Ok(())))
}

/// Whether both lead to one file that exists.
pub fn is_same(one: &Path, other: &Path) -> bool {
    one.canonicalize().is_ok_and(|one| other.canonicalize().is_ok_and(|other| one == other))
}
