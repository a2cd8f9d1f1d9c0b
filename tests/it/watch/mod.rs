//! `bgl watch` and `Program::watch`. The oracle's `watches` has the random programs.

mod mirror;

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use bgl::{Batch, Error, Evidence, Extensions, NodeName, Options, Seen};
use serde_json::Value as Json;

use crate::support::{Folder, Ran, assert_mentions, command, run};
pub use mirror::Mirror;

const PATHS: &str = "
    Decl edge(From, To) bound [/number, /number].
    edge(1, 2).
    path(X, Y) :- edge(X, Y).
    path(X, Z) :- path(X, Y), edge(Y, Z).
    path(1, Y)?";

fn beliefs(observations: &str) -> String {
    format!(
        r#"schema S {{ node N {{ x: Real  ok: Bool }} edge E {{ }} }}
        belief_model M on S {{ node N {{ x ~ GaussianPosterior(prior_precision = 1) }} }}
        evidence Old on M {{ observe N[0].x = 9 }}
        evidence Seen on M {{ {observations} }}
        flow F on M {{
          graph g = from_evidence Seen
          metric mass = sum_nodes(label = N, contrib = E[node.x])
        }}
        bg:attr(Node, Name, Mean, Variance)? bg:edge(From, Type, To, P)?"#
    )
}

fn watch(program: &str, options: &str, input: impl AsRef<[u8]>) -> Ran {
    let folder = Folder::with(&[("p.bg", program)]);
    fs::write(folder.path("input"), input).unwrap();
    folder.shell(&format!("bgl watch p.bg {options} <input"))
}

#[test]
fn a_batch_ends_at_a_blank_line_at_commit_or_at_the_end() {
    let input = "\u{feff}+ edge(2, 3).\r\nedge(3, 4). edge(4, 5). # two\r\n\r\n\n# note\ncommit\n-edge(4, 5).\rretract edge(3, 4).\n+ edge(2, 4).";
    let expected = [
        r#"{"batch":0,"query":"path(1, Y)","added":{"Y":2}}"#,
        r#"{"batch":0,"applied":true}"#,
        r#"{"batch":1,"query":"path(1, Y)","added":{"Y":3}}"#,
        r#"{"batch":1,"query":"path(1, Y)","added":{"Y":4}}"#,
        r#"{"batch":1,"query":"path(1, Y)","added":{"Y":5}}"#,
        r#"{"batch":1,"applied":true}"#,
        r#"{"batch":2,"applied":true}"#,
        r#"{"batch":3,"query":"path(1, Y)","removed":{"Y":5}}"#,
        r#"{"batch":3,"applied":true}"#,
    ];
    assert_eq!(Vec::from_iter(watch(PATHS, "", input).success().lines()), expected);
    let counted = watch(PATHS, "--count", input).success();
    let counts =
        counted.lines().filter_map(|line| serde_json::from_str::<Json>(line).unwrap()["count"].as_i64());
    assert_eq!(Vec::from_iter(counts), [1, 4, 3]);
}

#[test]
fn each_batch_is_answered_before_the_next_is_sent() {
    let folder = Folder::with(&[("p.mg", PATHS)]);
    let mut child = command(&folder.path(""), &["watch", "p.mg"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut input = child.stdin.take().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    for (batch, text) in ["", "+ edge(2, 3).\n\n", "- edge(1, 2).\ncommit\n"].into_iter().enumerate() {
        input.write_all(text.as_bytes()).unwrap();
        assert_eq!(
            lines.by_ref().map(Result::unwrap).find(|it| it.contains("applied")).unwrap(),
            format!(r#"{{"batch":{batch},"applied":true}}"#)
        );
    }
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_bad_line_is_reported_at_its_place_and_its_batch_is_not_applied() {
    let program = format!("{PATHS} {}", beliefs(""));
    for (line, column, message) in [
        (&b"+ edge(2, 3"[..], 11, "expected"),
        (b"+ egde(2, 3).", 3, "no predicate `egde`"),
        (b"+ edge(2).", 3, "has the columns (From, To)"),
        (b"+ edge(2, \"x\").", 11, "takes `/number`"),
        (b"+ edge(2, X).", 3, "only constants"),
        (b"+ edge(2, 3)@[2024-01-01].", 3, "not temporal"),
        (b"+ path(2, 3).", 3, "has only rules"),
        (b"+ edge(X, Y) :- path(Y, X).", 1, "only facts and observations"),
        (b"- 0.5::edge(2, 3).", 3, "no such fact"),
        (b"- edge(8, 9).", 3, "no such fact"),
        (b"-", 1, "must follow the sign"),
        (b"+ edge(2, \"\xe9\").", 12, "not UTF-8"),
        (b"- observe N[1].x = 1", 3, "no such observation"),
        (b"+ observe N[1].y = 1", 16, "`y`"),
        (b"+ observe N[1].x = \"high\"", 20, "`x`"),
        (b"+ observe edge E(N[1], N[2]) chosen", 30, "chosen"),
        (b"+ observe N[A].x = 1 :- edge(A, _).", 3, "only constants"),
    ] {
        let ran = watch(
            &program,
            "--query 'path(1, Y)'",
            [b"+ edge(2, 7).\n", line, b"\n\n+ edge(2, 3).\n"].concat(),
        );
        let lines: Vec<Json> = ran.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        let [.., refused, added, applied] = &lines[..] else { panic!("{ran:?}") };
        let error = &refused["errors"][0];
        assert_eq!(
            (ran.status, &refused["applied"], &error["line"], &error["column"]),
            (Some(1), &false.into(), &2.into(), &column.into()),
            "{ran:?}"
        );
        assert_mentions(error["message"].as_str().unwrap(), &[message]);
        assert_mentions(&ran.stderr, &[&format!("<stdin>:2:{column}"), "batch 1 was not applied"]);
        assert_eq!((&added["added"]["Y"], &applied["applied"]), (&3.into(), &true.into()));
        assert!(!ran.stdout.contains(r#""Y":7"#));
    }
}

#[test]
fn observations_come_and_go_as_if_they_were_written_in_the_block() {
    // So many that most are kept as repeats of the first.
    let mut stated = Vec::from_iter((0..300).map(|n| format!("observe N[{}].x = {}", n % 5, n % 7)));
    let mut mirror = Mirror::start(&beliefs(&stated.join("\n")), &Options::new()).unwrap();
    for batch in [
        &["+observe edge E(N[1], N[\"new\"]) present", "+observe edge E(N[1], N[\"new\"]) present"][..],
        &["+observe N[2].x = -1.5 (precision = 4)", "+observe N[7].ok = true", "+observe N[2].x = 2"],
        &["-observe edge E(N[1], N[\"new\"]) present", "-observe N[0].x = 0", "-observe N[4].x = 5"],
        &[
            "+observe N[3].x = 8 forced",
            "+observe edge E(N[1], N[2]) forced_absent",
            "-observe N[7].ok = true",
        ],
        &["-observe N[3].x = 8 forced", "-observe edge E(N[1], N[\"new\"]) present"],
    ] {
        for (sign, statement) in batch.iter().map(|line| line.split_at(1)) {
            match sign {
                "+" => stated.push(statement.to_owned()),
                _ => drop(stated.remove(stated.iter().position(|other| other == statement).unwrap())),
            }
        }
        mirror.apply(&Batch::new().lines(&batch.join("\n"))).unwrap();
        mirror.assert_agrees(&run(&beliefs(&stated.join("\n"))), batch[0]);
    }
}

#[test]
fn the_library_names_the_block_and_checks_its_rows() {
    let mut mirror = Mirror::start(&beliefs(""), &Options::new()).unwrap();
    let mut evidence = Evidence::new("Seen");
    evidence.observe(&NodeName::new("N", 1), Seen::value("x", 3.0));
    mirror.apply(&Batch::new().add_evidence(evidence.clone()).add_evidence(evidence.joining("Old"))).unwrap();
    mirror.assert_agrees(&run(&beliefs("observe N[1].x = 3.0")), "added");
    let twice = Batch::new().remove_evidence(evidence.clone()).remove_evidence(evidence.clone());
    assert_mentions(&mirror.apply(&twice).unwrap_err().to_string(), &["no such observation of (1, 3)"]);
    assert_mentions(
        &mirror.apply(&Batch::new().add_evidence(evidence.joining("Sean"))).unwrap_err().to_string(),
        &["`Seen`"],
    );
    mirror.apply(&Batch::new().remove_evidence(evidence)).unwrap();
    mirror.assert_agrees(&run(&beliefs("")), "removed");

    let mut mirror = Mirror::start(PATHS, &Options::new()).unwrap();
    let wrong = Batch::new()
        .add_facts("edge", [(1, "x")])
        .add_facts("edge", [(1, 2, 3)])
        .add_facts("edge", [(1, f64::NAN)]);
    assert_mentions(
        &mirror.apply(&wrong).unwrap_err().to_string(),
        &["no `bound`", "the columns are (From, To)", "not finite"],
    );
    assert_mentions(
        &mirror.apply(&Batch::new().remove_facts("edge", [(2, 1)])).unwrap_err().to_string(),
        &["no fact `edge(2, 1)`"],
    );
}

#[test]
fn an_observation_is_known_by_its_values_and_blamed_at_its_line() {
    let program = beliefs("observe N[1].x = 4 (precision = 2.0)").replace("ok: Bool", "name: String");
    assert_mentions(
        &watch(&program, "", "- observe N[1].x = 4.0 (precision = 2)\n").success(),
        &[r#""value":0.0"#],
    );
    let conflict = watch(&program, "", "+ observe N[1].name = \"a\"\n\n+ observe N[1].name = \"b\"\n");
    assert!(conflict.status == Some(1) && !conflict.stderr.contains("<evidence>"), "{conflict:?}");
    assert_mentions(&conflict.stderr, &["<stdin>:3:3"]);
    assert_mentions(
        &watch(&program, "", "+ observe N[1].x = 12").stderr,
        &["<stdin>:1:3", "may be cut short"],
    );
}

#[test]
fn a_batch_that_passes_the_limit_on_memory_stops_and_gives_it_back() {
    let facts = String::from_iter((0..400).map(|n| format!("n({n}). ")));
    let program = format!("{facts} Decl go(A). t([A, B, C]) :- go(1), n(A), n(B), n(C). t(L)? go(A)?");
    let ran = watch(&program, "--max-memory 300MB -j 2", "+ go(1).\n\n+ go(2).\n");
    assert_mentions(&ran.stdout, &["the memory limit", r#"{"batch":2,"query":"go(A)","added":{"A":2}}"#]);
}

#[test]
fn the_rows_of_a_file_can_be_removed() {
    let folder = Folder::with(&[("edge.csv", "2,3\n2,3\n3,4\n")]);
    let mut mirror = Mirror::start(PATHS, &Options::new().facts_folder(folder.path(""))).unwrap();
    assert_eq!(mirror.answers()[0].len(), 3);
    mirror.apply(&Batch::new().remove_facts("edge", [(2, 3)])).unwrap();
    mirror.assert_agrees(&run(PATHS), "a repeated row is one fact");
}

#[test]
fn a_watch_goes_on_after_a_batch_that_passes_a_limit() {
    let program = "Decl from(N). n(X) :- from(X). n(Y) :- n(X), X != 0, Y = fn:plus(X, 1). n(X)?";
    for (options, message) in [
        (Options::new().max_rounds(50), "after 50 rounds"),
        (Options::new().timeout(Duration::from_secs(3)), "time limit"),
    ] {
        let mut mirror = Mirror::start(program, &options).unwrap();
        mirror.apply(&Batch::new().lines("from(-1).")).unwrap();
        let error = mirror.apply(&Batch::new().lines("from(1).\nfrom(-9).")).unwrap_err();
        assert!(
            matches!(error, Error::Run(_) | Error::Cancelled(_)) && error.to_string().contains(message),
            "{error}"
        );
        mirror.apply(&Batch::new().lines("from(-3).")).unwrap();
        mirror.assert_agrees(&run(&format!("{program} from(-3).")), message);
    }
}

#[test]
fn a_fixpoint_follows_the_seeds_of_a_predicate_that_it_computes() {
    let program = |facts: &str| {
        beliefs("observe edge E(N[1], N[2]) present observe edge E(N[2], N[3]) present")
            .replace("Seen\n", "Seen |> apply_rule Warm\n")
            + facts
            + r#"hot(B) :- bg:attr(A, "x", X, _), X > 1, bg:edge(A, "E", B, _).
            rule Warm on M { pattern (A:N) where hot(A) and E[A.x] < 2 action { set_expectation A.x = 2 } mode: fixpoint }"#
    };
    let mut mirror = Mirror::start(&program("hot(N[3])."), &Options::new()).unwrap();
    mirror.apply(&Batch::new().lines("+ hot(N[2]).\n- hot(N[3]).")).unwrap();
    mirror.assert_agrees(&run(&program("hot(N[2]).")), "seeds");
    assert_eq!(run(&program("hot(N[2]).")).metric("mass"), Some(&4.0.into()));
}

#[test]
fn a_batch_goes_only_through_the_rows_that_it_reaches() {
    let calls = Arc::new(AtomicUsize::new(0));
    let counter = Arc::clone(&calls);
    let counted = Extensions::new().function(":counted", 2, move |_| {
        counter.fetch_add(1, Ordering::Relaxed);
        Ok(true.into())
    });
    let pairs = String::from_iter((0..2000).map(|n| format!("edge({n}, {}). ", n + 5000)));
    let rules = "Decl down(A).
        path(X, Y) :- edge(X, Y), !down(X), :counted(X, Y).
        path(X, Z) :- path(X, Y), edge(Y, Z), :counted(X, Z).
        size(X, N) :- path(X, Y), :counted(X, Y) |> do fn:group_by(X), let N = fn:count().
        size(X, N)?";
    let mut mirror = Mirror::start(&(pairs + rules), &Options::new().extensions(counted)).unwrap();
    assert!(calls.load(Ordering::Relaxed) >= 4000);
    // The first change makes the aggregate gather its statistics.
    mirror.apply(&Batch::new().lines("+ edge(9000, 9001).\n- edge(9, 5009).")).unwrap();
    calls.store(0, Ordering::Relaxed);
    for (line, rows) in
        [("+ edge(5001, 2).", 2001), ("+ down(3).", 2000), ("- edge(1, 5001).", 1999), ("- down(3).", 2000)]
    {
        mirror.apply(&Batch::new().lines(line)).unwrap();
        assert_eq!(mirror.answers()[0].len(), rows, "{line}");
        let made = calls.swap(0, Ordering::Relaxed);
        assert!((1..100).contains(&made), "{line}: {made}");
    }
}

#[test]
fn a_path_query_is_answered_again_when_its_result_changes() {
    let program = beliefs("observe edge E(N[1], N[2]) present");
    let input = "+ observe N[1].x = 2\n\n+ observe edge E(N[1], N[2]) present\n";
    let printed = watch(&program, "--ask 'REACHABILITY FROM 1 TO 2'", input).success();
    let lines = printed.lines().map(|line| serde_json::from_str::<Json>(line).unwrap());
    let results = lines.filter(|line| line["ask"].is_string());
    let results =
        results.map(|line| (line["batch"].as_i64().unwrap(), line["result"]["data"]["Probability"].as_f64()));
    assert_eq!(Vec::from_iter(results), [(0, Some(0.66666666666667)), (2, Some(0.75))]);
}

#[test]
fn a_query_can_become_uncertain_and_certain_again() {
    for (first, lines) in
        [("e(1).", ["+ 0.5::e(2).", "- 0.5::e(2)."]), ("0.5::e(1).", ["- 0.5::e(1).", "+ 0.5::e(1)."])]
    {
        let program = format!("{first} p(X) :- e(X). p(X)?");
        let mut mirror = Mirror::start(&program, &Options::new()).unwrap();
        for line in lines {
            let before = mirror.answers()[0].clone();
            mirror.apply(&Batch::new().lines(line)).unwrap();
            assert_ne!(*mirror.answers()[0], before);
        }
        mirror.assert_agrees(&run(&program), first);
    }
}

#[test]
fn a_value_that_a_cycle_has_improved_goes_with_its_source() {
    let rules = r#"Decl d(A, V) descr [fundep([A], [V]), merge([V], "fn:max")].
        s(2, 1.0). e(1, 1, 0.5). d(A, V) :- s(A, V). d(B, V * W) :- d(A, V), e(A, B, W). d(A, V)?"#;
    let mut mirror = Mirror::start(&format!("s(1, -1.0). {rules}"), &Options::new()).unwrap();
    mirror.apply(&Batch::new().lines("- s(1, -1.0).")).unwrap();
    mirror.assert_agrees(&run(rules), "");
}

#[test]
fn a_watch_can_start_from_a_snapshot() {
    let model = "schema S { node N { x: Real } } belief_model M on S { node N { x ~ GaussianPosterior(prior_precision = 1) } }";
    let first = format!(
        r#"{model} evidence A on M {{ observe N[1].x = 4 }} flow F on M {{ graph g = from_evidence A  export g as "g" }}"#
    );
    let second = format!(
        r#"{model} evidence T on M {{ }}
        flow G on M {{ graph h = from_graph "g" |> add_evidence(T)  metric m = sum_nodes(label = N, contrib = E[node.x]) }}"#
    );
    let folder = Folder::with(&[("a.bg", &first), ("b.bg", &second), ("input", "+ observe N[1].x = 8\n")]);
    folder.bgl(&["eval", "a.bg", "--save", "s.snap"]).success();
    assert_mentions(
        &folder.shell("bgl watch b.bg --load s.snap <input").success(),
        &[r#"{"batch":0,"metric":"m","value":2.0}"#, r#"{"batch":1,"metric":"m","value":4.0}"#],
    );
}

#[test]
fn a_watch_is_right_after_it_has_dropped_the_values_that_are_gone() {
    let rules = "Decl note(Id, Text). kept(Id) :- note(Id, _). kept(Id)?";
    let note = |id: i64| [(id, id.to_string() + &"x".repeat(8 << 20))];
    let mut mirror = Mirror::start(&format!(r#"note(-1, "first"). {rules}"#), &Options::new()).unwrap();
    mirror.apply(&Batch::new().add_facts("note", note(0))).unwrap();
    for id in 1..12 {
        mirror.apply(&Batch::new().add_facts("note", note(id)).remove_facts("note", note(id - 1))).unwrap();
    }
    mirror.assert_agrees(&run(&format!(r#"note(-1, ""). note(11, ""). {rules}"#)), "");
}

#[test]
fn values_that_a_negative_factor_gave_go_with_it() {
    let rules = r#"Decl d(A, V) descr [fundep([A], [V]), merge([V], "fn:max")].
        s(1, -1.0). e(1, 1, 0.5). e(1, 2, 0.5). d(A, V) :- s(A, V). d(B, V * W) :- d(A, V), e(A, B, W). d(A, V)?"#;
    let mut mirror = Mirror::start(&format!("e(2, 1, -0.5). {rules}"), &Options::new()).unwrap();
    mirror.apply(&Batch::new().lines("- e(2, 1, -0.5).")).unwrap();
    mirror.assert_agrees(&run(rules), "");
}
