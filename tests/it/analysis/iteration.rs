//! `converge`.

use bgl::{Options, Value};

use crate::support::{assert_mentions, error, facts, try_run};

const VALUE: &str = "Decl x(K, V) descr [fundep([K], [V]), converge(1e-12)].";

#[test]
fn pagerank_agrees_with_power_iteration_on_any_threads() {
    const PAGES: usize = 300;
    let targets = |page: usize| [(page * 7 + 1) % PAGES, (page * page + 2) % PAGES];
    let mut expected = vec![1.0; PAGES];
    for _ in 0..300 {
        let mut next = vec![0.15; PAGES];
        (0..PAGES).for_each(|page| {
            targets(page).into_iter().for_each(|to| next[to] += 0.85 * expected[page] / 2.0)
        });
        expected = next;
    }
    let text = format!(
        "{VALUE} page(P) :- :range(P, 0, {PAGES}).
         link(P, 0, fn:mod(P * 7 + 1, {PAGES})) :- page(P). link(P, 1, fn:mod(P * P + 2, {PAGES})) :- page(P).
         x(P, 1.0) :- page(P).
         x(P, 0.15 + 0.85 * S) :- page(P), S = fn:sum(R / 2) {{ link(Q, _, P), x(Q, R) }}."
    );
    let [one, four] = [1, 4].map(|threads| {
        let outcome = try_run(&text, &Options::new().query("x(K, V)").threads(threads)).unwrap();
        outcome.answers()[0].facts().collect::<Vec<_>>()
    });
    assert_eq!((one.len(), &one), (PAGES, &four));
    for (row, expected) in one.iter().zip(expected) {
        assert!(
            matches!(row[1], Value::Float(found) if (found - expected).abs() < 1e-9),
            "{row:?}, not {expected}"
        );
    }
}

#[test]
fn the_other_predicates_of_the_recursion_end_with_the_final_values() {
    let text = format!(
        "{VALUE} x(1, 0). next(V + 1) :- x(1, V), V < 5. x(1, V) :- next(V). both(V) :- x(1, V); next(V)."
    );
    assert_eq!(facts(&text, "both(V)"), ["both(5)"]);
}

#[test]
fn a_recursion_may_pass_through_negation_and_a_probability() {
    let negation = format!("{VALUE} x(1, 0). done() :- x(1, V), V >= 3. x(1, V + 1) :- x(1, V), !done().");
    assert_eq!(facts(&negation, "x(K, V)"), ["x(1, 3)"]);
    let probability = format!(
        "{VALUE} x(1, 0.0). C::a() :- x(1, C). 0.5::b(). c() :- a(); b(). x(1, fn:min(P(c()), 0.875)) :- x(1, _)."
    );
    assert_eq!(facts(&probability, "x(K, V)"), ["x(1, 0.875)"]);
}

#[test]
fn a_constant_in_the_query_gives_the_same_value() {
    let text = format!("{VALUE} x(1, 1). x(2, 5). x(1, fn:sum(V) {{ x(2, V) }}) :- x(1, _).");
    assert_eq!(facts(&text, "x(1, V)"), ["x(1, 5)"]);
}

#[test]
fn an_iteration_that_cannot_end_is_an_error() {
    let endless =
        try_run(&format!("{VALUE} x(1, 0). x(1, V + 2) :- x(1, V)."), &Options::new().max_changes(20));
    assert_mentions(
        &endless.unwrap_err().to_string(),
        &["has not converged after 20 rounds", "moved by 2.0"],
    );
    let split = format!("{VALUE} x(1, 0). x(1, V + 1) :- x(1, V). x(1, V + 2) :- x(1, V).");
    assert_mentions(&error(&split), &["two different values for `x` of 1"]);
    assert_mentions(&error("Decl x(K, V) descr [converge(0)]. x(1, 1)."), &["needs a `fundep`"]);
}
