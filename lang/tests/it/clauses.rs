//! Clauses, declarations and queries.

use bgl_lang::ast::Item;
use bgl_lang::{FileId, parse_query};

use crate::{parsed, shape};

fn shapes(text: &str) -> Vec<String> {
    let show = |item: &Item| match item {
        Item::Clause(clause) => match &clause.body {
            Some(body) => format!("{} if {}", shape::atom(&clause.head), shape::body(body)),
            None => shape::atom(&clause.head),
        },
        Item::Query(atom) => format!("ask {}", shape::atom(atom)),
        Item::Decl(decl) => {
            let descr: Vec<_> = decl.descr.iter().map(shape::atom).collect();
            let bounds: Vec<_> = decl.bounds.iter().map(|bound| bound.types.len()).collect();
            format!("decl {} {descr:?} {bounds:?}", shape::atom(&decl.atom))
        }
        other => panic!("not a clause: {other:?}"),
    };
    parsed(text).items.iter().map(show).collect()
}

#[test]
fn terms() {
    for (written, read) in [
        ("-9223372036854775808, 007, -.5, 2.5E-1", "-9223372036854775808, 7, -0.5, 0.25"),
        ("/a/B-1, /v1.2, /50%25", "name/a/B-1, name/v1.2, name/50%25"),
        ("X, _x, _, Öl,", "X, _x, wildcard, Öl"),
        ("[-1, [], [X,]], fn:list:get(L, 0)", "[-1, [], [X]], fn:list:get(L, 0)"),
        ("Tree[\"a\"], tree [X], 木[1]", "Tree[\"a\"], tree[X], 木[1]"),
        (r#""a\"\t\\", 'it\'s "so"', "\x41\u{e9}%#//""#, r#""a\"\t\\", "it's \"so\"", "Aé%#//""#),
        ("`one\r\ntwo\\``", r#""one\ntwo`""#),
    ] {
        assert_eq!(shapes(&format!("p({written}).")), [format!("p({read})")]);
    }
}

#[test]
fn bodies() {
    for (written, read) in [
        ("a, b(); !c(X), d,", "a() and b() or !c(X) and d()"),
        ("X = 1, X == Y, 2<=X, X<-1", "Unify(X, 1) and Eq(X, Y) and Le(2, X) and Lt(X, -1)"),
        ("X = /a", "Unify(X, name/a)"),
        ("X != 1", "Ne(X, 1)"),
        (":string:contains(S, T), !bg:edge(S)", ":string:contains(S, T) and !bg:edge(S)"),
        (
            "do(X), let(X) |> do fn:group_by(X), let N = fn:count()",
            "do(X) and let(X) |> by(X) N = fn:count()",
        ),
        ("q(X) |> let Y = X, let Z = 1 |> do fn:group_by()", "q(X) |> Y = X, Z = 1 |> by() "),
    ] {
        assert_eq!(shapes(&format!("p:-{written}.")), [format!("p() if {read}")]);
    }
    assert_eq!(shapes("p(X) ⟸ q(X)."), ["p(X) if q(X)"]);
}

#[test]
fn the_keywords_of_blocks_are_predicates_in_clauses() {
    assert_eq!(
        shapes("rule(1). flow (X) :- schema(X), exists(X), not. evidence. schema? rule :- flow."),
        [
            "rule(1)",
            "flow(X) if schema(X) and exists(X) and not()",
            "evidence()",
            "ask schema()",
            "rule() if flow()"
        ]
    );
}

#[test]
fn a_comment_may_touch_the_token_before_it() {
    assert_eq!(
        shapes("p(/a// one\n). q :- X = /b.% two\nr(/c/* three */)."),
        ["p(name/a)", "q() if Unify(X, name/b)", "r(name/c)"]
    );
}

#[test]
fn declarations() {
    assert_eq!(
        shapes("Decl bound(A, B)\ndescr [merge([B], 'm')]\nbound [/number, /name] bound [/any] external."),
        [r#"decl bound(A, B) ["merge([B], \"m\")", "external()"] [2, 1]"#]
    );
}

#[test]
fn a_lone_query_is_one_atom() {
    for text in ["p(1, Y)", "p(1, Y)?", " p(1, Y). "] {
        assert_eq!(shape::atom(&parse_query(FileId(0), text).unwrap()), "p(1, Y)");
    }
    for (text, message) in [
        ("", "the query is empty"),
        ("?", "the query is empty"),
        ("p(1", "expected `,` or `)` after `1`"),
        ("p(X), q(X)", "expected nothing more, found `,`"),
        ("p(1e999)", "this number is too large"),
    ] {
        assert_eq!(parse_query(FileId(0), text).unwrap_err()[0].message, message);
    }
}
