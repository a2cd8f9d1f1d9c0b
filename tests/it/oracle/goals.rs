//! A query with constants gives just the facts of the whole evaluation that fit it, however the predicates
//! under it are declared.

use std::collections::HashSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;

use bgl::{Comparison, Options, Request};
use proptest::prelude::*;

use super::dice::Dice;
use super::domain::Scale;
use super::engine::{Data, from_engine};
use super::naive::Naive;
use super::program::{Atom, Program, Term, listed, stated};
use super::value::{Row, Value};
use super::{config, generate, shrink};

/// Mangle's way to say `fn:min` and `fn:max`.
const MERGES: &str = "
    Decl least(A, B, C) descr [mode('+', '+', '-'), deferred()].
    least(A, B, A) :- A <= B. least(A, B, B) :- B < A.
    Decl most(A, B, C) descr [mode('+', '+', '-'), deferred()].
    most(A, B, C) :- C = fn:max(A, B).";

/// Some queries, and ways of declaring a program that leave its meaning alone.
#[derive(Clone, Default)]
pub struct Asking {
    queries: Vec<Atom>,
    deferred: Vec<usize>,
    external: Vec<usize>,
    merges_by_predicate: bool,
}

impl Asking {
    /// Most constants come from facts that hold.
    pub fn queries(dice: &mut Dice, program: &Program, facts: &Naive) -> Self {
        let count = program.relations.len();
        let query = |_| {
            let relation = count - 1 - dice.below(count).min(dice.below(count));
            let rows = facts.rows(relation);
            let mut sample = dice.below(rows.len().max(1));
            let term = |column: usize| {
                sample = if dice.percent(10) { dice.below(rows.len().max(1)) } else { sample };
                match dice.below(10) {
                    0..5 => Term::Constant(rows.get(sample).map_or(Value::Int(1), |row| row[column])),
                    5 => Term::Var(0),
                    _ => Term::Var(column),
                }
            };
            Atom { relation, terms: (0..program.relations[relation].arity).map(term).collect() }
        };
        Asking { queries: (0..1 + count % 3).map(query).collect(), ..Asking::default() }
    }

    fn with_declarations(self, dice: &mut Dice, program: &Program) -> Self {
        let (derived, given) =
            (0..program.relations.len()).partition::<Vec<_>, _>(|&relation| program.has_rules(relation));
        Asking {
            deferred: derived.into_iter().filter(|_| dice.percent(50)).collect(),
            external: given.into_iter().filter(|_| dice.percent(50)).collect(),
            merges_by_predicate: dice.percent(50),
            ..self
        }
    }

    fn text(&self, program: &Program, mut supply: impl FnMut(&str, &[Row]) -> String) -> String {
        let is_external = |name: &str| self.external.iter().any(|relation| name == format!("r{relation}"));
        let mut text =
            program.text(|name, rows| if is_external(name) { String::new() } else { supply(name, rows) });
        for &relation in &self.deferred {
            let declaration = format!(
                "Decl r{relation}({})",
                listed((0..program.relations[relation].arity).map(Term::Var))
            );
            text = text.replace(&declaration, &format!("{declaration} descr [deferred()]"));
        }
        if self.merges_by_predicate {
            text = text.replace("\"fn:min\"", "\"least\"").replace("\"fn:max\"", "\"most\"") + MERGES;
        }
        text
    }

    /// How the engine's answers depart from the facts that fit the queries, if they do.
    pub fn disagreement(&self, program: &Program, facts: &Naive, threads: usize) -> Option<String> {
        let mut data = Data::default();
        let text = self.text(program, |predicate, rows| data.supply(predicate, rows));
        let mut options = self
            .queries
            .iter()
            .fold(Options::new().threads(threads), |options, query| options.query(query.to_string()));
        for &relation in &self.external {
            options = options
                .external(format!("r{relation}"), strict_source(program.relations[relation].facts.clone()));
        }
        let outcome = match catch_unwind(AssertUnwindSafe(|| data.run(&text, options))) {
            Ok(Ok(outcome)) => outcome,
            Ok(Err(error)) => return Some(error.to_string()),
            Err(_) => return Some("it panicked".to_owned()),
        };
        self.queries.iter().zip(outcome.answers()).find_map(|(query, answer)| {
            let mut found: Vec<Row> =
                answer.facts().map(|fact| fact.iter().map(from_engine).collect()).collect();
            found.sort_unstable();
            let expected: Vec<Row> =
                facts.rows(query.relation).into_iter().filter(|row| fits(query, row)).collect();
            (found != expected).then(|| format!("{query} gives {found:?}, but should give {expected:?}"))
        })
    }

    /// Fails with the least program that the engine gets wrong.
    pub fn check(&self, program: Program, facts: &Naive, threads: usize) -> Result<(), TestCaseError> {
        let Some(fault) = self.disagreement(&program, facts, threads) else { return Ok(()) };
        let fault_of = |program: &Program| {
            bgl::Program::from_text("random.mg", &program.text(stated)).ok()?.check(&Options::new()).ok()?;
            self.disagreement(program, &Naive::run(program, Scale::Large.steps())?, threads)
        };
        let least = shrink::shrink(program, |smaller| fault_of(smaller).is_some());
        let fault = fault_of(&least).unwrap_or(fault);
        let queries = listed(&self.queries);
        let text = self.text(&least, stated);
        Err(TestCaseError::fail(format!(
            "{fault}\nqueries: {queries}; external: {:?}\n{text}",
            self.external
        )))
    }
}

fn fits(query: &Atom, row: &Row) -> bool {
    let first_with =
        |var: usize| query.terms.iter().position(|term| matches!(term, Term::Var(other) if *other == var));
    query.terms.iter().zip(row).all(|(term, value)| match term {
        Term::Constant(constant) => constant == value,
        Term::Var(var) => first_with(*var).is_some_and(|column| row[column] == *value),
        _ => true,
    })
}

/// A source that gives no more than it must, and fails if it is asked the same thing twice.
fn strict_source(rows: Vec<Row>) -> impl bgl::External {
    let asked = Mutex::new(HashSet::new());
    move |request: &Request| {
        let inputs: Vec<Row> =
            request.inputs().iter().map(|input| input.iter().map(from_engine).collect()).collect();
        if !inputs
            .iter()
            .all(|input| asked.lock().unwrap().insert((request.columns().to_vec(), input.clone())))
        {
            return Err("it was asked twice for one input".into());
        }
        let inputs: HashSet<Row> = inputs.into_iter().collect();
        let is_asked = |row: &&Row| {
            inputs.contains(&request.columns().iter().map(|&column| row[column]).collect::<Row>())
        };
        let passes = |row: &&Row| {
            request.filters().iter().all(|filter| {
                row[filter.column].compare(operator(filter.comparison), from_engine(&filter.value))
            })
        };
        Ok(rows
            .iter()
            .filter(is_asked)
            .filter(passes)
            .map(|row| row.iter().map(to_engine).collect())
            .collect())
    }
}

fn operator(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Same => "=",
        Comparison::Different => "!=",
        Comparison::Equal => "==",
        Comparison::Less => "<",
        Comparison::LessOrEqual => "<=",
        Comparison::Greater => ">",
        Comparison::GreaterOrEqual => ">=",
        _ => panic!("no random program has {comparison:?}"),
    }
}

fn to_engine(value: &Value) -> bgl::Value {
    match *value {
        Value::Int(number) => bgl::Value::Int(number),
        Value::Halves(halves) => bgl::Value::Float(halves as f64 / 2.0),
        Value::Text(_) => bgl::Value::String(value.to_string().trim_matches('"').to_owned()),
    }
}

fn check(seed: u64, scale: Scale, varies_declarations: bool) -> Result<(), TestCaseError> {
    let (program, facts) = generate::program(seed, scale, false);
    let mut dice = Dice(!seed);
    if facts.has_failed {
        return Ok(());
    }
    let mut asking = Asking::queries(&mut dice, &program, &facts);
    if varies_declarations {
        asking = asking.with_declarations(&mut dice, &program);
    }
    asking.check(program, &facts, dice.pick(&[1, 4]))
}

proptest! {
    #![proptest_config(config(500))]
    #[test]
    fn a_goal_directed_answer_is_the_filtered_whole_one(seed in any::<u64>().no_shrink()) {
        check(seed, Scale::Small, false)?;
    }

    #[test]
    fn deferring_sourcing_and_merging_by_predicate_change_no_answer(seed in any::<u64>().no_shrink()) {
        check(seed, Scale::Small, true)?;
    }
}

proptest! {
    #![proptest_config(config(12))]
    #[test]
    fn goals_agree_on_large_programs(seed in any::<u64>().no_shrink()) {
        check(seed, Scale::Large, seed % 2 == 0)?;
    }
}
