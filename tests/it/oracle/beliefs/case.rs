//! A graph and a pipeline of rules, run in the engine and compared with the model.

use std::fmt::Write;

use bgl::{Belief, Options, Outcome};

use super::graph::{Cell, DECLARATIONS, Evidence, Graph};
use super::model::{self, Fault, MAX_CHANGES};
use super::rule::{EDGE_TYPES, NODE_NAMES, Rule};
use crate::oracle::engine::{Data, from_engine};
use crate::oracle::program::listed;
use crate::oracle::value::Row;

pub struct Case {
    evidence: Evidence,
    rules: Vec<Rule>,
    /// The number of the rule that each step applies.
    steps: Vec<usize>,
    /// The graph at the end, or the rule that fails.
    pub expected: Result<Graph, (usize, Fault)>,
}

impl Case {
    pub fn new(evidence: Evidence, rules: Vec<Rule>, steps: Vec<usize>) -> Self {
        let expected = steps.iter().try_fold(evidence.graph.clone(), |graph, &number| {
            model::apply(&rules[number], &graph).map_err(|fault| (number, fault))
        });
        Case { evidence, rules, steps, expected }
    }

    /// Panics, showing the program, unless the engine agrees with the model on one thread and on four.
    pub fn check(&self) {
        let mut data = Data::default();
        let text = self.program(&mut data);
        let [alone, shared] =
            [1, 4].map(|threads| data.run(&text, Options::new().threads(threads).max_changes(MAX_CHANGES)));
        let fault = match (alone, shared, &self.expected) {
            (Ok(alone), Ok(shared), Ok(expected)) => self.disagreement(&alone, &shared, expected),
            (Err(alone), Err(shared), Err((rule, fault))) => {
                let alone = alone.to_string();
                let shared = shared.to_string();
                let wanted = self.message(*rule, fault);
                (alone != shared || !alone.contains(&wanted))
                    .then(|| format!("both errors should be `{wanted}`:\n{alone}\n{shared}"))
            }
            (alone, shared, expected) => {
                let alone = alone.err();
                let shared = shared.err();
                let expected = expected.as_ref().err();
                Some(format!("errors differ\none thread: {alone:?}\nfour: {shared:?}\nmodel: {expected:?}"))
            }
        };
        if let Some(fault) = fault {
            panic!("{fault}\n{text}");
        }
    }

    fn disagreement(&self, alone: &Outcome, shared: &Outcome, expected: &Graph) -> Option<String> {
        let alone = self.read(alone, "after");
        let comparisons = [
            ("on one thread", &alone, expected, 1e-9),
            ("on four threads", &self.read(shared, "after"), &alone, 0.0),
            ("in the input", &self.read(shared, "before"), &self.evidence.graph, 1e-9),
        ];
        comparisons.into_iter().find_map(|(place, found, expected, tolerance)| {
            Some(format!("{place}, {}", difference(found, expected, tolerance)?))
        })
    }

    fn program(&self, data: &mut Data) -> String {
        self.inputs()
            .into_iter()
            .fold(self.rules(), |text, (predicate, rows)| text + &data.supply(predicate, rows))
    }

    pub fn inputs(&self) -> [(&'static str, &[Row]); 2] {
        [("site", &self.evidence.sites), ("road", &self.evidence.roads)]
    }

    /// All of the program but its facts.
    pub fn rules(&self) -> String {
        let mut text = DECLARATIONS.to_owned();
        for (number, rule) in self.rules.iter().enumerate() {
            writeln!(text, "rule R{number} on M {{\n{rule}}}").unwrap();
        }
        let steps: String = self.steps.iter().map(|number| format!(" |> apply_rule R{number}")).collect();
        text + &format!(
            "flow F on M {{ graph before = from_evidence Seen  graph after = before{steps}  export before  export after }}\n"
        )
    }

    fn message(&self, rule: usize, fault: &Fault) -> String {
        let Fault::Arithmetic(what, nodes) = fault else {
            return format!("rule `R{rule}` does not converge");
        };
        let shown = |(name, &node): (&&str, &usize)| format!("{name} = N[{}]", self.evidence.ids[node]);
        format!("{what} in rule `R{rule}`, with {}\n", listed(NODE_NAMES.iter().zip(nodes).map(shown)))
    }

    fn read(&self, outcome: &Outcome, name: &str) -> Graph {
        let found = outcome.graph(name).unwrap();
        let mut graph = Graph::default();
        let place = |node: &bgl::NodeName| self.evidence.ids.binary_search(&from_engine(&node.id)).unwrap();
        for node in found.nodes("N") {
            assert_eq!(place(&node.name), graph.nodes.len());
            graph.nodes.push([0, 1, 2, 3].map(|slot| cell(&node.attributes[slot].1)));
        }
        for (edge_type, name) in EDGE_TYPES.into_iter().enumerate() {
            for edge in found.edges(name) {
                let key = (edge_type, place(&edge.source), place(&edge.destination));
                let repeated = graph.edges.insert(key, [cell(&edge.attributes[0].1), cell(&edge.existence)]);
                assert_eq!(repeated, None, "{edge:?} is there twice");
            }
        }
        graph
    }
}

fn cell(belief: &Belief) -> Cell {
    match *belief {
        Belief::Gaussian { mean, precision } => [mean, precision],
        Belief::Beta { alpha, beta } => [alpha, beta],
        Belief::Category { alpha, total } => [alpha, total],
        _ => panic!("the schema has no place for {belief:?}"),
    }
}

/// The first cell that one graph lacks, or that is off by more than a relative tolerance.
fn difference(found: &Graph, expected: &Graph, tolerance: f64) -> Option<String> {
    let is_near = |found: f64, wanted: f64| (found - wanted).abs() <= tolerance * wanted.abs().max(1.0);
    let mut found = found.cells();
    let mut expected = expected.cells();
    loop {
        match (found.next(), expected.next()) {
            (None, None) => return None,
            (Some((here, [a, b])), Some((there, [c, d])))
                if here == there && is_near(a, c) && is_near(b, d) => {}
            (found, expected) => return Some(format!("found {found:?}, but expected {expected:?}")),
        }
    }
}
