//! Probabilities that a search settles: parameters to learn, formulas of those, and decisions.
//!
//! Each becomes a list that stands in place of the number; `bgl_ir::uncertainty` describes them.

use std::collections::BTreeSet;

use bgl_base::limits::MOST_IN_A_CHOICE;
use bgl_base::{Diagnostic, Span};
use bgl_ir::uncertainty::{DECISION, DIFFERENTIABLE, PARAMETER, span_constant};
use bgl_ir::{Constant, Expr, RelationId, intrinsics};
use bgl_lang::ast::{self, TermKind};
use hashbrown::HashMap;

use super::conjunction::Conjunction;
use super::{all, term};
use crate::clauses::Context;

/// Those of a program so far.
#[derive(Default)]
pub(crate) struct Unknowns {
    /// By number, where each parameter is and what it starts at.
    pub parameters: Vec<(Span, Option<f64>)>,
    numbers: HashMap<Span, usize>,
    /// Each as `[Members, Mass, IsExhaustive]`.
    pub groups: Vec<Constant>,
    /// The relations whose rules have parameters, and those whose rules have decisions.
    pub learnt: BTreeSet<RelationId>,
    pub decided: BTreeSet<RelationId>,
    pub first_decision: Option<Span>,
}

fn list(items: impl IntoIterator<Item = Constant>) -> Constant {
    Constant::List(items.into_iter().collect())
}

fn has_parameter(term: &ast::Term) -> bool {
    matches!(term.kind, TermKind::Parameter(_)) || term.parts().iter().any(has_parameter)
}

/// Whether a search settles this probability.
pub(super) fn is_unknown(chance: &ast::Term) -> bool {
    chance.kind == TermKind::Decision || has_parameter(chance)
}

impl Unknowns {
    fn number(&mut self, span: Span, start: Option<f64>) -> Constant {
        let number = *self.numbers.entry(span).or_insert(self.parameters.len());
        self.parameters.extend((number == self.parameters.len()).then_some((span, start)));
        Constant::Int(number as i64)
    }

    /// What stands for the parameter that is written there.
    pub fn parameter(&mut self, span: Span, start: Option<f64>) -> Constant {
        list([Constant::string(PARAMETER), self.number(span, start)])
    }

    /// Does nothing if they are in a group already, as those of a table's default row may be.
    fn add_group(&mut self, members: &[(Span, Option<f64>)], mass: f64, is_exhaustive: bool) {
        if members.first().is_some_and(|(span, _)| !self.numbers.contains_key(span)) {
            let members = list(members.iter().map(|&(span, start)| self.number(span, start)));
            self.groups.push(list([members, Constant::float(mass), Constant::Bool(is_exhaustive)]));
        }
    }

    /// A cell that is 0 stays so, as the only member of a group with nothing to share out.
    fn add_table(&mut self, table: &ast::Table, width: usize) {
        for (places, chances) in table.places.chunks(width).zip(table.chances.chunks(width)) {
            let cells = places.iter().zip(chances).map(|(&span, &chance)| (span, Some(chance)));
            let (zeros, others): (Vec<_>, Vec<_>) = cells.partition(|&(_, chance)| chance == Some(0.0));
            zeros.chunks(1).for_each(|zero| self.add_group(zero, 0.0, true));
            self.add_group(&others, 1.0, true);
        }
    }
}

/// Checks and notes the parameters and the decisions of a choice, whose heads have these relations.
pub(super) fn declare(
    context: &mut Context<'_>,
    choice: &ast::Choice,
    heads: impl Iterator<Item = RelationId>,
) -> Option<()> {
    let chances = || choice.heads.iter().map(|head| &head.chance);
    if let Some(table) = choice.table.as_ref().filter(|table| !table.places.is_empty()) {
        context.unknowns.add_table(table, choice.heads.len());
        context.unknowns.learnt.extend(heads);
    } else if chances().any(|it| it.kind == TermKind::Decision) {
        if let Some(other) = chances().find(|it| it.kind != TermKind::Decision) {
            context.error(other.span, "either all the heads of a choice have `?`, or none has");
            return None;
        }
        context.unknowns.first_decision.get_or_insert(choice.span);
        context.unknowns.decided.extend(heads);
    } else if chances().any(has_parameter) {
        declare_group(context, choice)?;
        context.unknowns.learnt.extend(heads);
    }
    Some(())
}

/// The parameters that are whole probabilities share what the other heads leave.
fn declare_group(context: &mut Context<'_>, choice: &ast::Choice) -> Option<()> {
    let mut members = Vec::new();
    let mut others = Vec::new();
    for ast::Possibility { chance, .. } in &choice.heads {
        match chance.kind {
            TermKind::Parameter(Some(start)) if !(0.0..=1.0).contains(&start) => {
                context.error(chance.span, format!("a probability cannot start at {start}"));
                return None;
            }
            TermKind::Parameter(start) => members.push((chance.span, start)),
            _ => others.push(chance),
        }
    }
    let number = |chance: &&ast::Term| match term::constant(chance) {
        Some(Constant::Float(number)) => Ok(number.0),
        Some(Constant::Int(whole)) => Ok(whole as f64),
        _ => Err(chance.span),
    };
    match others.iter().map(number).sum::<Result<f64, Span>>() {
        _ if members.is_empty() => {}
        Ok(taken) if taken < 2.0 - MOST_IN_A_CHOICE => {
            context.unknowns.add_group(&members, 1.0 - taken, others.is_empty() && members.len() > 1);
        }
        Ok(_) => context.error(members[0].0, "the other heads leave no probability for this parameter"),
        Err(span) => {
            context
                .error(span, "beside a parameter, the probability of a head must be a number or a parameter");
            return None;
        }
    }
    Some(())
}

impl Conjunction {
    /// The probability of one of this many heads.
    pub fn chance(
        &mut self,
        context: &mut Context<'_>,
        chance: &ast::Term,
        head_count: usize,
    ) -> Option<Expr> {
        match chance.kind {
            TermKind::Decision => {
                Some(Expr::Constant(list([Constant::string(DECISION), Constant::Int(head_count as i64)])))
            }
            TermKind::Parameter(start) => {
                Some(Expr::Constant(context.unknowns.parameter(chance.span, start)))
            }
            _ if has_parameter(chance) => {
                let mut inputs = Vec::new();
                let formula = self.formula(context, chance, &mut inputs)?;
                let parts =
                    [formula, span_constant(chance.span)].map(Expr::Constant).into_iter().chain(inputs);
                Some(Expr::call(intrinsics::FORMULA, parts.collect(), chance.span))
            }
            _ => self.expr(context, chance),
        }
    }

    /// Each part that has no parameter is computed as usual, and joins the `inputs`.
    fn formula(
        &mut self,
        context: &mut Context<'_>,
        term: &ast::Term,
        inputs: &mut Vec<Expr>,
    ) -> Option<Constant> {
        let function = match &term.kind {
            _ if !has_parameter(term) => {
                inputs.push(self.expr(context, term)?);
                return Some(Constant::Int(inputs.len() as i64 - 1));
            }
            &TermKind::Parameter(start) => return Some(context.unknowns.parameter(term.span, start)),
            TermKind::Arithmetic(ast::ArithmeticOp::Divide, _) => "fn:float_div",
            TermKind::Arithmetic(op, _) => term::function_of(*op),
            TermKind::Negate(_) => "fn:minus",
            TermKind::Call(call) if DIFFERENTIABLE.contains(&call.function.as_str()) => {
                let signature = context.catalog.function(call.function.as_str())?;
                term::check_arity(context, &call.function, signature, call.args.len())?;
                call.function.as_str()
            }
            _ => {
                let hint = format!(
                    "a parameter can be an operand of arithmetic and of `{}`",
                    DIFFERENTIABLE[4..].join("`, `")
                );
                context.report(
                    Diagnostic::error(term.span, "learning has no derivative for this").with_hint(hint),
                );
                return None;
            }
        };
        let operands = all(term.parts().iter().map(|part| self.formula(context, part, inputs)))?;
        Some(list([Constant::string(function)].into_iter().chain(operands)))
    }
}
