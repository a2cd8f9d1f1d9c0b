//! The work behind the workbench's own routes. `web/src/protocol.ts` has the shape of each answer.

use std::collections::BTreeSet;
use std::sync::Arc;

use bgl_engine::internal::FileKind;
use serde_json::{Value as Json, json};

use super::drawing::Drawing;
use super::edits::Text;
use super::state::{Open, WorkerState};
use super::{neighbourhood, structure, wording};
use crate::assist::Analysis;
use crate::output::readable;
use crate::server::reply::{self, Replied, Reply, without_nulls};
use crate::{Reply as Said, Session};

impl WorkerState<'_> {
    pub fn structure(&self) -> Replied {
        let file = &self.project.files[0];
        if FileKind::of(file.name.as_ref()) != FileKind::Program {
            return Ok(Reply::ok(&json!({"is_whole": true, "parts": [], "additions": []})));
        }
        Ok(Reply::ok(&structure::of(&file.source()?)))
    }

    pub fn assist(&self, offset: usize) -> Replied {
        let sources = self.project.files.iter().map(|file| file.source()).collect::<Result<Vec<_>, _>>()?;
        let analysis =
            Analysis::new(self.project.files[0].name.as_ref(), sources.iter().map(String::as_str).collect());
        let text = Text::new(&sources[0], &[]);
        let (start, completions) = analysis.completions(text.in_bytes(offset));
        let hover = analysis.hover(text.in_bytes(offset)).map(|(word, notes)| {
            let notes: Json =
                notes.iter().map(|note| json!({"code": note.code, "text": note.text})).collect();
            json!({"from": text.in_units(word.start), "to": text.in_units(word.end), "notes": notes})
        });
        let fields =
            json!({"hover": hover, "completions": completions, "completes_from": text.in_units(start)});
        Ok(Reply::ok(&without_nulls(fields)))
    }

    pub fn overview(&mut self) -> Replied {
        let program = self.parse()??;
        let flows: Vec<&str> = program.flows().collect();
        if let ([], [first, _, ..]) = (&self.project.flows[..], &flows[..]) {
            // This worker state is known by its project, so it must keep that.
            let mut project = self.project.with_files(self.project.files.clone());
            project.flows.push((*first).to_owned());
            return WorkerState::new(Arc::new(project), self.allowance).overview();
        }
        let outcome = program.run(&self.options()?)?;
        let metrics = outcome.metrics().map(|(name, value)| json!({"name": name, "value": readable(value)}));
        let mut overview = json!({
            "flows": flows,
            "flows_run": if self.project.flows.is_empty() { json!(flows) } else { json!(self.project.flows) },
            "metrics": metrics.collect::<Json>(),
            "answers": wording::of_outcome(&outcome),
            "warnings": reply::diagnostics(outcome.warnings()),
        });
        drop(outcome);
        let Open { session, stages, .. } = self.staged()?;
        let stages = stages.iter().flatten().map(|stage| {
            let (file, line) = stage.place.clone().unzip();
            without_nulls(json!({"label": stage.label, "flow": stage.flow, "file": file, "line": line, "parent": stage.parent}))
        });
        overview["stages"] = stages.collect();
        (overview["strata"], overview["dependencies"]) = strata(session);
        Ok(Reply::ok(&overview))
    }

    pub fn ask_in_words(&mut self, query: &str) -> Replied {
        let mut answer = match self.ask(query)? {
            Said::Rows(answer) => wording::of_answer(&answer),
            Said::Paths(query, result) => wording::of_paths(&query, &result),
            Said::Value(value) => wording::of_value(query, value),
            _ => return Err(Reply::unfit("a query is needed")),
        };
        answer["warnings"] = self.open()?.warnings();
        Ok(Reply::ok(&answer))
    }

    pub fn graph(&mut self, stage: usize, focus: &[String]) -> Replied {
        let Open { session, stages, drawing, .. } = self.staged()?;
        let stages = stages.as_deref().unwrap_or_default();
        let shown = stages.get(stage).ok_or_else(|| Reply::unfit(format!("there is no stage {stage}")))?;
        drawing.take_if(|(drawn, _)| *drawn != stage);
        let (_, drawing) = drawing.get_or_insert_with(|| {
            let parent = shown.parent.and_then(|parent| session.staged(&stages[parent]));
            (stage, Drawing::of(session.staged(shown), parent))
        });
        let find = |name: &String| {
            drawing.find(name).ok_or_else(|| Reply::unfit(format!("there is no node `{name}`")))
        };
        let (nodes, edges) =
            neighbourhood::choose(drawing, focus.iter().map(find).collect::<Result<_, _>>()?);
        Ok(Reply::ok(&drawing.view(&nodes, &edges)))
    }

    fn staged(&mut self) -> Result<&mut Open, Reply> {
        let open = self.open()?;
        if open.stages.is_none() {
            open.stages = Some(open.session.stages()?);
        }
        Ok(open)
    }
}

fn strata(session: &Session) -> (Json, Json) {
    let derived = session.strata();
    let dependencies = session.dependencies();
    let mut given: BTreeSet<&str> = session.predicates().map(|(name, _)| name).collect();
    given.extend(dependencies.iter().map(|&(read, ..)| read));
    derived.iter().flat_map(|(names, _)| names).for_each(|name| _ = given.remove(name));
    let first =
        (!given.is_empty()).then(|| json!({"predicates": given, "is_recursive": false, "is_derived": false}));
    let rest = derived
        .iter()
        .map(|(names, recurs)| json!({"predicates": names, "is_recursive": recurs, "is_derived": true}));
    let dependencies =
        dependencies.iter().map(|(from, to, kind)| json!({"from": from, "to": to, "kind": kind}));
    (first.into_iter().chain(rest).collect(), dependencies.collect())
}
