//! The commands, flags and output formats of 0.1.0.

use crate::support::{Folder, assert_mentions};

const PROGRAM: &str = "--query --ask --flow --load -F --facts";
const ENGINE: &str = "-j --threads --now --given --samples --precision --seed --interval --advise --independent \
                      --timeout --max-memory --max-facts --max-rounds --max-changes --max-steps --tolerance";
const SERVER: &str =
    "--host -p --port --token-file --token --allow-host --data --root --neo4j --max-body --workers";
const CLUSTER: &str = "--hosts --process --start-timeout --peer-timeout";

/// A flag may be hidden from the help, so each is given to the parser, which names those that it does not know.
#[track_caller]
fn assert_takes(command: &str, lists: &[&str]) {
    let folder = Folder::with(&[]);
    let is_unknown = |flag: &str| {
        let ran = folder.bgl(&[command, flag, "--no-such-flag"]);
        assert_eq!(ran.status, Some(2), "{}", ran.stderr);
        ran.stderr.contains(&format!("unexpected argument '{flag}'"))
    };
    assert!(is_unknown("--never-was"), "`{command}` is no command");
    let lost: Vec<&str> =
        lists.iter().flat_map(|list| list.split(' ')).filter(|flag| is_unknown(flag)).collect();
    assert!(lost.is_empty(), "`{command}` has lost {lost:?}");
}

#[test]
fn each_command_keeps_its_flags() {
    assert_takes("eval", &[PROGRAM, ENGINE, "--count -D --output --format --why --why-not --save --profile"]);
    assert_takes("check", &[PROGRAM]);
    assert_takes("explain", &[PROGRAM, "--json"]);
    assert_takes("repl", &[ENGINE, "--flow --load -F --facts"]);
    assert_takes("fmt", &["--check"]);
    assert_takes("lsp", &["--stdio"]);
    if cfg!(feature = "server") {
        assert_takes("serve", &[ENGINE, SERVER]);
    }
    if cfg!(feature = "cluster") {
        assert_takes("eval", &[CLUSTER]);
    }
    assert_takes("watch", &[PROGRAM, ENGINE, "--count"]);
}

#[test]
fn each_output_format_and_shell_stays() {
    let program = "schema S { node N { } edge E { } } belief_model M on S { }
                   evidence Seen on M { observe edge E(N[\"oak\"], N[\"elm\"]) present }
                   flow F on M { graph g = from_evidence Seen export g as \"g\" }";
    let folder = Folder::with(&[("graph.bg", program), ("rows.mg", "tree(\"oak\"). tree(X)?")]);
    for format in ["table", "json", "csv", "facts"] {
        assert_mentions(&folder.bgl(&["eval", "rows.mg", "--format", format]).success(), &["oak"]);
    }
    for format in ["dot", "svg"] {
        assert_mentions(&folder.bgl(&["eval", "graph.bg", "--format", format]).success(), &["oak"]);
    }
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        assert_mentions(&folder.bgl(&["completions", shell]).success(), &["max-memory"]);
    }
}

#[test]
fn the_repl_keeps_its_commands() {
    let (help, _) = Folder::with(&[]).repl(&[], ":help\n");
    let commands = "load reload run use list show count strata plan time limit undo save snapshot quit";
    for command in commands.split(' ') {
        assert_mentions(&help, &[&format!(":{command} ")]);
    }
}
