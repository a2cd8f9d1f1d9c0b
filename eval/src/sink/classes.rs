//! A union-find over ids. It lists the members of each class, so that it can tell whose representative has changed.

use crate::storage::Keys;

/// Values go by their rows in `values`. A merge relabels the smaller class, so a value is relabelled at most log n times.
pub(super) struct Classes {
    values: Keys,
    members: Vec<Member>,
    /// Those that are new or were relabelled, since this was last asked.
    changed: Vec<u32>,
}

struct Member {
    representative: u32,
    /// The members of a class make a ring.
    next: u32,
    /// That of its class, if it is the representative.
    size: u32,
    has_changed: bool,
}

impl Classes {
    pub fn new() -> Self {
        Classes { values: Keys::distinct(1), members: Vec::new(), changed: Vec::new() }
    }

    pub fn unite(&mut self, one: u32, other: u32) {
        let mut roots = [one, other].map(|id| self.representative(id));
        roots.sort_by_key(|&root| self.members[root as usize].size);
        let [smaller, larger] = roots;
        if smaller == larger {
            return;
        }
        let Member { size, next, .. } = self.members[smaller as usize];
        let mut place = next;
        for _ in 0..size {
            let member = &mut self.members[place as usize];
            member.representative = larger;
            if !std::mem::replace(&mut member.has_changed, true) {
                self.changed.push(place);
            }
            place = member.next;
        }
        self.members[larger as usize].size += size;
        self.members[smaller as usize].next =
            std::mem::replace(&mut self.members[larger as usize].next, next);
    }

    pub fn has_changes(&self) -> bool {
        !self.changed.is_empty()
    }

    /// Visits each value that is new or was relabelled, with its representative.
    pub fn take_changes(&mut self, mut visit: impl FnMut(&[u32])) {
        for place in std::mem::take(&mut self.changed) {
            self.members[place as usize].has_changed = false;
            visit(&self.row(place));
        }
    }

    /// Visits every value, with its representative.
    pub fn each_row(&self, mut visit: impl FnMut(&[u32])) {
        (0..self.values.len()).for_each(|place| visit(&self.row(place)));
    }

    fn row(&self, place: u32) -> [u32; 2] {
        [place, self.members[place as usize].representative].map(|it| self.values.id(it, 0))
    }

    fn representative(&mut self, id: u32) -> u32 {
        let (place, is_new) = self.values.insert(|_| id);
        if is_new {
            self.members.push(Member { representative: place, next: place, size: 1, has_changed: true });
            self.changed.push(place);
        }
        self.members[place as usize].representative
    }
}
