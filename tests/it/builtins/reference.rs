//! Holds `docs/builtins.md` to the registry, and the registry to its signatures.

use std::collections::BTreeSet;
use std::time::SystemTime;

use bgl::Value;
use bgl_ir::{Catalog, Signature};

use super::{evaluate, result_of};

const PAGE: &str = include_str!("../../../docs/builtins.md");

struct Row {
    is_reducer: bool,
    name: &'static str,
    arity: &'static str,
    example: &'static str,
    result: &'static str,
}

fn rows() -> Vec<Row> {
    let (functions, reducers) = PAGE.split_once("## Reducers").unwrap();
    let lines = functions.lines().map(|line| (false, line)).chain(reducers.lines().map(|line| (true, line)));
    let row = |(is_reducer, line): (bool, &'static str)| {
        let cells: Vec<&str> =
            line.strip_prefix("| `")?.split('|').map(|cell| cell.trim_matches([' ', '`'])).collect();
        let [name, arity, _, example, result, ""] = cells[..] else { return None };
        Some(Row { is_reducer, name, arity, example, result })
    };
    lines.filter_map(row).collect()
}

fn arity(signature: &Signature) -> String {
    match (*signature.arity.start(), *signature.arity.end()) {
        (least, usize::MAX) => format!("{least}+"),
        (least, most) if least == most => least.to_string(),
        (least, most) => format!("{least}–{most}"),
    }
}

#[test]
fn the_page_lists_exactly_what_is_registered() {
    let registry = bgl_stdlib::registry(SystemTime::UNIX_EPOCH);
    let mut registered = BTreeSet::new();
    for name in registry.names().into_iter().filter(|name| !name.starts_with("bg:")) {
        registered.extend(registry.function(name).map(|signature| (name, false, arity(signature))));
        registered.extend(registry.reducer(name).map(|signature| (name, true, arity(signature))));
    }
    let listed: BTreeSet<_> =
        rows().iter().map(|row| (row.name, row.is_reducer, row.arity.to_owned())).collect();
    let differences: Vec<_> = listed.symmetric_difference(&registered).collect();
    assert!(differences.is_empty(), "only on the page or only in the registry: {differences:?}");
}

#[test]
fn the_examples_give_their_results() {
    let trips: String = PAGE.lines().filter(|line| line.starts_with("trip(")).collect::<Vec<_>>().join("\n");
    for Row { is_reducer, name, example, result, .. } in rows() {
        assert!(example.contains(&format!("{name}(")), "{example} does not show {name}");
        let found = if is_reducer {
            result_of(&format!(
                "{trips} result(V) :- trip(Who, Km, Day, Took) |> do fn:group_by(), let V = {example}."
            ))
        } else {
            evaluate(example)
        };
        let expected = result.parse().map_or_else(|_| evaluate(result).unwrap(), Value::Bool);
        assert_eq!(found, Ok(expected), "{example}");
    }
}

/// Every function is called on awkward values. None may panic, and a total one may not fail.
#[test]
fn any_arguments_give_a_value_or_an_error() {
    const VALUES: &[&str] = &[
        "/null",
        "/week",
        "-9223372036854775808",
        "1e308",
        "\"\"",
        "[]",
        "[/a: 1]",
        "fn:pair(1, 2262-04-11)",
        "1677-09-22",
        "fn:time:from_unix_nanos(9223372036854775807)",
        "-2562047h",
        "fn:dirichlet([/week: 1])",
    ];
    let registry = bgl_stdlib::registry(SystemTime::UNIX_EPOCH);
    for Row { name, .. } in rows().into_iter().filter(|row| !row.is_reducer) {
        let signature = registry.function(name).unwrap();
        let count = (*signature.arity.start()).max(2).min(*signature.arity.end());
        for first in VALUES {
            for second in VALUES {
                // Further arguments repeat these, which keeps the number of runs down.
                let call = format!("{name}({})", [*first, second, first, second][..count].join(", "));
                let failure = evaluate(&call).err();
                assert!(!signature.total || failure.is_none(), "{call}: {failure:?}");
                if count < 2 || failure.is_some_and(|message| message.contains("as argument 1")) {
                    break;
                }
            }
        }
    }
}
