//! Turns `observe` statements into rows, which can come and go without a compilation.

use std::sync::Arc;

use bgl_base::Diagnostic;
use bgl_ir::{Compiled, Constant};
use bgl_lang::ast::{self, Item, NodeRef, Outcome, Subject};
use bgl_lower::MoreEvidence;

use super::Watch;
use super::batch::{Batch, Edit, Request};
use super::lines::Statements;
use crate::evidence::{Described, Form};
use crate::run::{ActiveGraph, Build, EVIDENCE_TEXT, Forms};
use crate::{Error, Program};

/// The block that the observation of a line joins, or else the model. The REPL chooses the same.
pub(super) fn target(compiled: &Compiled, run: &[usize]) -> Option<String> {
    let model =
        run.last().map(|&flow| &compiled.models[compiled.flows[flow].model]).or(compiled.models.last())?;
    Some(
        ActiveGraph::after(run, compiled)
            .block(run, compiled)
            .flatten()
            .unwrap_or_else(|| model.name.clone()),
    )
}

/// The form and the row of a statement that has only constants.
pub(crate) fn stated(written: &ast::Observation) -> Result<(Form, Vec<Constant>), Diagnostic> {
    let unfit = |span| {
        Diagnostic::error(span, "an observation that is added or removed has only constants, and no null")
            .with_hint(
                "an `observe` with variables belongs in the program; add the facts that its body reads",
            )
    };
    let constant = |expr: &ast::Expr| {
        bgl_lower::constant(expr)?.filter(|it| *it != Constant::Null).ok_or_else(|| unfit(expr.span))
    };
    let (edge_type, nodes) = match &written.subject {
        _ if written.body.is_some() => return Err(unfit(written.span)),
        Subject::Node(node) => (None, vec![node]),
        Subject::Edge(edge)
            if let (NodeRef::Literal(from), NodeRef::Literal(to)) = (&edge.source, &edge.target) =>
        {
            (Some(edge.edge_type.to_string()), vec![from, to])
        }
        other => return Err(unfit(other.span())),
    };
    let id = |node: &&ast::NodeLiteral| {
        bgl_lower::node_id(constant(&node.id)?)
            .ok_or_else(|| Diagnostic::error(node.id.span, "a node's id is a string or an integer"))
    };
    let mut row = nodes.iter().map(id).collect::<Result<Vec<_>, _>>()?;
    let mut seen = match &written.outcome {
        Outcome::Mode(mode) => Described::mode(mode.to_string()),
        Outcome::Value(seen) => {
            Described::value(seen.attribute.to_string(), plain(constant(&seen.value)?), seen.forced)
        }
        Outcome::Mention => return Err(unfit(written.span)),
    };
    for ast::Binding { name, value } in &written.options {
        let misfit = || Diagnostic::error(name.span, format!("an observation cannot take this `{name}`"));
        *seen.option(name.as_str()).filter(|option| option.is_none()).ok_or_else(misfit)? =
            Some(plain(constant(value)?));
    }
    let (form, values) = seen.into_form(edge_type, nodes.iter().map(|node| node.label.to_string()).collect());
    row.extend(values);
    Ok((form, row))
}

/// Whether a block has a statement that has only constants.
pub(super) fn states_any(program: &Program) -> bool {
    program.trees.iter().any(|(_, tree)| tree.items.iter().any(has_any))
}

fn has_any(item: &Item) -> bool {
    matches!(item, Item::Evidence(it) if it.observations.iter().any(|it| stated(it).is_ok()))
}

/// Takes those statements out of the program's blocks. Gives the row of each, after the predicate for its form.
pub(super) fn take_stated(program: &mut Program, forms: &mut Forms) -> Vec<(String, Vec<Constant>)> {
    let mut rows = Vec::new();
    for (file, tree) in program.trees.iter_mut().filter(|(_, tree)| tree.items.iter().any(has_any)) {
        for item in &mut Arc::make_mut(tree).items {
            let Item::Evidence(block) = item else { continue };
            let repeats = std::mem::take(&mut block.repeats).into_iter().flat_map(|repeats| repeats.spans);
            let repeated =
                repeats.flat_map(|span| bgl_lang::parse_observations(*file, program.sources.slice(span)));
            for written in std::mem::take(&mut block.observations).into_iter().chain(repeated.flatten()) {
                match stated(&written) {
                    Ok((form, row)) => rows.push((forms.predicate_for(block.name.as_str(), &form), row)),
                    Err(_) => block.observations.push(written),
                }
            }
        }
    }
    rows
}

/// An observation of `4.0` is one of `4`, so either removes the other.
pub(super) fn plain(value: Constant) -> Constant {
    match value {
        Constant::Float(number) => bgl_ir::whole_number(number.0).map_or(value, Constant::Int),
        other => other,
    }
}

/// The statement that reads the rows of a form is none of the user's. In its place goes the batch's observation, if it has only one.
pub(super) fn placed(all: Vec<crate::Diagnostic>, edits: &[Edit<'_>]) -> Vec<crate::Diagnostic> {
    let mut observations =
        edits.iter().filter(|edit| matches!(edit.subject, super::batch::Subject::Observation { .. }));
    let only = observations.next().filter(|_| observations.next().is_none()).and_then(|edit| edit.place);
    let place = |it: crate::Diagnostic| {
        if it.file() == Some(EVIDENCE_TEXT) { it.at(only.map(|(line, span)| line.excerpt(span))) } else { it }
    };
    all.into_iter().map(place).collect()
}

impl Watch {
    /// What the compiler says of the observations in a batch's lines, if it refuses them. As rows, they have lost their places.
    pub(super) fn blame_observations(&self, batch: &Batch) -> Option<Error> {
        let build = &self.live.build;
        let mut observations = Vec::new();
        let mut sources = self.live.program.sources.clone();
        for request in &batch.requests {
            if let Request::Line(line) = request
                && let Ok((_, Statements::Observations(all))) = line.parse(&mut sources)
            {
                observations.extend(all);
            }
        }
        let target = self.live.target.clone().filter(|_| !observations.is_empty())?;
        let additions = bgl_lower::Options {
            evidence: vec![MoreEvidence { target, observations }],
            is_interactive: true,
            ..Default::default()
        };
        let trees = Vec::from_iter(self.live.program.trees.iter().map(|(_, tree)| Arc::clone(tree)));
        let refusal = Build::new(
            &trees,
            additions,
            &self.config.options,
            sources,
            build.files.clone(),
            Arc::clone(&build.registry),
        )
        .err()?;
        Some(Error::Data(refusal.diagnostics().iter().filter(|it| !it.is_warning()).cloned().collect()))
    }
}
