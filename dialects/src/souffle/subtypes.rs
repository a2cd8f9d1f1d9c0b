//! Checks that the variables in a head have the subtypes that its attributes need. That changes no result, but catches
//! attributes that were mixed up.

use bgl_base::{Ident, Text};
use hashbrown::HashSet;

use super::fault;
use super::syntax::{Definition, Form, Literal, Term, Test};
use super::types::Declarations;
use crate::Fallible;

/// The first literal is the head. All have passed the check of their kinds.
pub(super) fn check(literals: &[Literal], declarations: &Declarations<'_>) -> Fallible<()> {
    let Some((head, body)) = literals.split_first() else { return Ok(()) };
    let hierarchy = Hierarchy(declarations);
    for (term, wanted) in attributes(head, declarations) {
        let Some(name) = term.variable().filter(|_| declarations.definition(&wanted.text).is_some()) else {
            continue;
        };
        let Some(names) = compared_with(name, body) else { continue };
        let atoms = body.iter().filter(|literal| !literal.is_negated);
        let uses = atoms.flat_map(|atom| attributes(atom, declarations));
        let sources = Vec::from_iter(uses.filter(|(term, _)| is_among(term, &names)).map(|(_, own)| own));
        let common =
            sources.iter().map(|own| hierarchy.parts(own)).reduce(|one, other| hierarchy.meet(&one, &other));
        let Some(common) = common else { continue };
        if common.is_empty() {
            return fault(term.span, format!("the attributes that bind `{name}` have no type in common"));
        }
        let allowed = hierarchy.parts(wanted);
        if !common.iter().all(|part| hierarchy.is_within(part, &allowed)) {
            let message =
                format!("`{name}` has the type `{}`, which is not a subtype of `{wanted}`", sources[0]);
            return fault(term.span, message).map_err(|error| {
                Box::new(error.with_hint(format!("if that is meant, write `as({name}, {wanted})`")))
            });
        }
    }
    Ok(())
}

/// Each argument of an atom, with the name of its attribute's type.
fn attributes<'a>(
    atom: &'a Literal,
    declarations: &Declarations<'a>,
) -> impl Iterator<Item = (&'a Term, &'a Ident)> + use<'a> {
    let relation = atom.relation().and_then(|name| declarations.relation(name).ok()).map(|it| it.0);
    atom.args.iter().zip(relation.into_iter().flat_map(|it| &it.columns).map(|column| &column.type_name))
}

fn is_among(term: &Term, names: &[&Text]) -> bool {
    term.variable().is_some_and(|name| names.contains(&name))
}

/// The variable and those that comparisons give its type. None, if anything but an atom could narrow that type.
fn compared_with<'a>(name: &'a Text, body: &'a [Literal]) -> Option<Vec<&'a Text>> {
    let mut names = vec![name];
    let mut pending = Vec::from_iter(body.iter().filter(|literal| matches!(literal.test, Test::Compare(_))));
    while let Some(place) = pending.iter().position(|it| it.args.iter().any(|term| is_among(term, &names))) {
        for side in &pending.swap_remove(place).args {
            match &side.form {
                Form::Variable(other) => names.push(other),
                Form::Cast(_) | Form::Functor(_) | Form::Aggregate(_) | Form::Call(_) => return None,
                _ => {}
            }
        }
    }
    let mut is_narrowed = false;
    for literal in body {
        literal.walk(&mut |term| {
            if matches!(term.form, Form::Record | Form::Branch(_) | Form::Functor(_) | Form::Aggregate(_)) {
                term.walk(&mut |part| is_narrowed |= is_among(part, &names));
            }
        });
    }
    (!is_narrowed).then_some(names)
}

struct Hierarchy<'h, 'p>(&'h Declarations<'p>);

impl Hierarchy<'_, '_> {
    /// The types that are no unions, and that make up this one.
    fn parts(&self, name: &Ident) -> Vec<Text> {
        let mut seen = HashSet::new();
        let mut parts = Vec::new();
        let mut unvisited = vec![&name.text];
        while let Some(name) = unvisited.pop() {
            match self.0.definition(name) {
                _ if !seen.insert(name) => {}
                Some(Definition::Union(own)) => unvisited.extend(own.iter().map(|it| &it.text)),
                _ => parts.push(name.clone()),
            }
        }
        parts
    }

    fn is_within(&self, part: &Text, others: &[Text]) -> bool {
        let base = |name: &Text| match self.0.definition(name)? {
            Definition::Subtype(base) => <[Text; 1]>::try_from(self.parts(base)).ok().map(|[only]| only),
            _ => None,
        };
        std::iter::successors(Some(part.clone()), base).any(|it| others.contains(&it))
    }

    fn meet(&self, one: &[Text], other: &[Text]) -> Vec<Text> {
        let within = |[own, others]: [&[Text]; 2]| {
            Vec::from_iter(own.iter().filter(|it| self.is_within(it, others)).cloned())
        };
        let mut common = [[one, other], [other, one]].map(within).concat();
        common.sort_unstable();
        common.dedup();
        common
    }
}
