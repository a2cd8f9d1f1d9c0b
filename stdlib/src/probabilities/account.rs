//! Why an uncertain fact is as likely as it is.

use bgl_eval::{CallError, Interner, Value};
use bgl_infer::{Marginal, Settings, Wanted, infer, proofs, rounded};
use hashbrown::HashMap;

use super::grounding::{self, Grounding, Purpose};
use super::{Influence, Legend, Row, Task, answers, chances, items, sensitivity};

/// The likeliest proofs of a fact, and the choices that move its probability.
pub struct Account {
    /// The likeliest first.
    pub proofs: Vec<Proof>,
    /// The greatest first.
    pub influences: Vec<Influence>,
}

/// One way to derive a fact.
pub struct Proof {
    /// That of all its choices and negations holding together.
    pub probability: f64,
    /// By the list that stands for each uncertain fact in it, how that is derived.
    pub instances: HashMap<Value, Instance>,
}

/// A ground instance of a rule.
pub struct Instance {
    /// The uncertain facts that it needs.
    pub needs: Vec<Value>,
    /// Its random choice, or null.
    pub random_choice: Value,
    /// The probability of that. A decision has none.
    pub chance: Option<f64>,
    /// The formula that gives the probability, with its numbers filled in.
    pub formula: Option<String>,
    /// The file and the line of the clause that makes the choice.
    pub place: Option<(String, usize)>,
}

/// `rows` are those that `bg:infer` takes, and `fact` is one that they ask for, which messages call `title`.
pub fn account(
    rows: &[Row],
    (fact, title): (Value, &str),
    most_proofs: usize,
    (settings, legend): (&Settings, &Legend),
    interner: &Interner,
) -> Result<Account, CallError> {
    let mut grounding = Grounding::new(rows, Purpose::Explaining, interner)?;
    grounding.problem.queries = vec![grounding.literal(fact, interner)];
    grounding.asked = vec![fact];
    let task = Task { parameters: &[Value::Null, interner.string(title)], settings, legend, interner };
    let explain = |error| answers::explain(error, &grounding, task);
    let mut found = Marginal::default();
    let wanted = Wanted { sampling: settings.effort, gradient: true, ..Wanted::default() };
    infer(&grounding.problem, wanted, settings, &mut |_, marginal| found = marginal).map_err(explain)?;
    let proofs = proofs::likeliest(&grounding.problem, most_proofs, settings).map_err(explain)?;

    let outcomes = grounding.described.iter().flat_map(|(_, outcomes)| outcomes);
    let chances = HashMap::<Value, f64>::from_iter(outcomes.map(|it| (it.random_choice, rounded(it.chance))));
    let parameters = grounding::parameters(rows, interner);
    let instance = |&[_, fact, needs, _, random_choice]: &Row| {
        let parts = items(random_choice, interner).first_chunk::<4>();
        let chance =
            parts.and_then(|parts| chances::Reader::default().read(parts[2], parameters.len(), interner));
        let instance = Instance {
            needs: items(needs, interner).to_vec(),
            random_choice,
            chance: parts.and_then(|_| chances.get(&random_choice).copied()),
            formula: chance.and_then(|chance| chance.text(&parameters)),
            place: parts.and_then(|parts| legend.place(parts[0], interner)),
        };
        (fact, instance)
    };
    let proof = |proof: proofs::Proof| Proof {
        probability: proof.probability,
        instances: proof
            .rules
            .iter()
            .filter_map(|rule| grounding.instances.get(rule))
            .map(instance)
            .collect(),
    };
    let influences = sensitivity::influences(&grounding, &found.gradient, legend, interner);
    Ok(Account { proofs: proofs.into_iter().map(proof).collect(), influences })
}
