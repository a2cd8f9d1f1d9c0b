//! Belief rules as the model sees them, and their text.

use std::fmt::{self, Display, Formatter};

use crate::oracle::program::listed;

/// The node variables as first written, which is not the order of their names.
pub const NODE_NAMES: [&str; 3] = ["B", "C", "A"];
pub const EDGE_TYPES: [&str; 3] = ["L", "K", "Pick"];
/// The edges of this type compete with the others from their source.
pub const COMPETING: usize = 2;

#[derive(Clone, Debug)]
pub struct Rule {
    /// With no hops, the pattern is one node.
    pub hops: Vec<Hop>,
    pub conditions: Vec<Condition>,
    pub actions: Vec<Action>,
    pub is_fixpoint: bool,
}

/// An edge of a pattern, between two node variables as they are written.
#[derive(Clone, Copy, Debug)]
pub struct Hop {
    pub left: usize,
    pub right: usize,
    pub edge_type: usize,
    pub points_right: bool,
}

/// A variable of the pattern, or a node that every match shares.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Subject {
    Node(usize),
    Edge(usize),
    FirstNode,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Attribute {
    X,
    Y,
    /// No action writes this one.
    Fixed,
    Flag,
    Km,
    Exist,
}

/// One posterior of a match.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place(pub Subject, pub Attribute);

#[derive(Clone, Debug)]
pub enum Expr {
    Number(f64),
    Mean(Place),
    Variance(Place),
    /// The value of the `let` with this number.
    Named(usize),
    /// How many edges of a type leave a node with a probability of 0.55 or more.
    Degree(usize, usize),
    Binary(&'static str, Box<[Expr; 2]>),
}

#[derive(Clone, Debug)]
pub enum Condition {
    Less(Expr, Expr),
    Distinct(usize, usize),
    Unlinked { edge_type: usize, from: usize, to: usize },
}

#[derive(Clone, Debug)]
pub enum Action {
    Let(usize, Expr),
    SetExpectation(Place, Expr),
    ForceValue(Place, Expr),
    /// Observes a `Real`, perhaps with a precision of its own.
    Observe(Place, Expr, Option<f64>),
    /// Observes whether the value is positive.
    ObserveFlag(Place, Expr),
    ForceEdge(Subject, bool),
    ObserveEdge(Subject, bool),
    ForceChoice(Subject),
    ObserveChoice(Subject),
    /// Observes an edge between two node variables, which it may create.
    Link {
        edge_type: usize,
        from: usize,
        to: usize,
        is_present: bool,
    },
}

impl Rule {
    pub fn node_count(&self) -> usize {
        self.hops.iter().map(|hop| hop.left.max(hop.right) + 1).max().unwrap_or(1)
    }

    /// Whether it may create edges of a type that its pattern has.
    pub fn feeds_itself(&self) -> bool {
        let is_matched = |created| self.hops.iter().any(|hop| hop.edge_type == created);
        self.actions
            .iter()
            .any(|action| matches!(*action, Action::Link { edge_type, .. } if is_matched(edge_type)))
    }
}

impl Attribute {
    pub const OF_NODES: [Attribute; 4] = [Attribute::X, Attribute::Y, Attribute::Fixed, Attribute::Flag];
    pub const OF_EDGES: [Attribute; 2] = [Attribute::Km, Attribute::Exist];

    pub fn is_real(self) -> bool {
        !matches!(self, Attribute::Flag | Attribute::Exist)
    }
}

impl Expr {
    pub fn with(self, operator: &'static str, right: Expr) -> Expr {
        Expr::Binary(operator, Box::new([self, right]))
    }
}

impl Display for Rule {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let hop = |(place, hop): (usize, &Hop)| {
            let (tail, head) = if hop.points_right { ("-", "->") } else { ("<-", "-") };
            let left = NODE_NAMES[hop.left];
            let right = NODE_NAMES[hop.right];
            format!("({left}:N){tail}[e{place}:{}]{head}({right}:N)", EDGE_TYPES[hop.edge_type])
        };
        match self.hops.len() {
            0 => writeln!(out, "  pattern ({}:N)", NODE_NAMES[0])?,
            _ => writeln!(out, "  pattern {}", listed(self.hops.iter().enumerate().map(hop)))?,
        }
        for (place, condition) in self.conditions.iter().enumerate() {
            writeln!(out, "  {} {condition}", if place == 0 { "where" } else { "  and" })?;
        }
        writeln!(out, "  action {{")?;
        self.actions.iter().try_for_each(|action| writeln!(out, "    {action};"))?;
        writeln!(out, "  }}\n  mode: {}", if self.is_fixpoint { "fixpoint" } else { "for_each" })
    }
}

impl Display for Condition {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match *self {
            Condition::Less(ref left, ref right) => write!(out, "{left} < {right}"),
            Condition::Distinct(one, other) => write!(out, "{} != {}", NODE_NAMES[one], NODE_NAMES[other]),
            Condition::Unlinked { edge_type, from, to } => {
                let from = NODE_NAMES[from];
                let to = NODE_NAMES[to];
                write!(out, "(not exists ({from})-[:{}]->({to}))", EDGE_TYPES[edge_type])
            }
        }
    }
}

impl Display for Action {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let mode = |is_present: &bool| if *is_present { "present" } else { "absent" };
        match self {
            Action::Let(number, value) => write!(out, "let v{number} = {value}"),
            Action::SetExpectation(place, value) => write!(out, "set_expectation {place} = {value}"),
            Action::ForceValue(place, value) => write!(out, "force_value {place} = {value}"),
            Action::Observe(place, value, None) => write!(out, "observe {place} = {value}"),
            Action::Observe(place, value, Some(precision)) => {
                write!(out, "observe {place} = {value} (precision = {precision})")
            }
            Action::ObserveFlag(place, value) => write!(out, "observe {place} = {value} > 0"),
            Action::ForceEdge(edge, is_present) => write!(out, "force_{} {edge}", mode(is_present)),
            Action::ObserveEdge(edge, is_present) => write!(out, "observe {edge} {}", mode(is_present)),
            Action::ForceChoice(edge) => write!(out, "force_choice {edge}"),
            Action::ObserveChoice(edge) => write!(out, "observe {edge} chosen"),
            Action::Link { edge_type, from, to, is_present } => {
                let from = NODE_NAMES[*from];
                let to = NODE_NAMES[*to];
                write!(out, "observe edge {}({from}, {to}) {}", EDGE_TYPES[*edge_type], mode(is_present))
            }
        }
    }
}

impl Display for Expr {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Expr::Number(number) => write!(out, "{number}"),
            Expr::Mean(Place(edge, Attribute::Exist)) => write!(out, "prob({edge})"),
            Expr::Mean(place @ Place(_, Attribute::Flag)) => write!(out, "P({place} == true)"),
            Expr::Mean(place) => write!(out, "E[{place}]"),
            Expr::Variance(place) => write!(out, "variance({place})"),
            Expr::Named(number) => write!(out, "v{number}"),
            Expr::Degree(node, edge_type) => {
                write!(out, "degree({}, {}, 0.55)", NODE_NAMES[*node], EDGE_TYPES[*edge_type])
            }
            Expr::Binary(name @ ("min" | "max"), operands) => write!(out, "{name}({})", listed(&**operands)),
            Expr::Binary(operator, operands) => write!(out, "({} {operator} {})", operands[0], operands[1]),
        }
    }
}

impl Display for Place {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write!(out, "{}.{}", self.0, format!("{:?}", self.1).to_lowercase())
    }
}

impl Display for Subject {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match *self {
            Subject::Node(node) => out.write_str(NODE_NAMES[node]),
            Subject::Edge(hop) => write!(out, "e{hop}"),
            Subject::FirstNode => out.write_str("N[0]"),
        }
    }
}
