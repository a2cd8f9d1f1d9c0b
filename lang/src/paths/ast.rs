//! The statements of a path script.

use std::borrow::Cow;

use bgl_base::Span;

/// One line of a script, or several within brackets.
#[derive(Clone, Debug, PartialEq)]
pub enum Statement<'t> {
    /// `CREATE …` or `DELETE …`
    Change(Change<'t>),
    /// `MAXPATH …` and the like.
    Query(Query<'t>),
    /// `load g g.json` and the like.
    Command(Command<'t>),
}

/// A word, a number or a string without its quotes.
#[derive(Clone, Debug, PartialEq)]
pub struct Name<'t> {
    /// What it spells.
    pub text: Cow<'t, str>,
    /// Where it is written.
    pub span: Span,
}

/// `a` or `Label["a"]`
#[derive(Clone, Debug, PartialEq)]
pub struct NodeName<'t> {
    /// Its label, if that is written.
    pub label: Option<&'t str>,
    /// Its id.
    pub id: Name<'t>,
}

/// `e1` or `TYPE(a, b)`
#[derive(Clone, Debug, PartialEq)]
pub struct EdgeName<'t> {
    /// Its id, or its type.
    pub name: Name<'t>,
    /// The ends that follow a type.
    pub ends: Option<Box<Ends<'t>>>,
}

/// A source and a destination.
pub type Ends<'t> = [NodeName<'t>; 2];

/// What is recorded of a node or an edge, in order of key.
pub type Properties = Box<[(Box<str>, Property)]>;

/// The value of a property.
#[derive(Clone, Debug, PartialEq)]
pub enum Property {
    /// `42`
    Int(i64),
    /// `0.85`
    Float(f64),
    /// `"US"`
    String(Box<str>),
    /// `true`
    Bool(bool),
}

/// What alters a graph.
#[derive(Clone, Debug, PartialEq)]
pub enum Change<'t> {
    /// `CREATE NODE a, b { … }`
    CreateNodes(Vec<Name<'t>>, Properties),
    /// `CREATE EDGE e FROM a TO b PROB 0.5 { … }`
    CreateEdge(Name<'t>, Ends<'t>, f64, Properties),
    /// `DELETE NODE a, b`
    DeleteNodes(Vec<NodeName<'t>>),
    /// `DELETE EDGE e`
    DeleteEdge(EdgeName<'t>),
    /// `DELETE EDGE FROM a TO b`
    DeleteEdgesBetween(Ends<'t>),
}

/// What manages the named graphs.
#[derive(Clone, Debug, PartialEq)]
pub enum Command<'t> {
    /// `new NAME`
    New(Name<'t>),
    /// `load NAME FILE`
    Load(Name<'t>, Name<'t>),
    /// `save NAME [FILE]`
    Save(Name<'t>, Option<Name<'t>>),
    /// `unload NAME`
    Unload(Name<'t>),
    /// `use NAME`
    Use(Name<'t>),
    /// `list`
    List,
    /// `help`
    Help,
    /// `exit` or `quit`, after which nothing is read.
    Exit,
}

/// A query. The parser has checked that each operand gives what is needed of it.
#[derive(Clone, Debug, PartialEq)]
pub struct Query<'t> {
    /// What it asks.
    pub kind: QueryKind<'t>,
    /// The queries in its parentheses.
    pub operands: Vec<Query<'t>>,
    /// Where it is written.
    pub span: Span,
}

/// What a query asks.
#[derive(Clone, Debug, PartialEq)]
pub enum QueryKind<'t> {
    /// `MAXPATH FROM a TO b`
    MaxPath(Ends<'t>),
    /// `TOPK FROM a TO b K 3`
    TopK(Ends<'t>, u64),
    /// `REACHABILITY FROM a TO b`
    Reachability(Ends<'t>, Mode),
    /// `SENSITIVITY FROM a TO b`
    Sensitivity(Ends<'t>, Mode),
    /// `MULTI ( … )`
    Multi,
    /// `AND ( … )`
    And,
    /// `OR ( … )`
    Or,
    /// `CONDITIONAL GIVEN … ( … )`
    Conditional(Vec<Condition<'t>>),
    /// `THRESHOLD 0.9 ( … )`
    Threshold(f64),
    /// `AGGREGATE MEAN ( … )`
    Aggregate(Reducer),
    /// `AGGREGATE BESTPATH ( … )`
    BestPath,
    /// `INTERVAL 0.95 ( … )`
    Interval(f64),
    /// `ADVISE ( … )`
    Advise,
}

/// How a probability is found.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mode {
    /// `EXACT`
    Exact,
    /// `MONTECARLO`
    Sampled,
    /// `MONTECARLO SAMPLES 1000000`
    Samples(u64),
    /// `MONTECARLO PRECISION 0.001`
    Precision(f64),
}

/// Makes one number of several.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reducer {
    /// `MEAN`
    Mean,
    /// `MAX`
    Max,
    /// `MIN`
    Min,
    /// `COUNTABOVE 0.9`
    CountAbove(f64),
}

/// What follows `GIVEN`, with whether it is `ACTIVE`.
#[derive(Clone, Debug, PartialEq)]
pub enum Condition<'t> {
    /// `NODE a INACTIVE`
    Node(NodeName<'t>, bool),
    /// `EDGE e ACTIVE`
    Edge(EdgeName<'t>, bool),
}

impl Query<'_> {
    /// Whether its answer has one probability.
    pub fn is_number(&self) -> bool {
        use QueryKind::*;
        match self.kind {
            MaxPath(_) | Reachability(..) | And | Or | Aggregate(_) | BestPath => true,
            Conditional(_) => self.operands[0].is_number(),
            TopK(..) | Sensitivity(..) | Multi | Threshold(_) | Interval(_) | Advise => false,
        }
    }
}
