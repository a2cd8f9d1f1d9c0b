//! The answers to path queries, which serialize as pgraph's do.

use bgl_infer::{Advice, Sample};
use serde::ser::{SerializeMap, SerializeStruct};
use serde::{Serialize, Serializer};

/// The answer to a path query. It serializes as `{"kind": …, "data": …}`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum PathResult {
    /// The likeliest path, if there is one.
    Path(Option<Path>),
    /// The likeliest paths, the best first.
    Paths(Vec<Path>),
    /// An exact probability, or an aggregate of such.
    Probability(f64),
    /// A probability from random worlds.
    Sample(Sample),
    /// An aggregate of samples, or what pgraph's formulas give.
    Estimate(f64),
    /// Whether a threshold is reached.
    Boolean(bool),
    /// The answer to each operand.
    Multi(Vec<PathResult>),
    /// What each edge adds to a reachability.
    #[non_exhaustive]
    Sensitivity {
        /// The reachability with all of them.
        baseline: f64,
        /// The edge that adds most is first.
        impacts: Vec<Impact>,
        /// Whether the figures are sampled, or come from pgraph's formulas.
        is_estimate: bool,
    },
    /// An answer with its credible interval.
    #[non_exhaustive]
    Interval {
        /// What the query gives without one.
        answer: Box<PathResult>,
        /// How much of the posterior the interval holds.
        level: f64,
        /// Its lower end.
        low: f64,
        /// Its upper end.
        high: f64,
    },
    /// An answer with the edges to observe next.
    #[non_exhaustive]
    Advice {
        /// What the query gives without them.
        answer: Box<PathResult>,
        /// The best is first.
        edges: Vec<Advice>,
    },
}

/// A path that repeats no node.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Path {
    /// Its nodes, from the source on.
    #[serde(rename = "NodeIDs")]
    pub nodes: Vec<String>,
    /// How likely it is that all its edges are up.
    #[serde(rename = "Probability")]
    pub probability: f64,
}

/// What one edge adds to a reachability.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "PascalCase")]
#[non_exhaustive]
pub struct Impact {
    /// Its id.
    #[serde(rename = "EdgeID")]
    pub edge: String,
    /// Its source.
    pub from: String,
    /// Its destination.
    pub to: String,
    /// How likely it is to be up.
    pub probability: f64,
    /// The reachability without it.
    pub without: f64,
    /// By how much that is less. It can be negative for a competing edge.
    pub delta: f64,
}

impl PathResult {
    /// Its probability, exact or estimated, if it has just one.
    pub fn probability(&self) -> Option<f64> {
        match self {
            PathResult::Path(path) => Some(path.as_ref().map_or(0.0, |path| path.probability)),
            PathResult::Probability(it) | PathResult::Estimate(it) => Some(*it),
            PathResult::Sample(sample) => Some(sample.estimate),
            PathResult::Sensitivity { baseline, .. } => Some(*baseline),
            PathResult::Interval { answer, .. } | PathResult::Advice { answer, .. } => answer.probability(),
            PathResult::Paths(_) | PathResult::Boolean(_) | PathResult::Multi(_) => None,
        }
    }

    /// The `kind` that it serializes with.
    pub fn kind(&self) -> &'static str {
        match self {
            PathResult::Path(_) => "path",
            PathResult::Paths(_) => "paths",
            PathResult::Probability(_) | PathResult::Estimate(_) => "probability",
            PathResult::Sample(_) => "sample",
            PathResult::Boolean(_) => "boolean",
            PathResult::Multi(_) => "multi",
            PathResult::Sensitivity { .. } => "sensitivity",
            PathResult::Interval { .. } => "interval",
            PathResult::Advice { .. } => "advice",
        }
    }
}

impl Serialize for PathResult {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let mut fields = out.serialize_struct("PathResult", 2)?;
        fields.serialize_field("kind", self.kind())?;
        match self {
            PathResult::Multi(results) => fields.serialize_field("data", results)?,
            _ => fields.serialize_field("data", &Data(self))?,
        }
        fields.end()
    }
}

struct Data<'r>(&'r PathResult);

/// A path that is not there.
#[derive(Default, Serialize)]
struct NoPath {
    #[serde(rename = "NodeIDs")]
    nodes: (),
    #[serde(rename = "Probability")]
    probability: u8,
}

impl Serialize for Data<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let mut map = out.serialize_map(None)?;
        macro_rules! entries {
            ($($key:literal: $value:expr),*) => {{ $(map.serialize_entry($key, &$value)?;)* }};
        }
        match self.0 {
            PathResult::Path(Some(path)) => entries!("Path": path),
            PathResult::Path(None) => entries!("Path": NoPath::default()),
            PathResult::Paths(paths) => entries!("Paths": Some(paths).filter(|paths| !paths.is_empty())),
            PathResult::Probability(probability) | PathResult::Estimate(probability) => {
                entries!("Probability": probability)
            }
            PathResult::Sample(it) => entries!(
                "Estimate": it.estimate, "NumSamples": it.samples, "Variance": it.variance(),
                "StdErr": it.standard_error(), "CI95Low": it.low, "CI95High": it.high
            ),
            PathResult::Boolean(value) => entries!("Value": value),
            PathResult::Multi(_) => {}
            PathResult::Sensitivity { baseline, impacts, .. } => {
                entries!("Baseline": baseline, "Impacts": impacts)
            }
            PathResult::Interval { answer, level, low, high } => entries!(
                "Probability": answer.probability(), "Level": level, "Low": low, "High": high, "Answer": answer
            ),
            PathResult::Advice { answer, edges } => {
                entries!("Probability": answer.probability(), "Edges": edges, "Answer": answer)
            }
        }
        if let PathResult::Estimate(_) | PathResult::Sensitivity { is_estimate: true, .. } = self.0 {
            entries!("Estimated": true);
        }
        map.end()
    }
}
