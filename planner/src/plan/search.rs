//! Searches the orders of a body's atoms, an atom at a time, keeping the most promising drafts.

use std::collections::BTreeMap;

use bgl_ir::Var;

use super::draft::Draft;
use super::problem::Problem;
use super::{Plan, cost};

/// With fewer rows than this in all, any sensible plan runs in less time than a better one takes to find.
const FEW_ROWS: f64 = 200.0;
/// Roughly how many drafts a search may look at. A body of up to six atoms or so is searched in full.
const EFFORT: usize = 2000;
/// A body with fewer atoms than this is searched at once, without a greedy plan first.
const MANY_ATOMS: usize = 4;
/// A search may take this share of the time that the greedy plan would.
const SEARCH_SHARE: f64 = 0.1;
/// With fewer rows than this coming in, a stage cannot repay its setting up.
const FEW_PASSES: f64 = 50.0;
/// Of a wide stage, only this many columns are tried as the set column.
const STAGE_CHOICES: usize = 3;
/// With more atoms than this, only the few that bind least and are smallest are tried next.
const LONG_BODY: usize = 32;
const CHOICES_IN_A_LONG_BODY: usize = 2;

/// The plan will be used about `runs` times.
pub(super) fn best_plan<'a>(problem: &Problem<'_, 'a>, runs: f64) -> Option<Plan<'a>> {
    let atom_count = problem.atoms().count();
    let rows: f64 = problem.parts.iter().map(|part| part.rows()).sum();
    let width = if rows < FEW_ROWS && atom_count <= LONG_BODY {
        2
    } else {
        (EFFORT / (atom_count * atom_count).max(1)).max(1)
    };
    let may_be_greedy = atom_count >= MANY_ATOMS && width > 1 && problem.request.surrounding.is_none();
    let greedy = may_be_greedy.then(|| beam_search(problem, 1)).flatten();
    let affordable = greedy.as_ref().map_or(width, |(_, draft)| {
        (SEARCH_SHARE * draft.cost * runs / cost::greedy_search(atom_count)).min(width as f64) as usize
    });
    let searched = (greedy.is_none() || affordable > 1).then(|| beam_search(problem, affordable)).flatten();
    let (set_column, best) =
        searched.into_iter().chain(greedy).min_by(|left, right| left.1.cost.total_cmp(&right.1.cost))?;
    Some(best.to_plan(set_column))
}

/// The best draft that is found by keeping `width` after each atom, and its set column.
fn beam_search<'p, 'a>(problem: &'p Problem<'p, 'a>, width: usize) -> Option<(Option<usize>, Draft<'p, 'a>)> {
    let atom_count = problem.atoms().count();
    let mut start = Draft::new(problem);
    start.settle();
    let mut drafts = vec![start];
    for remaining in (1..atom_count).rev() {
        drafts =
            most_promising(drafts.iter().flat_map(|draft| extensions(draft, remaining)), remaining, width);
    }
    let complete = drafts
        .into_iter()
        .flat_map(|draft| if atom_count == 0 { vec![draft] } else { extensions(&draft, 0) });
    let finished = complete.filter_map(|mut draft| Some((draft.finish()?, draft)));
    finished.min_by(|left, right| left.1.cost.total_cmp(&right.1.cost))
}

/// Every way to add one atom, after which `remaining` are left.
fn extensions<'p, 'a>(draft: &Draft<'p, 'a>, remaining: usize) -> Vec<Draft<'p, 'a>> {
    let mut extended = Vec::new();
    for reading in next_atoms(draft).into_iter().flat_map(|place| draft.readings(place)) {
        let mut joined = draft.clone();
        joined.join(reading);
        joined.settle();
        let members: f64 = joined.all_held().map(|(_, size)| size).product();
        if remaining > 0
            && joined.likely_passes() * members >= FEW_PASSES
            && let Some(live) = joined.stage_columns()
        {
            let mut choices = live.clone();
            choices.sort_by_key(|&var| joined.held(var).is_none());
            for set_var in choices.into_iter().take(STAGE_CHOICES) {
                let mut staged = joined.clone();
                staged.stage(&live, set_var);
                staged.settle();
                extended.push(staged);
            }
        }
        extended.push(joined);
    }
    extended
}

/// The delta first, so that a round costs what its delta costs; then atoms that make no cross product.
fn next_atoms(draft: &Draft<'_, '_>) -> Vec<usize> {
    let problem = draft.problem;
    if let Some(delta) = problem.request.delta.filter(|&delta| !draft.is_done[delta]) {
        return vec![delta];
    }
    let remaining = || problem.atoms().filter(|&place| !draft.is_done[place]);
    let is_linked = |&place: &usize| {
        problem.parts[place].inputs.iter().any(|&var| draft.is_known(var))
            || draft.window(place).is_some_and(|window| window.varies())
    };
    let is_sensible = |place: &usize| is_linked(place) || problem.parts[*place].rows() <= 1.0;
    let has_link = remaining().any(|place| is_linked(&place));
    // An atom that takes the result of a call comes after it if it can, so as not to hide the call's failure.
    let (waiting, ready): (Vec<usize>, Vec<usize>) = remaining()
        .filter(|place| !has_link || is_sensible(place))
        .partition(|&place| awaits_result(draft, place));
    let mut next = if ready.is_empty() { waiting } else { ready };
    if problem.atoms().count() > LONG_BODY && next.len() > CHOICES_IN_A_LONG_BODY {
        let unknowns =
            |place: usize| problem.parts[place].inputs.iter().filter(|&&var| !draft.is_known(var)).count();
        next.sort_by_cached_key(|&place| (unknowns(place), problem.parts[place].rows() as u64));
        next.truncate(CHOICES_IN_A_LONG_BODY);
    }
    next
}

fn awaits_result(draft: &Draft<'_, '_>, atom: usize) -> bool {
    let parts = &draft.problem.parts;
    let computes = |var: Var, user: usize| parts[user].can_fail && parts[user].premise.target() == Some(var);
    let is_awaited =
        |&var: &Var| !draft.is_known(var) && draft.remaining_users(var).any(|user| computes(var, user));
    parts[atom].inputs.iter().any(is_awaited)
}

/// The best draft for each state that a plan can be in, and at most `width` of those.
fn most_promising<'p, 'a>(
    drafts: impl Iterator<Item = Draft<'p, 'a>>,
    remaining: usize,
    width: usize,
) -> Vec<Draft<'p, 'a>> {
    let outlook = |draft: &Draft<'_, '_>| {
        let members: f64 = draft.all_held().map(|(_, size)| size.sqrt()).product();
        draft.cost + draft.likely_passes() * members * 4.0 * (remaining + 1) as f64
    };
    let mut best = BTreeMap::new();
    for draft in drafts {
        let held: Vec<_> = draft.all_held().map(|(held, _)| held.var).collect();
        let state = (draft.is_done.clone(), held, draft.stages);
        let score = outlook(&draft);
        if best.get(&state).is_none_or(|(other, _)| score < *other) {
            best.insert(state, (score, draft));
        }
    }
    let mut ranked: Vec<(f64, Draft<'p, 'a>)> = best.into_values().collect();
    ranked.sort_by(|left, right| left.0.total_cmp(&right.0));
    ranked.into_iter().take(width).map(|(_, draft)| draft).collect()
}
