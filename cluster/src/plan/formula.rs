//! Turns an expression into steps that find what it reads, and a formula for the rest.

use std::collections::BTreeSet;
use std::sync::Arc;

use bgl_eval::CallError;
use bgl_ir::{Atom, Body, Expr, RelationId, Term, Var};
use bgl_planner::plan::each_variable;

use super::order::{Draft, Step};
use super::{Column, Formula, Kind, Otherwise, Table};

impl Draft<'_, '_> {
    pub fn formula(&mut self, expr: &Expr) -> Result<Formula, CallError> {
        Ok(match expr {
            Expr::Var(var) => Formula::Var(*var),
            Expr::Constant(constant) => Formula::Constant(self.book.row_of(constant)),
            Expr::Call { function, arguments, span } => Formula::Call(
                self.book.registry.callee(function, arguments.len())?,
                self.formulas(arguments)?,
                *span,
            ),
            Expr::Compare { comparison, operands, span, .. } => Formula::Compare(
                *comparison,
                Box::new([self.formula(&operands[0])?, self.formula(&operands[1])?]),
                *span,
            ),
            Expr::And(operands) => Formula::And(self.formulas(operands)?),
            Expr::Or(operands) => Formula::Or(self.formulas(operands)?),
            Expr::Coalesce(operands) => Formula::Coalesce(self.formulas(operands)?),
            Expr::Not(operand) => Formula::Not(Box::new(self.formula(operand)?)),
            Expr::Fails(operand) => Formula::Fails(Box::new(self.formula(operand)?)),
            Expr::If(parts) => Formula::If(Box::new([
                self.formula(&parts[0])?,
                self.formula(&parts[1])?,
                self.formula(&parts[2])?,
            ])),
            Expr::Cell { relation, keys, value } => {
                let keys = self.formulas(keys)?;
                Formula::Found { var: self.cell(*relation, &keys)[*value], keys, otherwise: Otherwise::Null }
            }
            Expr::Exists(body) => self.nested(expr, body, Otherwise::False)?,
            Expr::Aggregate { reduction, body, span, .. } => {
                self.nested(expr, body, Otherwise::Empty(reduction.clone(), *span))?
            }
        })
    }

    fn formulas(&mut self, exprs: &[Expr]) -> Result<Vec<Formula>, CallError> {
        exprs.iter().map(|expr| self.formula(expr)).collect()
    }

    /// The variables that will hold a cell's values.
    fn cell(&mut self, relation: RelationId, keys: &[Formula]) -> Vec<Var> {
        let mut key = Vec::new();
        for formula in keys {
            key.push(if let Formula::Var(var) = formula { *var } else { self.book.fresh() });
            if !matches!(formula, Formula::Var(_)) {
                self.add(Kind::Key(key[key.len() - 1], formula.clone()), 0, false);
            }
        }
        if let Some(found) = self.cells.get(&(relation, key.clone())) {
            return found.clone();
        }
        let columns: Vec<Var> = (0..self.book.program[relation].columns.len() as u32).map(Var).collect();
        let (own_key, values) = columns.split_at(key.len());
        let atom = Atom { relation, terms: columns.iter().copied().map(Term::Var).collect() };
        let found: Vec<Var> = values.iter().map(|_| self.book.fresh()).collect();
        self.cells.insert((relation, key.clone()), found.clone());
        self.steps.push(Step::Find {
            table: Table::Rows(self.index(&atom, own_key, values)),
            key,
            found: found.clone(),
        });
        found
    }

    /// A subgoal or an aggregate is solved once for each combination of the variables that it uses.
    fn nested(&mut self, expr: &Expr, body: &Body, otherwise: Otherwise) -> Result<Formula, CallError> {
        let mut used = BTreeSet::new();
        each_variable(expr, &mut |var| used.extend(self.known.get(&var)));
        let key = Vec::from_iter(used);
        let reduction = match &otherwise {
            Otherwise::Empty(reduction, span) => {
                Some((reduction.clone(), Arc::clone(&self.book.origin), *span))
            }
            _ => None,
        };
        let mut inner = Draft::new(self.book, key.clone(), body, reduction.is_some(), &|_| false)?;
        let mut inputs = Vec::new();
        for input in expr.operands() {
            let var = inner.book.fresh();
            let formula = inner.formula(input)?;
            inner.add(Kind::Bind(var, formula), body.premises.len(), true);
            inputs.push(Column::Var(var));
        }
        let plan = inner.finish(key.iter().copied().map(Column::Var).collect(), inputs);
        let var = self.book.fresh();
        let keys = key.iter().copied().map(Formula::Var).collect();
        self.steps.push(Step::Find { table: Table::Nested { plan, reduction }, key, found: vec![var] });
        Ok(Formula::Found { var, keys, otherwise })
    }
}

impl Formula {
    pub(super) fn add_reads(&self, reads: &mut Vec<Var>) {
        let operands = match self {
            Formula::Var(var) => return reads.push(*var),
            Formula::Constant(_) => return,
            Formula::Found { var, keys, .. } => {
                reads.push(*var);
                &keys[..]
            }
            Formula::Call(_, all, _) | Formula::And(all) | Formula::Or(all) | Formula::Coalesce(all) => all,
            Formula::Compare(_, sides, _) => &sides[..],
            Formula::Not(operand) | Formula::Fails(operand) => std::slice::from_ref(&**operand),
            Formula::If(parts) => &parts[..],
        };
        operands.iter().for_each(|operand| operand.add_reads(reads));
    }
}
