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
pub fn fenced_blocks(page: &str) -> Vec<(&str, String)> {
    let mut lines = page.lines();
    let mut blocks = Vec::new();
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
    let programs = files_in("examples", &["bg", "mg", "pgraph"]);
    assert!(!programs.is_empty());
    for program in programs {
        let ran = bgl_in(ROOT.as_ref(), &["eval", program.to_str().unwrap()]);
        assert_eq!(ran.stderr, "");
        insta::assert_snapshot!(program.file_name().unwrap().to_str().unwrap(), ran.success());
    }
}

fn pages() -> Vec<(PathBuf, String)> {
    let paths = [files_in(".", &["md"]), files_in("docs", &["md"])].concat();
    paths.into_iter().map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

/// The file that a block with this heading stands for, if it is a whole program.
fn file_for(heading: &str) -> Option<&'static str> {
    [
        ("bgl", "example.bg"),
        ("pgraph", "example.pgraph"),
        ("bif", "example.bif"),
        ("problog", "example.pl"),
        ("souffle", "example.dl"),
    ]
    .into_iter()
    .find(|it| heading.starts_with(it.0))
    .map(|it| it.1)
}

/// A block in one of those languages is a whole program, with any options that it needs after that word. An `output`
/// block right after it is what it prints.
#[test]
fn documented_programs_print_what_is_shown() {
    let mut programs = 0;
    for (path, page) in pages() {
        let blocks = fenced_blocks(&page);
        for (place, (heading, program)) in blocks.iter().enumerate() {
            let Some(file) = file_for(heading) else { continue };
            let arguments: Vec<&str> = ["eval", file].into_iter().chain(heading.split(' ').skip(1)).collect();
            let ran = Folder::with(&[(file, program)]).bgl(&arguments);
            assert_eq!(ran.status, Some(0), "{}:\n{program}\n{}", path.display(), ran.stderr);
            if let Some(("output", expected)) = blocks.get(place + 1) {
                assert!(ran.stdout == *expected, "{}:\n{program}\nprints:\n{}", path.display(), ran.stdout);
            }
            // A block may leave its queries or its data to the commands that follow it on the page.
            let mut codes = ran.stderr.lines().filter_map(|line| line.trim().strip_prefix("= code: "));
            let warns = codes.any(|code| !["incomplete_output", "empty_predicate"].contains(&code));
            assert!(
                !warns || path.ends_with("warnings.md"),
                "{}:\n{program}\n{}",
                path.display(),
                ran.stderr
            );
            programs += 1;
        }
    }
    assert!(programs > 0);
}

/// `repl` and `console` blocks have inputs after their prompts. The last programs above are their files.
#[cfg(unix)]
#[test]
fn documented_conversations_go_as_shown() {
    let mut conversations = 0;
    for (path, page) in pages() {
        let mut files = vec![("example.bg", String::new())];
        for (heading, text) in fenced_blocks(&page) {
            let prompt = match heading {
                "repl" => "bgl> ",
                "console" => "$ ",
                "console cluster" if cfg!(feature = "cluster") => "$ ",
                "console parquet" if cfg!(feature = "parquet") => "$ ",
                _ => {
                    files.extend(file_for(heading).map(|file| (file, text)));
                    continue;
                }
            };
            let (inputs, shown) = split_conversation(&text, prompt);
            let folder =
                Folder::with(&Vec::from_iter(files.iter().map(|(file, text)| (*file, text.as_str()))));
            let printed = match heading {
                "repl" => folder.repl(&["example.bg"], &inputs).0.replace("<stdin>", "<input>"),
                _ => folder.shell(&format!("exec 2>&1; {inputs}")).stdout,
            };
            assert!(printed == shown, "{}:\n{inputs}\nprints:\n{printed}", path.display());
            conversations += 1;
        }
    }
    assert!(conversations > 0);
}

/// The tutorial builds its files up step by step, in one folder. A block whose heading ends with `>name` writes that
/// file, `>>name` adds to it, and `console continued` runs commands there.
#[cfg(unix)]
#[test]
fn the_tutorial_goes_as_shown() {
    let folder = Folder::with(&[]);
    let mut steps = 0;
    for (heading, text) in
        fenced_blocks(&fs::read_to_string(Path::new(ROOT).join("docs/tutorial.md")).unwrap())
    {
        if let Some((_, name)) = heading.split_once(" >>") {
            fs::write(folder.path(name), fs::read_to_string(folder.path(name)).unwrap() + &text).unwrap();
        } else if let Some((_, name)) = heading.split_once(" >") {
            fs::write(folder.path(name), text).unwrap();
        } else if heading == "console continued" {
            let (inputs, shown) = split_conversation(&text, "$ ");
            assert_eq!(folder.shell(&format!("exec 2>&1; {inputs}")).stdout, shown, "{inputs}");
            steps += 1;
        }
    }
    assert!(steps > 5);
}

/// What is typed after each prompt, and all else.
#[cfg(unix)]
fn split_conversation(text: &str, prompt: &str) -> (String, String) {
    let lines = || text.split_inclusive('\n');
    let inputs = lines().filter_map(|line| line.strip_prefix(prompt)).collect();
    (inputs, lines().filter(|line| !line.starts_with(prompt)).collect())
}

#[test]
fn every_link_leads_somewhere_and_the_index_has_every_page() {
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.replace(|letter: char| !letter.is_alphanumeric() && !"-_".contains(letter), "")
    };
    let index = fs::read_to_string(Path::new(ROOT).join("docs/README.md")).unwrap();
    for (path, page) in pages() {
        let name = path.file_name().unwrap().to_str().unwrap();
        assert!(name == "README.md" || index.contains(&format!("{name})")), "the index lacks {name}");
        let prose =
            page.split("\n```").step_by(2).flat_map(|text| text.split('`').step_by(2)).collect::<String>();
        let targets = prose.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for target in targets.filter(|target| !target.starts_with("http")) {
            let (file, section) = target.split_once('#').unwrap_or((target, ""));
            let file = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            assert!(file.exists(), "{name} links to {target}");
            if !section.is_empty() {
                let text = fs::read_to_string(file).unwrap();
                let mut headings = text.lines().filter(|line| line.starts_with('#'));
                assert!(headings.any(|heading| anchor(heading) == section), "{name} links to {target}");
            }
        }
    }
}
