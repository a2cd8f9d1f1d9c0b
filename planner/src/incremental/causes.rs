//! The ways in which a change to its inputs can give a rule a derivation, or take one away.
//!
//! A derivation that is lost may have used removed rows in several of its atoms. So there is a cause for each subset of
//! the atoms whose relations change:
//!
//! ```text
//! Rule:   two(X, Z) :- e(X, Y), e(Y, Z).
//! Losses: removed(X, Y), e(Y, Z)    removed(Y, Z), e(X, Y)    removed(X, Y), removed(Y, Z)
//! Gains:  added(X, Y), e(Y, Z)      added(Y, Z), e(X, Y)
//! ```

use bgl_ir::{Atom, Body, Expr, Premise, RelationId, Rule, Term, Var};
use hashbrown::{HashMap, HashSet};

use super::Builder;
use crate::plan::{as_term, each_variable};

/// A body with more changing atoms than this has too many subsets of them.
const MOST_CHANGING_ATOMS: usize = 6;

/// Atoms that hold for each derivation which a change concerns in one way. The first reads lost or gained rows.
pub(super) struct Cause {
    pub atoms: Vec<Atom>,
    pub effect: Effect,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Effect {
    Gain,
    Loss,
    Either,
}

impl Builder<'_> {
    /// Between them, the causes cover every derivation that holds only before the change or only after it.
    pub(super) fn causes(&self, body: &Body) -> Option<Vec<Cause>> {
        let numbering = self.numbering;
        let atoms = Vec::from_iter(body.atoms().cloned());
        let changing = self.changing_places(&atoms);
        if changing.len() > MOST_CHANGING_ATOMS {
            return None;
        }
        let mut causes = Vec::new();
        for &place in &changing {
            let atoms = redirected(&atoms, [(place, numbering.added(atoms[place].relation))]);
            causes.push(Cause { atoms, effect: Effect::Gain });
        }
        for subset in 1..1_usize << changing.len() {
            let chosen = changing.iter().enumerate().filter(|(bit, _)| subset >> bit & 1 == 1);
            let removed = chosen.map(|(_, &place)| (place, numbering.removed(atoms[place].relation)));
            causes.push(Cause { atoms: redirected(&atoms, removed), effect: Effect::Loss });
        }
        let mut inner = Vec::new();
        for premise in &body.premises {
            match premise {
                Premise::Atom(_) => {}
                Premise::Absent(atom) => inner.extend(self.changes_to(atom, [Effect::Gain, Effect::Loss])),
                Premise::Test(expr) | Premise::Bind(_, expr) | Premise::Each(_, expr) => {
                    inner.extend(self.causes_within(expr)?);
                }
            }
        }
        causes.extend(inner.into_iter().map(|cause| cause.within(body)));
        Some(causes)
    }

    pub(super) fn changing_places(&self, atoms: &[Atom]) -> Vec<usize> {
        (0..atoms.len()).filter(|&place| self.is_changing(atoms[place].relation)).collect()
    }

    /// What can change the value of an expression.
    fn causes_within(&self, expr: &Expr) -> Option<Vec<Cause>> {
        let mut causes = Vec::new();
        for operand in expr.operands() {
            causes.extend(self.causes_within(operand)?);
        }
        match expr {
            Expr::Cell { relation, keys, .. } => {
                let mut terms = Vec::from_iter(keys.iter().map(|key| as_term(key).unwrap_or(Term::Any)));
                terms.resize(self.program[*relation].columns.len(), Term::Any);
                causes.extend(self.changes_to(&Atom { relation: *relation, terms }, [Effect::Either; 2]));
            }
            Expr::Exists(body) | Expr::Aggregate { body, .. } => {
                let of_inputs = causes.into_iter().map(|cause| cause.within(body));
                causes = of_inputs.chain(self.causes(body)?).collect();
            }
            _ => {}
        }
        Some(causes.into_iter().map(|cause| Cause { effect: Effect::Either, ..cause }).collect())
    }

    /// That a row which fits the atom was removed, and that one was added, with these effects.
    fn changes_to(&self, atom: &Atom, effects: [Effect; 2]) -> Vec<Cause> {
        let sources = [self.numbering.removed(atom.relation), self.numbering.added(atom.relation)];
        let cause = |(relation, effect)| Cause { atoms: vec![Atom { relation, ..atom.clone() }], effect };
        sources.into_iter().zip(effects).filter(|_| self.is_changing(atom.relation)).map(cause).collect()
    }

    /// A rule with these atoms, and with those of its other premises that are the same before and after a change. It
    /// finds every derivation that the atoms cover, and perhaps more. Also gives the variables that it binds.
    pub(super) fn relaxed(&self, rule: &Rule, atoms: Vec<Atom>) -> (Rule, HashSet<Var>) {
        let outer = outer_variables(&rule.body);
        let mut relaxed = with_atoms(rule, atoms);
        relaxed.body.premises.retain(|premise| match premise {
            Premise::Atom(_) => true,
            other => !self.reads_changes(other),
        });
        let premises = &mut relaxed.body.premises;
        let mut bound = HashSet::from_iter(premises.iter().filter_map(as_atom).flat_map(Atom::vars));
        let is_ready = |premise: &Premise, bound: &HashSet<Var>| {
            inputs_of(premise).iter().all(|var| bound.contains(var) || !outer.contains(var))
        };
        let next = |bound: &HashSet<Var>| {
            let ready = premises.iter().filter(|premise| is_ready(premise, bound));
            ready.filter_map(Premise::target).find(|var| !bound.contains(var))
        };
        while let Some(var) = next(&bound) {
            bound.insert(var);
        }
        premises.retain(|premise| is_ready(premise, &bound));
        (relaxed, bound)
    }

    pub(super) fn reads_changes(&self, premise: &Premise) -> bool {
        let mut reads_changes = false;
        let mut note = |relation, _| reads_changes |= self.is_changing(relation);
        match premise {
            Premise::Atom(atom) | Premise::Absent(atom) => return self.is_changing(atom.relation),
            Premise::Test(expr) | Premise::Bind(_, expr) | Premise::Each(_, expr) => {
                expr.for_each_read(&mut note)
            }
        }
        reads_changes
    }
}

impl Cause {
    /// Adds the atoms of the body around it. A derivation that loses or gains one of those has a cause of its own.
    fn within(mut self, body: &Body) -> Cause {
        self.atoms.extend(body.atoms().cloned());
        self
    }
}

/// The atoms with other relations at some places. The first of those moves to the front.
pub(super) fn redirected(
    atoms: &[Atom],
    changes: impl IntoIterator<Item = (usize, RelationId)>,
) -> Vec<Atom> {
    let mut atoms = atoms.to_vec();
    let mut first = None;
    for (place, relation) in changes {
        atoms[place].relation = relation;
        first.get_or_insert(place);
    }
    first.into_iter().for_each(|first| atoms[..=first].rotate_right(1));
    atoms
}

/// The rule with these atoms in the place of its own. Those that come from a nested body get variables of their own, so
/// that they do not bind that body's.
pub(super) fn with_atoms(rule: &Rule, mut atoms: Vec<Atom>) -> Rule {
    let outer = outer_variables(&rule.body);
    let mut rule = rule.clone();
    let mut renamed = HashMap::new();
    for term in atoms.iter_mut().flat_map(|atom| &mut atom.terms) {
        if let Some(var) = term.var().filter(|var| !outer.contains(var)) {
            *term = Term::Var(*renamed.entry(var).or_insert_with(|| rule.variables.hidden("Inner")));
        }
    }
    let others = rule.body.premises.into_iter().filter(|premise| as_atom(premise).is_none());
    rule.body.premises = atoms.into_iter().map(Premise::Atom).chain(others).collect();
    rule
}

fn as_atom(premise: &Premise) -> Option<&Atom> {
    if let Premise::Atom(atom) = premise { Some(atom) } else { None }
}

/// Those that the body itself binds.
fn outer_variables(body: &Body) -> HashSet<Var> {
    body.atoms().flat_map(Atom::vars).chain(body.premises.iter().filter_map(Premise::target)).collect()
}

/// The variables that it mentions, but for one that it computes.
pub(super) fn inputs_of(premise: &Premise) -> Vec<Var> {
    let mut vars = Vec::new();
    match premise {
        Premise::Atom(atom) | Premise::Absent(atom) => vars.extend(atom.vars()),
        Premise::Test(expr) | Premise::Bind(_, expr) | Premise::Each(_, expr) => {
            each_variable(expr, &mut |var| vars.push(var));
        }
    }
    vars
}
