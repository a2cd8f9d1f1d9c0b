//! The IR that clauses become.

use insta::assert_snapshot;

use super::compiled;

fn ir(text: &str) -> String {
    compiled(text).ir.to_string()
}

#[test]
fn plain_rules_stay_plain() {
    assert_snapshot!(ir("
        Decl edge(From, To) bound [/number, /number].
        Decl path(From, To) bound [/number, /any].
        far(X, Y) :- path(X, Y), !edge(X, Y), X != Y.
        path(X, Y) :- edge(X, Y).
        path(X, Z) :- path(X, Y), edge(Y, Z).
        edge(1, 2). edge(2, 3).
        path(X, Y)?"));
}

#[test]
fn equations_become_joins_bindings_or_tests() {
    assert_snapshot!(ir("
        Decl e(A, B).
        joined(A, D) :- e(A, B), B = C, e(D, E), E = C.
        bound(S, T) :- fn:plus(S, 1) = T, S = fn:plus(A, B), e(A, B).
        tested(A) :- e(A, B), fn:plus(A, 1) = fn:div(B, 2), A == B, :is_even(A), !:is_even(B)."));
}

#[test]
fn calls_may_stand_anywhere() {
    assert_snapshot!(ir("
        Decl e(A, B).
        p(fn:plus(A, 1), [A, 2], [1, [/a]]) :- e(A, fn:plus(A, fn:div(A, 2))), !e(fn:plus(A, 3), _).
        three(fn:plus(1, 2))."));
}

#[test]
fn variables_of_a_negated_atom_are_its_own() {
    assert_snapshot!(ir("
        Decl e(A, B).
        lone(A) :- !e(A, X), !e(X, A), e(A, _).
        loopless() :- !e(X, X)."));
}

#[test]
fn nodes_are_built_or_taken_apart() {
    assert_snapshot!(ir(r#"
        Decl staff(Id).
        knows(A, B) :- bg:edge(User[A], "KNOWS", User[B], _), staff(A).
        aloof(A) :- staff(A), !bg:edge(User[A], _, Team[_], _), bg:node(User["7"], _, _)."#));
}

#[test]
fn each_alternative_is_a_rule() {
    assert_snapshot!(ir("
        Decl e(A, B).
        near(A, B, S) :- e(A, B); e(B, A), A < B |> let S = fn:plus(A, B)."));
}

#[test]
fn groups_get_a_relation() {
    assert_snapshot!(ir("
        Decl sale(Shop, Day, Sum).
        stats(S, N, Mean) :- sale(S, _, P) |> do fn:group_by(S), let N = fn:count(), let Mean = fn:div(fn:sum(P), N).
        least(L) :- sale(_, _, P); sale(_, P, _) |> let L = fn:min(fn:min(P, 9)).
        busy(N) :- sale(S, D, _) |> do fn:group_by(S, D) |> do fn:group_by(S), let N = fn:count()."));
}

#[test]
fn lattices_keep_their_keys_first() {
    assert_snapshot!(ir(r#"
        Decl e(A, B).
        Decl hops(Node, N) descr [fundep([Node], [N]), merge([N], "fn:min")].
        Decl best(N, Node) descr [merge([N], "fn:max")].
        hops(1, 0).
        hops(B, fn:plus(N, 1)) :- hops(A, N), e(A, B).
        best(N, A) :- hops(A, N).
        best(N, B) :- best(N, A), e(A, B)."#));
}

#[test]
fn only_doubtful_columns_are_checked_against_bounds() {
    assert_snapshot!(ir(r#"
        Decl item(Id, Size) bound [/part/bolt] bound [/number].
        Decl sure(Id, Size) bound [/part, fn:Union(/number, /string)].
        Decl doubtful(Id, Size) bound [/name, /number] bound [/string, /any].
        sure(I, S) :- item(I, S).
        sure(/part/nut, "small") :- item(_, _).
        doubtful(I, S) :- sure(I, S)."#));
}
