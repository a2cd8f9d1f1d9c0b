//! What a run has learnt, what it has decided, and how likely its likeliest world is.

use std::sync::Arc;

use bgl_base::{Lint, Span};
use bgl_eval::{Interner, Relation, Value};
use bgl_infer::rounded;
use bgl_ir::uncertainty::Uncertainty;
use serde::Serialize;

use crate::source::Sources;
use crate::{Diagnostic, Options};

/// The parameters that fit the data best. It serializes with serde as `bgl learn --format json` prints it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Learning {
    /// In the order of the text.
    pub parameters: Vec<Parameter>,
    /// That of the examples and the labels, without the smoothing.
    pub log_likelihood: f64,
    /// How many times the parameters were updated.
    pub iterations: u64,
    /// Whether they came to rest.
    pub converged: bool,
    /// Whether the likelihood was [approximated](Options::approximate).
    pub approximate: bool,
    /// The name of each file that has parameters, and its text with their values in their places.
    #[serde(skip)]
    pub files: Vec<(String, String)>,
}

/// A number that was learnt.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Parameter {
    /// The file that it is written in.
    pub file: String,
    /// The line there.
    pub line: usize,
    /// What was learnt.
    pub value: f64,
}

/// The best decisions that were found. It serializes with serde as the JSON object `decision`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Decision {
    /// The expected payoff.
    pub value: f64,
    /// Whether the search has shown that no others are better.
    pub optimal: bool,
    /// The facts of those that are taken, such as `harden(1, 2)`.
    pub taken: Vec<String>,
}

/// The likeliest world that fits what is given. It serializes with serde as the JSON object `most_likely`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct MostLikely {
    /// Its probability, which is not divided by that of what is given.
    pub probability: f64,
    /// The natural logarithm of that, which a float can hold for a world of any size.
    pub log_probability: f64,
}

#[derive(Default)]
pub(crate) struct Searches {
    pub learning: Option<Learning>,
    pub decision: Option<Decision>,
    pub most_likely: Option<MostLikely>,
    pub warnings: Vec<Diagnostic>,
}

fn items(list: Value, interner: &Interner) -> &[Value] {
    if let Value::List(list) = list { interner.items(list) } else { &[] }
}

impl Searches {
    /// Takes the contents of the program's [results](Uncertainty::results).
    pub fn read(
        uncertainty: &Uncertainty,
        sources: &Sources,
        options: &Options,
        mut contents: impl Iterator<Item = Arc<Relation>>,
        interner: &Interner,
    ) -> Self {
        let [fit, strategy, world] =
            [uncertainty.fit, uncertainty.strategy, uncertainty.world].map(|relation| {
                let cell = relation.and_then(|_| contents.next()?.cell(&[], interner));
                cell.map_or(&[][..], |cell| items(cell[0], interner))
            });
        let mut warnings = Vec::new();
        let learning = Learning::of(fit, uncertainty, sources, options, interner, &mut warnings);
        let decision = Decision::of(strategy, interner);
        warnings.extend(uncertainty.decision.and_then(|place| decision_warning(decision.as_ref(), place)));
        let most_likely = world.first().and_then(|it| it.as_f64()).map(MostLikely::of);
        warnings.retain(|warning| !warning.span.is_some_and(|span| sources.silences(warning.severity, span)));
        Searches { learning, decision, most_likely, warnings: sources.locate_all(warnings) }
    }
}

impl MostLikely {
    fn of(logarithm: f64) -> Self {
        MostLikely { probability: rounded(logarithm.exp()), log_probability: rounded(logarithm) }
    }
}

impl Decision {
    fn of(strategy: &[Value], interner: &Interner) -> Option<Self> {
        let &[_, taken, Value::Float(value), Value::Bool(optimal)] = strategy else { return None };
        let text = |fact: &Value| {
            if let Value::String(text) = fact { Some(interner.text(*text).to_owned()) } else { None }
        };
        Some(Decision { value, optimal, taken: items(taken, interner).iter().filter_map(text).collect() })
    }
}

fn decision_warning(decision: Option<&Decision>, place: Span) -> Option<bgl_base::Diagnostic> {
    let (lint, message, hint) = match decision {
        None => (
            Lint::NoEffect,
            "there is nothing to maximise, so this is not decided",
            "pass `--maximize 'payoff(_, V)'`",
        ),
        Some(Decision { optimal: false, .. }) => (
            Lint::Approximation,
            "these decisions are the best that a local search found, and others may be better",
            "raise `--max-steps` for a longer exact search",
        ),
        Some(_) => return None,
    };
    Some(bgl_base::Diagnostic::warning(lint, place, message).with_hint(hint))
}

impl Learning {
    fn of(
        fit: &[Value],
        uncertainty: &Uncertainty,
        sources: &Sources,
        options: &Options,
        interner: &Interner,
        warnings: &mut Vec<bgl_base::Diagnostic>,
    ) -> Option<Self> {
        let &[values, informed, Value::Float(log_likelihood), Value::Int(iterations), Value::Bool(converged)] =
            fit
        else {
            return None;
        };
        let places = &uncertainty.parameters;
        let values = items(values, interner).iter().filter_map(|value| value.as_f64());
        let mut learnt = Vec::from_iter(places.iter().copied().zip(values.map(rounded)));
        learnt.sort_by_key(|&(span, _)| span);

        let uninformed =
            places.iter().zip(items(informed, interner)).filter(|(_, it)| **it == Value::Bool(false));
        let mut uninformed = Vec::from_iter(uninformed.map(|(&span, _)| span));
        uninformed.sort_unstable();
        uninformed.dedup_by_key(|span| sources.line(*span));
        let warning = |lint, place: Span, message: &str, hint: &str| {
            bgl_base::Diagnostic::warning(lint, place, message).with_hint(hint)
        };
        let hint = match uncertainty.has_data {
            true => "no example and no label rests on it, so its value is not learned",
            false => "pass `--examples FILE`, or declare labels with `descr [learn_from(\"known\")]`",
        };
        let message = "the data says nothing about this parameter";
        warnings.extend(
            uninformed.into_iter().map(|span| warning(Lint::UninformedParameter, span, message, hint)),
        );
        let first = learnt.first()?.0;
        let message = format!("the parameters had not come to rest after {iterations} iterations");
        warnings.extend((!converged).then(|| {
            warning(Lint::NotConverged, first, &message, "`--smoothing 1` helps if the data is scant")
        }));
        // Only a weight can be outside [0, 1], and one that fits every row for sure has no best value.
        let is_separated = log_likelihood > -1e-6 && learnt.iter().any(|(_, value)| value.abs() > 1.0);
        let message = "the weights separate the data perfectly, and so grow without bound";
        warnings.extend(
            (converged && is_separated)
                .then(|| warning(Lint::NotConverged, first, message, "`--smoothing 1` keeps them small")),
        );
        let approximate = options.inference.learns_approximately;
        let hint = "they were learned as if the premises of each rule were independent";
        warnings.extend(
            approximate.then(|| warning(Lint::Approximation, first, "the parameters are approximate", hint)),
        );

        let parameter = |&(span, value): &(Span, f64)| {
            sources.line(span).map(|(file, line)| Parameter { file, line, value })
        };
        Some(Learning {
            parameters: learnt.iter().filter_map(parameter).collect(),
            files: learnt
                .chunk_by(|one, other| one.0.file == other.0.file)
                .map(|it| filled_in(it, sources))
                .collect(),
            log_likelihood,
            iterations: iterations as u64,
            converged,
            approximate,
        })
    }
}

/// The name and the text of a file, with each of these values in its place.
fn filled_in(values: &[(Span, f64)], sources: &Sources) -> (String, String) {
    let first = values[0].0;
    let old = sources.text(first.file);
    let mut text = String::new();
    let mut copied = 0;
    for &(span, value) in values {
        text += &old[copied..span.start as usize];
        copied = span.end as usize;
        let number = crate::Value::Float(format!("{value:.8e}").parse().unwrap_or(value));
        let starts_term = text.trim_end().ends_with(['(', ',']);
        text += &if value < 0.0 && !starts_term { format!("({number})") } else { number.to_string() };
    }
    (sources.line(first).unwrap_or_default().0, text + &old[copied..])
}
