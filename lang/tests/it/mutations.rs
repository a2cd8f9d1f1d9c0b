//! Whatever is done to a program, the parser answers with a tree or with errors that point into the text.

use bgl_base::FileId;
use bgl_lang::{parse, parse_query};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

use crate::ORCHARD;

const PIECES: &[&str] = &[
    "",
    "{",
    "}",
    "(",
    ")",
    "[",
    "]",
    ".",
    ",",
    ":-",
    ":",
    "\"",
    "`",
    "\\",
    "/*",
    "/",
    "-",
    "<-",
    "|>",
    "?",
    "\r",
    "\0",
    "é",
    "\u{feff}",
    "🐝",
    "\\u{",
    "\\x",
    "1e999",
    " exists ",
    " where ",
    " observe ",
    " edge ",
    " action ",
    "\nflow F on M {",
    "\nDecl ",
    "@[",
    "[-[",
    ".List<",
    ">",
    "b\"",
    "!",
    "9",
    "\nUse ",
];

/// Clauses with each of the forms that [`ORCHARD`] lacks.
const TIMED: &str = r#"Package farm.north [doc("x")]!
Decl sown(Crop) temporal bound [.Struct</kind: /name, opt /rows: .List</number>>] inclusion [crop(Crop)].
sown({/kind: /rye, /tag: b"\xff"})@[2024-03-01T06:30:00.5+01:00, now].
due([C: 1h30m])@[T] :- <-[0d, 7d] sown(C)@[T, _], ![+[0s, 1.5h] rain.
"#;

/// Replaces a few characters, somewhere, with a piece.
fn mutate(text: String, &(place, length, piece): &(Index, usize, &str)) -> String {
    let start = text.floor_char_boundary(place.index(text.len() + 1));
    let end = text.floor_char_boundary(start + length);
    format!("{}{piece}{}", &text[..start], &text[end..])
}

fn mutated(text: &'static str) -> impl Strategy<Value = String> {
    let length = prop_oneof![6 => 0..4usize, 3 => 0..40usize, 1 => 0..4000usize];
    proptest::collection::vec((any::<Index>(), length, select(PIECES)), 1..6)
        .prop_map(move |edits| edits.iter().fold(text.to_owned(), mutate))
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Config::default() })]

    #[test]
    fn errors_point_into_the_program(text in prop_oneof![mutated(ORCHARD), mutated(TIMED)]) {
        for error in parse(FileId(0), &text).1 {
            for span in error.related.iter().map(|(span, _)| *span).chain([error.span.unwrap()]) {
                prop_assert!(text.get(span.start as usize..span.end as usize).is_some(), "{error:?}");
            }
        }
    }

    #[test]
    fn a_refused_query_has_an_error(text in mutated(r#"near(Tree["a\n"], [X, -1.5], fn:f(/a/b))"#)) {
        let file = FileId(0);
        let fragments = [
            parse_query(file, &text).err(),
            bgl_lang::parse_expression(file, &text).err(),
            bgl_lang::parse_belief(file, &text).err(),
            bgl_lang::parse_observations(file, &text).err(),
        ];
        prop_assert!(fragments.iter().flatten().all(|errors| !errors.is_empty()));
        prop_assert!(bgl_lang::classes(&text).into_iter().all(|(range, _)| text.get(range).is_some()));
        _ = bgl_lang::ending(&text);
    }
}
