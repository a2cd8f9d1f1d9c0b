//! Turns what is found of each asked fact back into values.

use bgl_eval::{CallError, Interner, Value};
use bgl_infer::{Advice, Gradient, InferenceError, Marginal, Sample, Settings, Wanted, infer, rounded};
use hashbrown::HashMap;

use super::grounding::Grounding;
use super::{items, text};

/// A list with an item for each answer: its arguments, and then the IR's `ESTIMATES`.
pub(super) fn list(
    grounding: &Grounding,
    parameters: &[Value],
    settings: &Settings,
    interner: &Interner,
) -> Result<Value, CallError> {
    let is_query = parameters[0] == Value::Bool(true);
    let level = settings.interval.filter(|_| is_query);
    let draws = level.is_some() && !grounding.learnt.is_empty();
    let gradient = is_query && settings.advises && !grounding.learnt.is_empty();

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
        let estimates = [Value::Float(probability)]
            .into_iter()
            .chain(sampled.unwrap_or([Value::Null; 3]))
            .chain(credible.map_or([Value::Null; 2], |ends| ends.map(Value::Float)))
            .chain([advice(grounding, &found.gradient, interner)]);
        answers.push(
            interner.list(items(grounding.asked[place], interner)[1..].iter().copied().chain(estimates)),
        );
    };
    let inferred =
        infer(&grounding.problem, Wanted { sampling: settings.effort, gradient, draws }, settings, &mut add);
    inferred.map_err(|failure| explain(failure, grounding, parameters, settings, interner))?;
    Ok(interner.list(answers))
}

/// A list of `[Edge, Probability, Derivative, Reduction]`, the best first.
fn advice(grounding: &Grounding, gradient: &Gradient, interner: &Interner) -> Value {
    let learnt = &grounding.learnt;
    let place_of = |variable: u32| {
        learnt.partition_point(|(choice, _)| choice.first_variable() <= variable).checked_sub(1)
    };
    let mut places: Vec<usize> = gradient.variables().filter_map(place_of).collect();
    places.dedup();
    let mut all = Vec::new();
    for (choice, random_choices) in places.into_iter().map(|place| &learnt[place]) {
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

fn explain(
    failure: InferenceError,
    grounding: &Grounding,
    parameters: &[Value],
    settings: &Settings,
    interner: &Interner,
) -> CallError {
    let given: Vec<String> = grounding.given.iter().map(|&it| format!("`{}`", text(it, interner))).collect();
    let InferenceError::TooWide { query, .. } = failure else {
        return CallError::new(failure.message("", &given.join(", "), settings.budget)).whole();
    };
    let subject = query.map_or("what is given".to_owned(), |place| {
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
