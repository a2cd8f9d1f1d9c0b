//! What a host asks a watch to add and remove, and its checking.

use bgl_base::{Severity, Span};
use bgl_eval::{Id, Interner};
use bgl_ir::{Constant, Predicate};

use super::lines::Line;
use super::live::Live;
use super::observations::plain;
use crate::evidence::Form;
use crate::run::{Build, is_evidence, table_rows};
use crate::source::without_lone_returns;
use crate::value::well_formed;
use crate::{Column, Diagnostic, Error, Evidence, IntoRow, Value};

/// Facts and observations for [`Watch::apply`](crate::Watch::apply) to add and remove, in order. All take effect, or none.
///
/// Adding a fact that is there does nothing, and removing one that is not is an error. Observations count each time that they
/// are added, and so do the facts that an `observe` body reads, like the rows of a data file.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Batch {
    pub(super) requests: Vec<Request>,
}

/// The first two say whether they add.
#[derive(Clone, Debug)]
pub(super) enum Request {
    Facts(bool, String, Vec<Vec<Value>>),
    Evidence(bool, Evidence),
    Line(Line),
}

/// One row that comes or goes.
pub(super) struct Edit<'b> {
    pub is_added: bool,
    pub subject: Subject,
    pub row: Vec<Constant>,
    /// Where it is written, if it is.
    pub place: Option<(&'b Line, Span)>,
}

pub(super) enum Subject {
    Fact(String),
    /// A line names no block, so it can remove an observation from any, though from the target first.
    Observation {
        target: String,
        form: Form,
        is_of_any_block: bool,
    },
    /// A fact that has a probability. It has no row, and is known by its place.
    Choice,
}

impl Batch {
    /// One that changes nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds facts. Those of a temporal predicate end with two times.
    pub fn add_facts(
        self,
        predicate: impl Into<String>,
        rows: impl IntoIterator<Item = impl IntoRow>,
    ) -> Self {
        self.with(Request::Facts(true, predicate.into(), values_of(rows)))
    }

    /// Removes facts, whether they were added, stated or read from a file.
    pub fn remove_facts(
        self,
        predicate: impl Into<String>,
        rows: impl IntoIterator<Item = impl IntoRow>,
    ) -> Self {
        self.with(Request::Facts(false, predicate.into(), values_of(rows)))
    }

    /// Adds observations. The first of each form, such as `present` for one type of edge, compiles the program again.
    pub fn add_evidence(self, evidence: Evidence) -> Self {
        self.with(Request::Evidence(true, evidence))
    }

    /// Removes observations that were added or stated.
    pub fn remove_evidence(self, evidence: Evidence) -> Self {
        self.with(Request::Evidence(false, evidence))
    }

    /// Adds and removes what the lines of a text say, as in `bgl watch`: `+ edge(1, 2).` or `- observe User[7].score = 3`.
    pub fn lines(self, text: &str) -> Self {
        let text = without_lone_returns(text.to_owned());
        (1..)
            .zip(text.lines())
            .fold(self, |batch, (number, line)| batch.line("<batch>", number, line.as_bytes(), false))
    }

    /// Takes the line with that number in the text called `source`. It `may_be_cut` if that text stops without a line end.
    #[doc(hidden)]
    pub fn line(self, source: &'static str, number: usize, bytes: &[u8], may_be_cut: bool) -> Self {
        self.with(Request::Line(Line::new(source, number, bytes, may_be_cut)))
    }

    /// Adds or retracts all that a text says, as a [`Session`](crate::Session) does: a fact is stated once, and goes with every copy.
    #[doc(hidden)]
    pub fn text(self, source: &'static str, text: &str, is_added: bool) -> Self {
        let signed = format!("{}{text}", if is_added { '+' } else { '-' });
        let mut line = Line::new(source, 1, signed.as_bytes(), false);
        line.is_of_session = true;
        self.with(Request::Line(line))
    }

    fn with(mut self, request: Request) -> Self {
        self.requests.push(request);
        self
    }

    /// Fails with all that is wrong with it, as far as that can be told from each row alone.
    pub(super) fn edits(&self, live: &Live) -> Result<Vec<Edit<'_>>, Error> {
        let mut edits = Vec::new();
        let mut errors = Vec::new();
        for request in &self.requests {
            let made = match request {
                Request::Line(line) => line.edits(live),
                Request::Facts(is_added, name, rows) => changeable(name, None, &live.build)
                    .map_err(|fault| live.build.refuse(vec![fault]))
                    .and_then(|predicate| rows.iter().map(|row| fact(*is_added, predicate, row)).collect()),
                Request::Evidence(is_added, evidence) => observations(*is_added, evidence),
            };
            made.map_or_else(
                |error| errors.extend_from_slice(error.diagnostics()),
                |made| edits.extend(made),
            );
        }
        if errors.is_empty() {
            Ok(edits)
        } else {
            Err(Error::Data(Diagnostic::first_few(errors, |_| Severity::Error, |it| it)))
        }
    }
}

impl Edit<'_> {
    pub fn is_of_session(&self) -> bool {
        self.place.is_some_and(|(line, _)| line.is_of_session)
    }

    pub fn takes_every_copy(&self) -> bool {
        self.is_of_session() && !matches!(self.subject, Subject::Observation { .. })
    }

    /// The error for removing it when it is not there.
    pub fn missing(&self) -> Diagnostic {
        let interner = Interner::default();
        let values = Vec::from_iter(self.row.iter().map(|value| interner.abridge(interner.constant(value))))
            .join(", ");
        let message = match (&self.subject, self.place) {
            (Subject::Fact(_) | Subject::Choice, Some(_)) => "there is no such fact to remove".to_owned(),
            (Subject::Fact(name), None) => format!("there is no fact `{name}({values})` to remove"),
            (_, Some(_)) => "there is no such observation to remove".to_owned(),
            (_, None) => format!("there is no such observation of ({values}) to remove"),
        };
        Diagnostic::new(Severity::Error, message, None, self.place.map(|(line, span)| line.excerpt(span)))
    }
}

fn values_of(rows: impl IntoIterator<Item = impl IntoRow>) -> Vec<Vec<Value>> {
    rows.into_iter().map(|row| row.into_values().collect()).collect()
}

/// The predicate of that name, if its facts can change.
pub(super) fn changeable<'b>(
    name: &str,
    span: Option<Span>,
    build: &'b Build,
) -> Result<&'b Predicate, bgl_base::Diagnostic> {
    let error = |message| bgl_base::Diagnostic::error(span, message);
    match build.predicate(name).filter(|_| !is_evidence(name)) {
        Some(predicate) if predicate.takes_rows() => Ok(predicate),
        Some(predicate) if predicate.has_source => {
            Err(error(format!("the facts of `{name}` come from its source")))
        }
        Some(predicate) if build.compiled.ir[predicate.relation].is_uncertain => {
            Err(error(format!("`{name}` is uncertain, and the program states no certain fact of it"))
                .with_hint(format!("give the fact a probability, as in `1.0::{name}(…)`")))
        }
        Some(_) => Err(error(format!("`{name}` has only rules, so its facts cannot be added or removed"))
            .with_hint("give the facts a predicate of their own, and add a rule that copies that")),
        None => Err(error(format!("the program has no predicate `{name}`"))
            .with_suggestion(name, build.compiled.predicates.iter().map(|other| other.name.as_str()))),
    }
}

fn fact<'b>(is_added: bool, predicate: &Predicate, values: &[Value]) -> Result<Edit<'b>, Error> {
    let check = |row: &[Constant]| match row.len() == predicate.columns.len() {
        true => (!predicate.admits(row)).then(|| "it fits no `bound`".to_owned()),
        false => Some(format!("the columns are ({})", predicate.columns.join(", "))),
    };
    let row = checked_row(values, &format!("a fact of `{}`", predicate.name), check)?;
    Ok(Edit { is_added, subject: Subject::Fact(predicate.name.clone()), row, place: None })
}

fn observations<'b>(is_added: bool, evidence: &Evidence) -> Result<Vec<Edit<'b>>, Error> {
    let check =
        |row: &[Constant]| row.contains(&Constant::Null).then(|| "null cannot be observed".to_owned());
    let mut edits = Vec::new();
    for (form, rows) in &evidence.rows {
        let mut listed = Vec::from_iter(
            rows.widths.iter().flat_map(|&(width, _)| rows.values.chunks(width)).map(<[Value]>::to_vec),
        );
        for table in &rows.tables {
            listed.extend(rows_of(table)?);
        }
        for values in &listed {
            let row = Vec::from_iter(checked_row(values, "an observation", check)?.into_iter().map(plain));
            let subject = Subject::Observation {
                target: evidence.target.clone(),
                form: form.clone(),
                is_of_any_block: false,
            };
            edits.push(Edit { is_added, subject, row, place: None });
        }
    }
    Ok(edits)
}

fn rows_of(table: &[Column]) -> Result<Vec<Vec<Value>>, Error> {
    let interner = Interner::default();
    let ids =
        table_rows(table, table.len(), &interner).map_err(|why| Error::Data(vec![Diagnostic::error(why)]))?;
    let values = |row: &[Id]| row.iter().map(|&id| Value::copy_of(interner.value(id), &interner)).collect();
    Ok(ids.chunks(table.len()).map(values).collect())
}

/// `check` says what else is wrong with it.
fn checked_row(
    values: &[Value],
    what: &str,
    check: impl Fn(&[Constant]) -> Option<String>,
) -> Result<Vec<Constant>, Error> {
    let constants = values.iter().map(well_formed::constant).collect::<Result<Vec<_>, _>>();
    constants.and_then(|row| check(&row).map_or(Ok(row), Err)).map_err(|why| {
        let shown = Vec::from_iter(values.iter().map(Value::abridged)).join(", ");
        Error::Data(vec![Diagnostic::error(format!("{what}, ({shown}), is wrong: {why}"))])
    })
}
