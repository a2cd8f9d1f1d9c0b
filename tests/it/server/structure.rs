//! The structured editor's tree, and the edits that come with it.

use bgl::{Options, Program};
use bgl_base::FileId;
use serde_json::Value as Json;

use super::{Server, source};

const TIGHT: &str = r#"/* é🐝 } */ schema S { node N { a: Real, /* , */ b: Bool; } edge T {} node U {
  c: Real // Of U.
} }
belief_model M on S { node N { a ~ GaussianPosterior(prior_mean = 1, // The mean.
  prior_precision = 2,) } edge T { exist ~ BernoulliPosterior() } }
evidence E on M { observe N[1].a = 2 };
rule R on M { pattern (A:N) // where }
  action { // None.
  } }
rule Q on M { pattern (A)-[e:T]->(B); where /* where */ not exists (B)-[:T]->(C) where C != A; action { force_absent e; }; mode: for_each }
flow F on M { graph g = from_evidence "E" // Raw.
  |> apply_rule R /* |> */ |> apply_rule Q // Last.
  metric m = 1; export_metric m as "n" // End.
}"#;

fn parts(part: &Json) -> Vec<&Json> {
    [part].into_iter().chain(part["parts"].as_array().unwrap().iter().flat_map(parts)).collect()
}

/// The text before a range of UTF-16 units, within it and after it.
fn split(text: &str, range: &Json) -> [String; 3] {
    let units: Vec<u16> = text.encode_utf16().collect();
    let [from, to] = ["from", "to"].map(|end| range[end].as_u64().unwrap() as usize);
    [&units[..from], &units[from..to], &units[to..]].map(|piece| String::from_utf16(piece).unwrap())
}

fn edited(text: &str, edit: &Json) -> String {
    let [before, _, after] = split(text, edit);
    [&before, edit["insert"].as_str().unwrap(), &after].concat()
}

#[track_caller]
fn comments(text: &str) -> Vec<&str> {
    let (file, errors) = bgl_lang::parse(FileId(0), text);
    assert_eq!(errors, [], "in\n{text}");
    file.comments.iter().map(|span| &text[span.range()]).collect()
}

#[test]
fn every_button_leaves_a_program_with_its_comments() {
    let server = Server::start(&[]);
    let structure = |text: &str| server.expect(200, "POST /workbench/structure", source(text));
    for text in [TIGHT, include_str!("../../../examples/program.bg"), ""] {
        let tree = structure(text);
        let all = parts(&tree);
        let count = |text: &str| parts(&structure(text)).len();
        for part in &all {
            for addition in part["additions"].as_array().unwrap() {
                let longer = edited(text, addition);
                assert_eq!(comments(&longer), comments(text));
                assert!(count(&longer) > all.len(), "{addition}");
                let checked = Program::from_text("a.bg", &longer).unwrap().check(&Options::new());
                checked.unwrap_or_else(|error| panic!("{addition}\n{error}"));
            }
            if let Some(removal) = part.get("removal") {
                let shorter = edited(text, removal);
                let [before, own, _] = split(text, part);
                let within = text.as_bytes()[before.len()..][..own.len()].as_ptr_range();
                let outside: Vec<_> =
                    comments(text).into_iter().filter(|it| !within.contains(&it.as_ptr())).collect();
                assert_eq!(
                    (comments(&shorter), count(&shorter)),
                    (outside, all.len() - parts(part).len()),
                    "{own}"
                );
            }
        }
    }
}

#[test]
fn the_fields_hold_the_text() {
    let tree = Server::start(&[]).expect(200, "POST /workbench/structure", source(TIGHT));
    let line = |part: &&Json| {
        let field = |it: &Json| format!(" {}={}", it["name"].as_str().unwrap(), split(TIGHT, it)[1]);
        format!(
            "{}{}\n",
            part["kind"].as_str().unwrap(),
            String::from_iter(part["fields"].as_array().unwrap().iter().map(field))
        )
    };
    insta::assert_snapshot!(String::from_iter(parts(&tree)[1..].iter().map(line)));
}
