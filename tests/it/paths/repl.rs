//! Path statements and named graphs at the prompt.

use super::FORK;
use crate::support::Folder;

#[test]
fn graphs_are_made_switched_and_taken_back() {
    let script = "list\nnew first\nload second fork.json\nCREATE NODE a, b\nCREATE NODE c, a\nlist\nuse second
        OR (\n  MAXPATH FROM s TO t,\n  MAXPATH FROM a TO t\n)
        into(To) :- bg:link(_, _, N), bg:node(N, _, To).\ninto(\"b\")?\nDELETE EDGE ab\ninto(\"b\")?\n:undo\ninto(\"b\")?
        unload second\nMAXPATH FROM s TO t\n:undo\nlist\nand(1). list(2). use(3).\nand(X), list(Y), use(Z)?
        MULTI ( MAXPATH FROM s TO t\nMAXPATH FROM s TO t\nlist\n";
    let folder = Folder::with(&[("fork.pgraph", &format!("{FORK}save main fork.json"))]);
    folder.bgl(&["eval", "fork.pgraph"]).success();
    insta::assert_snapshot!(folder.repl(&[], script).0);
}

#[test]
fn queries_follow_the_evidence_until_a_change_copies_the_graph() {
    let model = "schema G { node N { } edge L { } } belief_model M on G { }";
    let observe = "observe edge L(N[1], N[2]) present\n";
    let ask = "MAXPATH FROM 1 TO 2\n";
    let script = [observe, ask, observe, ask, "DELETE EDGE L(1, 2)\n", ask, ":undo\n:undo\n", ask].concat();
    insta::assert_snapshot!(Folder::with(&[("model.bg", model)]).repl(&["model.bg"], &script).0);
}
