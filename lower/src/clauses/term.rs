//! Terms as constants, as expressions and as text.

use std::fmt::{self, Display, Formatter};

use bgl_base::{Diagnostic, Span};
use bgl_ir::{Catalog, Constant, Duration, Expr, Form, Signature, Time, Type, intrinsics};
use bgl_lang::ast;

use super::conjunction::Conjunction;
use super::{all, counted};
use crate::clauses::Context;

/// Makes a node of a label and an id.
const MAKE_NODE: &str = intrinsics::NODE_OF;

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
        ast::TermKind::Variable(_) | ast::TermKind::Wildcard | ast::TermKind::Now => None,
    }
}

fn literal_value(literal: &ast::Literal) -> Constant {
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
        let lowered = self.exprs(context, arguments);
        let Some(signature) = context.catalog.function(name.as_str()) else {
            context.report(unknown_function(context, name));
            return None;
        };
        check_arity(context, name, signature, arguments.len())?;
        Some(Expr::call(name.as_str(), lowered?, span))
    }
}

fn unknown_function(context: &Context<'_>, name: &ast::Ident) -> Diagnostic {
    if context.catalog.reducer(name.as_str()).is_some() {
        return Diagnostic::error(
            name.span,
            format!("`{name}` reduces a group of rows, and there is none here"),
        )
        .with_hint(format!("end the body with `|> do fn:group_by(…), let Result = {name}(…)`"));
    }
    if name.as_str() == "fn:group_by" {
        return Diagnostic::error(name.span, "`fn:group_by` belongs right after `|> do`");
    }
    let (prefix, kind) =
        if name.text.starts_with(':') { (":", "built-in predicate") } else { ("fn:", "function") };
    let error = Diagnostic::error(name.span, format!("unknown {kind} `{name}`"));
    if !context.wants_suggestions() {
        return error;
    }
    let mut known = context.catalog.names();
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

/// Shows a term as source text.
pub(super) struct Written<'a>(pub &'a ast::Term);

impl Display for Written<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match &self.0.kind {
            ast::TermKind::Literal(literal) => literal_value(literal).fmt(out),
            ast::TermKind::Variable(name) => out.write_str(name),
            ast::TermKind::Wildcard => out.write_str("_"),
            ast::TermKind::Call(call) => out.write_str(&written_call(&call.function, &call.args)),
            ast::TermKind::List(items) => Constant::write_list(items.iter().map(Written), out),
            ast::TermKind::Node(node) => write!(out, "{}[{}]", node.label, Written(&node.id)),
            ast::TermKind::Map(items) => Form::Map.write(items.iter().map(Written), out),
            ast::TermKind::Struct(items) => Form::Struct.write(items.iter().map(Written), out),
            ast::TermKind::Bytes(bytes) => Form::write_bytes(bytes.iter().copied(), out),
            ast::TermKind::Time(nanos) => Time(*nanos).fmt(out),
            ast::TermKind::Duration(nanos) => Duration(*nanos).write_literal(out),
            ast::TermKind::Now => out.write_str("now"),
        }
    }
}

/// An atom or a call as source text.
pub(super) fn written_call(name: &ast::Ident, arguments: &[ast::Term]) -> String {
    let arguments: Vec<String> = arguments.iter().map(|term| Written(term).to_string()).collect();
    format!("{name}({})", arguments.join(", "))
}

/// An atom as source text, with what it says about time.
pub(super) fn written_atom(atom: &ast::Atom) -> String {
    let mut text = written_call(&atom.predicate, &atom.args);
    let Some(timing) = &atom.timing else { return text };
    if let Some(ast::TemporalOperator { is_future, is_throughout, near, far, .. }) = &timing.operator {
        let kind = if *is_throughout { '[' } else { '<' };
        let direction = if *is_future { '+' } else { '-' };
        text = format!("{kind}{direction}[{}, {}] {text}", Written(near), Written(far));
    }
    if let Some(ast::Interval { start, end, .. }) = &timing.interval {
        let end = end.as_ref().map(|end| format!(", {}", Written(end))).unwrap_or_default();
        text += &format!("@[{}{end}]", Written(start));
    }
    text
}
