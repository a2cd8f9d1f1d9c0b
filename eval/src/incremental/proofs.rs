//! Looks for another proof of a row before its deletion spreads, as the backward half of Backward/Forward does.
//!
//! The search goes depth first, through the rows that the stratum had and the inputs as they are now. A proof that it
//! finds has no cycle, so the row holds after the change. It may give up at any time, since deleting too much is safe.

use bgl_ir::{Atom, Rule, Term, Var};
use bgl_planner::incremental::Rederivation;
use hashbrown::HashMap;

use super::maintenance::Update;
use crate::exec::{Estimates, Solver, Sources};
use crate::storage::{Cells, Contents, Keys, TrieBuilder, key_of};
use crate::{Id, Interner, Relation};

/// How many loop passes the searches for one relation's rows may take in vain. That is about 0.2 ms.
const CREDIT: i64 = 1 << 14;
/// The rows of a small relation tend to have many of the others rest on them, so they get up to this many times more.
const MOST_WEIGHT: usize = 64;
/// What solving a body costs apart from its passes.
const STARTING: i64 = 24;
/// A round that affects more rows than this is better served by deleting whole sets.
const MOST_CANDIDATES: usize = 256;
const DEEPEST: usize = 200;

/// The plans that find the derivations of a row, by rule, with how many rows there were when they were made.
#[derive(Default)]
pub(super) struct Probes {
    solvers: HashMap<usize, Solver>,
    planned_size: usize,
}

pub(super) struct Prover<'p> {
    update: &'p Update<'p>,
    supports: &'p [Vec<usize>],
    probes: &'p mut Probes,
    /// For each relation, the rows that were proved, and those that were not or are being tried.
    proved: Vec<Keys>,
    tried: Vec<Keys>,
    credits: Vec<i64>,
    weights: Vec<usize>,
    /// What is left to all searches together, and to the one under way.
    total: i64,
    credit: i64,
}

impl<'p> Prover<'p> {
    pub fn new(
        update: &'p Update<'p>,
        method: &'p Rederivation,
        probes: &'p mut Probes,
        contents: &Contents,
    ) -> Self {
        let size: usize = contents.iter().flatten().map(|relation| relation.size()).sum();
        if !(probes.planned_size / 3..=3 * probes.planned_size).contains(&size) {
            *probes = Probes { planned_size: size, ..Probes::default() };
        }
        probes.solvers.values_mut().for_each(Solver::forget);
        let program = &update.context.program;
        let none = Vec::from_iter(
            method.stratum.relations.iter().map(|&it| Keys::distinct(program[it].columns.len())),
        );
        let own = Vec::from_iter(contents[..none.len()].iter().flatten().map(|relation| relation.size()));
        let all: usize = own.iter().sum();
        let weights = Vec::from_iter(own.iter().map(|&own| (all / own.max(1)).clamp(1, MOST_WEIGHT)));
        Prover {
            update,
            supports: &method.supports,
            probes,
            credits: weights.iter().map(|&weight| CREDIT * weight as i64).collect(),
            weights,
            proved: none.clone(),
            tried: none,
            total: 2 * CREDIT + size as i64,
            credit: 0,
        }
    }

    /// Those candidates that it proves, if any. They are rows of the relation at `place`.
    pub fn proved_among(
        &mut self,
        place: usize,
        candidates: &Relation,
        contents: &Contents,
    ) -> Option<Relation> {
        let column = candidates.set_column()?;
        if self.supports[place].is_empty()
            || self.credits[place] <= 0
            || candidates.size() > MOST_CANDIDATES * self.weights[place]
        {
            return None;
        }
        let mut proved = TrieBuilder::new(candidates.arity() - 1);
        candidates.each_key(|row| {
            let credit = self.credits[place].min(self.total);
            self.credit = credit;
            let is_proved = self.prove(place, row, contents, 0);
            self.total -= credit - self.credit;
            if is_proved {
                proved.insert_row(key_of(row), column);
            } else {
                self.credits[place] = self.credit;
            }
        });
        if self.credit <= 0 {
            // Another relation's credit may be enough for those that were given up.
            self.tried.iter_mut().for_each(Keys::clear);
        }
        (proved.keys().len() > 0).then(|| Relation::from_trie(proved.finish(), column))
    }

    fn prove(&mut self, place: usize, row: &[u32], contents: &Contents, depth: usize) -> bool {
        if self.is_proved(place, row) {
            return true;
        }
        if self.credit <= 0 || depth > DEEPEST || !self.tried[place].insert(key_of(row)).1 {
            return false;
        }
        let is_proved = self.search(place, row, contents, depth);
        if is_proved {
            self.proved[place].push(key_of(row));
        }
        is_proved
    }

    /// Derivations whose premises are proved already go first.
    fn search(&mut self, place: usize, row: &[u32], contents: &Contents, depth: usize) -> bool {
        let mut options = Vec::new();
        for &rule in &self.supports[place] {
            let Some(derivations) = self.derivations(rule, row, contents) else { continue };
            if derivations.any_has_all(|place, row| self.is_proved(place, row)) {
                return true;
            }
            options.push(derivations);
        }
        options.iter().any(|it| it.any_has_all(|place, row| self.prove(place, row, contents, depth + 1)))
    }

    fn is_proved(&self, place: usize, row: &[u32]) -> bool {
        self.proved[place].find(key_of(row)).is_some()
    }

    fn derivations(&mut self, number: usize, row: &[u32], contents: &Contents) -> Option<Derivations<'p>> {
        let Update { context, numbering, .. } = *self.update;
        let interner = &*context.interner;
        let rule: &Rule = &context.program.rules[number];
        let given = bindings(&rule.head, row, interner)?;
        let premises = || rule.body.atoms().filter(|atom| numbering.is_own(atom.relation));
        let sources = Sources::new(contents);
        if !self.probes.solvers.contains_key(&number) {
            let estimates = Estimates::for_changes(sources, interner, &context.changing);
            let known = Vec::from_iter(given.iter().map(|&(var, _)| var));
            let wanted = Vec::from_iter(premises().flat_map(Atom::vars));
            let solver =
                Solver::new(context, estimates, &rule.variables, &rule.body, &known, &wanted).ok()?;
            self.probes.solvers.insert(number, solver);
        }
        let found = self.probes.solvers.get_mut(&number)?.solve(context, sources, given, None);
        self.credit -= STARTING + found.outcome.work as i64;
        Some(Derivations { premises: premises().collect(), solutions: found.rows, interner })
    }
}

/// The ways in which one rule derives one row.
struct Derivations<'d> {
    /// The recursive atoms.
    premises: Vec<&'d Atom>,
    /// A value for each of their variables in turn.
    solutions: Cells,
    interner: &'d Interner,
}

impl Derivations<'_> {
    /// Whether all the recursive premises of some derivation pass the test.
    fn any_has_all(&self, mut test: impl FnMut(usize, &[u32]) -> bool) -> bool {
        let interner = self.interner;
        let mut row = Vec::new();
        self.solutions.iter().any(|(_, values)| {
            let mut values = values.iter();
            self.premises.iter().all(|atom| {
                row.clear();
                row.extend(atom.terms.iter().filter_map(|term| match term {
                    Term::Constant(constant) => Some(interner.id(interner.constant(constant)).0),
                    _ => values.next().map(|value| value.id(interner)),
                }));
                test(atom.relation.index(), &row)
            })
        })
    }
}

/// The ids that the variables of a head have in a row, unless the row does not fit it.
fn bindings(head: &Atom, row: &[u32], interner: &Interner) -> Option<Vec<(Var, Id)>> {
    let mut bound: Vec<(Var, Id)> = Vec::new();
    for (term, &id) in head.terms.iter().zip(row) {
        let expected = match term {
            Term::Constant(constant) => Some(interner.id(interner.constant(constant))),
            _ => bound.iter().find(|(var, _)| term.var() == Some(*var)).map(|&(_, id)| id),
        };
        match expected {
            Some(expected) if expected.0 != id => return None,
            Some(_) => {}
            None => bound.extend(term.var().map(|var| (var, Id(id)))),
        }
    }
    Some(bound)
}
