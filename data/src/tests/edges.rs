//! What holds for the edges of a graph in any format.

use super::*;

const BOTH: [(&str, &[&str]); 1] = [("undirected", &["both"])];

#[test]
fn plain_rows_can_be_undirected() {
    let files = [
        ("p.edges", "1 2 7\n3 3 8\n"),
        ("p.csv", "a,b,w\n1,2,7\n3,3,8\n"),
        ("p.json", r#"[{"a": 1, "b": 2, "w": 7}, {"a": 3, "b": 3, "w": 8}]"#),
        ("p.mtx", "%%MatrixMarket matrix coordinate integer general\n3 3 2\n1 2 7\n3 3 8\n"),
    ];
    for (name, text) in files {
        assert_eq!(file_with(name, "A B W", &BOTH, text).clean(), ["1 2 7", "2 1 7", "3 3 8"], "{name}");
    }
}

#[test]
fn an_item_that_does_not_suit_the_file_gets_a_warning() {
    for item in [("graph", &["nodes"][..]), ("node_id", &["a"]), ("sheet", &["May"])] {
        assert_eq!(file_with("p.csv", "A B", &[item], "a,b\n1,2\n").lints(), [Lint::NoEffect]);
    }
    let unlike = file_with("p.csv", "A/string B/number", &BOTH, "a,b\nx,2\n");
    assert_eq!(unlike.lints(), [Lint::NoEffect]);
    assert_eq!(unlike.rows, ["'x' 2"]);
}

#[test]
fn two_spellings_of_a_node_are_seen_across_the_ends() {
    let graphml =
        r#"<graphml><graph edgedefault="directed"><edge source="3.1" target="3.10"/></graph></graphml>"#;
    let files =
        [("p.edges", "3.9 3.10\n3.1 3.2\n"), ("p.csv", "from,to\n3.1,3.10\n"), ("p.graphml", graphml)];
    for (name, text) in files {
        assert_eq!(file(name, "From To", text).lints(), [Lint::MergedSpellings], "{name}");
    }
    assert_eq!(csv("Weight Price", "weight,price\n1.5,1.50\n").clean(), ["1.5 1.5"]);
}

#[test]
fn links_can_refer_to_nodes_by_position_or_by_copy() {
    let graph = |nodes: &str, link: &str| {
        file("p.json", "From To", format!(r#"{{"nodes": [{nodes}], "links": [{link}]}}"#)).clean()
    };
    let named = r#"{"id": "a"}, {"id": "b"}"#;
    assert_eq!(graph(named, r#"{"source": 1, "target": 0}"#), ["'b' 'a'"]);
    assert_eq!(graph(named, r#"{"source": {"id": "a", "x": 1}, "target": {"id": "b"}}"#), ["'a' 'b'"]);
    assert_eq!(graph(r#"{"id": 1}, {"id": 0}"#, r#"{"source": 1, "target": 0}"#), ["1 0"]);
}

#[test]
fn links_beside_edges_are_not_dropped_silently() {
    let both = file("p.json", "From To", r#"{"nodes": [1, 2], "edges": [[1, 2]], "links": [[2, 1]]}"#);
    assert_eq!(both.lints(), [Lint::SkippedRows]);
}

#[test]
fn a_matrix_takes_the_usual_short_names() {
    let matrix = "%%MatrixMarket matrix coordinate integer general\n2 2 1\n2 1 5\n";
    assert_eq!(file("p.mtx", "Col Row Weight", matrix).clean(), ["1 2 5"]);
}
