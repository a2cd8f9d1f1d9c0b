//! A stored program: a project, and the changes that have not yet been written into its text.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::job::Change;
use super::project::Project;

/// The older half of the changes is written into the project when they outweigh both it and this.
const LEAST_WEIGHT: usize = 1 << 20;
/// To make a removal again takes a compilation, so it weighs as much as this many bytes of additions.
const WEIGHT_OF_REMOVAL: usize = 4 << 10;

/// One state of one stored program.
#[derive(Clone, Copy, Deserialize, Serialize, PartialEq)]
pub(super) struct Version {
    /// A random number, which is new whenever the program is replaced.
    pub lineage: u64,
    /// How many changes it has had.
    pub number: u64,
}

/// A project as of some version. It is what is stored, beside the later changes.
#[derive(Clone, Deserialize, Serialize)]
pub(super) struct Base {
    pub version: Version,
    pub project: Arc<Project>,
}

pub(super) struct History {
    base: Base,
    /// The length of that, as it is stored.
    base_bytes: usize,
    changes: Vec<Arc<Change>>,
    weight: usize,
}

impl History {
    pub fn new(base: Base, base_bytes: usize, changes: Vec<Arc<Change>>) -> Self {
        let mut history = History { base, base_bytes, changes: Vec::new(), weight: 0 };
        history.extend(changes);
        history
    }

    pub fn extend(&mut self, changes: Vec<Arc<Change>>) {
        self.weight += changes.iter().map(|change| weight(change)).sum::<usize>();
        self.changes.extend(changes);
    }

    pub fn base(&self) -> &Base {
        &self.base
    }

    pub fn latest(&self) -> Version {
        Version { number: self.base.version.number + self.changes.len() as u64, ..self.base.version }
    }

    /// The changes that lead from one version to another, if they are all still known.
    pub fn between(&self, from: Version, to: Version) -> Option<&[Arc<Change>]> {
        let place = |version: Version| {
            let first = Some(self.base.version).filter(|first| first.lineage == version.lineage)?;
            usize::try_from(version.number.checked_sub(first.number)?).ok()
        };
        self.changes.get(place(from)?..place(to)?)
    }

    /// The version that should become the base, if that is due. The changes after it stay, for clients that reconnect.
    pub fn next_base(&self) -> Option<Version> {
        let number = self.base.version.number + self.changes.len().div_ceil(2) as u64;
        (self.weight > self.base_bytes.max(LEAST_WEIGHT)).then_some(Version { number, ..self.base.version })
    }
}

fn weight(change: &Change) -> usize {
    let removed = change.remove.as_ref().map_or(0, |text| text.len() + WEIGHT_OF_REMOVAL);
    change.text.as_ref().map_or(0, String::len) + removed
}
