//! Turns what is found of each asked fact back into values.

use bgl_eval::{CallError, Interner, Value};
use bgl_infer::{Advice, Gradient, InferenceError, Marginal, Sample, Wanted, infer, rounded};
use hashbrown::HashMap;

use super::grounding::{Grounding, Purpose};
use super::{Row, Task, items, sensitivity, text};

/// A list with an item for each answer: its arguments, and then the IR's `ESTIMATES`.
///
/// The parameters are whether intervals and advice are of use, the text of the query, and the names of its columns.
pub(super) fn list(rows: Vec<Row>, task: Task<'_>) -> Result<Value, CallError> {
    let Task { parameters, settings, legend, interner } = task;
    let is_query = parameters[0] == Value::Bool(true);
    let gives_sensitivity = is_query && settings.gives_sensitivity;
    let purpose = if gives_sensitivity { Purpose::Explaining } else { Purpose::Answering };
    let grounding = &Grounding::new(&rows, purpose, interner)?;
    drop(rows);
    let level = settings.interval.filter(|_| is_query);
    let draws = level.is_some() && !grounding.learnt.is_empty();
    let advises = is_query && settings.advises && !grounding.learnt.is_empty();
    let gradient = advises || gives_sensitivity;

    let mut answers = Vec::new();
    let mut samples = HashMap::new();
    let mut add = |place: usize, found: Marginal| {
        // An estimate of 0 does not show that a fact is impossible.
        if found.probability == 0.0 && found.tally.is_none() {
            return;
        }
        let sample = found
            .tally
            .map(|it @ [hits, worlds]| *samples.entry(it).or_insert_with(|| Sample::new(hits, worlds)));
        let probability = rounded(found.probability);
        let sampled =
            sample.map(|it| [Value::Float(it.low), Value::Float(it.high), Value::Int(it.samples as i64)]);
        let credible = level.map(|level| if draws { found.draws.interval(level) } else { [probability; 2] });
        let influences = sensitivity::influences(grounding, &found.gradient, legend, interner);
        let influences = Vec::from_iter(influences.iter().map(|it| it.to_value(interner)));
        let advice = if advises { advice(grounding, &found.gradient, interner) } else { interner.list([]) };
        let estimates = [Value::Float(probability)]
            .into_iter()
            .chain(sampled.unwrap_or([Value::Null; 3]))
            .chain(credible.map_or([Value::Null; 2], |ends| ends.map(Value::Float)))
            .chain([advice, interner.list(influences)]);
        answers.push(
            interner.list(items(grounding.asked[place], interner)[1..].iter().copied().chain(estimates)),
        );
    };
    let inferred = infer(
        &grounding.problem,
        Wanted { sampling: settings.effort, gradient, draws, circuit: None },
        settings,
        &mut add,
    );
    inferred.map_err(|failure| explain(failure, grounding, task))?;
    Ok(interner.list(answers))
}

/// A list of `[Edge, Probability, Derivative, Reduction]`, the best first.
fn advice(grounding: &Grounding, gradient: &Gradient, interner: &Interner) -> Value {
    let mut all = Vec::new();
    for (choice, random_choices) in sensitivity::moving(&grounding.learnt, gradient) {
        let reduction = choice.worth_of_observing(gradient).unwrap_or(0.0);
        for (&random_choice, derivative) in random_choices.iter().zip(choice.derivatives(gradient)) {
            let &[_, edge, Value::Float(chance), _] = items(random_choice, interner) else { continue };
            let &[kind, from, to] = items(edge, interner) else { continue };
            let edge = format!("{}({}, {})", text(kind, interner), interner.show(from), interner.show(to));
            all.push(Advice::new(edge, chance, derivative, reduction));
        }
    }
    Advice::rank(&mut all);
    let item = |it: Advice| {
        interner.list(
            [interner.string(&it.edge)]
                .into_iter()
                .chain([it.probability, it.derivative, it.reduction].map(Value::Float)),
        )
    };
    interner.list(all.into_iter().map(item).collect::<Vec<_>>())
}

pub(super) fn explain(failure: InferenceError, grounding: &Grounding, task: Task<'_>) -> CallError {
    let Task { parameters, settings, interner, .. } = task;
    let InferenceError::TooWide { query, .. } = failure else {
        return CallError::new(failure.message("", &grounding.given_text(interner), settings.budget)).whole();
    };
    let whole = if grounding.given.is_empty() {
        format!("`{}`", text(parameters[1], interner))
    } else {
        "what is given".to_owned()
    };
    let subject = query.map_or(whole, |place| {
        let named = parameters[2..].iter().zip(&items(grounding.asked[place], interner)[1..]);
        let values =
            named.map(|(&name, &value)| format!("{} = {}", text(name, interner), interner.show(value)));
        let values = values.reduce(|earlier, next| format!("{earlier}, {next}"));
        format!(
            "`{}`{}",
            text(parameters[1], interner),
            values.map_or(String::new(), |it| format!(" with {it}"))
        )
    });
    CallError::new(failure.message(&subject, "", settings.budget))
        .with_hint("estimate it with `--samples N` or `--precision E`, or raise `--max-steps`")
        .whole()
}
