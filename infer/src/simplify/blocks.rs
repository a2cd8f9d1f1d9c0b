//! Removes the parts of a network that a route could only leave by the node where it came in.
//!
//! A rule that passes truth on from one atom, given some random variables, is an edge. Any other rule is an edge from a
//! `SOURCE`, and what it reads is joined to a sink, as queries are. A derivation that matters is then a path from the
//! source to the sink, and lies in the one biconnected block that has both.

use crate::{BooleanGround, BooleanProblem, Lists, Literal};

const SOURCE: u32 = 0;

/// None, if there is nothing to remove.
pub(super) fn without_dead_ends(problem: &BooleanProblem) -> Option<BooleanProblem> {
    let ground = &problem.ground;
    let sink = problem.ground.atom_count() as u32;
    let mut edges: Vec<(u32, u32)> = problem.roots().map(|root| (root.atom(), sink)).collect();
    for (head, body) in ground.rules() {
        let from = origin(ground, body);
        edges.push((head.atom(), from));
        if from == SOURCE {
            edges.extend(body.iter().filter(|&&it| !ground.is_variable(it)).map(|it| (it.atom(), sink)));
        }
    }
    let is_kept =
        block(sink, &Lists::new(sink as usize + 1, edges.iter().flat_map(|&(a, b)| [(a, b), (b, a)])));
    let matters = |(head, body): &(Literal, &[Literal])| {
        is_kept[head.index()] && is_kept[origin(ground, body) as usize]
    };
    if ground.rules().all(|rule| matters(&rule)) {
        return None;
    }
    let mut kept = ground.without_rules();
    ground.rules().filter(matters).for_each(|(head, body)| kept.rule(head, body.iter().copied()));
    Some(problem.with_ground(kept))
}

/// Where the edge of a rule with this body starts.
fn origin(ground: &BooleanGround, body: &[Literal]) -> u32 {
    let mut derived = body.iter().filter(|&&literal| !ground.is_variable(literal));
    match (derived.next(), derived.next()) {
        (Some(only), None) if !only.is_negated() => only.atom(),
        _ => SOURCE,
    }
}

/// For each node, whether it is on a cycle with an edge that is added from the source to the sink, the last node.
fn block(sink: u32, neighbours: &Lists<u32>) -> Vec<bool> {
    const UNSEEN: u32 = u32::MAX;
    let mut times = vec![UNSEEN; sink as usize + 1];
    times[SOURCE as usize] = 0;
    times[sink as usize] = 1;
    // By the time of its visit: each node, its parent's time, and the earliest time that its subtree has an edge to.
    let mut visits = vec![(SOURCE, 0, 0), (sink, 0, 0)];
    let mut path = vec![(1, neighbours[sink].iter())];
    while let Some((time, unvisited)) = path.last_mut() {
        let time = *time;
        match unvisited.next() {
            Some(&next) if times[next as usize] == UNSEEN => {
                times[next as usize] = visits.len() as u32;
                path.push((visits.len(), neighbours[next].iter()));
                visits.push((next, time, time));
            }
            Some(&next) => visits[time].2 = visits[time].2.min(times[next as usize] as usize),
            None => {
                let (_, parent, earliest) = visits[time];
                visits[parent].2 = visits[parent].2.min(earliest);
                path.pop();
            }
        }
    }
    let mut is_inside = vec![false; times.len()];
    for (time, &(node, parent, earliest)) in visits.iter().enumerate() {
        is_inside[node as usize] = time < 2 || earliest < parent && is_inside[visits[parent].0 as usize];
    }
    is_inside
}
