//! Terms as constants and as expressions.

use bgl_base::{Diagnostic, Span};
use bgl_ir::{Catalog, Constant, Expr, Form, Signature, Type, WindowFunction, intrinsics};
use bgl_lang::ast;

use super::conjunction::Conjunction;
use super::{all, counted};
use crate::clauses::Context;

/// Makes a node of a label and an id.
const MAKE_NODE: &str = intrinsics::NODE_OF;
const NEGATE: &str = "fn:minus";

/// The value of a term that has no variable and no call.
pub(super) fn constant(term: &ast::Term) -> Option<Constant> {
    ground(term, None)
}

/// The same, with the calls that the `catalog` can make before the run.
pub(super) fn ground(term: &ast::Term, catalog: Option<&dyn Catalog>) -> Option<Constant> {
    let each =
        |terms: &[ast::Term]| terms.iter().map(|term| ground(term, catalog)).collect::<Option<Vec<_>>>();
    match &term.kind {
        ast::TermKind::Literal(literal) => Some(literal_value(literal)),
        ast::TermKind::List(items) => Some(Constant::List(each(items)?.into())),
        ast::TermKind::Node(node) => match ground(&node.id, catalog)? {
            id @ (Constant::Int(_) | Constant::String(_)) => {
                Some(Constant::node(node.label.text.clone(), id))
            }
            _ => None,
        },
        ast::TermKind::Map(items) => Some(Constant::compound(Form::Map, each(items)?)),
        ast::TermKind::Struct(items) => {
            let items = each(items)?;
            let has_fields = items.iter().step_by(2).all(|field| Type::Name.admits(field));
            has_fields.then(|| Constant::compound(Form::Struct, items))
        }
        ast::TermKind::Bytes(bytes) => Some(Constant::bytes(bytes)),
        ast::TermKind::Time(nanos) => Some(Constant::Time(*nanos)),
        ast::TermKind::Duration(nanos) => Some(Constant::Duration(*nanos)),
        ast::TermKind::Call(call) => catalog?.evaluate(call.function.as_str(), &each(&call.args)?),
        ast::TermKind::Arithmetic(op, operands) => catalog?.evaluate(function_of(*op), &each(&operands[..])?),
        ast::TermKind::Negate(_) => catalog?.evaluate(NEGATE, &each(term.parts())?),
        ast::TermKind::Variable(_)
        | ast::TermKind::Wildcard
        | ast::TermKind::Now
        | ast::TermKind::Parameter(_)
        | ast::TermKind::Decision
        | ast::TermKind::Aggregate(_)
        | ast::TermKind::Probability(_)
        | ast::TermKind::Condition(_) => None,
    }
}

pub(super) fn function_of(op: ast::ArithmeticOp) -> &'static str {
    match op {
        ast::ArithmeticOp::Add => "fn:plus",
        ast::ArithmeticOp::Subtract => "fn:minus",
        ast::ArithmeticOp::Multiply => "fn:mult",
        ast::ArithmeticOp::Divide => intrinsics::QUOTIENT,
    }
}

pub(super) fn literal_value(literal: &ast::Literal) -> Constant {
    match literal {
        ast::Literal::Int(number) => Constant::Int(*number),
        ast::Literal::Float(number) => Constant::float(*number),
        ast::Literal::String(text) => Constant::String(text.clone()),
        ast::Literal::Name(name) => Constant::name(name),
    }
}

/// The node `label[id]`.
pub(super) fn make_node(label: &ast::Text, id: Expr, span: Span) -> Expr {
    Expr::call(MAKE_NODE, vec![Expr::Constant(Constant::String(label.clone())), id], span)
}

/// The time on the run's clock.
pub(super) fn now(span: Span) -> Expr {
    Expr::call("fn:time:now", Vec::new(), span)
}

impl Conjunction {
    /// Computes a term, all of whose variables must get their values elsewhere.
    pub fn expr(&mut self, context: &mut Context<'_>, term: &ast::Term) -> Option<Expr> {
        if let Some(value) = constant(term) {
            return Some(Expr::Constant(value));
        }
        match &term.kind {
            ast::TermKind::Literal(_)
            | ast::TermKind::Bytes(_)
            | ast::TermKind::Time(_)
            | ast::TermKind::Duration(_) => constant(term).map(Expr::Constant),
            ast::TermKind::Now => Some(now(term.span)),
            ast::TermKind::Parameter(_) | ast::TermKind::Decision => {
                context.error(term.span, "a parameter cannot stand here");
                None
            }
            ast::TermKind::Map(items) => Some(Expr::call("fn:map", self.exprs(context, items)?, term.span)),
            ast::TermKind::Struct(items) => {
                Some(Expr::call("fn:struct", self.exprs(context, items)?, term.span))
            }
            ast::TermKind::Variable(name) => self.read(context, name, term.span).map(Expr::Var),
            ast::TermKind::Wildcard => {
                let error = Diagnostic::error(term.span, "`_` has no value here");
                context.report(error.with_hint("it can only stand for a column of a predicate in a body"));
                None
            }
            ast::TermKind::Call(call) => match self.reduced(call) {
                Some(result) => Some(Expr::Var(result)),
                None => self.call(context, &call.function, &call.args, call.span),
            },
            ast::TermKind::Arithmetic(op, operands) => {
                Some(Expr::call(function_of(*op), self.exprs(context, &operands[..])?, term.span))
            }
            ast::TermKind::Negate(_) => {
                Some(Expr::call(NEGATE, self.exprs(context, term.parts())?, term.span))
            }
            ast::TermKind::Aggregate(aggregate) => self.aggregate(context, term, aggregate),
            ast::TermKind::Probability(atom) => self.probability(context, atom),
            ast::TermKind::Condition(group) => self.condition(context, group),
            ast::TermKind::List(items) => Some(Expr::call("fn:list", self.exprs(context, items)?, term.span)),
            ast::TermKind::Node(node) if constant(&node.id).is_some() => {
                context.error(node.id.span, "the id of a node is an integer or a string");
                None
            }
            ast::TermKind::Node(node) => {
                Some(make_node(&node.label.text, self.expr(context, &node.id)?, term.span))
            }
        }
    }

    pub fn exprs(&mut self, context: &mut Context<'_>, terms: &[ast::Term]) -> Option<Vec<Expr>> {
        all(terms.iter().map(|term| self.expr(context, term)))
    }

    /// Calls a function, or a built-in predicate.
    pub fn call(
        &mut self,
        context: &mut Context<'_>,
        name: &ast::Ident,
        arguments: &[ast::Term],
        span: Span,
    ) -> Option<Expr> {
        let signature = context.catalog.function(name.as_str());
        if let (None, "fn:if", [condition, then, otherwise]) = (signature, name.as_str(), arguments) {
            return self.choice(context, condition, [then, otherwise]);
        }
        let lowered = self.exprs(context, arguments);
        let Some(signature) = signature else {
            return lazy_call(context, name, lowered?);
        };
        check_arity(context, name, signature, arguments.len())?;
        Some(Expr::call(name.as_str(), lowered?, span))
    }

    /// `fn:if(condition, then, otherwise)`
    fn choice(
        &mut self,
        context: &mut Context<'_>,
        condition: &ast::Term,
        branches: [&ast::Term; 2],
    ) -> Option<Expr> {
        let condition = self.expr(context, condition);
        let guards = [condition.clone(), condition.clone().map(|it| Expr::Not(Box::new(it)))];
        let outer_guards = self.guards.len();
        let lowered = all(branches.into_iter().zip(guards).map(|(branch, guard)| {
            self.guards.extend(guard);
            let value = self.expr(context, branch);
            self.guards.truncate(outer_guards);
            value
        }));
        Some(Expr::If([vec![condition?], lowered?].concat().try_into().ok()?))
    }
}

/// `fn:coalesce`, or an `fn:if` with too few or too many arguments. They are no registered functions, because they leave
/// arguments unevaluated.
fn lazy_call(context: &mut Context<'_>, name: &ast::Ident, arguments: Vec<Expr>) -> Option<Expr> {
    match name.as_str() {
        "fn:if" => check_arity(context, name, &Signature::exactly(3), arguments.len()).and(None),
        "fn:coalesce" => {
            check_arity(context, name, &Signature::at_least(1), arguments.len())?;
            Some(Expr::Coalesce(arguments))
        }
        _ => {
            context.report(unknown_function(context, name));
            None
        }
    }
}

/// What to write for a function that SQL or another language has under this name.
fn other_spelling(name: &str) -> Option<&'static str> {
    Some(match name.strip_prefix("fn:")? {
        "log" => "write `fn:ln`, `fn:log2` or `fn:log10`",
        "case" | "iif" | "when" => "write `fn:if(X > 0, Then, Else)`",
        "ifnull" | "nvl" | "isnull" => "write `fn:coalesce(X, Otherwise)`",
        "lower" => "write `fn:string:lowercase`",
        "upper" => "write `fn:string:uppercase`",
        "length" => "write `fn:string:len` or `fn:list:len`",
        "std" | "stdev" | "stddev_samp" => "write `fn:stddev`",
        "average" => "write `fn:avg`",
        "range" => "write the premise `:range(X, Low, High)`",
        _ => return None,
    })
}

pub(super) fn unknown_function(context: &Context<'_>, name: &ast::Ident) -> Diagnostic {
    if context.catalog.reducer(name.as_str()).is_some() {
        return Diagnostic::error(
            name.span,
            format!("`{name}` reduces a group of rows, and there is none here"),
        )
        .with_hint(format!(
            "give it rows in braces, as in `{name}(…) {{ p(X) }}`, or end the body with \
             `|> do fn:group_by(…), let Result = {name}(…)`"
        ));
    }
    let place = match name.as_str() {
        "fn:group_by" | "fn:order_by" | "fn:partition_by" | "fn:limit" => Some("right after `|> do`"),
        "fn:asc" | "fn:desc" => Some("in `fn:order_by(…)`"),
        other => WindowFunction::named(other).map(|_| "in a `let` after `|> do fn:order_by(…)`"),
    };
    if let Some(place) = place {
        return Diagnostic::error(name.span, format!("`{name}` belongs {place}"));
    }
    let (prefix, kind) =
        if name.text.starts_with(':') { (":", "built-in predicate") } else { ("fn:", "function") };
    let error = Diagnostic::error(name.span, format!("unknown {kind} `{name}`"));
    if let Some(hint) = other_spelling(name.as_str()) {
        return error.with_hint(hint);
    }
    if !context.wants_suggestions() {
        return error;
    }
    let mut known = context.catalog.names();
    known.extend(["fn:if", "fn:coalesce"]);
    known.retain(|other| other.starts_with(prefix));
    match &meant_functions(name.as_str(), &known)[..] {
        [] => error.with_hint(format!("`docs/builtins.md` lists every {kind}")),
        meant => error.with_hint(format!("did you mean `{}`?", meant.join("` or `"))),
    }
}

/// Those that have the same name in another group, as `fn:string:concat` has for `fn:concat`, or else the nearest.
fn meant_functions<'a>(written: &str, known: &[&'a str]) -> Vec<&'a str> {
    const SHORT_NAME: usize = 3;
    let last_part = |name: &'a str| name.rsplit(':').next().unwrap_or(name);
    let own = written.rsplit(':').next().unwrap_or(written);
    let mut meant: Vec<&str> = known.iter().copied().filter(|&other| last_part(other) == own).collect();
    meant.sort_unstable();
    meant.dedup();
    if meant.is_empty() {
        // Short names are all near each other: `sin` is no slip for `min`, nor `ln` for `len`.
        let is_plausible = |other: &&'a str| {
            own.len() > SHORT_NAME
                || own.len() == SHORT_NAME && last_part(other).chars().next() == own.chars().next()
        };
        meant.extend(bgl_base::closest(written, known.iter().copied().filter(is_plausible)));
    }
    meant
}

/// Refuses a call with too few or too many arguments.
pub(super) fn check_arity(
    context: &mut Context<'_>,
    name: &ast::Ident,
    signature: &Signature,
    given: usize,
) -> Option<()> {
    let takes = match (*signature.arity.start(), *signature.arity.end()) {
        _ if signature.arity.contains(&given) => return Some(()),
        (least, most) if least == most => counted(least, "argument"),
        (least, usize::MAX) => format!("at least {}", counted(least, "argument")),
        (least, most) => format!("{least} to {most} arguments"),
    };
    context.error(name.span, format!("`{name}` takes {takes}, but here it has {given}"));
    None
}
