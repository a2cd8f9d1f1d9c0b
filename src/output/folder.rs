//! Writes each result to a file of its own.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::slice;

use bgl_engine::internal::OutputFile;
use bgl_engine::internal::whole_file::drafts::Draft;

use super::file_names::{Stems, without_device};
use super::publish::publish;
use super::sheet::{Beliefs, Sheet, sheets};
use super::{BUFFER_BYTES, Format, csv, json, parquet, picture, sheet_pairs, table, write_facts};
use crate::Outcome;
use crate::report::{self, Failure};

pub(super) const IS_INPUT: &str = "this run read it as input; give `--output` another folder";

type Output = BufWriter<File>;

/// No file is replaced until all are written, so a failure leaves the earlier results as they were.
pub fn write_folder(outcome: &Outcome, format: Format, path: &Path) -> Result<(), Failure> {
    let mut folder = Folder::create(path, outcome.files_read())?;
    write_drafts(outcome, format, &mut folder)?;
    folder.publish()
}

/// The same for files whose paths are given, relative to the folder. The `inputs` of the run are not replaced.
pub(super) fn write_named(path: &Path, inputs: &[PathBuf], files: &[OutputFile<'_>]) -> Result<(), Failure> {
    let mut folder = Folder::create(path, inputs)?;
    for file in files {
        let path = path.join(file.path);
        if file.is_database()
            && let Ok(own) = path.canonicalize()
        {
            folder.inputs.remove(&own);
        }
        folder.write_at(path.clone(), |out| file.write(&path, out))?;
    }
    folder.publish()
}

fn write_drafts(outcome: &Outcome, format: Format, folder: &mut Folder<'_>) -> Result<(), Failure> {
    let mut write_sheets = |beliefs, extension, write: fn(Sheet, &mut Output) -> io::Result<()>| {
        sheets(outcome, beliefs)
            .into_iter()
            .try_for_each(|sheet| folder.write(&sheet.name.clone(), extension, |out| write(sheet, out)))
    };
    match format {
        Format::Table => write_sheets(Beliefs::Summarised, "txt", table::write),
        Format::Json => write_sheets(Beliefs::Exact, "json", json::write_sheet),
        Format::Csv => write_sheets(Beliefs::Exact, "csv", csv::write),
        Format::Facts => outcome
            .answers()
            .iter()
            .try_for_each(|answer| folder.write(answer.predicate(), "mg", |out| write_facts(answer, out))),
        Format::Parquet => sheet_pairs(outcome).into_iter().try_for_each(|pair| {
            folder.write(&pair[0].name.clone(), "parquet", |out| parquet::write(pair, out))
        }),
        Format::Dot | Format::Svg => picture::all(outcome)
            .map_err(|error| cannot_write(folder.path, error))?
            .iter()
            .try_for_each(|one| match format {
                Format::Dot => folder.write(&one.name, "dot", |out| picture::write_dot(one, out)),
                _ => folder.write(&one.name, "svg", |out| picture::write_svg(slice::from_ref(one), out)),
            }),
    }
}

/// The folder itself is made. A missing one above it is more likely a slip, or a disk that is not mounted.
pub fn check(path: &Path) -> Result<(), String> {
    match path.parent().filter(|parent| *parent != "" && !parent.is_dir()) {
        Some(parent) => {
            Err(format!("cannot write `{}`: there is no folder `{}`", path.display(), parent.display()))
        }
        None if path.exists() && !path.is_dir() => {
            Err(format!("cannot write `{}`: it is not a folder", path.display()))
        }
        None => Ok(()),
    }
}

struct Folder<'a> {
    path: &'a Path,
    inputs: HashSet<PathBuf>,
    stems: Stems,
    /// Each with the path that it is to have.
    drafts: Vec<(Draft, PathBuf)>,
}

impl<'a> Folder<'a> {
    fn create(path: &'a Path, inputs: &[PathBuf]) -> Result<Self, Failure> {
        fs::create_dir_all(path).map_err(|error| cannot_write(path, error))?;
        let inputs = inputs.iter().filter_map(|input| input.canonicalize().ok()).collect();
        Ok(Folder { path, inputs, stems: Stems::default(), drafts: Vec::new() })
    }

    fn write(
        &mut self,
        name: &str,
        extension: &str,
        write: impl FnOnce(&mut Output) -> io::Result<()>,
    ) -> Result<(), Failure> {
        let path = self.unused_path(name, extension);
        self.write_at(path, write)
    }

    fn publish(self) -> Result<(), Failure> {
        publish(&Vec::from_iter(self.drafts.iter().map(|(draft, path)| (draft.path(), path.clone()))))
    }

    fn write_at(
        &mut self,
        path: PathBuf,
        write: impl FnOnce(&mut Output) -> io::Result<()>,
    ) -> Result<(), Failure> {
        if path.canonicalize().is_ok_and(|path| self.inputs.contains(&path)) {
            return Err(cannot_write(&path, IS_INPUT));
        }
        let draft =
            draft(path.parent().unwrap_or(self.path), write).map_err(|error| cannot_write(&path, error))?;
        self.drafts.push((draft, path));
        Ok(())
    }

    fn unused_path(&mut self, name: &str, extension: &str) -> PathBuf {
        let plain = format!("{}.{extension}", self.stems.unused(name));
        let plain_path = self.path.join(&plain);
        let Some(renamed) = without_device(&plain) else { return plain_path };
        // It could pass for this run's result.
        if plain_path.is_file() {
            report::warning(&format!(
                "`{}` is not replaced: Windows reserves that name, so the result goes to `{renamed}`",
                plain_path.display()
            ));
        }
        self.path.join(renamed)
    }
}

fn draft(folder: &Path, write: impl FnOnce(&mut Output) -> io::Result<()>) -> io::Result<Draft> {
    let (draft, file) = Draft::create(folder)?;
    let mut out = BufWriter::with_capacity(BUFFER_BYTES, file);
    write(&mut out).and_then(|()| out.flush())?;
    // Some file systems report a full disk only now.
    out.get_ref().sync_data()?;
    Ok(draft)
}

pub(super) fn cannot_write(path: &Path, cause: impl std::fmt::Display) -> Failure {
    Failure::Other(format!("cannot write `{}`: {cause}", path.display()))
}
