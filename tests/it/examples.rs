//! Runs every program in `examples/` and in the documentation.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{Folder, bgl_in};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn files_in(folder: &str, extensions: &[&str]) -> Vec<PathBuf> {
    let paths = fs::read_dir(Path::new(ROOT).join(folder)).unwrap().map(|entry| entry.unwrap().path());
    paths
        .filter(|path| extensions.iter().any(|&wanted| path.extension().is_some_and(|it| it == wanted)))
        .collect()
}

/// The language and the text of each fenced block.
fn fenced_blocks(page: &str) -> Vec<(&str, String)> {
    let (mut lines, mut blocks) = (page.lines(), Vec::new());
    while let Some(language) = lines.find_map(|line| line.strip_prefix("```")) {
        blocks.push((
            language,
            lines.by_ref().take_while(|&line| line != "```").flat_map(|line| [line, "\n"]).collect(),
        ));
    }
    blocks
}

#[test]
fn examples_run_without_warnings() {
    let programs = files_in("examples", &["bg", "mg"]);
    assert!(!programs.is_empty());
    for program in programs {
        let ran = bgl_in(ROOT.as_ref(), &["eval", program.to_str().unwrap()]);
        assert_eq!(ran.stderr, "");
        insta::assert_snapshot!(program.file_name().unwrap().to_str().unwrap(), ran.success());
    }
}

/// A `bgl` block is a whole program, and an `output` block right after it is what it prints.
#[test]
fn documented_programs_print_what_is_shown() {
    let mut programs = 0;
    for path in [files_in(".", &["md"]), files_in("docs", &["md"])].concat() {
        let page = fs::read_to_string(&path).unwrap();
        let blocks = fenced_blocks(&page);
        for (place, (_, program)) in blocks.iter().enumerate().filter(|(_, block)| block.0 == "bgl") {
            let ran = Folder::with(&[("example.bg", program)]).bgl(&["eval", "example.bg"]);
            assert_eq!(ran.status, Some(0), "{}:\n{program}\n{}", path.display(), ran.stderr);
            if let Some(("output", expected)) = blocks.get(place + 1) {
                assert!(ran.stdout == *expected, "{}:\n{program}\nprints:\n{}", path.display(), ran.stdout);
            }
            programs += 1;
        }
    }
    assert!(programs > 0);
}
