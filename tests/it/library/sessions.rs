//! What a session computes again, and what it does not.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use bgl::{Cancellation, Error, Extensions, Inputs, Options, Program, Reply, Request, Session, Value};

use crate::support::{Folder, assert_mentions};

fn session(text: &str, options: &Options) -> Session {
    Session::new(&Program::from_text("test.bg", text).unwrap(), options, &Inputs::new()).unwrap()
}

fn count(session: &mut Session, query: &str) -> usize {
    session.query(query).unwrap().count()
}

fn number(session: &mut Session, expression: &str) -> f64 {
    let Reply::Value(value) = session.ask(expression).unwrap() else { panic!("`{expression}` was a query") };
    value.as_f64().unwrap()
}

#[test]
fn only_what_a_change_touches_is_computed_again() {
    let calls = Arc::new(AtomicUsize::new(0));
    let counter = Arc::clone(&calls);
    let counted = Extensions::new().function(":counted", 2, move |_| {
        counter.fetch_add(1, Ordering::Relaxed);
        Ok(true.into())
    });
    let edges: String = (0..40).map(|node| format!("edge({node}, {}). ", node + 1)).collect();
    let rules = "path(X, Y) :- edge(X, Y).  path(X, Z) :- path(X, Y), edge(Y, Z), :counted(X, Z).
                 hidden(0).  shown(X, Y) :- path(X, Y), !hidden(X).";
    let mut session = session(&(edges + rules), &Options::new().extensions(counted));
    let shown = |session: &mut Session| (count(session, "shown(X, Y)"), calls.swap(0, Ordering::Relaxed));

    assert_eq!(shown(&mut session), (780, 780));
    assert_eq!(shown(&mut session), (780, 0));
    session.retract("hidden(0).").unwrap();
    session.add("hidden(39). other(X) :- edge(X, _).").unwrap();
    assert_eq!(shown(&mut session), (819, 0));
    session.add("edge(40, 41).").unwrap();
    assert_eq!(shown(&mut session), (859, 40));
    session.retract("edge(40, 41).").unwrap();
    assert!(matches!(shown(&mut session), (819, ..200)));
}

#[test]
fn flows_see_a_source_change() {
    let readings = Arc::new(Mutex::new(vec![vec![Value::Int(1), Value::Float(2.0)]]));
    let shared = Arc::clone(&readings);
    let options = Options::new().external("reading", move |_: &Request| Ok(shared.lock().unwrap().clone()));
    let text = "Decl reading(Id, X). schema S { node N { x: Real } } belief_model M on S { }
        evidence Seen on M { observe N[Id].x = X :- reading(Id, X). }
        flow F on M { graph g = from_evidence Seen  metric nodes = count_nodes(label = N) }";
    let mut session = session(text, &options);
    assert_eq!(number(&mut session, "nodes"), 1.0);
    readings.lock().unwrap().push(vec![Value::Int(2), Value::Float(3.0)]);
    assert_eq!(number(&mut session, "nodes"), 2.0);
}

#[test]
fn any_observation_of_a_long_block_can_be_retracted() {
    let statement = |id: u32| format!("observe N[{id}].x = {id}\n");
    let block: String = (0..400).map(statement).collect();
    let text = format!(
        "schema S {{ node N {{ x: Real }} }} belief_model M on S {{ }} evidence Seen on M {{\n{block} }}"
    );
    let mut session = session(&text, &Options::new());
    // From both ends, so that those which stand for others go too.
    for id in (180..260).chain([399, 300]) {
        session.retract(&statement(id)).unwrap();
    }
    let left = session.query("bg:node(_, _, Id), Id >= 179").unwrap().rows_as::<(u32,)>().unwrap();
    assert!(left.into_iter().eq([179].into_iter().chain(260..300).chain(301..399).map(|id| (id,))));
    assert!((number(&mut session, "E[N[301].x]") - 301.0 / 1.01).abs() < 1e-9);
}

#[test]
fn a_fact_is_retracted_by_its_value() {
    let mut session = session(r#"f({/a: 1, /b: 2}). f(N["7"]). f(2.0)."#, &Options::new());
    session.retract("f({/b: 2, /a: 1}). f(N[7]).").unwrap();
    assert!(session.retract("f(2).").is_err());
    assert_eq!(count(&mut session, "f(X)"), 1);
}

#[test]
fn a_cancelled_call_changes_nothing() {
    let mut session = session("p(1). q(X) :- p(X).", &Options::new());
    let cancellation = Cancellation::new();
    cancellation.cancel("stop");
    session.set_cancellation(&cancellation);
    assert!(matches!(session.add("q(X) :- X = 2."), Err(Error::Cancelled(_))));
    assert!(matches!(session.query("q(X)"), Err(Error::Cancelled(_))));
    session.set_cancellation(&Cancellation::new());
    assert_eq!((count(&mut session, "q(X)"), session.undo().unwrap()), (1, false));
}

#[test]
fn the_facts_of_the_host_are_never_lost_in_silence() {
    let program = Program::from_text("p.mg", "Decl p(X).").unwrap();
    let mut session = Session::new(&program, &Options::new(), &Inputs::new().facts("p", [[1], [2]])).unwrap();
    assert_eq!(count(&mut session, "p(X)"), 2);
    let folder = Folder::with(&[]);
    assert_mentions(&session.save(folder.path("p.mg")).unwrap_err().to_string(), &["would lose"]);
    assert!(Session::new(&program, &Options::new(), &Inputs::new().parameter("X", 1)).is_err());
}

/// It has had so many inputs that it no longer compiles the whole program for each.
fn long_session(text: &str) -> Session {
    let mut session = session(text, &Options::new());
    (0..100).for_each(|number| session.add(&format!("p{number}({number}).")).unwrap());
    session
}

#[test]
fn a_long_session_refuses_a_wrong_rule_at_once() {
    let mut session = long_session("n(1). Decl at(X) temporal. 0.5::u(1). Decl small(X) bound [/number].");
    for rule in ["a(X) :- n(X).", "b(X) :- n(X), !a(X).", "c(X) :- b(X).", "c(X) :- p2(X).", "0.25::u(2)."] {
        session.add(rule).unwrap();
    }
    for wrong in [
        "a(X) :- c(X).",
        "a(X, Y) :- n(X), n(Y).",
        "a(1, 2).",
        "d(X) :- c(X, _).",
        "d(X) :- unknown(X).",
        "c(N) :- c(_) |> do fn:group_by(), let N = fn:count().",
        "small(/a).",
        "1.5::u(3).",
        "0.5::u(1, 2).",
    ] {
        assert!(session.add(wrong).is_err(), "{wrong}");
    }
    session.add("e(X) :- c(X), p2(X).").unwrap();
    assert!(session.predicates().any(|(name, _)| name == "e"));
    assert_eq!([count(&mut session, "e(X)"), count(&mut session, "u(X)")], [1, 2]);
    session.take_warnings();
    session.add("f(X) :- c(X), n(Lone).").unwrap();
    assert_mentions(&session.take_warnings()[0].to_string(), &["Lone"]);
}

#[test]
fn many_observations_are_checked_undone_and_retracted_one_by_one() {
    let model = "schema S { node N { x: Real } } belief_model M on S { node N { x ~ GaussianPosterior() } }";
    let mut session = session(model, &Options::new());
    let observe = |node: usize, precision: i32| format!("observe N[{node}].x = 1 (precision = {precision})");
    (0..20).for_each(|node| session.add(&observe(node, 2)).unwrap());
    assert!(session.add(&observe(20, -2)).is_err());
    assert!(session.undo().unwrap());
    session.retract(&observe(7, 2)).unwrap();
    (30..33).for_each(|node| session.add(&observe(node, 2)).unwrap());
    assert!(session.undo().unwrap());
    assert_eq!(number(&mut session, "count_nodes(label = N)"), 20.0);
    assert_eq!(session.definitions("Observed").next().unwrap().matches("observe").count(), 20);
}
