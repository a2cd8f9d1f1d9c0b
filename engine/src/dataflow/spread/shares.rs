//! Decides which process loads which rows.
//!
//! A file is known by its predicate and its name. One that only a single process was given is that one's. Those that
//! several were given are dealt out among them whole if there are enough, and else row by row.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use bgl_ir::Predicate;
use bgl_lower::TableSummary;
use serde::{Deserialize, Serialize};

use super::Member;
use crate::dataflow::{DataflowProgram, FileRead, NUMBERED_PARTS, refuse_any};
use crate::run::load::{Reading, is_unfilled, nothing_fills};
use crate::{Diagnostic, Error};

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct FileName {
    predicate: String,
    name: String,
    /// How many files of that name the predicate has before it.
    namesakes: usize,
}

/// Every so many rows of a file.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Stripe {
    first: usize,
    step: usize,
}

#[derive(Default)]
pub(super) struct Loaded {
    pub files: Vec<PathBuf>,
    /// Those of the files whose first row is this process's.
    pub warnings: Vec<Diagnostic>,
    /// Those of the same files, each with its predicate.
    summaries: Vec<(String, TableSummary)>,
    /// The checksum of each file that others read too.
    checksums: Vec<(FileName, Option<u32>)>,
}

impl Member<'_> {
    pub(super) fn load(&mut self) -> Result<Loaded, Error> {
        let own = Vec::from_iter(
            files(&self.dataflow_program).into_iter().map(|(name, _, path)| (name, sample(&path))),
        );
        let all = self.share(&own)?;
        self.check_copies(&all)?;
        let given = Vec::from_iter(
            all.into_iter().map(|files| Vec::from_iter(files.into_iter().map(|(name, _)| name))),
        );
        let stripes = deal(&given, self.hosts.process);
        let loaded = self.feed(&stripes, &given);
        let why = |error: &Error| {
            let first = error.diagnostics().iter().find(|it| !it.is_warning())?;
            let place =
                first.file().zip(first.line_and_column()).map(|(file, (line, _))| format!("{file}:{line}: "));
            Some(place.unwrap_or_default() + first.message())
        };
        self.agree("read its data", loaded.as_ref().err().and_then(why))?;
        let mut loaded = loaded?;
        let summaries = self.share(&loaded.summaries)?;
        self.check_numbering(&given)?;
        if self.hosts.process == 0 {
            loaded.warnings.extend(self.dataflow_program.review(summaries.into_iter().flatten()));
        }
        let checksums = self.share(&loaded.checksums)?;
        self.check_copies(&checksums).map(|()| loaded)
    }

    /// Each file's rows are numbered from 1, so the files of several processes would have the same numbers.
    fn check_numbering(&self, given: &[Vec<FileName>]) -> Result<(), Error> {
        let is_in_parts = |predicate: &Predicate| {
            let files = given.iter().flatten().filter(|file| file.predicate == predicate.name);
            predicate.row_number.is_some() && BTreeSet::from_iter(files).len() > 1
        };
        refuse_any(&[(self.dataflow_program.fed().any(is_in_parts), NUMBERED_PARTS)])
    }

    /// Fails if two processes have different checksums for one file.
    fn check_copies(&self, all: &[Vec<(FileName, Option<u32>)>]) -> Result<(), Error> {
        let mut first_seen = BTreeMap::new();
        for (process, files) in all.iter().enumerate() {
            for (file, checksum) in files.iter().filter(|(_, checksum)| checksum.is_some()) {
                let (first, expected) = *first_seen.entry(file).or_insert((process, checksum));
                if checksum != expected {
                    let one = self.hosts.name(first);
                    let other = self.hosts.name(process);
                    let error = bgl_base::Diagnostic::error(
                        None,
                        format!("`{}` is not the same file for {one} as for {other}", file.name),
                    );
                    let hint = "copy the same file to each; or, if each has a part of its own, give the parts different names";
                    return Err(self.dataflow_program.build.refuse(vec![error.with_hint(hint)]));
                }
            }
        }
        Ok(())
    }

    fn feed(&self, stripes: &BTreeMap<&FileName, Stripe>, given: &[Vec<FileName>]) -> Result<Loaded, Error> {
        let dataflow_program = &self.dataflow_program;
        let mut loaded = Loaded::default();
        let mut errors = Vec::new();
        if self.hosts.process == 0 {
            let has_file =
                |predicate: &Predicate| given.iter().flatten().any(|it| it.predicate == predicate.name);
            let empty = dataflow_program.fed().filter(|it| is_unfilled(it) && !has_file(it));
            let problems = empty.map(|it| (nothing_fills(it), it.span)).collect();
            let reading = Reading {
                interner: &Default::default(),
                is_first_use: false,
                numbers_lines: false,
                filled_once: Default::default(),
            };
            loaded.warnings =
                reading.read_all(&[], problems, &dataflow_program.build).map_err(Error::Data)?.1;
        }
        for (name, predicate, path) in files(dataflow_program) {
            loaded.files.push(path.clone());
            let Some(&Stripe { first, step }) = stripes.get(&name) else { continue };
            match self.threads.run(|| dataflow_program.read(predicate, &path).map_err(Error::Data)) {
                Ok(FileRead { rows, summary, warnings }) => {
                    let mut checksum = crc32fast::Hasher::new();
                    let own: Vec<_> =
                        rows.inspect(|row| checksum.update(row.bytes())).skip(first).step_by(step).collect();
                    for relation in predicate.supplied_relations() {
                        dataflow_program.feed(
                            &self.dataflow,
                            relation,
                            own.iter().map(|row| (row.clone(), 1)),
                        );
                    }
                    loaded.checksums.extend((step > 1).then(|| (name, Some(checksum.finalize()))));
                    if first == 0 {
                        loaded.warnings.extend(warnings);
                        loaded.summaries.push((predicate.name.clone(), summary));
                    }
                }
                Err(error) => errors.extend_from_slice(error.diagnostics()),
            }
        }
        if errors.is_empty() { Ok(loaded) } else { Err(Error::Data(errors)) }
    }
}

/// A checksum of a file's length and its two ends. There is none for a pipe, or for a file that this machine lacks.
fn sample(path: &Path) -> Option<u32> {
    const END_BYTES: u64 = 64 << 10;
    let length = path.metadata().ok().filter(|it| it.is_file() && path != "-")?.len();
    let mut file = File::open(path).ok()?;
    let mut bytes = length.to_le_bytes().to_vec();
    for start in [0, length.saturating_sub(END_BYTES)] {
        file.seek(SeekFrom::Start(start))
            .and_then(|_| (&mut file).take(END_BYTES).read_to_end(&mut bytes))
            .ok()?;
    }
    Some(crc32fast::hash(&bytes))
}

/// Those that this process was given.
fn files(dataflow_program: &DataflowProgram) -> Vec<(FileName, &Predicate, PathBuf)> {
    let mut all = Vec::new();
    for predicate in dataflow_program.fed() {
        let mut counts = BTreeMap::new();
        for path in dataflow_program.files_of(predicate) {
            let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
            let namesakes = *counts.entry(name.clone()).and_modify(|count| *count += 1).or_insert(0);
            all.push((FileName { predicate: predicate.name.clone(), name, namesakes }, predicate, path));
        }
    }
    all
}

/// What one process is to load, when each was given these files.
fn deal(given: &[Vec<FileName>], process: usize) -> BTreeMap<&FileName, Stripe> {
    let mut holders = BTreeMap::<_, Vec<usize>>::new();
    let mut groups = BTreeMap::<_, Vec<&FileName>>::new();
    for (holder, files) in given.iter().enumerate() {
        files.iter().for_each(|file| holders.entry(file).or_default().push(holder));
    }
    holders
        .into_iter()
        .for_each(|(file, holders)| groups.entry((&file.predicate, holders)).or_default().push(file));
    let mut stripes = BTreeMap::new();
    for ((_, holders), files) in groups {
        let Some(turn) = holders.iter().position(|&holder| holder == process) else { continue };
        let own = Stripe { first: turn, step: holders.len() };
        let all = Stripe { first: 0, step: 1 };
        let (of_files, of_rows) = if files.len() >= holders.len() { (own, all) } else { (all, own) };
        stripes.extend(
            files.into_iter().skip(of_files.first).step_by(of_files.step).map(|file| (file, of_rows)),
        );
    }
    stripes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_row_of_every_file_is_dealt_once() {
        let file =
            |name: &str| FileName { predicate: name[..1].to_owned(), name: name.to_owned(), namesakes: 0 };
        let given = [
            vec!["a1", "a2", "a3", "a4", "b", "c1", "d"],
            vec!["a4", "a3", "a2", "a1", "b", "c2"],
            vec!["a1", "a2", "a3", "a4", "b", "d"],
        ];
        let given = given.map(|names| Vec::from_iter(names.into_iter().map(file)));
        let dealt = |process| {
            let stripes = deal(&given, process).into_iter();
            Vec::from_iter(stripes.map(|(file, it)| format!("{} {}/{}", file.name, it.first, it.step)))
                .join(", ")
        };
        assert_eq!(dealt(0), "a1 0/1, a4 0/1, b 0/3, c1 0/1, d 0/2");
        assert_eq!(dealt(1), "a2 0/1, b 1/3, c2 0/1");
        assert_eq!(dealt(2), "a3 0/1, b 2/3, d 1/2");
    }
}
