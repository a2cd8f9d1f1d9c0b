//! Reads data files into a database, several at once.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bgl_base::{Lint, Severity, Span};
use bgl_data::{self as data, Column, ColumnType, Declared, Problem, Request, Table};
use bgl_eval::{Database, Id, Interner, Value};
use bgl_ir::{ColumnUse, Predicate, RelationId, Type};
use rayon::prelude::*;

use super::{Build, withdrawn};
use crate::diagnostic::Excerpt;
use crate::source::Sources;
use crate::{Diagnostic, souffle};

pub(crate) struct Loaded<'p> {
    pub batches: Vec<(&'p Predicate, Arc<Vec<Id>>)>,
    pub files: Vec<PathBuf>,
    pub warnings: Vec<Diagnostic>,
}

/// Reads the files of each predicate, and warns of those that nothing fills. On failure, gives what is wrong with
/// all of them.
pub(crate) fn load<'p>(
    predicates: &[&'p Predicate],
    build: &Build,
    is_given: impl Fn(&str) -> bool,
    interner: &Interner,
) -> Result<Loaded<'p>, Vec<Diagnostic>> {
    let mut files = Vec::new();
    let mut problems = Vec::new();
    let mut filled_once = HashSet::new();
    for &predicate in predicates {
        let paths = build.files.files_for(predicate, &build.sources);
        if paths.is_empty() && is_unfilled(predicate) && !is_given(&predicate.name) {
            problems.push((nothing_fills(predicate), predicate.span));
        }
        if paths.len() == 1
            && !is_given(&predicate.name)
            && !build.files.withdrawn.contains_key(&predicate.name)
        {
            filled_once.insert(predicate.input);
        }
        files.extend(paths.into_iter().map(|path| (predicate, path)));
    }
    let reading = Reading { interner, is_first_use: true, numbers_lines: false, filled_once };
    let (tables, warnings) = reading.read_all(&files, problems, build)?;
    let batches =
        files.iter().zip(tables).map(|((predicate, _), table)| (*predicate, Arc::new(table.rows))).collect();
    Ok(Loaded { batches, files: files.into_iter().map(|(_, path)| path).collect(), warnings })
}

/// Whether the program itself gives it nothing. The planner warns of an external predicate that has no source.
pub(crate) fn is_unfilled(predicate: &Predicate) -> bool {
    !(predicate.has_rules || predicate.has_facts || predicate.is_external)
}

/// How to read some files.
pub(crate) struct Reading<'a> {
    pub interner: &'a Interner,
    /// Whether the interner has given out no id yet, so that it can number integers to suit the files.
    pub is_first_use: bool,
    /// Whether to note the line of each row.
    pub numbers_lines: bool,
    /// The relations whose only rows are those of one file. A column of theirs that nothing joins on is not interned.
    pub filled_once: HashSet<RelationId>,
}

impl Reading<'_> {
    /// A table for each file, and the warnings, which start with the `problems` so far.
    pub fn read_all(
        &self,
        files: &[(&Predicate, PathBuf)],
        mut problems: Vec<(Problem, Span)>,
        build: &Build,
    ) -> Result<(Vec<Table>, Vec<Diagnostic>), Vec<Diagnostic>> {
        let sources = &build.sources;
        problems.retain(|(problem, declaration)| !sources.silences(problem.severity, *declaration));
        let read = |(predicate, path): &(&Predicate, PathBuf)| match build.files.layout_of(predicate, sources)
        {
            Some(layout) => souffle::read(path, layout, self.numbers_lines, self.interner),
            None => read(predicate, path, self),
        };
        let mut tables: Vec<_> = files.par_iter().map(read).collect();
        let mut rows_so_far: HashMap<&str, i64> = HashMap::new();
        for ((predicate, path), result) in files.iter().zip(&mut tables) {
            let Ok(table) = result else { continue };
            number_rows(predicate, table, rows_so_far.entry(&predicate.name).or_default(), self.interner);
            if let Some(row) = first_misfit(predicate, &table.rows, self.interner) {
                *result = Err(misfit(predicate, path, row, self.interner));
            }
        }
        if self.is_first_use {
            self.interner.gather_integers(tables.iter_mut().flatten().map(|table| &mut table.rows));
        }
        for ((predicate, _), table) in files.iter().zip(&mut tables) {
            if let (Ok(table), Some(rows)) = (&mut *table, build.files.withdrawn.get(&predicate.name)) {
                let unwanted = withdrawn::ids_of(rows.iter().map(Vec::as_slice), self.interner);
                withdrawn::drop_rows(&mut table.rows, &mut table.lines, predicate.columns.len(), &unwanted);
            }
            let found = table.as_mut().map_or_else(|errors| errors, |table| &mut table.warnings);
            let declaration = predicate.file.as_ref().map_or(predicate.span, |file| file.span);
            found.retain(|problem| !sources.allows(problem.severity, declaration));
            problems.extend(found.drain(..).map(|problem| (problem, declaration)));
        }
        let convert = |(problem, declaration)| locate(problem, declaration, sources);
        let diagnostics = Diagnostic::first_few(problems, |(problem, _)| problem.severity, convert);
        if diagnostics.iter().all(Diagnostic::is_warning) {
            Ok((tables.into_iter().flatten().collect(), diagnostics))
        } else {
            Err(diagnostics)
        }
    }
}

fn read(predicate: &Predicate, path: &Path, reading: &Reading<'_>) -> Result<Table, Vec<Problem>> {
    let uses = if reading.filled_once.contains(&predicate.input) { &predicate.column_uses[..] } else { &[] };
    let request = Request { numbers_lines: reading.numbers_lines, ..request(predicate, uses)? };
    let mut table = data::read(path, &request, reading.interner)?;
    // Numbered rows all differ.
    if predicate.row_number.is_none() {
        reading.interner.unify_repeated_rows(&mut table.rows, uses);
    }
    Ok(table)
}

/// Adds the column that `rownumber` names. The numbers go on from those of the predicate's earlier files.
fn number_rows(predicate: &Predicate, table: &mut Table, count: &mut i64, interner: &Interner) {
    let Some(place) = predicate.row_number else { return };
    let width = predicate.columns.len() - 1;
    let mut numbered = Vec::with_capacity(table.rows.len() + table.rows.len() / width);
    for row in table.rows.chunks_exact(width) {
        *count += 1;
        numbered.extend_from_slice(&row[..place]);
        numbered.push(interner.id(Value::Int(*count)));
        numbered.extend_from_slice(&row[place..]);
    }
    table.rows = numbered;
}

fn misfit(predicate: &Predicate, path: &Path, row: &[Id], interner: &Interner) -> Vec<Problem> {
    let row: Vec<String> = row.iter().map(|&id| interner.abridge(interner.value(id))).collect();
    let name = &predicate.name;
    refusal(format!(
        "`{}` gives `{name}({})`, which fits no `bound` of `{name}`",
        path.display(),
        row.join(", ")
    ))
}

fn refusal(message: String) -> Vec<Problem> {
    vec![Problem { severity: Severity::Error, message, hint: None, place: None }]
}

fn request(predicate: &Predicate, uses: &[ColumnUse]) -> Result<Request, Vec<Problem>> {
    let column = |(place, name): (usize, &String)| {
        let column = Column::new(name, predicate.bounds.iter().map(|bound| bound[place].clone()).collect());
        match place.checked_sub(predicate.arity()) {
            None => Column { usage: uses.get(place).copied().unwrap_or_default(), ..column },
            Some(0) => Column { kind: ColumnType::Start, ..column },
            Some(_) => Column { kind: ColumnType::End, ..column },
        }
    };
    let is_read = |&(place, _): &(usize, &String)| predicate.row_number != Some(place);
    Ok(Request {
        numbers_lines: false,
        predicate: predicate.name.clone(),
        columns: predicate.columns.iter().enumerate().filter(is_read).map(column).collect(),
        declared: Declared::of(&predicate.descriptors).map_err(refusal)?,
    })
}

/// The reader checks each cell against a simple type. That leaves alternatives and the other types.
fn first_misfit<'a>(predicate: &Predicate, rows: &'a [Id], interner: &Interner) -> Option<&'a [Id]> {
    let is_simple = |kind: &Type| {
        use Type::*;
        matches!(kind, Any | Number | Float | String | Name | Time | Duration)
    };
    if predicate.bounds.len() <= 1 && predicate.bounds.iter().flatten().all(is_simple) {
        return None;
    }
    rows.par_chunks(predicate.columns.len().max(1)).find_first(|row| {
        !predicate.admits(&row.iter().map(|&id| interner.to_constant(interner.value(id))).collect::<Vec<_>>())
    })
}

pub(crate) fn supply(predicate: &Predicate, rows: Arc<Vec<Id>>, database: &mut Database) {
    predicate.bag.into_iter().for_each(|bag| database.supply(bag, Arc::clone(&rows)));
    database.supply(predicate.input, rows);
}

pub(crate) fn nothing_fills(predicate: &Predicate) -> Problem {
    let name = &predicate.name;
    Problem {
        severity: Severity::Warning(Lint::EmptyPredicate),
        message: format!("`{name}` is empty: it has no facts, no rules and no data file"),
        hint: Some(format!("give it a file with `descr [file(\"{name}.csv\")]` or `-F {name}=FILE`")),
        place: None,
    }
}

/// A problem that has no place in its file is shown at the `declaration` of its predicate.
fn locate(problem: Problem, declaration: Span, sources: &Sources) -> Diagnostic {
    let in_file = problem.place.map(|place| {
        Excerpt::in_line(
            &place.path.display().to_string(),
            place.line,
            place.column,
            &place.text,
            place.range,
        )
    });
    let place = in_file.or_else(|| sources.excerpt(declaration));
    Diagnostic::new(problem.severity, problem.message, problem.hint, place)
}
