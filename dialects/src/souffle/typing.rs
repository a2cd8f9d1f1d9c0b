//! Infers the kind of each term of one conjunction, by unification. That decides what its numbers and operators mean.

use bgl_base::{Ident, Span, Text};
use bgl_lang::ast::CompareOp;
use hashbrown::HashMap;

use super::fault;
use super::operators::Signature;
use super::syntax::{Form, Literal, Reducer, Term, Test};
use super::types::{ANY, Declarations, FLOAT, Kinds, NUMBER, NUMERIC, RECORD, SYMBOL, Type, UNSIGNED};
use crate::Fallible;

/// The type of a slot, or an earlier slot that has the same.
#[derive(Clone, Copy)]
enum Slot {
    Own(Type),
    Same(usize),
}

pub(super) struct Typing<'d> {
    declarations: &'d Declarations<'d>,
    slots: Vec<Slot>,
    variables: HashMap<Text, usize>,
    /// The records whose types are not known yet, each with its fields.
    records: Vec<(Placed, Vec<Placed>)>,
    /// The terms that are cast, each with the type that it is cast to.
    casts: Vec<(Placed, Type)>,
}

/// The slot of a term, and where that is.
type Placed = (usize, Span);

impl<'d> Typing<'d> {
    /// Gives each term its slot.
    pub fn infer(literals: &mut [Literal], declarations: &'d Declarations<'d>) -> Fallible<Self> {
        let mut typing = Typing {
            declarations,
            slots: Vec::new(),
            variables: HashMap::new(),
            records: Vec::new(),
            casts: Vec::new(),
        };
        literals.iter_mut().try_for_each(|literal| typing.literal(literal))?;
        typing.settle_records()?;
        typing.settle_casts()?;
        Ok(typing)
    }

    /// Of those that it could have, the first.
    pub fn kind(&self, term: &Term) -> Kinds {
        1 << self.root(term.slot).1.kinds.trailing_zeros()
    }

    pub fn is_same_type(&self, one: &Term, other: &Term) -> bool {
        self.root(one.slot).1 == self.root(other.slot).1
    }

    fn root(&self, mut slot: usize) -> (usize, Type) {
        loop {
            match self.slots[slot] {
                Slot::Own(own) => return (slot, own),
                Slot::Same(other) => slot = other,
            }
        }
    }

    fn require(&mut self, (slot, span): Placed, wanted: Type) -> Fallible<()> {
        let (root, own) = self.root(slot);
        let both = Type { kinds: own.kinds & wanted.kinds, composite: own.composite.or(wanted.composite) };
        if both.kinds == 0 || wanted.composite.is_some_and(|it| both.composite != Some(it)) {
            let [own, wanted] = [own, wanted].map(|it| self.declarations.describe(it));
            return fault(span, format!("this has the type {own}, where {wanted} is needed"));
        }
        self.slots[root] = Slot::Own(both);
        Ok(())
    }

    fn unify(&mut self, slot: usize, other: Placed) -> Fallible<()> {
        let (root, own) = self.root(slot);
        self.require(other, own)?;
        let (other, both) = self.root(other.0);
        self.slots[root.max(other)] = Slot::Same(root.min(other));
        self.slots[root.min(other)] = Slot::Own(both);
        Ok(())
    }

    fn require_each(&mut self, (name, span): (&str, Span), args: &[Placed], wanted: &[Type]) -> Fallible<()> {
        if args.len() != wanted.len() {
            return fault(span, format!("`{name}` has {} attributes, not {}", wanted.len(), args.len()));
        }
        args.iter().zip(wanted).try_for_each(|(&arg, &wanted)| self.require(arg, wanted))
    }

    fn terms(&mut self, terms: &mut [Term]) -> Fallible<Vec<Placed>> {
        terms.iter_mut().map(|term| self.term(term)).collect()
    }

    fn literal(&mut self, literal: &mut Literal) -> Fallible<()> {
        let args = self.terms(&mut literal.args)?;
        match &literal.test {
            Test::Atom(name) => {
                self.require_each((name.as_str(), literal.span), &args, &self.declarations.relation(name)?.1)
            }
            Test::Compare(CompareOp::Unify | CompareOp::Ne) => self.unify(args[0].0, args[1]),
            Test::Compare(_) => self
                .unify(args[0].0, args[1])
                .and_then(|()| self.require(args[0], Type::of(NUMERIC | SYMBOL))),
            Test::Match | Test::Contains => {
                args.into_iter().try_for_each(|arg| self.require(arg, Type::of(SYMBOL)))
            }
            Test::True => Ok(()),
        }
    }

    fn term(&mut self, term: &mut Term) -> Fallible<Placed> {
        if let Form::Aggregate(aggregate) = &mut term.form {
            aggregate.body.iter_mut().try_for_each(|literal| self.literal(literal))?;
        }
        let args = self.terms(&mut term.args)?;
        term.slot = self.slots.len();
        self.slots.push(Slot::Own(Type::of(ANY)));
        let own = (term.slot, term.span);
        let declarations = self.declarations;
        let wanted = match &term.form {
            Form::Variable(name) => {
                term.slot = *self.variables.entry(name.clone()).or_insert(term.slot);
                return Ok((term.slot, term.span));
            }
            Form::Wildcard => Type::of(ANY),
            Form::Counter => Type::of(NUMBER),
            Form::Integer(_) => Type::of(NUMERIC),
            Form::Unsigned(_) => Type::of(UNSIGNED),
            Form::Float(_) => Type::of(FLOAT),
            Form::String(_) => Type::of(SYMBOL),
            Form::Nil => Type::of(RECORD),
            Form::Record => {
                self.records.push((own, args));
                Type::of(RECORD)
            }
            Form::Branch(name) => self.applied(name, &args, declarations.branch(name)?)?,
            Form::Functor(name) => self.applied(name, &args, declarations.functor(name)?)?,
            Form::Cast(name) => {
                let wanted = declarations.named(name)?;
                match term.args[0].form {
                    Form::Record => self.require(args[0], wanted)?,
                    _ => self.casts.push((args[0], wanted)),
                }
                wanted
            }
            Form::Call(operator) => self.signature(operator.signature, own, &args)?,
            Form::Aggregate(aggregate) => match aggregate.reducer {
                Reducer::Count => Type::of(NUMBER),
                Reducer::Mean => self.signature(Signature::Fixed(&[NUMERIC], FLOAT), own, &args)?,
                Reducer::Sum => self.signature(Signature::Uniform(NUMERIC), own, &args)?,
                Reducer::Min | Reducer::Max => {
                    self.signature(Signature::Uniform(NUMERIC | SYMBOL), own, &args)?
                }
            },
        };
        self.require(own, wanted).map(|()| own)
    }

    fn applied(
        &mut self,
        name: &Ident,
        args: &[Placed],
        (result, wanted): &(Type, Vec<Type>),
    ) -> Fallible<Type> {
        self.require_each((name.as_str(), name.span), args, wanted).map(|()| *result)
    }

    fn signature(&mut self, signature: Signature, own: Placed, args: &[Placed]) -> Fallible<Type> {
        match signature {
            Signature::Uniform(kinds) => {
                self.require(own, Type::of(kinds))?;
                args.iter().try_for_each(|&arg| self.unify(own.0, arg)).map(|()| Type::of(kinds))
            }
            Signature::Fixed(wanted, result) => {
                args.iter().zip(wanted).try_for_each(|(&arg, &kinds)| self.require(arg, Type::of(kinds)))?;
                Ok(Type::of(result))
            }
        }
    }

    /// A cast may keep the bits of a value of another kind, so it decides only what nothing else has.
    fn settle_casts(&mut self) -> Fallible<()> {
        for (cast, wanted) in std::mem::take(&mut self.casts) {
            if self.root(cast.0).1.kinds & wanted.kinds != 0 {
                self.require(cast, Type::of(wanted.kinds))?;
            }
        }
        Ok(())
    }

    /// The type of a record comes from where it is used, and can then tell those of the records in it.
    fn settle_records(&mut self) -> Fallible<()> {
        let mut count = usize::MAX;
        while std::mem::replace(&mut count, self.records.len()) > count {
            for (own, fields) in std::mem::take(&mut self.records).into_iter().rev() {
                match self.root(own.0).1.composite.map(|it| &self.declarations.composites[it]) {
                    Some(it) => {
                        self.require_each((it.name.as_str(), own.1), &fields, &it.alternatives[0].1)?
                    }
                    None => self.records.push((own, fields)),
                }
            }
        }
        Ok(())
    }
}
