//! The formats of `.input` and `.output`.

use std::fs;

use crate::support::{Folder, assert_mentions};

const DECLARED: &str = ".type R = [n: unsigned, s: symbol] .decl a(s: symbol, f: float, r: R)";

#[test]
fn what_is_written_in_any_format_reads_back() {
    let facts = r#"a("x, \"y\"", 0.1, [7, "in"]). a("", -2.5, nil)."#;
    for options in [
        "IO=file, filename=\"a.txt\"",
        "filename=\"a.txt\", delimiter=\"<>\", headers=true",
        "filename=\"a.txt\", rfc4180=true",
        "filename=\"a.gz\", compress=true",
        "IO=jsonfile",
        "IO=jsonfile, format=object",
        "IO=sqlite, filename=\"all.db\"",
    ] {
        let writer = format!("{DECLARED} {facts} .output a({options}) .output a(IO=stdout)");
        let reader = format!("{DECLARED} .input a({options}) .output a(IO=stdout)");
        let folder = Folder::with(&[("writer.dl", &writer), ("reader.dl", &reader)]);
        let printed = folder.bgl(&["eval", "writer.dl"]).success();
        assert_mentions(&printed, &["x, \"y\"\t0.10000000000000001\t[7, in]\n", "\n\t-2.5\tnil\n"]);
        assert_eq!(folder.bgl(&["eval", "reader.dl"]).success(), printed, "{options}");
    }
}

#[test]
fn json_has_lists_or_objects_and_a_database_keeps_its_other_tables() {
    let program = ".decl a, b(n: number, s: symbol) a(1, \"x\"). b(2, \"y\").
        .output a(IO=jsonfile) .output b(IO=jsonfile, format=object) .output a(IO=sqlite, filename=\"d.db\")";
    let second = ".decl a, b(n: number, s: symbol) .input a(IO=sqlite, filename=\"d.db\")
        b(n + 1, s) :- a(n, s). .output b(IO=sqlite, filename=\"d.db\") .printsize a";
    let folder = Folder::with(&[("p.dl", program), ("q.dl", second)]);
    folder.bgl(&["eval", "p.dl"]).success();
    let json =
        |name| serde_json::from_slice::<serde_json::Value>(&fs::read(folder.path(name)).unwrap()).unwrap();
    assert_eq!(json("a.json"), serde_json::json!([[1, "x"]]));
    assert_eq!(json("b.json"), serde_json::json!([{"n": 2, "s": "y"}]));
    for _ in 0..2 {
        assert_eq!(folder.bgl(&["eval", "q.dl"]).success(), "a\t1\n");
    }
}

#[test]
fn columns_are_picked_and_standard_input_is_read() {
    let program =
        ".decl a(n: unsigned, s: symbol) .input a(IO=stdin, columns=\"2:0\", delimiter=\" \") .output a";
    let folder = Folder::with(&[("p.dl", program)]);
    folder.shell("printf 'x skipped 0x1f\\n' | bgl eval p.dl").success();
    assert_eq!(fs::read_to_string(folder.path("a.csv")).unwrap(), "31\tx\n");
}

#[test]
fn a_bad_row_is_an_error_at_its_place() {
    for (options, text, parts) in [
        ("", "x\t1.5\tnil\ny\t2\n", ["a.facts:2:", "cells"]),
        ("", "x\t1.5\t[1, a\n", ["a.facts:1:", "`r`"]),
        ("headers=true", "s\tf\tr\rx\t1.5\tnil\r", ["a.facts:1:1", "CR alone"]),
        ("", "x\tmany\tnil\n", ["a.facts:1:3", "`f`"]),
        ("IO=jsonfile, filename=\"a.facts\"", "[[\"x\", \"many\", null]]", ["a.facts", "`f`"]),
        (
            "IO=sqlite, filename=\"a.facts\"",
            "no database, but long enough to be taken for one",
            ["a.facts", "database"],
        ),
    ] {
        let folder = Folder::with(&[
            ("p.dl", &format!("{DECLARED} .input a({options}) .output a")),
            ("a.facts", text),
        ]);
        assert_mentions(&folder.bgl(&["eval", "p.dl"]).failure(1), &parts);
    }
}
