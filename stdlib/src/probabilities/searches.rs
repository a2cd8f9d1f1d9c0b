//! The reducers that learn parameters, take decisions and find the likeliest world.

use bgl_eval::{CallError, Value};
use bgl_infer::decision::{self, DecisionError, DecisionProblem};
use bgl_infer::learn::{self, Data, Group, LearningError, Model};
use bgl_infer::{InferenceError, rounded};

use super::grounding::{Grounding, Purpose, sorted};
use super::{Row, Task, chances, index, items, span, text, with_role};

/// The rows of a role, in the order of what follows their facts, and then of those.
fn in_order<'r>(rows: &'r [Row], role: &str, task: Task<'_>) -> Vec<&'r Row> {
    let interner = task.interner;
    let mut own = Vec::from_iter(with_role(rows, role, interner));
    own.sort_by(|one, other| {
        interner.order_rows(&one[2..], &other[2..]).then_with(|| interner.total_order(one[1], other[1]))
    });
    own
}

/// `what` names the search, and `hint` says what to do if it is too wide.
fn failure(
    error: InferenceError,
    what: &str,
    hint: &str,
    grounding: &Grounding,
    task: Task<'_>,
) -> CallError {
    let budget = task.settings.budget;
    match error {
        InferenceError::TooWide { .. } => {
            CallError::new(format!("the program is too wide to {what} exactly within {budget} steps"))
                .with_hint(hint)
        }
        _ => CallError::new(error.message("", &grounding.given_text(task.interner), budget)),
    }
    .whole()
}

/// Gives `[Values, IsInformed, LogLikelihood, Iterations, HasConverged]`.
pub(super) fn learn(rows: Vec<Row>, task: Task<'_>) -> Result<Value, CallError> {
    let interner = task.interner;
    let [starts, groups] =
        with_role(&rows, "model", interner).next().map_or([Value::Null; 2], |row| [row[1], row[2]]);
    let group = |&group: &Value| {
        let &[members, mass, is_exhaustive] = items(group, interner) else { return None };
        let members = items(members, interner).iter().copied().map(index).collect();
        Some(Group { members, mass: mass.as_f64()?, is_exhaustive: is_exhaustive == Value::Bool(true) })
    };
    let groups = Vec::from_iter(items(groups, interner).iter().filter_map(group));
    let starts = Vec::from_iter(items(starts, interner).iter().map(|start| start.as_f64()));
    let count = starts.len();
    let mut model = Model::new(starts, groups.clone());
    let grounding = Grounding::new(&rows, Purpose::Learning(&mut model, count), interner)?;

    let mut examples = Vec::from_iter(with_role(&rows, "example", interner));
    examples.sort_by_cached_key(|row| span(row[1], interner));
    let labels = in_order(&rows, "label", task);
    let label_error = |&[_, fact, truth, name, place]: &Row, fault: &str| {
        let label = interner
            .list([name].into_iter().chain(items(fact, interner)[1..].iter().copied()).chain([truth]));
        CallError::new(format!("the label `{}` {fault}", task.legend.fact(label, interner)))
            .at(span(place, interner))
            .whole()
    };
    let label = |row: &&Row| match row[2] {
        Value::Bool(true) => Ok(grounding.literal(row[1], interner)),
        Value::Bool(false) => Ok(!grounding.literal(row[1], interner)),
        _ => Err(label_error(row, "ends with neither `/true` nor `/false`")),
    };
    let cells = |row: &&Row| {
        text(row[2], interner).bytes().map(|cell| (cell != b'-').then_some(cell == b't')).collect()
    };
    let data = Data {
        columns: in_order(&rows, "column", task)
            .iter()
            .map(|row| grounding.literal(row[1], interner))
            .collect(),
        examples: examples.iter().map(cells).collect(),
        labels: labels.iter().map(label).collect::<Result<_, _>>()?,
    };

    let mut fit = learn::learn(&grounding.problem.ground, &model, &data, task.settings).map_err(|error| match error {
        LearningError::Inference(error) => {
            let hint = "`--approximate` learns as if the premises of each rule were independent; or raise `--max-steps`";
            failure(error, "learn", hint, &grounding, task)
        }
        LearningError::ImpossibleExample(place) => CallError::new("the program makes this example impossible")
            .with_hint("correct the row, add a rule that allows for it, or raise a 0 in a table of a network, which learning keeps")
            .at(span(examples[place][1], interner))
            .whole(),
        LearningError::ImpossibleLabel(place) => label_error(labels[place], "is impossible under the program")
            .with_hint("correct the label, or add a rule that allows for it, such as one with a small chance of its own"),
        LearningError::NoProbability(choice) => {
            let error = CallError::new("at the start of its parameters, this gives no probability");
            let error = error.with_hint("`fn:sigmoid` keeps any number between 0 and 1").whole();
            grounding.formulas[choice].into_iter().fold(error, CallError::at)
        }
    })?;
    // The members of a group move together, and an only one has nothing to learn.
    for Group { members, is_exhaustive, .. } in &groups {
        let is_informed =
            members.iter().any(|&member| fit.is_informed[member]) || *is_exhaustive && members.len() == 1;
        members.iter().for_each(|&member| fit.is_informed[member] = is_informed);
    }
    Ok(interner.list([
        interner.list(fit.parameters.into_iter().map(Value::Float)),
        interner.list(fit.is_informed.into_iter().map(Value::Bool)),
        Value::Float(rounded(fit.log_likelihood)),
        Value::Int(fit.iterations as i64),
        Value::Bool(fit.has_converged),
    ]))
}

/// Gives `[Outcomes, Taken, Value, IsOptimal]`: a pair of a choice and its outcome for each decision, and their facts as text.
pub(super) fn decide(rows: Vec<Row>, task: Task<'_>) -> Result<Value, CallError> {
    let interner = task.interner;
    let mut grounding = Grounding::new(&rows, Purpose::Deciding, interner)?;
    let facts = sorted(with_role(&rows, "payoff", interner).map(|row| row[1]), interner);
    let payoff = |&fact: &Value| {
        let amount = items(fact, interner).last().copied().unwrap_or(Value::Null);
        amount.as_f64().ok_or_else(|| {
            CallError::new(format!("a payoff is {}, which is no number", interner.abridge(amount))).whole()
        })
    };
    let required = in_order(&rows, "required", task);
    let mut problem = std::mem::take(&mut grounding.problem);
    problem.queries = facts.iter().map(|&fact| grounding.literal(fact, interner)).collect();
    let constraints = required.iter().map(|row| grounding.literal(row[1], interner)).collect();
    let problem = DecisionProblem {
        problem,
        payoffs: facts.iter().map(payoff).collect::<Result<_, _>>()?,
        constraints,
    };

    let strategy = decision::decide(&problem, task.settings).map_err(|error| {
        let texts = required.iter().map(|row| row[3]).chain(grounding.given.iter().copied());
        let wanted = Vec::from_iter(texts.map(|it| format!("`{}`", text(it, interner)))).join(" and ");
        let error = match error {
            DecisionError::Inference(error) => {
                return failure(error, "find the expected payoff", "raise `--max-steps`", &grounding, task);
            }
            DecisionError::UncertainConstraint => CallError::new("the constraint rests on a random choice")
                .with_hint("it can read decisions and certain facts; give a risk a negative payoff instead"),
            DecisionError::Infeasible => CallError::new(format!("no decisions allow for {wanted}")),
            DecisionError::NoneFound => {
                CallError::new(format!("no decisions that allow for {wanted} were found"))
                    .with_hint("there may be some; raise `--max-steps` to search for longer")
            }
        };
        required.first().map(|row| span(row[2], interner)).into_iter().fold(error.whole(), CallError::at)
    })?;

    let mut outcomes = Vec::new();
    let mut taken = Vec::new();
    for (decision, rivals) in &grounding.described {
        let number = |place: usize| index(items(rivals[place].random_choice, interner)[1]);
        let own =
            (0..rivals.len()).find(|&place| strategy.taken.binary_search(&decision.outcome(place)).is_ok());
        // Of several heads one is taken, even if nothing asks for it.
        let heads =
            chances::decision(items(rivals[0].random_choice, interner)[2], interner).filter(|&it| it > 1);
        let other = || (0..heads?).find(|&head| (0..rivals.len()).all(|place| number(place) != head));
        outcomes.extend(
            own.map(number).or_else(other).map(|it| interner.list([rivals[0].choice, Value::Int(it as i64)])),
        );
        taken.extend(own.map(|place| rivals[place].fact));
    }
    let taken = Vec::from_iter(
        sorted(taken.into_iter(), interner)
            .into_iter()
            .map(|it| interner.string(&task.legend.fact(it, interner))),
    );
    let figures = [Value::Float(rounded(strategy.value)), Value::Bool(strategy.is_optimal)];
    Ok(interner.list([interner.list(outcomes), interner.list(taken)].into_iter().chain(figures)))
}

/// Gives the logarithm of its probability, and then the facts of each query that hold in it. The parameter counts those.
pub(super) fn likeliest(rows: Vec<Row>, task: Task<'_>) -> Result<Value, CallError> {
    let interner = task.interner;
    let grounding = Grounding::new(&rows, Purpose::Answering, interner)?;
    let world = bgl_infer::likeliest(&grounding.problem, task.settings).map_err(|error| {
        failure(error, "find its likeliest world", "raise `--max-steps`", &grounding, task)
    })?;
    let holding = hashbrown::HashSet::<Value>::from_iter(
        grounding.asked.iter().zip(world.holds).filter(|it| it.1).map(|it| *it.0),
    );
    let mut answers = vec![Vec::new(); index(task.parameters[0])];
    for row in in_order(&rows, "asked", task).into_iter().filter(|row| holding.contains(&row[1])) {
        answers[index(row[2])].push(row[1]);
    }
    let answers = Vec::from_iter(answers.into_iter().map(|facts| interner.list(facts)));
    Ok(interner.list([Value::Float(world.log_probability)].into_iter().chain(answers)))
}
