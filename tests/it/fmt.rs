//! `bgl fmt` and `bgl completions`.

use std::fs;

use crate::support::{Folder, assert_mentions, bgl_in};

#[test]
fn files_are_rewritten_unless_they_are_only_checked_or_have_errors() {
    let files = [
        ("a.bg", "\u{feff}p( 1 ). # One."),
        ("deep/b.pgraph", "CREATE  NODE a"),
        ("deep/broken.mg", "p( 1"),
        ("tidy.mg", "p(1).\n"),
        ("notes.txt", "p( 1 )."),
        (".hidden/c.bg", "p( 1 )."),
    ];
    let folder = Folder::with(&files);
    let contents = || files.map(|(name, _)| fs::read_to_string(folder.path(name)).unwrap());
    let checked = folder.bgl(&["fmt", "--check", "a.bg", "tidy.mg"]);
    assert_eq!((checked.status, checked.stdout.as_str()), (Some(1), "a.bg\n"));
    assert_eq!(contents(), files.map(|(_, text)| text));

    assert_mentions(&folder.bgl(&["fmt", "."]).failure(1), &["broken.mg:1:"]);
    assert_eq!(
        contents(),
        ["\u{feff}p(1). # One.\n", "CREATE NODE a\n", "p( 1", "p(1).\n", "p( 1 ).", "p( 1 )."]
    );
    assert_eq!(folder.bgl(&["fmt", "--check", "a.bg", "deep/b.pgraph"]).success(), "");
}

#[cfg(unix)]
#[test]
fn a_pipe_is_formatted_and_other_encodings_are_left_alone() {
    let folder = Folder::with(&[("g.json", "{}")]);
    assert_eq!(folder.shell("echo 'p( 1 ).' | bgl fmt -").success(), "p(1).\n");
    assert_eq!(folder.shell("echo 'CREATE  NODE a' | bgl fmt -").success(), "CREATE NODE a\n");
    assert_mentions(
        &folder.shell("echo 'p( 1 ).' >r.mg; chmod a-w r.mg; bgl fmt r.mg").failure(1),
        &["read-only"],
    );
    fs::write(folder.path("latin.mg"), b"p( \"\xe9\" ).").unwrap();
    assert_mentions(
        &folder.bgl(&["fmt", "latin.mg", "g.json", "none.bg"]).failure(1),
        &["UTF-8", "graph JSON", "no such file"],
    );
    assert_eq!(fs::read(folder.path("latin.mg")).unwrap(), b"p( \"\xe9\" ).");
}

#[test]
fn the_examples_are_formatted() {
    assert_eq!(bgl_in(env!("CARGO_MANIFEST_DIR").as_ref(), &["fmt", "--check", "examples"]).success(), "");
}

#[cfg(unix)]
#[test]
fn shells_get_their_completions() {
    let folder = Folder::with(&[]);
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        assert_mentions(&folder.bgl(&["completions", shell]).success(), &["serve", "max-memory"]);
    }
    let complete =
        "source ./script; COMP_WORDS=(bgl eval --fl); COMP_CWORD=2; _bgl bgl --fl eval; echo $COMPREPLY";
    assert_eq!(
        folder.shell(&format!("bgl completions bash >script; bash -c '{complete}'")).success(),
        "--flow\n"
    );
}
