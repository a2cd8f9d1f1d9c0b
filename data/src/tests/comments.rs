//! Lines that start with `#` or `%`.

use super::*;

#[test]
fn comments_are_skipped_wherever_they_are() {
    for text in [
        "# pipes\nfrom,to\n# north\n1,2\n  # an \"odd quote\n3,4\n# end",
        "% sym unweighted\n% 2 4 4\n1 2\n3 4",
        "# Nodes: 4, Edges: 2\n#\n# FromNodeId\tToNodeId\n1\t2\n3\t4",
        "#made by hand\n1;2\n#second part\n3;4",
        "# left, right\n1,2\n3,4",
        "# note,\"open\n1,2\n3,4",
        "# edges\n1 2 # the first\n# more\n3 4",
    ] {
        for line_end in ["\n", "\r\n", "\r"] {
            assert_eq!(
                file("p.txt", "From To", text.replace('\n', line_end)).clean(),
                ["1 2", "3 4"],
                "{text}"
            );
        }
    }
    assert_eq!(csv("Id", "# ids\n# of May\n1\n2").clean(), ["1", "2"]);
}

#[test]
fn lines_keep_their_numbers() {
    let outcome = csv("A B/number", "# one\n# two\n1,2\n# four\n3,x");
    assert_eq!(outcome.error(), "5:3 `x` is not a number");
}

#[test]
fn a_mark_within_a_name_or_within_quotes_stays() {
    assert_eq!(csv("From To", "from,to\n#a,#b\n%1,C#\n#,x").clean(), ["'#a' '#b'", "'%1' 'C#'", "'#' 'x'"]);
    assert_eq!(csv("Id Note", "id,note\n1,\"a\n# b\nc\"").clean(), ["1 'a\n# b\nc'"]);
    assert_eq!(file("p.txt", "From To", "#a #b\n#b #c").clean(), ["'#a' '#b'", "'#b' '#c'"]);
    assert_eq!(facts("A B", "# a\tb\n%1\t%2").clean(), ["'# a' 'b'", "'%1' '%2'"]);
}

#[test]
fn a_bad_row_does_not_pass_for_a_comment() {
    assert_eq!(csv("From To", "from,to\n#a,#b\n#c").error(), "3:1 this row has 1 cell, but the header has 2");
    assert_eq!(csv("A/number B", "# note\n1,2\n#N/A,3").error(), "3:1 `#N/A` is not a number");
}

#[test]
fn a_header_may_have_a_mark() {
    for text in
        ["# to,from\n2,1", "#to,from\n2,1", "# made today\n# to x from\n2 0 1", "##v4\n#TO\tFROM\n2\t1"]
    {
        assert_eq!(file("p.txt", "From To", text).clean(), ["1 2"], "{text}");
    }
    assert_eq!(csv("Name OfParts", "# of parts,name\n3,nut").clean(), ["'nut' 3"]);
    assert_eq!(csv("Name", "#,name\n1,nut").clean(), ["'nut'"]);
    let declared = file_with("p.csv", "From To", &[("header", &["/true"])], "# src,dst\n1,2");
    assert_eq!(declared.clean(), ["1 2"]);
    let below = file_with("p.csv", "From To", &[("header", &["/true"])], "# pipes, by hand\nsrc,dst\n1,2");
    assert_eq!(below.clean(), ["1 2"]);
}

#[test]
fn a_line_that_could_be_a_row_is_reported_until_it_is_declared() {
    let text = "item,count\nnut,1\n# of bolts,2";
    let kept = csv("Item Count", text);
    assert_eq!(kept.rows, ["'nut' 1", "'# of bolts' 2"]);
    assert_eq!(
        kept.messages(),
        ["Warning 3:1 cannot tell whether this line is a comment; it is read as data"]
    );
    assert_eq!(file_with("p.csv", "Item Count", &[("comment", &[])], text).clean(), kept.rows);
    assert_eq!(file_with("p.csv", "Item Count", &[("comment", &["#"])], text).clean(), ["'nut' 1"]);

    assert_eq!(csv("Item Count", format!("{text}\n# of pins,unknown")).rows.len(), 3);

    let skipped = csv("A B", "# edges\n1,2\n#3,4");
    assert_eq!(skipped.rows, ["1 2"]);
    assert_eq!(skipped.lints(), [Lint::GuessedComments]);
}

#[test]
fn any_mark_can_be_declared() {
    let outcome = file_with("p.facts", "A B", &[("comment", &["//", ";"])], "// a\n1\t2\n; b\n#3\t4");
    assert_eq!(outcome.rows, ["1 2", "'#3' 4"]);
}

#[test]
fn a_file_of_comments_alone_is_reported() {
    assert_eq!(csv("A B", "# nothing\n# yet").lints(), [Lint::EmptyFile]);
}
