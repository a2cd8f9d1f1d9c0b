//! Hands events to the inference engine, as many at a time as want the same of it.

use bgl_base::{Diagnostic, Span};
use bgl_eval::RunError;
use bgl_infer::{Effort, InferenceError, Marginal, Problem, Settings, Wanted, infer};

use super::events::{Event, Routes};
use super::grounding::{Grounding, RandomChoice};
use super::numbers::Number;

/// Events are evaluated apart where together they might have more rules than this.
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
    /// Events that have one are evaluated with each other, and with nothing else.
    pub bundle: Option<usize>,
    pub span: Span,
}

pub(super) struct Inferred {
    pub marginals: Vec<Marginal>,
    /// The batch of each event, and the random choices of each batch.
    batches: Vec<usize>,
    random_choices: Vec<Vec<RandomChoice>>,
}

impl Inferred {
    /// Those that the derivatives of a number refer to.
    pub fn random_choices_of(&self, number: &Number) -> &[RandomChoice] {
        match number {
            Number::Event(place) => &self.random_choices[self.batches[*place]],
            Number::Of(_, operands) => self.random_choices_of(&operands[0]),
            Number::Estimate(_) => &[],
        }
    }
}

/// The places of the events that are evaluated together.
fn batches(asked: &[Asked<'_>]) -> Vec<Vec<usize>> {
    let mut batches = Vec::<Vec<usize>>::new();
    let mut open = Vec::<(Option<Effort>, usize, Routes)>::new();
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

pub(super) fn evaluate(asked: &[Asked<'_>], settings: &Settings) -> Result<Inferred, RunError> {
    let marginals = asked.iter().map(|_| Marginal::default()).collect();
    let mut inferred = Inferred { marginals, batches: vec![0; asked.len()], random_choices: Vec::new() };
    for (batch, places) in batches(asked).into_iter().enumerate() {
        let Asked { sampling, extras, .. } = asked[places[0]];
        let wanted =
            Wanted { sampling, gradient: extras.advises, draws: extras.level.is_some(), circuit: None };
        places.iter().for_each(|&place| inferred.batches[place] = batch);
        let events: Vec<&Event<'_>> = places.iter().map(|&place| &asked[place].event).collect();
        let (Grounding { ground, random_choices, has_stand_ins, .. }, queries) = Grounding::new(&events);
        if has_stand_ins && (wanted.gradient || wanted.draws) {
            let message = "an interval or advice cannot span conditions that turn off different edges \
                           of one competing group";
            let error = Diagnostic::error(asked[places[0]].span, message);
            return Err(RunError::fault(
                error.with_hint("ask for one under each set of conditions, as operands of `MULTI`"),
            ));
        }
        let mut note = |query: usize, marginal| inferred.marginals[places[query]] = marginal;
        infer(&Problem { ground, queries, evidence: Vec::new() }, wanted, settings, &mut note).map_err(
            |failure| {
                let query =
                    if let InferenceError::TooWide { query: Some(query), .. } = failure { query } else { 0 };
                refuse(failure, asked[places[query]].span, settings)
            },
        )?;
        inferred.random_choices.push(if wanted.gradient { random_choices } else { Vec::new() });
    }
    Ok(inferred)
}

pub(super) fn refuse(failure: InferenceError, span: Span, settings: &Settings) -> RunError {
    let error = Diagnostic::error(span, failure.message("this", "", settings.budget));
    RunError::fault(match failure {
        InferenceError::Interrupted => {
            return RunError::Interrupted { label: "a path query".to_owned(), span };
        }
        InferenceError::TooWide { .. } => {
            error.with_hint("estimate it with `MONTECARLO`, or raise `--max-steps`")
        }
        InferenceError::TooMany(_) => error.with_hint("ask for fewer, or raise `--max-steps`"),
        _ => error,
    })
}
