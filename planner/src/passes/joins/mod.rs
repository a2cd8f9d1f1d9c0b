//! Rewrites the joins that would take quadratic time in whatever order their atoms were read. The header of each part
//! shows its rewrite. A join by comparison that has to list its pairs needs none: the join planner gives it an index.

mod computed_keys;
mod cycles;
mod disjunctions;
mod existence;
mod extremes;
mod failures;
mod range_summaries;
mod split;
mod subgoals;
mod unions;

use std::sync::Arc;

use bgl_ir::{
    Atom, Body, Catalog, Compiled, Expr, Premise, Program, Relation, RelationId, Rule, Shape, Term, Var,
};
use hashbrown::{HashMap, HashSet};

use crate::passes::stratification;

/// Looking at every pair of its premises would take longer than a body with more than this deserves.
const MOST_PREMISES: usize = 64;

/// A program whose rules are being rewritten.
struct Rewriter<'a> {
    program: &'a mut Program,
    catalog: &'a dyn Catalog,
    /// For each relation that was there at the start, the place of its stratum and the number of its rules.
    strata: Vec<usize>,
    rule_counts: Vec<usize>,
    /// The set of the keys of each keyed relation that has one.
    key_sets: HashMap<RelationId, RelationId>,
}

/// If the program `explains`, each rule keeps the atoms that a proof shows.
pub(super) fn rewrite(compiled: &mut Compiled, catalog: &dyn Catalog, explains: bool) {
    // The evaluator follows the changes of a fixpoint through the rules of its matches, as they are written.
    let mut followed: HashSet<RelationId> =
        compiled.folds().filter(|fold| fold.until_fixpoint).map(|fold| fold.matches).collect();
    // It also goes by the places of the atoms of a subsumption.
    followed.extend(compiled.ir.relations.iter().filter_map(Relation::subsumed));
    let program = Arc::make_mut(&mut compiled.ir);
    let count = program.relations.len();
    let rule_count = program.rules.len();
    let mut rule_counts = vec![0; count];
    program.rules.iter().for_each(|rule| rule_counts[rule.head.relation.index()] += 1);
    let strata = program.stratum_of_each();
    let mut rewriter = Rewriter { program, catalog, strata, rule_counts, key_sets: HashMap::new() };
    for place in 0..rule_count {
        let Rule { head, body, .. } = &rewriter.program.rules[place];
        if followed.contains(&head.relation) || body.premises.len() > MOST_PREMISES {
            continue;
        }
        let may_split = !explains && !body.ordered;
        let added = if may_split { disjunctions::rewrite(&mut rewriter, place) } else { 0..0 };
        [place].into_iter().chain(added).for_each(|place| rewriter.rewrite_rule(place, explains));
    }
    if rewriter.program.relations.len() > count || rewriter.program.rules.len() > rule_count {
        let errors = stratification::stratify(rewriter.program);
        debug_assert!(errors.is_empty(), "only what a rule's stratum does not change is aggregated");
    }
}

impl Rewriter<'_> {
    fn rewrite_rule(&mut self, place: usize, explains: bool) {
        let body = &self.program.rules[place].body;
        let atom_count = body.atoms().count();
        // These move the premises that can fail, which an ordered body does not allow.
        if !body.ordered && atom_count >= 2 {
            if !explains {
                existence::rewrite(self, place);
                extremes::rewrite(self, place);
                range_summaries::rewrite(self, place);
            }
            computed_keys::rewrite(self, place);
        }
        if !explains {
            subgoals::rewrite(self, place);
        }
        if atom_count >= 3 && self.reads_cells(place) {
            cycles::rewrite(self, place, explains);
        }
        if !explains {
            unions::rewrite(self, place);
        }
    }

    /// Whether the atom is part of the rule's own recursion. A new relation is if it was made for that purpose.
    fn is_recursive(&self, atom: &Atom, rule: &Rule) -> bool {
        self.strata.get(atom.relation.index()) == self.strata.get(rule.head.relation.index())
    }

    /// Whether the expression reads a relation of the rule's own recursion.
    fn reads_recursion(&self, expr: &Expr, rule: &Rule) -> bool {
        let mut is_read = false;
        let own = self.strata.get(rule.head.relation.index());
        expr.for_each_read(&mut |read, _| is_read |= self.strata.get(read.index()) == own);
        is_read
    }

    /// Whether the rule at this place has an atom of a keyed relation.
    fn reads_cells(&self, place: usize) -> bool {
        let mut atoms = self.program.rules[place].body.atoms();
        atoms.any(|atom| matches!(self.program[atom.relation].shape, Shape::Keyed { .. }))
    }

    /// Adds a relation that serves the rule. Its columns are named after these variables, and then `more`.
    fn add_relation(
        &mut self,
        rule: &Rule,
        role: &str,
        vars: &[Var],
        more: &[&str],
        shape: Shape,
    ) -> RelationId {
        let head = &self.program[rule.head.relation];
        let names = vars.iter().map(|&var| rule.variables.name(var)).chain(more.iter().copied());
        let relation = Relation::new(&head.name, names.map(str::to_owned).collect(), shape, rule.span)
            .qualified_as(format!("{}.{role}", head.full_name()));
        self.program.add_relation(relation)
    }

    /// Adds a set of these variables, which leaves out the rows whose premises fail to give them values. Like demand,
    /// it is no part of any proof.
    fn add_index(&mut self, rule: &Rule, role: &str, vars: &[Var], premises: Vec<Premise>) -> Atom {
        let relation = self.add_relation(rule, role, vars, &[], Shape::Set);
        self.program[relation].is_demand = true;
        let head = Atom { relation, terms: terms_of(vars) };
        self.add_rule(rule, head.clone(), premises);
        head
    }

    /// Adds a rule that has the variables and the place of `original`.
    fn add_rule(&mut self, original: &Rule, head: Atom, premises: Vec<Premise>) {
        let body = Body { premises, ordered: false };
        self.program.rules.push(Rule { head, body, written: None, ..original.clone() });
    }
}

fn terms_of(vars: &[Var]) -> Vec<Term> {
    vars.iter().copied().map(Term::Var).collect()
}

/// The premises of a rule that are at these places.
fn premises_at(rule: &Rule, places: &[usize]) -> Vec<Premise> {
    places.iter().map(|&place| rule.body.premises[place].clone()).collect()
}
