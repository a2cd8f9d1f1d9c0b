//! `nodes(L) |> where … |> count()`, which is another way to write a scan.

use bgl_base::{Diagnostic, Span};
use bgl_ir::{Constant, Expr, intrinsics};
use bgl_lang::ast::{self, Argument, ExprKind, NodeQuery};

use super::scans::Total;
use super::{Lowerer, Typed};

/// The last steps, each with its arguments.
const LAST_STEPS: [(&str, &[&str]); 4] =
    [("count", &[]), ("sum", &["by"]), ("avg", &["by"]), ("fold", &["init", "step", "order_by"])];

impl Lowerer<'_, '_, '_> {
    pub(super) fn node_query(&mut self, query: &NodeQuery, span: Span) -> Option<Typed> {
        let NodeQuery { label, conditions, order_by, last } = query;
        let step = last.name.as_str();
        let Some((_, names)) = LAST_STEPS.into_iter().find(|(name, _)| *name == step) else {
            let error = Diagnostic::error(last.name.span, format!("`nodes(…)` has no step `{step}`"));
            let steps = LAST_STEPS.map(|(name, _)| name).into_iter().chain(["where", "order_by"]);
            return self.check(Err(error.with_suggestion(step, steps)));
        };
        if let Some(key) = order_by.as_ref().filter(|_| step != "fold") {
            let message = format!("`order_by` can come only before `fold`, and not before `{step}`");
            return self.refuse(key.value.span, message);
        }
        let unnamed = |kind, span| Argument { name: None, value: ast::Expr { kind, span }, order: None };
        let label = unnamed(ExprKind::Ident(label.text.clone()), label.span);
        let condition =
            conditions.first().map(|first| unnamed(ExprKind::And(conditions.clone()), first.span));
        let arguments = self
            .arguments(last, names, names.len())?
            .or_else("label", Some(&label))
            .or_else("where", condition.as_ref())
            .or_else("order_by", order_by.as_ref());
        match step {
            "count" => self.count_of(&arguments, span),
            "sum" => self.total_of(&arguments, "by", Total::sum(), span),
            "avg" => {
                let refusal =
                    [Constant::Bool(false), Constant::string("there is nothing to take the average of")];
                let if_none = Expr::call(intrinsics::REQUIRE, refusal.map(Expr::Constant).into(), span);
                self.total_of(&arguments, "by", Total { reducer: "fn:avg", if_none }, span)
            }
            _ => self.fold_of(&arguments),
        }
    }
}
