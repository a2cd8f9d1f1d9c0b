//! Finds the columns of stored predicates that rules only compute with. No join, key or set has their values, so the
//! loader need not find out which of their floats are equal.
//!
//! ```text
//! total(Shop, sum Price * Count) :- sale(Shop, Price, Count).   Price and Count are unjoined, and Shop is not.
//! ```

use bgl_ir::{Atom, Body, Compiled, Expr, Premise, Program, RelationId, Rule, Shape, Term, Var};
use hashbrown::{HashMap, HashSet};

/// The host reads the relations that are `wanted` whole.
pub(super) fn mark(compiled: &mut Compiled, wanted: &[RelationId]) {
    let program = &compiled.ir;
    let wanted: HashSet<RelationId> = wanted.iter().copied().collect();
    let is_stored = |predicate: &&mut bgl_ir::Predicate| {
        let is_plain = program[predicate.input].shape == Shape::Set && predicate.input == predicate.relation;
        is_plain && !predicate.has_rules && !predicate.has_facts && !wanted.contains(&predicate.input)
    };
    let stored: Vec<_> = compiled.predicates.iter_mut().filter(is_stored).collect();
    let relations = stored.iter().flat_map(|predicate| [predicate.input].into_iter().chain(predicate.bag));
    let mut joined: HashMap<RelationId, HashSet<usize>> = relations.map(|it| (it, HashSet::new())).collect();
    for rule in &program.rules {
        let mut reads_stored = false;
        rule.body.for_each_read(&mut |read, _| reads_stored |= joined.contains_key(&read));
        if reads_stored {
            Uses::of(rule, program).note_joined_columns(&mut joined);
        }
    }
    for predicate in stored {
        let relations = Vec::from_iter([predicate.input].into_iter().chain(predicate.bag));
        let is_unjoined = |column: &usize| relations.iter().all(|it| !joined[it].contains(column));
        predicate.unjoined = (0..predicate.columns.len()).filter(is_unjoined).collect();
    }
}

/// What one rule does with its variables.
#[derive(Default)]
struct Uses<'r> {
    atoms: Vec<&'r Atom>,
    in_atoms: HashSet<Var>,
    /// The variables whose ids may be compared or stored.
    by_id: HashSet<Var>,
}

impl<'r> Uses<'r> {
    fn of(rule: &'r Rule, program: &Program) -> Self {
        let mut uses = Uses::default();
        let key = &rule.head.terms[..program[rule.head.relation].key_count()];
        uses.by_id.extend(key.iter().filter_map(Term::var));
        uses.add_body(&rule.body);
        uses
    }

    fn add_body(&mut self, body: &'r Body) {
        for premise in &body.premises {
            self.by_id.extend(premise.target());
            if let Premise::Atom(atom) | Premise::Absent(atom) = premise {
                self.atoms.push(atom);
                self.by_id.extend(atom.vars().filter(|&var| !self.in_atoms.insert(var)));
            }
            premise.expr().into_iter().for_each(|expr| self.add_expr(expr));
        }
    }

    fn add_expr(&mut self, expr: &'r Expr) {
        let takes_values = match expr {
            Expr::Var(var) => {
                self.by_id.insert(*var);
                false
            }
            Expr::Call { .. } => true,
            Expr::Compare { comparison, .. } => comparison.is_ordering(),
            Expr::Exists(body) | Expr::Aggregate { body, .. } => {
                self.add_body(body);
                true
            }
            _ => false,
        };
        let operands = expr.operands().iter().filter(|it| !(takes_values && matches!(it, Expr::Var(_))));
        operands.for_each(|operand| self.add_expr(operand));
    }

    fn note_joined_columns(&self, joined: &mut HashMap<RelationId, HashSet<usize>>) {
        let is_joined = |term: &Term| term.var().map_or(*term != Term::Any, |var| self.by_id.contains(&var));
        for atom in &self.atoms {
            if let Some(columns) = joined.get_mut(&atom.relation) {
                columns.extend((0..atom.terms.len()).filter(|&column| is_joined(&atom.terms[column])));
            }
        }
    }
}
