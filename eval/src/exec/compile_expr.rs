//! Compiles expressions, planning the bodies within them on the way.

use bgl_base::Span;
use bgl_ir::{self as ir, Body, Comparison, Reduction, RelationId, Var};
use bgl_planner::plan::{self, Goal, Source};

use super::compile::{Compiled, Compiler, mentions};
use super::memo::Memo;
use super::op::{Access, Expr, Finish, Register};
use crate::value::Packed;

/// A subgoal that takes this many loop passes is not solved twice, as it would be for each edge of a hub.
const COSTLY_SUBGOAL: u64 = 8;

impl Compiler<'_> {
    pub(super) fn expr(&mut self, expr: &ir::Expr) -> Compiled<Expr> {
        Ok(match expr {
            ir::Expr::Var(var) => Expr::Operand(self.operand(*var)),
            ir::Expr::Constant(constant) => {
                Expr::Constant(Packed::new(self.context.interner.constant(constant), &self.context.interner))
            }
            ir::Expr::Call { function, arguments, span } => Expr::Call {
                function: self
                    .context
                    .registry
                    .callable(function, arguments.len())
                    .map_err(|error| error.at(*span))?,
                arguments: self.exprs(arguments)?,
                span: *span,
            },
            ir::Expr::Compare { comparison, operands, span, .. } => {
                self.comparison(&operands[0], *comparison, &operands[1], Some(*span))?
            }
            ir::Expr::And(conditions) => Expr::And(self.exprs(conditions)?),
            ir::Expr::Or(conditions) => Expr::Or(self.exprs(conditions)?),
            ir::Expr::Not(condition) => Expr::Not(Box::new(self.expr(condition)?)),
            ir::Expr::Fails(operand) => Expr::Fails(Box::new(self.expr(operand)?)),
            ir::Expr::If(parts) => {
                Expr::If(Box::new([self.expr(&parts[0])?, self.expr(&parts[1])?, self.expr(&parts[2])?]))
            }
            ir::Expr::Coalesce(options) => Expr::Coalesce(self.exprs(options)?),
            ir::Expr::Cell { relation, keys, value } => self.cell(*relation, keys, *value)?,
            ir::Expr::Exists(body) => {
                let surrounding = self.bound_in(expr);
                let goal = Goal::Distinct(Vec::new());
                let steps = self.nested(body, surrounding, goal, &[], |_| Ok(Finish::Found))?;
                self.remembered(expr, Expr::Exists(steps), COSTLY_SUBGOAL)
            }
            ir::Expr::Aggregate { reduction, inputs, body, span } => {
                let aggregate = self.aggregate(expr, reduction, inputs, body, *span)?;
                self.remembered(expr, aggregate, 0)
            }
        })
    }

    pub(super) fn exprs(&mut self, exprs: &[ir::Expr]) -> Compiled<Box<[Expr]>> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    pub(super) fn comparison(
        &mut self,
        left: &ir::Expr,
        comparison: Comparison,
        right: &ir::Expr,
        span: Option<Span>,
    ) -> Compiled<Expr> {
        if matches!(comparison, Comparison::Same | Comparison::Different)
            && let (Some(left), Some(right)) = (self.ready_id(left), self.ready_id(right))
        {
            return Ok(Expr::SameId { left, right, expected: comparison == Comparison::Same });
        }
        Ok(Expr::Compare { comparison, operands: Box::new([self.expr(left)?, self.expr(right)?]), span })
    }

    /// Whether the variable has the value of an item of the list.
    pub(super) fn among(&mut self, var: Var, list: &ir::Expr) -> Compiled<Expr> {
        match list {
            ir::Expr::Call { function, arguments, span } if function == ir::intrinsics::RANGE => {
                let arguments = [ir::Expr::Var(var)].into_iter().chain(arguments.iter().cloned()).collect();
                self.expr(&ir::Expr::call(ir::intrinsics::IN_RANGE, arguments, *span))
            }
            _ => Ok(Expr::Among(Box::new([Expr::Operand(self.operand(var)), self.expr(list)?]))),
        }
    }

    fn cell(&mut self, relation: RelationId, keys: &[ir::Expr], value: usize) -> Compiled<Expr> {
        let mut key = Vec::new();
        let mut computed = Vec::new();
        for part in keys {
            key.push(match self.ready_id(part) {
                Some(register) => register,
                None => {
                    let register = self.new_register(0);
                    computed.push((register, self.expr(part)?));
                    register
                }
            });
        }
        let access = self.access(Access {
            source: Source::Full(relation),
            set_column: None,
            columns: Vec::new(),
            window: None,
        });
        Ok(Expr::Cell { access, computed: computed.into(), key: key.into(), value })
    }

    fn aggregate(
        &mut self,
        whole: &ir::Expr,
        reduction: &Reduction,
        inputs: &[ir::Expr],
        body: &Body,
        span: Span,
    ) -> Compiled<Expr> {
        let surrounding = self.bound_in(whole);
        let reducer = self.context.registry.make_reducer(reduction, &self.context.interner);
        let aggregate = self.compiled_rule.reducers.len();
        self.compiled_rule.reducers.push(reducer.map_err(|error| error.at(span))?);
        let steps = self.nested(body, surrounding, Goal::Counted(mentions(inputs)), &[], |compiler| {
            Ok(Finish::Accumulate { aggregate, inputs: compiler.exprs(inputs)?, span })
        })?;
        Ok(Expr::Aggregate { aggregate, steps, span })
    }

    /// Keeps the results of a nested body, if all that it takes from around it are ids.
    fn remembered(&mut self, source: &ir::Expr, expr: Expr, least_work: u64) -> Expr {
        let ids =
            self.bound_in(source).into_iter().map(|var| self.filled[var.index()].id.then_some(var.index()));
        let Some(key) = ids.collect::<Option<Box<[Register]>>>() else { return expr };
        let mut reads = Vec::new();
        plan::each_read_of(source, &mut |read, _| reads.push(read.relation()));
        self.compiled_rule.memos.push(Memo::new(key.len(), reads));
        Expr::Remembered { memo: self.compiled_rule.memos.len() - 1, key, least_work, expr: Box::new(expr) }
    }

    /// The register that has the expression's id without any work.
    fn ready_id(&mut self, expr: &ir::Expr) -> Option<Register> {
        match expr {
            ir::Expr::Var(var) if self.filled[var.index()].id => Some(var.index()),
            ir::Expr::Constant(constant) => Some(self.constant_id(constant)),
            _ => None,
        }
    }

    fn bound_in(&self, expr: &ir::Expr) -> Vec<Var> {
        mentions([expr]).into_iter().filter(|&var| self.is_bound(var)).collect()
    }
}
