//! Where the two dialects differ, and which a file gets.

use bgl::{Dialect, Options, Program};

use super::{codes, program, try_run_in};
use crate::support::{Folder, assert_mentions, assert_metrics};

const SEEN: &str = r#"observe N["a"].y = 5  observe N["b"].x = 4  observe edge T(N["a"], N["b"]) present"#;

/// Flows that both dialects accept, with the metric `m` as bgl and as Grafial have it.
const DIFFERENCES: [(&str, f64, f64); 4] = [
    (
        "graph g = from_evidence Seen  metric m = avg_degree(N, T)  graph h = g |> prune_edges T where true",
        0.5,
        0.0,
    ),
    (
        "metric m = count_nodes(label = N, where = exists (node)-[e:T]->(B) where prob(e) > 0.9 or node.x > 1)",
        1.0,
        0.0,
    ),
    (r#"metric m = effective_n(N["a"].y)"#, 1.25, 5.0),
    ("metric m = count_nodes(label = N, where = node.x + 0.1 + 0.2 == 0.3)", 0.0, 1.0),
];

fn flow(statements: &str) -> String {
    program(SEEN, &format!("flow F on M {{ {statements} }}"))
}

#[test]
fn a_file_that_the_first_release_ran_keeps_its_meaning_with_a_warning() {
    for (statements, native, grafial) in DIFFERENCES {
        let named = |name, text: &str| Program::from_text(name, text).unwrap().run(&Options::new()).unwrap();
        let released = named("p.grafial", &flow(statements));
        assert_metrics(&released, &[("m", native)]);
        assert_eq!(codes(released.warnings()), ["grafial_differs"], "{statements}");

        let newer = flow(statements).replace("evidence Seen on M {", "evidence Seen on M { N { }");
        for (outcome, wanted) in [
            (named("p.grafial", &newer), grafial),
            (named("p.bg", &newer), native),
            (try_run_in(Dialect::Grafial, &flow(statements)).unwrap(), grafial),
        ] {
            assert_metrics(&outcome, &[("m", wanted)]);
            assert_eq!(codes(outcome.warnings()), [""; 0], "{statements}");
        }
    }
}

#[test]
fn what_only_grafial_accepts_has_its_meaning() {
    let cases = [
        ("metric m = later * 2  metric later = 4", 8.0),
        (
            "graph h = g |> prune_edges T where true  graph g = from_evidence Seen  metric m = avg_degree(N, T)",
            0.5,
        ),
        (
            "metric m = sum_nodes(label = N, contrib = (node.x > 1) + 1) + count_nodes(label = N, where = node.y)",
            4.0,
        ),
    ];
    for (statements, wanted) in cases {
        assert!(try_run_in(Dialect::Bgl, &flow(statements)).is_err(), "{statements}");
        let outcome =
            Program::from_text("p.grafial", &flow(statements)).unwrap().run(&Options::new()).unwrap();
        assert_metrics(&outcome, &[("m", wanted)]);
    }
    let cycle = try_run_in(Dialect::Grafial, &flow("metric a = b  metric b = a")).unwrap_err().to_string();
    assert_mentions(&cycle, &["`a` needs `b` needs `a`", "test.bg:1:15"]);
}

#[test]
fn categories_only_limit_the_ids() {
    let text = r#"schema S { node N { } edge T { } }
        belief_model M on S { edge T { exist ~ CategoricalPosterior(group_by = "source", prior = [1, 2, 4], categories = ["c", "b", "a"]) } }
        evidence E on M { observe edge T(N["s"], N["a"]) chosen  observe edge T(N["s"], N["c"]) chosen }
        flow F on M { metric edges = degree(N["s"], T)  metric likely = degree(N["s"], T, 0.7) }"#;
    assert_metrics(&try_run_in(Dialect::Bgl, text).unwrap(), &[("edges", 3.0), ("likely", 0.0)]);
    assert_metrics(&try_run_in(Dialect::Grafial, text).unwrap(), &[("edges", 2.0), ("likely", 1.0)]);
}

#[test]
fn the_command_line_can_choose() {
    let (statements, ..) = DIFFERENCES[2];
    let newer = flow(&format!("{statements}  metric n = nodes(N) |> count()"));
    let folder = Folder::with(&[("old.txt", &flow(statements)), ("new.grafial", &newer)]);
    assert_mentions(&folder.bgl(&["eval", "old.txt", "--dialect", "grafial"]).success(), &["5.0"]);
    assert_mentions(&folder.bgl(&["eval", "new.grafial", "--dialect", "bgl"]).success(), &["1.25"]);
    let (transcript, _) = folder.repl(&["--dialect", "grafial"], ":load old.txt\n:run F\n");
    assert_mentions(&transcript, &["5.0"]);
}

#[test]
fn the_repl_keeps_the_meaning_that_a_file_was_loaded_with() {
    let (statements, ..) = DIFFERENCES[2];
    let newer = flow(statements).replace("evidence Seen on M {", "evidence Seen on M { N { }");
    let folder = Folder::with(&[("old.grafial", &flow(statements)), ("new.grafial", &newer)]);
    let script = r#"observe N[7].x = 1 (weight = 2)
        :run F
        effective_n(N["a"].y)?
        flow G on M { metric m = effective_n(N["a"].y) }
        :run G
        "#;
    assert_eq!(folder.repl(&["old.grafial"], script).0.matches("1.25\n").count(), 3);
    assert_eq!(folder.repl(&["new.grafial"], script).0.matches("5.0\n").count(), 3);
}

#[test]
fn fixing_the_style_never_changes_the_meaning() {
    let text = flow(DIFFERENCES[2].0) + "rule R on M { pattern (A:N) action { set_expectation A.x = 1 } }";
    let folder = Folder::with(&[("old.grafial", &text)]);
    assert_mentions(&folder.bgl(&["fmt", "--fix-style", "old.grafial"]).failure(1), &["Grafial's meaning"]);
    assert_eq!(std::fs::read_to_string(folder.path("old.grafial")).unwrap(), text);
}

#[test]
fn a_number_can_follow_a_node_or_an_edge_type() {
    let seen = "choose edge Picks(N(a), N(b))  unchoose edge Picks(N(a), N(c))";
    let metrics = r#"flow F on M {
        metric likely = degree(N["a"], 0.5)
        metric clear = nodes(N) |> where winner(node, Picks, 0.4) != null |> count()
        metric clearer = nodes(N) |> where winner(node, Picks, 0.6) != null |> count() }"#;
    let outcome = try_run_in(Dialect::Grafial, &program(seen, metrics)).unwrap();
    assert_metrics(&outcome, &[("likely", 1.0), ("clear", 1.0), ("clearer", 0.0)]);
}
