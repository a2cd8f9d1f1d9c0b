//! Rules and their bodies.

use bgl_lang::ast::CompareOp;

use super::{Parser, terms};
use crate::Fallible;
use crate::souffle::syntax::{Formula, Literal, Rule, Test};
use crate::souffle::tokens::{Kind, Token};

fn comparison(token: &Token) -> Option<CompareOp> {
    Some(match &*token.text {
        "=" => CompareOp::Unify,
        "!=" => CompareOp::Ne,
        "<" => CompareOp::Lt,
        "<=" => CompareOp::Le,
        ">" => CompareOp::Gt,
        ">=" => CompareOp::Ge,
        _ => return None,
    })
}

impl Parser {
    pub(super) fn rule(&mut self) -> Fallible<Rule> {
        let start = self.peek(0).span;
        let heads = self.separated(",", Self::atom)?;
        let better = (heads.len() == 1 && self.accept("<=")).then(|| self.atom()).transpose()?;
        let body = if self.accept(":-") { self.disjunction()? } else { Formula::And(Vec::new()) };
        self.expect(".")?;
        Ok(Rule { heads, better, body, is_overridable: true, span: self.since(start) })
    }

    pub(super) fn atom(&mut self) -> Fallible<Literal> {
        let name = self.name()?;
        let args = self.listed(["(", ")"], Self::term)?;
        Ok(Literal { span: self.since(name.span), test: Test::Atom(name), args, is_negated: false })
    }

    pub(super) fn disjunction(&mut self) -> Fallible<Formula> {
        self.separated(";", |parser| parser.separated(",", Self::premise).map(Formula::And)).map(Formula::Or)
    }

    pub(super) fn premise(&mut self) -> Fallible<Formula> {
        if self.accept("!") {
            return self.nested(Self::premise).map(Formula::negated);
        }
        if !self.peek(0).is("(") || self.continues_a_term(self.parentheses(0).0 + 1) {
            return self.literal().map(Formula::Literal);
        }
        self.advance();
        let inner = self.nested(Self::disjunction)?;
        self.expect(")").map(|()| inner)
    }

    fn continues_a_term(&self, ahead: usize) -> bool {
        comparison(self.peek(ahead)).is_some() || terms::is_infix(self.peek(ahead))
    }

    fn literal(&mut self) -> Fallible<Literal> {
        let Token { kind, text, span, .. } = self.peek(0).clone();
        let next = self.peek(1);
        let is_called = next.is("(") || next.is(".") || next.kind == Kind::Directive;
        let (test, args) = match &*text {
            "true" | "false" => {
                self.advance();
                (Test::True, Vec::new())
            }
            "match" | "contains" if is_called => {
                self.advance();
                self.expect("(")?;
                let first = self.term()?;
                self.expect(",")?;
                let args = vec![first, self.term()?];
                self.expect(")")?;
                (if &*text == "match" { Test::Match } else { Test::Contains }, args)
            }
            word if kind == Kind::Word && is_called && !terms::is_reserved(word) => return self.atom(),
            _ => {
                let left = self.term()?;
                let Some(op) = comparison(self.peek(0)) else { return self.expected("a comparison") };
                self.advance();
                (Test::Compare(op), vec![left, self.term()?])
            }
        };
        Ok(Literal { test, args, is_negated: &*text == "false", span: self.since(span) })
    }
}
