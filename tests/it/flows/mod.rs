//! Belief rules, expressions, metrics and flows, on programs small enough to work out by hand.

mod actions;
mod calls;
mod errors;
mod expressions;
mod fixpoint;
mod metrics;
mod patterns;

use bgl::{Belief, Graph, Outcome, Value};

use crate::support;

/// One observation of `x` or `y` gives half its value as the mean, and a variance of 0.5.
const MODEL: &str = r#"
schema S {
  node N { x: Real  y: Real  ok: Bool  rank: Int  tag: String }
  node Hub { x: Real  size: Int }
  edge L { km: Real  lanes: Int }
  edge Out { toll: Real }
  edge In { }
}
belief_model M on S {
  node N { x ~ GaussianPosterior(prior_precision = 1)  y ~ GaussianPosterior(prior_precision = 1) }
  node Hub { x ~ GaussianPosterior(prior_precision = 1) }
  edge L { km ~ GaussianPosterior(prior_mean = 10, prior_precision = 1) }
  edge Out { exist ~ CategoricalPosterior(group_by = "source", prior = uniform, pseudo_count = 6) }
  edge In { exist ~ CategoricalPosterior(group_by = "destination", prior = uniform, pseudo_count = 2) }
}
"#;

/// `a` spreads over `b`, `c` and `d` as 5 : 3 : 3, and `b` is torn between `c` and `d`.
const CHOICES: &str = r#"
  observe edge Out(N["a"], N["b"]) chosen  observe edge Out(N["a"], N["b"]) chosen
  observe edge Out(N["a"], N["b"]) chosen  observe edge Out(N["a"], N["c"]) chosen
  observe edge Out(N["a"], N["d"]) chosen
  observe edge Out(N["b"], N["c"]) chosen  observe edge Out(N["b"], N["d"]) chosen
"#;

/// `text` comes first, so that its line numbers are its own.
fn program(evidence: &str, text: &str) -> String {
    format!("{text}\n{MODEL}\nevidence Seen on M {{\n{evidence}\n}}")
}

fn run(evidence: &str, text: &str) -> Outcome {
    support::run(&program(evidence, text))
}

/// Observes each of the `L` edges present once. In `"ab bc"`, each letter is the id of an `N`.
fn links(pairs: &str) -> String {
    let link = |pair: &str| format!("observe edge L(N[{:?}], N[{:?}]) present\n", &pair[..1], &pair[1..]);
    pairs.split_whitespace().map(link).collect()
}

/// Applies a rule with this body, and exports the result as `g`.
fn applying(rule: &str) -> String {
    format!(
        "rule R on M {{ {rule} }}\nflow F on M {{ graph g = from_evidence Seen |> apply_rule R  export g }}"
    )
}

/// Numbers are rounded to six places.
fn shown(value: &Value) -> String {
    match value {
        Value::List(items) => format!("[{}]", items.iter().map(shown).collect::<Vec<_>>().join(", ")),
        _ => value.as_f64().map_or_else(|| value.to_string(), rounded),
    }
}

fn rounded(number: f64) -> String {
    ((number * 1e6).round() / 1e6).to_string()
}

/// Checks the value of each expression, as a metric on the graph of `evidence`.
#[track_caller]
fn assert_values(evidence: &str, cases: &[(&str, &str)]) {
    let metrics: String =
        cases.iter().enumerate().map(|(place, (expr, _))| format!("metric m{place} = {expr}\n")).collect();
    let outcome = run(evidence, &format!("flow F on M {{\n{metrics}}}"));
    for (place, (expr, wanted)) in cases.iter().enumerate() {
        assert_eq!(shown(outcome.metric(&format!("m{place}")).unwrap()), *wanted, "{expr}");
    }
}

/// Every metric, as in `low=1 high=2`.
fn metrics(outcome: &Outcome) -> String {
    outcome.metrics().map(|(name, value)| format!("{name}={}", shown(value))).collect::<Vec<_>>().join(" ")
}

/// The text of a node's id.
fn id(node: impl ToString) -> String {
    node.to_string().split(['[', ']']).nth(1).unwrap().replace('"', "")
}

fn parameters(belief: &Belief) -> String {
    match belief {
        Belief::Gaussian { mean, precision } => format!("{}@{}", rounded(*mean), rounded(*precision)),
        Belief::Beta { alpha, beta } => format!("{}:{}", rounded(*alpha), rounded(*beta)),
        Belief::Category { alpha, total } => format!("{}/{}", rounded(*alpha), rounded(*total)),
        Belief::Plain(value) => shown(value),
        other => panic!("unexpected {other:?}"),
    }
}

fn named(attributes: &[(&str, Belief)], name: &str) -> String {
    parameters(&attributes.iter().find(|(other, _)| *other == name).unwrap().1)
}

/// One attribute of each node with a label, as in `a=2@1 b=0@1`: a mean, then a precision.
fn column(graph: Graph<'_>, label: &str, attribute: &str) -> String {
    let cells =
        graph.nodes(label).map(|node| format!("{}={}", id(&node.name), named(&node.attributes, attribute)));
    cells.collect::<Vec<_>>().join(" ")
}

/// Each edge of a type with an attribute, or else with its own parameters: `ab=2:1` or `ab=5/11`.
fn edges(graph: Graph<'_>, edge_type: &str, attribute: Option<&str>) -> String {
    let cells = graph.edges(edge_type).map(|edge| {
        let value =
            attribute.map_or_else(|| parameters(&edge.existence), |name| named(&edge.attributes, name));
        format!("{}{}={value}", id(&edge.source), id(&edge.destination))
    });
    cells.collect::<Vec<_>>().join(" ")
}
