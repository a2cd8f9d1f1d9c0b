//! JSON and JSON Lines.

use super::{Outcome, file, file_with};

fn read(name: &str, columns: &str, text: &str) -> Outcome {
    file(name, columns, text)
}

#[test]
fn rows_are_objects_or_arrays() {
    let rows = [r#"{"other": {}, "Part_Name": "7", "n": 2}"#, r#"["é", null]"#, r#"[[1, [true]], 2.0]"#];
    let expected = ["'7' 2", "'é' /null", "[1, [/true]] 2.0"];
    assert_eq!(read("p.jsonl", "PartName N", &rows.join("\r\n\n")).clean(), expected);
    assert_eq!(read("p.json", "PartName N", &format!("\u{feff}[{}]", rows.join(",\n"))).clean(), expected);
    assert_eq!(read("p.jsonl", "A B", "[1, 2]").clean(), ["1 2"]);
    assert_eq!(read("p.json", "A", "[1, 2]").clean(), ["1", "2"]);
}

#[test]
fn a_bound_converts_as_it_does_a_cell() {
    let row = r#"["7", 7, 7, "red", "90s", "NA"]"#;
    let columns = "A/number B/float64 C/string D/name E/duration F/number";
    assert_eq!(read("p.jsonl", columns, row).clean(), ["7 7.0 '7' /red 1m30s /null"]);
}

#[test]
fn each_bad_row_is_named_at_its_place() {
    let text = "{\"a\": 1}\n[1]\n[1, {}]\n[1, \"x\"]\n[99999999999999999999, 1]\n{\"a\": 1, \"A\": 1}";
    let expected = [
        "Error 1:1 this row has no `B`, which `p` needs",
        "Error 2:1 this row has 1 cell, but `p` has 2 columns",
        "Error 3:5 `{}` is not of the type `/number`",
        "Error 4:5 `\"x\"` is not a number",
        "Error 5:2 `99999999999999999999` does not fit in a 64-bit integer",
        "Error 6:1 this row has several keys that spell `A`",
    ];
    assert_eq!(read("p.jsonl", "A B/number", text).messages(), expected);
    assert!(read("p.jsonl", "A", "[1]\n[é").messages()[0].starts_with("Error 2:2 this is not JSON"));
    let deep = format!("{}{}", "[".repeat(200_000), "]".repeat(200_000));
    assert!(read("p.jsonl", "A", &deep).messages()[0].contains("nested more than 64 deep"));
}

#[test]
fn a_table_names_its_columns() {
    let table = r#"{"columns": ["b", "other", "A"], "rows": [[1, 2, 3]]}"#;
    for text in [
        table.to_owned(),
        format!(r#"{{"metrics": {{}}, "queries": [{table}]}}"#),
        table.replace("rows", "data"),
    ] {
        assert_eq!(read("p.json", "A B", &text).clean(), ["3 1"]);
    }
    assert_eq!(
        read("p.json", "A C", table).messages(),
        ["Error 1:13 there is no column `C`, which `p` needs"]
    );
    assert_eq!(read("p.jsonl", "A", r#"[{"a": 1}, {"a": 2}]"#).clean(), ["1", "2"]);
}

#[test]
fn an_object_in_a_cell_is_a_map_or_a_struct_and_loses_no_key() {
    assert_eq!(
        read("p.jsonl", "A B/struct", r#"{"a": {"x": 1}, "b": {"y": [2]}}"#).clean(),
        [r#"["x": 1] {/y: [2]}"#]
    );
    assert!(read("p.jsonl", "A", r#"{"a": {"x": 1, "x": 2}}"#).messages()[0].contains("has one key twice"));
    assert!(read("p.jsonl", "A", r#"{"a": 1, "a": 2}"#).messages()[0].contains("several keys"));
}

#[test]
fn other_shapes_of_a_table_are_not_misread_in_silence() {
    let headed = read("p.json", "Item Qty/number", r#"[["qty", "item"], [3.000, "bolt"]]"#);
    assert_eq!(headed.rows, ["'bolt' 3"]);
    assert!(headed.messages()[0].contains("read as a header"));
    for columns in [r#"{"item": ["bolt"], "qty": [3]}"#, r#"{"item": {"0": "bolt"}, "qty": {"0": 3}}"#] {
        assert!(read("p.json", "Item Qty", columns).messages()[0].contains("may be whole columns"));
    }
}

#[test]
fn a_key_that_only_some_rows_have_is_missing_in_the_others() {
    let text = "{\"id\": 1}\n{\"id\": 2, \"parent\": 1}\n{\"id\": 3}";
    let outcome = read("p.jsonl", "Id Parent/number", text);
    assert_eq!(outcome.rows, ["1 /null", "2 1", "3 /null"]);
    assert_eq!(
        outcome.messages(),
        ["Warning 1:1 2 missing values in `Parent` of `p`, starting with this row"]
    );
    assert_eq!(file_with("p.jsonl", "Id Parent", &[("missing", &[])], text).clean(), outcome.rows);
    let misspelt = read("p.jsonl", "Id Parnet", text);
    assert_eq!(
        misspelt.messages()[0],
        "Error 1:1 this row has no `Parnet`, which `p` needs; did you mean `parent`?"
    );
}

#[test]
fn keys_are_matched_as_a_header_is_and_alike_in_every_row() {
    assert_eq!(
        read("p.jsonl", "ServiceName Length", r#"{"service.name": "a", "Length (m)": 2}"#).clean(),
        ["'a' 2"]
    );
    let text = "{\"Length (m)\": 1}\n{\"length\": 2, \"Length (m)\": 3}";
    assert_eq!(read("p.jsonl", "Length", text).rows, ["/null", "2"]);
    let units = read("p.jsonl", "Length", "{\"Length (m)\": 1}\n{\"Length (ft)\": 2}");
    assert!(units.messages()[0].ends_with("both spell `Length`"));
}

#[test]
fn one_date_settles_the_order_of_the_others() {
    let times = |text: &str| read("p.json", "Day/time", text);
    let guessed = times(r#"["03/02/2024", "15/01/2024"]"#);
    assert_eq!(guessed.rows, times(r#"["2024-02-03", "2024-01-15"]"#).clean());
    assert_eq!(guessed.messages(), ["Warning 1:16 dates are read with the day first, because of this one"]);
    assert_eq!(times(r#"["01/15/2024", "02/03/2024"]"#).rows[1], guessed.rows[0]);
    assert!(times(r#"["03/02/2024"]"#).error().contains("may have its day or its month first"));
    assert!(times(r#"["03/02/2024", "15/01/2024", "01/15/2024"]"#).error().contains("another order"));
    let declared = file_with("p.json", "Day/time", &[("dates", &["dmy"])], r#"["03/02/2024"]"#);
    assert_eq!(declared.clean(), guessed.rows[..1]);
}

#[test]
fn a_string_among_numbers_is_reported() {
    let outcome = read("p.json", "Size", r#"[1, "7"]"#);
    assert_eq!(outcome.messages(), ["Warning 1:5 `7` is read as text, but `Size` of `p` has numbers too"]);
}

#[test]
fn dates_in_two_orders_are_refused() {
    let read = file("p.json", "D/time", r#"[{"d": "04/13/2024"}, {"d": "13/04/2024"}]"#);
    assert!(read.error().ends_with("in the other order than an earlier date"), "{read:?}");
}
