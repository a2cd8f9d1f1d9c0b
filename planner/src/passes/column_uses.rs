//! Finds out what rules do with each column of a stored predicate. If no join, key or set has its values, the loader
//! need not find out which of them are equal.
//!
//! ```text
//! total(Shop, sum Price) :- sale(Shop, Price, _).   Shop is joined, Price is computed with, and the last is unused.
//! ```

use bgl_ir::{
    Atom, Body, Catalog, ColumnUse, Compiled, Expr, Predicate, Premise, Program, RelationId, Rule, Shape,
    Term, Var,
};
use hashbrown::{HashMap, HashSet};

/// The host reads the relations that are `wanted` whole.
pub(super) fn find(compiled: &mut Compiled, catalog: &dyn Catalog, wanted: &[RelationId]) {
    let program = &compiled.ir;
    let wanted: HashSet<RelationId> = wanted.iter().copied().collect();
    let is_stored = |predicate: &&mut Predicate| {
        let input = &program[predicate.input];
        let is_plain =
            input.shape == Shape::Set && !input.is_indivisible() && predicate.input == predicate.relation;
        let is_wanted = predicate.supplied_relations().any(|relation| wanted.contains(&relation));
        is_plain && !predicate.has_rules && !predicate.has_facts && !is_wanted
    };
    let mut stored: Vec<&mut Predicate> = compiled.predicates.iter_mut().filter(is_stored).collect();
    let mut owners: HashMap<RelationId, usize> = HashMap::new();
    for (place, predicate) in stored.iter_mut().enumerate() {
        predicate.column_uses = vec![ColumnUse::Text; predicate.columns.len()];
        owners.extend(predicate.supplied_relations().map(|relation| (relation, place)));
    }
    for rule in &program.rules {
        let mut reads_stored = false;
        rule.body.for_each_read(&mut |read, _| reads_stored |= owners.contains_key(&read));
        if !reads_stored {
            continue;
        }
        let uses = Uses::of(rule, program, catalog);
        for atom in &uses.atoms {
            let Some(&owner) = owners.get(&atom.relation) else { continue };
            let columns = stored[owner].column_uses.iter_mut().zip(&atom.terms);
            columns.for_each(|(most, term)| *most = uses.of_term(term).max(*most));
        }
    }
}

/// What one rule does with its variables.
struct Uses<'r> {
    catalog: &'r dyn Catalog,
    atoms: Vec<&'r Atom>,
    in_atoms: HashSet<Var>,
    most: Vec<ColumnUse>,
}

impl<'r> Uses<'r> {
    fn of(rule: &'r Rule, program: &Program, catalog: &'r dyn Catalog) -> Self {
        let most = vec![ColumnUse::Text; rule.variables.iter().len()];
        let mut uses = Uses { catalog, atoms: Vec::new(), in_atoms: HashSet::new(), most };
        let (key, values) = rule.head.terms.split_at(program[rule.head.relation].key_count());
        key.iter().filter_map(Term::var).for_each(|var| uses.note(var, ColumnUse::Joined));
        values.iter().filter_map(Term::var).for_each(|var| uses.note(var, ColumnUse::Computed));
        uses.add_body(&rule.body);
        uses
    }

    fn of_term(&self, term: &Term) -> ColumnUse {
        match term {
            Term::Var(var) => self.most[var.index()],
            Term::Constant(_) => ColumnUse::Joined,
            Term::Any => ColumnUse::Text,
        }
    }

    fn note(&mut self, var: Var, usage: ColumnUse) {
        self.most[var.index()] = usage.max(self.most[var.index()]);
    }

    fn add_body(&mut self, body: &'r Body) {
        for premise in &body.premises {
            if let Premise::Atom(atom) | Premise::Absent(atom) = premise {
                self.atoms.push(atom);
                for var in atom.vars() {
                    let is_first = self.in_atoms.insert(var);
                    self.note(var, if is_first { ColumnUse::Text } else { ColumnUse::Joined });
                }
            }
            premise.target().into_iter().for_each(|var| self.note(var, ColumnUse::Joined));
            premise.expr().into_iter().for_each(|expr| self.add_expr(expr, ColumnUse::Joined));
        }
    }

    /// `usage` is what becomes of the expression's value.
    fn add_expr(&mut self, expr: &'r Expr, usage: ColumnUse) {
        let reads_text = |function: &str| self.catalog.function(function).is_some_and(|it| it.reads_text);
        let of_operands = match expr {
            Expr::Var(var) => return self.note(*var, usage),
            Expr::Call { function, .. } if reads_text(function) => ColumnUse::Text,
            Expr::Call { .. } => ColumnUse::Computed,
            Expr::Compare { comparison, .. } if comparison.is_ordering() => ColumnUse::Computed,
            Expr::Exists(body) | Expr::Aggregate { body, .. } => {
                self.add_body(body);
                ColumnUse::Computed
            }
            _ => ColumnUse::Joined,
        };
        expr.operands().iter().for_each(|operand| self.add_expr(operand, of_operands));
    }
}
