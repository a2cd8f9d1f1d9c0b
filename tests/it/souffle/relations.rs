//! Choice, subsumption, equivalences, counters and limits on size, in both syntaxes.

use std::collections::{BTreeMap, BTreeSet};

use super::rows;
use crate::support::{Folder, assert_error_at, facts};

/// Edges among 300 nodes that follow no pattern.
fn edges() -> Vec<(u64, u64)> {
    (1..=900_u64).map(|it| (it * it * 31 % 307 % 300, it * it * it * 17 % 911 % 300)).collect()
}

/// The rows of `out` for a program on `edge`. They must not depend on the threads.
#[track_caller]
fn on_edges(program: &str) -> Vec<Vec<u64>> {
    let file: String = edges().iter().map(|(from, to)| format!("{from}\t{to}\n")).collect();
    let program = format!(".decl edge(x: number, y: number) .input edge {program} .output out");
    let folder = Folder::with(&[("p.dl", &program), ("edge.facts", &file)]);
    let [one, several] =
        ["1", "4"].map(|threads| folder.bgl(&["eval", "p.dl", "-w", "-D", "-", "-j", threads]).success());
    assert_eq!(one, several);
    one.lines().filter_map(|line| line.split('\t').map(|cell| cell.parse().ok()).collect()).collect()
}

#[test]
fn a_choice_keeps_one_row_for_each_value_of_each_domain() {
    let matching = on_edges(".decl out(x: number, y: number) choice-domain x, y out(x, y) :- edge(x, y).");
    let [left, right] = [0, 1].map(|column| BTreeSet::from_iter(matching.iter().map(|row| row[column])));
    assert_eq!([left.len(), right.len()], [matching.len(); 2]);
    assert!(edges().iter().all(|(from, to)| left.contains(from) || right.contains(to)));

    let start = edges()[0].0;
    let tree = on_edges(&format!(
        ".decl out(x: number, y: number) choice-domain y out({start}, {start}). out(y, z) :- out(_, y), edge(y, z)."
    ));
    let reached = on_edges(&format!(".decl out(y: number) out({start}). out(z) :- out(y), edge(y, z)."));
    let mut children = Vec::from_iter(tree.iter().map(|row| row[1]));
    children.sort_unstable();
    assert!(children.len() > 10);
    assert_eq!(children, reached.concat());
}

#[test]
fn stated_rows_are_chosen_first_and_then_those_of_each_rule_in_order() {
    let program = ".decl out(k: number, v: symbol) choice-domain k .decl n(k: number) n(1). n(2).
        out(1, \"z\"). out(1, \"a\"). out(k, \"y\") :- n(k). out(k, \"b\") :- n(k).";
    assert_eq!(rows(program), ["1 z", "2 y"]);
}

#[test]
fn a_subsumption_leaves_the_pareto_front_and_ends_a_recursion() {
    let start = edges()[0].0;
    let found = on_edges(&format!(
        ".decl out(x: number, hops: number, toll: number) out({start}, 0, 0).
        out(y, h + 1, t + y % 7) :- out(x, h, t), edge(x, y).
        out(x, h, t) <= out(x, g, s) :- g <= h, s <= t."
    ));
    let mut fronts = BTreeMap::<u64, Vec<[u64; 2]>>::new();
    let mut waiting = std::collections::VecDeque::from([(start, [0, 0])]);
    while let Some((node, cost)) = waiting.pop_front() {
        let beats = |one: &[u64; 2], other: &[u64; 2]| one[0] <= other[0] && one[1] <= other[1];
        let front = fronts.entry(node).or_default();
        if !front.iter().any(|it| beats(it, &cost)) {
            front.retain(|it| !beats(&cost, it));
            front.push(cost);
            let next = edges().into_iter().filter(|edge| edge.0 == node);
            waiting.extend(next.map(|(_, to)| (to, [cost[0] + 1, cost[1] + to % 7])));
        }
    }
    let wanted =
        fronts.iter().flat_map(|(&node, front)| front.iter().map(move |it| vec![node, it[0], it[1]]));
    assert!(found.len() > fronts.len());
    assert_eq!(BTreeSet::from_iter(found), BTreeSet::from_iter(wanted));
}

#[test]
fn a_subsumption_by_one_attribute_keeps_its_extreme() {
    let program = ".decl out(k: number, v: unsigned) out(1, 3). out(1, 0 - 1). out(2, 4). out(k, v) <= out(k, w) :- v < w.";
    assert_eq!(rows(program), ["1 18446744073709551615", "2 4"]);
}

#[test]
fn an_equivalence_has_the_pairs_that_its_rules_would_give() {
    let rules = "out(x, y) :- edge(x, y), x % 9 = 0, y % 2 = 0.
        out(a, b) :- out(x, y), x < y, edge(x, a), edge(y, b), a % 10 = 1, b % 10 = 1.";
    let by_rules = on_edges(&format!(
        ".decl out(x: number, y: number) {rules} out(y, x) :- out(x, y). out(x, z) :- out(x, y), out(y, z)."
    ));
    assert!(by_rules.len() > 100);
    assert_eq!(on_edges(&format!(".decl out(x: number, y: number) eqrel {rules}")), by_rules);
}

#[test]
fn an_equivalence_is_not_stored_pair_by_pair() {
    let program = ".decl same(x: number, y: number) eqrel same(x, x + 1) :- x = range(0, 20000).
        .decl out(n: number) out(n) :- n = count : same(7, _). out(0) :- same(20000, 0), !same(0, 20001). .output out";
    let folder = Folder::with(&[("p.dl", program)]);
    let printed = folder.bgl(&["eval", "p.dl", "-D", "-", "--max-facts", "200000"]).success();
    assert!(printed.contains("\n0\n20001\n"), "{printed}");
}

#[test]
fn a_counter_numbers_rows_apart_and_a_limit_ends_a_recursion() {
    let numbered = on_edges(".decl out(n: number, x: number, y: number) out(autoinc(), x, y) :- edge(x, y).");
    assert_eq!(numbered.len(), BTreeSet::from_iter(edges()).len());
    assert!(numbered.iter().map(|row| row[0]).eq(0..numbered.len() as u64));
    assert_eq!(
        rows(".decl out(x: number) .limitsize out(n=3) out(0). out(x + 1) :- out(x)."),
        ["0", "1", "2"]
    );
}

#[test]
fn clauses_get_the_three_constraints_through_descr() {
    let choice =
        "Decl pick(K, V) descr [choice_domain([K])]. n(1, 5). n(1, 4). n(2, 6). pick(K, V) :- n(K, V).";
    assert_eq!(facts(choice, "pick(K, V)"), ["pick(1, 4)", "pick(2, 6)"]);
    assert!(facts(choice, "pick(1, 5)").is_empty());

    let front =
        "Decl offer(Price, Days) descr [subsumed_by(\"beaten\")]. offer(5, 5). offer(3, 7). offer(6, 6).
        beaten(P, D, Q, E) :- Q <= P, E <= D.";
    assert_eq!(facts(front, "offer(P, D)"), ["offer(3, 7)", "offer(5, 5)"]);

    let same = "Decl same(A, B) descr [equivalence()]. same(1, 2). same(3, 2). same(4, 5).";
    assert_eq!(facts(same, "same(3, B)"), ["same(3, 1)", "same(3, 2)", "same(3, 3)"]);

    assert_error_at("Decl e(A) descr [equivalence()]. e(1).", "equivalence", "two columns");
    assert_error_at(
        "Decl e(A, B) descr [choice_domain([A]), equivalence()]. e(1, 2).",
        "equivalence",
        "both",
    );
}

#[test]
fn of_strata_that_fail_side_by_side_the_first_is_reported() {
    let program = ".decl slow, late, early, endless(x: number) .output late, early, endless
        slow(0). slow(x + 1) :- slow(x), x < 3000.
        late(1 / (x - 3000)) :- slow(x).
        early(x % 0) :- x = range(1, 3).
        endless(x) :- late(x). endless(x + 1) :- endless(x).";
    let folder = Folder::with(&[("p.dl", program)]);
    let [one, several] = ["1", "4"].map(|threads| folder.bgl(&["eval", "p.dl", "-j", threads]).failure(1));
    assert_eq!(one, several);
}
