//! The shapes that the planner rewrites give the results that they would as written.

use std::fs;
use std::path::Path;

use bgl::{Options, Value};

use crate::support::{Folder, assert_mentions, error, facts, try_run};

#[test]
fn the_programs_of_the_benchmark_give_their_counts() {
    let programs =
        fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/programs/growth")).unwrap();
    let programs = Vec::from_iter(programs.map(|entry| entry.unwrap().path()));
    let folder = Folder::with(&[("size.mg", "size(300). n(X) :- size(N), :range(X, 0, N).")]);
    assert!(!programs.is_empty());
    for program in programs {
        let ran = folder.bgl(&["eval", program.to_str().unwrap(), "size.mg", "--count", "--query", "p(X)"]);
        assert_eq!((&*ran.stdout, &*ran.stderr), ("p\t300\n", ""), "{}", program.display());
    }
}

#[test]
fn a_computed_key_fails_just_when_its_row_has_a_partner_to_be_compared_with() {
    let rule = "p(X, Y) :- a(X), b(Y), Y > 0, 6 / X = Y * 1.0.";
    assert_mentions(&error(&format!("a(0). a(3). b(2). {rule}")), &["division by zero", "X = 0"]);
    assert_eq!(facts(&format!("a(0). a(3). b(-2). {rule}"), "p(X, Y)"), [""; 0]);
}

#[test]
fn a_join_by_comparison_still_refuses_unlike_types_and_skips_null() {
    for rule in ["p(X) :- a(X), b(Y), X < Y.", "p(N) :- a(X), N = fn:count() { b(Y), X < Y }."] {
        assert_mentions(&error(&format!("a(1). b(2). b(\"x\"). {rule}")), &["cannot compare"]);
        assert_eq!(facts(&format!("a(1). b(2). b(/null). {rule}"), "p(X)"), ["p(1)"]);
    }
}

/// A group of 100 edges is raised at once. Each `unchosen` gives every other edge a 99th.
#[test]
fn a_large_group_gains_what_each_unchosen_would_give_it() {
    let text = r#"
        schema S { node N { } edge E { } edge F { } }
        belief_model M on S { edge E { exist ~ CategoricalPosterior(group_by = "source", prior = uniform, pseudo_count = 1) } }
        evidence V on M {
          observe edge E(N[0], N[X]) chosen :- :range(X, 1, 101).
          observe edge F(N[X], N[Y]) present :- :range(X, 1, 4), :range(Y, 0, X).
        }
        rule R on M { pattern (A:N)-[e:E]->(B:N)-[:F]->(C:N) action { observe e unchosen } }
        flow G on M { graph g = from_evidence V |> apply_rule R }"#;
    let outcome = try_run(text, &Options::new().query(r#"bg:edge(N[0], "E", To, P)"#)).unwrap();
    let rows: Vec<Vec<Value>> = outcome.answers()[0].facts().collect();
    assert_eq!(rows.len(), 100);
    for (row, own) in rows.iter().zip([1.0, 2.0, 3.0].into_iter().chain([0.0; 97])) {
        let expected: f64 = (1.01 + (6.0 - own) / 99.0) / 107.0;
        assert!(matches!(row[3], Value::Float(found) if (found - expected).abs() < 1e-15), "{row:?}");
    }
}
