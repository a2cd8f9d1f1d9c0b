//! Walks over the premises and the terms of clauses, into groups, aggregates and conditions.

use bgl_base::Span;

use super::{Atom, Body, Group, Premise, Term, TermKind, Text};

/// Something that a walk meets.
#[derive(Clone, Copy)]
pub enum Part<'a> {
    /// A premise.
    Premise(&'a Premise),
    /// A term.
    Term(&'a Term),
}

impl<'a> Part<'a> {
    /// Visits it and all that is inside it, in the order written. What `visit` gives false for is not entered.
    pub fn walk(self, visit: &mut dyn FnMut(Part<'a>) -> bool) {
        if !visit(self) {
            return;
        }
        let (terms, group) = match self {
            Part::Premise(Premise::Group(group)) => (Vec::new(), Some(group)),
            Part::Premise(premise) => (premise.terms(), None),
            Part::Term(Term { kind: TermKind::Aggregate(aggregate), .. }) => {
                (Vec::from_iter(&aggregate.call.args), Some(&aggregate.body))
            }
            Part::Term(Term { kind: TermKind::Condition(group), .. }) => (Vec::new(), Some(&**group)),
            Part::Term(term) => (Vec::from_iter(term.parts()), None),
        };
        terms.into_iter().for_each(|term| Part::Term(term).walk(visit));
        let premises = group.iter().flat_map(|group| &group.alternatives).flatten();
        premises.for_each(|premise| Part::Premise(premise).walk(visit));
    }

    /// Each mention of a variable, at any depth.
    pub fn variables(self) -> Vec<(&'a Text, Span)> {
        self.variables_within(|_| true)
    }

    /// Each mention of a variable outside the braces of aggregates.
    pub fn variables_outside_braces(self) -> Vec<(&'a Text, Span)> {
        self.variables_within(|part| !part.is_aggregate())
    }

    /// Each mention of a variable that is neither in braces nor after a `!`, and so may get its value here.
    pub fn positive_variables(self) -> Vec<(&'a Text, Span)> {
        self.variables_within(|part| match part {
            Part::Premise(premise) => !premise.is_negated(),
            Part::Term(term) => !matches!(term.kind, TermKind::Aggregate(_) | TermKind::Condition(_)),
        })
    }

    /// Every atom at any depth, with those of `P(…)`.
    pub fn atoms(self) -> Vec<&'a Atom> {
        let mut atoms = Vec::new();
        self.walk(&mut |part| {
            match part {
                Part::Premise(premise) => atoms.extend(premise.atom()),
                Part::Term(Term { kind: TermKind::Probability(atom), .. }) => atoms.push(atom),
                Part::Term(_) => {}
            }
            true
        });
        atoms
    }

    /// The group that it is, or that it has as its body.
    pub fn group(self) -> Option<&'a Group> {
        match self {
            Part::Premise(Premise::Group(group)) => Some(group),
            Part::Term(Term { kind: TermKind::Aggregate(aggregate), .. }) => Some(&aggregate.body),
            Part::Term(Term { kind: TermKind::Condition(group), .. }) => Some(group),
            _ => None,
        }
    }

    fn is_aggregate(self) -> bool {
        matches!(self, Part::Term(Term { kind: TermKind::Aggregate(_), .. }))
    }

    fn variables_within(self, enters: fn(Part<'_>) -> bool) -> Vec<(&'a Text, Span)> {
        let mut found = Vec::new();
        self.walk(&mut |part| {
            if let Part::Term(term) = part {
                found.extend(term.variable().map(|name| (name, term.span)));
            }
            enters(part)
        });
        found
    }
}

impl Body {
    /// Its premises, and the terms of its transforms.
    pub fn parts(&self) -> impl Iterator<Item = Part<'_>> {
        let terms = self.transforms.iter().flat_map(|transform| transform.terms());
        self.alternatives.iter().flatten().map(Part::Premise).chain(terms.map(Part::Term))
    }
}

/// Changes the atoms and the variables that it is taken to, at any depth and in the order written.
pub trait Rename {
    /// Meets an atom, before its arguments.
    fn atom(&mut self, _atom: &mut Atom) {}

    /// Meets a mention of a variable.
    fn variable(&mut self, _name: &mut Text) {}

    /// Goes through a body and its transforms.
    fn in_body(&mut self, body: &mut Body) {
        body.alternatives.iter_mut().flatten().for_each(|premise| self.in_premise(premise));
        for transform in &mut body.transforms {
            transform.calls.iter_mut().flat_map(|call| &mut call.args).for_each(|term| self.in_term(term));
            transform.lets.iter_mut().for_each(|binding| self.in_term(&mut binding.value));
        }
    }

    /// Goes through a premise.
    fn in_premise(&mut self, premise: &mut Premise) {
        match premise {
            Premise::Atom(atom) | Premise::Negated(atom) => self.in_atom(atom),
            Premise::Comparison(comparison) => {
                self.in_term(&mut comparison.left);
                self.in_term(&mut comparison.right);
            }
            Premise::Group(group) => self.in_group(group),
        }
    }

    /// Goes through a group.
    fn in_group(&mut self, group: &mut Group) {
        group.alternatives.iter_mut().flatten().for_each(|premise| self.in_premise(premise));
    }

    /// Goes through an atom.
    fn in_atom(&mut self, atom: &mut Atom) {
        self.atom(atom);
        atom.terms_mut().into_iter().for_each(|term| self.in_term(term));
    }

    /// Goes through a term.
    fn in_term(&mut self, term: &mut Term) {
        match &mut term.kind {
            TermKind::Variable(name) => self.variable(name),
            TermKind::Probability(atom) => self.in_atom(atom),
            TermKind::Condition(group) => self.in_group(group),
            TermKind::Aggregate(aggregate) => {
                aggregate.call.args.iter_mut().for_each(|input| self.in_term(input));
                self.in_group(&mut aggregate.body);
            }
            _ => term.parts_mut().iter_mut().for_each(|part| self.in_term(part)),
        }
    }
}
