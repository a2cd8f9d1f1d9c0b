//! Turns rows into a problem. They arrive in no fixed order, so all is numbered in the order of values.

use bgl_base::Span;
use bgl_base::limits::MOST_IN_A_CHOICE;
use bgl_eval::{CallError, Id, Interner, Value};
use bgl_infer::learn::{Chance, Model};
use bgl_infer::{AnnotatedDisjunction, Ground, Literal, Problem, rounded};
use hashbrown::HashMap;
use rayon::prelude::*;
use smallvec::SmallVec;

use super::totals::Totals;
use super::{Row, chances, index, items, text, with_role};

/// What a ground program is for. Parameters and decisions that it leaves open are as the rows say.
pub(super) enum Purpose<'p> {
    Answering,
    /// The same, with each choice and each rule described.
    Explaining,
    /// It leaves this many parameters open, and adds their choices to the model.
    Learning(&'p mut Model, usize),
    /// It leaves the decisions open.
    Deciding,
}

#[derive(Default)]
pub(super) struct Grounding {
    pub problem: Problem,
    /// The fact of each query, and the text of each piece of evidence.
    pub asked: Vec<Value>,
    pub given: Vec<Value>,
    /// The choices that have posteriors, in the order of their random variables, each with its random choices.
    pub learnt: Vec<(AnnotatedDisjunction, Vec<Value>)>,
    /// Likewise all choices, if it is for explaining, and the decisions, if it is for deciding.
    pub described: Vec<(AnnotatedDisjunction, Vec<Outcome>)>,
    /// If it is for explaining, the number and the row of each rule that has one.
    pub instances: HashMap<usize, Row>,
    /// If it is for learning, where the formula of each of the model's choices is.
    pub formulas: Vec<Option<Span>>,
    literals: HashMap<Id, Literal>,
}

/// One outcome of a choice.
#[derive(Clone, Copy)]
pub(super) struct Outcome {
    /// What tells the choice from all others.
    pub choice: Value,
    /// Its random choice. That of a table's row is null.
    pub random_choice: Value,
    pub fact: Value,
    /// The list of the uncertain facts that it needs.
    pub conditions: Value,
    pub chance: f64,
}

struct Builder<'b> {
    interner: &'b Interner,
    purpose: Purpose<'b>,
    /// The values of the parameters, and the outcome of each decision that is taken.
    parameters: Vec<f64>,
    decided: HashMap<Value, usize>,
    reader: chances::Reader,
    ground: Ground,
    rule_count: usize,
    grounding: Grounding,
}

/// The values of the parameters, if the rows have those.
pub(super) fn parameters(rows: &[Row], interner: &Interner) -> Vec<f64> {
    let values =
        with_role(rows, "learnt", interner).flat_map(|row| items(items(row[1], interner)[0], interner));
    values.filter_map(|value| value.as_f64()).collect()
}

impl Grounding {
    pub fn new(rows: &[Row], purpose: Purpose<'_>, interner: &Interner) -> Result<Self, CallError> {
        let taken =
            with_role(rows, "decided", interner).flat_map(|row| items(items(row[1], interner)[0], interner));
        let decided =
            taken.filter_map(|&pair| items(pair, interner).first_chunk()).map(|&[key, it]| (key, index(it)));
        let mut builder = Builder {
            interner,
            purpose,
            parameters: parameters(rows, interner),
            decided: decided.collect(),
            reader: chances::Reader::default(),
            ground: Ground::default(),
            rule_count: 0,
            grounding: Grounding::default(),
        };
        builder.add_program(with_role(rows, "derived", interner))?;
        let Builder { ground, mut grounding, .. } = builder;

        grounding.asked = sorted(with_role(rows, "asked", interner).map(|row| row[1]), interner);
        let mut given: Vec<&Row> = with_role(rows, "given", interner).collect();
        given.sort_by(|one, other| interner.order_rows(&one[2..], &other[2..]));
        let queries = grounding.asked.iter().map(|&fact| grounding.literal(fact, interner)).collect();
        let evidence = given.iter().map(|row| grounding.literal(row[1], interner)).collect();
        grounding.given = given.iter().map(|row| row[3]).collect();
        grounding.problem = Problem { ground, queries, evidence };
        Ok(grounding)
    }

    /// That of a fact or a random choice. One that it has never met is false.
    pub fn literal(&self, value: Value, interner: &Interner) -> Literal {
        self.literals.get(&interner.id(value)).copied().unwrap_or(Literal::FALSE)
    }

    /// The evidence, for a message.
    pub fn given_text(&self, interner: &Interner) -> String {
        Vec::from_iter(self.given.iter().map(|&it| format!("`{}`", text(it, interner)))).join(", ")
    }
}

impl Builder<'_> {
    fn add_program<'r>(&mut self, rows: impl Iterator<Item = &'r Row>) -> Result<(), CallError> {
        let interner = self.interner;
        let (draws, instances): (Vec<&Row>, Vec<&Row>) =
            rows.partition(|row| matches!(row[1], Value::String(_)));
        let with_parts =
            |count: usize| instances.iter().filter(move |row| items(row[4], interner).len() == count);

        let random_choices = sorted(with_parts(4).map(|row| row[4]), interner);
        let is_described = matches!(self.purpose, Purpose::Explaining | Purpose::Deciding);
        let mut described = Vec::from_iter(with_parts(4).copied().filter(|_| is_described));
        described.sort_by(|one, other| interner.order_rows(*other, *one));
        let instance_of = HashMap::from_iter(described.into_iter().map(|row| (row[4], row)));
        for rivals in
            random_choices.chunk_by(|&one, &other| part(one, 0, interner) == part(other, 0, interner))
        {
            self.add_choice(rivals, &instance_of)?;
        }
        let mut heads = HashMap::<[Value; 2], Vec<Value>>::new();
        for row in &draws {
            let key = [row[1], part(row[4], 1, interner)];
            heads.entry(key).or_insert_with_key(|&[name, heads]| facts(name, heads, interner));
        }
        let facts = instances.iter().map(|row| row[1]).chain(heads.values().flatten().copied());
        for fact in sorted(facts, interner) {
            self.grounding.literals.insert(interner.id(fact), self.ground.atom());
        }
        let totals = with_parts(3).map(|row| interner.list(items(row[4], interner)[..2].iter().copied()));
        for aggregate in sorted(totals, interner) {
            self.add_aggregate(part(aggregate, 0, interner), part(aggregate, 1, interner))?;
        }
        self.add_rules(&instances);
        self.add_draws(draws, &heads)
    }

    fn literal(&self, value: Value) -> Literal {
        self.grounding.literal(value, self.interner)
    }

    /// `rivals` are its random choices, and `instance_of` has the first instance of each if that is needed.
    fn add_choice(&mut self, rivals: &[Value], instance_of: &HashMap<Value, &Row>) -> Result<(), CallError> {
        let interner = self.interner;
        let &[key, _, first_chance, extra] = items(rivals[0], interner) else { return Ok(()) };
        let outcome = |(&random_choice, chance): (&Value, f64)| Outcome {
            choice: key,
            random_choice,
            fact: instance_of.get(&random_choice).map_or(Value::Null, |row| row[1]),
            conditions: instance_of.get(&random_choice).map_or(Value::Null, |row| row[2]),
            chance,
        };
        let number = |rival: Value| index(part(rival, 1, interner));
        if let Some(head_count) = chances::decision(first_chance, interner) {
            let Purpose::Deciding = self.purpose else {
                let taken = self.decided.get(&key).copied().or((head_count > 1).then_some(0));
                let literal =
                    |rival: Value| if taken == Some(number(rival)) { Literal::TRUE } else { Literal::FALSE };
                self.grounding
                    .literals
                    .extend(rivals.iter().map(|&rival| (interner.id(rival), literal(rival))));
                return Ok(());
            };
            let decision = self.ground.decision(rivals.len(), head_count > 1 && rivals.len() == head_count);
            self.grounding
                .literals
                .extend((0..).zip(rivals).map(|(place, &it)| (interner.id(it), decision.outcome(place))));
            self.grounding.described.push((decision, rivals.iter().map(|it| outcome((it, 0.0))).collect()));
            return Ok(());
        }

        // The heads that nothing asks for come last, if their chances are there.
        let absent = items(extra, interner)
            .iter()
            .enumerate()
            .filter(|&(head, _)| !rivals.iter().any(|&it| number(it) == head));
        let written =
            rivals.iter().map(|&rival| part(rival, 2, interner)).chain(absent.map(|(_, &chance)| chance));
        let (choice, chances) = self.choose(&SmallVec::<[Value; 8]>::from_iter(written), extra.as_f64())?;
        self.grounding
            .literals
            .extend((0..).zip(rivals).map(|(place, &it)| (interner.id(it), choice.outcome(place))));
        if let Purpose::Explaining = self.purpose {
            self.grounding
                .described
                .push((choice.clone(), rivals.iter().zip(chances).map(outcome).collect()));
        }
        self.grounding.learnt.extend(extra.as_f64().map(|_| (choice, rivals.to_vec())));
        Ok(())
    }

    /// Also gives the chances as numbers, unless they are left open.
    fn choose(
        &mut self,
        written: &[Value],
        concentration: Option<f64>,
    ) -> Result<(AnnotatedDisjunction, SmallVec<[f64; 8]>), CallError> {
        if let Some(numbers) =
            written.iter().map(|chance| chance.as_f64()).collect::<Option<SmallVec<[f64; 8]>>>()
        {
            return Ok((self.ground.choose(&numbers, concentration), numbers));
        }
        let count =
            if let Purpose::Learning(_, count) = self.purpose { count } else { self.parameters.len() };
        let chances = written.iter().map(|&chance| self.reader.read(chance, count, self.interner));
        let chances = chances
            .collect::<Option<Vec<Chance>>>()
            .ok_or_else(|| CallError::new("a probability is no number"))?;
        let place = written.iter().find_map(|&chance| chances::place(chance, self.interner));
        if let Purpose::Learning(model, _) = &mut self.purpose {
            self.grounding.formulas.push(place);
            return Ok((model.choose(&mut self.ground, chances), SmallVec::new()));
        }
        let numbers =
            SmallVec::<[f64; 8]>::from_iter(chances.iter().map(|chance| chance.value(&self.parameters)));
        let sum: f64 = numbers.iter().sum();
        if let Some(&wrong) = numbers.iter().chain([&sum]).find(|it| !(0.0..=MOST_IN_A_CHOICE).contains(*it))
        {
            let message = format!(
                "with the parameters that were learned, this gives {}, which is no probability",
                rounded(wrong)
            );
            let error =
                CallError::new(message).with_hint("`fn:sigmoid` keeps any number between 0 and 1").whole();
            return Err(place.into_iter().fold(error, CallError::at));
        }
        let numbers = SmallVec::from_iter(numbers.into_iter().map(|it: f64| it.min(1.0)));
        Ok((self.ground.choose(&numbers, concentration), numbers))
    }

    /// `name` is that of the relation of its members.
    fn add_aggregate(&mut self, name: Value, group: Value) -> Result<(), CallError> {
        let interner = self.interner;
        let totals = Totals::new(group, interner)?;
        let members =
            facts(name, part(group, 2, interner), interner).into_iter().map(|fact| self.literal(fact));
        let members = totals.states.iter().copied().zip(members).collect();
        let states = totals.possible()?;
        let outcomes = self.ground.aggregate(totals.fold.clone(), members, &states);
        // Rounding can give several states the same results.
        for (&state, outcome) in states.iter().zip(outcomes).skip(1) {
            let total = interner.list([name, group, totals.results(state, interner)?]);
            let literal =
                *self.grounding.literals.entry(interner.id(total)).or_insert_with(|| self.ground.atom());
            self.ground.rule(literal, [outcome]);
            self.rule_count += 1;
        }
        Ok(())
    }

    fn add_rules(&mut self, instances: &[&Row]) {
        let interner = self.interner;
        let rule = |(place, &&[_, fact, needs, excludes, random_choice]): (u32, &&Row)| {
            let needs = items(needs, interner)
                .iter()
                .copied()
                .chain((random_choice != Value::Null).then_some(random_choice));
            let excludes = items(excludes, interner).iter().map(|&fact| !self.literal(fact));
            let body = SmallVec::<[_; 4]>::from_iter(needs.map(|it| self.literal(it)).chain(excludes));
            (self.literal(fact), body, place)
        };
        let mut rules = Vec::from_iter((0..).zip(instances).map(rule));
        rules.par_sort_unstable_by(|one, other| {
            let by_rows = || interner.order_rows(instances[one.2 as usize], instances[other.2 as usize]);
            (one.0, &one.1).cmp(&(other.0, &other.1)).then_with(by_rows)
        });
        for (number, (head, body, place)) in (self.rule_count..).zip(rules) {
            self.ground.rule(head, body);
            if let Purpose::Explaining = self.purpose {
                self.grounding.instances.insert(number, *instances[place as usize]);
            }
        }
    }

    /// `heads` has the facts of each name and list of heads.
    fn add_draws(
        &mut self,
        mut draws: Vec<&Row>,
        heads: &HashMap<[Value; 2], Vec<Value>>,
    ) -> Result<(), CallError> {
        let interner = self.interner;
        let literals: HashMap<_, Vec<Literal>> = heads
            .iter()
            .map(|(key, facts)| (key, facts.iter().map(|&fact| self.literal(fact)).collect()))
            .collect();
        // Demand can make copies of a relation, which share their draws.
        draws.sort_by_cached_key(|row| (index(part(row[4], 0, interner)), text(row[1], interner)));
        for copies in draws.chunk_by(|one, other| one[4] == other[4]) {
            let &[_, name, conditions, _, draw] = copies[0];
            let chances = items(part(draw, 2, interner), interner).iter().copied().enumerate();
            let (places, chances): (SmallVec<[usize; 8]>, SmallVec<[Value; 8]>) =
                chances.filter(|(_, chance)| chance.as_f64() != Some(0.0)).unzip();
            let (choice, chances) = self.choose(&chances, None)?;
            for &&[_, name, needs, _, draw] in copies {
                let needs: SmallVec<[_; 8]> =
                    items(needs, interner).iter().map(|&it| self.literal(it)).collect();
                let heads = &literals[&[name, part(draw, 1, interner)]];
                for (outcome, &place) in places.iter().enumerate() {
                    self.ground.rule(heads[place], needs.iter().copied().chain([choice.outcome(outcome)]));
                }
            }
            if let Purpose::Explaining = self.purpose {
                let facts = &heads[&[name, part(draw, 1, interner)]];
                let outcome = |(&place, chance): (&usize, f64)| Outcome {
                    choice: part(draw, 0, interner),
                    random_choice: Value::Null,
                    fact: facts[place],
                    conditions,
                    chance,
                };
                self.grounding.described.push((choice, places.iter().zip(chances).map(outcome).collect()));
            }
        }
        Ok(())
    }
}

fn part(list: Value, place: usize, interner: &Interner) -> Value {
    items(list, interner)[place]
}

/// The fact for each of a list of rows.
fn facts(name: Value, rows: Value, interner: &Interner) -> Vec<Value> {
    let fact = |&row: &Value| interner.list([name].into_iter().chain(items(row, interner).iter().copied()));
    items(rows, interner).iter().map(fact).collect()
}

/// Without repeats.
pub(super) fn sorted(values: impl Iterator<Item = Value>, interner: &Interner) -> Vec<Value> {
    let mut seen = hashbrown::HashSet::new();
    let mut values: Vec<Value> = values.filter(|&value| seen.insert(interner.id(value))).collect();
    values.par_sort_unstable_by(|&one, &other| interner.total_order(one, other));
    values
}
