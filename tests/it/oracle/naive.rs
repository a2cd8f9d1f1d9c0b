//! The definition of what a program means: apply every rule of a layer to all the facts until nothing is new.
//! It shares no code with the engine.

use hashbrown::{HashMap, HashSet};

use super::program::{Atom, Body, Grouping, Premise, Program, Reducer, Relation, Rule, Term};
use super::value::{Function, Row, Value};

/// The value of each variable that has one.
type Binding = [Option<Value>; MOST_VARIABLES];

pub const MOST_VARIABLES: usize = 32;

/// The facts so far. A step that gives `None` was too much work, or was given an unsafe rule.
#[derive(Clone, Default)]
pub struct Naive {
    /// For each relation, its rows by key. Only a lattice has a key that is not the whole row.
    relations: Vec<HashMap<Row, Row>>,
    lattices: Vec<Option<(usize, Function)>>,
    steps_left: usize,
    /// Whether a call, a reducer or a merge has failed, which must end the engine's run.
    pub has_failed: bool,
}

impl Naive {
    pub fn run(program: &Program, steps_for_a_layer: usize) -> Option<Self> {
        let mut naive = Naive::default();
        naive.catch_up(&program.relations);
        program.layers.iter().try_fold(naive, |naive, rules| naive.after(rules, steps_for_a_layer))
    }

    /// Takes in the facts of the relations that it has not seen yet.
    pub fn catch_up(&mut self, relations: &[Relation]) {
        for (number, relation) in relations.iter().enumerate().skip(self.relations.len()) {
            self.relations.push(HashMap::new());
            self.lattices.push(relation.lattice);
            for fact in &relation.facts {
                self.insert(number, fact.clone());
            }
        }
    }

    /// The rows of a relation, in order.
    pub fn rows(&self, relation: usize) -> Vec<Row> {
        let mut rows: Vec<Row> = self.relations[relation].values().cloned().collect();
        rows.sort_unstable();
        rows
    }

    /// The facts once the rules derive nothing new.
    pub fn after(mut self, rules: &[Rule], steps: usize) -> Option<Self> {
        self.steps_left = steps;
        let is_derived = |relation| rules.iter().any(|rule| rule.head.relation == relation);
        let (recursive, base): (Vec<&Rule>, Vec<&Rule>) =
            rules.iter().partition(|rule| rule.reads().any(is_derived));
        self.apply_all(&base)?;
        while self.apply_all(&recursive)? {}
        Some(self)
    }

    fn apply_all(&mut self, rules: &[&Rule]) -> Option<bool> {
        rules.iter().try_fold(false, |has_changed, rule| Some(self.apply(rule)? || has_changed))
    }

    /// Applies a rule once, with an allowance of its own, and tells whether it derived anything new.
    pub fn try_out(&mut self, rule: &Rule, steps: usize) -> Option<bool> {
        self.steps_left = steps;
        self.apply(rule)
    }

    /// Whether the rule gives this row when each of its atoms, taken in the order of `body`, has only the row cited for it.
    pub fn confirms(&self, head: &Atom, body: &Body, cited: &[Row], row: &Row) -> bool {
        let mut naive = self.clone();
        let mut body = body.clone();
        let atoms = body.iter_mut().filter_map(|(premise, _)| match premise {
            Premise::Atom(atom) => Some(atom),
            _ => None,
        });
        for (atom, cited) in atoms.zip(cited) {
            atom.relation = naive.relations.len();
            naive.relations.push(HashMap::from([(cited.clone(), cited.clone())]));
        }
        naive.steps_left = usize::MAX;
        let rule = Rule { head: head.clone(), bodies: vec![body], grouping: None };
        naive.derive(&rule).is_some_and(|rows| rows.contains(row))
    }

    /// What one rule gives from the facts so far.
    pub fn consequences(&self, rule: &Rule) -> Vec<Row> {
        Naive { steps_left: usize::MAX, ..self.clone() }.derive(rule).unwrap_or_default()
    }

    fn apply(&mut self, rule: &Rule) -> Option<bool> {
        let mut has_changed = false;
        for row in self.derive(rule)? {
            has_changed |= self.insert(rule.head.relation, row);
        }
        Some(has_changed)
    }

    /// Whether the row changed the relation.
    fn insert(&mut self, relation: usize, row: Row) -> bool {
        let rows = &mut self.relations[relation];
        let mut key = row.clone();
        if let Some((column, join)) = self.lattices[relation] {
            let value = key.remove(column);
            if let Some(held) = rows.get(&key) {
                let merged = join.apply(held[column], value);
                self.has_failed |= merged.is_none();
                if merged.is_none_or(|merged| merged == held[column]) {
                    return false;
                }
            }
            rows.insert(key, row);
            return true;
        }
        rows.insert(key, row).is_none()
    }

    fn derive(&mut self, rule: &Rule) -> Option<Vec<Row>> {
        let mut bindings = Vec::new();
        for body in &rule.bodies {
            bindings.append(&mut self.solve(body)?);
        }
        if let Some(grouping) = &rule.grouping {
            let groups = group(grouping, bindings)?;
            self.has_failed |= groups.contains(&None);
            bindings = groups.into_iter().flatten().collect();
        }
        bindings
            .iter()
            .map(|binding| rule.head.terms.iter().map(|term| value(term, binding)).collect())
            .collect()
    }

    fn solve(&mut self, body: &Body) -> Option<Vec<Binding>> {
        body.iter()
            .try_fold(vec![[None; MOST_VARIABLES]], |bindings, (premise, _)| self.satisfy(premise, bindings))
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
                        value(left, &binding)?.compare(operator, value(right, &binding)?).then_some(binding),
                    );
                }
            }
            Premise::Equate(var, term) => {
                for mut binding in bindings {
                    match value(term, &binding) {
                        Some(value) => {
                            kept.extend((*binding[*var].get_or_insert(value) == value).then_some(binding))
                        }
                        None => self.has_failed = true,
                    }
                }
            }
            Premise::Group(alternatives, shared) => {
                let solutions = self.solve_within(alternatives, &bindings)?;
                for binding in bindings {
                    let found = solutions.get(&binding).into_iter().flatten();
                    let extended = found.map(|solution| {
                        let mut extended = binding;
                        shared.iter().for_each(|&var| extended[var] = solution[var]);
                        extended
                    });
                    kept.extend(extended.collect::<HashSet<_>>());
                }
            }
            Premise::NegatedGroup(alternatives) => {
                let solutions = self.solve_within(alternatives, &bindings)?;
                kept.extend(bindings.into_iter().filter(|binding| !solutions.contains_key(binding)));
            }
            Premise::Aggregate(var, reducer, body) => {
                let solutions = self.solve_within(std::slice::from_ref(body), &bindings)?;
                for mut binding in bindings {
                    let result =
                        solutions.get(&binding).map_or(Some(Value::Int(0)), |rows| reduce(*reducer, rows))?;
                    kept.extend((*binding[*var].get_or_insert(result) == result).then_some(binding));
                }
            }
        }
        Some(kept)
    }

    /// The solutions of the alternatives, for each of the bindings that has any.
    fn solve_within(
        &mut self,
        alternatives: &[Vec<Premise>],
        bindings: &[Binding],
    ) -> Option<HashMap<Binding, Vec<Binding>>> {
        let distinct = Vec::from_iter(bindings.iter().copied().collect::<HashSet<_>>());
        let mut solutions: HashMap<Binding, Vec<Binding>> = HashMap::new();
        for premises in alternatives {
            let found = premises
                .iter()
                .try_fold(distinct.clone(), |so_far, premise| self.satisfy(premise, so_far))?;
            for solution in found {
                let outer = std::array::from_fn(|var| distinct[0][var].and(solution[var]));
                solutions.entry(outer).or_default().push(solution);
            }
        }
        Some(solutions)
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
        let mut index: HashMap<Row, Vec<&Row>> = HashMap::new();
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

/// A binding for each group, or `None` for one on which a reducer fails.
fn group(grouping: &Grouping, bindings: Vec<Binding>) -> Option<Vec<Option<Binding>>> {
    let mut groups: HashMap<Row, Vec<Binding>> = HashMap::new();
    for binding in bindings {
        groups
            .entry(grouping.keys.iter().map(|&key| binding[key]).collect::<Option<_>>()?)
            .or_default()
            .push(binding);
    }
    let with_results = |members: Vec<Binding>| {
        let mut binding = members[0];
        for &(result, reducer) in &grouping.lets {
            binding[result] = Some(reduce(reducer, &members)?);
        }
        Some(binding)
    };
    Some(groups.into_values().map(with_results).collect())
}

/// There is at least one member.
fn reduce(reducer: Reducer, members: &[Binding]) -> Option<Value> {
    let fold = |function: Function, var: usize| {
        members[1..].iter().try_fold(members[0][var]?, |so_far, member| function.apply(so_far, member[var]?))
    };
    match reducer {
        Reducer::Count => Some(Value::Int(members.len() as i64)),
        Reducer::CountDistinct(var) => {
            Some(Value::Int(members.iter().map(|member| member[var]).collect::<HashSet<_>>().len() as i64))
        }
        Reducer::Sum(var) => fold(Function::Plus, var),
        Reducer::Min(var) => fold(Function::Min, var),
        Reducer::Max(var) => fold(Function::Max, var),
    }
}

fn value(term: &Term, binding: &Binding) -> Option<Value> {
    match term {
        Term::Var(var) => binding[*var],
        Term::Constant(value) => Some(*value),
        Term::Wildcard => None,
        Term::Call(function, arguments) => {
            function.apply(value(&arguments[0], binding)?, value(&arguments[1], binding)?)
        }
    }
}
