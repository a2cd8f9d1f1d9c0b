//! What happens when the host's code is misnamed, slow or wrong. `examples/` has each kind at work.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use bgl::{
    Belief, Cancellation, Edits, Error, Extensions, Fallible, Graph, Inputs, NodeName, Options, Value,
};

use crate::support::{assert_mentions, facts_with, try_run, try_run_with};

const GRAPH: &str = "schema S { node N { x: Real } edge L { } } belief_model M on S { }
    evidence Seen on M { observe edge L(N[1], N[2]) present  observe edge L(N[2], N[3]) present }";

fn failure(text: &str, extensions: Extensions) -> Error {
    try_run(text, &Options::new().extensions(extensions)).unwrap_err()
}

#[test]
fn a_fault_ends_the_run_at_the_place_of_the_call() {
    type Function = fn(&[Value]) -> Fallible<Value>;
    let cases: [(Function, &str); 4] = [
        (|_| Err("no such city".into()), "`:near` failed (no such city)"),
        (|_| panic!("oops"), "`:near` panicked (oops)"),
        (|_| Ok(Value::Int(1)), "gave 1, and not true or false"),
        (|_| Ok(Value::Null), "not true or false"),
    ];
    for (function, message) in cases {
        let error =
            failure("p(1).\nq(X) :- p(X), !:near(X).", Extensions::new().function(":near", 1, function));
        assert!(matches!(error, Error::Run(_)));
        assert_mentions(&error.to_string(), &[message, "test.bg:2:"]);
    }
    let infinite = Extensions::new().function("fn:huge", 0, |_| Ok(f64::INFINITY.into()));
    assert_mentions(&failure("p(fn:huge()).", infinite).to_string(), &["inf is not finite"]);
}

#[test]
fn a_name_must_be_new_and_fit_its_kind() {
    let null = |_: &[Value]| Ok(Value::Null);
    let cases = [
        (Extensions::new().function("fn:plus", 2, null), "it is built in"),
        (Extensions::new().function("twice", 1, null), "name it like `fn:twice`"),
        (Extensions::new().reducer(":all", null), "name it like `fn:median`"),
    ];
    for (extensions, message) in cases {
        assert_mentions(&failure("p(1).", extensions).to_string(), &[message]);
    }
}

#[test]
fn an_extension_belongs_to_its_own_options() {
    let constant = |name, value: i64| Extensions::new().function(name, 0, move |_| Ok(value.into()));
    let options = Options::new().extensions(constant("fn:a", 1)).extensions(constant("fn:b", 2));
    assert_eq!(facts_with("p(fn:a(), fn:b()).", options), ["p(1, 2)"]);
    assert!(matches!(failure("p(fn:a()).", Extensions::new()), Error::Program(_)));
}

#[test]
fn a_reducer_sees_its_values_in_order_on_any_number_of_threads() {
    let text = "n(0). n(M) :- n(N), N < 5000, M = fn:plus(N, 1).
                all(R) :- n(N), K = fn:mod(fn:mult(N, 7919), 100) |> do fn:group_by(), let R = fn:sorted(K).";
    let sorted = |values: &[Value]| {
        Ok(Value::List(vec![values.is_sorted_by_key(Value::as_f64).into(), (values.len() as i64).into()]))
    };
    for threads in [1, 4] {
        let options = Options::new().extensions(Extensions::new().reducer("fn:sorted", sorted));
        assert_eq!(facts_with(text, options.threads(threads).query("all(R)")), ["all([/true, 5001])"]);
    }
}

#[test]
fn a_cancellation_is_noticed_after_few_calls() {
    let cancellation = Cancellation::new();
    let calls = Arc::new(AtomicUsize::new(0));
    let own = cancellation.clone();
    let counter = Arc::clone(&calls);
    let slow = Extensions::new().function("fn:slow", 1, move |arguments| {
        own.cancel("enough");
        counter.fetch_add(1, Ordering::Relaxed);
        Ok(arguments[0].clone())
    });
    let inputs = Inputs::new().facts("n", (0..5_000).map(|n| [n])).cancellation(&cancellation);
    let options = Options::new().extensions(slow).threads(1);
    let error = try_run_with("Decl n(N). p(M) :- n(N), M = fn:slow(N).", &options, &inputs).unwrap_err();
    assert!(matches!(error, Error::Cancelled(_)), "{error}");
    assert!(calls.load(Ordering::Relaxed) <= 256, "{calls:?}");
}

#[test]
fn a_transform_changes_only_its_own_graph() {
    let cut = |_: Graph<'_>, arguments: &[Value], edits: &mut Edits<'_>| -> Fallible<()> {
        edits.remove_node(&NodeName::new("N", arguments[0].clone()))?;
        edits.set_attribute(&NodeName::new("N", 9), "x", &Belief::Gaussian { mean: 4.0, precision: 1.0 })
    };
    let edges =
        |graph: Graph<'_>, _: &[Value]| -> Fallible<Value> { Ok((graph.edges("L").count() as i64).into()) };
    let extensions = Extensions::new().transform("cut", &["id"], cut).metric("edges", &[], edges);
    let flow = "flow F on M {
        graph whole = from_evidence Seen
        graph rest = whole |> cut(id = 3)
        metric before = edges(graph = whole)  metric after = edges()  metric x = E[N[9].x] }";
    let outcome = try_run(&format!("{GRAPH} {flow}"), &Options::new().extensions(extensions)).unwrap();
    assert!(outcome.metrics().map(|(_, value)| value.as_f64()).eq([2.0, 1.0, 4.0].map(Some)), "{outcome:?}");
}

#[test]
fn a_transform_cannot_make_an_improper_graph() {
    let spoil = |_: Graph<'_>, _: &[Value], edits: &mut Edits<'_>| -> Fallible<()> {
        let node = NodeName::new("N", 1);
        edits.set_edge("L", &node, &node, &Belief::Beta { alpha: -1.0, beta: 1.0 })
    };
    let text = format!("{GRAPH} flow F on M {{ graph g = from_evidence Seen |> spoil()  export g }}");
    let error = failure(&text, Extensions::new().transform("spoil", &[], spoil));
    assert_mentions(&error.to_string(), &["`spoil` failed", "`exist` cannot hold"]);
}
