//! The items of a `descr` and the extensions, from a program to its answer.

use crate::support::{Folder, Ran, assert_mentions};

fn run(declaration: &str, name: &str, text: &str) -> Ran {
    let program = format!("Decl p{declaration}. p(A, B)?");
    Folder::with(&[("p.mg", &program), (&format!("data/{name}"), text)])
        .bgl(&["eval", "p.mg", "-F", "data", "--format", "facts"])
}

#[test]
fn a_folder_offers_graphs_and_matrices() {
    for (name, text) in [
        ("p.edges", "% one edge\n1 2\n"),
        ("p.mtx", "%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 2\n"),
        ("p.graphml", r#"<graphml><graph><edge source="1" target="2"/></graph></graphml>"#),
        ("p.gml", "graph [ directed 1 edge [ source 1 target 2 ] ]"),
        ("p.json", r#"{"nodes": [], "edges": [{"source": 1, "target": 2}]}"#),
    ] {
        let ran = run("(From, To)", name, text);
        assert_eq!(ran.stderr, "", "{name}");
        assert_eq!(ran.success(), "p(1, 2).\n", "{name}");
    }
}

#[test]
fn the_item_that_a_warning_names_settles_it() {
    let labelled = r#"graph [ directed 1 node [ id 0 label "a" ] edge [ source 0 target 0 ] ]"#;
    for (item, name, text) in [
        ("comment(\"#\")", "p.csv", "id,label\na,1\n# b,2"),
        ("quotes(\"none\")", "p.tsv", "1\t\"a\n2\tb\""),
        ("missing()", "p.jsonl", "{\"id\": 1}\n{\"id\": 2, \"label\": 1}"),
        ("graph(\"nodes\")", "p.gml", r#"graph [ node [ id 1 label "a" ] ]"#),
        ("undirected(\"once\")", "p.gml", "graph [ edge [ source 1 target 2 ] ]"),
        ("node_id(\"label\")", "p.gml", labelled),
    ] {
        let columns = if text.contains("edge") { "(From, To)" } else { "(Id, Label)" };
        assert_mentions(&run(columns, name, text).stderr, &["warning", item]);
        let settled = run(&format!("{columns} descr [{item}]"), name, text);
        assert_eq!(settled.stderr, "", "{item}");
        assert!(settled.success().starts_with("p("), "{item}");
    }
}

#[test]
fn an_item_with_a_wrong_argument_says_what_it_takes() {
    for item in
        ["comment(\"\")", "quotes(/false)", "sheet(0)", "graph(\"links\")", "undirected()", "node_id(1)"]
    {
        assert_mentions(&run(&format!("(A, B) descr [{item}]"), "p.csv", "1,2").failure(1), &["` takes "]);
    }
}

#[test]
fn a_declared_missing_value_leaves_an_interval_open() {
    let text = "a,b,start,end\n1,2,2024-01-01,never\n";
    let declared = run("(A, B) temporal descr [missing(\"never\")]", "p.csv", text).success();
    assert_eq!(declared, run("(A, B) temporal", "p.csv", &text.replace("never", "_")).success());
}
