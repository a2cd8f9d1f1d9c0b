//! Matrix Market.

use super::*;

fn matrix(kind: &str, columns: &str, body: &str) -> Outcome {
    file("p.mtx", columns, format!("%%MatrixMarket matrix {kind}\n% a comment\n\n{body}"))
}

#[test]
fn each_entry_is_a_row() {
    let body = "3 3 2\r\n 2  1 5\r\n3\t1 -1.5D+02\r\n";
    assert_eq!(matrix("coordinate real general", "I J V", body).clean(), ["2 1 5.0", "3 1 -150.0"]);
    assert_eq!(matrix("coordinate real general", "From To/string", body).clean(), ["2 '1'", "3 '1'"]);
    assert_eq!(matrix("coordinate real general", "Value Row", body).clean(), ["5.0 2", "-150.0 3"]);
    assert_eq!(matrix("coordinate pattern general", "I J V", "2 2 1\n1 2").clean(), ["1 2 1"]);
    assert_eq!(
        file("p.txt", "I J V", "%MatrixMarket MATRIX coordinate integer general\n2 2 1\n1 2 7").clean(),
        ["1 2 7"]
    );
}

#[test]
fn a_symmetry_gives_the_entries_across_the_diagonal() {
    let body = "2 2 2\n1 1 4\n2 1 5";
    assert_eq!(matrix("coordinate integer symmetric", "I J V", body).clean(), ["1 1 4", "2 1 5", "1 2 5"]);
    assert_eq!(
        matrix("coordinate integer skew-symmetric", "I J V", "2 2 1\n2 1 5").clean(),
        ["2 1 5", "1 2 -5"]
    );
    let hermitian = matrix("coordinate complex hermitian", "I J Re Im", "2 2 1\n2 1 1 -2");
    assert_eq!(hermitian.clean(), ["2 1 1.0 -2.0", "1 2 1.0 2.0"]);
    let text = format!("%%MatrixMarket matrix coordinate integer symmetric\n{body}");
    assert_eq!(file_with("p.mtx", "I J", &[("undirected", &["once"])], text).clean(), ["1 1", "2 1"]);
}

#[test]
fn an_array_goes_column_by_column() {
    let rows = matrix("array integer general", "I J V", "2 2\n5\n0\n7\n8").clean();
    assert_eq!(rows, ["1 1 5", "2 1 0", "1 2 7", "2 2 8"]);
    let rows = matrix("array integer symmetric", "I J V", "2 2\n5\n6\n8").clean();
    assert_eq!(rows, ["1 1 5", "2 1 6", "1 2 6", "2 2 8"]);
    assert!(matrix("array integer general", "I J", "1 1\n0").error().contains("`row`, `column`, `value`"));
}

#[test]
fn a_file_must_hold_what_it_states() {
    let error = |body| matrix("coordinate real general", "I J V", body).error();
    assert_eq!(error("2 2 2\n1 1 1"), "4:1 this line states 2 entries, but the file has 1");
    assert_eq!(error("2 2 1\n1 1 1\n2 2 1"), "6:1 this is entry 2, but the file states 1");
    assert_eq!(error("2 2 1\n0 1 1"), "5:1 `0` is not a row from 1 to 2");
    assert_eq!(error("2 2 1\n1 1"), "5:1 this line has 2 numbers, but an entry has 3");
    assert_eq!(error("2 2 1\n1 1 1,500"), "5:1 `1,500` is not a number");
    assert!(error("2 2").contains("rows, columns and entries"));
    assert!(file("p.mtx", "I J", "2 2 1\n1 1").error().contains("not a banner"));
}

#[test]
fn a_huge_stated_size_costs_nothing() {
    let huge = "9000000000000000000";
    let sparse = matrix("coordinate pattern general", "I J", &format!("{huge} {huge} 1\n{huge} 1"));
    assert_eq!(sparse.clean(), [format!("{huge} 1")]);
    assert!(
        matrix("array real symmetric", "I J V", &format!("{huge} {huge}\n1"))
            .error()
            .ends_with("the file has 1")
    );
}
