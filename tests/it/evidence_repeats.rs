//! A long evidence block is read by a shortcut, which must not show. A comment after a statement turns it off.

use bgl::Options;

use crate::evidence::{UNIFORM, rail};
use crate::support::try_run;

const CATEGORIES: &str = r#"group_by = "source", prior = uniform, pseudo_count = 6, categories = [0, 1, 2]"#;

fn statement(random: &mut fastrand::Rng) -> String {
    let mut id = || match (random.u8(..4), random.i32(-3..40)) {
        (0, id) => format!("\"{id}\""),
        (1, id) => format!("'s\\t{id}'"),
        (_, id) => id.to_string(),
    };
    let from = id();
    let to = id();
    let number = random.i32(-50..50);
    let small = random.u8(..3);
    match random.u8(..12) {
        0 => format!("observe Station[{from}].wait = {number}"),
        1 => format!("observe Station[{from}].wait = {number}.25 (precision = {small}.5);"),
        2 => format!("observe Depot[ {from} ].wait={number}e-1"),
        3 => format!("observe Depot[{from}].wait = {number} - 1"),
        4 => format!("observe Station[{from}].staffed = {}", number > 0),
        5 => format!("observe Station[{number}].name = \"é{number}\""),
        6 => format!("observe Station[{small}].platforms = {small}.0 forced"),
        7 => format!("observe edge TRACK(Station[{from}], Depot[{to}]) present"),
        8 => format!("observe edge TRACK(Station[{from}], Depot[{to}]) absent"),
        9 => format!("observe edge TRACK(Depot[{from}], Station[{to}]).km = {number}"),
        10 => format!("observe edge NEXT(Station[{from}], Station[{small}]) chosen"),
        _ => format!("observe edge NEXT(Station[{from}], Station[\"{small}\"]).minutes = 1"),
    }
}

/// The program with the shortcut and without, in which `extra` comes late among the statements.
fn programs(arguments: &str, extra: &str) -> [String; 2] {
    let mut random = fastrand::Rng::with_seed(1);
    let mut statements: Vec<String> = (0..1_500).map(|_| statement(&mut random)).collect();
    statements.insert(1_400, extra.to_owned());
    ["\n", " //\n"].map(|separator| rail(arguments, &statements.join(separator), ""))
}

#[test]
fn repeats_give_the_same_graph_and_warnings() {
    for arguments in [UNIFORM, CATEGORIES] {
        let [short, long] = programs(arguments, "observe Station[1].wait = 900");
        let explain =
            |text| bgl::Program::from_text("test.bg", text).unwrap().explain(&Options::new()).unwrap();
        assert!(explain(&short).contains(":repeated") && !explain(&long).contains(":repeated"));
        let [short, long] = [short, long].map(|text| {
            let outcome = try_run(&text, &Options::new()).unwrap();
            let graph = outcome.graph("seen").unwrap();
            let nodes: Vec<_> = graph.nodes("Station").chain(graph.nodes("Depot")).collect();
            let edges: Vec<_> = graph.edges("TRACK").chain(graph.edges("NEXT")).collect();
            let warnings: Vec<_> =
                outcome.warnings().iter().map(|each| headline(&each.to_string())).collect();
            format!("{nodes:?} {edges:?} {warnings:?}")
        });
        assert!(short.contains("test.bg:1402"));
        assert_eq!(short, long);
    }
}

#[test]
fn a_fault_in_a_repeat_is_found_on_its_line() {
    for fault in [
        "observe Station[1].wait = \"soon\"",
        "observe Station[1].wait = 1e999",
        "observe Station[99999999999999999999].wait = 1",
        "observe Station[1.5].wait = 1",
        "observe Station[1].wait =",
        "observe Station[1].name = \"\\q\"",
        "observe Station[1].name = \"another\"",
        "observe Station[7].platforms = 1.5 forced",
        "observe edge NEXT(Station[1], Station[3]) chosen",
        "observe edge TRACK(Station[1], Depot[1]) presently",
    ] {
        let [short, long] = programs(CATEGORIES, fault)
            .map(|text| headline(&try_run(&text, &Options::new()).unwrap_err().to_string()));
        assert_eq!(short, long, "{fault}");
    }
}

/// The message, file and line of a rendered diagnostic.
fn headline(rendered: &str) -> String {
    let (message, place) = rendered.split_once("--> ").unwrap();
    format!("{} {}", message.trim(), place.lines().next().unwrap().rsplit_once(':').unwrap().0)
}
