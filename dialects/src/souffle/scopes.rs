//! Gives the variables that are local to an aggregate names of their own, and notes which others it shares.

use std::collections::BTreeSet;

use bgl_base::Text;
use bgl_lang::ast::CompareOp;

use super::syntax::{Form, Literal, Term, Test};

/// Makes names that no program can write.
#[derive(Default)]
pub(super) struct Names(usize);

impl Names {
    pub fn suffix(&mut self) -> String {
        self.0 += 1;
        format!("'{}", self.0)
    }

    /// A new variable that has the type and the place of a term.
    pub fn variable(&mut self, like: &Term) -> Term {
        Term { form: Form::Variable(format!("v{}", self.suffix()).into()), args: Vec::new(), ..*like }
    }
}

/// Those outside aggregates.
fn variables<'t>(terms: impl IntoIterator<Item = &'t Term>) -> BTreeSet<Text> {
    let mut names = BTreeSet::new();
    for term in terms {
        term.find(&mut |part| {
            if let Form::Variable(name) = &part.form {
                names.insert(name.clone());
            }
            false
        });
    }
    names
}

/// The variables around an aggregate.
struct Outside {
    visible: BTreeSet<Text>,
    /// Those that can get a value there.
    supplied: BTreeSet<Text>,
}

/// The first literal is the head.
pub(super) fn separate(literals: &mut [Literal], names: &mut Names) {
    let can_supply =
        |it: &&Literal| !it.is_negated && matches!(it.test, Test::Atom(_) | Test::Compare(CompareOp::Unify));
    let outside = Outside {
        visible: variables(literals.iter().flat_map(|it| &it.args)),
        supplied: variables(literals[1..].iter().filter(can_supply).flat_map(|it| &it.args)),
    };
    literals.iter_mut().flat_map(|it| &mut it.args).for_each(|term| separate_in(term, &outside, names));
}

fn separate_in(term: &mut Term, outside: &Outside, names: &mut Names) {
    let Outside { visible, supplied } = outside;
    let Form::Aggregate(aggregate) = &term.form else {
        return term.args.iter_mut().for_each(|part| separate_in(part, outside, names));
    };
    let in_body = variables(aggregate.body.iter().flat_map(|it| &it.args));
    // A variable of the reduced expression hides one that gets its value outside. Any other is a witness.
    let hiding = &variables(&term.args) & supplied;
    let is_local = |name: &Text| in_body.contains(name) && (hiding.contains(name) || !visible.contains(name));
    let suffix = names.suffix();
    let new_name = |name: &Text| is_local(name).then(|| Text::from(format!("{name}{suffix}")));
    term.rename(&new_name);
    let mut shared = BTreeSet::new();
    term.walk_mut(&mut |part| {
        if let Form::Variable(name) = &part.form {
            shared.extend(visible.get(name).cloned());
        }
    });
    if let Form::Aggregate(aggregate) = &mut term.form {
        aggregate.shared = shared.into_iter().collect();
        let visible = BTreeSet::from_iter(visible.iter().cloned().chain(in_body.iter().filter_map(new_name)));
        let inside = Outside { supplied: visible.clone(), visible };
        let parts = aggregate.body.iter_mut().flat_map(|it| &mut it.args).chain(&mut term.args);
        parts.for_each(|part| separate_in(part, &inside, names));
    }
}
