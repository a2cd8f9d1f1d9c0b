//! Maintains a keyed relation that is not recursive: by its running statistics, or else by computing again the groups
//! that a change touches.

use std::sync::Arc;

use bgl_ir::Stratum;
use bgl_planner::incremental::{Regrouping, Tallying, Trigger};

use super::Abandoned;
use super::maintenance::Update;
use crate::exec::Sources;
use crate::schedule::growing;
use crate::sink::{Collector, ReduceSink};
use crate::storage::{Contents, Keys, key_of};
use crate::{Delta, Relation, RunError};

/// The relation comes first in `contents`. `statistics` are made at the first change.
pub(super) fn run(
    update: &Update<'_>,
    method: &Regrouping,
    statistics: &mut Option<ReduceSink>,
    contents: &mut Contents,
) -> Result<Vec<Delta>, Abandoned> {
    let can_go_on = |tallying: &&Tallying| {
        statistics.is_some()
            || collector_for(update, tallying)
                .ok()
                .and_then(Collector::into_statistics)
                .is_some_and(ReduceSink::can_go_on)
    };
    let delta = match method.tallying.as_ref().filter(can_go_on) {
        Some(tallying) => tally(update, tallying, statistics, contents)?,
        None => recompute_groups(update, method, contents)?,
    };
    growing(contents, update.numbering.own(0)).apply(&delta, &update.context.interner);
    Ok(vec![delta])
}

fn recompute_groups(
    update: &Update<'_>,
    method: &Regrouping,
    contents: &mut Contents,
) -> Result<Delta, RunError> {
    let own = update.numbering.own(0);
    let affected = update.numbering.affected(own);
    let mut collector = [Collector::new(update.context, affected, None)?];
    update.fire(&method.touches, contents, &mut collector)?;
    let groups = collector[0].finish()?;
    if groups.is_empty() {
        return Ok(Delta::none(growing(contents, own)));
    }
    contents[affected.index()] = Some(Arc::new(groups));
    let mut compute = |stratum: &Stratum| {
        update.with_run(stratum, usize::MAX, |run| run.run(contents))?;
        Ok::<_, RunError>(contents[stratum.relations[0].index()].take().expect("its stratum has just run"))
    };
    Ok(Delta::between(&*compute(&method.old)?, &*compute(&method.new)?))
}

fn tally(
    update: &Update<'_>,
    method: &Tallying,
    kept: &mut Option<ReduceSink>,
    contents: &mut Contents,
) -> Result<Delta, Abandoned> {
    let interner = &*update.context.interner;
    let own = update.numbering.own(0);
    let plus = statistics_of_triggers(update, method, &method.plus, contents)?;
    let minus = statistics_of_triggers(update, method, &method.minus, contents)?;
    let mut touched = Keys::distinct(plus.keys().width());
    [&plus, &minus].into_iter().for_each(|side| _ = touched.insert_all(side.keys(), true));
    if touched.len() == 0 {
        return Ok(Delta::none(growing(contents, own)));
    }
    let mut statistics = match kept.take() {
        None => {
            update.context.budget.invest(|| statistics_of_rules(update, method, &method.whole, contents))?
        }
        Some(mut statistics) => {
            statistics.merge(plus, false, interner);
            let refused = statistics.subtract(minus, interner);
            if !refused.is_empty() {
                let affected = update.numbering.affected(own);
                let mut keys = Collector::new(update.context, affected, None)?;
                refused.iter().try_for_each(|key| keys.add_row(key, &[]))?;
                contents[affected.index()] = Some(Arc::new(keys.finish()?));
                statistics.merge(
                    statistics_of_rules(update, method, &method.partial, contents)?,
                    false,
                    interner,
                );
            }
            statistics
        }
    };
    let old = growing(contents, own).cells_with(&touched);
    let mut new = old.empty_like().into_flat();
    for key in (0..touched.len()).map(|row| touched.get(row)) {
        let results = statistics.results(key, interner).map_err(|_| Abandoned::Untouched)?;
        results.into_iter().for_each(|values| _ = new.push(key_of(key), &values));
    }
    *kept = Some(statistics);
    Ok(Delta::between(&old, &Relation::from_cells(new)))
}

fn statistics_of_triggers(
    update: &Update<'_>,
    method: &Tallying,
    triggers: &[Trigger],
    contents: &Contents,
) -> Result<ReduceSink, Abandoned> {
    let mut collector = collector_for(update, method)?;
    update.fire(triggers, contents, std::slice::from_mut(&mut collector))?;
    collector.into_statistics().ok_or(Abandoned::Untouched)
}

fn statistics_of_rules(
    update: &Update<'_>,
    method: &Tallying,
    rules: &[usize],
    contents: &Contents,
) -> Result<ReduceSink, Abandoned> {
    let mut collector = collector_for(update, method)?;
    rules.iter().try_for_each(|&rule| update.run_rule(rule, Sources::new(contents), &mut collector))?;
    collector.into_statistics().ok_or(Abandoned::Untouched)
}

fn collector_for<'u>(update: &Update<'u>, method: &Tallying) -> Result<Collector<'u>, RunError> {
    Collector::new(update.context, method.relation, None)
}
