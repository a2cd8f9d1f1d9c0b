//! Inputs large enough for the paths that only size reaches: slices, shared rounds, warmed lookups and
//! renumbered integers. Each result is compared with a plain graph search, on one thread and on four.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fmt::Write;

use crate::support::Folder;

const CLOSURE: &str = "path(X, Y) :- edge(X, Y). path(X, Z) :- path(X, Y), edge(Y, Z).";
const HOPS: &str = r#"Decl hops(From, To, N) descr [fundep([From, To], [N]), merge([N], "fn:min")].
    hops(S, Y, fn:plus(N, 1)) :- hops(S, X, N), edge(X, Y)."#;

struct Graph(BTreeMap<u32, BTreeSet<u32>>);

impl Graph {
    /// Two edges from each node, to others of its cluster. Nodes are `spacing` apart.
    fn clustered(nodes: u32, cluster: u32, spacing: u32) -> Self {
        let mut random = fastrand::Rng::with_seed(7);
        let mut neighbour = |node: u32| (node / cluster * cluster + random.u32(..cluster)) * spacing;
        Graph((0..nodes).map(|node| (node * spacing, [neighbour(node), neighbour(node)].into())).collect())
    }

    fn edges(&self) -> impl Iterator<Item = (u32, u32)> {
        self.0.iter().flat_map(|(&from, targets)| targets.iter().map(move |&to| (from, to)))
    }

    fn distances(&self, starts: impl IntoIterator<Item = u32>) -> BTreeMap<u32, u32> {
        let mut queue: VecDeque<(u32, u32)> = starts.into_iter().map(|node| (node, 0)).collect();
        let mut found = BTreeMap::new();
        while let Some((node, distance)) = queue.pop_front() {
            if *found.entry(node).or_insert(u32::MAX) > distance {
                found.insert(node, distance);
                queue.extend(self.0[&node].iter().map(|&next| (next, distance + 1)));
            }
        }
        found
    }

    fn closure(&self) -> impl Iterator<Item = (u32, u32)> {
        self.0
            .iter()
            .flat_map(|(&from, next)| self.distances(next.clone()).into_keys().map(move |to| (from, to)))
    }

    /// What the program prints, to stdout if it succeeds and else to stderr.
    fn run(&self, program: &str, options: &[&str]) -> String {
        let edges = lines(self.edges().map(|(from, to)| format!("{from}\t{to}")));
        let folder = Folder::with(&[("program.mg", program), ("edge.facts", &edges)]);
        let [one, four] = ["1", "4"].map(|threads| {
            let ran = folder.bgl(
                &[&["eval", "program.mg", "-F", ".", "--format", "facts", "-j", threads], options].concat(),
            );
            if ran.status == Some(0) { ran.stdout } else { ran.stderr }
        });
        assert!(one == four, "the number of threads changed the output");
        one
    }

    #[track_caller]
    fn check(&self, program: &str, query: &str, expected: impl Iterator<Item = String>) {
        let found = self.run(program, &["--query", query]);
        let expected = lines(expected);
        assert_eq!(found.lines().zip(expected.lines()).find(|(found, expected)| found != expected), None);
        assert_eq!(found.len(), expected.len());
    }
}

fn lines(rows: impl Iterator<Item = String>) -> String {
    rows.fold(String::new(), |mut text, row| {
        writeln!(text, "{row}").unwrap();
        text
    })
}

#[test]
fn a_closure_in_slices_is_whole_however_its_nodes_are_numbered() {
    for (nodes, cluster, spacing) in [(3_000, 20, 1), (3_000, 20, 4_999), (900, 150, 1)] {
        let graph = Graph::clustered(nodes, cluster, spacing);
        graph.check(CLOSURE, "path(X, Y)", graph.closure().map(|(from, to)| format!("path({from}, {to}).")));
    }
}

#[test]
fn later_rules_can_look_up_negate_and_count_what_slices_derived() {
    let graph = Graph::clustered(2_000, 20, 1);
    let program = format!(
        "{CLOSURE} one_way(X, N) :- path(X, Y), !path(Y, X) |> do fn:group_by(X), let N = fn:count()."
    );
    let paths = BTreeSet::from_iter(graph.closure());
    let mut counts = BTreeMap::new();
    for (from, _) in paths.iter().filter(|&&(from, to)| !paths.contains(&(to, from))) {
        *counts.entry(from).or_insert(0) += 1;
    }
    graph.check(
        &program,
        "one_way(X, N)",
        counts.iter().map(|(node, count)| format!("one_way({node}, {count}).")),
    );
}

#[test]
fn a_lattice_holds_shortest_distances_in_slices_and_in_one_large_table() {
    for (nodes, cluster, sources) in [(600, 200, 100), (60_000, 60_000, 1)] {
        let graph = Graph::clustered(nodes, cluster, 1);
        let from = |source| {
            graph.distances([source]).into_iter().map(move |(to, n)| format!("hops({source}, {to}, {n})."))
        };
        let program = format!("{HOPS} hops(S, S, 0) :- edge(S, _), S < {sources}.");
        graph.check(&program, "hops(S, Y, N)", (0..sources).flat_map(from));
    }
}

#[test]
fn joins_on_large_tables_miss_no_row() {
    let graph = Graph::clustered(40_000, 40_000, 1);
    let two_hops = graph.edges().flat_map(|(from, via)| graph.0[&via].iter().map(move |&to| (from, to)));
    let pairs = BTreeSet::from_iter(two_hops);
    let mut counts = BTreeMap::new();
    graph.edges().for_each(|(from, via)| *counts.entry(from).or_insert(0) += graph.0[&via].len());
    let program = "far(X, Z) :- edge(X, Y), edge(Y, Z).
        walks(X, N) :- edge(X, Y), edge(Y, _) |> do fn:group_by(X), let N = fn:count().";
    graph.check(program, "far(X, Z)", pairs.iter().map(|(from, to)| format!("far({from}, {to}).")));
    graph.check(
        program,
        "walks(X, N)",
        counts.iter().map(|(node, count)| format!("walks({node}, {count}).")),
    );
}

#[test]
fn a_fault_in_a_slice_is_reported_the_same_on_any_number_of_threads() {
    let graph = Graph::clustered(600, 200, 1);
    let failing =
        "hops(S, S, 0) :- edge(S, _). hops(S, X, fn:div(9, fn:minus(N, 2))) :- hops(S, X, N), N > 1.";
    let message = graph.run(&format!("{HOPS} {failing}"), &[]);
    assert!(message.contains("division by zero") && message.contains("S = 0,"), "{message}");

    let message = Graph::clustered(3_000, 20, 1).run(CLOSURE, &["--max-facts", "20000"]);
    assert!(message.contains("more than 20000 facts") && message.contains("`path`"), "{message}");
}

#[test]
fn the_limit_on_facts_stops_a_rule_whose_few_keys_have_large_sets() {
    // Whole, the result would take 40,000 bitmaps of 5 kB.
    let options = ["--max-facts", "100000", "--max-memory", "150MB", "--count"];
    let message = Graph::clustered(40_000, 2, 1).run("pair(X, Y) :- edge(X, _), edge(Y, _).", &options);
    assert!(message.contains("more than 100000 facts"), "{message}");
}

#[test]
fn the_limit_on_facts_is_reached_at_the_same_rule_on_any_number_of_threads() {
    let graph = Graph::clustered(30_000, 30_000, 1);
    let failing =
        "sum(X, N) :- edge(X, Y), Z = fn:div(1, fn:minus(X, 29990)) |> do fn:group_by(X), let N = fn:sum(Z).";
    assert!(graph.run(failing, &["--max-facts", "20000", "--count"]).contains("more than 20000 facts"));
    assert!(graph.run(failing, &["--max-facts", "30000", "--count"]).contains("division by zero"));

    let rules = "near(X, Z) :- edge(X, Y), edge(Y, Z).\nnear(X, Z) :- edge(Y, X), edge(Y, Z).";
    for (limit, place) in [("100000", "program.mg:1:"), ("130000", "program.mg:2:")] {
        let message = graph.run(rules, &["--max-facts", limit, "--count"]);
        assert!(message.contains(place), "{message}");
    }
}
