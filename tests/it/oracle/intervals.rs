//! Temporal rules on random intervals agree with the same questions asked instant by instant.

use std::collections::{BTreeMap, BTreeSet};

use bgl::{Options, Value};
use proptest::prelude::*;

use super::config;
use super::dice::Dice;
use crate::support::try_run;

/// Times are this many nanoseconds apart at most, so that intervals often touch.
const INSTANTS: i64 = 120;

/// The instants at which each fact holds.
type History = BTreeMap<Vec<i64>, BTreeSet<i64>>;

pub const RULES: &str = "
    Decl link(A, B) temporal.
    Decl probe(Start, End).
    reach(A, B)@[S, E] :- link(A, B)@[S, E].
    reach(A, C)@[S, E] :-
        reach(A, B)@[S1, E1], link(B, C)@[S2, E2], S = fn:max(S1, S2), E = fn:min(E1, E2), S <= E.
    doubled(A, B)@[S, E] :- link(A, B)@[S, E].
    doubled(A, C)@[fn:max(S1, S2), fn:min(E1, E2)] :-
        doubled(A, B)@[S1, E1], doubled(B, C)@[S2, E2], :time:le(S1, E2), :time:le(S2, E1).
    covers(A, B, S, E) :- probe(S, E), reach(A, B)@[S, E].
    meets(A, B, S, E) :- probe(S, E), <+[S, E] link(A, B).
    overlaps(A, B, S, E) :- probe(S, E), link(A, B)@[F, T], :interval:overlaps(fn:pair(F, T), fn:pair(S, E)).
    lacks(A, B, S, E) :- probe(S, E), link(A, B), !link(A, B)@[S, E].
    nested(A, B, S, E) :- link(A, _)@[S, E], link(_, B)@[S, E].";

fn time(nanos: i64) -> String {
    format!("1970-01-01T00:00:00.{nanos:09}")
}

fn interval(dice: &mut Dice) -> (i64, i64) {
    let start = dice.below(INSTANTS as usize) as i64;
    let longest = dice.pick(&[1, 4, 40]);
    (start, (start + dice.below(longest) as i64).min(INSTANTS - 1))
}

/// Each fact with each of its longest runs of instants.
fn coalesced(history: &History) -> BTreeSet<Vec<i64>> {
    let runs = |(fact, instants): (&Vec<i64>, &BTreeSet<i64>)| {
        let instants = Vec::from_iter(instants.iter().copied());
        let runs = instants.chunk_by(|last, next| last + 1 == *next);
        runs.map(|run| [&fact[..], &[run[0], run[run.len() - 1]]].concat()).collect::<Vec<_>>()
    };
    history.iter().flat_map(runs).collect()
}

fn closure(links: &History) -> History {
    let mut reach = links.clone();
    loop {
        let before = reach.clone();
        for ((first, when), (second, other)) in
            before.iter().flat_map(|path| links.iter().map(move |link| (path, link)))
        {
            if first[1] == second[0] && !when.is_disjoint(other) {
                reach.entry(vec![first[0], second[1]]).or_default().extend(when.intersection(other));
            }
        }
        if reach == before {
            return reach;
        }
    }
}

/// Each fact with each probe for which the number of instants at which it holds passes the test.
fn probed(history: &History, probes: &[(i64, i64)], test: fn(i64, i64) -> bool) -> BTreeSet<Vec<i64>> {
    let pairs = history.iter().flat_map(|fact| probes.iter().map(move |probe| (fact, probe)));
    pairs
        .filter(|&((_, when), &(start, end))| test(when.range(start..=end).count() as i64, end - start + 1))
        .map(|((fact, _), &(start, end))| [&fact[..], &[start, end]].concat())
        .collect()
}

fn nested(links: &BTreeSet<Vec<i64>>) -> BTreeSet<Vec<i64>> {
    let pairs = links.iter().flat_map(|first| links.iter().map(move |second| (first, second)));
    let inner = |(first, second): (&Vec<i64>, &Vec<i64>)| {
        let shared = [first[2].max(second[2]), first[3].min(second[3])];
        (first[2..] == shared || second[2..] == shared)
            .then(|| vec![first[0], second[1], shared[0], shared[1]])
    };
    pairs.filter_map(inner).collect()
}

fn check(seed: u64) -> Result<(), TestCaseError> {
    let mut dice = Dice(seed);
    let mut text = RULES.to_owned();
    let mut links = History::new();
    let nodes = dice.within(2..=7);
    for _ in 0..dice.pick(&[5, 30, 250]) {
        let [from, to] = [(); 2].map(|()| dice.below(nodes) as i64);
        let (start, end) = interval(&mut dice);
        text += &format!("\nlink({from}, {to})@[{}, {}].", time(start), time(end));
        links.entry(vec![from, to]).or_default().extend(start..=end);
    }
    let probes: Vec<(i64, i64)> = (0..dice.pick(&[1, 150])).map(|_| interval(&mut dice)).collect();
    text.extend(probes.iter().map(|&(start, end)| format!("\nprobe({}, {}).", time(start), time(end))));

    let reach = closure(&links);
    let expected = [
        ("link(A, B)", coalesced(&links)),
        ("reach(A, B)", coalesced(&reach)),
        ("doubled(A, B)", coalesced(&reach)),
        ("covers(A, B, S, E)", probed(&reach, &probes, |held, all| held == all)),
        ("meets(A, B, S, E)", probed(&links, &probes, |held, _| held > 0)),
        ("overlaps(A, B, S, E)", probed(&links, &probes, |held, _| held > 0)),
        ("lacks(A, B, S, E)", probed(&links, &probes, |held, all| held < all)),
        ("nested(A, B, S, E)", nested(&coalesced(&links))),
    ];
    let first = dice.pick(&["A", "0"]);
    let queries = expected.iter().map(|(query, _)| query.replace('A', first));
    let outcome =
        try_run(&text, &queries.fold(Options::new().threads(dice.pick(&[1, 4])), Options::query)).unwrap();
    for ((query, expected), answer) in expected.into_iter().zip(outcome.answers()) {
        let number = |value: Value| {
            if let Value::Int(number) | Value::Time(number) = value { number } else { panic!("{value}") }
        };
        let found: Vec<Vec<i64>> =
            answer.facts().map(|fact| fact.into_iter().map(number).collect()).collect();
        let expected: Vec<Vec<i64>> =
            expected.into_iter().filter(|fact| first == "A" || fact[0] == 0).collect();
        prop_assert_eq!(found, expected, "{} with {} in\n{}", query, first, text);
    }
    Ok(())
}

proptest! {
    #![proptest_config(config(60))]
    #[test]
    fn temporal_rules_agree_with_their_instants(seed in any::<u64>().no_shrink()) {
        check(seed)?;
    }
}
