//! The rounds of a recursion that ran in slices. A proof never leaves its slice, so only that one is run again.

use std::sync::{Arc, Mutex, PoisonError};

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use super::StratumRun;
use super::recursion::Recursion;
use super::slices::Seeds;
use crate::RunError;
use crate::schedule::history::{History, Rounds};
use crate::storage::Contents;

pub(crate) struct Replay {
    /// The sliced column of each relation, and its seeds.
    columns: Vec<usize>,
    seeds: Vec<Seeds>,
    /// By the id in those columns, the history of each relation.
    slices: Mutex<HashMap<u32, Vec<History>>>,
}

impl Replay {
    /// Keeps what it takes to run any slice again, if rounds are recorded.
    pub(super) fn record(run: &StratumRun<'_>, columns: Vec<usize>, seeds: Vec<Seeds>) {
        let replay = Arc::new(Replay { columns, seeds, slices: Mutex::default() });
        let relations = run.stratum.relations.iter().enumerate();
        run.context.record(relations.map(|(place, &it)| (it, Rounds::Replayed(Arc::clone(&replay), place))));
    }

    /// The round of a row of the relation at `place`. `contents` must have all that the stratum reads.
    pub(crate) fn round_of(
        &self,
        run: &StratumRun<'_>,
        (place, ids): (usize, &[u32]),
        contents: &Contents,
    ) -> Result<Option<u64>, RunError> {
        let id = ids[self.columns[place]];
        let mut slices = self.slices.lock().unwrap_or_else(PoisonError::into_inner);
        let histories = match slices.entry(id) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                let contents = &mut contents.to_vec();
                let mut recursion = Recursion::new(run, &self.columns, false, contents)?;
                for (seeds, collector) in self.seeds.iter().zip(&mut recursion.collectors) {
                    seeds.plant(&[id], collector)?;
                }
                entry.insert(recursion.saturate_with_history(contents)?)
            }
        };
        Ok(histories[place].round_of(ids))
    }
}
