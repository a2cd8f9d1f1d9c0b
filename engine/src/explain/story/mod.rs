//! How one belief of the active graph came to be.

mod prior;
mod recorder;
mod subject;

use bgl_eval::{RunError, Value};
use bgl_flow::{self as flow, Graph};
use bgl_ir::beliefs::Place;
use bgl_lang::ast;

use super::proof::{Candidate, Prover};
use super::{Explanation, Reason, Step};
use crate::run::{ActiveGraph, Build, run_each};
use crate::source::Sources;
use crate::{Error, Session};
use recorder::{Cause, Event, StoryRecorder};
use subject::Subject;

/// How many observations of one block, or matches of one rule, are shown.
const MOST_EVENTS: usize = 20;

pub(super) fn tell(
    session: &mut Session,
    written: &ast::Subject,
    attribute: Option<&ast::Ident>,
    sources: Sources,
) -> Result<Explanation, Error> {
    let refuse = |fault| Error::Program(vec![sources.locate(fault)]);
    let plain = session.compile(&session.state, sources.clone(), |_| {})?;
    let no_model = || refuse(bgl_base::Diagnostic::error(written.span(), "the program has no belief model"));
    let graph = session.active_graph(&plain)?.ok_or_else(no_model)?;
    let find = |build: &Build, session: &Session| {
        Subject::find(build, graph.model(), written, attribute, &session.store.interner).map_err(refuse)
    };
    let traced = plain.compiled.ir[find(&plain, session)?.slot].full_name().to_owned();
    let build = session.compile(&session.state, sources.clone(), |options| {
        options.explains = true;
        options.traced_slot = Some(traced);
        options.whole = Vec::new();
    })?;
    let subject = find(&build, session)?;
    let flows = session.flows_run(&build);
    let mut context = flow::Context::default();
    session.import_context(&build, &flows, &mut context)?;

    session.with_database(&build, |session, database| {
        database.record_rounds();
        database.watch(subject.slot, &subject.watched_key());
        let mut recorder = StoryRecorder::new(session.host(&build), &subject, &build);
        let events = match session.which_graph(&build) {
            ActiveGraph::Evidence(all) => vec![recorder.event(Cause::Evidence(all), &graph)],
            which => {
                run_each(&flows, &build, &mut context, database, &mut recorder)?;
                let last = flows.last().and_then(|&flow| build.compiled.flows[flow].last_graph);
                match (which, last) {
                    (ActiveGraph::Named(name), _) => recorder.of_export(&name, &graph),
                    (_, last) => last.map(|last| recorder.of_graph(last)).unwrap_or_default(),
                }
            }
        };
        Writer {
            prover: Prover::new(&build, &session.state.tables, database),
            subject: &subject,
            build: &build,
        }
        .write(&graph, events)
    })
}

struct Writer<'a> {
    prover: Prover<'a>,
    subject: &'a Subject,
    build: &'a Build,
}

impl Writer<'_> {
    fn write(mut self, graph: &Graph, events: Vec<Event>) -> Result<Explanation, RunError> {
        let subject = self.subject;
        let sources = &self.build.sources;
        let now = subject.belief_in(graph, &self.prover.interner);
        let claim = format!("{}: {}", subject.text, now.as_deref().unwrap_or(MISSING));
        self.prover.add(Step::new(claim, Reason::Belief, None));
        let (prior, span) = prior::describe(subject, graph, self.build, &self.prover.interner);
        let mut below =
            vec![self.prover.add(Step::new(format!("prior: {prior}"), Reason::Prior, sources.line(span)))];
        for Event { cause, belief } in events {
            let said = |what: String| format!("{what}: {}", belief.as_deref().unwrap_or(MISSING));
            let step = match cause {
                Cause::Loaded(name) => Step::new(said(format!("graph `{name}`")), Reason::Loaded, None),
                Cause::Evidence(number) => {
                    let evidence = &self.build.compiled.evidence[number];
                    let what = evidence
                        .name
                        .as_ref()
                        .map_or("after the evidence".to_owned(), |name| format!("after evidence `{name}`"));
                    let (premises, omitted) = evidence
                        .traced_observations
                        .map_or(Ok(Default::default()), |all| self.observations(all))?;
                    Step { premises, omitted, ..Step::new(said(what), Reason::Evidence, None) }
                }
                Cause::Step { what, span, matches } => {
                    let omitted = matches.len().saturating_sub(MOST_EVENTS);
                    let shown = matches.into_iter().take(MOST_EVENTS);
                    let premises =
                        shown.map(|claim| self.prover.add(Step::new(claim, Reason::Match, None))).collect();
                    Step {
                        premises,
                        omitted,
                        ..Step::new(said(format!("after {what}")), Reason::Changed, sources.line(span))
                    }
                }
            };
            below.push(self.prover.add(step));
        }
        self.prover.steps[0].premises = below;
        Ok(Explanation { holds: now.is_some(), steps: self.prover.finish()? })
    }

    /// The steps for the first observations, in the order written, and how many more there are.
    fn observations(
        &mut self,
        traced_observations: bgl_ir::RelationId,
    ) -> Result<(Vec<usize>, usize), RunError> {
        let key = self.subject.watched_key();
        let width = self.subject.key.len();
        let leading: Vec<Value> = key.iter().map_while(|part| *part).collect();
        let mut all = self.prover.candidates(traced_observations, &leading, None, None)?.kept;
        all.retain(|each| {
            key.iter().zip(each.row()).all(|(wanted, found)| wanted.is_none_or(|wanted| wanted == *found))
        });
        let place = |each: &Candidate| {
            if let Value::Int(place) = each.row()[width + 4] { Place(place) } else { Place::NOWHERE }
        };
        all.sort_by_key(place);
        let omitted = all.len().saturating_sub(MOST_EVENTS);
        let mut step = |each: &Candidate| {
            let seen = each.row();
            let interner = &self.prover.interner;
            let claim = self.subject.observation(
                &seen[..width],
                [0, 1, 2, 3, 5].map(|column| seen[width + column]),
                interner,
            );
            let at = place(each).span().and_then(|span| self.build.sources.line(span));
            let premises = if let Candidate::Derived(derivation) = each {
                self.prover.facts_in(derivation)
            } else {
                Vec::new()
            };
            self.prover.add(Step { premises, ..Step::new(claim, Reason::Observation, at) })
        };
        Ok((all.iter().take(MOST_EVENTS).map(&mut step).collect(), omitted))
    }
}

const MISSING: &str = "not in the graph";
