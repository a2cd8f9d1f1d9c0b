//! The arguments of atoms and of constraints.

use super::Parser;
use crate::Fallible;
use crate::souffle::operators::{INFIX, NAMED, Operator, POWER, PREFIX};
use crate::souffle::syntax::{Aggregate, Form, Reducer, Term};
use crate::souffle::tokens::{Kind, Token, whole_number};
use crate::souffle::{fault, rules};

const REDUCERS: [(&str, Reducer); 5] = [
    ("count", Reducer::Count),
    ("sum", Reducer::Sum),
    ("mean", Reducer::Mean),
    ("min", Reducer::Min),
    ("max", Reducer::Max),
];

fn spelt(operators: &'static [Operator], word: &str) -> Option<&'static Operator> {
    operators.iter().find(|it| it.spellings.contains(&word))
}

fn infix(token: &Token) -> Option<&'static (u8, Operator)> {
    INFIX.iter().find(|(_, it)| it.spellings.contains(&&*token.text))
}

pub(super) fn is_infix(token: &Token) -> bool {
    infix(token).is_some() || POWER.spellings.contains(&&*token.text)
}

/// Whether it starts a term, and so names no relation.
pub(super) fn is_reserved(word: &str) -> bool {
    let is_reducer = REDUCERS.iter().any(|(name, _)| *name == word);
    is_reducer || spelt(&NAMED, word).or(spelt(&PREFIX, word)).is_some() || ["as", "autoinc"].contains(&word)
}

fn number(Token { text, span, .. }: &Token) -> Fallible<Form> {
    let unsigned = text.strip_suffix('u').and_then(whole_number).map(Form::Unsigned);
    let float = || text.parse().ok().filter(|it: &f64| it.is_finite() && text.contains('.')).map(Form::Float);
    let form = unsigned.or(whole_number(text).map(Form::Integer)).or_else(float);
    form.map_or_else(|| fault(*span, format!("`{text}` is no number of 64 bits")), Ok)
}

impl Parser {
    pub(super) fn term(&mut self) -> Fallible<Term> {
        self.nested(|parser| parser.operations(0))
    }

    /// Of the operators that bind at least so tightly.
    fn operations(&mut self, least: u8) -> Fallible<Term> {
        let depth = self.depth;
        let mut left = self.operand()?;
        while let Some((level, operator)) = infix(self.peek(0)).filter(|(level, _)| *level >= least) {
            self.advance();
            self.descend()?;
            let right = self.operations(level + 1)?;
            let span = self.since(left.span);
            left = Term::new(Form::Call(operator), vec![left, right], span);
        }
        self.depth = depth;
        Ok(left)
    }

    fn operand(&mut self) -> Fallible<Term> {
        let start = self.peek(0).span;
        let (operator, mut args) = match spelt(&PREFIX, &self.peek(0).text) {
            Some(operator) => (operator, Vec::new()),
            None => {
                let (form, args) = self.primary()?;
                let base = Term::new(form, args, self.since(start));
                if !POWER.spellings.contains(&&*self.peek(0).text) {
                    return Ok(base);
                }
                (&POWER, vec![base])
            }
        };
        self.advance();
        args.push(self.nested(Self::operand)?);
        Ok(Term::new(Form::Call(operator), args, self.since(start)))
    }

    fn primary(&mut self) -> Fallible<(Form, Vec<Term>)> {
        let Token { kind, text, .. } = self.peek(0).clone();
        match (kind, &*text) {
            (Kind::Number, _) => Ok((number(&self.advance())?, Vec::new())),
            (Kind::String, _) => Ok((Form::String(self.advance().unquoted()), Vec::new())),
            (Kind::Word, _) => self.after_word(),
            (_, "[") => Ok((Form::Record, self.listed(["[", "]"], Self::term)?)),
            (_, "(") => {
                self.advance();
                let inner = self.term()?;
                self.expect(")").map(|()| (inner.form, inner.args))
            }
            (_, "$") if self.peek(1).kind != Kind::Word => {
                self.advance();
                Ok((Form::Counter, Vec::new()))
            }
            (_, "$") => {
                self.advance();
                let name = self.name()?;
                let args = if self.peek(0).is("(") { self.arguments()? } else { Vec::new() };
                Ok((Form::Branch(name), args))
            }
            (_, "@") => {
                self.advance();
                Ok((Form::Functor(self.word()?), self.arguments()?))
            }
            _ => self.expected("a value"),
        }
    }

    fn arguments(&mut self) -> Fallible<Vec<Term>> {
        self.listed(["(", ")"], Self::term)
    }

    fn after_word(&mut self) -> Fallible<(Form, Vec<Term>)> {
        let word = self.word()?;
        let is_called = self.peek(0).is("(");
        let reducer = REDUCERS.into_iter().find(|(name, _)| *name == word.as_str());
        if let Some((_, reducer)) = reducer.filter(|_| !is_called || !self.parentheses(0).1) {
            return self.aggregate(reducer);
        }
        if let Some(operator) = spelt(&NAMED, word.as_str()).filter(|_| is_called) {
            let args = self.arguments()?;
            if !operator.arity.contains(&args.len()) {
                return fault(
                    self.since(word.span),
                    format!("`{word}` cannot take {} arguments", args.len()),
                );
            }
            return Ok((Form::Call(operator), args));
        }
        match word.as_str() {
            "_" => Ok((Form::Wildcard, Vec::new())),
            "nil" => Ok((Form::Nil, Vec::new())),
            "autoinc" if is_called => {
                self.expect("(").and_then(|()| self.expect(")")).map(|()| (Form::Counter, Vec::new()))
            }
            "as" if self.accept("(") => {
                let value = self.term()?;
                self.expect(",")?;
                let type_name = self.name()?;
                self.expect(")").map(|()| (Form::Cast(type_name), vec![value]))
            }
            _ if is_called => fault(
                word.span,
                format!("there is no functor `{word}`; one of your own is called as `@{word}`"),
            ),
            _ => Ok((Form::Variable(word.text), Vec::new())),
        }
    }

    fn aggregate(&mut self, reducer: Reducer) -> Fallible<(Form, Vec<Term>)> {
        let args = if reducer == Reducer::Count { Vec::new() } else { vec![self.term()?] };
        self.expect(":")?;
        let start = self.peek(0).span;
        let body = if self.accept("{") {
            let body = self.disjunction()?;
            self.expect("}").map(|()| body)?
        } else {
            self.premise()?
        };
        match <[_; 1]>::try_from(rules::conjunctions(&body, start)?) {
            Ok([body]) => Ok((Form::Aggregate(Aggregate { reducer, body, shared: Vec::new() }), args)),
            Err(_) => fault(self.since(start), "the body of an aggregate cannot have alternatives"),
        }
    }
}
