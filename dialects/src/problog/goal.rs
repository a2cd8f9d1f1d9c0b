//! The body of a clause.

use bgl_base::{Diagnostic, Span, Text};
use bgl_lang::ast::CompareOp;
use hashbrown::HashSet;

use super::term::{HIDDEN, Kind, Term};
use super::unsupported::{self, refusal};
use crate::Fallible;

/// A name and a number of arguments.
pub(super) type Predicate = (Text, usize);

/// A predicate with its arguments, in a head or a body.
#[derive(Clone)]
pub(super) struct Call {
    pub name: Text,
    pub args: Vec<Term>,
    pub span: Span,
}

#[derive(Clone)]
pub(super) enum Goal {
    Call(Call),
    BuiltIn(BuiltIn, Vec<Term>, Span),
    /// With no part, it is `true`.
    All(Vec<Goal>),
    /// With no part, it is `fail`.
    Any(Vec<Goal>),
    Not(Box<Goal>),
    /// The template and the list, and the goal.
    FindAll(Box<([Term; 2], Goal)>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum BuiltIn {
    Unify,
    Identical,
    Is,
    Compare(CompareOp),
    Between,
    Length,
    /// A third argument is the item's place in the list.
    Member,
    Append,
    /// It holds, but its arguments must have values.
    Ground,
}

impl Call {
    pub fn new(term: Term) -> Fallible<Self> {
        let span = term.span;
        match term.kind {
            Kind::Compound(name, args) => match unsupported::control(&name, args.len()) {
                Some(what) => Err(refusal(span, what)),
                None => Ok(Call { name, args, span }),
            },
            Kind::Variable(_) => Err(refusal(span, "a variable in the place of a goal (`call`)")),
            _ => Err(Box::new(Diagnostic::error(span, "a number or a list is no predicate"))),
        }
    }

    pub fn predicate(&self) -> Predicate {
        (self.name.clone(), self.args.len())
    }

    /// The same arguments for a predicate that the dialect adds.
    pub fn with_suffix(self, suffix: &str) -> Self {
        Call { name: format!("{}{HIDDEN}{suffix}", self.name).into(), ..self }
    }
}

impl Goal {
    pub const TRUE: Goal = Goal::All(Vec::new());
    pub const FAIL: Goal = Goal::Any(Vec::new());

    /// A predicate that the program has `defined` hides one that is built in.
    pub fn new(term: Term, defined: &HashSet<Predicate>) -> Fallible<Goal> {
        let call = Call::new(term)?;
        if defined.contains(&call.predicate()) {
            return Ok(Goal::Call(call));
        }
        let Call { name, mut args, span } = call;
        let goals = |terms: Vec<Term>| {
            terms.into_iter().map(|it| Goal::new(it, defined)).collect::<Fallible<Vec<_>>>()
        };
        let built_in = match (&*name, args.len()) {
            ("true", 0) => return Ok(Goal::TRUE),
            ("fail" | "false", 0) => return Ok(Goal::FAIL),
            (",", 2..) => return goals(args).map(Goal::all),
            (";", 2..) => return goals(args).map(Goal::any),
            ("\\+" | "not", 1) => return goals(args).map(Goal::all).map(Goal::negated),
            ("forall", 2) => {
                let action = Goal::all(goals(args.split_off(1))?);
                return Ok(Goal::all([Goal::all(goals(args)?), action.negated()]).negated());
            }
            ("findall", 3) => {
                let goal = Goal::new(args.remove(1), defined)?;
                return Ok(Goal::FindAll(Box::new(([args.remove(0), args.remove(0)], goal))));
            }
            ("\\=", 2) => return Ok(Goal::BuiltIn(BuiltIn::Unify, args, span).negated()),
            ("\\==", 2) => return Ok(Goal::BuiltIn(BuiltIn::Identical, args, span).negated()),
            ("=", 2) => BuiltIn::Unify,
            ("==", 2) => BuiltIn::Identical,
            ("is", 2) => BuiltIn::Is,
            ("=:=", 2) => BuiltIn::Compare(CompareOp::Eq),
            ("=\\=", 2) => BuiltIn::Compare(CompareOp::Ne),
            ("<", 2) => BuiltIn::Compare(CompareOp::Lt),
            ("=<", 2) => BuiltIn::Compare(CompareOp::Le),
            (">", 2) => BuiltIn::Compare(CompareOp::Gt),
            (">=", 2) => BuiltIn::Compare(CompareOp::Ge),
            ("between", 3) => BuiltIn::Between,
            ("length", 2) => BuiltIn::Length,
            ("member", 2) => BuiltIn::Member,
            ("append", 3) => BuiltIn::Append,
            (_, arity) if unsupported::is_built_in(&name) => {
                return Err(refusal(span, &format!("`{name}/{arity}`")));
            }
            _ => return Ok(Goal::Call(Call { name, args, span })),
        };
        Ok(Goal::BuiltIn(built_in, args, span))
    }

    pub fn is_fail(&self) -> bool {
        matches!(self, Goal::Any(parts) if parts.is_empty())
    }

    pub fn all(parts: impl IntoIterator<Item = Goal>) -> Goal {
        let flat = |part: Goal| if let Goal::All(inner) = part { inner } else { vec![part] };
        let mut parts = Vec::from_iter(parts.into_iter().flat_map(flat));
        match parts.len() {
            _ if parts.iter().any(Goal::is_fail) => Goal::FAIL,
            1 => parts.remove(0),
            _ => Goal::All(parts),
        }
    }

    pub fn any(parts: impl IntoIterator<Item = Goal>) -> Goal {
        let flat = |part: Goal| if let Goal::Any(inner) = part { inner } else { vec![part] };
        let mut parts = Vec::from_iter(parts.into_iter().flat_map(flat));
        if parts.len() == 1 { parts.remove(0) } else { Goal::Any(parts) }
    }

    pub fn negated(self) -> Goal {
        match self {
            Goal::All(parts) if parts.is_empty() => Goal::FAIL,
            Goal::Any(parts) if parts.is_empty() => Goal::TRUE,
            other => Goal::Not(Box::new(other)),
        }
    }

    /// The goals directly inside it.
    pub fn parts_mut(&mut self) -> &mut [Goal] {
        match self {
            Goal::Call(_) | Goal::BuiltIn(..) => &mut [],
            Goal::All(parts) | Goal::Any(parts) => parts,
            Goal::Not(inner) => std::slice::from_mut(inner),
            Goal::FindAll(inner) => std::slice::from_mut(&mut inner.1),
        }
    }

    fn parts(&self) -> &[Goal] {
        match self {
            Goal::Call(_) | Goal::BuiltIn(..) => &[],
            Goal::All(parts) | Goal::Any(parts) => parts,
            Goal::Not(inner) => std::slice::from_ref(inner),
            Goal::FindAll(inner) => std::slice::from_ref(&inner.1),
        }
    }

    pub fn has_findall(&self) -> bool {
        matches!(self, Goal::FindAll(_)) || self.parts().iter().any(Goal::has_findall)
    }

    /// Its calls at any depth, in the order written.
    pub fn calls(&self) -> Vec<&Call> {
        if let Goal::Call(call) = self {
            vec![call]
        } else {
            self.parts().iter().flat_map(Goal::calls).collect()
        }
    }
}
