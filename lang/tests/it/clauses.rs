//! Clauses, declarations and queries.

use bgl_base::FileId;
use bgl_lang::ast::Item;
use bgl_lang::parse_query;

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
            let temporal = if decl.is_temporal { " temporal" } else { "" };
            let inclusions: String =
                decl.inclusions.iter().map(|atom| format!(" in {}", shape::atom(atom))).collect();
            format!("decl {} {descr:?} {bounds:?}{temporal}{inclusions}", shape::atom(&decl.atom))
        }
        Item::Package(package) => format!("package {} {}", package.name, package.descr.len()),
        Item::Use(package) => format!("use {} {}", package.name, package.descr.len()),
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
        ("'one\ntwo', \"a\\\nb\"", r#""one\ntwo", "a\nb""#),
        ("/.a/.b, /a./b, /a.-b", "name/.a/.b, name/a./b, name/a.-b"),
        (r#"b"\xff\x00é", b'\u{e9}', b``"#, "bytes[255, 0, 195, 169], bytes[195, 169], bytes[]"),
        (
            "[/a: 1, X: [2: -3],], [1:fn:f(), 2:b'a']",
            "map(name/a, 1, X, map(2, -3)), map(1, fn:f(), 2, bytes[97])",
        ),
        ("{}, {/a: {/b: X}, /c: [],}", "struct(), struct(name/a, struct(name/b, X), name/c, [])"),
        ("1970-01-02, 1970-01-01T00:00:01", "time(86400000000000), time(1000000000)"),
        ("1969-12-31T23:59:59.5Z, 1970-01-01T00:00:00.0000000019", "time(-500000000), time(1)"),
        ("1970-01-01T02:00:00+02:00, 1969-12-31T23:30:00-00:30", "time(0), time(0)"),
        ("1d, 1h, 1m, 1s", "86400000000000ns, 3600000000000ns, 60000000000ns, 1000000000ns"),
        ("500ms, -2us, 1m0.5s, 1.5ms, now", "500000000ns, -2000ns, 60500000000ns, 1500000ns, Now"),
        (".List<.Map</a,/b>>, .Struct <>", "fn:List(fn:Map(name/a, name/b)), fn:Struct()"),
        (
            ".Struct</f : T, opt /g: .Singleton<-1>,>",
            "fn:Struct(name/f, T, fn:opt(name/g, fn:Singleton(-1)))",
        ),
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
        ("q |> let _ = 1, let _ = 2", "q() |> _@12 = 1, _@23 = 2"),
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
fn intervals_follow_heads_premises_and_queries() {
    assert_eq!(
        shapes("p(1)@[1970-01-01, _]. rule@[T] :- q(X) @ [T, now], !r@[_, T]. p(X)@[S, E]?"),
        [
            "p(1) at time(0) to wildcard",
            "rule() at T if q(X) at T to Now and !r() at wildcard to T",
            "ask p(X) at S to E"
        ]
    );
    let query = parse_query(FileId(0), "p({/a: X})@[now]?").unwrap();
    assert_eq!(shape::body(&query), "p(struct(name/a, X)) at Now");
}

#[test]
fn temporal_operators_precede_premises() {
    for (written, read) in [
        ("<-[0s, 1ns] q(X)", "once 0ns to 1ns ago q(X)"),
        ("[-[A, B]\nq@[S, E]", "always A to B ago q() at S to E"),
        ("<+ [now, B] q, [+[A, B] r", "once Now to B ahead q() and always A to B ahead r()"),
        ("!<-[A, B] q", "!once A to B ago q()"),
        ("[-[A, B] !q, <+[A, B] !r", "!once A to B ago q() and !always A to B ahead r()"),
        ("[-1, 2] = X, X <-1", "Unify([-1, 2], X) and Lt(X, -1)"),
    ] {
        assert_eq!(shapes(&format!("p:-{written}.")), [format!("p() if {read}")]);
    }
}

#[test]
fn the_words_of_time_and_types_are_still_predicates_and_variables() {
    assert_eq!(
        shapes(
            "now. now(now) :- now, now < T, T = now, opt(now[1]), temporal(Use, Package), b |> let N = now."
        ),
        [
            "now()",
            "now(Now) if now() and Lt(Now, T) and Unify(T, Now) and opt(now[1]) and temporal(Use, Package) and b() |> N = Now"
        ]
    );
}

#[test]
fn a_date_is_arithmetic_in_a_block_and_a_struct_does_not_close_one() {
    assert_eq!(shape::expr(&crate::condition("2024-01-15")), "Subtract(Subtract(2024, 1), 15)");
    let text = "evidence E on M { observe N[X].x = 1 :- p({/a: X})@[2024-01-15]. observe N[1].x = 2 }";
    let [Item::Evidence(evidence)] = &parsed(text).items[..] else { panic!("not one block") };
    assert_eq!(evidence.observations.len(), 2);
}

#[test]
fn packages() {
    assert_eq!(
        shapes("Package a.b [doc('x')]! Use c!\nUse d.e []!\np(X) :- d.e.q(X), !c.r."),
        ["package a.b 1", "use c 0", "use d.e 0", "p(X) if d.e.q(X) and !c.r()"]
    );
}

#[test]
fn a_block_calls_the_predicate_of_a_package() {
    assert_eq!(shape::expr(&crate::condition("a.b.c(A) and e.x > 1")), "(a.b.c(A) and Gt(e.x, 1))");
    let text = "rule R on M { pattern (a) action { observe a.x = a.y(precision = 2) } }";
    assert!(format!("{:?}", parsed(text)).contains("options: [Binding"));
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
    assert_eq!(
        shapes("Decl temporal(A)\ntemporal bound [.List</a>]\ninclusion [q(A), now]."),
        ["decl temporal(A) [] [1] temporal in q(A) in now()"]
    );
    assert_eq!(shapes("Decl _p(_A) deferred temporal."), [r#"decl _p(_A) ["deferred()"] [] temporal"#]);
}

#[test]
fn a_lone_query_is_a_body() {
    for text in ["p(1, Y)", "p(1, Y)?", " p(1, Y). "] {
        assert_eq!(shape::body(&parse_query(FileId(0), text).unwrap()), "p(1, Y)");
    }
    for (text, message) in [
        ("", "the query is empty"),
        ("?", "the query is empty"),
        ("p(1", "expected `,` or `)` after `1`"),
        ("p(X). q(X)", "expected nothing more, found `.`"),
        ("p(1e999)", "this number is too large"),
    ] {
        assert_eq!(parse_query(FileId(0), text).unwrap_err()[0].message, message);
    }
}

#[test]
fn arithmetic_groups_and_aggregates() {
    for (written, read) in [
        ("X = A - B - C * -D / 2", "Unify(X, Subtract(Subtract(A, B), Divide(Multiply(C, Negate(D)), 2)))"),
        ("X = (A+1) * B -1", "Unify(X, Subtract(Multiply(Add(A, 1), B), 1))"),
        ("1 < X <= 3", "Lt(1, X) and Le(X, 3)"),
        ("a, (b; c, d), !(e, f), (g, h)", "a() and (b() or c() and d()) and !(e() and f()) and g() and h()"),
        ("N = 1 + fn:sum(X) { a(X); b(X) }", "Unify(N, Add(1, fn:sum(X) over (a(X) or b(X))))"),
        ("X = fn:if(A > 0, P(a(A)), 0)", "Unify(X, fn:if((Gt(A, 0)), Probability(a(A)), 0))"),
    ] {
        assert_eq!(shapes(&format!("p :- {written}.")), [format!("p() if {read}")]);
    }
}
