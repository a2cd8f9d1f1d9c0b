//! The syntax tree. It records what was written and where, and nothing of what that means.

mod beliefs;
mod clause;
mod examples;
mod expr;
mod flow;
mod foreign;
pub mod interface;
mod rule;
mod term;
mod walk;

pub use bgl_base::{Ident, Text};

pub use beliefs::*;
pub use clause::*;
pub use examples::*;
pub use expr::*;
pub use flow::*;
pub use foreign::*;
pub use rule::*;
pub use term::*;
pub use walk::*;

use bgl_base::Span;

/// One source text.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct File {
    /// The items that parsed, in the order written.
    pub items: Vec<Item>,
    /// Every comment with its delimiters, in the order written.
    pub comments: Vec<Span>,
    /// The grammar of its text.
    pub syntax: Syntax,
    /// Whose meaning it has, where bgl's and Grafial's differ.
    pub conventions: Conventions,
    /// Whether a block has syntax that release 0.1.0 refused.
    pub has_newer_syntax: bool,
    /// What a Soufflé program reads, writes and calls.
    pub interface: interface::Interface,
}

/// The two meanings that some expressions and models can have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Conventions {
    /// That of bgl.
    #[default]
    Native,
    /// That of Grafial.
    Grafial,
    /// That of bgl, in a file that is named as Grafial's. Each difference gets a warning.
    NativeInGrafialFile,
}

/// Something written at the top level of a file.
#[derive(Clone, Debug, PartialEq)]
pub enum Item {
    /// `schema S { … }`
    Schema(Box<Schema>),
    /// `belief_model M on S { … }`
    Model(Box<Model>),
    /// `evidence E on M { … }`
    Evidence(Box<Evidence>),
    /// `rule R on M { … }`
    Rule(Box<Rule>),
    /// `flow F on M { … }`
    Flow(Box<Flow>),
    /// `Package a.b!`
    Package(Box<PackageName>),
    /// `Use a.b!`
    Use(Box<PackageName>),
    /// `Decl p(A, B) … .`
    Decl(Box<Decl>),
    /// `p(1).` or `p(X) :- q(X).`
    Clause(Clause),
    /// `0.3::p(1).` or `0.2::p(X); 0.5::q(X) :- r(X).`
    Choice(Choice),
    /// `p(X)?`
    Query(Atom),
    /// A query or evidence in another language.
    Directive(Box<Directive>),
}

impl Item {
    /// Where it stands. That of a query is only its atom.
    pub fn span(&self) -> Span {
        match self {
            Item::Schema(it) => it.span,
            Item::Model(it) => it.span,
            Item::Evidence(it) => it.span,
            Item::Rule(it) => it.span,
            Item::Flow(it) => it.span,
            Item::Package(it) | Item::Use(it) => it.span,
            Item::Decl(it) => it.span,
            Item::Clause(it) => it.span,
            Item::Choice(it) => it.span,
            Item::Query(it) => it.span,
            Item::Directive(it) => it.atom.span,
        }
    }

    /// The name of a block, and what follows its `on`.
    pub fn header(&self) -> Option<(&Ident, Option<&Ident>)> {
        Some(match self {
            Item::Schema(it) => (&it.name, None),
            Item::Model(it) => (&it.name, Some(&it.schema)),
            Item::Evidence(it) => (&it.name, Some(&it.model)),
            Item::Rule(it) => (&it.name, Some(&it.model)),
            Item::Flow(it) => (&it.name, Some(&it.model)),
            _ => return None,
        })
    }

    /// What it derives, if it is a clause or a choice.
    pub fn heads(&self) -> impl Iterator<Item = &Atom> {
        let (only, several) = match self {
            Item::Clause(clause) => (Some(&clause.head), &[][..]),
            Item::Choice(choice) => (None, &choice.heads[..]),
            _ => (None, &[][..]),
        };
        only.into_iter().chain(several.iter().map(|head| &head.atom))
    }
}

/// A constant that clauses and blocks write alike. A minus sign before a number is part of it.
#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    /// `3`, `-3`
    Int(i64),
    /// `0.5`, `1e6`; always finite.
    Float(f64),
    /// A string, with its escapes resolved.
    String(Text),
    /// `/a/b`, with its leading slash.
    Name(Text),
}

/// An operator that compares two values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CompareOp {
    /// `=`, in clauses only.
    Unify,
    /// `==`
    Eq,
    /// `!=`
    Ne,
    /// `<`
    Lt,
    /// `<=`
    Le,
    /// `>`
    Gt,
    /// `>=`
    Ge,
}
