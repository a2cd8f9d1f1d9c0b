//! Checks the facts, parameters and evidence that the host gives, and turns them into rows.

use std::sync::Arc;

use bgl_eval::{Database, Id, Interner};
use bgl_ir::Predicate;
use bgl_lower::MoreEvidence;
use rayon::prelude::*;

use super::Build;
use crate::evidence::Form;
use crate::given_rows::GivenRows;
use crate::source::Sources;
use crate::value::well_formed;
use crate::{Column, Diagnostic, Error, Inputs, Value};

const EVIDENCE: &str = "host:evidence";
/// The name of the statements that read those predicates.
pub(crate) const EVIDENCE_TEXT: &str = "<evidence>";

/// The forms of a run's evidence, each with what it joins.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Forms(Vec<(String, Vec<Form>)>);

impl Forms {
    pub fn of(inputs: &Inputs) -> Self {
        Forms(
            inputs
                .evidence
                .iter()
                .map(|each| (each.target.clone(), each.rows.keys().cloned().collect()))
                .collect(),
        )
    }

    /// Each target and form, with the predicate that holds its observations.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Form, String)> {
        let all =
            self.0.iter().flat_map(|(target, forms)| forms.iter().map(move |form| (target.as_str(), form)));
        all.enumerate().map(|(number, (target, form))| (target, form, evidence_predicate(number)))
    }

    pub fn has(&self, target: &str, form: &Form) -> bool {
        self.0.iter().any(|(other, forms)| other == target && forms.contains(form))
    }

    /// The predicate for a form, which is added if it is new. Those of the others stay as they are.
    pub fn predicate_for(&mut self, target: &str, form: &Form) -> String {
        let found = self.iter().find(|other| (other.0, other.1) == (target, form)).map(|found| found.2);
        found.unwrap_or_else(|| {
            self.0.push((target.to_owned(), vec![form.clone()]));
            evidence_predicate(self.iter().count() - 1)
        })
    }

    /// Gives the planner a statement for each form.
    pub fn add_to(&self, additions: &mut bgl_lower::Options, sources: &mut Sources) -> Result<(), Error> {
        let mut predicates = (0..).map(evidence_predicate);
        for (target, forms) in &self.0 {
            let mut observations = Vec::new();
            for (form, predicate) in forms.iter().zip(&mut predicates) {
                let misnamed =
                    |name| fault(format!("{name:?} cannot be a label, an edge type or an attribute"));
                let text = form.statement(&predicate).map_err(misnamed)?;
                observations.extend(sources.parse(EVIDENCE_TEXT, 1, &text, bgl_lang::parse_observations)?);
                additions.supplied.push(predicate);
            }
            additions.evidence.push(MoreEvidence { target: target.clone(), observations });
        }
        Ok(())
    }
}

fn evidence_predicate(number: usize) -> String {
    format!("{EVIDENCE}{number}")
}

/// Whether it is the name of a predicate that holds the host's observations.
pub(crate) fn is_evidence(name: &str) -> bool {
    name.starts_with(EVIDENCE)
}

/// Gives `take` each batch of facts or observations, with its predicate.
pub(crate) fn each_batch<'b>(
    inputs: &Inputs,
    build: &'b Build,
    interner: &Interner,
    mut take: impl FnMut(&'b Predicate, Arc<Vec<Id>>),
) -> Result<(), Error> {
    let mut add = |predicate, batch: &GivenRows| {
        rows(batch, predicate, interner).map(|rows| take(predicate, Arc::new(rows))).map_err(fault)
    };
    for batch in &inputs.facts {
        add(fillable(&batch.predicate, build)?, batch)?;
    }
    for (number, batch) in inputs.evidence.iter().flat_map(|evidence| evidence.rows.values()).enumerate() {
        add(
            build
                .predicate(&evidence_predicate(number))
                .ok_or_else(|| fault("the evidence is lost".to_owned()))?,
            batch,
        )?;
    }
    Ok(())
}

/// Gives the database the values of the queries' parameters, which are called `names`.
pub(super) fn supply_parameters(
    inputs: &Inputs,
    names: &[String],
    build: &Build,
    database: &mut Database,
) -> Result<(), Error> {
    if let Some((name, _)) = inputs.parameters.iter().find(|(name, _)| !names.contains(name)) {
        return Err(fault(format!("a value is given for `{name}`, but the options have no such parameter")));
    }
    let Some(relation) = build.compiled.parameters else { return Ok(()) };
    let id = |name: &String| {
        let (_, value) =
            inputs.parameters.iter().rfind(|(other, _)| other == name).ok_or("it is given no value")?;
        well_formed::intern(value, database.interner()).map(|value| database.interner().id(value))
    };
    let row = names
        .iter()
        .map(|name| id(name).map_err(|why| fault(format!("the parameter `{name}` is wrong: {why}"))));
    database.supply(relation, Arc::new(row.collect::<Result<_, _>>()?));
    Ok(())
}

fn fillable<'b>(name: &str, build: &'b Build) -> Result<&'b Predicate, Error> {
    use bgl_base::Diagnostic;
    let refuse =
        |span, why: &str| Diagnostic::error(span, format!("facts are given for `{name}`, but {why}"));
    let error = match build.predicate(name).filter(|_| !is_evidence(name)) {
        None => refuse(None, "the program has no such predicate")
            .with_hint(format!("declare it, as in `Decl {name}(A, B).`"))
            .with_suggestion(name, build.compiled.predicates.iter().map(|other| other.name.as_str())),
        Some(predicate) if predicate.has_rules || predicate.has_source => refuse(
            Some(predicate.span),
            if predicate.has_rules { "rules derive it" } else { "it has a source" },
        )
        .with_hint("give the facts a predicate of their own, and add a rule that copies that"),
        Some(predicate) if predicate.columns.is_empty() => refuse(Some(predicate.span), "it has no columns"),
        Some(predicate) => return Ok(predicate),
    };
    Err(build.refuse(vec![error]))
}

fn rows(batch: &GivenRows, predicate: &Predicate, interner: &Interner) -> Result<Vec<Id>, String> {
    let Predicate { name, columns, bounds, .. } = predicate;
    let mut ids = Vec::with_capacity(batch.values.len());
    if let Some(width) =
        batch.widths.into_iter().flat_map(<[_; 2]>::from).find(|&width| width != columns.len())
    {
        return Err(format!(
            "`{name}` has the columns ({}), but is given a row of {width}",
            columns.join(", ")
        ));
    }
    let is_observed = is_evidence(name);
    for (number, row) in (1..).zip(batch.values.chunks_exact(columns.len())) {
        let refuse = |why: String| {
            let shown: Vec<String> = row.iter().map(Value::abridged).collect();
            let what =
                if is_observed { "an observation".to_owned() } else { format!("row {number} for `{name}`") };
            format!("{what}, ({}), is wrong: {why}", shown.join(", "))
        };
        if is_observed && row.contains(&Value::Null) {
            return Err(refuse("null cannot be observed".to_owned()));
        }
        for value in row {
            ids.push(interner.id(well_formed::intern(value, interner).map_err(refuse)?));
        }
        if !bounds.is_empty() {
            let cells: Vec<_> = row.iter().flat_map(well_formed::constant).collect();
            if !predicate.admits(&cells) {
                return Err(refuse("it fits no `bound`".to_owned()));
            }
        }
    }
    for table in &batch.tables {
        let rows = table_rows(table, columns.len(), interner)?;
        if ids.is_empty() { ids = rows } else { ids.extend(rows) }
    }
    Ok(ids)
}

/// The rows of a table of observations, laid end to end.
pub(crate) fn table_rows(table: &[Column], width: usize, interner: &Interner) -> Result<Vec<Id>, String> {
    if table.len() != width || table.iter().any(|column| column.len() != table[0].len()) {
        return Err(format!("these observations need {width} columns of one length"));
    }
    let columns: Vec<_> = table.par_iter().map(|column| column.ids(interner)).collect();
    let columns = columns.into_iter().collect::<Result<Vec<_>, _>>();
    let columns =
        columns.map_err(|(row, why)| format!("observation {} of a table is wrong: {why}", row + 1))?;
    let mut ids = Vec::with_capacity(width * table[0].len());
    (0..table[0].len()).for_each(|row| ids.extend(columns.iter().map(|column| column[row])));
    Ok(ids)
}

fn fault(message: String) -> Error {
    Error::Data(vec![Diagnostic::error(message)])
}
