//! Works out what a fold has to be given, and whether its matches can be shared out.

use std::collections::BTreeSet;

use bgl_eval::RunError;
use bgl_ir::{Fold, RelationId};
use bgl_planner::plan::{ActionAccess, action_accesses, ownership};

use super::versions::{Versions, check_support};
use super::{FoldNode, Node};

impl Versions<'_> {
    pub fn fold(&mut self, fold: &Fold) -> Result<(), RunError> {
        let accesses = action_accesses(self.program, fold);
        let written = fold.written();
        let mut given: BTreeSet<RelationId> = accesses.iter().map(|access| access.relation).collect();
        given.insert(fold.matches);
        let mut seeds = Vec::new();
        if fold.until_fixpoint {
            given = self.constant_through(fold, given, &written, &mut seeds)?;
            self.inputs.extend(&seeds);
        }
        let mut given = Vec::from_iter(given);
        given.sort_by_key(|relation| self.stratum_of[relation.index()]);
        let reads = given
            .into_iter()
            .map(|relation| Ok((relation, self.of(relation)?)))
            .collect::<Result<_, RunError>>()?;

        // Each group would need all of a relation that no column of a match narrows down.
        let is_narrow = |access: &ActionAccess| {
            !access.columns.is_empty() || self.program[access.relation].key_count() == 0
        };
        let is_shared = !fold.until_fixpoint && accesses.iter().all(is_narrow);
        let owner = ownership(self.program, fold).filter(|_| is_shared).map(|it| it.column);
        let writes: Vec<_> = written.into_iter().map(|relation| (relation, self.fresh())).collect();
        writes.iter().for_each(|&(relation, version)| self.replace(relation, version));
        let accesses = (!fold.until_fixpoint).then_some(accesses);
        self.nodes.push(Node::Fold(FoldNode { fold: fold.clone(), reads, seeds, accesses, owner, writes }));
        Ok(())
    }

    /// A fixpoint computes afresh whatever rests on what it writes, so in place of that it needs what that reads, and
    /// the `seeds` that the host gives it.
    fn constant_through(
        &self,
        fold: &Fold,
        wanted: BTreeSet<RelationId>,
        written: &[RelationId],
        seeds: &mut Vec<RelationId>,
    ) -> Result<BTreeSet<RelationId>, RunError> {
        let mut changing = self.dependents(written);
        changing.insert(fold.matches);
        let mut given = BTreeSet::new();
        let mut seen = BTreeSet::new();
        let mut unvisited = Vec::from_iter(wanted);
        while let Some(relation) = unvisited.pop() {
            let stratum = self.stratum_of[relation.index()];
            if !changing.contains(&relation) {
                given.insert(relation);
            } else if seen.insert(stratum) {
                for &member in &self.program.strata[stratum].relations {
                    check_support(&self.program[member])?;
                    seeds.extend(self.supplied.get(&member));
                }
                unvisited.extend(&self.reads[stratum]);
            }
        }
        Ok(given)
    }
}
