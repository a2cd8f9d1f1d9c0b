//! Bayesian networks in `.bif` files.

use std::fmt::Write;

use bgl::{Options, Program};

use crate::support::{Folder, assert_mentions};

const LAWN: &str = r#"// A comment, and /* another */
network "The lawn" { property "made up"; }
variable Rain { type discrete [ 2 ] { yes, no }; property position = (1, 2); }
variable Hours { type discrete [ 3 ] { <5, 5-12, 12+ }; }
variable Wet { type discrete [ 2 ] { yes, no }; }
probability ( Rain ) { table 0.2, 0.8; }
probability ( Hours | Rain ) { table 0.7 0.1 0.2 0.3 0.1 0.6; }
probability ( Wet | Rain, Hours ) {
  (yes, <5) 0.9, 0.1;
  (no, 12+) 0.0, 1.0;
  default 0.5, 0.5;
}
"#;

fn marginal(text: &str, query: &str, given: &[&str]) -> Vec<f64> {
    let options = given.iter().fold(Options::new().query(query), |options, it| options.given(*it));
    let outcome = Program::from_text("n.bif", text).unwrap().run(&options).unwrap();
    outcome.answers()[0].chances().map(|it| (it.probability * 1e9).round() / 1e9).collect()
}

#[test]
fn both_forms_of_table_are_read() {
    assert_eq!(marginal(LAWN, r#"value("Hours", "12+")"#, &[]), [0.5]);
    assert_eq!(marginal(LAWN, r#"value("Wet", "yes")"#, &[]), [0.316]);
    let wet = r#"value("Wet", "yes")"#;
    assert_eq!(marginal(LAWN, r#"value("Rain", "yes")"#, &[wet]), [(0.156f64 / 0.316 * 1e9).round() / 1e9]);
}

#[test]
fn a_row_that_is_nearly_one_is_normalised() {
    let rounded = LAWN.replace("0.2, 0.8", "0.333, 0.666");
    assert_eq!(marginal(&rounded, r#"value("Rain", "yes")"#, &[]), [0.333333333]);
}

#[test]
fn faults_are_errors_at_their_place() {
    for (old, new, line, words) in [
        ("0.2, 0.8", "0.2, 0.7", 6, "the table of `Rain` adds up to 0.9"),
        ("0.2, 0.8", "0.2, 0.7, 0.1", 6, "needs 2 probabilities"),
        ("0.2, 0.8", "-0.2, 1.2", 6, "probability"),
        ("(no, 12+)", "(no, 13+)", 10, "`Hours` has no state `13+`"),
        ("(no, 12+)", "(yes, <5)", 10, "is there twice"),
        ("  default 0.5, 0.5;\n", "", 8, "the row `(yes, 5-12)` of `Wet` is missing"),
        ("Hours | Rain", "Hours | Rian", 7, "no variable is called `Rian`"),
        ("( Rain ) { table 0.2, 0.8; }", "( Rain | Wet ) { default 0.2, 0.8; }", 6, "its own ancestor"),
        ("probability ( Rain ) { table 0.2, 0.8; }", "", 3, "has no `probability` block"),
        ("[ 3 ]", "[ 4 ]", 4, "4"),
    ] {
        let error = Program::from_text("n.bif", &LAWN.replace(old, new)).unwrap_err().to_string();
        assert_mentions(&error, &[words, &format!("n.bif:{line}:")]);
    }
}

#[test]
fn every_prefix_is_read_or_refused() {
    let is_read = |&end: &usize| Program::from_text("n.bif", &LAWN[..end]).is_ok();
    assert!((0..LAWN.len()).filter(is_read).count() < LAWN.len() / 4);
}

#[test]
fn a_short_text_cannot_ask_for_a_huge_table() {
    let mut text = String::new();
    for variable in 0..40 {
        writeln!(text, "variable v{variable} {{ type discrete [ 2 ] {{ a, b }}; }}").unwrap();
    }
    let parents = Vec::from_iter((1..40).map(|it| format!("v{it}"))).join(", ");
    writeln!(text, "probability ( v0 | {parents} ) {{ default 0.5, 0.5; }}").unwrap();
    assert_mentions(&Program::from_text("n.bif", &text).unwrap_err().to_string(), &["limit", "n.bif:41:"]);
}

#[test]
fn clauses_can_stand_beside_a_packed_network() {
    let folder =
        Folder::with(&[("n.bif", LAWN), ("slip.mg", r#"0.5::slip() :- value("Wet", "yes"). slip()?"#)]);
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::Write::write_all(&mut packer, LAWN.as_bytes()).unwrap();
    std::fs::write(folder.path("n.bif.gz"), packer.finish().unwrap()).unwrap();
    for network in ["n.bif", "n.bif.gz"] {
        assert_eq!(
            folder.bgl(&["eval", network, "slip.mg", "--format", "facts"]).success(),
            "0.158::slip().\n"
        );
    }
    let (printed, _) = folder.repl(&["n.bif", "slip.mg"], "value(\"Rain\", \"no\")?\n");
    assert_mentions(&printed, &["0.8"]);
}

#[test]
fn a_long_chain_of_evidence_does_not_underflow() {
    let mut text = "probability ( h0 ) { table 0.5, 0.5; }\n".to_owned();
    let mut given = Vec::new();
    for step in 0..400 {
        for name in ["h", "o"] {
            writeln!(text, "variable {name}{step} {{ type discrete [ 2 ] {{ a, b }}; }}").unwrap();
        }
        writeln!(text, "probability ( o{step} | h{step} ) {{ (a) 0.01, 0.99; (b) 0.01, 0.99; }}").unwrap();
        if step > 0 {
            writeln!(text, "probability ( h{step} | h{} ) {{ (a) 0.9, 0.1; (b) 0.3, 0.7; }}", step - 1)
                .unwrap();
        }
        given.push(format!(r#"value("o{step}", "a")"#));
    }
    let given = Vec::from_iter(given.iter().map(String::as_str));
    assert_eq!(marginal(&text, r#"value("h399", "a")"#, &given), [0.75]);
}

#[test]
fn the_profile_names_the_method_and_the_treewidth() {
    let ran = Folder::with(&[("n.bif", LAWN)]).bgl(&["eval", "n.bif", "--query", "value(V, S)", "--profile"]);
    assert_mentions(&ran.stderr, &["inference by a junction tree, treewidth at most 2"]);
}
