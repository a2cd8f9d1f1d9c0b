//! Blocks, observations, flows and expressions.

use insta::assert_snapshot;

use super::{transcript, troubled_transcript};
use crate::support::Folder;

const MODEL: &str = r#"schema Social {
  node Person { score: Real }
  edge KNOWS { }
}
belief_model Beliefs on Social {
  node Person { score ~ GaussianPosterior(prior_mean = 0.0, prior_precision = 1.0) }
  edge KNOWS { exist ~ BernoulliPosterior(prior = 0.5, pseudo_count = 2.0) }
}
"#;

const FLOWS: &str = r#"evidence Seen on Beliefs {
  observe Person["Alice"].score = 4.0
  observe edge KNOWS(Person["Alice"], Person["Bob"]) present
}
rule Share on Beliefs {
  pattern (A:Person)-[:KNOWS]->(B:Person)
  action { set_expectation B.score = E[A.score] / 2 }
}
flow Plain on Beliefs {
  graph g = from_evidence Seen
  export g as "plain"
}
flow Shared on Beliefs {
  graph g = from_evidence Seen |> apply_rule Share
  metric total = sum_nodes(label = Person, contrib = E[node.score])
  export g as "shared"
}
"#;

fn folder() -> Folder {
    Folder::with(&[("model.bg", MODEL), ("flows.bg", FLOWS)])
}

#[test]
fn a_model_can_be_typed_and_observed() {
    let script = r#"observe Person["Alice"].score = 3.0
E[Person["Alice"].score]?
observe Person["Alice"].score = 6.0.
E[Person["Alice"].score]?
met("Alice", "Bob").
observe edge KNOWS(Person[A], Person[B]) present :-
    met(A, B).
met("Bob", "Cy").
bg:edge(A, "KNOWS", B, P)?
count_nodes(label = Person)?
retract observe Person["Alice"].score = 3.0
:show
"#;
    assert_snapshot!(transcript(&folder(), &[], &format!("{MODEL}{script}")));
}

#[test]
fn flows_follow_the_evidence() {
    let script = r#":run Plain
E[Person["Bob"].score]?
:run Shared
E[Person["Bob"].score]?
observe Person["Alice"].score = 8.0
total?
why Person["Bob"].score?
:use plain
E[Person["Bob"].score]?
:list
:show Share
"#;
    assert_snapshot!(transcript(&folder(), &["model.bg", "flows.bg"], script));
}

#[test]
fn faults_leave_the_graph_as_it_was() {
    let script = r#":run Shard
:run Shared
observe Person["Alice"].scor = 1.0
observe Person["Alice"].score = "high"
E[Person["Alice"].height]?
retract rule Share.
:use other
total?
"#;
    assert_snapshot!(troubled_transcript(&folder(), &["model.bg", "flows.bg"], script));
}

#[test]
fn a_snapshot_carries_graphs_to_the_next_start() {
    let folder = folder();
    transcript(&folder, &["model.bg", "flows.bg"], ":run Shared\n:snapshot day.json\n");
    let script = ":use shared\nE[Person[\"Bob\"].score]?\n";
    assert_eq!(transcript(&folder, &["model.bg", "--load", "day.json"], script), "1.0\n");
}

#[test]
fn an_observation_goes_where_the_active_graph_came_from() {
    let script = r#"evidence Later on Beliefs { }
flow Next on Beliefs { graph g = from_graph "plain" |> snapshot "before" |> add_evidence(Later) }
:limit 1
:run Next
observe Person["Cy"].score = 1
:use before
observe Person["Di"].score = 1
:limit 0
:show Later
retract flow Next.
:show Seen
E[Person["Di"].score]?
"#;
    let printed = transcript(&folder(), &["model.bg", "flows.bg"], script);
    let (later, seen) = printed.split_once("evidence Seen").unwrap();
    assert!(later.ends_with("  observe Person[\"Cy\"].score = 1\n}\n"), "{printed}");
    assert!(seen.ends_with("  observe Person[\"Di\"].score = 1\n}\n0.5\n"), "{printed}");
}

#[test]
fn show_finds_a_rule_by_its_name() {
    let program = "schema S { node N { x: Real } } belief_model M on S { }
                   rule r on M { pattern (A:N) action { observe A.x = 1 } }";
    let (transcript, status) = Folder::with(&[("a.bg", program)]).repl(&["a.bg"], ":show r\n");
    assert!(transcript.starts_with("rule r on M"), "{transcript}");
    assert_eq!(status, Some(0));
}
