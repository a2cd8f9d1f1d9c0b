//! Gives a set of finished drafts their names: all of them, or none.

use std::path::{Path, PathBuf};
use std::{fs, io};

use bgl_engine::internal::whole_file::drafts;
use tempfile::TempPath;

use super::folder::cannot_write;
use crate::report::Failure;

/// Renames each draft to the path beside it. If one cannot be renamed, the files that were there before are put back.
pub(super) fn publish(renames: &[(impl AsRef<Path>, PathBuf)]) -> Result<(), Failure> {
    drafts::uninterrupted(|| {
        let mut replaced = Vec::new();
        for (draft, path) in renames {
            if let Err(error) = replace(draft.as_ref(), path, &mut replaced) {
                let not_undone: String =
                    replaced.into_iter().rev().filter_map(|it| it.undo().err()).collect();
                return Err(cannot_write(path, format!("{error}{not_undone}")));
            }
        }
        Ok(())
    })
}

/// What a path held before.
struct Replaced<'a> {
    path: &'a Path,
    backup: Option<TempPath>,
}

/// A link in the file's place is replaced, since it could lead out of the folder.
fn replace<'a>(draft: &Path, path: &'a Path, replaced: &mut Vec<Replaced<'a>>) -> io::Result<()> {
    match fs::symlink_metadata(path) {
        Ok(existing) if existing.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
        Ok(_) => {
            replaced.push(Replaced { path, backup: Some(back_up(path)?) });
            fs::rename(draft, path)
        }
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            fs::rename(draft, path)?;
            replaced.push(Replaced { path, backup: None });
            Ok(())
        }
        Err(error) => Err(error),
    }
}

/// With a second link, a reader never finds the file missing. Some file systems have no links.
fn back_up(path: &Path) -> io::Result<TempPath> {
    let link_or_move = |backup: &Path| match fs::hard_link(path, backup) {
        Err(error) if error.kind() != io::ErrorKind::AlreadyExists => fs::rename(path, backup),
        linked => linked,
    };
    let folder = path.parent().unwrap_or(Path::new("."));
    Ok(tempfile::Builder::new().prefix(drafts::PREFIX).make_in(folder, link_or_move)?.into_temp_path())
}

impl Replaced<'_> {
    /// Or else what to add to the error.
    fn undo(self) -> Result<(), String> {
        let path = self.path.display();
        let Some(mut backup) = self.backup else {
            return fs::remove_file(self.path).map_err(|error| format!("; the new `{path}` stays ({error})"));
        };
        fs::rename(&backup, self.path).map_err(|error| {
            backup.disable_cleanup(true);
            format!("; the old `{path}` is kept as `{}` ({error})", backup.display())
        })
    }
}
