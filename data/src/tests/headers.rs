//! Telling a header from data, and selecting columns.

use super::*;

const READ_AS_HEADER: &str =
    "Warning 1:1 cannot tell whether the first row is a header; it is read as a header";
const READ_AS_DATA: &str = "Warning 1:1 cannot tell whether the first row is a header; it is read as data";

#[test]
fn a_header_selects_columns_by_name() {
    assert_eq!(csv("ArrDelay Dest", ",DEST,x, arr_delay \n0,LAX,y,11").clean(), ["11 'LAX'"]);
    assert_eq!(csv("From To", "to,from\n1,2").clean(), ["2 1"]);
    assert_eq!(read_as(Dialect::TSV, &request("DueDate"), "id\t\"Due date\"\n1\ta,b").clean(), ["'a,b'"]);
}

#[test]
fn other_names_go_by_position() {
    assert_eq!(csv("Source Target", "from,to\n1,2").clean(), ["1 2"]);
    let outcome = csv("Name Years", "name,age\nann,30");
    assert_eq!(outcome.rows, ["'ann' 30"]);
    assert_eq!(
        outcome.messages(),
        ["Warning 1:1 the header has no column `Years`, so `age` is read in its place"]
    );
}

#[test]
fn a_title_above_the_header_is_skipped_and_reported() {
    let outcome = csv("Name Count Weight", "Stock,,\nas of,2024,\n,,\nname,count,weight\nnut,1,2");
    assert_eq!(outcome.rows, ["'nut' 1 2"]);
    assert_eq!(outcome.messages(), ["Warning 1:1 skipped the rows above the header, starting here"]);
    assert_eq!(csv("A B", "b,c\na,b").clean(), ["'b' 'c'", "'a' 'b'"]);
}

#[test]
fn a_first_row_like_the_others_is_data() {
    assert_eq!(csv("A N", "a,1\nb,2").clean(), ["'a' 1", "'b' 2"]);
    assert_eq!(csv("From To", "ann,bob\nbob,cy").clean(), ["'ann' 'bob'", "'bob' 'cy'"]);
    assert_eq!(csv("Day Who", "2024-01-01,ann").clean(), ["'2024-01-01' 'ann'"]);
    assert_eq!(csv("Who Age", "ann,NA\nbob,3").rows, ["'ann' /null", "'bob' 3"]);
}

#[test]
fn a_guess_is_reported_with_the_option_that_decides() {
    for (columns, text, rows, message) in [
        ("From To", "src,dst\nann,bob", 2, READ_AS_DATA),
        ("Id Old New", "id,2023,2024\nx,1,2", 2, READ_AS_DATA),
        ("Key/number|/string Who", "x9,cy\n7,ann", 1, READ_AS_HEADER),
        ("A B", "a,b\nb,c", 1, READ_AS_HEADER),
    ] {
        let guessed = csv(columns, text);
        assert_eq!((guessed.rows.len(), guessed.messages()), (rows, vec![message.to_owned()]), "{text}");
        assert!(guessed.hint().contains("header(/false)"));
        for (header, rows) in [(true, 1), (false, 2)] {
            let request = Request {
                declared: Declared { header: Some(header), ..Declared::default() },
                ..request(columns)
            };
            assert_eq!(read_as(Dialect::CSV, &request, text).clean().len(), rows, "{text}");
        }
    }
}

#[test]
fn a_column_that_the_header_lacks_is_an_error() {
    let outcome = csv("Origin Carier", "carrier,origin,dest\nUA,EWR,IAH");
    assert_eq!(outcome.messages(), ["Error 1:1 the header has no column `Carier`, which `p` needs"]);
    assert_eq!(outcome.hint(), "did you mean `carrier`?");
}

#[test]
fn position_never_overrules_a_name() {
    let outcome = csv("Source Target Score", "target,source,rating\n1,2,3");
    assert_eq!(outcome.messages(), ["Error 1:1 the header has no column `Score`, which `p` needs"]);
}

#[test]
fn a_name_that_fits_two_columns_is_an_error() {
    assert_eq!(csv("Id", "id,ID\n1,2").messages(), ["Error 1:1 the header has 2 columns named `Id`"]);
}

#[test]
fn a_bad_first_row_is_not_taken_for_a_header() {
    let columns = "Name Count/number Weight";
    assert_eq!(csv(columns, "nut,many,0.5\nbolt,1,2").messages(), ["Error 1:5 `many` is not a number"]);
    assert_eq!(
        csv(columns, "nut,3\nbolt,1,2").messages(),
        ["Error 1:1 this row has 2 cells, but `p` has 3 columns"]
    );
}

#[test]
fn a_file_may_have_no_rows() {
    for text in ["", "\n\n", "from,to\n"] {
        assert!(csv("From To", text).clean().is_empty());
    }
}

#[test]
fn a_name_is_found_without_its_punctuation_or_its_unit() {
    let text = "service.name,Cost ($),Length (m),max-load [kg],x (km)\napi,1,2,3,4";
    assert_eq!(csv("LengthM ServiceName Cost", text).clean(), ["2 'api' 1"]);
    assert_eq!(csv("X MaxLoad Length", text).clean(), ["4 3 2"]);
    assert_eq!(csv("Length", "id,Length（m）\n1,2").clean(), ["2"]);
}

#[test]
fn the_closest_spelling_of_a_name_wins() {
    assert_eq!(csv("Length", "Length (m),length\n1,2").clean(), ["2"]);
    assert_eq!(csv("Length LengthM", "id,Length (m),Length (ft)\n0,1,2").clean(), ["2 1"]);
    let twice = csv("Length", "Length (m),Length (ft)\n1,2");
    assert_eq!(twice.error(), "1:1 the header has 2 columns named `Length`");
    assert_eq!(csv("C F", "C#,F#\nF#,C#").clean().len(), 2);
}
