//! What `is`, a comparison or a probability works out. As in ProbLog, `/` gives a float and `//` and `mod` round down.

use bgl_base::Diagnostic;
use bgl_lang::ast::{self, Literal, TermKind};

use super::term::{self, Kind, Term};
use super::translation::Translation;
use super::unsupported::refusal;
use crate::Fallible;
use crate::build::{call, literal};

fn function(name: &str, arity: usize) -> Option<&'static str> {
    Some(match (name, arity) {
        ("+", 1 | 2) => "fn:plus",
        ("-", 1 | 2) => "fn:minus",
        ("*", 2) => "fn:mult",
        ("/", 2) => "fn:float_div",
        ("//" | "div", 2) => "bg:prolog:div",
        ("mod" | "rem", 2) => "bg:prolog:mod",
        ("**" | "^", 2) => "fn:pow",
        ("min", 2) => "bg:prolog:min",
        ("max", 2) => "bg:prolog:max",
        ("atan" | "atan2", 2) => "fn:atan2",
        ("integer" | "truncate", 1) => "bg:prolog:truncate",
        ("float", 1) => "fn:float:plus",
        ("abs", 1) => "fn:abs",
        ("round", 1) => "fn:round",
        ("floor", 1) => "fn:floor",
        ("ceiling", 1) => "fn:ceil",
        ("sqrt", 1) => "fn:sqrt",
        ("exp", 1) => "fn:exp",
        ("log", 1) => "fn:ln",
        ("log10", 1) => "fn:log10",
        ("sin", 1) => "fn:sin",
        ("cos", 1) => "fn:cos",
        ("tan", 1) => "fn:tan",
        ("lgamma", 1) => "fn:lgamma",
        ("erf", 1) => "fn:erf",
        _ => return None,
    })
}

fn number(term: &ast::Term) -> Option<f64> {
    match term.kind {
        TermKind::Literal(Literal::Int(whole)) => Some(whole as f64),
        TermKind::Literal(Literal::Float(number)) => Some(number),
        _ => None,
    }
}

impl Translation<'_> {
    /// A probability, which may be a decision or a parameter to learn.
    pub fn chance(&self, term: &Term) -> Fallible<ast::Term> {
        let span = term.span;
        let kind = match term.functor() {
            Some(("?", [])) => TermKind::Decision,
            Some(("t", [Term { kind: Kind::Variable(name), .. }])) if term::written(name) == "_" => {
                TermKind::Parameter(None)
            }
            Some(("t", [start])) => {
                let fault = || refusal(start.span, "a parameter whose start is neither a number nor `_`");
                TermKind::Parameter(Some(
                    self.evaluate(start).ok().as_ref().and_then(number).ok_or_else(fault)?,
                ))
            }
            Some(("t", [_, _, ..])) => {
                return Err(refusal(span, "a parameter for each grounding (`t(_, X)`)"));
            }
            _ => return self.evaluate(term),
        };
        Ok(ast::Term { kind, span })
    }

    pub fn evaluate(&self, term: &Term) -> Fallible<ast::Term> {
        let span = term.span;
        let (name, args) = match &term.kind {
            Kind::Int(_) | Kind::Float(_) => return self.value(term),
            Kind::Variable(_) => return Ok(call("bg:prolog:number", vec![self.value(term)?], span)),
            Kind::List(..) => return Err(Box::new(Diagnostic::error(span, "a list is no number"))),
            Kind::Compound(name, args) => {
                (&**name, args.iter().map(|it| self.evaluate(it)).collect::<Fallible<Vec<_>>>()?)
            }
        };
        // A probability such as `1/6` is then a constant.
        let constant = match (name, &args[..]) {
            ("pi", []) => Some(std::f64::consts::PI),
            ("e", []) => Some(std::f64::consts::E),
            ("/", [left, right]) => number(left).zip(number(right)).map(|(left, right)| left / right),
            _ => None,
        };
        if let Some(constant) = constant.filter(|it| it.is_finite()) {
            return Ok(literal(Literal::Float(constant), span));
        }
        let unknown = || refusal(span, &format!("the arithmetic function `{name}/{}`", args.len()));
        Ok(call(function(name, args.len()).ok_or_else(unknown)?, args, span))
    }
}
