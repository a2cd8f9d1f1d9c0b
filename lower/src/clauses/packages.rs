//! `Package` and `Use`: gives each predicate its full name, and keeps packages to what they may read.

use std::borrow::Cow;

use bgl_base::{Diagnostic, Lint, Span};
use bgl_lang::ast::{self, Ident, Item, Text};
use hashbrown::{HashMap, HashSet};

use super::mentions;
use crate::clauses::Context;

/// The package of the files that name none.
const UNNAMED: &str = "";

/// What the files of one package say together.
#[derive(Default)]
struct Package<'a> {
    /// The full name of each predicate that they declare or define, by the name that they write.
    defined: HashMap<&'a str, Text>,
    used: HashSet<&'a str>,
}

#[derive(Default)]
struct Packages<'a> {
    by_name: HashMap<&'a str, Package<'a>>,
    /// The package of each private predicate, and the place that makes it private.
    private: HashMap<Text, (&'a str, Span)>,
}

/// The files, with each predicate under its full name. Only a file that names a package is copied.
pub(crate) fn qualify<'a>(context: &mut Context<'_>, files: &[&'a ast::File]) -> Vec<Cow<'a, ast::File>> {
    let is_heading = |item: &Item| matches!(item, Item::Package(_) | Item::Use(_));
    if !files.iter().flat_map(|file| &file.items).any(is_heading) {
        return files.iter().copied().map(Cow::Borrowed).collect();
    }
    let files: Vec<_> = files.iter().map(|&file| (package_of(context, file), file)).collect();
    let mut packages = Packages::default();
    for &(package, file) in &files {
        packages.survey(package, file);
    }
    files.into_iter().map(|(package, file)| packages.qualify(context, package, file)).collect()
}

fn package_of<'a>(context: &mut Context<'_>, file: &'a ast::File) -> &'a str {
    let mut headings = file.items.iter().enumerate().filter_map(|(place, item)| match item {
        Item::Package(heading) => Some((place, heading)),
        _ => None,
    });
    let Some((place, first)) = headings.next() else { return UNNAMED };
    if place > 0 {
        let error = Diagnostic::error(first.span, "`Package` must come first in its file");
        context.report(error.with_hint("it covers the whole file; only comments may stand above it"));
    }
    for (_, second) in headings {
        let error = Diagnostic::error(second.span, "a file has only one `Package`");
        let error = error.with_related(first.span, "the first is here");
        context.report(error.with_hint("give each package a file of its own"));
    }
    first.name.as_str()
}

impl<'a> Packages<'a> {
    fn survey(&mut self, name: &'a str, file: &'a ast::File) {
        let package = self.by_name.entry(name).or_default();
        let mut define = |written: &'a Ident| {
            package.defined.entry(written.as_str()).or_insert_with(|| full_name(name, &written.text)).clone()
        };
        for item in &file.items {
            match item {
                Item::Use(used) => _ = package.used.insert(used.name.as_str()),
                Item::Clause(_) | Item::Choice(_) => {
                    item.heads().for_each(|head| _ = define(&head.predicate))
                }
                Item::Decl(decl) => {
                    let full = define(&decl.atom.predicate);
                    let private = decl.descr.iter().find(|item| item.predicate.as_str() == "private");
                    self.private.extend(private.map(|private| (full, (name, private.span))));
                }
                _ => {}
            }
        }
    }

    fn qualify(&self, context: &mut Context<'_>, package: &str, file: &'a ast::File) -> Cow<'a, ast::File> {
        for item in &file.items {
            if let Item::Use(used) = item {
                self.check_use(context, package, &used.name);
            }
        }
        let mut rename = |name: &mut Text, span: Span| self.rename(context, package, name, span);
        if package != UNNAMED {
            let mut file = file.clone();
            file.items.iter_mut().for_each(|item| mentions::visit(item, &mut rename));
            return Cow::Owned(file);
        }
        // No name changes here, so the visits only check them.
        for item in &file.items {
            match item {
                Item::Clause(ast::Clause { head: ast::Atom { predicate, args, .. }, body: None, .. })
                    if args.iter().all(|term| matches!(term.kind, ast::TermKind::Literal(_))) =>
                {
                    rename(&mut predicate.text.clone(), predicate.span)
                }
                _ => mentions::visit(&mut item.clone(), &mut rename),
            }
        }
        Cow::Borrowed(file)
    }

    fn check_use(&self, context: &mut Context<'_>, package: &str, used: &Ident) {
        if used.as_str() == package {
            let error = Diagnostic::error(used.span, format!("package `{used}` cannot use itself"));
            context
                .report(error.with_hint("remove this line: all the files of a package share its predicates"));
        } else if !self.by_name.contains_key(used.as_str()) {
            // Not an error: nothing of it may be read, or the host may supply what is.
            let hint = match context.closest(used.as_str(), self.by_name.keys().copied()) {
                Some(meant) if meant != UNNAMED => format!("did you mean `{meant}`?"),
                _ => format!("`Use` reads no file; give the one that starts with `Package {used}!` as well"),
            };
            let message = format!("no file of the program declares package `{used}`");
            context.report(Diagnostic::warning(Lint::UnknownPackage, used.span, message).with_hint(hint));
        }
    }

    /// Replaces a name that a file of `package` writes with the one that it stands for.
    fn rename(&self, context: &mut Context<'_>, package: &str, name: &mut Text, span: Span) {
        let Package { defined, used } = &self.by_name[package];
        if let Some(full) = defined.get(&**name) {
            *name = full.clone();
        } else if let Some((owner, _)) = name.rsplit_once('.')
            && owner != package
            && !used.contains(owner)
        {
            let hint = match context.closest(owner, used.iter().copied()) {
                Some(meant) => format!("did you mean `{meant}`? If not, add `Use {owner}!`"),
                None => format!("add `Use {owner}!` at the top of the file, after any `Package`"),
            };
            let message = format!("`{name}` is in package `{owner}`, which no `Use` brings in");
            context.report(Diagnostic::error(span, message).with_hint(hint));
        }
        if let Some(&(owner, declared)) = self.private.get(name).filter(|(owner, _)| *owner != package) {
            let message = match owner {
                UNNAMED => format!("`{name}` is private to the files that have no `Package`"),
                _ => format!("`{name}` is private to package `{owner}`"),
            };
            context.report(Diagnostic::error(span, message).with_related(declared, "declared private here"));
        }
    }
}

/// The name of a predicate that `package` defines. A built-in name stays as it is, and is refused later.
fn full_name(package: &str, written: &Text) -> Text {
    let is_full = written.rsplit_once('.').is_some_and(|(owner, _)| owner == package);
    let is_built_in = written.starts_with(':') || written.starts_with("bg:");
    if package == UNNAMED || is_full || is_built_in {
        written.clone()
    } else {
        format!("{package}.{written}").into()
    }
}
