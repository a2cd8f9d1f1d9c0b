//! One process's files in a folder of results.
//!
//! They stay drafts, in a hidden folder, until every process has written its own. Then they get their names, and last comes
//! the mark that says so. A folder is complete only if it has the mark of each process.

use std::path::{Path, PathBuf};
use std::{fs, io};

use bgl_engine::internal::whole_file::{self, drafts};

use super::folder::{IS_INPUT, cannot_write};
use super::publish::publish;
use super::{Format, write_folder};
use crate::Outcome;
use crate::report::Failure;

const MARK: &str = "_SUCCESS";

#[derive(Clone)]
pub struct Part {
    folder: PathBuf,
    /// Such as `0-of-4`.
    number: String,
}

impl Part {
    /// Removes the marks that earlier runs left for this process, however many others they had.
    pub fn begin(folder: &Path, process: usize, processes: usize) -> Result<Self, Failure> {
        let start = format!("{MARK}.{process}-of-");
        for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
            if entry.file_name().to_string_lossy().starts_with(&start) {
                fs::remove_file(entry.path()).map_err(|error| cannot_write(&entry.path(), error))?;
            }
        }
        Ok(Part { folder: folder.to_owned(), number: format!("{process}-of-{processes}") })
    }

    /// Only a process that has met the others may touch the drafts, as another may have been started with its number.
    pub fn draft(&self, outcome: &Outcome, format: Format) -> Result<(), Failure> {
        self.discard();
        drafts::list_folder(&self.drafts());
        write_folder(outcome, format, &self.drafts())?;
        for (_, path) in self.files().map_err(|error| cannot_write(&self.folder, error))? {
            if outcome.files_read().iter().any(|input| whole_file::is_same(input, &path)) {
                return Err(cannot_write(&path, IS_INPUT));
            }
        }
        Ok(())
    }

    pub fn publish(&self) -> Result<(), Failure> {
        publish(&self.files().map_err(|error| cannot_write(&self.folder, error))?)?;
        fs::File::create_new(self.mark()).map(drop).map_err(|error| cannot_write(&self.mark(), error))
    }

    /// Removes any drafts.
    pub fn discard(&self) {
        _ = fs::remove_dir_all(self.drafts());
    }

    fn drafts(&self) -> PathBuf {
        self.folder.join(format!("{}{}", drafts::PREFIX, self.number))
    }

    fn mark(&self) -> PathBuf {
        self.folder.join(format!("{MARK}.{}", self.number))
    }

    /// Each draft, and where it belongs.
    fn files(&self) -> io::Result<Vec<(PathBuf, PathBuf)>> {
        let with_place = |entry: fs::DirEntry| {
            let path = self.folder.join(entry.file_name());
            let extension = format!("{}.{}", self.number, path.extension().unwrap_or_default().display());
            (entry.path(), path.with_extension(extension))
        };
        fs::read_dir(self.drafts())?.map(|entry| entry.map(with_place)).collect()
    }
}
