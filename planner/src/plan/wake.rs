//! Works out which matches of a repeated fold a changed cell can concern, so that the others can sleep.
//!
//! Waking too many only costs time, so whatever cannot be followed exactly is treated as a wildcard.

use bgl_ir::{Action, Atom, Body, Fold, Premise, Program, RelationId, Rule, Term, Var};

use super::uses::{Read, as_term, each_read, each_read_of};

/// Rules that keep a match relation up to date. In each, the first premise reads a delta.
#[derive(Clone, Debug)]
pub struct Wakeups {
    /// From the changed keys of a relation, the fits of the pattern whose condition may have changed.
    pub touches: Vec<(RelationId, Rule)>,
    /// From those fits, the ones that now match.
    pub recheck: Rule,
}

/// Which cells of a relation a match's actions may read or write.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ActionAccess {
    /// The relation.
    pub relation: RelationId,
    /// Pairs of a column of the match and the key column that equals it, in order of the former.
    pub columns: Vec<(usize, usize)>,
}

impl Wakeups {
    /// For the rule of a match relation. A relation `may_change` between rounds, and one that `may_shrink` can
    /// even lose keys. If the pattern itself can, a lost match cannot be found from a change, and there are none.
    pub fn new(
        program: &Program,
        rule: &Rule,
        may_change: impl Fn(RelationId) -> bool,
        may_shrink: impl Fn(RelationId) -> bool,
    ) -> Option<Self> {
        if rule.body.atoms().any(|atom| may_shrink(atom.relation)) {
            return None;
        }
        // A value that never changes may be a column of the match.
        let lasting = |atom: &Atom| {
            if may_change(atom.relation) { without_values(program, atom) } else { atom.clone() }
        };
        let with_premises =
            |premises: Vec<Premise>, ordered| Rule { body: Body { premises, ordered }, ..rule.clone() };
        let mut bodies: Vec<(RelationId, Vec<Atom>)> = Vec::new();
        each_read(&rule.body, &mut |read, around| {
            if may_change(read.relation()) {
                let changed = Atom { relation: read.relation(), terms: key_terms(program, read) };
                // A read matters only where the atoms around it hold, before or after the change.
                let nested = around[1..]
                    .iter()
                    .flat_map(|body| body.atoms())
                    .filter(|atom| !may_shrink(atom.relation));
                let pattern = rule.body.atoms().map(lasting);
                let mut atoms: Vec<Atom> = [changed].into_iter().chain(pattern).collect();
                add_linked(&mut atoms, nested.map(|atom| without_values(program, atom)).collect());
                let body = (read.relation(), atoms);
                if !bodies.contains(&body) {
                    bodies.push(body);
                }
            }
        });
        let as_rule = |atoms: Vec<Atom>| with_premises(atoms.into_iter().map(Premise::Atom).collect(), false);
        let premises =
            [Premise::Atom(rule.head.clone())].into_iter().chain(rule.body.premises.iter().cloned());
        Some(Wakeups {
            touches: bodies.into_iter().map(|(relation, atoms)| (relation, as_rule(atoms))).collect(),
            recheck: with_premises(premises.collect(), rule.body.ordered),
        })
    }
}

/// Every way in which the actions of a fold reach a relation.
pub fn action_accesses(program: &Program, fold: &Fold) -> Vec<ActionAccess> {
    let match_width = program[fold.matches].columns.len();
    let mut accesses = Vec::new();
    each_access(&fold.actions, &mut |read, _| {
        let access = ActionAccess::of(program, read, |var| Some(var.index()).filter(|&it| it < match_width));
        if !accesses.contains(&access) {
            accesses.push(access);
        }
    });
    accesses
}

impl ActionAccess {
    /// `column_of` tells the column of the match that a variable has.
    pub(crate) fn of(program: &Program, read: Read<'_>, column_of: impl Fn(Var) -> Option<usize>) -> Self {
        let terms = key_terms(program, read).into_iter().enumerate();
        let mut columns =
            Vec::from_iter(terms.filter_map(|(column, term)| Some((column_of(term.var()?)?, column))));
        columns.sort_unstable();
        columns.dedup_by_key(|(match_column, _)| *match_column);
        ActionAccess { relation: read.relation(), columns }
    }

    /// The column of the match that gives each part of the key, if they give it all.
    pub fn whole_key(&self, program: &Program) -> Option<Vec<usize>> {
        let source = |part| self.columns.iter().find(|&&(_, own)| own == part).map(|&(column, _)| column);
        (0..program[self.relation].key_count()).map(source).collect()
    }
}

/// How the matches of a fold fall into groups whose actions commute.
#[derive(Clone, Debug)]
pub struct Ownership {
    /// The column of a match that tells its group.
    pub column: usize,
    /// Each relation that is written, with the key column in which the cells that a group reaches have its value.
    pub key_columns: Vec<(RelationId, usize)>,
}

/// A grouping in which no group reads or writes a cell that another writes, if there is one.
pub fn ownership(program: &Program, fold: &Fold) -> Option<Ownership> {
    let accesses = action_accesses(program, fold);
    let written = fold.written();
    (0..program[fold.matches].columns.len()).find_map(|column| {
        let key_column = |&relation: &RelationId| {
            let mut found = accesses.iter().filter(|access| access.relation == relation).map(|access| {
                access.columns.iter().find(|&&(own, _)| own == column).map(|&(_, key_column)| key_column)
            });
            let first = found.next()??;
            found.all(|other| other == Some(first)).then_some((relation, first))
        };
        Some(Ownership { column, key_columns: written.iter().map(key_column).collect::<Option<_>>()? })
    })
}

fn each_access<'a>(actions: &'a [Action], visit: &mut dyn FnMut(Read<'a>, &[&'a Body])) {
    for action in actions {
        match action {
            Action::Let(_, expr) => each_read_of(expr, visit),
            Action::Once(actions) => each_access(actions, visit),
            Action::Write(write) => {
                visit(Read::Cell(write.relation, &write.keys), &[]);
                write.keys.iter().chain(&write.values).for_each(|expr| each_read_of(expr, visit));
                each_read(&write.body, visit);
            }
        }
    }
}

/// Adds the candidates that shared variables tie to `atoms`. Any other would only make a cross product.
fn add_linked(atoms: &mut Vec<Atom>, mut candidates: Vec<Atom>) {
    let share = |one: &Atom, other: &Atom| one.vars().any(|var| other.vars().any(|another| another == var));
    while let Some(place) = candidates.iter().position(|one| atoms.iter().any(|other| share(one, other))) {
        atoms.push(candidates.remove(place));
    }
}

fn key_terms(program: &Program, read: Read<'_>) -> Vec<Term> {
    match read {
        Read::Atom(atom) => atom.terms[..program[atom.relation].key_count()].to_vec(),
        Read::Cell(_, keys) => keys.iter().map(|key| as_term(key).unwrap_or(Term::Any)).collect(),
    }
}

pub(crate) fn without_values(program: &Program, atom: &Atom) -> Atom {
    let mut terms = key_terms(program, Read::Atom(atom));
    terms.resize(atom.terms.len(), Term::Any);
    Atom { relation: atom.relation, terms }
}
