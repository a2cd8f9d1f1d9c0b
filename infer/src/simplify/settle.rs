//! Replaces the atoms that always hold, never hold, or only stand for another literal.

use hashbrown::HashSet;

use crate::simplify::Slicer;
use crate::{BooleanGround, BooleanProblem, Lists, Literal};

/// A random variable that is sure to come up stays if it `keeps_sure_variables`, since it still has a derivative.
pub(crate) fn settled(problem: &BooleanProblem, keeps_sure_variables: bool) -> BooleanProblem {
    let ground = &problem.ground;
    let mut meanings = constants(ground, keeps_sure_variables);
    add_aliases(ground, &mut meanings);
    let meant = |literal: &Literal| literal.with(meanings[literal.index()]);

    let mut plain = ground.without_rules();
    let mut body = Vec::new();
    for (head, written) in ground.rules().filter(|(head, _)| meant(head) == *head) {
        body.clear();
        body.extend(written.iter().map(meant).filter(|&literal| literal != Literal::TRUE));
        body.sort_unstable();
        body.dedup();
        let is_contradictory = body.windows(2).any(|pair| pair[0] == !pair[1]);
        if !is_contradictory && !body.contains(&Literal::FALSE) && !body.contains(&head) {
            plain.rule(head, body.iter().copied());
        }
    }
    let [queries, evidence] =
        [&problem.queries, &problem.evidence].map(|all| all.iter().map(meant).collect());
    let plain = BooleanProblem { ground: without_subsumed(&plain), queries, evidence };
    Slicer::new(&plain).slice(&plain.queries, &plain.evidence)
}

/// For each atom, a constant or else itself.
fn constants(ground: &BooleanGround, keeps_sure_variables: bool) -> Vec<Literal> {
    let count = ground.atom_count();
    let mentions = ground
        .rules()
        .zip(0..)
        .flat_map(|((_, body), rule)| body.iter().map(move |&it| (it.atom(), (rule, it))));
    let mentions: Lists<(u32, Literal)> = Lists::new(count, mentions);
    // For each rule that can still fire, how many of its literals are not known to hold.
    let mut waiting: Vec<Option<u32>> = ground.rules().map(|(_, body)| Some(body.len() as u32)).collect();
    let mut live_rules = vec![0_u32; count];
    ground.rules().for_each(|(head, _)| live_rules[head.index()] += 1);

    let mut known: Vec<Literal> =
        ground.rules().filter(|(_, body)| body.is_empty()).map(|(head, _)| head).collect();
    for (atom, variable) in (0..).map(Literal::of).zip(&ground.variables) {
        match variable {
            Some(variable) if variable.no == 0.0 && !keeps_sure_variables => known.push(atom),
            Some(variable) if variable.yes == 0.0 => known.push(!atom),
            None if live_rules[atom.index()] == 0 => known.push(!atom),
            _ => {}
        }
    }
    let mut meanings: Vec<_> = (0..count as u32).map(Literal::of).collect();
    let mut is_known = vec![false; count];
    while let Some(holding) = known.pop() {
        if std::mem::replace(&mut is_known[holding.index()], true) {
            continue;
        }
        meanings[holding.index()] = holding.with(Literal::TRUE);
        for &(rule, literal) in &mentions[holding.atom()] {
            let head = ground.head(rule);
            let left = &mut waiting[rule as usize];
            match left {
                Some(1) if literal == holding => known.push(head),
                Some(left) if literal == holding => *left -= 1,
                Some(_) => {
                    *left = None;
                    live_rules[head.index()] = live_rules[head.index()] - 1;
                    known.extend((live_rules[head.index()] == 0).then_some(!head));
                }
                None => {}
            }
        }
    }
    meanings
}

/// Points each atom that has one rule left, with one literal left, at what that literal means.
fn add_aliases(ground: &BooleanGround, meanings: &mut [Literal]) {
    let mut bodies: Vec<(u32, Option<Literal>)> = vec![(0, None); meanings.len()];
    for (head, body) in ground.rules().filter(|&(head, _)| meanings[head.index()] == head) {
        let meant = || body.iter().map(|literal| literal.with(meanings[literal.index()]));
        if meant().all(|literal| literal != Literal::FALSE) {
            let mut open = meant().filter(|&literal| literal != Literal::TRUE);
            bodies[head.index()] =
                (bodies[head.index()].0 + 1, open.next().filter(|_| open.next().is_none()));
        }
    }
    let mut chain = Vec::new();
    for start in 0..meanings.len() {
        let mut atom = start;
        while let (1, Some(next)) = std::mem::take(&mut bodies[atom]) {
            // Atoms that stand only for each other, in a ring, are false.
            meanings[atom] = Literal::FALSE;
            chain.push((atom, next));
            atom = next.index();
        }
        chain.drain(..).rev().for_each(|(atom, next)| meanings[atom] = next.with(meanings[next.index()]));
    }
}

/// Drops each rule that needs a literal which derives its head alone.
fn without_subsumed(ground: &BooleanGround) -> BooleanGround {
    let short = ground.rules().filter(|(_, body)| body.len() == 1);
    let suffices: HashSet<(Literal, Literal)> = short.map(|(head, body)| (head, body[0])).collect();
    let mut kept = ground.without_rules();
    for (head, body) in ground.rules() {
        if body.len() == 1 || !body.iter().any(|&literal| suffices.contains(&(head, literal))) {
            kept.rule(head, body.iter().copied());
        }
    }
    kept
}
