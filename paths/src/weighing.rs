//! Hands events to the inference engine, as many at a time as want the same of it.

use bgl_base::{Diagnostic, Span};
use bgl_eval::RunError;
use bgl_infer::{Effort, Finding, Problem, Refusal, Settings, Wanted, infer};

use super::events::{Event, Routes};
use super::grounding::{Grounding, Toss};
use super::numbers::Number;

/// Events are weighed apart where together they might have more rules than this.
const MOST_RULES: usize = 1 << 20;

/// What is to come with a probability.
#[derive(Clone, Copy, Default)]
pub(super) struct Extras {
    pub level: Option<f64>,
    pub advises: bool,
}

impl Extras {
    pub fn are_wanted(self) -> bool {
        self.level.is_some() || self.advises
    }
}

pub(super) struct Asked<'n> {
    pub event: Event<'n>,
    pub sampling: Option<Effort>,
    pub extras: Extras,
    /// Events that have one are weighed with each other, and with nothing else.
    pub bundle: Option<usize>,
    pub span: Span,
}

pub(super) struct Weighed {
    pub findings: Vec<Finding>,
    /// The batch of each event, and the tosses of each batch.
    batches: Vec<usize>,
    tosses: Vec<Vec<Toss>>,
}

impl Weighed {
    /// Those that the slopes of a number refer to.
    pub fn tosses_of(&self, number: &Number) -> &[Toss] {
        match number {
            Number::Event(place) => &self.tosses[self.batches[*place]],
            Number::Of(_, operands) => self.tosses_of(&operands[0]),
            Number::Estimate(_) => &[],
        }
    }
}

/// The places of the events that are weighed together.
fn batches(asked: &[Asked<'_>]) -> Vec<Vec<usize>> {
    let (mut batches, mut open) = (Vec::<Vec<usize>>::new(), Vec::<(Option<Effort>, usize, Routes)>::new());
    for (place, Asked { event, sampling, bundle, .. }) in asked.iter().enumerate() {
        let mut batch = bundle.filter(|&first| first < place).map(|_| batches.len() - 1);
        if bundle.is_none() {
            let grown = |(_, batch, routes): &mut (_, usize, Routes)| {
                let before = routes.most_rules();
                (routes.add(event).most_rules() <= before.max(MOST_RULES)).then_some(*batch)
            };
            batch = open.iter_mut().find(|it| it.0 == *sampling).and_then(grown);
            if batch.is_none() {
                open.retain(|it| it.0 != *sampling);
                open.push_mut((*sampling, batches.len(), Routes::default())).2.add(event);
            }
        }
        match batch {
            Some(batch) => batches[batch].push(place),
            None => batches.push(vec![place]),
        }
    }
    batches
}

pub(super) fn weigh(asked: &[Asked<'_>], settings: &Settings) -> Result<Weighed, RunError> {
    let findings = asked.iter().map(|_| Finding::default()).collect();
    let mut weighed = Weighed { findings, batches: vec![0; asked.len()], tosses: Vec::new() };
    for (batch, places) in batches(asked).into_iter().enumerate() {
        let Asked { sampling, extras, .. } = asked[places[0]];
        let wanted = Wanted { sampling, slopes: extras.advises, draws: extras.level.is_some() };
        places.iter().for_each(|&place| weighed.batches[place] = batch);
        let events: Vec<&Event<'_>> = places.iter().map(|&place| &asked[place].event).collect();
        let (Grounding { ground, tosses, has_stand_ins, .. }, queries) = Grounding::new(&events);
        if has_stand_ins && (wanted.slopes || wanted.draws) {
            let message = "an interval or advice cannot span conditions that turn off different edges \
                           of one competing group";
            let error = Diagnostic::error(asked[places[0]].span, message);
            return Err(RunError::fault(
                error.with_hint("ask for one under each set of conditions, as operands of `MULTI`"),
            ));
        }
        let mut note = |query: usize, finding| weighed.findings[places[query]] = finding;
        infer(&Problem { ground, queries, evidence: Vec::new() }, wanted, settings, &mut note).map_err(
            |refusal| {
                let query = if let Refusal::TooWide { query: Some(query), .. } = refusal { query } else { 0 };
                refuse(refusal, asked[places[query]].span, settings)
            },
        )?;
        weighed.tosses.push(if wanted.slopes { tosses } else { Vec::new() });
    }
    Ok(weighed)
}

pub(super) fn refuse(refusal: Refusal, span: Span, settings: &Settings) -> RunError {
    let error = Diagnostic::error(span, refusal.message("this", "", settings.budget));
    RunError::fault(match refusal {
        Refusal::Interrupted => return RunError::Interrupted { label: "a path query".to_owned(), span },
        Refusal::TooWide { .. } => error.with_hint("estimate it with `MONTECARLO`, or raise `--max-steps`"),
        Refusal::TooMany(_) => error.with_hint("ask for fewer, or raise `--max-steps`"),
        _ => error,
    })
}
