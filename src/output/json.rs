//! JSON, with one line for each metric, node, edge, match and row.

use std::io::{self, Write};

use crate::{Answer, Explanation, Flagged, Graph, Learning, Outcome, Value};
use serde::Serialize;

use super::json_values::{Json, Map};
use super::sheet::{self, Sheet};

pub fn write_outcome(
    outcome: Option<&Outcome>,
    explanations: &[(String, Explanation)],
    out: &mut impl Write,
) -> io::Result<()> {
    document(out, |top| {
        outcome.into_iter().try_for_each(|outcome| write_results(outcome, top))?;
        if explanations.is_empty() {
            return Ok(());
        }
        top.key("explanations")?.array(|all| {
            explanations
                .iter()
                .try_for_each(|one| all.item()?.object(|fields| write_explanation(one, fields)))
        })
    })
}

#[cfg(feature = "server")]
pub fn write_with_warnings(
    outcome: &Outcome,
    warnings: impl Serialize,
    out: &mut impl Write,
) -> io::Result<()> {
    document(out, |top| write_results(outcome, top).and_then(|()| top.key("warnings")?.line(warnings)))
}

fn write_results(outcome: &Outcome, top: &mut Block<impl Write>) -> io::Result<()> {
    top.key("metrics")?.object(|metrics| write_metrics(outcome.metrics(), metrics))?;
    top.key("exported_metrics")?.object(|metrics| write_metrics(outcome.exported_metrics(), metrics))?;
    top.key("graphs")?.object(|all| outcome.graphs().try_for_each(|graph| write_graph(graph, all)))?;
    top.key("flagged")?.object(|all| outcome.flagged().iter().try_for_each(|one| write_flagged(one, all)))?;
    write_answers(outcome, top, |answer, fields| {
        write_rows(answer.columns(), answer.rows(), fields)?;
        for (key, sheet) in [("advice", sheet::advice(answer)), ("sensitivity", sheet::sensitivity(answer))] {
            let Some((columns, rows)) = sheet.map(|sheet| (sheet.open)()) else { continue };
            fields.key(key)?.object(|fields| write_rows(&columns, rows, fields))?;
        }
        Ok(())
    })?;
    outcome
        .learning()
        .into_iter()
        .try_for_each(|it| top.key("learning")?.object(|fields| write_fit(it, fields)))?;
    outcome.decision().into_iter().try_for_each(|decision| top.key("decision")?.line(decision))?;
    outcome.most_likely().into_iter().try_for_each(|world| top.key("most_likely")?.line(world))?;
    top.list_if_any("results", outcome.results().map(|(_, result)| result))?;
    top.list_if_any("priors", outcome.priors().iter().map(Json))?;
    top.list_if_any("inference_diagnostics", outcome.inference_diagnostics().iter())
}

pub fn write_learning(learning: &Learning, out: &mut impl Write) -> io::Result<()> {
    document(out, |top| write_fit(learning, top))
}

fn write_fit(learning: &Learning, fields: &mut Block<impl Write>) -> io::Result<()> {
    fields.list_if_any("parameters", learning.parameters.iter())?;
    fields.key("log_likelihood")?.line(learning.log_likelihood)?;
    fields.key("iterations")?.line(learning.iterations)?;
    fields.key("converged")?.line(learning.converged)?;
    fields.key("approximate")?.line(learning.approximate)
}

fn write_explanation(
    (question, explanation): &(String, Explanation),
    fields: &mut Block<impl Write>,
) -> io::Result<()> {
    fields.key("question")?.line(question)?;
    fields.key("holds")?.line(explanation.holds())?;
    fields
        .key("steps")?
        .array(|items| explanation.steps().iter().try_for_each(|step| items.item()?.line(Json(step))))
}

pub fn write_counts(outcome: &Outcome, out: &mut impl Write) -> io::Result<()> {
    document(out, |top| {
        write_answers(outcome, top, |answer, fields| fields.key("count")?.line(answer.count()))
    })
}

pub fn write_sheet(sheet: Sheet, out: &mut impl Write) -> io::Result<()> {
    let (columns, rows) = (sheet.open)();
    document(out, |fields| write_rows(&columns, rows, fields))
}

fn write_metrics<'a>(
    mut metrics: impl Iterator<Item = (&'a str, &'a Value)>,
    fields: &mut Block<impl Write>,
) -> io::Result<()> {
    metrics.try_for_each(|(name, value)| fields.key(name)?.line(Json(value)))
}

fn write_graph(graph: Graph, graphs: &mut Block<impl Write>) -> io::Result<()> {
    graphs.key(graph.name())?.object(|fields| {
        let mut nodes = graph.labels().flat_map(|label| graph.nodes(label));
        fields.key("nodes")?.array(|items| nodes.try_for_each(|node| items.item()?.line(Json(&node))))?;
        let mut edges = graph.edge_types().flat_map(|edge_type| graph.edges(edge_type));
        fields.key("edges")?.array(|items| edges.try_for_each(|edge| items.item()?.line(Json(&edge))))
    })
}

fn write_flagged(flagged: &Flagged, rules: &mut Block<impl Write>) -> io::Result<()> {
    rules.key(flagged.rule())?.array(|matches| {
        flagged
            .rows()
            .try_for_each(|row| matches.item()?.line(Map(flagged.columns().iter().zip(row.iter().map(Json)))))
    })
}

fn write_answers<W: Write>(
    outcome: &Outcome,
    top: &mut Block<W>,
    write_rest: impl Fn(&Answer, &mut Block<W>) -> io::Result<()>,
) -> io::Result<()> {
    top.key("queries")?.array(|items| {
        outcome.answers().iter().try_for_each(|answer| {
            items.item()?.object(|fields| {
                fields.key("query")?.line(answer.query())?;
                write_rest(answer, fields)
            })
        })
    })
}

fn write_rows(
    columns: &[String],
    mut rows: impl Iterator<Item = Vec<Value>>,
    fields: &mut Block<impl Write>,
) -> io::Result<()> {
    fields.key("columns")?.line(columns)?;
    fields.key("rows")?.array(|items| rows.try_for_each(|row| items.item()?.line(Json(&row[..]))))
}

fn document<W: Write>(out: &mut W, fill: impl FnOnce(&mut Block<W>) -> io::Result<()>) -> io::Result<()> {
    Block { out, depth: 0, is_empty: true }.object(fill)?;
    out.write_all(b"\n")
}

/// An object or an array that is open, and has a line for each member.
struct Block<'a, W> {
    out: &'a mut W,
    depth: usize,
    is_empty: bool,
}

impl<W: Write> Block<'_, W> {
    /// Starts a member of an array.
    fn item(&mut self) -> io::Result<&mut Self> {
        self.out.write_all(if self.is_empty { b"" } else { b"," })?;
        self.is_empty = false;
        self.new_line()?;
        Ok(self)
    }

    /// Starts a member of an object.
    fn key(&mut self, key: &str) -> io::Result<&mut Self> {
        self.item()?.line(key)?;
        self.out.write_all(b": ")?;
        Ok(self)
    }

    fn line(&mut self, value: impl Serialize) -> io::Result<()> {
        Ok(serde_json::to_writer(&mut *self.out, &value)?)
    }

    /// Writes a member that is an array with a line for each item, unless there are none.
    fn list_if_any(
        &mut self,
        key: &str,
        mut items: impl ExactSizeIterator<Item = impl Serialize>,
    ) -> io::Result<()> {
        if items.len() == 0 {
            return Ok(());
        }
        self.key(key)?.array(|lines| items.try_for_each(|item| lines.item()?.line(item)))
    }

    fn object(&mut self, fill: impl FnOnce(&mut Block<W>) -> io::Result<()>) -> io::Result<()> {
        self.nest(*b"{}", fill)
    }

    fn array(&mut self, fill: impl FnOnce(&mut Block<W>) -> io::Result<()>) -> io::Result<()> {
        self.nest(*b"[]", fill)
    }

    fn nest(
        &mut self,
        [open, close]: [u8; 2],
        fill: impl FnOnce(&mut Block<W>) -> io::Result<()>,
    ) -> io::Result<()> {
        self.out.write_all(&[open])?;
        let mut inner = Block { out: &mut *self.out, depth: self.depth + 1, is_empty: true };
        fill(&mut inner)?;
        if !inner.is_empty {
            self.new_line()?;
        }
        self.out.write_all(&[close])
    }

    fn new_line(&mut self) -> io::Result<()> {
        self.out.write_all(b"\n")?;
        (0..self.depth).try_for_each(|_| self.out.write_all(b"  "))
    }
}
