//! Cells that are set apart by spaces.

use super::*;

const SPACE: &[(&str, &[&str])] = &[("delimiter", &[" "])];

#[test]
fn any_run_of_spaces_and_tabs_is_one_delimiter() {
    for text in [
        "1 20\n300 4",
        "    1   20 \n  300    4\n",
        "1\t20\n300  4",
        "1\t\t20\n300\t\t4",
        "to from\n20 1\n4 300",
    ] {
        for name in ["p.txt", "p.edges", "p.csv"] {
            assert_eq!(file(name, "From To", text).clean(), ["1 20", "300 4"], "{text}");
        }
        assert_eq!(file_with("p.txt", "From To", SPACE, text).clean(), ["1 20", "300 4"], "{text}");
    }
    assert_eq!(
        file("p.txt", "From To", "\"New York\" Rome\nRome Oslo").clean(),
        ["'New York' 'Rome'", "'Rome' 'Oslo'"]
    );
}

#[test]
fn spaces_within_cells_are_not_delimiters() {
    assert_eq!(file("p.txt", "Who", "who\nAnn Lee\nBo Ray").clean(), ["'Ann Lee'", "'Bo Ray'"]);
    assert_eq!(file("p.txt", "Who N", "Ann Lee\t1\nBo Ray\t2").clean(), ["'Ann Lee' 1", "'Bo Ray' 2"]);
    assert_eq!(file("p.txt", "Who N", "Ann, 1\nBo, 2").clean(), ["'Ann' 1", "'Bo' 2"]);
    assert!(file("p.tsv", "Who N", "a\t1\nb\t2\nAnn Lee").error().starts_with("3:1 this row has 1 cell"));
}

#[test]
fn words_in_a_csv_file_are_split_with_a_warning() {
    let text = "ann bo\nbo cy";
    assert_eq!(file("p.csv", "From To", text).lints(), [Lint::GuessedDelimiter]);
    assert_eq!(file_with("p.csv", "From To", SPACE, text).clean(), ["'ann' 'bo'", "'bo' 'cy'"]);
}

#[test]
fn a_short_row_is_an_error_whatever_spaces_follow_it() {
    assert!(file("p.txt", "A B", "1 2\n3 4\n5  \n6 7").error().starts_with("3:1 this row has 1 cell"));
}

#[test]
fn a_declared_space_may_still_enclose_an_empty_cell() {
    assert_eq!(
        file_with("p.txt", "A B C", SPACE, "1 x 3\n1  3\n1 y 3").clean(),
        ["1 'x' 3", "1 '' 3", "1 'y' 3"]
    );
    let padded_late = format!("{}3    4", "1 2\n".repeat(500));
    assert_eq!(file_with("p.txt", "A B", SPACE, padded_late).clean()[500], "3 4");
}

#[test]
fn the_attributes_that_networkx_appends_are_one_cell() {
    let text = "a b {'weight': 2, 'kind': 'x'}\nb c {'weight': 3, 'kind': 'y'}\nc a {}";
    assert_eq!(file("p.edgelist", "From To", text).clean(), ["'a' 'b'", "'b' 'c'", "'c' 'a'"]);
    assert_eq!(file("p.edgelist", "From To Data", text).clean()[2], "'c' 'a' '{}'");
}
