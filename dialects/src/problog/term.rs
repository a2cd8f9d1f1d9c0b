//! Prolog's terms.

use bgl_base::{Span, Text};

/// The names of variables and predicates that are not written have this, which no written variable can.
pub(super) const HIDDEN: char = '#';

#[derive(Clone, Debug)]
pub(super) struct Term {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(super) enum Kind {
    /// Each `_` has a name of its own.
    Variable(Text),
    Int(i64),
    Float(f64),
    /// A name and its arguments. An atom has none, and a string is an atom whose name has the quotes.
    Compound(Text, Vec<Term>),
    /// The items, and any tail that is not itself written as a list.
    List(Vec<Term>, Option<Box<Term>>),
}

impl Term {
    pub fn compound(name: &str, args: Vec<Term>, span: Span) -> Self {
        Term { kind: Kind::Compound(name.into(), args), span }
    }

    pub fn list(items: Vec<Term>, span: Span) -> Self {
        Term { kind: Kind::List(items, None), span }
    }

    /// A variable that differs from every written one.
    pub fn hidden_variable(stem: &str, number: usize, span: Span) -> Self {
        Term { kind: Kind::Variable(format!("{stem}{HIDDEN}{number}").into()), span }
    }

    /// Its name and its arguments, if it is an atom or a compound term.
    pub fn functor(&self) -> Option<(&str, &[Term])> {
        if let Kind::Compound(name, args) = &self.kind { Some((name, args)) } else { None }
    }

    /// Its arguments, if it has this name and that many. Otherwise it is given back.
    pub fn into_args<const COUNT: usize>(self, name: &str) -> Result<[Term; COUNT], Term> {
        match self.kind {
            Kind::Compound(own, args) if *own == *name => {
                args.try_into().map_err(|args| Term { kind: Kind::Compound(own, args), span: self.span })
            }
            _ => Err(self),
        }
    }

    /// The operands of a chain of one operator, or else itself.
    pub fn into_operands(self, operator: &str) -> Vec<Term> {
        match self.kind {
            Kind::Compound(name, args) if *name == *operator && args.len() > 1 => {
                args.into_iter().flat_map(|it| it.into_operands(operator)).collect()
            }
            _ => vec![self],
        }
    }

    /// The first mention of a variable that passes the test.
    pub fn find_variable(&self, test: &impl Fn(&Text) -> bool) -> Option<(&Text, Span)> {
        match &self.kind {
            Kind::Variable(name) => test(name).then_some((name, self.span)),
            Kind::Int(_) | Kind::Float(_) => None,
            Kind::Compound(_, args) => args.iter().find_map(|it| it.find_variable(test)),
            Kind::List(items, tail) => {
                items.iter().chain(tail.as_deref()).find_map(|it| it.find_variable(test))
            }
        }
    }
}

/// A variable's name as it is written.
pub(super) fn written(variable: &str) -> &str {
    variable.split(HIDDEN).next().unwrap_or(variable)
}
