//! Belief graphs as plain numbers, and random evidence for them.

use std::collections::BTreeMap;

use super::rule::{Attribute, COMPETING, EDGE_TYPES};
use crate::oracle::dice::Dice;
use crate::oracle::value::{Row, Value};

/// The schema, priors and evidence of every case. The two predicates are those of [`Evidence`].
pub const DECLARATIONS: &str = r#"
schema S {
  node N { x: Real  y: Real  fixed: Real  flag: Bool }
  edge L { km: Real }  edge K { km: Real }  edge Pick { km: Real }
}
belief_model M on S {
  node N {
    x ~ GaussianPosterior(prior_precision = 1)  y ~ GaussianPosterior(prior_precision = 1)
    fixed ~ GaussianPosterior(prior_precision = 1)
  }
  edge L { km ~ GaussianPosterior(prior_precision = 1) }
  edge K { km ~ GaussianPosterior(prior_precision = 1) }
  edge Pick {
    km ~ GaussianPosterior(prior_precision = 1)
    exist ~ CategoricalPosterior(group_by = "source", prior = uniform, pseudo_count = 6)
  }
}
Decl site(Id, X, Y, Fixed).
Decl road(Type, From, To, Km).
evidence Seen on M {
  observe N[Id].x = X :- site(Id, X, _, _).
  observe N[Id].y = Y :- site(Id, _, Y, _), Y > 0.
  observe N[Id].fixed = Fixed :- site(Id, _, _, Fixed).
  observe edge L(N[A], N[B]) present :- road(0, A, B, Km), Km > 0.
  observe edge L(N[A], N[B]).km = Km :- road(0, A, B, Km).
  observe edge K(N[A], N[B]) present :- road(1, A, B, Km), Km > 0.
  observe edge K(N[A], N[B]).km = Km :- road(1, A, B, Km).
  observe edge Pick(N[A], N[B]) chosen :- road(2, A, B, Km), Km > 0.
  observe edge Pick(N[A], N[B]).km = Km :- road(2, A, B, Km).
}
"#;

/// A mean and a precision, an alpha and a beta, or a competing edge's alpha and its group's total.
pub type Cell = [f64; 2];

/// An edge's type, and the places of its source and destination in node order.
pub type EdgeKey = (usize, usize, usize);

const REAL_PRIOR: Cell = [0.0, 1.0];
const BETA_PRIOR: Cell = [1.0, 1.0];
const NEW_EDGE: [Cell; 2] = [REAL_PRIOR, BETA_PRIOR];

#[derive(Clone, Debug, Default)]
pub struct Graph {
    /// In node order, each with the cells of [`Attribute::OF_NODES`].
    pub nodes: Vec<[Cell; 4]>,
    /// Each with the cells of [`Attribute::OF_EDGES`].
    pub edges: BTreeMap<EdgeKey, [Cell; 2]>,
}

/// Tells one cell of a graph from the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Address {
    Node(usize, Attribute),
    Edge(EdgeKey, Attribute),
}

impl Graph {
    pub fn get(&self, address: Address) -> Option<Cell> {
        match address {
            Address::Node(node, attribute) => Some(self.nodes.get(node)?[attribute as usize]),
            Address::Edge(key, attribute) => Some(self.edges.get(&key)?[edge_slot(attribute)]),
        }
    }

    /// Creates the edge if it is not there.
    pub fn cell(&mut self, address: Address) -> &mut Cell {
        match address {
            Address::Node(node, attribute) => &mut self.nodes[node][attribute as usize],
            Address::Edge(key, attribute) => {
                &mut self.edges.entry(key).or_insert(NEW_EDGE)[edge_slot(attribute)]
            }
        }
    }

    pub fn probability(&self, address: Address) -> f64 {
        let [alpha, other] = self.get(address).unwrap();
        if let Address::Edge((COMPETING, ..), _) = address { alpha / other } else { alpha / (alpha + other) }
    }

    /// The edges of a type that leave a node.
    pub fn leaving(&self, edge_type: usize, from: usize) -> Vec<EdgeKey> {
        self.edges.range((edge_type, from, 0)..(edge_type, from + 1, 0)).map(|(&key, _)| key).collect()
    }

    /// Gives each competing edge from a node a new alpha, which `change` makes of its key and its old one.
    pub fn change_group(&mut self, from: usize, change: impl Fn(EdgeKey, f64) -> f64) {
        // In units this small every alpha is whole, so that the total is exact until it is rounded once.
        const UNITS: f64 = (1_u128 << 64) as f64;
        let group = (COMPETING, from, 0)..(COMPETING, from + 1, 0);
        let mut total = 0;
        for (&key, [_, [alpha, _]]) in self.edges.range_mut(group.clone()) {
            *alpha = change(key, *alpha);
            total += (*alpha * UNITS) as u128;
        }
        self.edges.range_mut(group).for_each(|(_, [_, exist])| exist[1] = total as f64 / UNITS);
    }

    /// Every cell, in order of address.
    pub fn cells(&self) -> impl Iterator<Item = (Address, Cell)> {
        let nodes = self.nodes.iter().enumerate().flat_map(|(node, &cells)| {
            Attribute::OF_NODES.map(|attribute| Address::Node(node, attribute)).into_iter().zip(cells)
        });
        nodes.chain(self.edges.iter().flat_map(|(&key, &cells)| {
            Attribute::OF_EDGES.map(|attribute| Address::Edge(key, attribute)).into_iter().zip(cells)
        }))
    }
}

fn edge_slot(attribute: Attribute) -> usize {
    usize::from(attribute == Attribute::Exist)
}

/// Rows of data, and the graph that they give.
#[derive(Default)]
pub struct Evidence {
    /// The id of each node, in node order.
    pub ids: Vec<Value>,
    pub sites: Vec<Row>,
    pub roads: Vec<Row>,
    pub graph: Graph,
}

impl Evidence {
    /// It has about that many edges of each of the given types.
    pub fn random(dice: &mut Dice, nodes: usize, edges: usize, edge_types: &[usize]) -> Self {
        let mut evidence = Evidence::default();
        let style = dice.below(4);
        for place in 0..nodes {
            let id = match style {
                _ if place == 0 => Value::Int(0),
                0 => Value::Int(place as i64),
                1 => Value::Int((place * 1_000 + dice.below(1_000)) as i64),
                2 if place < nodes / 2 => Value::Int(place as i64),
                _ => Value::Text(place as u32),
            };
            evidence.add_node(id, [(); 3].map(|()| reading(dice)));
        }
        let spread = dice.below(5);
        for edge_type in 0..EDGE_TYPES.len() {
            for _ in 0..if edge_types.contains(&edge_type) { edges } else { edges.min(20) } {
                let one = dice.below(nodes);
                let other = dice.below(nodes);
                let (from, to) = match spread {
                    0 => (one, (one / 8 * 8 + other % 8).min(nodes - 1)),
                    // Hubs, whose cells many matches write.
                    1 if dice.below(edges) < 100 => (one, other % 3),
                    2 if dice.below(edges) < 100 => (one % 3, other),
                    _ => (one, other),
                };
                evidence.add_edge((edge_type, from, to), reading(dice));
            }
        }
        for from in 0..nodes {
            let share = 6.0 / evidence.graph.leaving(COMPETING, from).len() as f64;
            // `add_edge` counted from an alpha of 1.
            evidence.graph.change_group(from, |_, alpha| share.max(0.01) + (alpha - 1.0));
        }
        // The engine must not owe its order of matches to the order of the data.
        dice.shuffle(&mut evidence.sites);
        evidence
    }

    fn add_node(&mut self, id: Value, [x, y, fixed]: [i64; 3]) {
        self.ids.push(id);
        self.sites.push(vec![id, Value::Int(x), Value::Int(y), Value::Int(fixed)]);
        let y = if y > 0 { seen_once(y) } else { REAL_PRIOR };
        self.graph.nodes.push([seen_once(x), y, seen_once(fixed), BETA_PRIOR]);
    }

    fn add_edge(&mut self, key @ (edge_type, from, to): EdgeKey, km: i64) {
        self.graph.edges.entry(key).or_insert_with(|| {
            self.roads.push(vec![Value::Int(edge_type as i64), self.ids[from], self.ids[to], Value::Int(km)]);
            [seen_once(km), if km > 0 { [2.0, 1.0] } else { BETA_PRIOR }]
        });
    }
}

fn reading(dice: &mut Dice) -> i64 {
    dice.below(16) as i64 - 4
}

fn seen_once(reading: i64) -> Cell {
    [reading as f64 / 2.0, 2.0]
}
