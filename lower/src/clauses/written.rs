//! Terms and premises as source text.

use std::fmt::{self, Display, Formatter};

use bgl_ir::{Constant, Duration, Form, Time, intrinsics};
use bgl_lang::ast::{self, ArithmeticOp, CompareOp};

use super::notation;
use super::term::literal_value;

/// The precedence of a term that has no operator.
const TIGHTEST: u8 = 4;

/// Shows a term as source text.
pub(super) struct Written<'a>(pub &'a ast::Term);

impl Display for Written<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match &self.0.kind {
            ast::TermKind::Literal(literal) => literal_value(literal).fmt(out),
            ast::TermKind::Variable(name) => out.write_str(name),
            ast::TermKind::Wildcard => out.write_str("_"),
            ast::TermKind::Call(call) => out.write_str(&written_call(&call.function, &call.args)),
            ast::TermKind::Arithmetic(op, operands) => {
                let [left, right] = &**operands;
                let own = precedence(self.0);
                write!(out, "{} {} {}", operand(left, own), sign(*op), operand(right, own + 1))
            }
            ast::TermKind::Negate(inner) => write!(out, "-{}", operand(inner, TIGHTEST)),
            ast::TermKind::Aggregate(aggregate) => {
                let call = written_call(&aggregate.call.function, &aggregate.call.args);
                write!(out, "{call} {{ {} }}", written_alternatives(&aggregate.body.alternatives))
            }
            ast::TermKind::Probability(atom) => write!(out, "P({})", written_atom(atom)),
            ast::TermKind::Condition(group) => match &group.alternatives.concat()[..] {
                [only] => out.write_str(&written_premise(only)),
                _ => write!(out, "({})", written_alternatives(&group.alternatives)),
            },
            ast::TermKind::List(items) => Constant::write_list(items.iter().map(Written), out),
            ast::TermKind::Node(node) => write!(out, "{}[{}]", node.label, Written(&node.id)),
            ast::TermKind::Map(items) => Form::Map.write(items.iter().map(Written), out),
            ast::TermKind::Struct(items) => Form::Struct.write(items.iter().map(Written), out),
            ast::TermKind::Bytes(bytes) => Form::write_bytes(bytes.iter().copied(), out),
            ast::TermKind::Time(nanos) => Time(*nanos).fmt(out),
            ast::TermKind::Duration(nanos) => Duration(*nanos).write_literal(out),
            ast::TermKind::Now => out.write_str("now"),
            ast::TermKind::Parameter(Some(start)) => write!(out, "t({})", Constant::float(*start)),
            ast::TermKind::Parameter(None) => out.write_str("t(_)"),
            ast::TermKind::Decision => out.write_str("?"),
        }
    }
}

/// An atom or a call as source text.
pub(super) fn written_call(name: &ast::Ident, arguments: &[ast::Term]) -> String {
    match (notation::infix(name.as_str()), arguments) {
        (_, [only]) if name.as_str() == intrinsics::IMPLIED => Written(only).to_string(),
        (Some(sign), [left, right]) => {
            format!("{} {sign} {}", operand(left, TIGHTEST), operand(right, TIGHTEST))
        }
        _ => {
            let arguments: Vec<String> = arguments.iter().map(|term| Written(term).to_string()).collect();
            format!("{}({})", notation::plain_name(name.as_str()), arguments.join(", "))
        }
    }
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

pub(super) fn written_premise(premise: &ast::Premise) -> String {
    match premise {
        ast::Premise::Atom(atom) => written_atom(atom),
        ast::Premise::Negated(atom) => format!("!{}", written_atom(atom)),
        ast::Premise::Comparison(ast::Comparison { left, op, right }) => {
            format!("{} {} {}", Written(left), comparison(*op), Written(right))
        }
        ast::Premise::Group(group) => {
            let negation = if group.is_negated { "!" } else { "" };
            format!("{negation}({})", written_alternatives(&group.alternatives))
        }
    }
}

pub(super) fn written_alternatives(alternatives: &[Vec<ast::Premise>]) -> String {
    let conjunction = |premises: &Vec<ast::Premise>| Vec::from_iter(premises.iter().map(written_premise));
    Vec::from_iter(alternatives.iter().map(|premises| conjunction(premises).join(", "))).join("; ")
}

/// The term, in parentheses if its operator binds more loosely than `least`.
fn operand(term: &ast::Term, least: u8) -> String {
    if precedence(term) < least { format!("({})", Written(term)) } else { Written(term).to_string() }
}

fn precedence(term: &ast::Term) -> u8 {
    match &term.kind {
        ast::TermKind::Call(call) if notation::infix(call.function.as_str()).is_some() => 0,
        ast::TermKind::Arithmetic(ArithmeticOp::Add | ArithmeticOp::Subtract, _) => 1,
        ast::TermKind::Arithmetic(ArithmeticOp::Multiply | ArithmeticOp::Divide, _) => 2,
        ast::TermKind::Negate(_) => 3,
        _ => TIGHTEST,
    }
}

fn sign(op: ArithmeticOp) -> char {
    match op {
        ArithmeticOp::Add => '+',
        ArithmeticOp::Subtract => '-',
        ArithmeticOp::Multiply => '*',
        ArithmeticOp::Divide => '/',
    }
}

fn comparison(op: CompareOp) -> &'static str {
    match op {
        CompareOp::Unify => "=",
        CompareOp::Eq => "==",
        CompareOp::Ne => "!=",
        CompareOp::Lt => "<",
        CompareOp::Le => "<=",
        CompareOp::Gt => ">",
        CompareOp::Ge => ">=",
    }
}
