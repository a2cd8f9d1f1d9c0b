//! Adds up what a watch reports, to compare it with a fresh run.

use std::collections::{BTreeMap, BTreeSet};

use bgl::{Batch, Changes, Error, Options, Outcome, Program, Value, Watch};

/// A watch, and what its changes add up to.
pub struct Mirror {
    watch: Watch,
    answers: BTreeMap<usize, BTreeSet<String>>,
    flagged: BTreeMap<usize, BTreeSet<String>>,
    metrics: BTreeMap<(bool, String), Value>,
}

impl Mirror {
    pub fn start(text: &str, options: &Options) -> Result<Self, Error> {
        let (watch, first) = Program::from_text("test.bg", text)?.watch(options)?;
        let mut mirror = Mirror {
            watch,
            answers: Default::default(),
            flagged: Default::default(),
            metrics: Default::default(),
        };
        mirror.follow(&first);
        Ok(mirror)
    }

    pub fn apply(&mut self, batch: &Batch) -> Result<(), Error> {
        self.watch.apply(batch).map(|changes| self.follow(&changes))
    }

    /// Each change must be a real one.
    fn follow(&mut self, changes: &Changes) {
        for (held, all) in [(&mut self.answers, changes.answers()), (&mut self.flagged, changes.flagged())] {
            for (place, changes) in all.iter().enumerate() {
                let rows = held.entry(place).or_default();
                let expected = rows.len() as i64 + changes.growth();
                assert!(Self::set_of(changes.removed()).iter().all(|row| rows.remove(row)), "{changes:?}");
                assert!(Self::set_of(changes.added()).into_iter().all(|row| rows.insert(row)), "{changes:?}");
                assert_eq!(rows.len() as i64, expected);
            }
        }
        for (key, value) in Self::named(changes.metrics(), changes.exported_metrics()) {
            assert_ne!(self.metrics.insert(key, value.clone()), Some(value));
        }
    }

    pub fn set_of(rows: impl Iterator<Item = Vec<Value>>) -> BTreeSet<String> {
        rows.map(|row| format!("{row:?}")).collect()
    }

    fn named<'a>(
        own: impl Iterator<Item = (&'a str, &'a Value)>,
        exported: impl Iterator<Item = (&'a str, &'a Value)>,
    ) -> BTreeMap<(bool, String), Value> {
        let all = own.map(|it| (false, it)).chain(exported.map(|it| (true, it)));
        all.map(|(is_exported, (name, value))| ((is_exported, name.to_owned()), value.clone())).collect()
    }

    pub fn answers(&self) -> Vec<&BTreeSet<String>> {
        self.answers.values().collect()
    }

    #[track_caller]
    pub fn assert_agrees(&self, fresh: &Outcome, about: &str) {
        let answers = fresh.answers().iter().map(|answer| Self::set_of(answer.rows()));
        assert_eq!(self.answers, answers.enumerate().collect(), "{about}");
        let flagged = fresh.flagged().iter().map(|matches| Self::set_of(matches.rows()));
        assert_eq!(self.flagged, flagged.enumerate().collect(), "{about}");
        assert_eq!(self.metrics, Self::named(fresh.metrics(), fresh.exported_metrics()), "{about}");
    }
}
