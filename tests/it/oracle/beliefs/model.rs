//! The definition of what a belief rule does: find every match in the input graph, then act on a copy, one match
//! after another. It shares no code with the engine.

use std::collections::{BTreeMap, BTreeSet};

use super::graph::{Address, Cell, Graph};
use super::rule::{Action, Attribute, Condition, Expr, Hop, Place, Rule, Subject};

const TOLERANCE: f64 = 1e-9;
const FORCED: f64 = 1e6;
/// A cell that changes in this many rounds is an error.
pub const MAX_CHANGES: u32 = 6;

/// The node of each variable, by its place in node order.
pub type Match = Vec<usize>;

#[derive(Clone, Debug)]
pub enum Fault {
    /// The engine's words for what went wrong, and the first match at fault.
    Arithmetic(&'static str, Match),
    Restless,
}

pub fn apply(rule: &Rule, input: &Graph) -> Result<Graph, Fault> {
    let mut graph = input.clone();
    let mut has_observed = BTreeSet::new();
    let mut changes: BTreeMap<Address, u32> = BTreeMap::new();
    loop {
        let start = graph.clone();
        for nodes in matches(rule, &start)? {
            let is_first_time = !rule.is_fixpoint || has_observed.insert(nodes.clone());
            let mut visit = Visit { rule, nodes: &nodes, named: Vec::new() };
            rule.actions.iter().try_for_each(|action| visit.act(action, &mut graph, is_first_time))?;
        }
        if !rule.is_fixpoint {
            return Ok(graph);
        }
        let mut has_moved = false;
        for (address, _) in graph.cells().filter(|&(address, end)| differs(start.get(address), end)) {
            let count = changes.entry(address).or_default();
            *count += 1;
            has_moved = true;
            if *count == MAX_CHANGES {
                return Err(Fault::Restless);
            }
        }
        if !has_moved {
            return Ok(graph);
        }
    }
}

fn differs(start: Option<Cell>, end: Cell) -> bool {
    start.is_none_or(|start| (start[0] - end[0]).abs().max((start[1] - end[1]).abs()) > TOLERANCE)
}

/// The matches that pass the conditions, in the order of their visit.
pub fn matches(rule: &Rule, graph: &Graph) -> Result<Vec<Match>, Fault> {
    let mut found: Vec<Match> = (0..graph.nodes.len()).map(|node| vec![node]).collect();
    for hop in &rule.hops {
        found = follow(hop, graph, &found);
    }
    found.sort_unstable();
    let mut kept = Vec::new();
    for nodes in found {
        let visit = Visit { rule, nodes: &nodes, named: Vec::new() };
        if rule.conditions.iter().try_fold(true, |so_far, next| Ok(so_far && visit.holds(next, graph)?))? {
            kept.push(nodes);
        }
    }
    Ok(kept)
}

/// Extends partial matches over a hop. The earlier of its variables is bound, and the later one may be.
fn follow(hop: &Hop, graph: &Graph, partial: &[Match]) -> Vec<Match> {
    let near = hop.left.min(hop.right);
    let far = hop.left.max(hop.right);
    let mut neighbours = vec![Vec::new(); graph.nodes.len()];
    for &(_, from, to) in graph.edges.keys().filter(|key| key.0 == hop.edge_type) {
        let (here, there) = if hop.points_right == (near == hop.left) { (from, to) } else { (to, from) };
        neighbours[here].push(there);
    }
    let mut extended = Vec::new();
    for nodes in partial {
        for &neighbour in &neighbours[nodes[near]] {
            match nodes.get(far) {
                None => extended.push([&nodes[..], &[neighbour]].concat()),
                Some(&bound) if bound == neighbour => extended.push(nodes.clone()),
                Some(_) => {}
            }
        }
    }
    extended
}

/// One match, while its conditions or actions run.
struct Visit<'a> {
    rule: &'a Rule,
    nodes: &'a Match,
    named: Vec<f64>,
}

impl Visit<'_> {
    fn address(&self, Place(subject, attribute): Place) -> Address {
        match subject {
            Subject::Node(node) => Address::Node(self.nodes[node], attribute),
            Subject::FirstNode => Address::Node(0, attribute),
            Subject::Edge(hop) => {
                let Hop { left, right, edge_type, points_right } = self.rule.hops[hop];
                let (from, to) = if points_right { (left, right) } else { (right, left) };
                Address::Edge((edge_type, self.nodes[from], self.nodes[to]), attribute)
            }
        }
    }

    fn holds(&self, condition: &Condition, graph: &Graph) -> Result<bool, Fault> {
        Ok(match *condition {
            Condition::Less(ref left, ref right) => self.value(left, graph)? < self.value(right, graph)?,
            Condition::Distinct(one, other) => self.nodes[one] != self.nodes[other],
            Condition::Unlinked { edge_type, from, to } => {
                !graph.edges.contains_key(&(edge_type, self.nodes[from], self.nodes[to]))
            }
        })
    }

    fn act(&mut self, action: &Action, graph: &mut Graph, is_first_time: bool) -> Result<(), Fault> {
        let existence = |edge| self.address(Place(edge, Attribute::Exist));
        match *action {
            Action::Let(_, ref value) => self.named.push(self.value(value, graph)?),
            Action::SetExpectation(place, ref value) => {
                graph.cell(self.address(place))[0] = self.value(value, graph)?;
            }
            Action::ForceValue(place, ref value) => {
                *graph.cell(self.address(place)) = [self.value(value, graph)?, FORCED];
            }
            Action::ForceEdge(edge, true) => *graph.cell(existence(edge)) = [FORCED, 1.0],
            Action::ForceEdge(edge, false) => *graph.cell(existence(edge)) = [1.0, FORCED],
            Action::ForceChoice(edge) => choose(graph, existence(edge), |_| FORCED, |_| 1.0),
            // The rest are observations.
            _ if !is_first_time => {}
            Action::Observe(place, ref value, weight) => {
                let seen = self.value(value, graph)?;
                let weight = weight.unwrap_or(1.0);
                let [mean, precision] = graph.cell(self.address(place));
                *mean = self.finite((*precision * *mean + weight * seen) / (*precision + weight))?;
                *precision += weight;
            }
            Action::ObserveFlag(place, ref value) => {
                let is_positive = self.value(value, graph)? > 0.0;
                count(graph.cell(self.address(place)), is_positive);
            }
            Action::ObserveEdge(edge, is_present) => count(graph.cell(existence(edge)), is_present),
            Action::ObserveChoice(edge) => choose(graph, existence(edge), |alpha| alpha + 1.0, |alpha| alpha),
            Action::Link { edge_type, from, to, is_present } => {
                let key = (edge_type, self.nodes[from], self.nodes[to]);
                count(graph.cell(Address::Edge(key, Attribute::Exist)), is_present);
            }
        }
        Ok(())
    }

    fn value(&self, expr: &Expr, graph: &Graph) -> Result<f64, Fault> {
        let cell = |place| graph.get(self.address(place)).unwrap();
        Ok(match *expr {
            Expr::Number(number) => number,
            Expr::Named(number) => self.named[number],
            Expr::Mean(place) if place.1.is_real() => cell(place)[0],
            Expr::Mean(place) => graph.probability(self.address(place)),
            Expr::Variance(place) => 1.0 / cell(place)[1],
            Expr::Degree(node, edge_type) => {
                let edges = graph.leaving(edge_type, self.nodes[node]).into_iter();
                edges.filter(|&key| graph.probability(Address::Edge(key, Attribute::Exist)) >= 0.55).count()
                    as f64
            }
            Expr::Binary(operator, ref operands) => {
                self.combine(operator, self.value(&operands[0], graph)?, self.value(&operands[1], graph)?)?
            }
        })
    }

    fn combine(&self, operator: &str, left: f64, right: f64) -> Result<f64, Fault> {
        self.finite(match operator {
            "+" => left + right,
            "-" => left - right,
            "*" => left * right,
            "/" if right == 0.0 => return Err(Fault::Arithmetic("division by zero", self.nodes.clone())),
            "/" => left / right,
            "min" => left.min(right),
            "max" => left.max(right),
            _ => panic!("`{operator}` is not an operator"),
        })
    }

    fn finite(&self, number: f64) -> Result<f64, Fault> {
        let fault = || Fault::Arithmetic("the result is not a finite number", self.nodes.clone());
        if number.is_finite() { Ok(number) } else { Err(fault()) }
    }
}

/// Changes the alpha of a competing edge in one way, and those of its rivals in another.
fn choose(graph: &mut Graph, edge: Address, own: fn(f64) -> f64, rival: fn(f64) -> f64) {
    let Address::Edge(chosen, _) = edge else { panic!("{edge:?} is not an edge") };
    graph.change_group(chosen.1, |key, alpha| if key == chosen { own(alpha) } else { rival(alpha) });
}

fn count(cell: &mut Cell, outcome: bool) {
    cell[usize::from(!outcome)] += 1.0;
}
