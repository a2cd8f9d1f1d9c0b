//! Quotes that are ordinary characters, or escaped with a backslash.

use super::*;

fn quoted(name: &str, columns: &str, quotes: &str, text: &str) -> Outcome {
    file_with(name, columns, &[("quotes", &[quotes])], text)
}

#[test]
fn a_backslash_escapes_a_quote_where_nothing_else_fits() {
    let text = r#""id";"name"
"1";"The \"Old; Grey\" Mill"
"2";"C:\\dir\\"
"3";"12\""
"4";"a\b""#;
    let expected = [r#"1 'The "Old; Grey" Mill'"#, r"2 'C:\dir\'", r#"3 '12"'"#, r"4 'a\b'"];
    assert_eq!(csv("Id Name", text).clean(), expected);
    assert_eq!(quoted("p.csv", "Id Name", "backslash", text).clean(), expected);
    assert!(quoted("p.csv", "Id Name", "doubled", text).messages()[0].starts_with("Error"));
    assert_eq!(csv("Id Name/number", "id,name\n\"\\\"a\\\"\",x").error(), "2:9 `x` is not a number");
}

#[test]
fn a_backslash_is_otherwise_an_ordinary_character() {
    let text = r#"1,"C:\dir\"
2,"\""a\""""#;
    assert_eq!(csv("Id Path", text).clean(), [r"1 'C:\dir\'", r#"2 '\"a\"'"#]);
}

#[test]
fn quotes_that_enclose_no_cell_of_a_tsv_are_ordinary_characters() {
    for (title, other) in
        [("\"Quiet\" Evenings", "b"), ("\"Unfinished", "b"), ("\"a", "\"b"), ("\"a", "\"b\"")]
    {
        let text = format!("id\ttitle\n1\t{title}\n2\t{other}\n3\tc");
        let expected = [format!("1 '{title}'"), format!("2 '{other}'"), "3 'c'".to_owned()];
        assert_eq!(file("p.tsv", "Id Title", text).clean(), expected);
    }
}

#[test]
fn two_stray_quotes_in_a_tsv_join_no_rows() {
    let text = "1\t\"Open\t2\n2\tMiddle\t3\n3\tSingle 12\"\t4\n4\tEnd\t1";
    let guessed = file("p.tsv", "Id Title Next", text);
    assert_eq!(guessed.rows, ["1 '\"Open' 2", "2 'Middle' 3", "3 'Single 12\"' 4", "4 'End' 1"]);
    assert_eq!(guessed.lints(), [Lint::GuessedQuotes]);
    assert_eq!(quoted("p.tsv", "Id Title Next", "none", text).clean(), guessed.rows);
    assert_eq!(quoted("p.tsv", "Id Title Next", "doubled", text).clean().len(), 2);
}

#[test]
fn in_a_csv_they_are_reported() {
    let text = "1,\"Open,2\n2,Middle,3\n3,Single 12\",4\n4,End,1";
    assert_eq!(csv("Id Title Next", text).lints(), [Lint::GuessedQuotes]);
    assert_eq!(quoted("p.csv", "Id Title Next", "none", text).clean().len(), 4);
    assert_eq!(csv("Id Address", "1,\"1 Mill Lane\nLeeds, UK\"").clean().len(), 1);
}

#[test]
fn a_spreadsheets_tsv_keeps_its_quoted_cells() {
    let text = "id\tnote\n1\t\"two\nlines\"\n2\t\"a \"\"b\"\"\"\n3\t\"c\td\"";
    assert_eq!(file("p.tsv", "Id Note", text).clean(), ["1 'two\nlines'", "2 'a \"b\"'", "3 'c\td'"]);
    let damaged = "\"1\"\t\"a\"\n\"2\"\t\"b\"\n\"3\"\t\"c";
    assert_eq!(file("p.tsv", "Id Note", damaged).error(), "3:5 this quote is never closed");
}

#[test]
fn a_cell_of_many_lines_in_one_column_gets_a_warning() {
    for name in ["p.tsv", "p.csv"] {
        let read = file(name, "Title", "title\n\"Heroes\nLow\nLodger\nSingle 12\"\n");
        assert_eq!(read.lints(), [Lint::GuessedQuotes]);
        assert_eq!(read.rows.len(), 1);
    }
}
