//! A Soufflé program as it is written. A name such as `graph.edge` is one identifier.

use std::rc::Rc;

use bgl_base::{Ident, Span, Text};
use bgl_lang::ast::CompareOp;

use super::operators::Operator;

#[derive(Clone)]
pub(super) enum Item {
    Type(Ident, Definition),
    Relation(Relation),
    Functor(Functor),
    Rule(Rule),
    File(File),
    /// `.limitsize`, for one relation.
    SizeLimit(Ident, i64),
    Component(Rc<Component>),
    /// The name of an instance, and its component.
    Init(Ident, Applied),
    Override(Ident),
}

#[derive(Clone)]
pub(super) enum Definition {
    Subtype(Ident),
    /// With one part, it is another name for that.
    Union(Vec<Ident>),
    Record(Vec<Field>),
    /// An algebraic data type.
    Branches(Vec<(Ident, Vec<Field>)>),
}

#[derive(Clone)]
pub(super) struct Field {
    pub name: Ident,
    pub type_name: Ident,
}

#[derive(Clone)]
pub(super) struct Relation {
    pub name: Ident,
    pub columns: Vec<Field>,
    pub is_inline: bool,
    pub is_equivalence: bool,
    pub is_overridable: bool,
    /// The attributes of each choice domain.
    pub domains: Vec<Vec<Ident>>,
}

#[derive(Clone)]
pub(super) struct Functor {
    pub name: Ident,
    /// The names of the types of its arguments, and of its result.
    pub arguments: Vec<Ident>,
    pub result: Ident,
    pub is_stateful: bool,
}

/// `.input`, `.output` or `.printsize`, for one relation.
#[derive(Clone)]
pub(super) struct File {
    pub direction: Direction,
    pub relation: Ident,
    pub options: Vec<(Ident, Text)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Input,
    Output,
    Size,
}

pub(super) struct Component {
    /// Its name and its parameters.
    pub header: Applied,
    pub bases: Vec<Applied>,
    pub items: Vec<Item>,
}

/// `Graph<Node>`
#[derive(Clone)]
pub(super) struct Applied {
    pub name: Ident,
    pub arguments: Vec<Ident>,
}

#[derive(Clone)]
pub(super) struct Rule {
    pub heads: Vec<Literal>,
    /// If it is a subsumption, the atom that subsumes its one head.
    pub better: Option<Literal>,
    pub body: Formula,
    /// No `.override` removes one that a nested instance has added.
    pub is_overridable: bool,
    pub span: Span,
}

/// A body, with its negations pushed in to the literals.
#[derive(Clone)]
pub(super) enum Formula {
    Literal(Literal),
    And(Vec<Formula>),
    Or(Vec<Formula>),
}

#[derive(Clone)]
pub(super) struct Literal {
    pub test: Test,
    pub args: Vec<Term>,
    pub is_negated: bool,
    pub span: Span,
}

#[derive(Clone)]
pub(super) enum Test {
    Atom(Ident),
    Compare(CompareOp),
    Match,
    Contains,
    True,
}

#[derive(Clone)]
pub(super) struct Term {
    pub form: Form,
    pub args: Vec<Term>,
    pub span: Span,
    /// The number that typing gives it.
    pub slot: usize,
}

#[derive(Clone)]
pub(super) enum Form {
    Variable(Text),
    Wildcard,
    /// It can stand for any kind of number.
    Integer(u64),
    Unsigned(u64),
    Float(f64),
    String(Text),
    Nil,
    /// `autoinc()`
    Counter,
    Record,
    Branch(Ident),
    /// `as(x, Type)`
    Cast(Ident),
    Call(&'static Operator),
    /// `@name(…)`
    Functor(Ident),
    /// Any expression that it reduces is its argument.
    Aggregate(Aggregate),
}

#[derive(Clone)]
pub(super) struct Aggregate {
    pub reducer: Reducer,
    pub body: Vec<Literal>,
    /// The variables that it has in common with what is around it, once those are known.
    pub shared: Vec<Text>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reducer {
    Count,
    Sum,
    Mean,
    Min,
    Max,
}

impl Rule {
    /// Visits its heads and the literals of its body.
    pub fn each_literal<'r>(&'r self, visit: &mut dyn FnMut(&'r Literal)) {
        self.heads.iter().chain(&self.better).for_each(&mut *visit);
        self.body.each_literal(visit);
    }
}

impl Formula {
    pub fn negated(self) -> Formula {
        let each = |parts: Vec<Formula>| parts.into_iter().map(Formula::negated).collect();
        match self {
            Formula::Literal(literal) => {
                Formula::Literal(Literal { is_negated: !literal.is_negated, ..literal })
            }
            Formula::And(parts) => Formula::Or(each(parts)),
            Formula::Or(parts) => Formula::And(each(parts)),
        }
    }

    /// Visits each literal, but for those in aggregates.
    pub fn each_literal<'f>(&'f self, visit: &mut dyn FnMut(&'f Literal)) {
        match self {
            Formula::Literal(literal) => visit(literal),
            Formula::And(parts) | Formula::Or(parts) => {
                parts.iter().for_each(|part| part.each_literal(visit))
            }
        }
    }
}

impl Literal {
    pub fn relation(&self) -> Option<&Ident> {
        if let Test::Atom(name) = &self.test { Some(name) } else { None }
    }

    /// Visits each term in it, those of aggregates too.
    pub fn walk<'l>(&'l self, visit: &mut dyn FnMut(&'l Term)) {
        self.args.iter().for_each(|term| term.walk(visit));
    }

    /// Visits the name in each atom, those of aggregates too.
    pub fn each_relation<'l>(&'l self, visit: &mut dyn FnMut(&'l Ident)) {
        self.relation().into_iter().for_each(&mut *visit);
        self.walk(&mut |term| {
            if let Form::Aggregate(aggregate) = &term.form {
                aggregate.body.iter().filter_map(Literal::relation).for_each(&mut *visit);
            }
        });
    }

    pub fn equation(left: Term, right: Term) -> Self {
        Literal {
            span: left.span,
            test: Test::Compare(CompareOp::Unify),
            args: vec![left, right],
            is_negated: false,
        }
    }
}

impl Term {
    pub fn new(form: Form, args: Vec<Term>, span: Span) -> Self {
        Term { form, args, span, slot: 0 }
    }

    pub fn variable(&self) -> Option<&Text> {
        if let Form::Variable(name) = &self.form { Some(name) } else { None }
    }

    /// Visits it and all the terms in it, those of aggregates too.
    pub fn walk<'t>(&'t self, visit: &mut dyn FnMut(&'t Term)) {
        visit(self);
        self.args.iter().for_each(|part| part.walk(visit));
        if let Form::Aggregate(aggregate) = &self.form {
            aggregate.body.iter().for_each(|literal| literal.walk(visit));
        }
    }

    /// The same, to change them.
    pub fn walk_mut(&mut self, visit: &mut dyn FnMut(&mut Term)) {
        visit(self);
        self.args.iter_mut().for_each(|part| part.walk_mut(visit));
        if let Form::Aggregate(aggregate) = &mut self.form {
            aggregate.body.iter_mut().flat_map(|it| &mut it.args).for_each(|part| part.walk_mut(visit));
        }
    }

    /// The first part that passes the test. It does not look inside an aggregate.
    pub fn find(&self, test: &mut dyn FnMut(&Term) -> bool) -> Option<&Term> {
        match self.form {
            _ if test(self) => Some(self),
            Form::Aggregate(_) => None,
            _ => self.args.iter().find_map(|part| part.find(test)),
        }
    }

    /// Gives a new name to each variable for which there is one.
    pub fn rename(&mut self, new_name: &dyn Fn(&Text) -> Option<Text>) {
        self.walk_mut(&mut |term| {
            let names = match &mut term.form {
                Form::Variable(name) => std::slice::from_mut(name),
                Form::Aggregate(aggregate) => &mut aggregate.shared,
                _ => &mut [],
            };
            names.iter_mut().for_each(|name| *name = new_name(name).unwrap_or_else(|| name.clone()));
        });
    }
}
