//! What a faulty program is told.

use insta::assert_snapshot;

use super::faults;

#[test]
fn unknown_names() {
    assert_snapshot!(faults(
        "
        parent(1, 2).
        a(X) :- parnet(X, _), nowhere(X), bg:egde(X, _, _, _).
        b(Y) :- parent(X, _), Y = fn:pluss(X), :is_evn(X), X < fn:sum(X).
        bg:node(1, 2, 3).
        parents(X, Y)?"
    ));
}

#[test]
fn wrong_numbers_of_arguments() {
    assert_snapshot!(faults(
        "
        p(1, 2).
        p(3).
        q(X) :- p(X), bg:edge(X, _), X < fn:div(1), X < fn:plus().
        r(N) :- p(X, Y) |> let N = fn:sum(X, Y)."
    ));
}

#[test]
fn unbound_variables() {
    assert_snapshot!(faults(
        "
        p(1).
        a(Who, Ada, _).
        b(Totl) :- p(Total).
        c(X) :- p(Y), !p(X).
        d(Z) :- p(X), Y = fn:plus(W, W), Z = fn:plus(Y, X).
        e(X) :- X = fn:plus(Y, 1), Y = fn:plus(X, 1).
        f(X) :- p(X); p(Y).
        g(X) :- p(X), Y = Z.
        h(X) :- p(X), X < _.
        i(X) :- p(X), !p(fn:plus(Y, 1)).
        j(X) :- p(X), User[A] = User[B].
        k(User[1.5])."
    ));
}

#[test]
fn faulty_transforms() {
    assert_snapshot!(faults(
        "
        p(1, 2).
        a(X, Y, N) :- p(X, Y) |> do fn:group_by(X), let N = fn:count().
        b(N) :- p(X, Y) |> do fn:group_by(Z), let N = fn:count().
        c(N) :- p(X, Y) |> do fn:group_by(fn:plus(X, 1)), let N = fn:count().
        d(N) :- p(X, Y) |> do fn:groupby(X), let N = fn:count().
        e(X) :- p(X, Y) |> let X = fn:plus(Y, 1).
        f(N) :- p(X, Y) |> let N = fn:sum(fn:count()).
        g(N) :- p(X, Y) |> do fn:group_by(X), let N = fn:cuont()."
    ));
}

#[test]
fn cycles_through_negation_or_aggregates() {
    assert_snapshot!(faults(
        "
        seed(1).
        a(X) :- seed(X), !c(X).
        b(X) :- a(X).
        c(X) :- b(X).
        liar() :- !liar().
        size(N) :- size(_) |> do fn:group_by(), let N = fn:count()."
    ));
}

#[test]
fn faulty_declarations() {
    assert_snapshot!(faults(
        r#"
        Decl a(X).
        Decl a(X).
        Decl b(X, X, /number).
        Decl c(X) descr [flie("c.csv"), file(/c), file("c.csv"), header(X), doc("one"), doc("two")].
        Decl d(X, Y) bound [/number].
        Decl e(X) bound ["number"].
        Decl f(K, V) descr [merge([V], "fn:plus")].
        Decl g(K, V) descr [merge([W], "fn:min")].
        Decl h(J, K, V) descr [fundep([K], [V]), merge([V], "fn:min")].
        Decl i(K, V) descr [merge([K, V], "fn:min")]."#
    ));
}

#[test]
fn facts_out_of_bounds() {
    assert_snapshot!(faults(
        r#"
        Decl a(Id, Mass) bound [/rock, /float64].
        a(/rock/flint, 2.5). a(/rock/chalk, /null).
        a(/rocket, 1.0).
        a(/rock/slate, 3).
        Decl b(X) bound [/number] bound [fn:List(/string)].
        b(1). b(["x"]).
        b([1])."#
    ));
}

#[test]
fn warnings() {
    assert_snapshot!(faults(
        "
        Decl feed(X) descr [external()].
        edge(1, 2).
        path(X, Z) :- path(X, Y), edge(Y, Z).
        even(1).
        even(Y) :- odd(X), edge(X, Y).
        odd(Y) :- even(X), edge(X, Y).
        stuck(X) :- odd(X), stuck(X).
        odd(X) :- stuck(X)."
    ));
}
