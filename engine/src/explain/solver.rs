//! Solves the body of one rule for a given head.

use std::collections::BTreeSet;
use std::rc::Rc;

use bgl_eval::{Database, Interner, Probe, RunError, Value};
use bgl_ir::{Atom, Expr, Premise, Program, Rule, Term, Var, intrinsics};
use hashbrown::HashMap;

/// Up to this many searches for a computed column go through the same solutions. For more, those are worth keeping.
const MOST_SCANS: usize = 16;

/// One way to satisfy the body of a rule.
#[derive(Clone)]
pub(super) struct Derivation {
    /// The rule, with a variable for each wildcard of its atoms.
    pub rule: Rc<Rule>,
    /// By variable. One that only a subgoal has is null.
    pub values: Vec<Value>,
    /// The row that it gives.
    pub head: Vec<Value>,
    /// The latest round among those of its recursive premises.
    pub round: Option<u64>,
}

/// Some things, and how many more there are.
pub(super) struct Found<T> {
    pub kept: Vec<T>,
    pub omitted: usize,
}

impl<T> Default for Found<T> {
    fn default() -> Self {
        Found { kept: Vec::new(), omitted: 0 }
    }
}

pub(super) struct Solver {
    rule: Rc<Rule>,
    exact: Question,
    /// If some given columns are computed, and so cannot be looked up: the question without them, and what has been
    /// found for each value of the others.
    loose: Option<(Question, HashMap<Vec<Value>, Scanned>)>,
}

/// The variables that are given, and those to find.
struct Question {
    given: Vec<Var>,
    wanted: Vec<Var>,
    probe: Probe,
}

#[derive(Default)]
struct Scanned {
    searches: usize,
    by_key: Option<HashMap<Vec<Value>, Vec<Derivation>>>,
}

impl Derivation {
    pub fn value(&self, var: Var) -> Value {
        self.values[var.index()]
    }

    /// The value of its `bg:toss`, or null if it has none.
    pub fn random_choice(&self) -> Value {
        let toss = |premise: &Premise| match premise {
            Premise::Bind(var, Expr::Call { function, .. }) if function == intrinsics::TOSS => {
                Some(self.value(*var))
            }
            _ => None,
        };
        self.rule.body.premises.iter().find_map(toss).unwrap_or(Value::Null)
    }

    pub fn row(&self, atom: &Atom, interner: &Interner) -> Vec<Value> {
        atom.terms.iter().map(|term| value_of(term, &self.values, interner)).collect()
    }
}

impl Solver {
    /// For heads whose first `columns` are given.
    pub fn new(
        program: &Program,
        rule: &Rule,
        columns: usize,
        database: &mut Database,
    ) -> Result<Self, RunError> {
        let mut rule = rule.clone();
        for premise in &mut rule.body.premises {
            if let Premise::Atom(atom) = premise {
                let wildcards = atom.terms.iter_mut().filter(|term| **term == Term::Any);
                wildcards.for_each(|term| *term = Term::Var(rule.variables.hidden("_")));
            }
        }
        let given: BTreeSet<Var> = rule.head.terms[..columns].iter().filter_map(Term::var).collect();
        let joined: BTreeSet<Var> =
            rule.body.atoms().filter(|atom| !program[atom.relation].is_demand).flat_map(Atom::vars).collect();
        let loose = (!given.is_subset(&joined)).then(|| Question::new(&rule, &given & &joined, database));
        let loose = loose.transpose()?.map(|question| (question, HashMap::new()));
        Ok(Solver { exact: Question::new(&rule, given, database)?, loose, rule: Rc::new(rule) })
    }

    /// The derivations of the rows that start with `key`, in no fixed order. It may leave out all but the `most` least.
    pub fn solve(
        &mut self,
        key: &[Value],
        most: Option<usize>,
        database: &Database,
    ) -> Result<Found<Derivation>, RunError> {
        let mut start = vec![Value::Null; self.rule.variables.iter().len()];
        let head = || self.rule.head.terms.iter().zip(key);
        head().for_each(|(term, &value)| term.var().into_iter().for_each(|var| start[var.index()] = value));
        if head().any(|(term, &value)| value_of(term, &start, database.interner()) != value) {
            return Ok(Found::default());
        }
        if let Some((question, found)) = &mut self.loose {
            let scanned = found.entry(question.given_in(&start)).or_default();
            scanned.searches += 1;
            if scanned.searches == MOST_SCANS {
                let by_key = scanned.by_key.insert(HashMap::new());
                for derivation in question.answer(&self.rule, &start, None, database)?.kept {
                    by_key.entry(derivation.head[..key.len()].to_vec()).or_default().push(derivation);
                }
            }
            if let Some(by_key) = &scanned.by_key {
                return Ok(Found { kept: by_key.get(key).cloned().unwrap_or_default(), omitted: 0 });
            }
        }
        self.exact.answer(&self.rule, &start, most, database)
    }
}

impl Question {
    fn new(rule: &Rule, given: BTreeSet<Var>, database: &mut Database) -> Result<Self, RunError> {
        let results = rule.body.premises.iter().filter_map(Premise::target);
        let bound: BTreeSet<Var> = rule.body.atoms().flat_map(Atom::vars).chain(results).collect();
        let wanted = Vec::from_iter(&bound - &given);
        let given = Vec::from_iter(given);
        Ok(Question { probe: database.probe(rule.clone(), given.clone(), wanted.clone())?, given, wanted })
    }

    fn given_in(&self, values: &[Value]) -> Vec<Value> {
        self.given.iter().map(|var| values[var.index()]).collect()
    }

    fn answer(
        &mut self,
        rule: &Rc<Rule>,
        start: &[Value],
        most: Option<usize>,
        database: &Database,
    ) -> Result<Found<Derivation>, RunError> {
        let given = self.given_in(start);
        let solutions = database.solve(&mut self.probe, &given, most)?;
        let derivation = |solution: Vec<Value>| {
            let mut values = start.to_vec();
            self.wanted.iter().zip(solution).for_each(|(var, value)| values[var.index()] = value);
            let head =
                rule.head.terms.iter().map(|term| value_of(term, &values, database.interner())).collect();
            Derivation { rule: Rc::clone(rule), values, head, round: None }
        };
        Ok(Found { kept: solutions.rows.into_iter().map(derivation).collect(), omitted: solutions.omitted })
    }
}

fn value_of(term: &Term, values: &[Value], interner: &Interner) -> Value {
    match term {
        Term::Var(var) => values[var.index()],
        Term::Constant(constant) => interner.constant(constant),
        Term::Any => Value::Null,
    }
}
