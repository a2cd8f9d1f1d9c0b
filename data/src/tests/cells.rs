//! Types, missing values, quotes and widths.

use super::*;

#[test]
fn only_plain_spellings_are_numbers_without_a_type() {
    let numbers = facts("A", "7\n-7\n0\n16777216\n9007199254740993\n1.50\n-.5\n1e+05").clean();
    assert_eq!(numbers, ["7", "-7", "0", "16777216", "9007199254740993", "1.5", "-0.5", "100000.0"]);
    for text in [
        "007",
        "+7",
        "-0",
        "01.5",
        "5.",
        "1e999",
        "NaN",
        "inf",
        "9_1_0",
        "1.2.3",
        "99999999999999999999",
        "/a",
    ] {
        assert_eq!(facts("A", text).clean(), [format!("'{text}'")]);
    }
}

#[test]
fn bounds_fix_the_types() {
    let columns = "A/number B/float64 C/string D/name E/number|/float64";
    let rows = facts(columns, "007\t2\t7\tgrün\t+1\n3.00\t-1e2\tNA\t/true\t1.0").clean();
    assert_eq!(rows, ["7 2.0 '7' /grün 1", "3 -100.0 'NA' /true 1.0"]);
}

#[test]
fn each_bad_cell_is_an_error_at_its_place() {
    let text = "é\tmany\t1\ta\né\t1.5\tinf\ta b\né\t9223372036854775808\t1\t";
    let outcome = facts("A B/number C/float64 D/name", text);
    let expected = [
        "Error 1:3 `many` is not a number",
        "Error 2:3 `1.5` is not an integer",
        "Error 2:7 `inf` is not a finite number",
        "Error 2:11 `a b` is not a name",
        "Error 3:3 `9223372036854775808` does not fit in a 64-bit integer",
        "Error 3:25 an empty cell is not a name",
    ];
    assert_eq!(outcome.messages(), expected);
    let place = outcome.problems[0].place.as_ref().unwrap();
    assert_eq!((&*place.text, &place.text[place.range.clone()]), ("é\tmany\t1\ta", "many"));
}

#[test]
fn a_flood_of_errors_is_cut_short() {
    let messages = facts("A/number", "x\n".repeat(1000)).messages();
    assert_eq!(
        messages[9..],
        ["Error 10:1 `x` is not a number", "Error `p.csv` has more errors than these 10"]
    );
}

#[test]
fn gaps_are_missing_values_only_among_numbers() {
    let outcome = csv("Land Size Rank/number", "land,size,rank\nNA,1.5,\\N\nFR,NA,2\n,,3");
    assert_eq!(outcome.rows, ["'NA' 1.5 /null", "'FR' /null 2", "'' /null 3"]);
    assert_eq!(outcome.messages(), ["Warning 2:8 3 missing values in `Size`, `Rank` of `p`, starting here"]);
}

#[test]
fn facts_keep_their_quotes_spaces_and_repeats() {
    let rows = facts("A B", "\"a\t b \r\n\"a\t b \r\nA\tB\r\n").clean();
    assert_eq!(rows, ["'\"a' ' b '", "'\"a' ' b '", "'A' 'B'"]);
}

#[test]
fn quoted_cells_hold_anything() {
    let rows = csv(
        "A B/number|/string",
        "A,B\r\n\"x, \"\"y\"\"\" , \"two\r\nlines\"\r\n 3\" nail ,\"7\"\r\n\" \",\"\"",
    )
    .clean();
    assert_eq!(rows, ["'x, \"y\"' 'two\nlines'", "'3\" nail' 7", "' ' ''"]);
}

#[test]
fn a_stray_quote_swallows_no_rows() {
    assert_eq!(csv("A B", "1,2\n3,\"x\n5,6").messages(), ["Error 2:3 this quote is never closed"]);
    let reopened = csv("A B", "1,2\n3,\"x\n5,\"y\n7,8");
    assert_eq!(reopened.messages(), ["Error 2:3 this cell goes on after its closing quote"]);
}

#[test]
fn short_and_long_rows_are_errors() {
    let expected = [
        "Error 4:1 this row has 1 cell, but the header has 2",
        "Error 5:5 this row has 3 cells, but the header has 2",
    ];
    assert_eq!(csv("A B", "a,b\r\"x\ry\",1\r2\r3,4,5").messages(), expected);
    assert_eq!(facts("A B", "1\t2\t").messages(), ["Error 1:5 this row has 3 cells, but `p` has 2 columns"]);
}

#[test]
fn another_delimiter_is_named() {
    assert!(facts("Name Count", "bolt;2").hint().contains("has semicolons"));
    assert!(facts("A B", "1 2").hint().contains("has spaces"));
}

#[test]
fn blank_lines_and_empty_last_cells_are_not_data() {
    assert_eq!(csv("A B", "\n1,2,,\n \n3,4\n\n").clean(), ["1 2", "3 4"]);
}

#[test]
fn skipping_what_might_be_a_row_is_reported() {
    let outcome = csv("A B", "1,2\n,\n3,4\n,");
    assert_eq!(outcome.rows, ["1 2", "3 4"]);
    assert_eq!(outcome.messages(), ["Warning 2:1 skipped 2 empty rows, starting here"]);
    assert_eq!(facts("A", "1\n\n2").messages(), ["Warning 2:1 skipped 1 empty row, starting here"]);
}

#[test]
fn two_spellings_of_one_number_are_reported_for_each_column() {
    let outcome =
        csv("Release Code Size", "release,code,size\n3.1,12E4,0.5\n3.2,7,3.10\n\"3.10\",120e3,0.25");
    let expected = [
        "Warning 4:1 `3.1` and `3.10` are read as the same number in `Release` of `p`",
        "Warning 4:8 `12E4` and `120e3` are read as the same number in `Code` of `p`",
    ];
    assert_eq!(outcome.messages(), expected);
    assert!(outcome.hint().contains("`/string`"));
    for pair in ["0.5\n.5", "0.0\n-0.0", "100.0\n1e2", "0.12345678901234567891\n0.12345678901234567892"] {
        assert_eq!(facts("A", pair).lints(), [Lint::MergedSpellings], "{pair}");
    }
}

#[test]
fn spellings_that_stay_apart_or_are_declared_numbers_are_not_reported() {
    assert_eq!(facts("A", "3.10\n3.20\n3.10\n3\n3.0").clean().len(), 5);
    assert_eq!(facts("A/string", "3.1\n3.10").clean(), ["'3.1'", "'3.10'"]);
    assert_eq!(facts("A/float64", "3.1\n3.10").clean(), ["3.1", "3.1"]);
}

#[test]
fn spellings_are_compared_across_chunks() {
    let text = format!("2.50\n{}2.5", "1.5\n".repeat(100));
    let outcome = read_in_chunks(Dialect::FACTS, &request("A"), text.as_bytes(), 16);
    assert!(outcome.messages()[0].starts_with("Warning 102:1 `2.50` and `2.5`"));
}

#[test]
fn a_lone_text_or_a_late_lookalike_among_numbers_is_reported() {
    let lone = csv("Size", "size\n4\nlarge");
    assert_eq!(lone.messages(), ["Warning 3:1 `large` is read as text, but `Size` of `p` has numbers too"]);
    assert!(csv("Size", "size\nS\nM\n4\nn/a").messages()[0].starts_with("Warning 5:1 `n/a` is read as text"));
    assert_eq!(csv("Size", "size\nS\nM\n4").clean().len(), 3);
    assert_eq!(csv("Size", "size\nS\nNA").clean().len(), 2);
}

#[test]
fn a_declared_missing_value_holds_in_columns_of_text() {
    let missing: &[(&str, &[&str])] = &[("missing", &["\\N", "-"])];
    let expected = ["'x' 'NA' /red", "/null /null /null", "'' '' /red"];
    let columns = "Code Note/string Colour/name";
    let text = "code,note,colour\nx,NA,red\n\\N,-,\\N\n,,red";
    assert_eq!(file_with("p.csv", columns, missing, text).clean(), expected);
    let text = r#"[["x", "NA", "red"], ["\\N", "-", "\\N"], ["", "", "red"]]"#;
    assert_eq!(file_with("p.json", columns, missing, text).clean(), expected);
}

#[test]
fn a_missing_whole_number_may_be_written_as_a_float() {
    let declared = Declared { missing: vec!["-999".to_owned()], ..Declared::default() };
    let request = Request { declared, ..request("T/float64") };
    let read = read_as(Dialect::CSV, &request, "t\n-999\n-999.0\n-999.5\n-9990\n");
    assert_eq!(read.clean(), ["/null", "/null", "-999.5", "-9990.0"]);
}
