//! The manual's page on warnings agrees with the code.

use bgl_base::Lint;

use super::codes;
use crate::examples::fenced_blocks;

const PAGE: &str = include_str!("../../../docs/warnings.md");

#[test]
fn every_code_is_explained() {
    for code in Lint::ALL.iter().map(|lint| lint.code()) {
        assert!(
            PAGE.contains(&format!("\n### {code}\n")) || PAGE.contains(&format!("\n| `{code}` |")),
            "{code}"
        );
    }
}

#[test]
fn each_example_raises_the_warning_that_it_stands_under() {
    let mut examples = 0;
    for section in PAGE.split("\n### ").skip(1) {
        let code = section.lines().next().unwrap();
        for (_, program) in fenced_blocks(section) {
            assert_eq!(codes(&program), [code], "{program}");
            examples += 1;
        }
    }
    assert!(examples > 0);
}

#[test]
fn the_example_of_silencing_is_silent() {
    let (_, program) = fenced_blocks(PAGE).into_iter().find(|(_, text)| text.contains("allow(")).unwrap();
    assert!(codes(&program).is_empty());
    assert_eq!(codes(&program.replace("bgl: allow", "")), ["singleton_variable"]);
}
