//! Facts in, rows out, and the limits of each run.

use std::thread;
use std::time::Duration;

use bgl::{Error, Inputs, NodeName, Options, Program, Value};

use crate::support::{assert_mentions, try_run, try_run_with};

const REACH: &str = "Decl edge(A, B). path(A, B) :- edge(A, B). path(A, C) :- path(A, B), edge(B, C).";

#[test]
fn threads_share_one_compilation_for_runs_of_any_size() {
    let options = Options::new().query("path(From, To)").parameter("From");
    let prepared = Program::from_text("p.mg", REACH).unwrap().prepare(&options).unwrap();
    let reached = |length: u32| {
        let inputs = Inputs::new().facts("edge", (0..length).map(|node| (node, node + 1)));
        prepared.run(&inputs.parameter("From", 0)).unwrap().answers()[0].count()
    };
    thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| assert_eq!([3, 2_000, 0, 100, 1].map(reached), [3, 2_000, 0, 100, 1]));
        }
    });
}

#[test]
fn typed_rows_come_back_as_they_went_in() {
    type Row = (bool, i64, f64, String, Option<u32>, Vec<i32>, NodeName);
    let rows: Vec<Row> = vec![
        (false, i64::MIN, 0.1, "\"). p(1".to_owned(), None, vec![], NodeName::new("User", "ann")),
        (true, 7, -2.0, String::new(), Some(u32::MAX), vec![1, -1], NodeName::new("User", 3)),
    ];
    let text = "Decl p(A, B, C, D, E, F, G). p(A, B, C, D, E, F, G)?";
    let outcome = try_run_with(text, &Options::new(), &Inputs::new().facts("p", &rows)).unwrap();
    assert_eq!(outcome.answers()[0].rows_as::<Row>().unwrap(), rows);
}

#[test]
fn a_row_that_does_not_convert_is_named() {
    let outcome = try_run("p(1). p(-1). p(X)?", &Options::new()).unwrap();
    let answer = &outcome.answers()[0];
    assert_mentions(&answer.rows_as::<(u64,)>().unwrap_err().to_string(), &["the row (-1) of `p(X)`", "u64"]);
    assert!(matches!(answer.rows_as::<(i64, i64)>(), Err(Error::Data(_))));
}

#[test]
fn wrong_inputs_are_refused_with_the_cause() {
    let text = "Decl p(A) bound [/any]. Decl n(A) bound [/number]. q(A) :- p(A), n(A).";
    let one = |value: Value| Inputs::new().facts("p", [[value]]);
    let cases = [
        (Inputs::new().facts("pp", [[1]]), "no such predicate"),
        (Inputs::new().facts("q", [[1]]), "rules derive it"),
        (Inputs::new().facts("p", [vec![1], vec![1, 2]]), "a row of 2"),
        (Inputs::new().facts("n", [["one"]]), "row 1 for `n`, (\"one\"), is wrong: it fits no `bound`"),
        (Inputs::new().parameter("A", 1), "no such parameter"),
        (one(f64::NAN.into()), "NaN is not finite"),
        (one(Value::Name("admin".to_owned())), "is not a name"),
        (one(NodeName::new("a b", 1).into()), "cannot be a label"),
        (one(Value::Beta { alpha: 1e308, beta: 1e308 }), "is not finite"),
        (one(Value::Dirichlet(Vec::new())), "is not positive"),
        (one((0..300).fold(Value::Null, |inner, _| vec![inner].into())), "more than 256 levels"),
    ];
    for (inputs, cause) in cases {
        assert_mentions(&try_run_with(text, &Options::new(), &inputs).unwrap_err().to_string(), &[cause]);
    }
    let unset = try_run(text, &Options::new().query("q(A)").parameter("A")).unwrap_err();
    assert_mentions(&unset.to_string(), &["`A`", "no value"]);
    assert_mentions(
        &try_run(text, &Options::new().tolerance(f64::NAN)).unwrap_err().to_string(),
        &["tolerance"],
    );
}

#[test]
fn a_run_that_passes_a_limit_does_not_spoil_the_next() {
    let text = "Decl top(N). up(0). up(M) :- up(N), top(T), N < T, M = fn:plus(N, 1).";
    let prepared = Program::from_text("p.mg", text).unwrap().prepare(&Options::new().max_facts(20)).unwrap();
    let count =
        |top: i64| prepared.run(&Inputs::new().facts("top", [[top]])).map(|it| it.answers()[0].count());
    assert_eq!(count(5).unwrap(), 6);
    assert!(matches!(count(50), Err(Error::Run(_))));
    assert_eq!(count(3).unwrap(), 4);

    let endless = Options::new().timeout(Duration::from_millis(20)).max_rounds(u64::MAX);
    let error = try_run_with(text, &endless, &Inputs::new().facts("top", [[i64::MAX]])).unwrap_err();
    assert!(matches!(error, Error::Cancelled(_)), "{error}");
    assert_mentions(&error.to_string(), &["time limit", "`up`"]);
}

#[test]
fn the_ir_serializes_and_reads_back() {
    let text = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/program.bg")).unwrap();
    let text = text + "Decl t(A) temporal. t([1.5, {/a: b\"x\"}])@[2024-01-01, _]. u(A) :- <-[0d, 7d] t(A).";
    let prepared = Program::from_text("p.bg", &text).unwrap().prepare(&Options::new()).unwrap();
    let mut written = serde_json::to_value(prepared.ir()).unwrap();
    let folds = written.as_object_mut().unwrap().remove("folds").unwrap();
    let program: bgl_ir::Program = serde_json::from_value(written.clone()).unwrap();
    assert_eq!(serde_json::to_value(&program).unwrap(), written);
    assert!(program.relations.iter().any(|relation| relation.name == "dependable"));
    let read: Vec<bgl_ir::Fold> = serde_json::from_value(folds.clone()).unwrap();
    assert_eq!((read.is_empty(), serde_json::to_value(&read).unwrap()), (false, folds));
}
