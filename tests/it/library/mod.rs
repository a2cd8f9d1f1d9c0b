//! The public API.

mod causes;
mod evidence;
mod extensions;
mod prepared;
mod sessions;
#[cfg(feature = "tracing")]
mod spans;

use std::thread;

use bgl::{Belief, Cancellation, Error, Inputs, Options, Program, Value};

use crate::support::{facts, run, try_run, try_run_with};

const SENSORS: &str = r#"
    schema Plant { node Tank { level: Real  site: String } edge FEEDS { } }
    belief_model Beliefs on Plant { node Tank { level ~ GaussianPosterior(prior_precision = 1.0) } }
    evidence Readings on Beliefs {
      observe Tank[1].level = 8.0
      observe Tank[1].site = "roof"
      observe edge FEEDS(Tank[1], Tank[2]) present
      observe edge FEEDS(Tank[1], Tank[2]) present
    }"#;

#[test]
fn graphs_and_metrics_can_be_read() {
    let flow = r#"flow Report on Beliefs {
        graph g = from_evidence Readings
        metric total = sum_nodes(label = Tank, contrib = E[node.level])
        export g as "plant"
    }"#;
    let outcome = run(&format!("{SENSORS}{flow}"));
    assert_eq!(outcome.metric("total").and_then(Value::as_f64), Some(4.0));

    let graph = outcome.graph("plant").unwrap();
    let tank = graph.nodes("Tank").next().unwrap();
    assert_eq!(tank.name.to_string(), "Tank[1]");
    let site = Belief::Plain(Value::String("roof".to_owned()));
    assert_eq!(tank.attributes, [("level", Belief::Gaussian { mean: 4.0, precision: 2.0 }), ("site", site)]);
    assert_eq!(graph.edges("FEEDS").map(|edge| edge.probability()).collect::<Vec<_>>(), [0.75]);
    assert_eq!(graph.nodes("Pump").count(), 0);
}

#[test]
fn queries_see_all_the_evidence_if_no_flow_leaves_a_graph() {
    for flow in ["", "flow Plain on Beliefs { metric one = 1 }"] {
        let program = format!("{SENSORS}\n{flow}\nfed(To) :- bg:edge(_, _, To, _).");
        assert_eq!(facts(&program, "fed(T)"), ["fed(Tank[2])"]);
    }
}

#[test]
fn rows_leave_wildcards_out_and_facts_keep_them() {
    let outcome = run("sale(/a, 1, 5). sale(/a, 2, 5). sale(/b, 1, 6). sale(Shop, _, 5)?");
    let answer = &outcome.answers()[0];
    assert_eq!((answer.columns(), answer.count()), (&["Shop".to_owned()][..], 2));
    assert_eq!(answer.rows().collect::<Vec<_>>(), [[Value::Name("/a".to_owned())]]);
    assert_eq!(
        answer.facts().map(|fact| fact[1].clone()).collect::<Vec<_>>(),
        [Value::Int(1), Value::Int(2)]
    );
}

#[test]
fn one_program_runs_on_many_threads() {
    let program = Program::from_text("p.mg", "n(1). n(2). n(3). below(A, B) :- n(A), n(B), A < B.").unwrap();
    let count =
        |n| program.run(&Options::new().query(format!("below({n}, B)"))).unwrap().answers()[0].count();
    let counts = thread::scope(|scope| {
        [1, 2, 3].map(|n| scope.spawn(move || count(n))).map(|run| run.join().unwrap())
    });
    assert_eq!(counts, [2, 1, 0]);
}

#[test]
fn errors_tell_their_kind_and_place() {
    let fail = |text| try_run(text, &Options::new()).unwrap_err();
    assert!(matches!(fail(r#"Decl p(X) descr [file("absent.csv")]. p(X)?"#), Error::Data(_)));
    assert!(matches!(fail("p(X) :- X = fn:div(1, 0)."), Error::Run(_)));

    let Error::Program(diagnostics) = fail("edge(1).\np(X) :- egde(X).") else {
        panic!("not a program error")
    };
    assert_eq!((diagnostics[0].file(), diagnostics[0].line_and_column()), (Some("test.bg"), Some((2, 9))));
    assert_eq!(diagnostics[0].hint(), Some("did you mean `edge`?"));
}

#[test]
fn a_cancellation_gives_its_reason_and_the_rule() {
    let cancellation = Cancellation::new();
    cancellation.cancel("the user left");
    let inputs = Inputs::new().cancellation(&cancellation);
    let error =
        try_run_with("up(0). up(M) :- up(N), M = fn:plus(N, 1).", &Options::new(), &inputs).unwrap_err();
    let Error::Cancelled(diagnostics) = error else { panic!("{error}") };
    assert_eq!(diagnostics[0].message(), "the user left in the clause for `up`");
}
