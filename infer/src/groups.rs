//! Disjoint sets of numbers (union-find).

/// Each set goes by its least member.
pub(super) struct Groups(Vec<u32>);

impl Groups {
    pub fn new(count: usize) -> Self {
        Groups((0..count as u32).collect())
    }

    pub fn find(&mut self, mut member: u32) -> u32 {
        while self.0[member as usize] != member {
            self.0[member as usize] = self.0[self.0[member as usize] as usize];
            member = self.0[member as usize];
        }
        member
    }

    pub fn unite(&mut self, one: u32, other: u32) {
        let one = self.find(one);
        let other = self.find(other);
        self.0[one.max(other) as usize] = one.min(other);
    }

    /// For each number, its set.
    pub fn into_leaders(mut self) -> Vec<u32> {
        (0..self.0.len()).for_each(|member| self.0[member] = self.0[self.0[member] as usize]);
        self.0
    }
}
