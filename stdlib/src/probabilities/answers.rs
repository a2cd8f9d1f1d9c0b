//! Turns what is found of each asked fact back into values.

use bgl_eval::{CallError, Interner, Value};
use bgl_infer::{Advice, Finding, Refusal, Sample, Settings, Slopes, Wanted, infer, rounded};
use hashbrown::HashMap;

use super::grounding::Grounding;
use super::{items, text};

/// A list with an item for each answer: its arguments, and then the planner's `ESTIMATES`.
pub(super) fn list(
    grounding: &Grounding,
    parameters: &[Value],
    settings: &Settings,
    interner: &Interner,
) -> Result<Value, CallError> {
    let is_query = parameters[0] == Value::Bool(true);
    let level = settings.interval.filter(|_| is_query);
    let draws = level.is_some() && !grounding.learnt.is_empty();
    let slopes = is_query && settings.advises && !grounding.learnt.is_empty();

    let (mut answers, mut samples) = (Vec::new(), HashMap::new());
    let mut add = |place: usize, found: Finding| {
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
            .chain([advice(grounding, &found.slopes, interner)]);
        answers.push(
            interner.list(items(grounding.asked[place], interner)[1..].iter().copied().chain(estimates)),
        );
    };
    let inferred =
        infer(&grounding.problem, Wanted { sampling: settings.effort, slopes, draws }, settings, &mut add);
    inferred.map_err(|refusal| explain(refusal, grounding, parameters, settings, interner))?;
    Ok(interner.list(answers))
}

/// A list of `[Edge, Probability, Derivative, Reduction]`, the best first.
fn advice(grounding: &Grounding, slopes: &Slopes, interner: &Interner) -> Value {
    let learnt = &grounding.learnt;
    let place_of =
        |coin: u32| learnt.partition_point(|(choice, _)| choice.first_coin() <= coin).checked_sub(1);
    let mut places: Vec<usize> = slopes.coins().filter_map(place_of).collect();
    places.dedup();
    let mut all = Vec::new();
    for (choice, tosses) in places.into_iter().map(|place| &learnt[place]) {
        let reduction = choice.worth_of_observing(slopes).unwrap_or(0.0);
        for (&toss, derivative) in tosses.iter().zip(choice.derivatives(slopes)) {
            let &[_, edge, Value::Float(chance), _] = items(toss, interner) else { continue };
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
    refusal: Refusal,
    grounding: &Grounding,
    parameters: &[Value],
    settings: &Settings,
    interner: &Interner,
) -> CallError {
    let given: Vec<String> = grounding.given.iter().map(|&it| format!("`{}`", text(it, interner))).collect();
    let Refusal::TooWide { query, .. } = refusal else {
        return CallError::new(refusal.message("", &given.join(", "), settings.budget)).whole();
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
    CallError::new(refusal.message(&subject, "", settings.budget))
        .with_hint("estimate it with `--samples N` or `--precision E`, or raise `--max-steps`")
        .whole()
}
