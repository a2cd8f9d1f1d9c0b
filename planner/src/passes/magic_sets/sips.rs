//! Sideways information passing (SIPS): picks an order of a body's premises, and tells each call what is known by then.
//! The order only shapes demand. The join planner picks its own.

use std::cmp::Reverse;

use bgl_ir::{Atom, Body, Expr, Premise, RelationId, Rule, Term, Var};

use crate::passes::magic_sets::Columns;
use crate::passes::magic_sets::known::Known;
use crate::passes::magic_sets::survey::Kind;
use crate::plan::{as_term, each_variable};

/// The relations that a body reads.
pub(super) trait Callees {
    /// How it is called, and whether it is part of the recursion at hand.
    fn rank(&mut self, relation: RelationId) -> (Kind, bool);
    /// Whether it stands for a part of a clause, so that reading its cell is a call.
    fn is_subquery(&self, relation: RelationId) -> bool;
    /// How many of the atom's columns can be asked by.
    fn argument_count(&self, atom: &Atom) -> usize;
    fn accepts(&mut self, relation: RelationId, columns: &[usize]) -> bool;
    /// Meets a call, which it may point at another relation. Gives any premise that the rule then needs.
    fn call(&mut self, atom: &mut Atom, site: Site<'_>) -> Option<Premise>;
    /// Whether it is there before any rule runs.
    fn is_given(&self, _relation: RelationId) -> bool {
        false
    }
    /// Whether the recursion at hand has values that it improves on.
    fn improves_values(&self) -> bool {
        false
    }
}

/// The surroundings of a call.
#[derive(Clone, Copy)]
pub(super) struct Site<'a> {
    pub known: &'a Known,
    /// The premises of the body that it stands in, if it is a plain atom there.
    pub siblings: &'a [Premise],
    /// Whether the rule can hold for want of a row.
    pub is_negated: bool,
}

/// Why a body has no order.
pub(super) struct Stuck {
    pub is_bound: Vec<bool>,
    /// The calls that could not be made, with the columns that they had.
    pub calls: Vec<(RelationId, Columns)>,
}

/// What to take next. Calls that need inputs come late, so that they get more and the tests protect them.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Turn {
    Plain,
    Narrowed {
        is_recursive: bool,
        kind: Kind,
        columns: Reverse<usize>,
    },
    Negation,
    LinkedCall {
        unknown: usize,
    },
    /// As written.
    Unlinked,
    BlindCall,
}

struct Sips<'c> {
    callees: &'c mut dyn Callees,
    added: Vec<Premise>,
    depth: usize,
}

/// Walks a rule, of which `known` has what its guard gives.
pub(super) fn rule(rule: &mut Rule, mut known: Known, callees: &mut dyn Callees) -> Result<(), Stuck> {
    let mut walk = Sips { callees, added: Vec::new(), depth: 0 };
    walk.body(&mut rule.body, &mut known)?;
    rule.body.premises.extend(walk.added);
    if rule.head.vars().all(|var| known.has(var)) {
        Ok(())
    } else {
        Err(Stuck { is_bound: known.is_bound, calls: Vec::new() })
    }
}

impl Sips<'_> {
    fn body(&mut self, body: &mut Body, known: &mut Known) -> Result<(), Stuck> {
        let own = body.atoms().flat_map(Atom::vars).chain(body.premises.iter().filter_map(Premise::target));
        own.for_each(|var| known.is_in_scope[var.index()] = true);
        let mut waiting: Vec<(usize, Vec<Var>)> =
            body.premises.iter().map(|premise| inputs(premise, known)).enumerate().collect();
        while !waiting.is_empty() {
            let turn = |(next, (place, inputs)): (usize, &(usize, Vec<Var>))| {
                Some((self.turn(&body.premises[*place], inputs, known)?, next))
            };
            let Some((turn, next)) = waiting.iter().enumerate().filter_map(turn).min() else {
                let atoms = waiting.iter().filter_map(|&(place, _)| {
                    if let Premise::Atom(atom) = &body.premises[place] { Some(atom) } else { None }
                });
                let calls =
                    atoms.map(|atom| (atom.relation, known.columns(atom, self.callees.argument_count(atom))));
                return Err(Stuck { calls: calls.collect(), is_bound: known.is_bound.clone() });
            };
            let (place, inputs) = waiting.remove(next);
            let mut premise = body.premises[place].clone();
            match &mut premise {
                _ if turn == Turn::Plain => known.compute(premise.clone(), inputs),
                Premise::Atom(atom) => self.join(atom, &body.premises, known)?,
                Premise::Absent(atom) => {
                    self.call(atom, &[], true, known)?;
                    known.place(premise.clone());
                }
                Premise::Test(expr) | Premise::Bind(_, expr) | Premise::Each(_, expr) => {
                    let added = self.added.len();
                    self.expr(expr, known)?;
                    self.added[added..].iter().for_each(|added| known.place(added.clone()));
                    known.place(premise.clone());
                }
            }
            body.premises[place] = premise;
        }
        Ok(())
    }

    fn turn(&mut self, premise: &Premise, inputs: &[Var], known: &Known) -> Option<Turn> {
        let Premise::Atom(atom) = premise else {
            let is_plain = match premise {
                Premise::Absent(atom) => self.callees.is_given(atom.relation),
                _ => !reads(premise),
            };
            let turn = if is_plain { Turn::Plain } else { Turn::Negation };
            return inputs.iter().all(|&var| known.has(var)).then_some(turn);
        };
        let (kind, is_recursive) = self.callees.rank(atom.relation);
        let count = self.callees.argument_count(atom);
        let columns = known.columns(atom, count);
        Some(match kind {
            Kind::Open | Kind::External if !self.callees.accepts(atom.relation, &columns) => return None,
            Kind::Open | Kind::External if known.is_linked(atom, count) => {
                Turn::LinkedCall { unknown: count - columns.len() }
            }
            Kind::Open | Kind::External if columns.is_empty() => Turn::BlindCall,
            Kind::Open | Kind::External => Turn::Unlinked,
            // A seed is worth starting from only if nothing is known yet.
            Kind::Seed
                if columns.is_empty()
                    && known.placed.iter().any(|placed| matches!(placed, Premise::Atom(_))) =>
            {
                Turn::Unlinked
            }
            Kind::Seed if columns.is_empty() => {
                Turn::Narrowed { is_recursive: true, kind: Kind::External, columns: Reverse(0) }
            }
            _ if columns.is_empty() => Turn::Unlinked,
            _ => Turn::Narrowed { is_recursive, kind, columns: Reverse(columns.len()) },
        })
    }

    fn join(&mut self, atom: &mut Atom, siblings: &[Premise], known: &mut Known) -> Result<(), Stuck> {
        let (kind, is_recursive) = self.callees.rank(atom.relation);
        let count = self.callees.argument_count(atom);
        self.call(atom, siblings, self.depth > 0, known)?;
        known.is_unsettled |= is_recursive && self.callees.improves_values();
        if self.callees.is_given(atom.relation) {
            known.add_test(atom);
        }
        known.join(atom.clone(), count, kind == Kind::Seed);
        Ok(())
    }

    fn call(
        &mut self,
        atom: &mut Atom,
        siblings: &[Premise],
        is_negated: bool,
        known: &mut Known,
    ) -> Result<(), Stuck> {
        let columns = known.columns(atom, self.callees.argument_count(atom));
        if !self.callees.accepts(atom.relation, &columns) {
            return Err(Stuck { is_bound: known.is_bound.clone(), calls: vec![(atom.relation, columns)] });
        }
        if let Some(added) = self.callees.call(atom, Site { known, siblings, is_negated }) {
            known.place(self.added.push_mut(added).clone());
        }
        Ok(())
    }

    fn expr(&mut self, expr: &mut Expr, known: &Known) -> Result<(), Stuck> {
        if let Expr::Cell { relation, keys, .. } = expr
            && self.callees.is_subquery(*relation)
        {
            let terms = keys.iter().filter_map(as_term).chain([Term::Any]).collect();
            let mut atom = Atom { relation: *relation, terms };
            self.call(&mut atom, &[], true, &mut known.clone())?;
            *relation = atom.relation;
        }
        let mut inner = None;
        if let Expr::Exists(body) | Expr::Aggregate { body, .. } = expr {
            self.depth += 1;
            self.body(body, inner.insert(known.clone()))?;
            self.depth -= 1;
        }
        expr.operands_mut()
            .iter_mut()
            .try_for_each(|operand| self.expr(operand, inner.as_ref().unwrap_or(known)))
    }
}

/// The variables that must be bound before anything but a plain atom.
fn inputs(premise: &Premise, known: &Known) -> Vec<Var> {
    let mut vars = Vec::new();
    match premise {
        Premise::Atom(_) => {}
        Premise::Absent(atom) => vars.extend(atom.vars()),
        Premise::Test(expr) | Premise::Bind(_, expr) | Premise::Each(_, expr) => {
            each_variable(expr, &mut |var| vars.extend(known.is_in_scope[var.index()].then_some(var)));
        }
    }
    vars
}

/// Whether it reads a relation.
fn reads(premise: &Premise) -> bool {
    premise.expr().is_none_or(Expr::reads)
}
