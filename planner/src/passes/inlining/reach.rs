//! Which variables can be found from others by look-ups alone.

use bgl_ir::{Atom, Body, Premise, Program, Term, Var};
use hashbrown::HashSet;

pub(super) type Vars = HashSet<Var>;

/// The variables in the key columns of an atom.
pub(super) fn keys<'a>(program: &Program, atom: &'a Atom) -> impl Iterator<Item = Var> + use<'a> {
    atom.terms[..program[atom.relation].key_count()].iter().filter_map(Term::var)
}

/// The variables in the key columns of the atoms of a body.
pub(super) fn all_keys(program: &Program, body: &Body) -> Vars {
    body.atoms().flat_map(|atom| keys(program, atom)).collect()
}

/// The variables that a chain of shared keys ties to `known`. Such a chain can be followed either way.
pub(super) fn linked(program: &Program, bodies: &[&Body], known: Vars) -> Vars {
    closure(bodies, known, |premise, known| match premise {
        Premise::Atom(atom) if keys(program, atom).any(|key| known.contains(&key)) => {
            keys(program, atom).collect()
        }
        _ => Vec::new(),
    })
}

/// The variables that can be looked up or computed from `known`.
pub(super) fn found(program: &Program, bodies: &[&Body], known: Vars) -> Vars {
    closure(bodies, known, |premise, known| match premise {
        Premise::Atom(atom)
            if keys(program, atom).next().is_none()
                || keys(program, atom).any(|key| known.contains(&key)) =>
        {
            atom.vars().collect()
        }
        Premise::Bind(var, expr) | Premise::Each(var, expr)
            if expr.vars().iter().all(|input| known.contains(input)) =>
        {
            vec![*var]
        }
        _ => Vec::new(),
    })
}

fn closure(bodies: &[&Body], mut known: Vars, gives: impl Fn(&Premise, &Vars) -> Vec<Var>) -> Vars {
    loop {
        let count = known.len();
        for premise in bodies.iter().flat_map(|body| &body.premises) {
            known.extend(gives(premise, &known));
        }
        if known.len() == count {
            return known;
        }
    }
}
