//! Carries computed strata from one database to the next, so that a changed program recomputes only what it must.
//!
//! A stratum is filed under the text of its rules. It still holds if it has the same given rows and reads the very
//! same relations. If those have only grown, and it only joins them, its evaluation resumes.

use std::sync::{Arc, Weak};

use bgl_ir::{Catalog, Facts, Printer, Program, RelationId};
use hashbrown::{HashMap, HashSet};

use crate::schedule::{Additions, StratumRun, resume};
use crate::storage::Contents;
use crate::{Id, Relation, RunError};

/// A stratum that this many programs in a row have lacked is forgotten.
const LONGEST_ABSENCE: u64 = 8;
/// A reader that has missed more additions than this is recomputed.
const MOST_STEPS: usize = 64;

/// What earlier databases have computed. They must all have had one interner and the same functions.
#[derive(Default)]
pub struct StratumCache {
    strata: HashMap<String, CachedStratum>,
    programs: u64,
}

struct CachedStratum {
    relations: Vec<Held>,
    /// What it read, in order of name.
    inputs: Vec<Stamp>,
    last_seen: u64,
}

struct Held {
    contents: Arc<Relation>,
    facts: Facts,
    supplied: Vec<Arc<Vec<Id>>>,
    growth: Growth,
}

/// Tells one state of a relation from all others, without keeping its rows.
#[derive(Clone)]
struct Stamp {
    identity: Weak<Relation>,
    is_empty: bool,
}

/// A relation's earlier states, each with the rows that it gained to become the next.
type Growth = Vec<(Stamp, Arc<Relation>)>;

/// A cache, as one program uses it.
pub(crate) struct CacheView {
    stratum_cache: StratumCache,
    /// For each stratum, what it is filed under, unless it can change by itself.
    keys: Vec<Option<String>>,
    names: Vec<String>,
    /// For the relations that have been asked for, how they came to be what they were then.
    growth: HashMap<RelationId, (Stamp, Growth)>,
}

impl Stamp {
    fn of(relation: &Arc<Relation>) -> Self {
        Stamp { identity: Arc::downgrade(relation), is_empty: relation.is_empty() }
    }

    fn is(&self, other: &Stamp) -> bool {
        self.identity.ptr_eq(&other.identity) || self.is_empty && other.is_empty
    }
}

impl CacheView {
    pub(crate) fn new(mut stratum_cache: StratumCache, program: &Program, catalog: &dyn Catalog) -> Self {
        let printer = Printer::new(program);
        let keys: Vec<_> =
            (0..program.strata.len()).map(|place| key(program, place, &printer, catalog)).collect();
        let present: HashSet<&String> = keys.iter().flatten().collect();
        stratum_cache.programs += 1;
        stratum_cache.strata.retain(|key, kept| {
            if present.contains(key) {
                kept.last_seen = stratum_cache.programs;
            }
            stratum_cache.programs - kept.last_seen < LONGEST_ABSENCE
        });
        drop(present);
        let names = program.relation_ids().map(|relation| printer.name(relation).to_owned()).collect();
        CacheView { stratum_cache, keys, names, growth: HashMap::new() }
    }

    pub(crate) fn into_cache(self) -> StratumCache {
        self.stratum_cache
    }

    /// Fills in the relations of stratum number `place`, which reads `inputs`, with the least work.
    pub(crate) fn run(
        &mut self,
        run: &StratumRun<'_>,
        place: usize,
        inputs: &[RelationId],
        contents: &mut Contents,
    ) -> Result<(), RunError> {
        let Some(key) = self.keys[place].clone() else { return run.run(contents) };
        let mut inputs = inputs.to_vec();
        inputs.sort_unstable_by_key(|input| &self.names[input.index()]);
        let stamps: Vec<Stamp> =
            inputs.iter().flat_map(|input| &contents[input.index()]).map(Stamp::of).collect();

        let earlier = self.stratum_cache.strata.remove(&key);
        let additions = earlier.as_ref().and_then(|kept| self.additions(run, kept, &inputs, &stamps));
        let relations = match earlier.zip(additions) {
            Some((kept, additions)) if additions.is_empty() => kept.relations,
            Some((kept, additions)) if resume::is_possible(run, &additions) => {
                resumed(run, kept, &additions, contents)?
            }
            _ => {
                run.run(contents)?;
                run.stratum
                    .relations
                    .iter()
                    .map(|&relation| hold(run, relation, Vec::new(), contents))
                    .collect()
            }
        };
        for (&relation, held) in run.stratum.relations.iter().zip(&relations) {
            contents[relation.index()] = Some(Arc::clone(&held.contents));
            self.growth.insert(relation, (Stamp::of(&held.contents), held.growth.clone()));
        }
        self.stratum_cache
            .strata
            .insert(key, CachedStratum { relations, inputs: stamps, last_seen: self.stratum_cache.programs });
        Ok(())
    }

    /// What has been added since the stratum was computed, unless anything has changed in another way.
    fn additions(
        &self,
        run: &StratumRun<'_>,
        kept: &CachedStratum,
        inputs: &[RelationId],
        stamps: &[Stamp],
    ) -> Option<Additions> {
        let mut additions = Additions::default();
        for ((&input, now), then) in
            inputs.iter().zip(stamps).zip(&kept.inputs).filter(|((_, now), then)| !then.is(now))
        {
            let (_, growth) = self.growth.get(&input).filter(|(latest, _)| latest.is(now))?;
            let since = growth.iter().position(|(state, _)| state.is(then))?;
            let gains = growth[since..].iter().filter(|(_, gain)| !gain.is_empty());
            additions.gains.extend(gains.map(|(_, gain)| (input, Arc::clone(gain))));
        }
        for (&relation, held) in run.stratum.relations.iter().zip(&kept.relations) {
            let facts = &run.context.program[relation].facts;
            let supplied = &run.supplied[relation.index()];
            let has_supplied = supplied.len() >= held.supplied.len()
                && supplied.iter().zip(&held.supplied).all(|(now, then)| Arc::ptr_eq(now, then));
            if !has_supplied || !facts.iter().take(held.facts.len()).eq(held.facts.iter()) {
                return None;
            }
            if facts.len() > held.facts.len() || supplied.len() > held.supplied.len() {
                additions.given.push((relation, held.facts.len(), held.supplied.len()));
            }
        }
        Some(additions)
    }
}

fn resumed(
    run: &StratumRun<'_>,
    kept: CachedStratum,
    additions: &Additions,
    contents: &mut Contents,
) -> Result<Vec<Held>, RunError> {
    let open = |held: Held| ((Stamp::of(&held.contents), held.growth), Arc::unwrap_or_clone(held.contents));
    let (histories, old): (Vec<_>, Vec<_>) = kept.relations.into_iter().map(open).unzip();
    let gains = resume::run(run, old, additions, contents)?;
    let held =
        |((&relation, (before, mut growth)), gain): ((&RelationId, (Stamp, Growth)), Option<Relation>)| {
            match gain {
                Some(gain) => growth.push((before, Arc::new(gain))),
                None => growth.clear(),
            }
            growth.drain(..growth.len().saturating_sub(MOST_STEPS));
            hold(run, relation, growth, contents)
        };
    Ok(run.stratum.relations.iter().zip(histories).zip(gains).map(held).collect())
}

fn hold(run: &StratumRun<'_>, relation: RelationId, growth: Growth, contents: &mut Contents) -> Held {
    let mut computed = contents[relation.index()].take().expect("its stratum has just run");
    // Joining slices takes time in proportion to the whole, which an addition should not have to pay.
    Arc::get_mut(&mut computed).filter(|own| own.slices().is_some()).map(Relation::make_growable);
    let facts = run.context.program[relation].facts.clone();
    let supplied = run.supplied[relation.index()].clone();
    Held { contents: computed, facts, supplied, growth }
}

/// None, if the stratum reads a source or the clock.
fn key(program: &Program, place: usize, printer: &Printer<'_>, catalog: &dyn Catalog) -> Option<String> {
    let mut key = String::new();
    let mut seen = HashSet::new();
    let mut unvisited = vec![place];
    while let Some(next) = unvisited.pop() {
        let stratum = &program.strata[next];
        if stratum.rules.iter().any(|&rule| program.rules[rule].is_volatile(catalog)) {
            return None;
        }
        key += &printer.definition(stratum);
        for &relation in &stratum.relations {
            if program[relation].call.is_some() && program[relation].routine().is_none() {
                return None;
            }
            unvisited.extend(program.inner_strata(relation).iter().filter(|&&other| seen.insert(other)));
            if next != place {
                key += &format!("{:?}", program[relation].facts);
            }
        }
    }
    Some(key)
}
