//! Delimiters and decimal marks.

use super::*;
use crate::locale::Locale;

fn declaring(declared: Declared, columns: &str, text: &str) -> Outcome {
    read_as(Dialect::CSV, &Request { declared, ..request(columns) }, text)
}

#[test]
fn the_delimiter_is_the_one_that_fits() {
    for text in ["name;n\na, b;1\nc;2", "\"a, b\"|1\nc|2", "x\tn\tname\n\t1\ta, b\n\t2\tc"] {
        assert_eq!(csv("Name N", text).clean(), ["'a, b' 1", "'c' 2"], "{text}");
    }
    assert_eq!(csv("N", "name;n\na;1").clean(), ["1"]);
    assert_eq!(csv("Tags", "tags\na;b\nc;d").clean(), ["'a;b'", "'c;d'"]);
    assert_eq!(csv("N Tags", "n,tags\n1,a;b\n2,c;d").clean(), ["1 'a;b'", "2 'c;d'"]);
}

#[test]
fn a_tie_between_delimiters_is_reported_until_one_is_declared() {
    let guessed = csv("A B", "1;2,5\n3;4,5");
    assert_eq!(guessed.rows, ["'1;2' 5", "'3;4' 5"]);
    assert!(guessed.hint().contains("`delimiter(\";\")`"));
    let declared = Declared { delimiter: Some(b';'), ..with_decimal(',') };
    assert_eq!(declaring(declared, "A B", "1;2,5\n3;4,5").clean(), ["1 2.5", "3 4.5"]);
}

#[test]
fn one_clear_decimal_comma_decides_for_the_file() {
    let guessed = csv("A B/float64", "a;b\n1,234;1.234\n-0,5;1 234,5e1\n007;2\nx;3");
    assert_eq!(guessed.rows, ["1.234 1234.0", "-0.5 12345.0", "'007' 2.0", "'x' 3.0"]);
    assert_eq!(
        guessed.messages(),
        ["Warning 3:1 numbers are read with a decimal comma, because of this one"]
    );
    assert_eq!(
        csv("A B/float64", "a;b\n1;0,5\n2;0.5").messages(),
        ["Error 3:3 `0.5` is not a number with a decimal comma"]
    );
    assert_eq!(csv("A B", "a,b\n1,\"1,5\"").clean(), ["1 '1,5'"]);
}

#[test]
fn an_unclear_comma_names_the_option_that_decides() {
    let text = "n\n\"1,234\"";
    assert!(csv("N/float64", text).messages()[0].contains("needs `decimal(\".\")` or `decimal(\",\")`"));
    let with = |mark| declaring(with_decimal(mark), "N/float64", text).clean();
    assert_eq!([with('.'), with(',')], [["1234.0"], ["1.234"]]);
}

fn with_decimal(mark: char) -> Declared {
    let locale = Locale { decimal: Some(mark), is_decimal_everywhere: true, dates: None };
    Declared { locale, ..Declared::default() }
}

#[test]
fn excels_first_line_gives_the_delimiter() {
    assert_eq!(csv("A B", "sep=|\r\na|b\r\n1,2;3|4").clean(), ["'1,2;3' 4"]);
    assert_eq!(
        csv("A B", "sep=;\na;b\n1").messages(),
        ["Error 3:1 this row has 1 cell, but the header has 2"]
    );
}

#[test]
fn clear_spellings_of_numbers_need_no_option() {
    let integers = "n\n\"1,234,567\"\n1 200\n1'200\n−5\n1e+05\n\u{a0}7\u{a0}";
    assert_eq!(csv("N/number", integers).clean(), ["1234567", "1200", "1200", "-5", "100000", "7"]);
    assert_eq!(csv("N/float64", "n\n\"1,234.5\"\n12.3%\n7 %").clean(), ["1234.5", "0.123", "0.07"]);
    for (cell, cause) in [("1.23457E+15", "lost digits"), ("5%", "percentage"), ("$5", "currency")] {
        assert!(csv("N/number", format!("n\n{cell}")).messages()[0].contains(cause), "{cell}");
    }
}

#[test]
fn a_mark_that_may_set_thousands_apart_is_reported() {
    let shown = csv("N/float64 Code", "n,code\n\"1,234\",\"1,234\"\n0.5,x");
    assert_eq!(shown.rows, ["1234.0 '1,234'", "0.5 'x'"]);
    assert!(shown.messages()[0].starts_with("Warning 3:1 commas in numbers are read as marks"));
    let late = csv("A B", format!("a;b\n{}x;1.234", "y;5\n".repeat(500)));
    assert!(late.messages()[0].starts_with("Warning 502:3 cannot tell whether this point"));
    assert!(csv("A B/number", "a,b\n0.5,1.000").messages()[0].starts_with("Error 2:5 `1.000` has a point"));
    assert_eq!(csv("A B", "a;b\nx;1.234\ny;0.5").clean(), ["'x' 1.234", "'y' 0.5"]);
}

#[test]
fn booleans_have_their_usual_spellings() {
    let cells = "TRUE\nno\nY\n0\n/true\nNA";
    assert_eq!(
        csv("Ok/bool", format!("Passed?\n{cells}")).rows,
        ["/true", "/false", "/true", "/false", "/true", "/null"]
    );
    assert_eq!(csv("Ok/bool", "ok\nmaybe").messages(), ["Error 2:1 `maybe` is neither true nor false"]);
    assert_eq!(csv("Ok/name", "ok\nTRUE\n/TRUE\nno").clean(), ["/true", "/TRUE", "/no"]);
}

#[test]
fn text_that_was_hardly_meant_as_text_is_reported() {
    let gap = csv("A", "a\n1\nN/A\nN/A");
    assert_eq!(gap.messages(), ["Warning 3:1 `N/A` is read as text, but `A` of `p` has numbers too"]);
    assert!(csv("A", "a\nkg\n1\n2\n3").messages()[0].starts_with("Warning 2:1 `kg` is read as text"));
    assert_eq!(csv("A/number|/string", "a\nkg\n1\n2\n3").clean().len(), 4);
    let declared = Declared { missing: vec!["N/A".to_owned()], ..Declared::default() };
    assert_eq!(declaring(declared, "A", "a\n1\nN/A").rows, ["1", "/null"]);
    let total = csv("Part N", "part,n\nbolt,2\nTotal:,2");
    assert_eq!(total.messages(), ["Warning 3:1 the last row looks like a total, and is read as data"]);
}

#[test]
fn a_declared_missing_value_is_one_in_any_row_and_spelling() {
    let declared = Declared { missing: vec!["NULL".to_owned(), "999".to_owned()], ..Declared::default() };
    let outcome = declaring(declared, "Who A/number B/number", "ann,NULL,NULL\nbo,999,3");
    assert_eq!(outcome.rows, ["'ann' /null /null", "'bo' /null 3"]);
}

#[test]
fn a_title_can_be_as_wide_as_the_header() {
    let outcome = csv("Item Qty", "Exported,2024-01-05\nqty,item\n3,bolt");
    assert_eq!(outcome.rows, ["'bolt' 3"]);
    assert_eq!(outcome.messages(), ["Warning 1:1 skipped the rows above the header, starting here"]);
    assert_eq!(csv("A B", "1,2\na,b").rows.len(), 2);
}

#[test]
fn names_can_stand_among_numbers() {
    assert_eq!(csv("A/number|/name", "a\n1\n/none").clean(), ["1", "/none"]);
}
