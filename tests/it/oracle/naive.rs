//! The definition of what a program means: apply every rule of a layer to all the facts until nothing is new.
//! It shares no code with the engine.

use std::collections::BTreeMap;

use super::program::{Atom, Function, Grouping, Premise, Program, Reducer, Relation, Row, Rule, Term, Value};

/// The value of each variable that has one.
type Binding = [Option<Value>; MOST_VARIABLES];

pub const MOST_VARIABLES: usize = 21;
const STEPS_FOR_A_LAYER: usize = 400_000;

/// The facts so far. A step that gives `None` was too much work, or was given an unsafe or failing rule.
#[derive(Clone, Default)]
pub struct Naive {
    /// For each relation, its rows by key. Only a lattice has a key that is not the whole row.
    relations: Vec<BTreeMap<Row, Row>>,
    lattices: Vec<Option<(usize, Function)>>,
    steps_left: usize,
}

impl Naive {
    pub fn run(program: &Program) -> Option<Self> {
        let mut naive = Naive::default();
        naive.catch_up(&program.relations);
        program.layers.iter().try_fold(naive, |naive, rules| naive.after(rules))
    }

    /// Takes in the facts of the relations that it has not seen yet.
    pub fn catch_up(&mut self, relations: &[Relation]) {
        for (number, relation) in relations.iter().enumerate().skip(self.relations.len()) {
            self.relations.push(BTreeMap::new());
            self.lattices.push(relation.lattice);
            for fact in &relation.facts {
                self.insert(number, fact.clone());
            }
        }
    }

    /// The rows of a relation, in order.
    pub fn rows(&self, relation: usize) -> Vec<Row> {
        let mut rows: Vec<Row> = self.relations[relation].values().cloned().collect();
        rows.sort();
        rows
    }

    /// The facts once the rules derive nothing new.
    pub fn after(&self, rules: &[Rule]) -> Option<Self> {
        let mut naive = Naive { steps_left: STEPS_FOR_A_LAYER, ..self.clone() };
        while rules.iter().try_fold(false, |has_changed, rule| Some(naive.apply(rule)? || has_changed))? {}
        Some(naive)
    }

    /// Applies a rule once, with an allowance of its own, and tells whether it derived anything new.
    pub fn try_out(&mut self, rule: &Rule) -> Option<bool> {
        self.steps_left = STEPS_FOR_A_LAYER / 8;
        self.apply(rule)
    }

    fn apply(&mut self, rule: &Rule) -> Option<bool> {
        let rows = self.derive(rule)?;
        Some(rows.into_iter().filter(|row| self.insert(rule.head.relation, row.clone())).count() > 0)
    }

    /// Whether the row changed the relation.
    fn insert(&mut self, relation: usize, row: Row) -> bool {
        let (rows, mut key) = (&mut self.relations[relation], row.clone());
        if let Some((column, join)) = self.lattices[relation] {
            let value = key.remove(column);
            if rows.get(&key).is_some_and(|held| apply(join, held[column], value) == Some(held[column])) {
                return false;
            }
            rows.insert(key, row);
            return true;
        }
        rows.insert(key, row).is_none()
    }

    fn derive(&mut self, rule: &Rule) -> Option<Vec<Row>> {
        let mut bindings = vec![[None; MOST_VARIABLES]];
        for (premise, _) in &rule.body {
            bindings = self.satisfy(premise, bindings)?;
        }
        if let Some(grouping) = &rule.grouping {
            bindings = group(grouping, bindings)?;
        }
        bindings
            .iter()
            .map(|binding| rule.head.terms.iter().map(|term| value(term, binding)).collect())
            .collect()
    }

    /// Extends each binding in every way that makes the premise true.
    fn satisfy(&mut self, premise: &Premise, bindings: Vec<Binding>) -> Option<Vec<Binding>> {
        let mut kept = Vec::new();
        match premise {
            Premise::Atom(atom) => self.join(atom, bindings, |_, matches| kept.extend(matches))?,
            Premise::Negated(atom) => self.join(atom, bindings, |binding, matches| {
                kept.extend(matches.is_empty().then_some(binding))
            })?,
            Premise::Compare(left, operator, right) => {
                for binding in bindings {
                    kept.extend(
                        compare(value(left, &binding)?, operator, value(right, &binding)?).then_some(binding),
                    );
                }
            }
            Premise::Equate(var, term) => {
                for mut binding in bindings {
                    let value = value(term, &binding)?;
                    kept.extend((*binding[*var].get_or_insert(value) == value).then_some(binding));
                }
            }
        }
        Some(kept)
    }

    /// Visits each binding with its extensions: one for each row that matches the atom.
    fn join(
        &mut self,
        atom: &Atom,
        bindings: Vec<Binding>,
        mut visit: impl FnMut(Binding, Vec<Binding>),
    ) -> Option<()> {
        let Some(first) = bindings.first() else { return Some(()) };
        let is_known = |&column: &usize| match atom.terms[column] {
            Term::Var(var) => first[var].is_some(),
            Term::Wildcard => false,
            Term::Constant(_) | Term::Call(..) => true,
        };
        let known: Vec<usize> = (0..atom.terms.len()).filter(is_known).collect();
        let mut index: BTreeMap<Row, Vec<&Row>> = BTreeMap::new();
        for row in self.relations[atom.relation].values() {
            index.entry(known.iter().map(|&column| row[column]).collect()).or_default().push(row);
        }
        self.steps_left = self.steps_left.checked_sub(self.relations[atom.relation].len())?;

        for binding in bindings {
            let key: Row =
                known.iter().map(|&column| value(&atom.terms[column], &binding)).collect::<Option<_>>()?;
            let rows = index.get(&key).map_or(&[][..], Vec::as_slice);
            self.steps_left = self.steps_left.checked_sub(rows.len() + 1)?;
            visit(binding, rows.iter().filter_map(|row| extend(binding, atom, row)).collect());
        }
        Some(())
    }
}

fn extend(mut binding: Binding, atom: &Atom, row: &Row) -> Option<Binding> {
    let agrees = |(term, &value): (&Term, &Value)| match term {
        Term::Var(var) => *binding[*var].get_or_insert(value) == value,
        _ => true,
    };
    atom.terms.iter().zip(row).all(agrees).then_some(binding)
}

fn group(grouping: &Grouping, bindings: Vec<Binding>) -> Option<Vec<Binding>> {
    let mut groups: BTreeMap<Row, Vec<Binding>> = BTreeMap::new();
    for binding in bindings {
        groups
            .entry(grouping.keys.iter().map(|&key| binding[key]).collect::<Option<_>>()?)
            .or_default()
            .push(binding);
    }
    let reduce = |mut members: Vec<Binding>| {
        for &(result, reducer) in &grouping.lets {
            let fold = |function, var: usize| {
                members[1..]
                    .iter()
                    .try_fold(members[0][var]?, |so_far, member| apply(function, so_far, member[var]?))
            };
            members[0][result] = Some(match reducer {
                Reducer::Count => Value::Int(members.len() as i64),
                Reducer::Sum(var) => fold(Function::Plus, var)?,
                Reducer::Min(var) => fold(Function::Min, var)?,
                Reducer::Max(var) => fold(Function::Max, var)?,
            });
        }
        Some(members[0])
    };
    groups.into_values().map(reduce).collect()
}

fn value(term: &Term, binding: &Binding) -> Option<Value> {
    match term {
        Term::Var(var) => binding[*var],
        Term::Constant(value) => Some(*value),
        Term::Wildcard => None,
        Term::Call(function, arguments) => {
            apply(*function, value(&arguments[0], binding)?, value(&arguments[1], binding)?)
        }
    }
}

fn apply(function: Function, left: Value, right: Value) -> Option<Value> {
    let arithmetic = match function {
        Function::Min => return Some(left.min(right)),
        Function::Max => return Some(left.max(right)),
        Function::Plus => i64::checked_add,
        Function::Minus => i64::checked_sub,
        Function::Mult => i64::checked_mul,
        Function::Div => i64::checked_div,
        Function::Mod => i64::checked_rem,
    };
    let (Value::Int(left), Value::Int(right)) = (left, right) else { return None };
    arithmetic(left, right).map(Value::Int)
}

fn compare(left: Value, operator: &str, right: Value) -> bool {
    match operator {
        "=" | "==" => left == right,
        "!=" => left != right,
        "<" => left < right,
        "<=" => left <= right,
        ">" => left > right,
        ">=" => left >= right,
        _ => panic!("`{operator}` is not a comparison"),
    }
}
