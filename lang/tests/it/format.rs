//! The formatter changes only space, and settles at once.

use bgl_base::FileId;
use bgl_lang::{format, paths};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

use crate::{ORCHARD, covered, errors, parsed};

const CLAUSES: &str = r#"Package shop.rules [title("x")]!
Use shop.base!
Decl open(Shop, Kind) temporal descr [mode("+", "-"), fundep([Shop], [Kind])] bound [/name, .List<.Pair</a, /b>>].
Decl item(S) bound [.Struct</a: /number, opt /b: /string>] inclusion [known(S)].
open(/a/b-1.2, [1, -2.5e3, 'x', `y`, b"\x00"])@[2024-01-15T10:30:00Z, _].
0.3::up("a"). 0.2::c(/red); P::c(/blue) :- odds(P).
late(X, {/a: 1, /b: [/k: now]}) ⟸ <-[0d, 7d] open(X, _), ![+[1h, 2h] open(X, Person["Ada"]), X != -1 ; !:lt(X, 1).
total(K, N) :- sale(K, V)@[S], V >= fn:plus(1, S) |> do fn:group_by(K), let N = fn:sum(V) |> let _ = N.
ready. late(X, _)?
"#;
const SUPPLY: &str = include_str!("../../../examples/program.bg");
const SPACES: &[&str] = &[
    "",
    " ",
    "   ",
    "\t",
    "\n",
    "\n ",
    "\n\n\n ",
    "\r\n ",
    " // a } \" \n ",
    "\n# b.\n\n ",
    " /* c */ ",
    "/* d\n e */",
    ";",
];

#[track_caller]
fn formatted(text: &str) -> String {
    format(FileId(0), text).unwrap_or_else(|errors| panic!("{errors:?} in\n{text}"))
}

/// The tree with its places left out, and the comments.
fn meaning(text: &str) -> (String, Vec<&str>) {
    let file = parsed(text);
    let tree = format!("{:?}", file.items);
    let pieces = tree.split("Span {").map(|piece| piece.split_once('}').map_or(piece, |(_, rest)| rest));
    // The hidden name of a `let _` holds its place too.
    let unplaced =
        pieces.flat_map(|piece| piece.split("_@").map(|it| it.trim_start_matches(char::is_numeric)));
    (unplaced.collect(), file.comments.iter().map(|&span| covered(text, span).trim_end()).collect())
}

/// Makes each change of spacing that leaves a program.
fn respaced(text: &str, changes: &[(Index, &str, bool)]) -> String {
    let mut text = text.to_owned();
    for (place, space, replaces) in changes {
        let marks: Vec<_> = text.match_indices(|it: char| !it.is_alphanumeric()).map(|(at, _)| at).collect();
        let (before, after) = text.split_at(*place.get(&marks));
        let changed = match replaces {
            true => format!("{}{space}{}", before.trim_end(), after.trim_start()),
            false => format!("{before}{space}{after}"),
        };
        if errors(&changed).is_empty() {
            text = changed;
        }
    }
    text
}

proptest! {
    #![proptest_config(Config { cases: 200, rng_seed: RngSeed::Fixed(9), failure_persistence: None, ..Config::default() })]

    #[test]
    fn formatting_keeps_the_tree_and_the_comments_and_is_idempotent(
        program in select(&[ORCHARD, SUPPLY, CLAUSES][..]),
        changes in prop::collection::vec((any::<Index>(), select(SPACES), any::<bool>()), 0..60),
    ) {
        let text = respaced(program, &changes);
        let once = formatted(&text);
        prop_assert_eq!(meaning(&once), meaning(&text));
        prop_assert_eq!(formatted(&once), once);
    }
}

#[test]
fn a_crammed_program_gets_its_layout() {
    let crammed = r#"

p( 1,"a" ).p(2 ,/b). # two
Decl q(X,Y)descr[
file("q.csv")
]bound[/number,.List< /name >].
0.5 :: r(X):-p(X,_),
        ! q(X,{ /a:[ 1:2 ] }),<- [0d,7d]t(X) @ [S,E]|>let Y=fn:plus(X,1)
.
r( X ) ?
// The schema.
schema S{node N{a:Real b:Int}edge T{
}}belief_model M on S
{node N{a~GaussianPosterior(prior_mean=-1)

      // Last.
b~X()}}
evidence E on M{observe N[1] . a=2(precision=3)forced observe edge T(N[X],N[2])present:-p(X,_)|>let Y=X.}
rule R on M{pattern( A : N ) - [ e : T ] -> ( B ),(C)<-[:T]-(A)where not exists(B)-[f:T]->()where prob(f)>-E[A.a]-1
and max(exists (A),A.a-1)<2*(3) action{let v=1 set_expectation A.a=v}mode:fixpoint}
flow F on M{graph g=from_evidence E|>apply_ruleset{R,R(x=1)}
|>prune_edges T where prob(edge)<0.5;


metric m=- 1
// The end.
}"#;
    insta::assert_snapshot!(formatted(crammed));
}

#[test]
fn a_long_block_of_evidence_loses_no_statement() {
    let statements: String = (0..1_000).map(|id| format!("  observe N[{id}].a = {id}\n")).collect();
    let text = format!("evidence E on M {{\n{statements}}}\n");
    assert_eq!(formatted(&text.replace(" = ", "=")), text);
}

#[test]
fn line_ends_stay_and_mistakes_are_refused() {
    assert_eq!(formatted("p(1).  \r\n\r\n\r\n q(2)."), "p(1).\r\n\r\nq(2).\r\n");
    assert_eq!([formatted(" \n"), formatted("\n # only ")], ["", "# only\n"]);
    assert_eq!(format(FileId(0), "p(1").unwrap_err(), errors("p(1"));
}

#[test]
fn a_path_script_keeps_its_lines_and_file_names() {
    let script = "\n load g  my(1,2).json\nCREATE   NODE a,\"b  c\" ,d   # Three.\n\n\nOR (\nMAXPATH FROM a TO d,\n      # Why.\nMAXPATH FROM d TO a\n  )";
    let expected = "load g  my(1,2).json\nCREATE NODE a, \"b  c\", d   # Three.\n\nOR (\n  MAXPATH FROM a TO d,\n  # Why.\n  MAXPATH FROM d TO a\n)\n";
    assert_eq!(paths::format(FileId(0), script).unwrap(), expected);
    assert_eq!(paths::format(FileId(0), expected).unwrap(), expected);
    assert_eq!(paths::format(FileId(0), " exit\nnotes  (\n\n\nend").unwrap(), "exit\nnotes  (\n\n\nend");
    assert_eq!(paths::format(FileId(0), "MAXPATH FROM a").unwrap_err().len(), 1);
}
