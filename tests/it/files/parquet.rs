//! Parquet that another library wrote: `arrow.parquet` is from PyArrow, in two row groups with zstd.

use std::fs;

use crate::support::{Folder, Ran, assert_mentions};

const FILE: &[u8] = include_bytes!("arrow.parquet");

fn read(bytes: &[u8], column: &str, bound: &str) -> Ran {
    let folder =
        Folder::with(&[("p.mg", &format!("Decl p(Row, {column}) bound [/number, {bound}]. p(Row, X)?"))]);
    fs::write(folder.path("p.parquet"), bytes).unwrap();
    folder.bgl(&["eval", "p.mg", "-F", ".", "--format", "csv"])
}

#[test]
fn each_logical_type_gives_its_value() {
    for (column, bound, cells) in [
        ("Flag", "/any", ["true", "false", ""]),
        ("Unsigned", "/any", ["4000000000", "0", ""]),
        ("Single", "/any", ["0.1", "", ""]),
        ("Price", "/any", ["-12.34", "0.1", ""]),
        ("Day", "/any", ["1969-12-31T00:00:00Z", "2024-01-15T00:00:00Z", ""]),
        ("Millis", "/time", ["2024-01-15T10:30:00.5Z", "1970-01-01T00:00:00Z", ""]),
        ("Clock", "/any", ["1h30m0s", "0s", ""]),
        ("Key", "/any", ["00010203-0405-0607-0809-0a0b0c0d0e0f", "", ""]),
        ("Items", "/any", ["\"[1, /null]\"", "[]", ""]),
        ("Items", "fn:Union(fn:List(/number), /name)", ["\"[1, /null]\"", "[]", ""]),
        ("Long", "/float64", ["1.0", "1.0", ""]),
        ("Whole", "/any", ["123456792.0", "", ""]),
        ("Digits", "/float64", ["7.0", "", ""]),
        ("Unsigned", "/float64", ["4000000000.0", "0.0", ""]),
    ] {
        let expected = format!("Row,X\n1,{}\n2,{}\n3,{}\n", cells[0], cells[1], cells[2]);
        assert_eq!(read(FILE, column, bound).success(), expected, "{column}");
    }
}

#[test]
fn what_cannot_be_read_is_named() {
    for (column, bound, cause) in [
        ("Huge", "/any", "in column `huge`, row 2: 18446744073709551615 has more digits"),
        ("Long", "/any", "1.000000000000000001 has more digits"),
        ("End", "/time", "row 1: a time is not between"),
        ("Price", "/number", "row 1: `-12.34` is not an integer"),
        ("Point", "/any", "structs"),
        ("Prize", "/any", "did you mean `price`?"),
    ] {
        assert_mentions(&read(FILE, column, bound).failure(1), &["p.parquet", cause]);
    }
    assert_mentions(&read(&FILE[..FILE.len() - 9], "Flag", "/any").failure(1), &["damaged"]);
}

#[test]
fn a_bound_keeps_what_would_otherwise_be_lost() {
    let folder = Folder::with(&[("p.mg", "Decl p(Long, Bare) temporal bound [/string, /string]. p(A, B)?")]);
    fs::write(folder.path("p.parquet"), FILE).unwrap();
    let facts = folder.bgl(&["eval", "p.mg", "-F", ".", "--format", "facts"]).success();
    assert_mentions(
        &facts,
        &["p(\"1.000000000000000001\", \"a\")@[_, _].", "p(\"1.000000000000000002\", \"b\")"],
    );
}

#[test]
fn source_text_is_known_by_the_name_of_its_column() {
    assert_eq!(read(FILE, "Written", "/any").success(), "Row,X\n1,[1]\n2,/a\n3,\n");
}

#[test]
fn damage_that_the_library_panics_on_is_one_plain_error() {
    // This bit is the sign of a column's size or offset.
    let mut bytes = FILE.to_vec();
    bytes[2980] ^= 1;
    let message = read(&bytes, "Flag", "/any").failure(1);
    assert!(message.starts_with("error: cannot read") && message.contains("damaged"), "{message}");
}

/// Prints the facts of `p`, which a declaration reads from this file.
fn facts_of(bytes: &[u8], columns: &str, rest: &str) -> Ran {
    let folder = Folder::with(&[("p.mg", &format!("Decl p({columns}) {rest}. p({columns})?"))]);
    fs::write(folder.path("p.parquet"), bytes).unwrap();
    folder.bgl(&["eval", "p.mg", "-F", ".", "--format", "facts"])
}

#[test]
fn a_list_fits_no_simple_bound() {
    for bound in ["/number", "/float64", "/string", "/name", "/bool", "/time", "/duration"] {
        assert_mentions(&read(FILE, "Items", bound).failure(1), &["column `items`", "there are lists"]);
    }
    assert_mentions(&read(FILE, "Items", "fn:Union(/number, /string)").failure(1), &["fits no `bound`"]);
}

/// Version 0.1.0 wrote this, so it never changes. Its last four columns are listed under `bgl.source_text`.
const RELEASED: &[u8] = include_bytes!("release-0.1.parquet");

#[test]
fn a_file_of_the_first_release_opens_whole() {
    let facts = facts_of(RELEASED, "Id, Flag, Ratio, Text, Bytes, At, Name, Nested, Span, Mixed", "");
    assert_eq!(
        facts.success(),
        r#"p(1, /true, 0.5, "/a", b"\x00", fn:time:parse_rfc3339("2024-01-15T10:30:00.000000001Z"), /a, [1, "a"], fn:duration:parse("1h30m0s"), "7").
p(2, /null, /null, "[1]", /null, /null, /b/c, {/x: 1}, /null, 7).
"#
    );
}

/// DuckDB read the released file and wrote it again, without `bgl.source_text`.
#[test]
fn a_bound_restores_source_text_that_lost_its_metadata() {
    let copy = include_bytes!("duckdb-copy.parquet");
    assert_eq!(facts_of(copy, "Name", "").success(), "p(\"/a\").\np(\"/b/c\").\n");
    let columns = "Name, Nested, Span";
    let bound = "bound [/name, fn:Union(fn:List(/any), fn:Struct(/x, /number)), /duration]";
    assert_eq!(facts_of(copy, columns, bound).success(), facts_of(RELEASED, columns, "").success());
}

/// pandas wrote a frame of `town` and `size` after sorting it, so the old row numbers are a third column.
#[test]
fn an_index_with_no_name_is_read_only_when_asked_for() {
    let file = include_bytes!("pandas-unnamed.parquet");
    assert_eq!(facts_of(file, "A, B", "").success(), "p(\"x\", 1).\np(\"y\", 5).\np(\"z\", 2).\n");
    assert_mentions(
        &facts_of(file, "Town, Size, Rank", "").failure(1),
        &["no column `Rank`", "`IndexLevel0`"],
    );
    assert_eq!(facts_of(file, "IndexLevel0, Size", "").success(), "p(0, 1).\np(1, 5).\np(2, 2).\n");
}

/// pandas wrote the same frame with the index `id`, which is 30, 20 and 10, and so has no column.
#[test]
fn an_index_that_is_only_in_the_metadata_is_a_column() {
    let file = include_bytes!("pandas-range.parquet");
    assert_eq!(facts_of(file, "Id, Size", "").success(), "p(10, 2).\np(20, 5).\np(30, 1).\n");
    assert_eq!(facts_of(file, "Id", "bound [/string]").success(), "p(\"10\").\np(\"20\").\np(\"30\").\n");
    assert_eq!(facts_of(file, "A, B", "").success(), "p(\"x\", 1).\np(\"y\", 5).\np(\"z\", 2).\n");
    assert!(facts_of(file, "A, B, C", "").success().starts_with("p(\"x\", 1, 30).\n"));

    // PyArrow dropped the first row, and kept the metadata.
    let sliced = include_bytes!("pandas-sliced.parquet");
    assert_mentions(
        &facts_of(sliced, "Id, Size", "").failure(1),
        &["an index of 3 rows, but the file has 2"],
    );
    assert_eq!(facts_of(sliced, "Size", "").success(), "p(2).\np(5).\n");
}
