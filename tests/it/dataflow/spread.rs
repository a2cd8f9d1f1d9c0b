//! What several processes load, print and write.

use std::collections::BTreeSet;
use std::fs;

use super::{assert_processes_agree, list_hosts, run_processes, start_process};
use crate::support::{Folder, Ran, assert_mentions};

const RATINGS: &str = r#"
    Decl rating(From, To, Score).
    schema S { node User { score: Real } edge TRUSTS { } edge PICKS { } }
    belief_model M on S {
      edge PICKS { exist ~ CategoricalPosterior(group_by = "destination", prior = uniform, pseudo_count = 1) }
    }
    evidence E on M {
      observe edge TRUSTS(User[A], User[B]) present :- rating(A, B, _).
      observe edge PICKS(User[A], User[B]) chosen :- rating(A, B, S), S > 1.
      observe User[B].score = S :- rating(_, B, S).
    }
    rule High on M { pattern (A:User) where E[A.score] > 1.5 }
    flow F on M {
      graph g = from_evidence E |> apply_rule High
      metric total = sum_nodes(label = User, contrib = E[node.score])
      export g
    }
    rating("u1", "u3", _)?
    rating(A, B, _)?"#;

/// Some rows are there twice, and count twice.
fn ratings(numbers: std::ops::Range<usize>) -> String {
    numbers.map(|n| format!("u{},u{},{}.1\n", n % 7, n * 3 % 11, n % 4)).collect()
}

fn market() -> Folder {
    let parts = [0..400, 0..150, 150..330, 330..400].map(ratings);
    let files = ["rating.csv", "a.csv", "b.csv", "c.csv"].into_iter().zip(parts.iter().map(String::as_str));
    Folder::with(&Vec::from_iter(files.chain([("p.bg", RATINGS)])))
}

#[test]
fn each_row_is_loaded_once_however_the_files_are_cut() {
    let folder = market();
    let expected = assert_processes_agree(&folder, &["p.bg", "-F", ".", "--format", "json"], 3).success();
    let with = |files: &[&'static str]| {
        let files = files.iter().flat_map(|file| ["-F", file]);
        Vec::from_iter(["p.bg", "--format", "json"].into_iter().chain(files))
    };
    let a = "rating=a.csv";
    let b = "rating=b.csv";
    let c = "rating=c.csv";
    for given in [[&[a, b, c][..], &[a, b, c]], [&[a], &[c, b]], [&[a, b], &[b, c]]] {
        let all = run_processes(&folder, &given.map(with).each_ref().map(Vec::as_slice));
        assert_eq!(Vec::from_iter(all.into_iter().map(Ran::success)), [expected.as_str(), ""], "{given:?}");
    }
}

#[test]
fn one_process_is_enough_and_threads_need_not_agree() {
    let folder = market();
    let arguments = ["p.bg", "-F", ".", "--count"];
    let expected = assert_processes_agree(&folder, &arguments, 1).success();
    let all = run_processes(
        &folder,
        &[&[&arguments[..], &["-j", "3"]].concat(), &[&arguments[..], &["-j", "2"]].concat()],
    );
    assert_eq!(Vec::from_iter(all.into_iter().map(Ran::success)), [expected.as_str(), ""]);
}

#[test]
fn the_parts_hold_each_row_once() {
    let folder = market();
    let counts = folder.bgl(&["eval", "p.bg", "-F", ".", "--count", "-D", "whole"]).success();
    let all = run_processes(&folder, &[&["p.bg", "-F", ".", "--count", "-D", "parts"][..]; 2]);
    assert_eq!(Vec::from_iter(all.into_iter().map(Ran::success)), [counts.as_str(), ""]);

    let lines = |path: String| {
        Vec::from_iter(fs::read_to_string(folder.path(&path)).unwrap().lines().map(str::to_owned))
    };
    let mut expected_names = BTreeSet::from(["_SUCCESS.0-of-2".to_owned(), "_SUCCESS.1-of-2".to_owned()]);
    for whole in
        ["g.nodes.User", "g.edges.TRUSTS", "g.edges.PICKS", "flagged.High", "rating", "rating~2", "metrics"]
    {
        let mut expected = lines(format!("whole/{whole}.csv"));
        let mut found = Vec::new();
        let header = expected.remove(0);
        for name in
            (0..if whole == "metrics" { 1 } else { 2 }).map(|process| format!("{whole}.{process}-of-2.csv"))
        {
            let own = lines(format!("parts/{name}"));
            assert!(own[0] == header && own.len() > 1, "{name}: {own:?}");
            found.extend_from_slice(&own[1..]);
            expected_names.insert(name);
        }
        [&mut expected, &mut found].into_iter().for_each(|rows| rows.sort());
        // Each part says whether a query without variables holds.
        assert_eq!(found, if whole == "rating" { vec!["true".to_owned(); 2] } else { expected }, "{whole}");
    }
    let names = fs::read_dir(folder.path("parts"))
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap());
    assert_eq!(BTreeSet::from_iter(names), expected_names);
}

#[test]
fn values_mean_the_same_whatever_each_process_met_first() {
    let program = r#"
        Decl left(Name, When) bound [/string, /time].
        Decl right(Name, Tag) bound [/string, /name].
        Decl seen(Card) temporal.
        seen({/name: N, /tags: [T, fn:pair(N, 1.5)]})@[W, fn:time:add(W, fn:duration:from_hours(48))] :- left(N, W), right(N, T).
        clock(N) :- left(_, _), T = fn:time:now() |> do fn:group_by(), let N = fn:count_distinct(T)."#;
    let left: String = (0..90).map(|n| format!("n{},2024-01-{:02}\n", n % 30, 1 + n % 7)).collect();
    let right: String = (0..60).rev().map(|n| format!("n{},/t{}\n", n % 40, n % 3)).collect();
    let folder = Folder::with(&[("p.mg", program), ("left.csv", &left), ("right.csv", &right)]);
    let expected = folder.bgl(&["eval", "p.mg", "-F", ".", "--format", "facts"]).success();
    let given = ["left=left.csv", "right=right.csv"].map(|file| ["p.mg", "--format", "facts", "-F", file]);
    assert_eq!(run_processes(&folder, &[&given[0], &given[1]]).remove(0).success(), expected);
    assert_mentions(&expected, &["clock(1).", "/name: \"n29\""]);
}

#[test]
fn a_merge_predicate_may_read_stated_facts() {
    let program = r#"
        Decl level(Who, Level) descr [fundep([Who], [Level]), merge([Level], "both")].
        both(/read, /write, /all). both(/all, /read, /all). both(/all, /write, /all).
        grant(/ann, /read). grant(/bo, /write). heir(/cy, /ann). heir(/cy, /bo). heir(/di, /cy).
        level(W, L) :- grant(W, L).
        level(W, L) :- heir(W, Of), level(Of, L)."#;
    let folder = Folder::with(&[("p.mg", program), ("q.mg", "grant(/ann, /run).")]);
    assert_mentions(
        &assert_processes_agree(&folder, &["p.mg", "--format", "facts"], 2).success(),
        &["level(/di, /all)."],
    );
    assert_mentions(
        &assert_processes_agree(&folder, &["p.mg", "q.mg"], 2).failure(1),
        &["`both` gives no result for /read and /run"],
    );
}

#[test]
fn every_process_reports_the_fault_that_one_does() {
    let folder = Folder::with(&[("p.mg", "n(3). n(0). n(-2).\nr(Y) :- n(X), Y = fn:div(6, X).")]);
    let expected = folder.bgl(&["eval", "p.mg"]).failure(1);
    run_processes(&folder, &[&["p.mg"][..]; 3])
        .into_iter()
        .for_each(|ran| assert_eq!(ran.failure(1), expected));
}

#[test]
fn a_recursion_that_joins_nothing_ends_and_fails_as_it_does_alone() {
    let counter = "from(1). from(7). n(X) :- from(X). n(Y) :- n(X), X < 40, Y = fn:plus(X, 1).";
    let tree = "n(1). n(Y) :- n(X), X < 3000, :list:member(B, [0, 1]), Y = fn:plus(fn:mult(X, 2), B).";
    for (program, rounds, status) in [
        (counter, "100", 0),
        (counter, "20", 1),
        ("n(0). n(Y) :- n(X), X < 4, Y = fn:plus(X, 1).", "5", 0),
        ("n(0). n(Y) :- n(X), X < 4, Y = fn:plus(X, 1).", "4", 1),
        ("n(0). n(Y) :- n(X), Y = fn:plus(X, 1).", "200000", 1),
        ("n(9). n(Y) :- n(X), fn:div(9, X) > 0, Y = fn:minus(X, 1).", "100", 1),
        (tree, "100", 0),
    ] {
        let ran =
            assert_processes_agree(&Folder::with(&[("p.mg", program)]), &["p.mg", "--max-rounds", rounds], 2);
        assert_eq!(ran.status, Some(status), "{program} {rounds}");
    }
}

#[test]
fn a_recursion_of_tiny_rounds_is_right_after_it_has_moved_to_one_process() {
    let chain = String::from_iter((0..2000).map(|node| format!("next(\"n{node}\", \"n{}\"). ", node + 1)));
    let rules = "reach(\"n0\"). reach(Y) :- reach(X), next(X, Y). last(X) :- reach(X), !next(X, _). reach(X)? last(X)?";
    let folder = Folder::with(&[("p.mg", &(chain + rules))]);
    assert_mentions(&assert_processes_agree(&folder, &["p.mg", "--count"], 3).success(), &["2001"]);
    assert_mentions(&assert_processes_agree(&folder, &["p.mg"], 2).success(), &["n2000"]);
}

#[test]
fn bad_data_in_one_process_ends_all() {
    let program = "Decl n(X) bound [/number]. n(X)?";
    let folder = Folder::with(&[
        ("p.mg", program),
        ("good.csv", "1\n"),
        ("bad.csv", "2\nx\n"),
        ("old/good.csv", "3\n"),
    ]);
    let mut all = run_processes(&folder, &[&["p.mg", "-F", "n=good.csv"], &["p.mg", "-F", "n=bad.csv"]]);
    assert_mentions(&all.remove(1).failure(1), &["bad.csv:2:1"]);
    assert_mentions(
        &all.remove(0).failure(1),
        &["process 1 (127.0.0.1:", "could not read its data: bad.csv:2: "],
    );
}

#[test]
fn files_of_one_name_must_be_the_same() {
    let long = |middle: &str| format!("{0}{middle}\n{0}", "1\n".repeat(40_000));
    let files = [
        ("a.csv", "1\n"),
        ("b.csv", "2\n"),
        ("old/a.csv", "3\n"),
        ("c.csv", &long("4")),
        ("old/c.csv", &long("5")),
    ];
    let folder = Folder::with(&[&files[..], &[("p.mg", "Decl n(X). n(X)?")]].concat());
    for (first, second, name) in [
        (&["p.mg", "-Fn=a.csv", "-Fn=b.csv"][..], &["p.mg", "-Fn=old/a.csv", "-Fn=b.csv"][..], "a.csv"),
        (&["p.mg", "-Fn=a.csv", "-Fn=old/a.csv"], &["p.mg", "-Fn=old/a.csv", "-Fn=a.csv"], "a.csv"),
        (&["p.mg", "-Fn=c.csv"], &["p.mg", "-Fn=old/c.csv"], "c.csv"),
    ] {
        for ran in run_processes(&folder, &[first, second]) {
            assert_mentions(&ran.failure(1), &[&format!("`{name}` is not the same file for process 0")]);
        }
    }
}

#[test]
fn a_count_of_derivations_does_not_wrap_round() {
    let program = String::from_iter((0..256).map(|n| format!("e(1, {n}). ")))
        + &format!("n(K, N) :- {} |> do fn:group_by(K), let N = fn:count().", ["e(K, _)"; 8].join(", "));
    let all = run_processes(&Folder::with(&[("p.mg", &program)]), &[&["p.mg"][..]; 2]);
    assert_mentions(
        &String::from_iter(all.into_iter().map(|ran| ran.failure(1))),
        &["derived in more than 2^63 ways"],
    );
}

#[test]
fn a_merge_that_never_settles_meets_the_limit_on_rounds() {
    let program = r#"Decl d(K, V) descr [fundep([K], [V]), merge([V], "m")].
        m(A, B, fn:plus(A, B)). d(1, 1). d(2, 10). d(2, 100). d(2, V) :- d(1, V). d(K, V)?"#;
    let all = run_processes(&Folder::with(&[("p.mg", program)]), &[&["p.mg", "--max-rounds", "30"][..]; 2]);
    all.into_iter().for_each(|ran| assert_mentions(&ran.failure(1), &["after 30 rounds"]));
}

#[test]
fn what_is_lacking_is_refused_by_name_without_waiting_for_the_others() {
    let folder = Folder::with(&[
        ("p.mg", "p(1). q(X) :- p(X)."),
        ("chance.mg", "0.5::p(1). p(X)?"),
        ("source.mg", r#"Decl p(X) descr [external(), sqlite("a.db", "p")]. p(X)?"#),
    ]);
    list_hosts(&folder, 2);
    for (arguments, name) in [
        (&["chance.mg"][..], "the uncertain query `p(X)`"),
        (&["source.mg"], "the external predicate `p`"),
        (&["p.mg", "--ask", "MAXPATH FROM a TO b"], "a path query or a graph file"),
        (&["p.mg", "--why", "q(1)"], "`--why`"),
        (&["p.mg", "--load", "old.snapshot"], "`--load`"),
        (&["p.mg", "--max-facts", "9"], "`--max-facts`"),
        (&["p.mg", "--profile"], "`--profile`"),
        (&["p.mg", "-D", "out", "--save", "new"], "`--save` with `--output`"),
        (&["p.mg", "-D", "out", "--format", "svg"], "a picture with `--output`"),
    ] {
        assert_mentions(
            &start_process(&folder, 1, arguments).finish().failure(1),
            &[&format!("{name} is not supported")],
        );
    }
}

#[test]
fn a_bad_list_of_hosts_is_refused_at_its_place() {
    for (hosts, parts) in [
        ("# ours\n127.0.0.1:9\n\n127.0.0.1\n", ["hosts:4:1", "not a host and a port"]),
        ("127.0.0.1:9\n 127.0.0.1:0", ["hosts:2:2", "from 1 to 65535"]),
        ("127.0.0.1:9\r\n127.0.0.1:9 # again\r\n", ["hosts:2:1", "listed twice"]),
        ("0.0.0.0:9\n127.0.0.1:9", ["hosts:1:1", "listens on only one"]),
        ("127.0.0.1:9\n", ["no process 1 among the 1", "the first is process 0"]),
    ] {
        let folder = Folder::with(&[("p.mg", "p(1)."), ("hosts", hosts)]);
        assert_mentions(&start_process(&folder, 1, &["p.mg"]).finish().failure(1), &parts);
    }
}
