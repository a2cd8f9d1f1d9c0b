//! What we write reads back to the same values.

use bgl::{NodeName, Options, Program, Value};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::support::{Folder, run};

/// A bound, and values that fit it.
type Kind = (String, BoxedStrategy<Value>);

fn kind(bound: &str, values: impl Strategy<Value = Value> + 'static) -> Kind {
    (bound.to_owned(), values.boxed())
}

fn text() -> impl Strategy<Value = String> {
    const PIECES: &[&str] = &[
        "", " ", "a", "é", "😀", "7", "1,5", ",", ";", "|", "\t", "\n", "\r", "\r\n", "\"", "'", "=", "-",
        "@", "\\", "NA", "/a", "[", "true", "\u{a0}", "\u{feff}", "\u{1b}", "Total", "#",
    ];
    vec(prop::sample::select(PIECES), 0..4).prop_map(|pieces| pieces.concat())
}

fn float() -> impl Strategy<Value = f64> {
    prop_oneof![
        prop::num::f64::NORMAL
            | prop::num::f64::SUBNORMAL
            | prop::num::f64::POSITIVE
            | prop::num::f64::NEGATIVE,
        (-9..9).prop_map(f64::from)
    ]
}

fn name() -> impl Strategy<Value = Value> {
    prop::sample::select(&["/a", "/a/b", "/TRUE", "/é-1", "/NA", "/7"][..]).prop_map(Value::name)
}

fn or_null(values: impl Strategy<Value = Value>) -> impl Strategy<Value = Value> {
    prop::option::weighted(0.8, values).prop_map(|value| value.unwrap_or(Value::Null))
}

fn simple_kinds() -> Vec<Kind> {
    let integers = prop_oneof![any::<i64>(), -9..9_i64, Just(i64::MIN), Just(i64::MAX)];
    vec![
        kind("/number", or_null(integers.clone().prop_map(Value::Int))),
        kind("/float64", or_null(float().prop_map(Value::Float))),
        kind("/string", text().prop_map(Value::String)),
        kind("/name", name()),
        kind("/bool", or_null(any::<bool>().prop_map(Value::Bool))),
        kind("/time", or_null((i64::MIN + 1..i64::MAX).prop_map(Value::Time))),
        kind("/duration", or_null(integers.prop_map(Value::Duration))),
        kind("/bytes", vec(any::<u8>(), 0..4).prop_map(Value::Bytes)),
    ]
}

/// Each way to put values of a kind in another value.
fn around((bound, values): &Kind) -> Vec<Kind> {
    let values = || values.clone();
    let keyed = |keys: BoxedStrategy<Value>| {
        prop::option::of((keys, values())).prop_map(|entry| Value::Map(Vec::from_iter(entry)))
    };
    vec![
        kind(&format!("fn:List({bound})"), vec(values(), 0..3).prop_map(Value::List)),
        kind(
            &format!("fn:Pair({bound}, /name)"),
            (values(), name()).prop_map(|pair| Value::Pair(pair.into())),
        ),
        kind(&format!("fn:Option({bound})"), or_null(values().prop_map(|value| Value::Some(value.into())))),
        kind(&format!("fn:Map(/string, {bound})"), keyed(text().prop_map(Value::String).boxed())),
        kind(&format!("fn:Map(/name, {bound})"), keyed(name().boxed())),
        kind(&format!("fn:Map(/number, {bound})"), keyed(any::<i64>().prop_map(Value::Int).boxed())),
        kind(
            &format!(".Struct</x: {bound}>"),
            values().prop_map(|value| Value::Struct(vec![("/x".to_owned(), value)])),
        ),
    ]
}

/// Those that no bound describes.
fn other_values() -> impl Strategy<Value = Value> {
    let positive = || 1e-3..1e6;
    let id = prop_oneof![any::<i64>().prop_map(Value::Int), text().prop_map(|it| Value::String(it + "x"))];
    prop_oneof![
        id.prop_map(|id| NodeName::new("Person", id).into()),
        (positive(), positive()).prop_map(|(alpha, beta)| Value::Beta { alpha, beta }),
        (float(), positive()).prop_map(|(mean, precision)| Value::Gaussian { mean, precision }),
        (name(), positive()).prop_map(|weight| Value::Dirichlet(vec![weight])),
        Just(Value::String("\0".to_owned())),
    ]
}

fn rows(kinds: &[Kind]) -> impl Strategy<Value = Vec<Vec<Value>>> + use<> {
    vec(kinds.iter().map(|(_, values)| values.clone()).collect::<Vec<_>>(), 1..5)
}

/// Writes the rows in each format, and reads each file with these bounds, if any.
fn check(rows: &[Vec<Value>], bounds: Option<&[Kind]>, formats: &[&str]) {
    let listed = |items: Vec<String>| items.join(", ");
    let columns = listed((0..rows[0].len()).map(|place| format!("C{place}")).collect());
    let facts: String = rows
        .iter()
        .map(|row| format!("p({}).\n", listed(row.iter().map(Value::to_string).collect())))
        .collect();
    let query = format!("p({columns})");
    let bound = bounds.map(|all| format!("bound [{}]", listed(all.iter().map(|it| it.0.clone()).collect())));
    let written = format!("{facts}{query}?");
    let expected: Vec<_> = run(&written).answers()[0].rows().collect();
    assert!(rows.iter().all(|row| expected.contains(row)), "source text changed {rows:?} to {expected:?}");

    let folder = Folder::with(&[("write.mg", &written)]);
    for &format in formats.iter().filter(|&&format| format != "parquet" || cfg!(feature = "parquet")) {
        folder.bgl(&["eval", "write.mg", "-D", format, "--format", format]).success();
        let options = Options::new().query(&query);
        let declaration = format!("Decl {query} {}.", bound.as_deref().unwrap_or(""));
        let outcome = match format {
            "facts" => Program::from_files([folder.path("facts/p.mg")]).unwrap().run(&options),
            _ => Program::from_text("read.mg", &declaration)
                .unwrap()
                .run(&options.facts_folder(folder.path(format))),
        };
        assert_eq!(outcome.unwrap().answers()[0].rows().collect::<Vec<_>>(), expected, "{format}");
    }
}

fn all_kinds() -> Vec<Kind> {
    let nested: Vec<Kind> = simple_kinds().iter().flat_map(around).collect();
    let deeper: Vec<Kind> = nested.iter().step_by(9).flat_map(around).collect();
    [simple_kinds(), nested, deeper].concat()
}

fn any_value() -> impl Strategy<Value = Value> {
    prop_oneof![2 => prop::strategy::Union::new(all_kinds().into_iter().map(|(_, values)| values)), 1 => other_values()]
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, max_shrink_iters: 200, ..ProptestConfig::with_cases(40) })]

    #[test]
    fn a_value_of_every_bound_comes_back_from_every_format(rows in rows(&all_kinds())) {
        check(&rows, Some(&all_kinds()), &["csv", "json", "facts", "parquet"]);
    }

    #[test]
    fn so_does_one_alone_in_its_row((place, rows) in (0..8_usize).prop_flat_map(|place| (Just(place), rows(&simple_kinds()[place..=place])))) {
        check(&rows, Some(&simple_kinds()[place..=place]), &["csv", "json", "parquet"]);
    }

    #[test]
    fn any_mix_of_values_comes_back_from_facts_and_parquet(rows in vec(vec(any_value(), 6), 1..4)) {
        check(&rows, None, &["facts", "parquet"]);
    }

    #[test]
    fn and_from_csv_within_a_list(items in vec(any_value(), 0..9)) {
        check(&[vec![Value::List(items)]], Some(&[kind("fn:List(/any)", Just(Value::Null))]), &["csv"]);
    }
}

#[test]
fn intervals_come_back_with_their_open_ends() {
    let facts = "p(1)@[_, 2024-01-01T00:00:00Z].\np(2)@[2024-01-01T00:00:00Z, _].\n";
    let folder =
        Folder::with(&[("write.mg", &format!("{facts}p(X)?")), ("read.mg", "Decl p(X) temporal. p(X)?")]);
    for format in ["csv", "json"].into_iter().chain(cfg!(feature = "parquet").then_some("parquet")) {
        folder.bgl(&["eval", "write.mg", "-D", format, "--format", format]).success();
        assert_eq!(folder.bgl(&["eval", "read.mg", "-F", format, "--format", "facts"]).success(), facts);
    }
}
