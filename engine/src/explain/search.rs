//! Finds the ways in which the rules of a relation give a row from earlier ones.

use bgl_eval::{Database, RunError, Value};
use bgl_ir::{Expr, Program, RelationId};
use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use super::solver::{Derivation, Found, Solver};

pub(super) struct Search<'a> {
    program: &'a Program,
    pub database: &'a mut Database,
    rules_of: Vec<Vec<usize>>,
    /// By rule, and by how many columns of its head are given.
    solvers: HashMap<(usize, usize), Solver>,
}

impl<'a> Search<'a> {
    pub fn new(program: &'a Program, database: &'a mut Database) -> Self {
        let mut rules_of = vec![Vec::new(); program.relations.len()];
        program
            .rules
            .iter()
            .enumerate()
            .for_each(|(number, rule)| rules_of[rule.head.relation.index()].push(number));
        Search { program, database, rules_of, solvers: HashMap::new() }
    }

    /// Gives a set these rows in place of its own. What was prepared from the old ones is dropped.
    pub fn replace(&mut self, relation: RelationId, rows: &[Value]) {
        self.database.replace(relation, Some(self.database.build(relation, rows)));
        self.solvers.clear();
    }

    /// The plain atoms of a derivation as rows, leaving out those that only say what is wanted.
    pub fn premises(&self, derivation: &Derivation) -> Vec<(RelationId, Vec<Value>)> {
        let atoms = derivation.rule.body.atoms().filter(|atom| !self.program[atom.relation].is_demand);
        atoms.map(|atom| (atom.relation, derivation.row(atom, self.database.interner()))).collect()
    }

    /// The cells that a derivation's aggregates in braces and its calls of `P(…)` have read. One with no rows has no cell.
    pub fn aggregates(&mut self, derivation: &Derivation) -> Vec<(RelationId, Vec<Value>)> {
        let mut lookups = Vec::new();
        derivation.rule.body.has_expr(&mut |expr| {
            if let Expr::Cell { relation, keys, .. } = expr
                && self.program[*relation].subquery.is_some()
            {
                let value = |key: &Expr| match key {
                    Expr::Var(var) => derivation.value(*var),
                    Expr::Constant(constant) => self.database.interner().constant(constant),
                    _ => Value::Null,
                };
                lookups.push((*relation, Vec::from_iter(keys.iter().map(value))));
            }
            false
        });
        let with_result = |(relation, key): (RelationId, Vec<Value>)| {
            let result = self.database.evaluate(relation).ok()?.cell(&key, self.database.interner())?;
            Some((relation, [key, result].concat()))
        };
        lookups.into_iter().filter_map(with_result).collect()
    }

    /// The derivations of the rows that start with `key`, which rest on nothing from round `before` or later. They
    /// are in order of round, of rule and of value, whatever the number of threads. Of a rule that is not
    /// recursive, it may leave out all but the first `most`.
    pub fn derivations(
        &mut self,
        relation: RelationId,
        key: &[Value],
        before: Option<u64>,
        most: Option<usize>,
    ) -> Result<Found<Derivation>, RunError> {
        let mut all = Vec::new();
        let mut omitted = 0;
        for number in self.rules_of[relation.index()].clone() {
            let mut atoms = self.program.rules[number].body.atoms();
            let is_recursive = atoms.any(|atom| self.is_recursive_premise(atom.relation, relation));
            let solved = self.solve(number, key, most.filter(|_| !is_recursive))?;
            let mut found = Vec::new();
            omitted += solved.omitted;
            for mut derivation in solved.kept {
                for (read, row) in self.premises(&derivation) {
                    if self.database.are_recursive(read, relation) {
                        let round = self.database.round_of(read, &row)?.unwrap_or(u64::MAX);
                        derivation.round = derivation.round.max(Some(round));
                    }
                }
                found.extend((derivation.round.is_none() || derivation.round < before).then_some(derivation));
            }
            found.sort_by(|left, right| self.database.interner().order_rows(&left.values, &right.values));
            all.append(&mut found);
        }
        all.sort_by_key(|derivation| derivation.round);
        Ok(Found { kept: all, omitted })
    }

    fn is_recursive_premise(&self, read: RelationId, derived: RelationId) -> bool {
        !self.program[read].is_demand && self.database.are_recursive(read, derived)
    }

    fn solve(
        &mut self,
        number: usize,
        key: &[Value],
        most: Option<usize>,
    ) -> Result<Found<Derivation>, RunError> {
        let rule = &self.program.rules[number];
        let solver = match self.solvers.entry((number, key.len())) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => entry.insert(Solver::new(self.program, rule, key.len(), self.database)?),
        };
        solver.solve(key, most, self.database)
    }
}
