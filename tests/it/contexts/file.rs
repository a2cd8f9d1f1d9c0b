//! The file, and the programs that it fits.

use std::fs;

use bgl::{Context, Error, Extensions, Inputs, NodeName, Options, Value};

use super::{MODEL, day};
use crate::support::{Folder, assert_mentions, try_run_with};

/// Written by the first release. It must never change.
const VERSION_1: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/it/contexts/version-1.snapshot");

const SEEN: &str = r#"
    observe N[1].x = 0.1  observe N[1].flag = true  observe N["é\n"].rank = -3  observe N[2].tag = "7"
    observe edge LINK(N[1], N[2]) present  observe edge LINK(N[1], N[2]).cost = 1e-7
    observe edge TO(N[1], N[2]) chosen  observe edge TO(N[1], N["é\n"]) unchosen  observe edge FROM(N[2], N[1]) chosen"#;

/// Has every kind of belief and of value.
fn sample() -> Context {
    let mut context = day(MODEL, None, SEEN).context();
    let one = || Value::Int(1);
    let values = vec![
        Value::Null,
        true.into(),
        i64::MIN.into(),
        (0.1 + 0.2).into(),
        "a\r\n".into(),
        Value::name("/a"),
        NodeName::new("N", "x").into(),
        Value::Time(5),
        Value::Duration(-5),
        Value::Bytes(vec![0, 255]),
        Value::Pair(Box::new((one(), one()))),
        Value::Map(vec![(one(), one())]),
        Value::Struct(vec![("/a".to_owned(), one())]),
        Value::Some(Box::new(one())),
        Value::Beta { alpha: 1.0, beta: 2.0 },
        Value::Gaussian { mean: -1.0, precision: 2.0 },
        Value::Dirichlet(vec![(one(), 2.0)]),
    ];
    context.set_metric("all", values);
    context
}

fn refusal(folder: &Folder, bytes: &[u8]) -> String {
    fs::write(folder.path("bad"), bytes).unwrap();
    let error = Context::load(folder.path("bad")).unwrap_err();
    assert!(matches!(error, Error::Snapshot(_)));
    error.to_string()
}

#[test]
fn what_is_saved_loads_the_same() {
    let folder = Folder::with(&[("day", "old")]);
    sample().save(folder.path("day")).unwrap();
    assert_eq!(Context::load(folder.path("day")).unwrap(), sample());
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 1);
    assert_eq!(serde_json::from_value::<Context>(serde_json::to_value(sample()).unwrap()).unwrap(), sample());

    let windows = fs::read_to_string(folder.path("day")).unwrap().replace('\n', "\r\n");
    fs::write(folder.path("day"), windows).unwrap();
    assert_eq!(Context::load(folder.path("day")).unwrap(), sample());
}

#[test]
fn version_1_opens_whole() {
    let old = Context::load(VERSION_1).unwrap();
    let new = sample();
    assert!(old.metrics().eq(new.metrics()));
    let more = "observe edge TO(N[1], N[2]) chosen  observe N[1].x = 3";
    assert_eq!(day(MODEL, Some(&old), more).context(), day(MODEL, Some(&new), more).context());
}

#[test]
fn a_damaged_or_newer_file_is_refused_with_the_cause() {
    let folder = Folder::with(&[]);
    let whole = fs::read(VERSION_1).unwrap();
    for length in 0..whole.len() {
        assert_mentions(&refusal(&folder, &whole[..length]), &["truncated"]);
        let mut flipped = whole.clone();
        flipped[length] ^= 1;
        refusal(&folder, &flipped);
    }
    let changed =
        |old, new| refusal(&folder, str::from_utf8(&whole).unwrap().replacen(old, new, 1).as_bytes());
    assert_mentions(&changed("-3", "-4"), &["altered", "checksum"]);
    assert_mentions(&changed("\"version\":1", "\"version\":200,\"more\":1"), &["format 200", "newer"]);
    assert_mentions(&refusal(&folder, b"edge(1, 2)."), &["not a snapshot"]);
}

#[test]
fn a_model_may_have_more_than_the_graph_but_no_less() {
    let wider = day(&MODEL.replace("rank: Int", "rank: Int  y: Real"), Some(&sample()), "");
    assert_eq!(
        wider.graph("g").unwrap().nodes("N").map(|node| node.attributes.len()).collect::<Vec<_>>(),
        [5; 3]
    );

    let flow = r#"flow F on M { graph g = from_graph "g"  export g }"#;
    for (old, new, cause) in [
        ("rank: Int", "", "no attribute `N.rank`"),
        ("rank: Int", "rank: Real", "another kind of `N.rank`"),
        ("edge LINK { cost: Real }", "", "no edge type `LINK`"),
        ("\"source\"", "\"destination\"", "another kind of `TO.exist`"),
    ] {
        let misfit = try_run_with(
            &(MODEL.replace(old, new) + flow),
            &Options::new(),
            &Inputs::new().context(&sample()),
        );
        assert_mentions(&misfit.unwrap_err().to_string(), &[cause]);
    }
}

#[test]
fn other_registered_functions_get_a_warning() {
    let warnings = |context: &Context, options: Options| {
        try_run_with("p(1). p(X)?", &options, &Inputs::new().context(context)).unwrap().warnings().len()
    };
    let more = || Options::new().extensions(Extensions::new().function("fn:none", 0, |_| Ok(Value::Null)));
    assert_eq!((warnings(&sample(), Options::new()), warnings(&sample(), more())), (0, 1));

    let folder = Folder::with(&[]);
    Context::new().save(folder.path("empty")).unwrap();
    assert_eq!(warnings(&Context::load(folder.path("empty")).unwrap(), more()), 0);
}

#[test]
fn a_run_that_fails_leaves_the_file_alone() {
    let program = |value: &str| {
        format!(
            "{MODEL} flow F on M {{ import_metric n as m  metric k = {value}  export_metric k as \"n\" }}"
        )
    };
    let folder = Folder::with(&[("next.bg", &program("m + 1")), ("bad.bg", &program("m / (m - 2)"))]);
    let mut start = Context::new();
    start.set_metric("n", 1);
    start.save(folder.path("day")).unwrap();
    let eval = |file, target| folder.bgl(&["eval", file, "--load", "day", "--save", target]);

    eval("next.bg", "day").success();
    eval("bad.bg", "day").failure(1);
    assert_eq!(Context::load(folder.path("day")).unwrap().metric("n").and_then(Value::as_f64), Some(2.0));
    assert_mentions(&eval("next.bg", "next.bg").stderr, &["would overwrite"]);
    assert_mentions(&eval("next.bg", "absent/day").stderr, &["cannot write the snapshot"]);
}
