//! Pictures of belief graphs. The likelier an edge, the thicker and darker it is, and one below a half is dashed.

mod dot;
mod layout;
mod svg;

use std::collections::HashMap;
use std::io;

use crate::{Belief, Graph, Outcome};

pub use dot::write as write_dot;
pub use svg::write as write_svg;

use super::table;

/// A graph as it is drawn, in whichever format.
pub struct Picture {
    pub name: String,
    /// The lines of each node's caption.
    nodes: Vec<Vec<String>>,
    /// Which label each node has.
    labels: Vec<usize>,
    arrows: Vec<Arrow>,
}

struct Arrow {
    from: usize,
    to: usize,
    probability: f64,
    caption: Vec<String>,
}

/// One for each exported graph.
pub fn all(outcome: &Outcome) -> io::Result<Vec<Picture>> {
    if outcome.graphs().len() == 0 {
        return Err(io::Error::other("there is no graph to draw; give a flow an `export` or a `snapshot`"));
    }
    Ok(outcome.graphs().map(Picture::of).collect())
}

impl Picture {
    pub fn of(graph: Graph<'_>) -> Self {
        let mut nodes = Vec::new();
        let mut labels = Vec::new();
        let mut places = HashMap::new();
        for (number, label) in graph.labels().enumerate() {
            for node in graph.nodes(label) {
                places.insert(node.name.to_string(), nodes.len());
                nodes.push(caption(format!("{label} {}", table::readable(&node.name.id)), &node.attributes));
                labels.push(number);
            }
        }
        let mut arrows = Vec::new();
        for edge in graph.edge_types().flat_map(|edge_type| graph.edges(edge_type)) {
            let [from, to] = [&edge.source, &edge.destination].map(|end| places[&end.to_string()]);
            let probability = edge.probability();
            let caption = caption(format!("{} {}", edge.edge_type, short(probability)), &edge.attributes);
            arrows.push(Arrow { from, to, probability, caption });
        }
        Picture { name: graph.name().to_owned(), nodes, labels, arrows }
    }

    /// A pale colour for a node's label.
    fn fill(&self, node: usize) -> &'static str {
        const FILLS: [&str; 6] = ["#dbe9f6", "#fde8cd", "#dcf0d8", "#f3dcec", "#f6f1c9", "#e3e0f3"];
        FILLS[self.labels[node] % FILLS.len()]
    }
}

impl Arrow {
    fn width(&self) -> f64 {
        0.6 + 3.0 * self.probability
    }

    fn colour(&self) -> String {
        let shade = |certain: f64| (190.0 - (190.0 - certain) * self.probability) as u8;
        format!("#{:02x}{:02x}{:02x}", shade(20.0), shade(40.0), shade(80.0))
    }

    fn is_dashed(&self) -> bool {
        self.probability < 0.5
    }
}

fn caption(title: String, attributes: &[(&str, Belief)]) -> Vec<String> {
    let line = |(name, belief): &(&str, Belief)| match (belief, belief.mean_and_variance()) {
        (Belief::Plain(value), _) => Some(format!("{name}: {}", table::readable(value))),
        (_, moments) => {
            moments.map(|(mean, variance)| format!("{name}: {}", table::estimate(mean, variance.sqrt())))
        }
    };
    [title].into_iter().chain(attributes.iter().filter_map(line)).collect()
}

/// Two decimals, which never make a doubtful edge look certain.
fn short(probability: f64) -> String {
    match probability {
        ..0.005 => "<0.01".to_owned(),
        0.995.. => ">0.99".to_owned(),
        _ => format!("{probability:.2}"),
    }
}

/// XML has no way to write these, and Graphviz passes them on to its own SVG.
fn is_forbidden(character: char) -> bool {
    character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}')
}
