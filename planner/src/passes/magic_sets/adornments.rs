//! The adornments of each relation: the sets of columns that callers bind. Choosing one can undo work that is done,
//! which is then done again.

use bgl_ir::RelationId;
use hashbrown::{HashMap, HashSet};

use crate::passes::magic_sets::Columns;

/// Each way of calling a relation costs a copy of its rules. With more than this, one that is wider serves all.
const MOST_PATTERNS: usize = 2;

#[derive(Default)]
pub(super) struct Adornments {
    /// For each relation, the columns that it is asked by. None has all those of another.
    chosen: HashMap<RelationId, Vec<Columns>>,
    /// The calls, by rule and callee, whose demand must not rest on the rest of their rule.
    isolated: HashSet<(usize, RelationId)>,
    /// The external predicates that some rule reads whole.
    fetched_whole: HashSet<RelationId>,
    has_changed: bool,
}

impl Adornments {
    /// The columns to ask a relation by, for a caller that has these.
    pub fn choose(&mut self, relation: RelationId, columns: &[usize], can_be_whole: bool) -> Columns {
        let chosen = self.chosen.entry(relation).or_default();
        if let Some(wider) = chosen.iter().find(|other| includes(columns, other)) {
            return wider.clone();
        }
        let before = chosen.len();
        let mut columns = columns.to_vec();
        chosen.retain(|other| !includes(other, &columns));
        if can_be_whole && chosen.len() >= MOST_PATTERNS {
            chosen.drain(..).for_each(|other| columns.retain(|column| other.contains(column)));
        }
        self.has_changed |= chosen.len() < before;
        chosen.push_mut(columns).clone()
    }

    pub fn is_chosen(&self, relation: RelationId, columns: &Columns) -> bool {
        self.chosen[&relation].contains(columns)
    }

    /// Tells whether it was not isolated yet.
    pub fn isolate(&mut self, rule: usize, callee: RelationId) -> bool {
        self.isolated.insert((rule, callee))
    }

    pub fn is_isolated(&self, rule: usize, callee: RelationId) -> bool {
        self.isolated.contains(&(rule, callee))
    }

    pub fn fetch_whole(&mut self, external: RelationId) {
        self.has_changed |= self.fetched_whole.insert(external);
    }

    pub fn is_fetched_whole(&self, external: RelationId) -> bool {
        self.fetched_whole.contains(&external)
    }

    /// Whether a choice has been overturned since this was last asked.
    pub fn take_change(&mut self) -> bool {
        std::mem::take(&mut self.has_changed)
    }
}

fn includes(columns: &[usize], others: &[usize]) -> bool {
    others.iter().all(|column| columns.contains(column))
}
