//! The output formats, and `--output`.

use std::fs;

use insta::assert_snapshot;

use crate::support::{Folder, assert_mentions, run};

const EVERY_RESULT: &str = r#"
    schema Map { node Town { rain: Real  coastal: Bool  code: Int } edge ROAD { km: Real } edge BUS { } }
    belief_model Beliefs on Map {
      edge BUS { exist ~ CategoricalPosterior(group_by = "source", prior = uniform, pseudo_count = 2.0) }
    }
    evidence Survey on Beliefs {
      observe Town["Åby"].rain = 2.5
      observe Town["Åby"].coastal = true
      observe Town[7].code = 12
      observe edge ROAD(Town["Åby"], Town[7]) present
      observe edge ROAD(Town["Åby"], Town[7]).km = 40.0
      observe edge BUS(Town[7], Town["Åby"]) chosen
    }
    rule Wet on Beliefs { pattern (T:Town) where E[T.rain] > 1 }
    flow Report on Beliefs {
      graph g = from_evidence Survey |> apply_rule Wet
      metric towns = count_nodes(label = Town)
      export_metric towns as "size"
      export g as "../map"
    }
    link(From, Kind) :- bg:edge(From, Kind, _, _).
    link(From, Kind)?
    link(_, "ROAD")?
    link(From, "FERRY")?
"#;

const EVERY_VALUE: &str = r#"
    v(-3). v(2.0). v(1e-7). v(1e21). v("7"). v("a, \"b\"\n\\"). v("東京"). v("\u{001b}[2J").
    v(/true). v(/a/b). v(Town["x"]). v([1, "s", []]). v(/null)."#;

/// One value to a line, each with a number that gives its place.
const TIMES_AND_COMPOUNDS: &str = r#"
    v(1, 1969-12-31T23:59:59.5Z).
    v(2, fn:time:from_unix_nanos(-9223372036854775808)).
    v(3, 90m).
    v(4, -1500ns).
    v(5, fn:duration:from_nanos(-9223372036854775808)).
    v(6, fn:pair(2024-01-31, fn:time:from_unix_nanos(9223372036854775807))).
    v(7, ["b": [0.123456789, /null], "a": 2s]).
    v(8, [/a: 1]).
    v(9, [/a: 1, "/a": 2, -3: 3]).
    v(10, fn:map()).
    v(11, {/size: -1, /inner: {}}).
    v(12, fn:some(/null)).
    v(13, b"a\x00\xff\"").
    v(14, fn:beta(3, 1)).
    v(15, fn:gaussian(-0.5, 4)).
    v(16, fn:dirichlet([/a: 3, /b: 1])).
    v(17, "_")."#;

fn names_in(folder: &Folder, name: &str) -> Vec<String> {
    let entries = fs::read_dir(folder.path(name)).unwrap();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn every_result_in_every_format() {
    let folder = Folder::with(&[("p.bg", EVERY_RESULT)]);
    for format in ["table", "json", "csv", "facts"] {
        assert_snapshot!(format, folder.bgl(&["eval", "p.bg", "--format", format]).success());
    }
}

#[test]
fn every_value_in_a_table() {
    assert_snapshot!(Folder::with(&[("p.mg", EVERY_VALUE)]).bgl(&["eval", "p.mg", "--query=v(X)"]).success());
}

#[test]
fn facts_read_back_to_the_same_values() {
    let print = |program: &str, format| {
        Folder::with(&[("p.mg", program)]).bgl(&["eval", "p.mg", "--query=v(X)", format])
    };
    let facts = print(EVERY_VALUE, "--format=facts").success();
    assert_eq!(facts.lines().count(), 13);
    assert_eq!(print(&facts, "--format=json").success(), print(EVERY_VALUE, "--format=json").success());
}

#[test]
fn times_and_compounds_in_every_format() {
    let folder = Folder::with(&[("p.mg", TIMES_AND_COMPOUNDS)]);
    let printed = ["table", "json", "csv", "facts"]
        .map(|format| folder.bgl(&["eval", "p.mg", "--query=v(N, X)", "--format", format]).success());
    assert_snapshot!(printed.join("\n"));
}

#[test]
fn times_and_compounds_read_back_equal() {
    let values = |program: &str| {
        let outcome = run(&format!("{program} v(N, X)?"));
        outcome.answers()[0].facts().collect::<Vec<_>>()
    };
    let folder = Folder::with(&[("p.mg", TIMES_AND_COMPOUNDS)]);
    let printed = folder.bgl(&["eval", "p.mg", "--query=v(N, X)", "--format=facts"]).success();
    assert_eq!(printed.lines().count(), 17);
    assert_eq!(values(&printed), values(TIMES_AND_COMPOUNDS));
}

#[test]
fn temporal_answers_carry_their_intervals() {
    let facts = "open(/dock, 1)@[_, 2024-01-01T00:00:00Z].
open(/shop, 2)@[2024-01-01T09:30:00.25Z, _].
bell()@[2024-06-01T12:00:00Z, 2024-06-01T12:00:00Z].
";
    let folder = Folder::with(&[("p.mg", &format!("{facts} open(Place, N)? bell()?"))]);
    let print = |format| folder.bgl(&["eval", "p.mg", "--format", format]).success();
    assert_eq!(print("facts"), facts);
    assert_snapshot!(["table", "json", "csv"].map(print).join("\n"));
}

#[test]
fn counts_can_be_json() {
    let folder = Folder::with(&[("p.mg", "p(1). p(2). p(X)?")]);
    let printed = folder.bgl(&["eval", "p.mg", "--count", "--format=json"]).success();
    let expected = serde_json::json!({"queries": [{"query": "p(X)", "count": 2}]});
    assert_eq!(serde_json::from_str::<serde_json::Value>(&printed).unwrap(), expected);
}

#[test]
fn csv_text_cannot_become_a_formula() {
    let folder =
        Folder::with(&[("p.mg", r#"v(-1). v("=1+1"). v(" @A1"). v("+x"). v("-x"). v("a=b"). v(X)?"#)]);
    let printed = folder.bgl(&["eval", "p.mg", "--format=csv"]).success();
    assert_eq!(printed, "X\n-1\n' @A1\n'+x\n'-x\n'=1+1\na=b\n");
}

#[test]
fn each_result_gets_a_file_inside_the_folder() {
    let folder = Folder::with(&[("p.bg", EVERY_RESULT)]);
    assert_eq!(folder.bgl(&["eval", "p.bg", "-D", "out"]).success(), "");
    assert_eq!(names_in(&folder, "."), ["out", "p.bg"]);
    assert_snapshot!(names_in(&folder, "out").join("\n"));
    assert_eq!(fs::read_to_string(folder.path("out/link~2.csv")).unwrap(), "holds\ntrue\n");
}

#[test]
fn output_never_replaces_input() {
    let folder = Folder::with(&[("p.mg", "Decl p(X). p(1)?"), ("p.csv", "x\n1\n2\n")]);
    assert!(folder.bgl(&["eval", "p.mg", "-F", ".", "-D", "."]).failure(1).contains("read it as input"));
    assert_eq!(fs::read_to_string(folder.path("p.csv")).unwrap(), "x\n1\n2\n");
}

#[cfg(unix)]
#[test]
fn output_does_not_follow_links() {
    let folder = Folder::with(&[("p.mg", "p(1). p(X)?"), ("kept.txt", "kept"), ("out/other", "")]);
    std::os::unix::fs::symlink("../kept.txt", folder.path("out/p.csv")).unwrap();
    folder.bgl(&["eval", "p.mg", "-D", "out"]).success();
    assert_eq!(fs::read_to_string(folder.path("kept.txt")).unwrap(), "kept");
    assert_eq!(fs::read_to_string(folder.path("out/p.csv")).unwrap(), "X\n1\n");
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_leaves_the_old_file() {
    let rows = "n(0). n(Y) :- n(X), X < 9999, Y = fn:plus(X, 1).";
    let folder = Folder::with(&[("a.mg", rows), ("out/n.csv", "old")]);
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", "trap '' XFSZ; ulimit -f 1; exec \"$0\" eval a.mg -D out", env!("CARGO_BIN_EXE_bgl")]);
    let ran = shell.current_dir(folder.path("")).output().unwrap();
    assert!(String::from_utf8_lossy(&ran.stderr).contains("cannot write"), "{ran:?}");
    assert_eq!(std::fs::read_to_string(folder.path("out/n.csv")).unwrap(), "old");
    assert_eq!(std::fs::read_dir(folder.path("out")).unwrap().count(), 1);
}

#[test]
fn a_failure_at_a_later_result_leaves_every_old_file() {
    let program = ("p.mg", "a(1). b(2). Decl c(X). a(X)? b(X)? c(X)?");
    // The first is found while the results are written, and the second only while they get their names.
    for (obstacle, input, cause) in
        [("out/c.csv", "c=out/c.csv", "read it as input"), ("out/c.csv/inner", "c=c.csv", "is a directory")]
    {
        let folder =
            Folder::with(&[program, ("out/a.csv", "old"), ("c.csv", "x\n3\n"), (obstacle, "x\n3\n")]);
        let message = folder.bgl(&["eval", "p.mg", "-F", input, "-D", "out"]).failure(1);
        assert_mentions(&message, &["c.csv", cause]);
        assert_eq!(names_in(&folder, "out"), ["a.csv", "c.csv"]);
        assert_eq!(fs::read_to_string(folder.path("out/a.csv")).unwrap(), "old");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_signal_leaves_the_old_files_and_no_draft() {
    use std::os::unix::process::ExitStatusExt;

    use rustix::process::{Pid, Signal, kill_process};

    // The second result would take gigabytes, so it is still being written when the signal comes.
    let program = format!(
        r#"a(1). n(0). n(Y) :- n(X), X < 499, Y = fn:plus(X, 1). wide(X, Y, "{}") :- n(X), n(Y). a(X)? wide(X, Y, Z)?"#,
        "z".repeat(10_000)
    );
    for signal in [Signal::INT, Signal::TERM, Signal::HUP] {
        let folder = Folder::with(&[("p.mg", &program), ("out/a.csv", "old")]);
        // The tests may have been started with these signals ignored, and the command would inherit that.
        let mut eval = std::process::Command::new("env");
        eval.args(["--default-signal", env!("CARGO_BIN_EXE_bgl"), "eval", "p.mg", "-D", "out"]);
        let mut eval = eval.current_dir(folder.path("")).spawn().unwrap();
        while names_in(&folder, "out").len() < 3 {
            assert_eq!(eval.try_wait().unwrap(), None);
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        kill_process(Pid::from_child(&eval), signal).unwrap();
        assert_eq!(eval.wait().unwrap().signal(), Some(signal.as_raw()));
        assert_eq!(names_in(&folder, "out"), ["a.csv"]);
        assert_eq!(fs::read_to_string(folder.path("out/a.csv")).unwrap(), "old");
    }
}

#[test]
fn no_file_has_a_name_that_windows_reserves() {
    let names = ["aux", "aux", "auxiliary", "com1", "com10", "con.x", "lpt9", "nUL", "prn"];
    let program: String = names.iter().map(|name| format!("{name}(1). {name}(X)?\n")).collect();
    let folder = Folder::with(&[("p.mg", &program)]);
    assert_eq!(folder.bgl(&["eval", "p.mg", "-D", "out"]).stderr, "");
    assert_eq!(
        names_in(&folder, "out").join(" "),
        "auxiliary.csv aux~1.csv aux~2.csv com10.csv com1~1.csv con~1.x.csv lpt9~1.csv nUL~1.csv prn~1.csv"
    );
}

#[cfg(unix)]
#[test]
fn an_old_file_with_a_reserved_name_gets_a_warning() {
    let folder = Folder::with(&[("p.mg", "aux(1). aux(X)?"), ("out/aux.csv", "old")]);
    let ran = folder.bgl(&["eval", "p.mg", "-D", "out"]);
    assert_mentions(&ran.stderr, &["`out/aux.csv` is not replaced", "`aux~1.csv`"]);
}
