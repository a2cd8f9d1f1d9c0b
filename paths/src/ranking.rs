//! The likeliest paths that repeat no node, by Lawler's form of Yen's algorithm.
//!
//! The paths that are yet to be listed fall into branches, each of which follows a listed path for a while and then
//! leaves it. A branch waits under a bound, and is searched only if that comes to the front.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use bgl_infer::{InferenceError, Settings};
use hashbrown::HashMap;

use super::scope::Scope;
use super::search::{Found, Search, slack};

/// The steps of a branch's first search. Each later one has four times as many.
const FIRST_STEPS: usize = 256;
/// What a link of a listed path takes of the budget, which so bounds the memory of the result.
const STEPS_FOR_A_LINK: u64 = 10;

/// They are ordered by cost and then by node order, which no path in the branch comes before.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Branch {
    cost: u64,
    /// The best path, or else how that starts at the earliest.
    links: Vec<u32>,
    is_searched: bool,
    /// How many of the links are fixed, and those that may not come next, in order.
    fixed: usize,
    banned: Vec<u32>,
    steps: usize,
    /// The listed path whose next branch waits for this one.
    parent: Option<usize>,
}

/// A path, with those of its branches that are not in the queue yet. The best is last.
struct Listed {
    branch: Branch,
    turns: Vec<Turn>,
}

/// Where a branch leaves a path, and the link that gives it its bound.
struct Turn {
    cost: u64,
    place: usize,
    link: u32,
}

struct Ranking<'s> {
    scope: &'s Scope<'s>,
    search: Search<'s>,
    source: u32,
    /// Each cost stands for those that are within rounding of it.
    costs: BTreeSet<u64>,
    listed: Vec<Listed>,
    queue: BinaryHeap<Reverse<Branch>>,
}

/// The links of up to `count` paths, the best first.
pub(super) fn best_paths(
    scope: &Scope<'_>,
    [source, target]: [u32; 2],
    count: u64,
    settings: &Settings,
) -> Result<Vec<Vec<u32>>, InferenceError> {
    let search = Search::towards(target, (count == 1).then_some(source), scope);
    let mut ranking = Ranking {
        scope,
        search,
        source,
        costs: Default::default(),
        listed: Default::default(),
        queue: Default::default(),
    };
    let mut steps = 0;
    if scope.has_node(source) {
        ranking.enqueue(0, Vec::new(), 0, Vec::new(), None);
    }
    while let Some(Reverse(mut branch)) = ranking.queue.pop() {
        settings.check_interrupt()?;
        branch.parent.take().into_iter().for_each(|parent| ranking.open_next(parent));
        if !branch.is_searched {
            ranking.explore(branch);
            continue;
        }
        let is_last = ranking.listed.len() as u64 + 1 == count;
        steps += STEPS_FOR_A_LINK * branch.links.len() as u64;
        if steps > settings.budget && !is_last {
            return Err(InferenceError::TooMany(ranking.listed.len()));
        }
        let turns = if is_last { Vec::new() } else { ranking.turns(&branch) };
        ranking.listed.push(Listed { branch, turns });
        if is_last {
            break;
        }
        ranking.open_next(ranking.listed.len() - 1);
    }
    Ok(ranking.listed.into_iter().map(|listed| listed.branch.links).collect())
}

impl Ranking<'_> {
    fn enqueue(&mut self, cost: u64, links: Vec<u32>, fixed: usize, banned: Vec<u32>, parent: Option<usize>) {
        self.queue.push(Reverse(Branch {
            cost,
            links,
            is_searched: false,
            fixed,
            banned,
            steps: FIRST_STEPS,
            parent,
        }));
    }

    fn open_next(&mut self, parent: usize) {
        let Listed { branch, turns } = &mut self.listed[parent];
        let Some(Turn { cost, place, link }) = turns.pop() else { return };
        let links = [&branch.links[..place], &[link]].concat();
        let mut banned =
            [if place == branch.fixed { &branch.banned[..] } else { &[] }, &[branch.links[place]]].concat();
        banned.sort();
        self.enqueue(cost, links, place, banned, Some(parent));
    }

    /// Searches a branch, and puts it back with what has been learnt.
    fn explore(&mut self, mut branch: Branch) {
        branch.links.truncate(branch.fixed);
        let index = self.scope.index;
        let places = self.places(&branch.links);
        let start = branch.links.last().map_or(self.source, |&link| index[link].to);
        let is_allowed =
            |link: u32| !places.contains_key(&index[link].to) && branch.banned.binary_search(&link).is_err();
        let mut rest = 0.0;
        match self.search.onwards(start, &is_allowed, branch.steps) {
            Found::Path(links) => {
                branch.links.extend(links);
                branch.is_searched = true;
            }
            Found::AtLeast(cost) => (rest, branch.steps) = (cost, 4 * branch.steps),
            Found::Nothing => return,
        }
        let cost = branch.links.iter().map(|&link| self.search.cost(link)).sum::<f64>() + rest;
        branch.cost = self.class_of(cost + 0.0);
        self.queue.push(Reverse(branch));
    }

    fn turns(&mut self, path: &Branch) -> Vec<Turn> {
        let index = self.scope.index;
        let places = self.places(&path.links);
        let mut before = 0.0;
        let mut turns = Vec::new();
        for (place, &taken) in path.links.iter().enumerate() {
            let is_allowed = |&link: &u32| {
                let is_banned =
                    link == taken || place == path.fixed && path.banned.binary_search(&link).is_ok();
                place >= path.fixed
                    && !is_banned
                    && places.get(&index[link].to).is_none_or(|&later| later > place)
            };
            let others = index.outgoing(index[taken].from).filter(is_allowed);
            let bounds: Vec<_> = others.map(|link| (before + self.search.cost_through(link), link)).collect();
            let least = bounds.iter().map(|&(bound, _)| bound).fold(f64::INFINITY, f64::min);
            let first =
                bounds.iter().find(|&&(bound, _)| bound < f64::INFINITY && bound <= least + slack(least));
            turns.extend(first.map(|&(_, link)| Turn { cost: self.class_of(least), place, link }));
            before += self.search.cost(taken);
        }
        // In node order, those that turn to an earlier node come first, from the start on; then the rest, backwards.
        turns.sort_by_key(|&Turn { cost, place, link }| {
            Reverse(if link < path.links[place] { (cost, false, place) } else { (cost, true, !place) })
        });
        turns
    }

    /// The place of each node along a path.
    fn places(&self, links: &[u32]) -> HashMap<u32, usize> {
        [self.source]
            .into_iter()
            .chain(links.iter().map(|&link| self.scope.index[link].to))
            .zip(0..)
            .collect()
    }

    fn class_of(&mut self, cost: f64) -> u64 {
        let near = (cost - slack(cost)).max(0.0).to_bits()..=(cost + slack(cost)).to_bits();
        let class = self.costs.range(near).next().copied().unwrap_or(cost.to_bits());
        self.costs.insert(class);
        class
    }
}
