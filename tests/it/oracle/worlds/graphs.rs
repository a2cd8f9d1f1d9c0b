//! Small graphs with cycles, as scripts and as beliefs, and what happens in their worlds.

use std::collections::BTreeMap;

use bgl::{Options, Outcome, Program};

use super::worlds;
use crate::oracle::dice::Dice;

#[derive(Clone, Debug)]
pub struct Edge {
    pub name: String,
    pub ends: [usize; 2],
    pub probability: f64,
    /// The edges with one group exclude each other.
    pub group: Option<usize>,
    pub concentration: f64,
}

#[derive(Clone, Debug)]
pub struct Graph {
    pub file: &'static str,
    pub text: String,
    pub nodes: usize,
    pub edges: Vec<Edge>,
}

impl Graph {
    /// Its few different probabilities make for many ties, and for opposite edges that are equal.
    pub fn plain(dice: &mut Dice, most_edges: usize) -> Self {
        let nodes = dice.within(2..=most_edges / 2 + 1);
        let mut edges = Vec::<Edge>::new();
        let chances = dice.pick(&[&[0.5, 0.25, 1.0][..], &[0.9], &[0.0, 1.0, 0.2, 0.4, 0.5, 0.37, 0.81]]);
        for number in 0..dice.within(most_edges / 2..=most_edges) {
            let (ends, probability) = match edges.last() {
                Some(last) if dice.percent(40) => ([last.ends[1], last.ends[0]], last.probability),
                _ => ([dice.below(nodes), dice.below(nodes)], dice.pick(chances)),
            };
            edges.push(Edge {
                name: format!("e{number}"),
                ends,
                probability,
                group: None,
                concentration: 0.0,
            });
        }
        let mut lines: Vec<String> = (0..nodes).map(|node| format!("CREATE NODE {node}\n")).collect();
        dice.shuffle(&mut lines);
        lines.extend(edges.iter().map(|Edge { name, ends: [from, to], probability, .. }| {
            format!("CREATE EDGE {name} FROM {from} TO {to} PROB {probability:?}\n")
        }));
        Graph { file: "graph.pgraph", text: lines.concat(), nodes, edges }
    }

    /// Edges of type `L` are independent, `S` compete by source and `D` by destination.
    pub fn learnt(dice: &mut Dice) -> Self {
        let nodes = dice.within(2..=5);
        let mut counts = BTreeMap::<(&str, [usize; 2]), [f64; 2]>::new();
        let mut text = "schema G { node N { x: Real } edge L { } edge S { } edge D { } }
            belief_model M on G {
              edge S { exist ~ CategoricalPosterior(group_by = \"source\", prior = uniform, pseudo_count = 2.0) }
              edge D { exist ~ CategoricalPosterior(group_by = \"destination\", prior = uniform, pseudo_count = 2.0) }
            }
            evidence E on M {\n"
            .to_owned();
        text.extend((0..nodes).map(|node| format!("observe N[{node}].x = 1\n")));
        for _ in 0..dice.within(4..=12) {
            let kind = dice.pick(&["L", "S", "S", "D"]);
            let [from, to] = [dice.below(nodes), dice.below(nodes)];
            for _ in 0..dice.within(1..=2) {
                let mode = if kind == "L" { dice.pick(&["present", "absent"]) } else { "chosen" };
                counts.entry((kind, [from, to])).or_default()[usize::from(mode == "absent")] += 1.0;
                text += &format!("observe edge {kind}(N[{from}], N[{to}]) {mode}\n");
            }
        }
        let group_of = |&(kind, [from, to]): &(&str, [usize; 2])| {
            (kind != "L").then_some(if kind == "S" { from } else { nodes + to })
        };
        let edge = |(key @ &(kind, ends), &[yes, no]): (&(&str, [usize; 2]), &[f64; 2])| {
            let group = group_of(key);
            let rivals: Vec<f64> =
                counts.iter().filter(|(other, _)| group_of(other) == group).map(|(_, it)| it[0]).collect();
            let (alpha, concentration) = match group {
                None => (1.0 + yes, 2.0 + yes + no),
                Some(_) => (2.0 / rivals.len() as f64 + yes, 2.0 + rivals.iter().sum::<f64>()),
            };
            Edge {
                name: format!("{kind}({}, {})", ends[0], ends[1]),
                ends,
                probability: alpha / concentration,
                group,
                concentration,
            }
        };
        Graph { file: "graph.bg", text: text + "}\n", nodes, edges: counts.iter().map(edge).collect() }
    }

    pub fn run(&self, more: &str, options: &Options) -> Outcome {
        let ran = Program::from_text(self.file, &format!("{}{more}", self.text))
            .and_then(|program| program.run(options));
        ran.unwrap_or_else(|error| panic!("{error}\n{}", self.text))
    }

    /// The same graph with an edge sure to be up, and its rivals down; or with it down, and its chance shared out.
    pub fn forcing(&self, forced: usize, is_up: bool) -> Graph {
        let mut graph = self.clone();
        let Edge { group, probability, .. } = self.edges[forced].clone();
        for rival in graph.edges.iter_mut().filter(|edge| group.is_some() && edge.group == group) {
            rival.probability *=
                if is_up || probability > 1.0 - 1e-12 { 0.0 } else { 1.0 / (1.0 - probability) };
        }
        graph.edges[forced].probability = is_up.into();
        graph
    }

    /// The probability of something that depends on which edges are up.
    pub fn probability(&self, holds: impl Fn(&[bool]) -> bool) -> f64 {
        let mut choices = BTreeMap::<(Option<usize>, usize), Vec<usize>>::new();
        for (number, edge) in self.edges.iter().enumerate() {
            choices.entry((edge.group, edge.group.unwrap_or(number))).or_default().push(number);
        }
        let chances =
            |members: &Vec<usize>| members.iter().map(|&edge| self.edges[edge].probability).collect();
        let fits = |(picks, _): &(Vec<usize>, f64)| {
            let mut is_up = vec![false; self.edges.len()];
            choices
                .values()
                .zip(picks)
                .filter_map(|(members, &pick)| members.get(pick))
                .for_each(|&it| is_up[it] = true);
            holds(&is_up)
        };
        worlds(&choices.values().map(chances).collect::<Vec<_>>())
            .into_iter()
            .filter(fits)
            .map(|(_, weight)| weight)
            .sum()
    }

    pub fn reaches(&self, is_up: &[bool], [source, target]: [usize; 2]) -> bool {
        let mut reached = 1_u32 << source;
        for _ in 0..self.nodes {
            for (Edge { ends: [from, to], .. }, _) in
                self.edges.iter().zip(is_up).filter(|(_, is_up)| **is_up)
            {
                reached |= (reached >> from & 1) << to;
            }
        }
        reached >> target & 1 == 1
    }

    pub fn reachability(&self, ends: [usize; 2]) -> f64 {
        self.probability(|is_up| self.reaches(is_up, ends))
    }

    /// The nodes and the probability of every simple path, the likeliest first and then in node order.
    pub fn paths(&self, [source, target]: [usize; 2]) -> Vec<(Vec<usize>, f64)> {
        let mut found = Vec::new();
        let mut unfinished = vec![(vec![source], 1.0)];
        while let Some((nodes, probability)) = unfinished.pop() {
            if nodes.last() == Some(&target) {
                found.push((nodes, probability));
                continue;
            }
            let onward = self
                .edges
                .iter()
                .filter(|it| nodes.last() == Some(&it.ends[0]) && !nodes.contains(&it.ends[1]));
            let onward = onward.filter(|edge| edge.probability > 0.0);
            unfinished.extend(
                onward.map(|edge| ([&nodes[..], &edge.ends[1..]].concat(), probability * edge.probability)),
            );
        }
        found.sort_by_key(|(nodes, probability)| ((-probability.ln() * 1e9).round() as i64, nodes.clone()));
        found
    }
}
