//! Each limit refuses with a message, under a cap on memory. Below the limits, large inputs finish.

use crate::support::{Folder, Ran, assert_mentions};

const MODEL: &str = "schema S { node N { x: Real } edge E { } } belief_model M on S { }";

/// Runs `bgl` in an address space of 1 GiB.
fn capped(files: &[(&str, &str)], arguments: &str) -> Ran {
    Folder::with(files).shell(&format!("ulimit -v 1048576; bgl {arguments}"))
}

fn eval(program: &str, options: &str) -> Ran {
    capped(&[("p.bg", program)], &format!("eval p.bg -j 2 {options}"))
}

fn each(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

#[test]
fn deep_nesting_is_refused_in_every_language() {
    let nested = |open: &str, close: &str| format!("{}1{}", open.repeat(200_000), close.repeat(200_000));
    let round = nested("(", ")");
    let square = nested("[", "]");
    for (name, text, cause) in [
        ("p.mg", format!("p({square})."), "256 levels"),
        ("p.mg", format!("p({}).", nested("fn:some(", ")")), "256 levels"),
        ("p.mg", format!("p({}).", nested("{/a: ", "}")), "256 levels"),
        ("p.mg", format!("Decl p(X) bound [{}].", nested(".List<", ">")), "256 levels"),
        ("p.bg", format!("{MODEL} flow F on M {{ metric m = {round} }}"), "256 levels"),
        ("p.bg", format!("{MODEL} flow F on M {{ metric m = {} }}", nested("- ", "")), "256 levels"),
        ("p.pgraph", format!("new g\n{}", nested("AND (", ")")), "200 deep"),
        (
            "p.json",
            format!("{{\"nodes\": [{{\"id\": 1, \"props\": {{\"a\": {{\"value\": {square}}}}}}}]}}"),
            "recursion limit",
        ),
    ] {
        assert_mentions(
            &capped(&[(name, &text)], &format!("eval {name}")).failure(1),
            &[cause, &format!("{name}:")],
        );
    }
    for (name, text, cause) in
        [("d.json", format!("[[{square}]]"), "64 deep"), ("d.csv", format!("x\n{square}"), "not a value")]
    {
        let ran =
            capped(&[("p.mg", "Decl d(X) bound [fn:List(/any)]. d(X)?"), (name, &text)], "eval p.mg -F .");
        assert_mentions(&ran.failure(1), &[cause, &format!("{name}:")]);
    }
    assert_mentions(
        &capped(&[("script", &format!("p({square})."))], "repl <script").failure(1),
        &["256 levels"],
    );
}

#[test]
fn a_value_that_keeps_growing_is_refused_at_its_rule() {
    for (start, grown, limit) in [
        ("\"ab\"", "fn:string:concat(X, X)", "64 MiB"),
        ("\"aa\"", "fn:string:replace(X, \"a\", X)", "64 MiB"),
        ("1", "[X, X]", "16777216 parts"),
        ("1", "fn:pair(X, 1)", "1000 levels"),
    ] {
        let message = eval(&format!("p({start}).\np({grown}) :- p(X)."), "").failure(1);
        assert_mentions(&message, &[limit, "the clause for `p`", "p.bg:2:"]);
    }
}

#[test]
fn a_counter_that_never_stops_meets_each_limit() {
    for (options, limit) in [
        ("--max-rounds 1000", "1000 rounds"),
        ("--max-facts 1000", "1000 facts"),
        ("--timeout 200ms", "time limit"),
    ] {
        assert_mentions(&eval("n(0).\nn(fn:plus(N, 1)) :- n(N).", options).failure(1), &[limit, "p.bg:2:"]);
    }
}

/// Each round keeps another string of about a megabyte.
fn hoarder() -> String {
    format!("s(\"{}\").\ns(fn:string:concat(X, \"a\")) :- s(X).\n", "a".repeat(1 << 20))
}

#[test]
fn memory_has_a_limit_by_default_and_by_option() {
    assert_mentions(
        &eval(&hoarder(), "--max-memory 100MB").failure(1),
        &["memory limit of 100.0 MB", "p.bg:2:"],
    );
    // Whether the default or the cap is met first depends on the allocator.
    assert_mentions(&eval(&hoarder(), "").failure(1), &["memory", "limit", "`s`"]);
    assert_mentions(
        &eval(&hoarder(), "--max-memory 1000GB").failure(1),
        &["the system's limit on memory", "`s`"],
    );
    assert_mentions(&capped(&[], "eval /dev/zero --max-memory 50MB").failure(1), &["memory", "limit"]);
}

#[test]
fn the_repl_goes_on_after_the_memory_limit() {
    let ran = capped(
        &[("script", &format!("{}s(X)?\nt(7).\nt(X)?\n", hoarder()))],
        "repl -j 2 --max-memory 100MB <script",
    );
    assert_mentions(&ran.stderr, &["memory limit of 100.0 MB", "<stdin>:2:"]);
    assert_mentions(&ran.stdout, &["7"]);
}

#[test]
fn width_is_refused_past_its_limit_and_planned_below_it() {
    let chain =
        |count| format!("e(1, 1).\np(X0) :- {}.", each(count, ", ", |at| format!("e(X{at}, X{})", at + 1)));
    assert_mentions(&eval(&chain(20_000), "").failure(1), &["joins 20000 atoms", "256", "p.bg:2:"]);
    assert_eq!(eval(&chain(256), "--count").success(), "p\t1\n");

    let wide = |count| {
        format!(
            "e({}).\np({1}) :- e({1}).",
            each(count, ",", |at| at.to_string()),
            each(count, ",", |at| format!("X{at}"))
        )
    };
    assert_mentions(&eval(&wide(1_025), "").failure(1), &["1025 columns", "1024", "p.bg:1:"]);
    assert_eq!(eval(&wide(1_024), "--count").success(), "p\t1\n");

    let tests = format!("e(1).\np(X) :- e(X), {}.", each(10_000, ", ", |at| format!("X > {at}")));
    assert_mentions(&eval(&tests, "").failure(1), &["10001 premises", "p.bg:2:"]);
}

#[test]
fn long_programs_fit_under_the_cap() {
    let observations = each(100_000, "\n", |at| format!("observe N[{at}].x = 1"));
    for (program, count) in [
        (each(100_000, " ", |at| format!("p(fn:pair({at}, 1)).")), 100_000),
        (format!("p(0).\n{}", each(10_000, "\n", |at| format!("p({}) :- p({at}).", at + 1))), 10_001),
        (
            format!(
                "q0(1).\n{}\np(X) :- q10000(X).",
                each(10_000, "\n", |at| format!("q{}(X) :- q{at}(X).", at + 1))
            ),
            1,
        ),
        (format!("p(\"{}\").", "a".repeat(10_000_000)), 1),
        (format!("{MODEL} evidence D on M {{ {observations} }} p(X) :- bg:node(X, _, _)."), 100_000),
    ] {
        assert_eq!(eval(&program, "--count --query 'p(X)'").success(), format!("p\t{count}\n"));
    }
}

#[test]
fn many_rules_that_each_wait_for_a_constant_miss_nothing() {
    let steps = each(100, "\n", |at| {
        format!("p({}, Y) :- p({at}, Y).  p(X, {}) :- p(X, {at}), X < 2.", at + 1, at + 1)
    });
    let program = format!("p(0, 0).\n{steps}\np(X, -1) :- p(X, Y), Y > 99.");
    assert_eq!(eval(&program, "--count").success(), format!("p\t{}\n", 101 * 102));
}

#[test]
fn a_proof_through_ten_thousand_rules_fits_under_the_cap() {
    let program = format!("p0(1).\n{}", each(10_000, "\n", |at| format!("p{}(X) :- p{at}(X).", at + 1)));
    assert_mentions(&eval(&program, "--why 'p10000(1)'").success(), &["p10000(1)", "p9999(1)"]);
}
