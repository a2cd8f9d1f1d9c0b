//! What the host is told about predicates and queries.

use bgl_base::FileId;
use bgl_ir::{Constant, QueryArgument, Shape, Type};

use super::{compile_with, compiled};
use crate::Options;

#[test]
fn a_declaration_says_how_to_load_its_rows() {
    let program = compiled(
        r#"Decl rating(Who, Score) descr [file("r.csv"), header(/false)] bound [/string, /float].
           liked(W) :- rating(W, _)."#,
    );
    let [liked, rating] = &program.predicates[..] else { panic!("expected two predicates") };
    assert!(liked.has_rules && !liked.is_declared && !rating.has_rules);
    assert_eq!(rating.columns, ["Who", "Score"]);
    assert_eq!(rating.bounds, [[Type::String, Type::Float]]);
    assert_eq!(rating.file.as_ref().unwrap().path, "r.csv");
    assert_eq!(rating.descriptors[0].arguments, [Constant::Bool(false)]);
    assert_eq!((rating.input, rating.bag), (rating.relation, None));
}

#[test]
fn a_predicate_that_the_host_supplies_needs_no_definition() {
    let text = "source(X) :- edge(X, _).";
    assert!(compile_with(text, &Options::default()).is_err());

    let options = Options { supplied: vec!["edge".into(), "unused".into()], ..Options::default() };
    let predicates = compile_with(text, &options).unwrap().predicates;
    let shapes: Vec<_> = predicates.iter().map(|found| (found.name.as_str(), found.columns.len())).collect();
    assert_eq!(shapes, [("edge", 2), ("source", 1)]);
}

#[test]
fn only_what_an_observation_reads_directly_keeps_its_repeats() {
    let program = compiled(
        "Decl seen(A). Decl banned(A). Decl listed(A).
         seen(1). seen(1). allowed(A) :- listed(A).
         schema S { node N { x: Real } }
         belief_model M on S { }
         evidence Ev on M { observe N[A].x = 1 :- seen(A), allowed(A), !banned(A). }",
    );
    let bags: Vec<_> =
        program.predicates.iter().filter_map(|found| Some((&*found.name, found.bag?))).collect();
    let [("seen", bag)] = bags[..] else { panic!("unexpected bags: {bags:?}") };
    assert_eq!(program.ir[bag].shape, Shape::Bag);
    assert_eq!(Vec::from_iter(program.ir[bag].facts.iter()), [[Constant::Int(1)]]);
}

#[test]
fn a_query_that_filters_nothing_reads_the_predicate_itself() {
    let program = compiled("p(1, 2). p(A, B)? p(A, _)? p(_, B)? p(A, A)? p(1, B)?");
    let relation = program.predicates[0].relation;
    let is_direct: Vec<bool> = program.queries.iter().map(|query| query.relation == relation).collect();
    assert_eq!(is_direct, [true, true, false, false, false]);
}

#[test]
fn a_query_from_the_host_replaces_the_others_and_can_rebuild_its_facts() {
    let query = bgl_lang::parse_query(FileId(1), r#"p( _,"a" ,X,X)"#).unwrap();
    let options = Options { queries: vec![query], ..Options::default() };
    let program = compile_with("p(1, 2, 3, 4). p(A, B, C, D)?", &options).unwrap();
    let [query] = &program.queries[..] else { panic!("expected one query") };
    assert_eq!(query.text, r#"p(_, "a", X, X)"#);
    assert_eq!(query.columns, ["X"]);
    let column = QueryArgument::Column;
    let text = QueryArgument::Constant(Constant::string("a"));
    assert_eq!(query.arguments, [column(1), text, column(0), column(0)]);
}
