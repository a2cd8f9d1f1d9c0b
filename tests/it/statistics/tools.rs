//! The statistics in snapshots, explanations, the REPL and the formatter.

use std::fs;

use bgl::{Context, Inputs, Value};

use super::{cells, exporting, program, today};
use crate::support::{Folder, assert_mentions, try_run, try_run_with};

/// Written by the first version that had this format. It must never change.
const VERSION_2: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/it/statistics/version-2.snapshot");

const PRIORS: &str = "node N { x ~ NormalGamma(pool_by = zone)  y ~ GammaPoisson(half_life = 10d) }";
const CORRELATED: &str = "
    schema Body { node P { height: Real  mass: Real } }
    belief_model Sizes on Body { node P { height ~ Gaussian(precision = 1, corr_mass = 0.5)  mass ~ Gaussian(precision = 1) } }
    evidence Measured on Sizes { observe P[1].height = 2 }";

const SEEN: &str = "
    observe N[I].x = X :- row(I, X).
    observe N[I].zone = 7 :- row(I, _).
    observe N[1].y = 3 (exposure = 2, at = 2024-01-21)";
const ROWS: &str = "row(1, 1). row(1, 4). row(2, 10). row(2, 11). row(3, 20). row(3, 29). row(4, 5). row(4, 25). row(5, 40). row(5, 42).";

fn first_day() -> String {
    let flows = "flow Both on Sizes { graph sizes = from_evidence Measured  export sizes }";
    program(PRIORS, SEEN, &format!("{ROWS} {CORRELATED} {} {flows}", exporting("")))
}

/// What the program of the first day leaves, and values of both new kinds.
fn sample() -> Context {
    let mut context = try_run(&first_day(), &today().flow("F").flow("Both")).unwrap().context();
    context.set_metric("rate", Value::Gamma { shape: 2.0, rate: 0.5 });
    context.set_metric("spread", Value::NormalGamma { mean: -1.0, count: 2.0, shape: 3.0, rate: 4.0 });
    context
}

#[test]
fn a_snapshot_keeps_fits_and_correlations() {
    let folder = Folder::with(&[]);
    sample().save(folder.path("day")).unwrap();
    assert_eq!(Context::load(folder.path("day")).unwrap(), sample());

    let more = "evidence More on M { N { 9 { x: 3, zone: 7 } } }  evidence Weighed on Sizes { observe P[1].mass = 5 }";
    let flows = |of_nodes: &str, of_sizes: &str| {
        let text = format!(
            "{ROWS} {CORRELATED} {more}
            flow F on M {{ graph g = {of_nodes} |> add_evidence(More)  export g }}
            flow Both on Sizes {{ graph sizes = {of_sizes} |> add_evidence(Weighed)  metric height = E[P[1].height] }}"
        );
        program(PRIORS, SEEN, &text)
    };
    let options = today().flow("F").flow("Both");
    let whole = try_run(&flows("from_evidence Seen", "from_evidence Measured"), &options).unwrap();
    for file in [folder.path("day"), VERSION_2.into()] {
        let old = Context::load(file).unwrap();
        assert!(old.metrics().eq(sample().metrics()));
        let later = try_run_with(
            &flows(r#"from_graph "g""#, r#"from_graph "sizes""#),
            &options,
            &Inputs::new().context(&old),
        )
        .unwrap();
        for name in ["x", "y"] {
            let pairs = cells(&later, name).concat().into_iter().zip(cells(&whole, name).concat());
            pairs.for_each(|(later, whole)| assert!((later / whole - 1.0).abs() < 1e-6, "{later} {whole}"));
        }
        assert_eq!(later.metric("height"), whole.metric("height"));
    }
}

#[test]
fn a_snapshot_is_in_format_1_unless_it_needs_format_2() {
    let folder = Folder::with(&[]);
    let version = |context: Context| {
        context.save(folder.path("day")).unwrap();
        let text = fs::read_to_string(folder.path("day")).unwrap();
        serde_json::from_str::<serde_json::Value>(text.lines().next().unwrap()).unwrap()["version"].as_i64()
    };
    let plain = || {
        try_run(&program("", "observe N[1].x = 2 (weight = 3)", &exporting("")), &today()).unwrap().context()
    };
    assert_eq!(version(plain()), Some(1));
    assert_eq!(version(sample()), Some(2));
    let mut with_value = plain();
    with_value.set_metric("rates", vec![Value::Gamma { shape: 1.0, rate: 1.0 }]);
    assert_eq!(version(with_value), Some(2));
}

#[test]
fn the_story_of_a_belief_tells_the_fit_and_the_weights() {
    let folder = Folder::with(&[("p.bg", &first_day())]);
    let why = |flow, belief| {
        folder.bgl(&["eval", "p.bg", "--flow", flow, "--now", "2024-01-31", "--why", belief]).success()
    };
    assert_mentions(
        &why("F", "N[1].x"),
        &["fitted to the 5 observed cells whose zone is 7", "observed 4 ", "row(1, 4)"],
    );
    assert_mentions(&why("F", "N[1].y"), &["Gamma(2.5, 2)", "with exposure 2 and weight 0.5"]);
    assert_mentions(
        &why("Both", "P[1].mass"),
        &["correlation 0.5 with `height`", "the correlated `height`: observed 2"],
    );
}

#[test]
fn the_json_has_the_fits() {
    let folder = Folder::with(&[("p.bg", &first_day())]);
    let json: serde_json::Value =
        serde_json::from_str(&folder.bgl(&["eval", "p.bg", "--flow", "F", "--format", "json"]).success())
            .unwrap();
    let fit = &json["priors"][0];
    assert_eq!(
        serde_json::json!([fit["owner"], fit["attribute"], fit["pool"], fit["cells"]]),
        serde_json::json!(["N", "x", 7, 5])
    );
    assert!(fit["prior"]["shape"].as_f64().unwrap() > 1.0);
}

#[test]
fn the_repl_adds_and_retracts_observations_with_options() {
    let priors = "node N { x ~ GammaPoisson() } edge Picks { exist ~ Categorical(group_by = source, pseudo_count = 2) }";
    let folder = Folder::with(&[("p.bg", &program(priors, "", &exporting("")))]);
    let script = r#"observe N(a).x = 7 (exposure = 3)
        E[N["a"].x]?
        choose edge Picks(N(a), N(b)) (weight = 6)
        unchoose edge Picks(N(a), N(c))
        bg:edge(_, "Picks", N["b"], P)?
        retract observe N(a).x = 7 (exposure = 3)
        E[N["a"].x] + 10?
        "#;
    let (transcript, status) = folder.repl(&["p.bg"], script);
    assert_eq!(status, Some(0), "{transcript}");
    assert_mentions(&transcript, &["2.0\n", "0.888889", "11.0\n"]);
}

#[cfg(unix)]
#[test]
fn a_watch_fits_and_infers_again_after_each_batch() {
    use bgl::Batch;

    use crate::watch::Mirror;

    let text = |rows: &str, more: &str| {
        let rest = format!(
            r#"Decl row(I, X). {rows}
            twice(A, 2 * Mean) :- bg:attr(A, "x", Mean, _).
            rule R on M {{ (A:N) where twice(A, Double) and Double > 30 => {{ observe A.y = 1 (exposure = Double) }} }}
            flow F on M {{
              graph g = from_evidence Seen |> apply_rule R |> infer_beliefs
              metric late = nodes(N) |> sum(by = predictive_cdf(node.x, 15)) }}
            bg:belief(A, Name, D)? bg:edge_belief(A, Type, B, D)?"#
        );
        program(
            PRIORS,
            &format!("{SEEN} observe edge T(N[1], N[I]) present :- row(I, X), X > 9. {more}"),
            &rest,
        )
    };
    let mut mirror = Mirror::start(&text(ROWS, ""), &today()).unwrap();
    let seen = "observe N[2].y = 9 (weight = 2, at = 2024-01-11)";
    let batches = [
        ("+ row(6, 90).\n+ row(6, 70).\n".to_owned(), format!("{ROWS} row(6, 90). row(6, 70)."), ""),
        (format!("- row(6, 90).\n- row(6, 70).\n+ {seen}\n"), ROWS.to_owned(), seen),
        (format!("- {seen}\n- row(1, 1).\n- row(1, 4).\n"), ROWS.replace("row(1, 1). row(1, 4).", ""), ""),
    ];
    for (lines, rows, more) in batches {
        mirror.apply(&Batch::new().lines(&lines)).unwrap();
        mirror.assert_agrees(&try_run(&text(&rows, more), &today()).unwrap(), &lines);
    }
}

#[cfg(all(unix, feature = "cluster"))]
#[test]
fn two_processes_agree_with_one() {
    let folder = Folder::with(&[("p.bg", &first_day())]);
    let arguments = ["p.bg", "--flow", "F", "--flow", "Both", "--now", "2024-01-31", "--format", "json"];
    assert_mentions(&crate::dataflow::assert_processes_agree(&folder, &arguments, 2).stdout, &["priors"]);
}
