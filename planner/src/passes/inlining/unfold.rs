//! Replaces a call in a `fixpoint` rule with the clauses that it calls, if they rest on what the rule writes.
//!
//! The rule then reads the written cells themselves, so a change wakes only the matches that it concerns and no
//! predicate is computed afresh in each round.

use bgl_ir::{Atom, Body, Expr, Premise, Program, Rule, Variables};

use super::instance::{instantiate, may_match};
use super::reach::{self, Vars};
use super::{Changes, Definitions};
use crate::plan::{Read, each_read_of};

/// How many premises may be made for one call. Alternatives multiply, so there must be a bound.
const MOST_PREMISES: usize = 400;

/// The rule at `place`, with each call unfolded that gains by it.
pub(super) fn unfold_calls(
    program: &Program,
    place: usize,
    definitions: &Definitions,
    changes: &Changes,
) -> Rule {
    let mut rule = program.rules[place].clone();
    let variables = std::mem::take(&mut rule.variables);
    let mut unfolder = Unfolder { program, definitions, changes, variables, allowance: 0 };
    unfolder.visit_body(&mut rule.body, &Vars::new());
    Rule { variables: unfolder.variables, ..rule }
}

struct Unfolder<'a> {
    program: &'a Program,
    definitions: &'a Definitions,
    changes: &'a Changes,
    variables: Variables,
    /// How many more premises the call at hand may make.
    allowance: usize,
}

/// Finding the calls. `nodes` are the variables of the patterns around the place at hand.
impl Unfolder<'_> {
    fn visit_body(&mut self, body: &mut Body, nodes: &Vars) {
        let nodes = nodes | &reach::all_keys(self.program, body);
        for premise in &mut body.premises {
            match premise {
                Premise::Atom(_) => {}
                Premise::Absent(atom) => {
                    if let Some(unfolded) = self.call(&[Premise::Atom(atom.clone())], &nodes) {
                        *premise = Premise::Test(Expr::Not(Box::new(unfolded)));
                    }
                }
                Premise::Test(expr) | Premise::Bind(_, expr) | Premise::Each(_, expr) => {
                    self.visit_expr(expr, &nodes)
                }
            }
        }
    }

    fn visit_expr(&mut self, expr: &mut Expr, nodes: &Vars) {
        expr.operands_mut().iter_mut().for_each(|operand| self.visit_expr(operand, nodes));
        let Expr::Exists(body) = expr else { return };
        if !body.atoms().any(|atom| self.is_derived(atom)) {
            return self.visit_body(body, nodes);
        }
        // The arguments are computed first, so that nothing in a clause can excuse their failure.
        let arguments =
            body.premises.iter().take_while(|premise| matches!(premise, Premise::Bind(..))).count();
        if let Some(unfolded) = self.call(&body.premises[arguments..], nodes) {
            body.premises.splice(arguments.., [Premise::Test(unfolded)]);
        }
    }

    /// The unfolded form of a call, unless it has none or is better left as it is.
    fn call(&mut self, premises: &[Premise], nodes: &Vars) -> Option<Expr> {
        let call = Body { premises: premises.to_vec(), ordered: false };
        let arguments: Vars = call.atoms().find(|atom| self.is_derived(atom))?.vars().collect();
        let before = self.variables.clone();
        self.allowance = MOST_PREMISES;
        let unfolded = self.subgoal(call.premises).filter(|expr| self.is_local(expr, nodes, &arguments));
        if unfolded.is_none() {
            self.variables = before;
        }
        unfolded
    }

    /// Whether a changed cell leads to the matches that read it, and a match to its rows, without a scan.
    fn is_local(&self, unfolded: &Expr, nodes: &Vars, arguments: &Vars) -> bool {
        let mut is_local = true;
        each_read_of(unfolded, &mut |read, around| {
            let keys: Vec<_> = match read {
                Read::Atom(atom) => reach::keys(self.program, atom).collect(),
                Read::Cell(_, keys) => keys.iter().flat_map(Expr::vars).collect(),
            };
            if self.changes.written.contains(&read.relation()) && !keys.is_empty() {
                let linked = reach::linked(self.program, around, nodes.clone());
                is_local &= keys.iter().any(|key| linked.contains(key));
            }
            let found = reach::found(self.program, around, arguments.clone());
            let needs_inverse = |premise: &Premise| {
                matches!(premise, Premise::Bind(var, expr) | Premise::Each(var, expr)
                    if found.contains(var) && expr.vars().iter().any(|input| !found.contains(input)))
            };
            is_local &= !around.last().is_some_and(|body| body.premises.iter().any(needs_inverse));
        });
        is_local
    }

    fn is_derived(&self, atom: &Atom) -> bool {
        self.changes.derived.contains(&atom.relation)
    }
}

/// Unfolding one call. Each step gives `None` if a relation that rests on the written slots would remain.
impl Unfolder<'_> {
    /// A condition that holds when the premises have a solution.
    fn subgoal(&mut self, premises: Vec<Premise>) -> Option<Expr> {
        let exists = |premises| Expr::Exists(Body { premises, ordered: false });
        Some(Expr::Or(self.alternatives(premises)?.into_iter().map(exists).collect()))
    }

    /// Conjunctions that together have the solutions of `premises`.
    fn alternatives(&mut self, premises: Vec<Premise>) -> Option<Vec<Vec<Premise>>> {
        self.spend(premises.len())?;
        let mut products = vec![Vec::new()];
        for premise in premises {
            let choices = match premise {
                Premise::Atom(atom) if self.is_derived(&atom) => self.clauses(&atom)?,
                other => vec![vec![self.condition(other)?]],
            };
            let mut longer = Vec::new();
            for (place, choice) in choices.iter().enumerate() {
                for (earlier, product) in products.iter().enumerate() {
                    let copied =
                        usize::from(place > 0) * product.len() + usize::from(earlier > 0) * choice.len();
                    self.spend(copied)?;
                    longer.push([&product[..], choice].concat());
                }
            }
            products = longer;
        }
        Some(products)
    }

    /// Conjunctions that together have the solutions of an atom.
    fn clauses(&mut self, atom: &Atom) -> Option<Vec<Vec<Premise>>> {
        let program = self.program;
        let rules = self.definitions.get(&atom.relation)?.iter().map(|&place| &program.rules[place]);
        let mut choices = Vec::new();
        for rule in rules.filter(|rule| may_match(rule, &atom.terms)) {
            let premises = instantiate(rule, &atom.terms, &mut self.variables);
            choices.extend(self.alternatives(premises)?);
        }
        Some(choices)
    }

    fn condition(&mut self, mut premise: Premise) -> Option<Premise> {
        match &mut premise {
            Premise::Absent(atom) if self.is_derived(atom) => {
                let unfolded = self.subgoal(vec![Premise::Atom(atom.clone())])?;
                return Some(Premise::Test(Expr::Not(Box::new(unfolded))));
            }
            Premise::Atom(_) | Premise::Absent(_) => {}
            Premise::Test(expr) | Premise::Bind(_, expr) | Premise::Each(_, expr) => self.expr(expr)?,
        }
        Some(premise)
    }

    fn expr(&mut self, expr: &mut Expr) -> Option<()> {
        expr.operands_mut().iter_mut().try_for_each(|operand| self.expr(operand))?;
        match expr {
            Expr::Exists(body) => *expr = self.subgoal(std::mem::take(&mut body.premises))?,
            Expr::Cell { relation, .. } if self.changes.derived.contains(relation) => return None,
            Expr::Aggregate { .. } => return None,
            _ => {}
        }
        Some(())
    }

    fn spend(&mut self, premises: usize) -> Option<()> {
        self.allowance = self.allowance.checked_sub(premises)?;
        Some(())
    }
}
