//! Turns rows into a problem. They arrive in no fixed order, so all is numbered in the order of values.

use bgl_eval::{Id, Interner, Value};
use bgl_infer::{AnnotatedDisjunction, Ground, Literal, Problem};
use hashbrown::HashMap;
use rayon::prelude::*;
use smallvec::SmallVec;

use super::{Row, items, text};

pub(super) struct Grounding {
    pub problem: Problem,
    /// The fact of each query, and the text of each piece of evidence.
    pub asked: Vec<Value>,
    pub given: Vec<Value>,
    /// The choices that have posteriors, in the order of their random variables, each with its random choices.
    pub learnt: Vec<(AnnotatedDisjunction, Vec<Value>)>,
}

impl Grounding {
    pub fn new(rows: &[Row], interner: &Interner) -> Self {
        let with_role = |role: &str| {
            let role = interner.string(role);
            rows.iter().filter(move |row| row[0] == role)
        };
        let (mut draws, instances): (Vec<&Row>, Vec<&Row>) =
            with_role("derived").partition(|row| matches!(row[1], Value::String(_)));
        let mut ground = Ground::default();
        let mut learnt = Vec::new();
        let mut literals = HashMap::<Id, Literal>::new();

        let random_choices = sorted(
            instances.iter().map(|row| row[4]).filter(|&random_choice| random_choice != Value::Null),
            interner,
        );
        let part = |random_choice: Value, place: usize| items(random_choice, interner)[place];
        for random_choices in random_choices.chunk_by(|&one, &other| part(one, 0) == part(other, 0)) {
            let chances: Vec<f64> =
                random_choices.iter().filter_map(|&random_choice| part(random_choice, 2).as_f64()).collect();
            let concentration = part(random_choices[0], 3).as_f64();
            let choice = ground.choose(&chances, concentration);
            literals.extend(
                random_choices
                    .iter()
                    .enumerate()
                    .map(|(place, &random_choice)| (interner.id(random_choice), choice.outcome(place))),
            );
            learnt.extend(concentration.map(|_| (choice, random_choices.to_vec())));
        }
        let mut heads = HashMap::<[Value; 2], Vec<Value>>::new();
        for row in &draws {
            heads
                .entry([row[1], part(row[4], 1)])
                .or_insert_with_key(|&[name, heads]| facts(name, heads, interner));
        }
        let facts = instances.iter().map(|row| row[1]).chain(heads.values().flatten().copied());
        literals.extend(sorted(facts, interner).into_iter().map(|fact| (interner.id(fact), ground.atom())));

        let literal = |value: Value| literals.get(&interner.id(value)).copied().unwrap_or(Literal::FALSE);
        let rule = |&&[_, fact, needs, excludes, random_choice]: &&Row| {
            let needs = items(needs, interner)
                .iter()
                .copied()
                .chain((random_choice != Value::Null).then_some(random_choice));
            let excludes = items(excludes, interner).iter().map(|&fact| !literal(fact));
            (literal(fact), needs.map(literal).chain(excludes).collect::<SmallVec<[_; 4]>>())
        };
        let mut rules: Vec<_> = instances.iter().map(rule).collect();
        rules.par_sort_unstable();
        rules.into_iter().for_each(|(head, body)| ground.rule(head, body));

        let heads: HashMap<_, Vec<Literal>> =
            heads.into_iter().map(|(key, facts)| (key, facts.into_iter().map(literal).collect())).collect();
        // Demand can make copies of a relation, which share their draws.
        draws.sort_by_cached_key(|row| (part(row[4], 0).as_f64().map(f64::to_bits), text(row[1], interner)));
        for copies in draws.chunk_by(|one, other| one[4] == other[4]) {
            let chances = items(part(copies[0][4], 2), interner).iter().filter_map(|chance| chance.as_f64());
            let (places, chances): (SmallVec<[usize; 8]>, SmallVec<[f64; 8]>) =
                chances.enumerate().filter(|&(_, chance)| chance > 0.0).unzip();
            let choice = ground.choose(&chances, None);
            for &&[_, name, needs, _, draw] in copies {
                let needs: SmallVec<[_; 8]> = items(needs, interner).iter().copied().map(literal).collect();
                let heads = &heads[&[name, part(draw, 1)]];
                for (outcome, &place) in places.iter().enumerate() {
                    ground.rule(heads[place], needs.iter().copied().chain([choice.outcome(outcome)]));
                }
            }
        }

        let asked = sorted(with_role("asked").map(|row| row[1]), interner);
        let mut given: Vec<&Row> = with_role("given").collect();
        given.sort_by(|one, other| interner.order_rows(&one[2..], &other[2..]));
        let queries = asked.iter().copied().map(literal).collect();
        let evidence = given.iter().map(|row| literal(row[1])).collect();
        let given = given.iter().map(|row| row[3]).collect();
        Grounding { problem: Problem { ground, queries, evidence }, asked, given, learnt }
    }
}

/// The fact of each head of a draw.
fn facts(name: Value, heads: Value, interner: &Interner) -> Vec<Value> {
    let fact = |&head: &Value| interner.list([name].into_iter().chain(items(head, interner).iter().copied()));
    items(heads, interner).iter().map(fact).collect()
}

/// Without repeats.
fn sorted(values: impl Iterator<Item = Value>, interner: &Interner) -> Vec<Value> {
    let mut seen = hashbrown::HashSet::new();
    let mut values: Vec<Value> = values.filter(|&value| seen.insert(interner.id(value))).collect();
    values.par_sort_unstable_by(|&one, &other| interner.total_order(one, other));
    values
}
