//! The rules that maintain a keyed relation which is not recursive.
//!
//! ```text
//! Rule:    out(X, sum W) :- edge(X, Y, W), !closed(Y).
//! Touch:   affected(X) :- added(Y), edge(X, Y, W).    and so on for each cause
//! Recheck: new(X, sum W) :- edge(X, Y, W), !closed(Y), affected(X).
//! ```

use bgl_ir::{Atom, Merge, Premise, Reduction, RelationId, Rule, Shape, Stratum, Term};

use super::causes::{redirected, with_atoms};
use super::{Builder, Trigger, declaration, reshaped};

/// Each changing atom triples the number of rules that tally a change.
const MOST_TALLIED_ATOMS: usize = 3;

/// A *group* is the cells that agree in those key columns which every cause tells.
pub struct Regrouping {
    /// They find the groups whose derivations may have changed.
    pub touches: Vec<Trigger>,
    /// It has the cells of those groups as they are held.
    pub old: Stratum,
    /// It has them as they should be.
    pub new: Stratum,
    /// A faster way for reductions whose changing inputs are only joined.
    pub tallying: Option<Tallying>,
}

/// Adds the derivations that a change brings to running statistics, and subtracts those that it takes away.
///
/// An input was what it is now, less its added rows, plus its removed ones. Multiplying that out over the atoms of a body
/// gives each derivation that has changed, with its sign.
pub struct Tallying {
    /// The head of all these rules. Its first reduction counts the derivations.
    pub relation: RelationId,
    /// Those that count for a cell.
    pub plus: Vec<Trigger>,
    /// Those that count against it.
    pub minus: Vec<Trigger>,
    /// The rules for all derivations.
    pub whole: Vec<usize>,
    /// The rules for those of the affected keys.
    pub partial: Vec<usize>,
}

impl Builder<'_> {
    pub(super) fn regrouping(&mut self, rules: &[Rule]) -> Option<Regrouping> {
        let own = self.numbering.own(0);
        let declared = declaration(&self.program[own]);
        if declared.shape == Shape::Bag {
            return None;
        }
        let mut columns = Vec::from_iter(0..declared.argument_count());
        let mut relaxed = Vec::new();
        for rule in rules {
            for cause in self.causes(&rule.body)? {
                let (touch, bound) = self.relaxed(rule, cause.atoms);
                columns
                    .retain(|&column| rule.head.terms[column].var().is_none_or(|var| bound.contains(&var)));
                relaxed.push(touch);
            }
        }
        let affected = self.program.add_relation(reshaped(&declared, columns.len(), Shape::Set));
        let group_of = |rule: &Rule| Atom {
            relation: affected,
            terms: columns.iter().map(|&it| rule.head.terms[it].clone()).collect(),
        };
        let touch = |rule: Rule| self.add_trigger(Rule { head: group_of(&rule), ..rule }, own);
        let touches = relaxed.into_iter().map(touch).collect();
        let narrowed = |mut rule: Rule| {
            rule.body.premises.push(Premise::Atom(group_of(&rule)));
            rule
        };
        let partial = Vec::from_iter(rules.iter().cloned().map(narrowed));

        let unique = Shape::Keyed { keys: declared.key_count(), merge: Merge::Unique };
        let old = self.program.add_relation(reshaped(&declared, declared.columns.len(), unique));
        let old = self.add_stratum(old, &[narrowed(self.copying(own, old))]);
        let new = self.program.add_relation(declared);
        let new = self.add_stratum(new, &partial);
        Some(Regrouping { touches, old, new, tallying: self.tallying(rules, &partial) })
    }

    fn tallying(&mut self, rules: &[Rule], partial: &[Rule]) -> Option<Tallying> {
        let own = self.numbering.own(0);
        let Shape::Keyed { keys, merge: Merge::Reduce(reductions) } = &self.program[own].shape else {
            return None;
        };
        if !rules.iter().all(|rule| self.only_joins_changes(rule)) {
            return None;
        }
        let count =
            Reduction { reducer: "fn:count".to_owned(), parameters: Vec::new(), inputs: 0, outputs: 1 };
        let merge = Merge::Reduce([count].into_iter().chain(reductions.iter().cloned()).collect());
        let width = self.program[own].columns.len() + 1;
        let declared = reshaped(&self.program[own], width, Shape::Keyed { keys: *keys, merge });
        let relation = self.program.add_relation(declared);
        let whole = self.add_stratum(relation, rules).rules;
        let partial = self.add_stratum(relation, partial).rules;
        let mut all = Tallying { relation, plus: Vec::new(), minus: Vec::new(), whole, partial };
        for rule in rules {
            let atoms = Vec::from_iter(rule.body.atoms().cloned());
            for (changes, added) in self.products(&atoms) {
                let mut product = with_atoms(rule, redirected(&atoms, changes));
                product.head.relation = relation;
                let side = if added % 2 == 1 { &mut all.plus } else { &mut all.minus };
                side.push(self.add_trigger(product, own));
            }
        }
        Some(all)
    }

    fn only_joins_changes(&self, rule: &Rule) -> bool {
        let changing = Vec::from_iter(rule.body.premises.iter().filter(|it| self.reads_changes(it)));
        changing.len() <= MOST_TALLIED_ATOMS && changing.iter().all(|it| matches!(it, Premise::Atom(_)))
    }

    /// Each way to read lost or gained rows in one or more atoms, with how many of them read gained rows.
    fn products(&self, atoms: &[Atom]) -> Vec<(Vec<(usize, RelationId)>, usize)> {
        let mut products = vec![(Vec::new(), 0)];
        for place in self.changing_places(atoms) {
            let relation = atoms[place].relation;
            for (changes, added) in products.clone() {
                let with = |source| changes.iter().copied().chain([(place, source)]).collect();
                products.push((with(self.numbering.removed(relation)), added));
                products.push((with(self.numbering.added(relation)), added + 1));
            }
        }
        products.split_off(1)
    }

    /// Adds the rules, with this relation in their heads.
    fn add_stratum(&mut self, relation: RelationId, rules: &[Rule]) -> Stratum {
        let add = |rule: &Rule| {
            let terms: Vec<Term> = rule.head.terms.clone();
            self.add_rule(Rule { head: Atom { relation, terms }, ..rule.clone() })
        };
        Stratum { relations: vec![relation], rules: rules.iter().map(add).collect(), recursive: false }
    }
}
