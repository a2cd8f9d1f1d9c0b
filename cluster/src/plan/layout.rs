//! Cuts steps into stages and passes, and gives each row only the variables that are still needed.

use std::collections::BTreeSet;
use std::sync::Arc;

use bgl_ir::{Atom, Term, Var};

use super::order::{Draft, Step};
use super::{Column, Condition, Index, Pass, Plan, Stage};

fn columns<'v>(vars: impl IntoIterator<Item = &'v Var>) -> Vec<Column> {
    vars.into_iter().copied().map(Column::Var).collect()
}

impl Draft<'_, '_> {
    /// The rows that match an atom, as pairs of these of its variables.
    pub fn index(&self, atom: &Atom, key: &[Var], value: &[Var]) -> Index {
        let place =
            |var: &Var| Var(atom.terms.iter().position(|term| term.var() == Some(*var)).unwrap_or(0) as u32);
        let renumbered = |column| match column {
            Column::Var(var) => Column::Var(place(&var)),
            Column::Same(var) => Column::Same(place(&var)),
            other => other,
        };
        let key = key.iter().map(place).collect();
        let value = value.iter().map(place).collect();
        let columns = self.pattern(atom).into_iter().map(renumbered).collect();
        Index { relation: atom.relation, columns, key, value, is_distinct: false }
    }

    fn pattern(&self, atom: &Atom) -> Vec<Column> {
        let column = |(place, term): (usize, &Term)| match term {
            Term::Var(var) if atom.terms[..place].contains(term) => Column::Same(*var),
            _ => self.column(term),
        };
        atom.terms.iter().enumerate().map(column).collect()
    }

    /// The plan whose last pass gives this key, and the taint and then this value. It works backwards from there.
    pub fn finish(mut self, key: Vec<Column>, mut value: Vec<Column>) -> Plan {
        let taint = self.first_fallible.map(|_| self.taint);
        value.splice(..0, taint.map(Column::Var));
        let outputs = key.iter().chain(&value);
        let mut needed: BTreeSet<Var> =
            outputs.filter_map(|it| if let Column::Var(var) = it { Some(*var) } else { None }).collect();
        let variable_count = self.book.variable_count;
        let is_ordered = self.is_ordered;
        let origin = Arc::clone(&self.book.origin);
        let pass = |key, value| Pass {
            key,
            value,
            variable_count,
            taint,
            is_ordered,
            origin: Arc::clone(&origin),
            ..Pass::default()
        };
        let mut current = pass(key, value);
        let mut rest = Vec::new();
        let mut scanned = None;
        let mut first_inputs = columns(&self.given);

        while let Some(step) = self.steps.pop() {
            let is_tainted = self.first_fallible.is_some_and(|first| first < self.steps.len());
            let (stage, key, found) = match step {
                Step::Condition(condition) => {
                    current.conditions.push(self.with_needs(condition, is_tainted, &mut needed));
                    continue;
                }
                Step::Join(atom, _) if self.steps.is_empty() && self.given.is_empty() => {
                    scanned = Some(atom.relation);
                    first_inputs = self.pattern(&atom);
                    break;
                }
                Step::Join(atom, key) => {
                    let found: Vec<Var> =
                        atom.vars().filter(|var| !key.contains(var) && needed.remove(var)).collect();
                    let poisoned = (is_tainted && !key.is_empty()).then_some(found.len());
                    (Stage::Join { index: self.index(&atom, &key, &found), poisoned }, key, found)
                }
                Step::Find { table, key, found } => {
                    found.iter().for_each(|var| _ = needed.remove(var));
                    (Stage::Find { table, width: found.len() }, key, found)
                }
                Step::Distinct => (Stage::Distinct, Vec::from_iter(needed.clone()), Vec::new()),
            };
            let carried: Vec<Var> = needed.iter().copied().filter(|var| !key.contains(var)).collect();
            current.inputs = columns(key.iter().chain(&carried).chain(&found));
            current.conditions.reverse();
            rest.push((
                stage,
                Arc::new(std::mem::replace(&mut current, pass(columns(&key), columns(&carried)))),
            ));
            needed.extend(key);
        }
        current.inputs = first_inputs;
        current.conditions.reverse();
        rest.reverse();
        Plan { scanned, first: Arc::new(current), rest, can_fail: taint.is_some() }
    }

    /// Makes `needed` what has to be known before a condition.
    fn with_needs(
        &self,
        mut condition: Condition,
        is_tainted: bool,
        needed: &mut BTreeSet<Var>,
    ) -> Condition {
        condition.kind.target().into_iter().for_each(|var| _ = needed.remove(&var));
        needed.extend(&condition.reads);
        if !is_tainted {
            needed.remove(&self.taint);
        }
        let variables = &self.book.origin.variables;
        let is_named = |var: &Var| var.index() < variables.iter().len() && variables.is_named(*var);
        condition.shown = needed.iter().copied().filter(is_named).collect();
        condition
    }
}
