//! The rules of delete and rederive (DRed).
//!
//! ```text
//! Rule:     path(X, Z) :- path(X, Y), edge(Y, Z).
//! Loss:     affected(X, Z) :- removed(Y, Z), path(X, Y), path(X, Z).
//! Spread:   affected(X, Z) :- affected(X, Y), edge(Y, Z), path(X, Z).
//! Rederive: path(X, Z) :- path(X, Y), edge(Y, Z), affected(X, Z).
//! Gain:     path(X, Z) :- added(Y, Z), path(X, Y).
//! ```

use bgl_ir::{Atom, Premise, Rule, Shape, Stratum, Term};

use super::causes::{Effect, redirected, with_atoms};
use super::monotone::{self, Dependence};
use super::{Builder, Trigger, reshaped};

/// The affected rows are found while the stratum is still as it was. Then they are removed, and the rest adds rows.
#[derive(Default)]
pub struct Rederivation {
    /// They find the rows that have lost a derivation.
    pub losses: Vec<Trigger>,
    /// The recursion that finds the rows which were derived from those.
    pub spreading: Stratum,
    /// For each relation, its rules with a variable in each column of their recursive atoms. There are none if the
    /// stratum is not recursive.
    pub supports: Vec<Vec<usize>>,
    /// For each relation, the rules that put back the affected rows which still have a derivation.
    pub rederivations: Vec<Vec<usize>>,
    /// Rules that fail on rows for which the method is wrong, each with the place of its relation. The rest have the same
    /// tests, so these need to be run only on a stratum that was computed afresh.
    pub guards: Vec<(usize, usize)>,
    /// The same for the derivations that the change has just taken away, which have shaped those rows too.
    pub guards_of_losses: Vec<Trigger>,
    /// They derive what follows from the change.
    pub gains: Vec<Trigger>,
    /// The stratum's own rules, which go on from there.
    pub stratum: Stratum,
}

impl Builder<'_> {
    pub(super) fn rederivation(&mut self, rules: &[Rule], is_recursive: bool) -> Option<Rederivation> {
        let count = self.numbering.own;
        let dependence = monotone::dependence(&self.program.relations[..count], rules)?;
        let mut all = Rederivation {
            supports: vec![Vec::new(); count],
            rederivations: vec![Vec::new(); count],
            ..Rederivation::default()
        };
        for own in (0..count).map(|place| self.numbering.own(place)) {
            let rows = reshaped(&self.program[own], self.program[own].columns.len(), Shape::Set);
            all.stratum.relations.push(own);
            all.spreading.relations.push(self.program.add_relation(rows));
        }
        for rule in rules {
            let guarded = monotone::guarded(&self.program.relations[..count], rule);
            guarded.iter().try_for_each(|guarded| self.add_guards(guarded, &mut all))?;
            let guarded = guarded.unwrap_or_else(|| rule.clone());
            self.add_deletion(&guarded, dependence, &mut all)?;
            self.add_insertion(&guarded, &mut all)?;
            if is_recursive {
                let support = self.add_rule(self.naming_premises(&guarded));
                all.supports[rule.head.relation.index()].push(support);
            }
        }
        let rules = &self.program.rules;
        let recursive_atoms =
            |&rule: &usize| rules[rule].body.atoms().filter(|it| self.numbering.is_own(it.relation)).count();
        all.supports.iter_mut().for_each(|supports| supports.sort_by_key(recursive_atoms));
        Some(all)
    }

    fn add_guards(&mut self, rule: &Rule, all: &mut Rederivation) -> Option<()> {
        let own = rule.head.relation;
        all.guards.push((self.add_rule(rule.clone()), own.index()));
        for cause in self.causes(&rule.body)?.into_iter().filter(|cause| cause.effect != Effect::Gain) {
            let (relaxed, _) = self.relaxed(rule, cause.atoms);
            let targets = |rule: &Rule| rule.body.premises.iter().filter_map(Premise::target).count();
            (targets(&relaxed) == targets(rule)).then_some(())?;
            all.guards_of_losses.push(self.add_trigger(relaxed, own));
        }
        Some(())
    }

    fn add_deletion(&mut self, rule: &Rule, dependence: Dependence, all: &mut Rederivation) -> Option<()> {
        let own = rule.head.relation;
        let affected = self.numbering.affected(own);
        let mut rule = rule.clone();
        if dependence == Dependence::OnAnyValue && self.program[own].shape != Shape::Set {
            *rule.head.terms.last_mut()? = Term::Var(rule.variables.hidden("Held"));
        }
        let causes = self.causes(&rule.body)?;
        let atoms = Vec::from_iter(rule.body.atoms().cloned());
        // The row as it is held keeps the deletion to what there is, and binds what a relaxed body does not.
        let held = rule.head.clone();
        rule.body.premises.push(Premise::Atom(held.clone()));
        rule.head.relation = affected;
        let with_held = |atoms: Vec<Atom>| atoms.into_iter().chain([held.clone()]).collect();
        for cause in causes.into_iter().filter(|cause| cause.effect != Effect::Gain) {
            let (relaxed, _) = self.relaxed(&rule, with_held(cause.atoms));
            all.losses.push(self.add_trigger(relaxed, own));
        }
        for (place, atom) in atoms.iter().enumerate() {
            if self.numbering.is_own(atom.relation) {
                let atoms = redirected(&atoms, [(place, self.numbering.affected(atom.relation))]);
                all.spreading.rules.push(self.add_rule(with_atoms(&rule, with_held(atoms))));
            }
        }
        Some(())
    }

    fn add_insertion(&mut self, rule: &Rule, all: &mut Rederivation) -> Option<()> {
        let own = rule.head.relation;
        let mut terms = rule.head.terms.clone();
        terms[self.program[own].key_count()..].fill(Term::Any);
        let mut rederivation = rule.clone();
        rederivation
            .body
            .premises
            .push(Premise::Atom(Atom { relation: self.numbering.affected(own), terms }));
        all.rederivations[own.index()].push(self.add_rule(rederivation));
        for cause in self.causes(&rule.body)?.into_iter().filter(|cause| cause.effect != Effect::Loss) {
            all.gains.push(self.add_trigger(with_atoms(rule, cause.atoms), own));
        }
        all.stratum.rules.push(self.add_rule(rule.clone()));
        Some(())
    }

    /// The rule without wildcards in its recursive atoms, so that a solution tells which rows it rests on.
    fn naming_premises(&self, rule: &Rule) -> Rule {
        let mut rule = rule.clone();
        for premise in &mut rule.body.premises {
            if let Premise::Atom(atom) = premise
                && self.numbering.is_own(atom.relation)
            {
                let wildcards = atom.terms.iter_mut().filter(|term| **term == Term::Any);
                wildcards.for_each(|term| *term = Term::Var(rule.variables.hidden("Any")));
            }
        }
        rule
    }
}
