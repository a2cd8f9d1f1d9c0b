//! `--why` and `--why-not`. `oracle/proofs.rs` checks those of random programs.

use bgl::{Inputs, Options, Program, Reason, Session};
use insta::assert_snapshot;

use crate::support::{Folder, assert_mentions};

fn explained(folder: &Folder, questions: &[&str]) -> String {
    let arguments: Vec<&str> = questions.iter().flat_map(|question| ["--why", question]).collect();
    let on = |threads| {
        folder
            .bgl(&[&["eval", "p.bg", "-j", threads, "--now", "2024-01-10"], &arguments[..]].concat())
            .success()
    };
    assert_eq!(on("1"), on("4"));
    on("1")
}

fn of(text: &str, questions: &[&str]) -> String {
    explained(&Folder::with(&[("p.bg", text)]), questions)
}

#[test]
fn a_proof_goes_down_to_the_rows_of_files() {
    let text = r#"Decl road(From, To, Km) descr [file("roads.csv")].
        Decl trip(To, Km) descr [fundep([To], [Km]), merge([Km], "fn:min")].
        closed("c").
        trip("a", 0).
        trip(To, Total) :- trip(Via, Km), road(Via, To, More), !closed(To), Total = fn:plus(Km, More)."#;
    let roads = "From,To,Km\na,b,9\n\na,d,1\nd,b,2\nb,c,1\n";
    let folder = Folder::with(&[("p.bg", text), ("roads.csv", roads)]);
    assert_snapshot!(explained(
        &folder,
        &["trip(\"b\", Km)", "trip(\"b\", 9)", "trip(\"c\", _)", "trip(T, K), K > 2"]
    ));
}

#[test]
fn groups_and_merges_show_what_they_hold() {
    let text = r#"e(1, 2). e(2, 3). e(3, 3).
        ends(N) :- e(X, Y); e(Y, X) |> do fn:group_by(), let N = fn:count().
        Decl up(Link, Belief) descr [fundep([Link], [Belief]), merge([Belief], "fn:beta", 1.0, 1.0)].
        up(/a, /true). up(/a, /false).
        Decl least(K, V) descr [fundep([K], [V]), merge([V], "fn:min")].
        least(1, 5). least(1, 3)."#;
    assert_snapshot!(of(text, &["ends(N)", "ends(3)", "up(/a, B)", "least(1, 5)"]));
}

#[test]
fn a_large_group_shows_its_least_rows_and_the_one_that_decides() {
    let text = "n(0). n(fn:plus(X, 1)) :- n(X), X < 299.
        top(M) :- n(X), n(Y), Sum = fn:plus(X, Y) |> do fn:group_by(), let M = fn:max(Sum).";
    let proof = of(text, &["top(M)"]);
    let sums: Vec<&str> = proof.lines().filter(|line| line.starts_with("   │  └─ ")).collect();
    assert!(sums[0].contains("598 = fn:plus(299, 299)") && sums[4].contains("3 = fn:plus(0, 3)"), "{proof}");
    assert_mentions(&proof, &["row 1 of 90000", "… and 89995 more"]);
}

#[test]
fn times_are_shown_as_literals() {
    let text = "Decl login(User) temporal. login(/ann)@[2024-01-08]. login(/bo)@[2023-01-01].
        active(User) :- <-[0d, 7d] login(User).";
    assert_snapshot!(of(text, &["active(/ann)", "active(/bo)"]));
}

#[test]
fn stories_follow_edges_through_rules_and_pruning() {
    let text = r#"schema S { node N { x: Real } edge L { } edge TO { } }
        belief_model M on S { edge TO { exist ~ CategoricalPosterior(group_by = "source", pseudo_count = 2) } }
        evidence Seen on M {
          observe edge L(N[1], N[2]) present
          observe edge L(N[2], N[3]) absent
          observe edge TO(N[1], N[2]) chosen
          observe edge TO(N[1], N[3]) unchosen
          observe N[1].x = 8 forced
        }
        rule Pass on M {
          pattern (A:N)-[:L]->(B:N) where E[A.x] > E[B.x] action { set_expectation B.x = E[A.x] } mode: fixpoint
        }
        flow F on M { graph g = from_evidence Seen |> apply_rule Pass |> prune_edges L where prob(edge) < 0.5 }"#;
    let questions =
        ["N[3].x", "edge L(N[2], N[3])", "edge TO(N[1], N[2])", "N[9].x", r#"bg:edge(N[1], "L", B, P)"#];
    assert_snapshot!(of(text, &questions));
}

#[test]
fn long_proofs_take_linear_work_and_are_cut_only_in_print() {
    let text = "n(0). n(fn:plus(X, 1)) :- n(X), X < 20000.";
    let program = Program::from_text("p.bg", text).unwrap();
    let proof = Session::new(&program, &Options::new(), &Inputs::new()).unwrap().why("n(20000)").unwrap();
    assert_eq!(proof.steps().iter().filter(|step| step.reason == Reason::Rule).count(), 20_000);
    assert_mentions(&proof.to_string(), &["ask why of it for the rest"]);
    assert!(proof.to_string().lines().count() < 60);
}

#[test]
fn why_not_does_not_multiply_unrelated_premises() {
    let text = "a(0). a(fn:plus(X, 1)) :- a(X), X < 3000. Decl z(X). p(1) :- a(X), a(Y), a(Z), z(X).";
    assert_mentions(&of(text, &["p(1)"]), &["z(0)  FAILS"]);
}

#[test]
fn a_proof_from_a_sliced_closure_is_a_shortest_one() {
    let ring: String = (0..1_000)
        .map(|node| format!("e({node}, {}). e({node}, {}).\n", (node + 1) % 1_000, (node + 100) % 1_000))
        .collect();
    let text = ring
        + "path(X, Y) :- e(X, Y). path(X, Z) :- path(X, Y), e(Y, Z).
        far(X, Y) :- path(X, Y), fn:minus(Y, X) = 302.";
    assert_eq!(of(&text, &["far(X, Y)"]).matches("stated at").count(), 5);
}

#[test]
fn json_has_the_steps_beside_any_results() {
    let folder = Folder::with(&[("p.bg", "p(1).\nq(X) :- p(X), X > 0.")]);
    let arguments =
        ["eval", "p.bg", "--format", "json", "--query", "q(X)", "--why", "q(1)", "--why-not", "q(2)"];
    let printed = folder.bgl(&arguments).success();
    serde_json::from_str::<serde_json::Value>(&printed).unwrap();
    assert_snapshot!(printed);
    assert_mentions(&folder.bgl(&["eval", "p.bg", "--why", "r(1)"]).failure(1), &["unknown predicate `r`"]);
    assert_mentions(
        &folder.bgl(&["eval", "p.bg", "--why", "q(1)", "--format", "csv"]).failure(1),
        &["`table` or `json`"],
    );
}

#[test]
fn why_not_passes_over_a_row_whose_call_fails() {
    let program = r#"raw(1, "oops"). raw(2, 5). owns(7, 2).
        next(K, Y) :- raw(K, X), Y = fn:plus(X, 1).
        big(A) :- next(K, Y), owns(A, K), Y > 100."#;
    let printed = Folder::with(&[("a.mg", program)]).bgl(&["eval", "a.mg", "--why-not", "big(7)"]).success();
    assert_mentions(&printed, &["6 > 100  FAILS"]);
}

#[test]
fn a_proof_goes_on_through_a_call() {
    let program = "start(1). step(1, 2). base(2).
        doubled(N, M) :- M = fn:mult(N, 2).
        small(N) :- doubled(N, M), M < 10.
        large(N) :- !small(N), N > 0.
        total(N, S) :- base(K), doubled(N, M), M > K |> do fn:group_by(N), let S = fn:sum(M).
        reach(N, 0) :- start(N).
        reach(M, S) :- reach(N, _), step(N, M), !large(M), total(M, S).";
    let printed = Folder::with(&[("a.mg", program)]).bgl(&["eval", "a.mg", "--why", "reach(2, 4)"]).success();
    assert_mentions(&printed, &["total(2, 4)", "doubled(2, 4)", "base(2)  stated"]);
}

#[test]
fn several_proofs_are_those_that_each_question_gets_alone() {
    let links: String = (0..300).map(|from| format!("link({from}, {}).\n", from + 1)).collect();
    let folder = Folder::with(&[("a.mg", &format!("{links} at(0). at(B) :- at(A), link(A, B)."))]);
    let questions = ["at(300)", "at(2)", "at(150)"];
    let together: Vec<&str> = questions.iter().flat_map(|question| ["--why", question]).collect();
    let together = folder.bgl(&[&["eval", "a.mg"], &together[..]].concat()).success();
    for question in questions {
        assert_mentions(&together, &[&folder.bgl(&["eval", "a.mg", "--why", question]).success()]);
    }
}
