//! One request to a compiled access policy of ten rules, in `bgl` and in Ascent.
//!
//! Both start from the same strings, load the same 14 fresh facts and answer one bound query. Ascent is measured with
//! owned strings, and again with borrowed ones, which spares it every copy.

use std::hint::black_box;

use ascent::ascent;
use bgl::{Inputs, Options, Prepared, Program};
use criterion::Criterion;

const POLICY: &str = r#"
    Decl member(User, Group).  Decl subgroup(Inner, Outer).  Decl parent(Inner, Outer).  Decl owner(User, Item).
    Decl grant(Group, Item, Action).  Decl block(Group, Item).  Decl implies(Action, Lesser).

    belongs(U, G) :- member(U, G).
    belongs(U, H) :- belongs(U, G), subgroup(G, H).
    permitted(U, I, A) :- belongs(U, G), grant(G, I, A).
    permitted(U, I, "admin") :- owner(U, I).
    permitted(U, I, A) :- permitted(U, J, A), parent(I, J).
    permitted(U, I, B) :- permitted(U, I, A), implies(A, B).
    blocked(U, I) :- belongs(U, G), block(G, I).
    blocked(U, I) :- blocked(U, J), parent(I, J).
    allowed(U, I, A) :- permitted(U, I, A), !blocked(U, I).
    allowed(U, I, "read") :- owner(U, I).
"#;

const MEMBER: [[&str; 2]; 3] = [["ann", "backend"], ["bo", "backend"], ["bo", "contractors"]];
const SUBGROUP: [[&str; 2]; 2] = [["backend", "engineering"], ["engineering", "staff"]];
const PARENT: [[&str; 2]; 3] = [["design.md", "specs"], ["specs", "drive"], ["notes.md", "drive"]];
const OWNER: [[&str; 2]; 1] = [["cy", "notes.md"]];
const GRANT: [[&str; 3]; 2] = [["staff", "drive", "read"], ["engineering", "specs", "write"]];
const BLOCK: [[&str; 2]; 1] = [["contractors", "specs"]];
const IMPLIES: [[&str; 2]; 2] = [["admin", "write"], ["write", "read"]];

/// A user, an item and an action.
type Request = [&'static str; 3];

const CASES: [(Request, bool); 4] = [
    (["ann", "design.md", "write"], true),
    (["bo", "design.md", "read"], false),
    (["cy", "notes.md", "write"], true),
    (["ann", "notes.md", "write"], false),
];

fn in_bgl(policy: &Prepared, [user, item, action]: Request) -> bool {
    let inputs = Inputs::new()
        .facts("member", black_box(MEMBER))
        .facts("subgroup", black_box(SUBGROUP))
        .facts("parent", black_box(PARENT))
        .facts("owner", black_box(OWNER))
        .facts("grant", black_box(GRANT))
        .facts("block", black_box(BLOCK))
        .facts("implies", black_box(IMPLIES))
        .parameter("U", user)
        .parameter("I", item)
        .parameter("A", action);
    policy.run(&inputs).expect("a run that succeeds").answers()[0].count() > 0
}

macro_rules! in_ascent {
    ($function:ident, $text:ty) => {
        fn $function([user, item, action]: Request) -> bool {
            type Text = $text;
            ascent! {
                struct Policy;
                relation member(Text, Text);
                relation subgroup(Text, Text);
                relation parent(Text, Text);
                relation owner(Text, Text);
                relation grant(Text, Text, Text);
                relation block(Text, Text);
                relation implies(Text, Text);
                relation belongs(Text, Text);
                relation permitted(Text, Text, Text);
                relation blocked(Text, Text);
                relation allowed(Text, Text, Text);

                belongs(u, g) <-- member(u, g);
                belongs(u, h) <-- belongs(u, g), subgroup(g, h);
                permitted(u, i, a) <-- belongs(u, g), grant(g, i, a);
                permitted(u, i, Text::from("admin")) <-- owner(u, i);
                permitted(u, i, a) <-- permitted(u, j, a), parent(i, j);
                permitted(u, i, b) <-- permitted(u, i, a), implies(a, b);
                blocked(u, i) <-- belongs(u, g), block(g, i);
                blocked(u, i) <-- blocked(u, j), parent(i, j);
                allowed(u, i, a) <-- permitted(u, i, a), !blocked(u, i);
                allowed(u, i, Text::from("read")) <-- owner(u, i);
            }
            let pairs = |rows: &[[&'static str; 2]]| {
                black_box(rows).iter().map(|row| row.map(Text::from).into()).collect()
            };
            let mut policy = Policy::default();
            policy.member = pairs(&MEMBER);
            policy.subgroup = pairs(&SUBGROUP);
            policy.parent = pairs(&PARENT);
            policy.owner = pairs(&OWNER);
            policy.block = pairs(&BLOCK);
            policy.implies = pairs(&IMPLIES);
            policy.grant = black_box(GRANT).map(|row| row.map(Text::from).into()).into();
            policy.run();
            policy.allowed.iter().any(|(u, i, a)| *u == user && *i == item && *a == action)
        }
    };
}

in_ascent!(in_ascent_owned, String);
in_ascent!(in_ascent_borrowed, &'static str);

fn main() {
    let options = Options::new().query("allowed(U, I, A)").parameter("U").parameter("I").parameter("A");
    let policy =
        Program::from_text("policy.mg", POLICY).and_then(|it| it.prepare(&options)).expect("a valid policy");
    let engines: [(&str, &dyn Fn(Request) -> bool); 3] = [
        ("bgl", &|request| in_bgl(&policy, request)),
        ("ascent/owned", &in_ascent_owned),
        ("ascent/borrowed", &in_ascent_borrowed),
    ];
    let criterion = &mut Criterion::default().configure_from_args();
    for (name, decide) in engines {
        let mut cases = CASES.iter().cycle();
        criterion.bench_function(name, |bencher| {
            bencher.iter(|| {
                cases.next().map(|&(request, verdict)| assert_eq!(decide(black_box(request)), verdict))
            })
        });
    }
    criterion.final_summary();
}
