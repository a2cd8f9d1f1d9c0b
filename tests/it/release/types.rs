//! The fields, variants, traits and conversions that 0.1.0 made public. A break fails to compile.

// Each line spells a type out, which is its point.
#![allow(clippy::type_complexity)]

use std::fmt::{Debug, Display};
use std::hash::Hash;

use bgl::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

const _: fn(Predicate) -> String = |it| it.name;
const _: fn(Predicate) -> Vec<String> = |it| it.columns;
const _: fn(Predicate) -> bool = |it| it.has_rules;
const _: fn(Predicate) -> bool = |it| it.has_data;
const _: fn(Predicate) -> bool = |it| it.can_be_listed;

const _: fn(NodeName) -> String = |it| it.label;
const _: fn(NodeName) -> Value = |it| it.id;

const _: fn(Step) -> String = |it| it.claim;
const _: fn(Step) -> Reason = |it| it.reason;
const _: fn(Step) -> Option<(String, Vec<Value>)> = |it| it.fact;
const _: fn(Step) -> Option<(String, usize)> = |it| it.place;
const _: fn(Step) -> Vec<usize> = |it| it.premises;
const _: fn(Step) -> usize = |it| it.omitted;

const _: fn(Chance) -> f64 = |it| it.probability;
const _: fn(Chance) -> Option<[f64; 2]> = |it| it.confidence;
const _: fn(Chance) -> Option<[f64; 2]> = |it| it.credible;

const _: fn(Attribute<'static>) -> &'static str = |it| it.name;
const _: fn(Attribute<'static>) -> bool = |it| it.is_uncertain;

const _: fn(Node<'static>) -> NodeName = |it| it.name;
const _: fn(Node<'static>) -> Vec<(&'static str, Belief)> = |it| it.attributes;

const _: fn(Edge<'static>) -> &'static str = |it| it.edge_type;
const _: fn(Edge<'static>) -> NodeName = |it| it.source;
const _: fn(Edge<'static>) -> NodeName = |it| it.destination;
const _: fn(Edge<'static>) -> Belief = |it| it.existence;
const _: fn(Edge<'static>) -> Vec<(&'static str, Belief)> = |it| it.attributes;

const _: fn(Filter) -> usize = |it| it.column;
const _: fn(Filter) -> Comparison = |it| it.comparison;
const _: fn(Filter) -> Value = |it| it.value;

const _: fn(Path) -> Vec<String> = |it| it.nodes;
const _: fn(Path) -> f64 = |it| it.probability;

const _: fn(Impact) -> String = |it| it.edge;
const _: fn(Impact) -> String = |it| it.from;
const _: fn(Impact) -> String = |it| it.to;
const _: fn(Impact) -> f64 = |it| it.probability;
const _: fn(Impact) -> f64 = |it| it.without;
const _: fn(Impact) -> f64 = |it| it.delta;

const _: fn(Advice) -> String = |it| it.edge;
const _: fn(Advice) -> f64 = |it| it.probability;
const _: fn(Advice) -> f64 = |it| it.derivative;
const _: fn(Advice) -> f64 = |it| it.reduction;

const _: fn(Sample) -> f64 = |it| it.estimate;
const _: fn(Sample) -> u64 = |it| it.samples;
const _: fn(Sample) -> f64 = |it| it.low;
const _: fn(Sample) -> f64 = |it| it.high;

const _: [fn(Vec<Diagnostic>) -> Error; 5] =
    [Error::Program, Error::Data, Error::Run, Error::Cancelled, Error::Snapshot];

const _: [Seen; 7] = [
    Seen::Present,
    Seen::Absent,
    Seen::ForcedPresent,
    Seen::ForcedAbsent,
    Seen::Chosen,
    Seen::Unchosen,
    Seen::ForcedChoice,
];
const _: [fn(String, Value) -> Seen; 2] = [Seen::Value, Seen::Forced];
const _: fn(String, f64, f64) -> Seen =
    |attribute, value, precision| Seen::Measured { attribute, value, precision };

const _: Value = Value::Null;
const _: fn(bool) -> Value = Value::Bool;
const _: [fn(i64) -> Value; 3] = [Value::Int, Value::Time, Value::Duration];
const _: fn(f64) -> Value = Value::Float;
const _: [fn(String) -> Value; 2] = [Value::String, Value::Name];
const _: fn(Box<NodeName>) -> Value = Value::Node;
const _: fn(Vec<Value>) -> Value = Value::List;
const _: fn(Vec<u8>) -> Value = Value::Bytes;
const _: fn(Box<(Value, Value)>) -> Value = Value::Pair;
const _: fn(Vec<(Value, Value)>) -> Value = Value::Map;
const _: fn(Vec<(String, Value)>) -> Value = Value::Struct;
const _: fn(Box<Value>) -> Value = Value::Some;
const _: fn(f64, f64) -> Value = |alpha, beta| Value::Beta { alpha, beta };
const _: fn(f64, f64) -> Value = |mean, precision| Value::Gaussian { mean, precision };
const _: fn(Vec<(Value, f64)>) -> Value = Value::Dirichlet;

const _: fn(f64, f64) -> Belief = |mean, precision| Belief::Gaussian { mean, precision };
const _: fn(f64, f64) -> Belief = |alpha, beta| Belief::Beta { alpha, beta };
const _: fn(f64, f64) -> Belief = |alpha, total| Belief::Category { alpha, total };
const _: fn(Value) -> Belief = Belief::Plain;

// This one is exhaustive, so a new variant is a break too.
const _: fn(Competition) -> bool = |it| match it {
    Competition::BySource => true,
    Competition::ByDestination => false,
};

const _: fn(Answer) -> Reply = Reply::Rows;
const _: fn(Value) -> Reply = Reply::Value;
const _: fn(String, PathResult) -> Reply = Reply::Paths;
const _: fn(String) -> Reply = Reply::Note;

const _: fn(Option<Path>) -> PathResult = PathResult::Path;
const _: fn(Vec<Path>) -> PathResult = PathResult::Paths;
const _: [fn(f64) -> PathResult; 2] = [PathResult::Probability, PathResult::Estimate];
const _: fn(Sample) -> PathResult = PathResult::Sample;
const _: fn(bool) -> PathResult = PathResult::Boolean;
const _: fn(Vec<PathResult>) -> PathResult = PathResult::Multi;
const _: fn(PathResult) = |it| match it {
    PathResult::Sensitivity { baseline, impacts, is_estimate, .. } => {
        drop::<(f64, Vec<Impact>, bool)>((baseline, impacts, is_estimate))
    }
    PathResult::Interval { answer, level, low, high, .. } => {
        drop::<(Box<PathResult>, [f64; 3])>((answer, [level, low, high]))
    }
    PathResult::Advice { answer, edges, .. } => drop::<(Box<PathResult>, Vec<Advice>)>((answer, edges)),
    _ => {}
};

const _: [Comparison; 8] = {
    use Comparison::*;
    [Same, Different, Equal, Unequal, Less, LessOrEqual, Greater, GreaterOrEqual]
};

const _: [Reason; 24] = {
    use Reason::*;
    [
        Rule,
        Stated,
        Row,
        Given,
        Source,
        Graph,
        Call,
        Absent,
        Holds,
        Group,
        Member,
        Merged,
        Underived,
        Attempt,
        Fails,
        Instead,
        Superseded,
        Belief,
        Prior,
        Evidence,
        Observation,
        Changed,
        Match,
        Loaded,
    ]
};

/// Holds each of the types to the bounds before them.
macro_rules! implement {
    ($([$($bounds:tt)+]: $($kind:ty),+;)+) => {$(
        const _: () = {
            const fn holds<T: $($bounds)+>() {}
            $(holds::<$kind>();)+
        };
    )+};
}

implement! {
    [Clone + Debug + Default + Send + Sync]:
        Program, Options, Inputs, Progress, Cancellation, Extensions, Context, Network;
    [Debug + Send + Sync]: Prepared, Outcome, Answer, Flagged, Reply;
    [Debug + Send]: Session;
    [Clone + Debug + Send + Sync]: Evidence, Explanation, Cost, Diagnostic, Request;
    [Clone + Debug + PartialEq]:
        Predicate, Seen, Value, NodeName, Step, Node<'_>, Edge<'_>, Belief, Filter, PathResult, Path, Impact, Advice;
    [Copy + Debug]: Graph<'_>;
    [Copy + Debug + PartialEq]: Chance, Sample;
    [Copy + Debug + Eq]: Reason, Attribute<'_>, Competition;
    [Copy + Debug + Eq + Hash]: Comparison;
    [Clone + std::error::Error + Send + Sync]: Error;
    [Display]: Value, NodeName, Diagnostic, Explanation;
    [Serialize + DeserializeOwned + PartialEq]: Value, NodeName, Context;
    [Serialize]: Graph<'_>, PathResult, Path, Impact, Advice;
    [Into<Value>]: bool, i32, i64, u32, f64, String, &String, &str, NodeName, Option<i64>, Vec<i64>;
    [FromValue]: bool, i32, i64, u32, u64, usize, f64, String, NodeName, Value, Option<i64>, Vec<i64>;
    [IntoRow + FromRow]: (i64,), (i64, String), (i64, i64, i64, i64, i64, i64, i64);
    [IntoRow]: Vec<Value>, &(i64, &str);
    [External]: fn(&Request) -> Fallible<Vec<Vec<Value>>>;
    [MetricFn]: fn(Graph<'_>, &[Value]) -> Fallible<Value>;
    [Transform]: fn(Graph<'_>, &[Value], &mut Edits<'_>) -> Fallible<()>;
}
