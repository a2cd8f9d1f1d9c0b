//! Path queries on random graphs.

use bgl::{Options, PathResult};

use super::graphs::Graph;
use super::{for_random, is_close, is_near};
use crate::oracle::dice::Dice;

const SAMPLES: u64 = 4_000;

#[derive(Debug)]
enum Event {
    Reaches([usize; 2]),
    /// Whether all the parts are needed.
    Junction(bool, Vec<Event>),
    /// An independent edge is forced up or down.
    Forcing(usize, bool, Box<Event>),
}

impl Event {
    /// No edge in `forced` is forced again.
    fn random(dice: &mut Dice, graph: &Graph, depth: usize, forced: &[usize]) -> Event {
        let free: Vec<usize> = (0..graph.edges.len())
            .filter(|it| graph.edges[*it].group.is_none() && !forced.contains(it))
            .collect();
        match (dice.below(if depth == 0 { 1 } else { 4 }), dice.pick_any(&free)) {
            (0, _) => Event::Reaches(ends(dice, graph)),
            (1, Some(edge)) => Event::Forcing(
                edge,
                dice.percent(50),
                Event::random(dice, graph, depth - 1, &[forced, &[edge]].concat()).into(),
            ),
            _ => Event::Junction(
                dice.percent(50),
                (0..dice.within(1..=3)).map(|_| Event::random(dice, graph, depth - 1, forced)).collect(),
            ),
        }
    }

    fn text(&self, graph: &Graph, mode: &str) -> String {
        match self {
            Event::Reaches([from, to]) => format!("REACHABILITY FROM {from} TO {to} {mode}"),
            Event::Junction(needs_all, parts) => {
                let parts: Vec<String> = parts.iter().map(|part| part.text(graph, mode)).collect();
                format!("{} ({})", if *needs_all { "AND" } else { "OR" }, parts.join(", "))
            }
            Event::Forcing(edge, is_up, inner) => given(graph, *edge, *is_up, &inner.text(graph, mode)),
        }
    }

    fn holds(&self, graph: &Graph, is_up: &[bool]) -> bool {
        match self {
            Event::Reaches(ends) => graph.reaches(is_up, *ends),
            Event::Junction(true, parts) => parts.iter().all(|part| part.holds(graph, is_up)),
            Event::Junction(false, parts) => parts.iter().any(|part| part.holds(graph, is_up)),
            Event::Forcing(edge, forced, inner) => {
                inner.holds(graph, &[&is_up[..*edge], &[*forced], &is_up[edge + 1..]].concat())
            }
        }
    }
}

fn given(graph: &Graph, edge: usize, is_up: bool, query: &str) -> String {
    format!(
        "CONDITIONAL GIVEN EDGE {} {}ACTIVE ({query})",
        graph.edges[edge].name,
        if is_up { "" } else { "IN" }
    )
}

fn ends(dice: &mut Dice, graph: &Graph) -> [usize; 2] {
    [dice.below(graph.nodes), dice.below(graph.nodes)]
}

fn any_graph(dice: &mut Dice) -> Graph {
    if dice.percent(40) { Graph::learnt(dice) } else { Graph::plain(dice, 11) }
}

fn ask<const COUNT: usize>(graph: &Graph, queries: [&str; COUNT]) -> [PathResult; COUNT] {
    let outcome =
        graph.run("", &queries.into_iter().fold(Options::new().samples(SAMPLES).threads(2), Options::ask));
    let mut results = outcome.results().map(|(_, result)| result.clone());
    queries.map(|_| results.next().unwrap())
}

#[test]
fn events_have_their_probabilities() {
    for_random(200, |dice| {
        let graph = any_graph(dice);
        let event = Event::random(dice, &graph, 3, &[]);
        let expected = graph.probability(|is_up| event.holds(&graph, is_up));
        let query = event.text(&graph, "EXACT");
        let [exact, sampled] =
            ask(&graph, [&query, &event.text(&graph, "MONTECARLO")]).map(|it| it.probability().unwrap());
        assert!(is_close(exact, expected), "{exact} for {expected}\n{}{query}", graph.text);
        assert!(
            is_near(sampled, expected, SAMPLES as f64),
            "{sampled} for {expected}\n{}{query}",
            graph.text
        );
    });
}

#[test]
fn operands_under_different_conditions_each_keep_their_probability() {
    for_random(200, |dice| {
        let graph = any_graph(dice);
        let operand = |_| {
            let [from, to] = ends(dice, &graph);
            let edge = dice.below(graph.edges.len());
            let is_up = dice.percent(30);
            let query = format!("REACHABILITY FROM {from} TO {to}");
            let conditioned = graph.forcing(edge, is_up);
            match dice.percent(70) {
                true => (given(&graph, edge, is_up, &query), conditioned.reachability([from, to])),
                false => (query, graph.reachability([from, to])),
            }
        };
        let (queries, expected): (Vec<_>, Vec<_>) = (0..5).map(operand).unzip();
        let query = format!("MULTI ({})", queries.join(", "));
        let [PathResult::Multi(results)] = ask(&graph, [&query]) else { panic!("no list") };
        for (result, expected) in results.iter().zip(expected) {
            assert!(
                is_close(result.probability().unwrap(), expected),
                "{result:?} for {expected}\n{}{query}",
                graph.text
            );
        }
    });
}

#[test]
fn sensitivity_is_the_loss_without_each_edge() {
    for_random(200, |dice| {
        let graph = if dice.percent(40) { Graph::learnt(dice) } else { Graph::plain(dice, 9) };
        let [from, to] = ends(dice, &graph);
        let query = format!("SENSITIVITY FROM {from} TO {to}");
        let expected: Vec<f64> =
            (0..graph.edges.len()).map(|edge| graph.forcing(edge, false).reachability([from, to])).collect();
        let results = ask(&graph, [&query, &format!("{query} MONTECARLO SAMPLES 40000")]);
        for (result, tolerance) in results.into_iter().zip([1e-10, 0.03]) {
            let PathResult::Sensitivity { impacts, .. } = result else { panic!("no impacts") };
            assert!(
                impacts.len() == graph.edges.len()
                    && impacts.is_sorted_by(|one, other| one.delta >= other.delta)
            );
            for (edge, expected) in graph.edges.iter().zip(&expected) {
                let impact = impacts.iter().find(|impact| impact.edge == edge.name).unwrap();
                assert!(
                    (impact.without - expected).abs() < tolerance,
                    "{impact:?} for {expected}\n{}{query}",
                    graph.text
                );
            }
        }
    });
}

/// Having seen outcome i, the mean moves by (f given i − f) / (α₀ + 1).
#[test]
fn advice_is_the_variance_of_the_next_mean() {
    for_random(200, |dice| {
        let graph = Graph::learnt(dice);
        let ends @ [from, to] = ends(dice, &graph);
        let [PathResult::Advice { edges, .. }] =
            ask(&graph, [&format!("ADVISE (REACHABILITY FROM {from} TO {to})")])
        else {
            panic!("no advice")
        };
        let with = |edge: usize, is_up: bool| graph.forcing(edge, is_up).reachability(ends);
        for (number, edge) in graph.edges.iter().enumerate() {
            let outcomes: Vec<(f64, f64)> = match edge.group {
                None => vec![
                    (edge.probability, with(number, true)),
                    (1.0 - edge.probability, with(number, false)),
                ],
                group => (0..)
                    .zip(&graph.edges)
                    .filter(|(_, it)| it.group == group)
                    .map(|(i, it)| (it.probability, with(i, true)))
                    .collect(),
            };
            let mean: f64 = outcomes.iter().map(|(chance, value)| chance * value).sum();
            let moved =
                |(chance, value): &(f64, f64)| chance * ((value - mean) / (edge.concentration + 1.0)).powi(2);
            let expected: f64 = outcomes.iter().map(moved).sum();
            let got =
                edges.iter().find(|advice| advice.edge == edge.name).map_or(0.0, |advice| advice.reduction);
            assert!(is_close(got, expected), "{}: {got} for {expected}\n{}", edge.name, graph.text);
        }
    });
}

#[test]
fn clauses_over_links_agree_with_the_worlds() {
    for_random(200, |dice| {
        let graph = Graph::learnt(dice);
        let rules = "at(A, A) :- bg:node(A, _, _). at(A, C) :- at(A, B), bg:link(B, _, C).
                     one_way(X, Y) :- at(A, B), !at(B, A), bg:node(A, _, X), bg:node(B, _, Y).";
        let outcome = graph.run(rules, &Options::new().query("one_way(X, Y)").threads(2));
        let rows: Vec<(i64, i64, f64)> = outcome.answers()[0].rows_as().unwrap();
        for (from, to) in (0..graph.nodes).flat_map(|from| (0..graph.nodes).map(move |to| (from, to))) {
            let expected = graph
                .probability(|is_up| graph.reaches(is_up, [from, to]) && !graph.reaches(is_up, [to, from]));
            let got = rows.iter().find(|row| (row.0, row.1) == (from as i64, to as i64)).map(|row| row.2);
            assert!(
                got.is_some() == (expected > 0.0) && is_close(got.unwrap_or(0.0), expected),
                "{from} {to}\n{}",
                graph.text
            );
        }
    });
}

#[test]
fn the_best_paths_are_the_first_of_all() {
    for_random(200, |dice| {
        let mut graph = Graph::plain(dice, 30);
        // The order among ties over parallel edges is not fixed.
        let is_parallel =
            |number: usize| graph.edges[..number].iter().any(|it| it.ends == graph.edges[number].ends);
        for number in (0..graph.edges.len()).filter(|&it| is_parallel(it)).rev().collect::<Vec<_>>() {
            graph.text += &format!("DELETE EDGE {}\n", graph.edges.remove(number).name);
        }
        let [from, to] = ends(dice, &graph);
        let count = dice.pick(&[1, 3, 10, 1000]);
        let query = format!("TOPK FROM {from} TO {to} K {count}");
        let [PathResult::Paths(paths)] = ask(&graph, [&query]) else { panic!("no paths") };
        let expected: Vec<_> = graph.paths([from, to]).into_iter().take(count).collect();
        let nodes = paths
            .iter()
            .map(|path| path.nodes.iter().map(|node| node.parse().unwrap()).collect::<Vec<usize>>());
        assert!(
            nodes.eq(expected.iter().map(|path| path.0.clone())),
            "{paths:?}\nfor {expected:?}\n{}{query}",
            graph.text
        );
        assert!(paths.iter().zip(&expected).all(|(path, expected)| is_close(path.probability, expected.1)));
    });
}
