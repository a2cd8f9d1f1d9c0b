//! Tells which of the rules that read a relation can match its delta. A state machine that is written as rules has
//! thousands, each for one constant, and as many rounds.

use bgl_ir::{Atom, Term};
use hashbrown::HashMap;

use crate::{Interner, Relation};

/// Fewer rules than this are simply all run.
const MANY_RULES: usize = 32;

#[derive(Default)]
pub(super) struct Triggers {
    /// The places of the atoms, by the column and the id of their first constant.
    by_constant: HashMap<(usize, u32), Vec<usize>>,
    others: Vec<usize>,
    count: usize,
}

impl Triggers {
    /// For the atoms that read the delta of a set. None, if few of them have a constant.
    pub fn of(atoms: &[&Atom], interner: &Interner) -> Option<Self> {
        let constant = |atom: &Atom| {
            atom.terms.iter().enumerate().find_map(|(column, term)| match term {
                Term::Constant(value) => Some((column, interner.id(interner.constant(value)).0)),
                _ => None,
            })
        };
        let mut triggers =
            (atoms.len() >= MANY_RULES).then(|| Triggers { count: atoms.len(), ..Triggers::default() })?;
        for (place, atom) in atoms.iter().enumerate() {
            match constant(atom) {
                Some(key) => triggers.by_constant.entry(key).or_default().push(place),
                None => triggers.others.push(place),
            }
        }
        (triggers.by_constant.len() >= MANY_RULES).then_some(triggers)
    }

    /// The places of those that may match, in order. None, if the delta is so large that looking would not pay.
    pub fn matching(&self, delta: &Relation) -> Option<Vec<usize>> {
        let mut places = (delta.size() < self.count).then(|| self.others.clone())?;
        let mut constants = Vec::new();
        delta.each_distinct_row(|row| constants.extend(row.iter().copied().enumerate()));
        constants.sort_unstable();
        constants.dedup();
        places.extend(constants.iter().filter_map(|key| self.by_constant.get(key)).flatten());
        places.sort_unstable();
        Some(places)
    }
}
