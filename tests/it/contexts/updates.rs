//! `add_evidence`.

use bgl::{Belief, Outcome};
use proptest::prelude::*;

use super::{MODEL, day};
use crate::support::{Folder, assert_mentions};

fn observation() -> impl Strategy<Value = String> {
    (0..9, 1..4, 1..3, -9..9).prop_map(|(kind, a, b, value)| match kind {
        0 => format!("observe N[{a}].x = {value}"),
        1 => format!("observe N[{a}].x = {value} (precision = {b})"),
        2 => format!("observe N[{a}].flag = {}", value > 0),
        3 => format!("observe N[{a}].rank = {a}"),
        4 => format!("observe edge LINK(N[{a}], N[{b}]) {}", if value > 0 { "present" } else { "absent" }),
        5 => format!("observe edge LINK(N[{a}], N[{b}]).cost = {value}"),
        6 => format!("observe edge FROM(N[{b}], N[{a}]) {}", if value > 0 { "chosen" } else { "unchosen" }),
        _ => format!("observe edge TO(N[{b}], N[{a}]) chosen"),
    })
}

/// Each belief of `g`, with its mean and its variance rounded.
fn beliefs(outcome: &Outcome) -> Vec<String> {
    let graph = outcome.graph("g").unwrap();
    let mut lines = Vec::new();
    let show = |belief: &Belief| match belief.mean_and_variance() {
        // The shift keeps simple fractions away from the points at which rounding turns.
        Some((mean, variance)) => format!("{:.8} {:.8}", mean + 1.234e-9, variance + 1.234e-9),
        None => format!("{belief:?}"),
    };
    for node in graph.nodes("N") {
        lines.extend(
            node.attributes.iter().map(|(name, belief)| format!("{}.{name} {}", node.name, show(belief))),
        );
    }
    for edge in graph.edge_types().flat_map(|name| graph.edges(name)) {
        let all = [&edge.existence].into_iter().chain(edge.attributes.iter().map(|(_, belief)| belief));
        lines.extend(all.map(|belief| {
            format!("{} {} {} {}", edge.edge_type, edge.source, edge.destination, show(belief))
        }));
    }
    lines
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, failure_persistence: None, ..ProptestConfig::default() })]
    #[test]
    fn day_by_day_gives_what_one_run_does(days in prop::collection::vec(prop::collection::vec(observation(), 0..12), 2..4)) {
        let last = days.iter().fold(None, |before: Option<Outcome>, seen| {
            Some(day(MODEL, before.map(|outcome| outcome.context()).as_ref(), &seen.join("\n")))
        });
        prop_assert_eq!(beliefs(&last.unwrap()), beliefs(&day(MODEL, None, &days.concat().join("\n"))));
    }
}

#[test]
fn a_larger_pseudo_count_erases_no_history() {
    let chosen = |neighbours: &[u8]| {
        neighbours.iter().map(|id| format!("observe edge TO(N[1], N[{id}]) chosen\n")).collect::<String>()
    };
    let monday = day(MODEL, None, &chosen(&[2, 2, 2, 3])).context();
    let tuesday = day(&MODEL.replace("pseudo_count = 6", "pseudo_count = 90"), Some(&monday), &chosen(&[4]));
    let found: Vec<Belief> = tuesday.graph("g").unwrap().edges("TO").map(|edge| edge.existence).collect();
    assert_eq!(found, [6.0, 4.0, 31.0].map(|alpha| Belief::Category { alpha, total: 41.0 }));
}

#[test]
fn a_forgotten_load_is_warned_of() {
    let flows = r#"evidence Day on M { observe N[1].x = 2 }
        flow Start on M { graph g = from_evidence Day  export g }
        flow Update on M { graph g = from_graph "g" |> add_evidence(Day)  export g }"#;
    let folder = Folder::with(&[("p.bg", &format!("{MODEL} {flows}"))]);
    let forgotten = folder.bgl(&["eval", "p.bg", "--flow", "Update", "--save", "day.json"]);
    assert_mentions(&forgotten.stderr, &["`Day` may count twice", "--load"]);
    assert_eq!(folder.bgl(&["eval", "p.bg", "--flow", "Update", "--load", "day.json"]).stderr, "");
}
