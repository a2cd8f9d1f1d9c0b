//! The languages that a program's files can be written in.

use std::path::Path;

use bgl_base::{Diagnostic, FileId};
use bgl_lang::{Dialect, Native, ast};

/// The first that claims a file parses it.
const DIALECTS: &[&dyn Dialect] = &[&Native];

/// Parses the file of a program, in whichever language it is.
pub fn parse_file(path: &Path, file: FileId, text: &str) -> (ast::File, Vec<Diagnostic>) {
    choose(DIALECTS, path, text).parse(file, text)
}

fn choose<'a>(dialects: &[&'a dyn Dialect], path: &Path, text: &str) -> &'a dyn Dialect {
    dialects.iter().copied().find(|dialect| dialect.claims(path, text)).unwrap_or(&Native)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Clauses that end with `;` in a file that ends in `.semi`.
    struct Semicolons;

    impl Dialect for Semicolons {
        fn claims(&self, path: &Path, text: &str) -> bool {
            path.extension().is_some_and(|extension| extension == "semi") && text.contains(';')
        }

        fn parse(&self, file: FileId, text: &str) -> (ast::File, Vec<Diagnostic>) {
            bgl_lang::parse(file, &text.replace(';', "."))
        }
    }

    fn is_accepted(name: &str, text: &str) -> bool {
        let (tree, errors) = choose(&[&Semicolons, &Native], name.as_ref(), text).parse(FileId(0), text);
        errors.is_empty() && tree.items.len() == 2
    }

    #[test]
    fn the_name_and_the_text_choose_the_dialect() {
        assert!(is_accepted("a.semi", "p(1); p(2);"));
        assert!(is_accepted("a.semi", "p(1). p(2)."));
        assert!(!is_accepted("a.mg", "p(1); p(2);"));
    }
}
