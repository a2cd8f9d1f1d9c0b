//! A program for each feature that the random clauses lack. All read `link(A, B, Weight)`, whose weights are 0 to 4.

const CLOSURE: &str = "
    path(A, B) :- link(A, B, _).
    path(A, C) :- path(A, B), link(B, C, _).
    reach(A, N) :- path(A, _) |> do fn:group_by(A), let N = fn:count().
    cut(A, B) :- link(A, B, _), !path(B, A).
    reach(A, N)? cut(A, B)?";

const DISTANCES: &str = r#"
    Decl cost(A, B, Cost) descr [fundep([A, B], [Cost]), merge([Cost], "fn:min")].
    cost(A, A, 0) :- link(A, _, W), W > 2.
    cost(A, C, fn:plus(N, W)) :- cost(A, B, N), link(B, C, W).
    far(A, Most, Sum) :- cost(A, _, N) |> do fn:group_by(A), let Most = fn:max(N), let Sum = fn:sum(N).
    far(A, Most, Sum)?"#;

const NONLINEAR: &str = "
    step(A, B) :- link(A, B, W), W > 1.
    odd(A, B) :- step(A, B).
    odd(A, C) :- even(A, B), odd(B, C).
    even(A, D) :- odd(A, B), step(B, C), step(C, D), odd(D, _).
    even(A, C) :- odd(A, B), odd(B, C), !link(A, C, 0).
    sizes(A, N) :- even(A, _) |> do fn:group_by(A), let N = fn:count().
    sizes(A, N)?";

const WIDEST: &str = r#"
    Decl width(A, W) descr [fundep([A], [W]), merge([W], "fn:max")].
    Decl trust(A, T) descr [fundep([A], [T]), merge([T], "fn:max")].
    Decl label(A, L) descr [fundep([A], [L]), merge([L], "fn:min")].
    width(0, 9). trust(0, 1.0).
    width(B, fn:min(N, W)) :- width(A, N), link(A, B, W).
    trust(B, T * W / 4.0) :- trust(A, T), link(A, B, W), T > 0.1.
    label(A, A) :- link(A, _, _).
    label(B, L) :- label(A, L), (link(A, B, _); link(B, A, _)).
    width(A, W)? trust(A, T)? label(A, L)?"#;

/// It is monotone only for as long as no factor is negative.
const PRODUCTS: &str = r#"
    Decl best(A, V) descr [fundep([A], [V]), merge([V], "fn:max")].
    factor(A, B, F) :- link(A, B, W), F = (W - 0.5) / 4.0.
    best(A, 1.0) :- link(A, _, 4).
    best(A, -1.0) :- link(A, A, 3).
    best(B, V * F) :- best(A, V), factor(A, B, F).
    best(A, V)?"#;

const AGGREGATES: &str = "
    of(A, N, S, Lo, Hi, Mean) :- link(A, _, W)
        |> do fn:group_by(A), let N = fn:count(), let S = fn:sum(W), let Lo = fn:min(W), let Hi = fn:max(W), let Mean = fn:avg(W).
    tenths(B, S) :- link(_, B, W), X = W / 10.0 + 1000000.0 * B |> do fn:group_by(B), let S = fn:float:sum(X).
    kinds(B, N, All) :- link(A, B, W) |> do fn:group_by(B), let N = fn:count_distinct(W), let All = fn:collect(A).
    above(A, N) :- of(A, _, S, _, _, _), N = fn:count() { of(_, _, T, _, _, _), T > S }.
    of(A, N, S, Lo, Hi, Mean)? tenths(B, S)? kinds(B, N, All)? above(A, N)?";

const POOLING: &str = "
    schema S { node N { x: Real  ok: Bool } edge E { } edge PICKS { } }
    belief_model M on S {
      node N { x ~ NormalGammaPosterior(pool = true)  ok ~ BernoulliPosterior(pool = true) }
      edge PICKS { exist ~ CategoricalPosterior(group_by = \"source\", prior = uniform, pseudo_count = 1) }
    }
    evidence Seen on M {
      observe N[B].x = W + A / 3 :- link(A, B, W).
      observe N[A].ok = true :- link(A, _, W), W > 1.
      observe N[A].ok = false :- link(A, _, W), W <= 1.
      observe edge PICKS(N[A], N[B]) chosen :- link(A, B, _).
    }
    bg:attr(Node, Name, Mean, Variance)? bg:edge(From, Type, To, P)?";

const RULES: &str = "
    schema S { node N { x: Real  y: Real } edge E { } }
    belief_model M on S { node N { x ~ GaussianPosterior(prior_precision = 1) } }
    evidence Seen on M {
      observe edge E(N[A], N[B]) present :- link(A, B, W), W > 0.
      observe edge E(N[A], N[B]) absent :- link(A, B, 0).
      observe N[B].x = W :- link(_, B, W).
    }
    rule Doubt on M {
      pattern (A:N)-[e:E]->(B:N)
      where E[B.x] < 1.2 and not exists (B)-[f:E]->(A) where prob(f) > 0.5
      action { force_absent e }
    }
    rule Mark on M { pattern (A:N) where E[A.x] > 1.9 action { set_expectation A.y = E[A.x] } }
    rule Spread on M {
      pattern (A:N)-[e:E]->(B:N)
      where prob(e) > 0.5 and E[B.y] / 2 > E[A.y] and E[B.y] > 0.2
      action { set_expectation A.y = max(E[A.y], E[B.y] / 2) }
      mode: fixpoint
    }
    rule Pass on M { pattern (A:N)-[e:E]->(B:N) where prob(e) > 0.7 action { set_expectation B.x = E[B.x] + E[A.y] } }
    flow F on M {
      graph g = from_evidence Seen |> apply_rule Doubt |> prune_edges E where prob(edge) < 0.1
        |> apply_ruleset { Mark, Spread } |> apply_rule Pass
      metric mass = sum_nodes(label = N, contrib = E[node.y])
    }
    bg:attr(Node, Name, Mean, _)?";

pub const ALL: [&str; 8] = [CLOSURE, DISTANCES, NONLINEAR, WIDEST, PRODUCTS, AGGREGATES, POOLING, RULES];
pub const OF_MANY_ROWS: [&str; 4] = [CLOSURE, DISTANCES, NONLINEAR, RULES];

pub const UNCERTAIN: [&str; 2] = [
    "P::up(A, B) :- link(A, B, W), P = W / 4.0.
    path(A, B) :- up(A, B).
    path(A, C) :- path(A, B), up(B, C).
    lost(B) :- link(_, B, _), !path(0, B).
    path(0, B)? lost(B)?",
    "schema S { node N { } edge E { } }
    belief_model M on S { }
    evidence Seen on M {
      observe edge E(N[A], N[B]) present :- link(A, B, W), W > 1.
      observe edge E(N[A], N[B]) absent :- link(A, B, W), W <= 1.
    }
    reach(B) :- bg:link(N[0], _, B).
    reach(C) :- reach(B), bg:link(B, _, C).
    reach(B)?",
];
