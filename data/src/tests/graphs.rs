//! GraphML, GML and node-link JSON.

use super::*;

const GRAPHML: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="d0" for="edge" attr.name="weight" attr.type="double"/>
  <key id="d1" for="node" attr.name="name" attr.type="string"/>
  <key id="d2" for="node" attr.name="floors" attr.type="int"/>
  <graph edgedefault="directed">
    <node id="1"><data key="d1">R&amp;D &#233;</data><data key="d2">3</data></node>
    <node id="2"><data key="d1"><![CDATA[mill]]></data><data key="d2"> 1 </data></node>
    <edge source="1" target="2"><data key="d0">2.5</data></edge>
    <edge source="2" target="2"><data key="d0">1</data></edge>
  </graph>
</graphml>"#;

const GML: &str = r#"Creator "a test"
graph [
  # A comment.
  node [ id 1 name "R&amp;D &#233;" floors 3 ]
  node [ id 2 name "mill" floors 1 ]
  edge [ source 1 target 2 weight 2.5 ]
  edge [ source 2 target 2 weight 1.0 ]
  directed 1
]"#;

const NODE_LINK: &str = r#"{"directed": true,
"nodes": [{"id": 1, "name": "R&D é", "floors": 3}, {"id": 2, "name": "mill", "floors": 1}],
"links": [{"weight": 2.5, "source": 1, "target": 2}, {"weight": 1.0, "source": 2, "target": 2}]}"#;

const FILES: [(&str, &str); 3] = [("p.graphml", GRAPHML), ("p.gml", GML), ("p.json", NODE_LINK)];
const NODES: &[(&str, &[&str])] = &[("graph", &["nodes"])];

fn graphml(columns: &str, descr: &[(&str, &[&str])], body: &str) -> Outcome {
    file_with("p.graphml", columns, descr, format!("<graphml>{body}</graphml>"))
}

#[test]
fn each_edge_is_a_row() {
    for (name, text) in FILES {
        for name in [name, "p.txt"] {
            assert_eq!(file(name, "Source Target Weight", text).clean(), ["1 2 2.5", "2 2 1.0"], "{name}");
        }
        assert_eq!(file(name, "A B", text).clean(), ["1 2", "2 2"]);
        assert_eq!(file(name, "Weight To/string From", text).clean(), ["2.5 '2' 1", "1.0 '2' 2"]);
    }
}

#[test]
fn each_node_is_a_row_if_that_is_declared_or_likely() {
    for (name, text) in FILES {
        let expected = ["1 'R&D é' 3", "2 'mill' 1"];
        assert_eq!(file_with(name, "Site Name Floors", NODES, text).clean(), expected, "{name}");
        let guessed = file(name, "Id Name Floors", text);
        assert_eq!(guessed.rows, expected);
        assert_eq!(guessed.lints(), [Lint::GuessedTable]);
    }
}

#[test]
fn an_attribute_under_another_name_is_never_read_in_silence() {
    for (name, text) in FILES {
        assert_eq!(file(name, "A B Cost", text).lints(), [Lint::GuessedHeader]);
        assert_eq!(file(name, "Source Wieght", text).lints(), [Lint::GuessedHeader]);
        assert!(file(name, "A B Weight Cost", text).error().ends_with("no edge has `Cost`, which `p` needs"));
    }
}

#[test]
fn an_undirected_edge_gives_one_row_or_two() {
    for (name, text) in FILES {
        let text =
            text.replace("=\"directed", "=\"undirected").replace("directed 1", "").replace("true", "false");
        assert_eq!(file(name, "A B", &text).lints(), [Lint::GuessedTable], "{name}");
        let rows = |ways| file_with(name, "A B", &[("undirected", &[ways])], &text).clean();
        assert_eq!(rows("once"), ["1 2", "2 2"]);
        assert_eq!(rows("both"), ["1 2", "2 1", "2 2"]);
    }
}

#[test]
fn an_attribute_can_stand_for_a_node() {
    for (name, text) in FILES {
        let by_name = |text: &str| file_with(name, "A B", &[("node_id", &["name"])], text);
        assert_eq!(by_name(text).clean(), ["'R&D é' 'mill'", "'mill' 'mill'"]);
        let twice = text.replace("R&amp;D &#233;", "mill").replace("R&D é", "mill");
        assert!(by_name(&twice).error().contains("two nodes have the `name`"));
    }
}

#[test]
fn the_gml_of_networkx_names_its_nodes_by_their_labels() {
    let text =
        r#"graph [ directed 1 node [ id 0 label "5" ] node [ id 1 label "0" ] edge [ source 0 target 1 ] ]"#;
    let guessed = file("p.gml", "A B", text);
    assert_eq!(guessed.rows, ["5 0"]);
    assert_eq!(guessed.lints(), [Lint::GuessedTable]);
    assert_eq!(file_with("p.gml", "A B", &[("node_id", &["id"])], text).clean(), ["0 1"]);
    assert_eq!(file("p.gml", "A B", format!("Creator \"igraph\" {text}")).clean(), ["0 1"]);
}

#[test]
fn gml_has_nested_and_repeated_attributes() {
    let text = r#"graph [ node [ id 1 label "AT&T" tag 1 tag 2 graphics [ x -1.5 ] ] ]"#;
    assert_eq!(file_with("p.gml", "Label GraphicsX", NODES, text).clean(), ["'AT&T' -1.5"]);
    assert!(file_with("p.gml", "Id Tag", NODES, text).error().ends_with("`tag` is given twice"));
}

#[test]
fn graphml_has_defaults_nested_graphs_and_drawn_labels() {
    let body = r#"<key id="k" for="all" attr.name="open" attr.type="boolean"><default>true</default></key>
        <key id="y" for="node" yfiles.type="nodegraphics"/>
        <graph><node id="a"><graph><node id="b"><data key="k">False</data></node></graph>
        <data key="y"> <y:Shape><y:NodeLabel>Hall<y:Model/> </y:NodeLabel></y:Shape></data></node></graph>"#;
    let outcome = graphml("Id Open Label", NODES, body);
    assert_eq!(outcome.rows, ["'a' /true 'Hall'", "'b' /false /null"]);
    assert_eq!(outcome.lints(), [Lint::MissingValues]);
}

#[test]
fn ids_that_become_one_number_are_reported() {
    let outcome = graphml("Id", NODES, r#"<graph><node id="3.1"/><node id="3.10"/></graph>"#);
    assert_eq!(outcome.lints(), [Lint::MergedSpellings]);
}

#[test]
fn graphml_is_read_in_the_encoding_that_it_states() {
    let text =
        b"<?xml version='1.0' encoding='ISO-8859-2'?><graphml><graph><node id='\xf8'/></graph></graphml>";
    assert_eq!(file_with("p.graphml", "Id", NODES, text).clean(), ["'ř'"]);
}

#[test]
fn d3_links_refer_to_positions_and_a_row_with_those_keys_stays_a_row() {
    let text = r#"{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0}]}"#;
    assert_eq!(file_with("p.json", "A B", &[("node_id", &["name"])], text).clean(), ["'b' 'a'"]);
    assert_eq!(file("p.json", "Nodes Edges", r#"{"nodes": [1], "edges": []}"#).rows, ["[1] []"]);
}

#[test]
fn a_damaged_graph_is_refused_at_its_place() {
    let cut = |text: &'static str, before: &str| &text[..text.find(before).unwrap()];
    assert_eq!(
        file("p.graphml", "A B", cut(GRAPHML, "</graph>")).error(),
        "6:3 this element is never closed"
    );
    assert_eq!(file("p.gml", "A B", cut(GML, "directed")).error(), "2:1 this list is never closed");
    assert_eq!(file("p.gml", "A B", GML.replacen("target 2", "", 1)).error(), "6:3 `target` is missing here");
    assert!(graphml("A B", &[], "<graph><hyperedge/></graph>").error().contains("hyperedge"));
    assert!(file("p.graphml", "A B", "<svg/>").error().contains("not GraphML"));
    assert_eq!(graphml("A B", &[], "<graph/>").lints(), [Lint::EmptyFile]);
}

#[test]
fn nesting_and_entities_cannot_blow_a_file_up() {
    assert!(graphml("A B", &[], &"<graph>".repeat(100_000)).error().contains("nested more than 64 deep"));
    assert!(file("p.gml", "A B", "a [ ".repeat(100_000)).error().contains("nested more than 64 deep"));
    let long_key = format!("graph [ node [ {} [ x 1 ] ] ]", "k".repeat(300));
    assert!(file("p.gml", "A B", long_key).error().contains("limit of 256 bytes"));
    let entities = r#"<!DOCTYPE g [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]>
        <graphml><graph><node id="1"><data key="k">&b;</data></node></graph></graphml>"#;
    assert!(file("p.graphml", "A B", entities).error().contains("`&b;` is not one of XML's own entities"));
}

#[test]
fn gephi_quotes_ids_and_gives_each_edge_its_direction() {
    let text = r#"graph [ Creator Gephi edge [ id 0 source "1" target "2" value 1.0 directed 1 ] ]"#;
    assert_eq!(file("p.gml", "A B Value", text).clean(), ["1 2 1.0"]);
    let body = r#"<key id="k" for="edge" attr.name="id"/><graph><edge id="e0" source="1" target="2"/>
        <edge id="e1" source="2" target="1"><data key="k">own</data></edge></graph>"#;
    assert_eq!(graphml("Source Id", &[], body).clean(), ["1 'e0'", "2 'own'"]);
}
