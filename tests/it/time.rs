//! Facts with intervals, their patterns, and the temporal operators.

use crate::support::{Folder, assert_mentions, error, facts};

const LIT: &str = "
    lamp(/a). lamp(/b). lamp(/c). lamp(/d).
    lit(/a)@[2024-01-01, 2024-01-10]. lit(/b)@[2024-01-08, _]. lit(/c)@[2024-01-20]. lit(/d).";

/// What `--format facts` prints on the 15th of January 2024, with each midnight as its date.
fn printed(program: &str, query: &str) -> String {
    let arguments = ["eval", "p.mg", "--format", "facts", "--now", "2024-01-15", "--query", query];
    Folder::with(&[("p.mg", program)]).bgl(&arguments).success().replace("T00:00:00Z", "")
}

/// The letters of the lamps for which a body holds.
fn lamps(body: &str) -> String {
    printed(&format!("{LIT} q(X) :- {body}."), "q(X)").lines().map(|line| &line[3..4]).collect()
}

#[test]
fn a_given_interval_must_be_covered_and_any_other_is_matched() {
    for (body, expected) in [
        ("lit(X)", "abcd"),
        ("lit(X)@[2024-01-08, 2024-01-10]", "abd"),
        ("lit(X)@[2024-01-07, 2024-01-10]", "ad"),
        ("lit(X)@[2024-01-10T00:00:00.000000001]", "bd"),
        ("lit(X)@[2024-01-09, _]", "bd"),
        ("lit(X)@[_, _]", "d"),
        ("lit(X)@[T], T = 2024-01-20", "bcd"),
        ("lit(X)@[T]", "c"),
        ("lit(X)@[S, _], S > 2024-01-01", "bc"),
        ("S = 2024-01-08, lit(X)@[S, E]", "b"),
        ("lit(/c)@[S, E], lit(X)@[S, E], X != /c", "bd"),
        ("lamp(X), !lit(X)@[2024-01-09]", "c"),
        ("lamp(X), !lit(X)@[T]", "abd"),
    ] {
        assert_eq!(lamps(body), expected, "{body}");
    }
}

#[test]
fn operators_measure_from_now() {
    for (body, expected) in [
        ("<-[0d, 5d] lit(X)", "abd"),
        ("<-[0d, 4d] lit(X)", "bd"),
        ("[-[0d, 7d] lit(X)", "bd"),
        ("[-[5d, 8d] lit(X)", "ad"),
        ("<+[0d, 5d] lit(X)", "bcd"),
        ("<+[6d, _] lit(X)", "bd"),
        ("[+[5d, 5d] lit(X)", "bcd"),
        ("[-[now, _] lit(X)", "d"),
        ("<-[2024-01-05, 2024-01-02] lit(X)", "ad"),
        ("D = 5d, <-[D, D] lit(X)", "abd"),
        ("lamp(X), ![-[0d, 7d] lit(X)", "ac"),
        ("lamp(X), [-[0d, 7d] !lit(X)", "c"),
        ("lamp(X), <-[0d, 7d] !lit(X)", "ac"),
    ] {
        assert_eq!(lamps(body), expected, "{body}");
    }
}

#[test]
fn intervals_are_joined_if_they_overlap_or_touch() {
    let program = "
        p(1)@[_, 2024-01-02]. p(1)@[2024-01-02T00:00:00.000000001, 2024-01-05]. p(1)@[2024-01-03, 2024-01-04].
        p(1)@[2024-01-06, 2024-01-08]. p(1)@[2024-01-07, _].
        copy(X)@[S, E] :- p(X)@[S, E].
        spells(N) :- p(_) |> let N = fn:count().";
    assert_eq!(printed(program, "copy(X)"), "copy(1)@[_, 2024-01-05].\ncopy(1)@[2024-01-06, _].\n");
    assert_eq!(facts(program, "spells(N)"), ["spells(2)"]);
}

#[test]
fn a_recursion_reads_what_the_last_round_joined() {
    let program =
        "p(1)@[2024-01-01, 2024-01-02]. p(X)@[E, fn:time:add(E, 1d)] :- p(X)@[_, E], E < 2024-02-01.";
    assert_eq!(printed(program, "p(X)"), "p(1)@[2024-01-01, 2024-02-01].\n");
}

#[test]
fn what_is_no_interval_is_refused() {
    for (program, expected) in [
        ("p(1)@[2024-02-01, 2024-01-01].", "ends before it starts"),
        ("t(2024-02-01, 2024-01-01). p(1)@[S, E] :- t(S, E).", "ends before it starts in the clause for `p`"),
        ("t(1.5, 2). p(1)@[S, E] :- t(S, E).", "1.5 is a float"),
        ("p(1)@[2024-01-01]. t(3). q(X) :- t(T), p(X)@[T].", "3 is an integer"),
        ("p(1). q(X) :- p(X)@[S, E].", "`p` is not temporal"),
        ("p(1)@[2024-01-01]. q(X) :- <-[7d, 0d] p(X).", "the wrong way round"),
    ] {
        assert_mentions(&error(program), &[expected, "test.bg:1:"]);
    }
}

/// Enough rows for the index to be used, with every way in which two intervals can lie.
#[test]
fn the_index_passes_over_no_interval_that_is_in_a_relation() {
    let spans: Vec<[usize; 2]> =
        (1..=20).flat_map(|start| (start..=20).map(move |end| [start, end])).collect();
    let mut program = String::new();
    for (id, [start, end]) in spans.iter().enumerate() {
        let ends = format!("2024-01-{start:02}, 2024-01-{end:02}");
        program += &format!("timed({id})@[{ends}]. plain({id}, {ends}).\n");
    }
    let relations =
        ["before", "after", "meets", "overlaps", "during", "contains", "starts", "finishes", "equals"];
    let relations = relations.into_iter().flat_map(|name| {
        ["fn:pair(S, E), fn:pair(F, T)", "fn:pair(F, T), fn:pair(S, E)"]
            .map(|pairs| format!(":interval:{name}({pairs})"))
    });
    let orderings = [":lt(S, F)", ":time:le(T, E)", ":time:gt(S, T)", ":ge(F, E)"].map(str::to_owned);
    for test in relations.chain(orderings) {
        let count = |atom| {
            let rule = format!("q(N) :- plain(_, F, T), {atom}, {test} |> let N = fn:count().");
            facts(&format!("{program}{rule}"), "q(N)")
        };
        let expected = count("plain(_, S, E)");
        assert_eq!((count("timed(_)@[S, E]"), expected.len()), (expected, 1), "{test}");
    }
}

#[test]
fn a_head_takes_integers_as_nanoseconds() {
    let text =
        "row(/a, 0, 86400000000000). p(X)@[S, E] :- row(X, S, E). q(X) :- p(X)@[1970-01-01, 1970-01-02].";
    assert_eq!(facts(text, "q(X)"), ["q(/a)"]);
}

#[test]
fn nothing_holds_after_an_endless_interval() {
    let text = "a(1)@[2024-01-01, _]. a(2)@[_, 2024-01-01].
                after(X)@[E, _] :- a(X)@[_, E].  before(X)@[_, S] :- a(X)@[S, _].
                q(/after, X) :- after(X).  q(/before, X) :- before(X).";
    assert_eq!(facts(text, "q(When, X)"), ["q(/after, 2)", "q(/before, 1)"]);
}

#[test]
fn never_absent_means_always_present() {
    let program = "Decl up(X) temporal. host(/a). host(/b).
        up(/a)@[2000-01-01, _]. up(/b)@[2000-01-01, 2001-01-01].
        steady(X) :- host(X), !<-[0d, 7d] !up(X).";
    assert_eq!(facts(program, "steady(X)"), ["steady(/a)"]);
}
