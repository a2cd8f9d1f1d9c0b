//! The declarations of relations, and the files that they are read from and written to.
//!
//! A cell that bgl's own readers and writers would get wrong, such as a record, passes through them as text. A rule
//! converts it, with the help of a list that describes the program's types.

use bgl_base::{Diagnostic, Span};
use bgl_lang::ast::{self, Destination, Premise};
use hashbrown::{HashMap, HashSet};

use super::expressions::{call, name, string};
use super::rules::clause;
use super::syntax::{Direction, File, Item, Relation};
use super::types::{Declarations, FLOAT, NUMBER, PRIMITIVES, SYMBOL, Type};
use super::{fault, unsupported};
use crate::{Fallible, build};

fn columns(relation: &Relation, span: Span) -> Vec<ast::Term> {
    relation.columns.iter().map(|column| build::variable(column.name.text.clone(), span)).collect()
}

fn declaration(atom: ast::Atom, descr: Vec<ast::Atom>, bounds: Vec<ast::Bound>) -> ast::Item {
    let span = atom.span;
    ast::Item::Decl(Box::new(ast::Decl {
        atom,
        descr,
        bounds,
        is_temporal: false,
        inclusions: Vec::new(),
        span,
    }))
}

/// Its declaration, with the rules that make it an equivalence if it is one.
pub(super) fn declared(relation: &Relation) -> Vec<ast::Item> {
    let span = relation.name.span;
    let atom = |args| build::atom(relation.name.text.clone(), args, span);
    let mut items = vec![declaration(atom(columns(relation, span)), Vec::new(), Vec::new())];
    if relation.is_equivalence {
        let pair = |names: [&str; 2]| atom(names.map(|it| build::variable(it.into(), span)).into());
        let path = [["x", "y"], ["y", "z"]].map(pair).map(Premise::Atom);
        items.push(clause(pair(["y", "x"]), path[..1].to_vec(), span));
        items.push(clause(pair(["x", "z"]), path.into(), span));
    }
    items
}

/// What the options of a directive say.
#[derive(Default)]
struct Settings<'f> {
    is_standard_stream: bool,
    path: Option<&'f str>,
    delimiter: Option<&'f str>,
    has_header: bool,
    has_quotes: bool,
}

impl<'f> Settings<'f> {
    fn of(file: &'f File) -> Fallible<Self> {
        let mut settings = Settings::default();
        let stream = if file.direction == Direction::Input { "stdin" } else { "stdout" };
        for (option, value) in &file.options {
            match (option.as_str(), &**value) {
                ("IO", kind) if kind == "file" || kind == stream => {
                    settings.is_standard_stream = kind == stream
                }
                ("filename", path) => settings.path = Some(path),
                ("delimiter", "") => return fault(option.span, "a delimiter cannot be empty"),
                ("delimiter", delimiter) => settings.delimiter = Some(delimiter),
                ("headers", flag @ ("true" | "false")) => settings.has_header = flag == "true",
                ("rfc4180", flag @ ("true" | "false")) => settings.has_quotes = flag == "true",
                _ => return unsupported(option.span, &format!("the option `{option}={value}`")),
            }
        }
        Ok(settings)
    }

    fn delimiter(&self) -> &str {
        self.delimiter.unwrap_or(if self.has_quotes { "," } else { "\t" })
    }
}

/// Adds what each `.input`, `.output` and `.printsize` asks for.
pub(super) fn add_files(
    items: &[Item],
    declarations: &Declarations<'_>,
    tree: &mut ast::File,
    errors: &mut Vec<Diagnostic>,
) {
    let mut inputs = HashMap::<_, usize>::new();
    let mut asked = HashSet::new();
    let mut add = |file: &File| -> Fallible<()> {
        let (relation, types) = declarations.relation(&file.relation)?;
        let table = Table { relation, types, declarations, span: file.relation.span };
        let settings = Settings::of(file)?;
        if file.direction == Direction::Input {
            let number = inputs.entry(relation.name.text.clone()).or_default();
            tree.items.extend(table.input(&settings, *number));
            *number += 1;
            return Ok(());
        }
        if asked.insert(relation.name.text.clone()) {
            tree.items.extend(table.query());
        }
        tree.outputs.push(table.output(file.direction, &settings));
        Ok(())
    };
    let files = items.iter().filter_map(|item| if let Item::File(file) = item { Some(file) } else { None });
    errors.extend(files.filter_map(|file| add(file).err()).map(|error| *error));
}

/// A relation, as a directive at some place names it.
struct Table<'t> {
    relation: &'t Relation,
    types: &'t [Type],
    declarations: &'t Declarations<'t>,
    span: Span,
}

impl Table<'_> {
    fn atom(&self, suffix: &str, args: Vec<ast::Term>) -> ast::Atom {
        build::atom(format!("{}{suffix}", self.relation.name), args, self.span)
    }

    /// A primitive type goes by its name, and any other by its number.
    fn reference(&self, own: Type) -> ast::Term {
        match PRIMITIVES.into_iter().find(|&(_, kinds)| kinds == own.kinds) {
            Some((primitive, _)) => string(primitive, self.span),
            None => build::literal(ast::Literal::Int(own.composite.unwrap_or_default() as i64), self.span),
        }
    }

    /// For each composite type, its alternatives. Each is its branch's name, or `nil`, and then the types of its fields.
    fn composites(&self) -> ast::Term {
        let span = self.span;
        let alternative = |(branch, fields): &(Option<&ast::Ident>, Vec<Type>)| {
            let tag = branch.map_or_else(|| name("/nil", span), |it| string(it.as_str(), span));
            build::list([tag].into_iter().chain(fields.iter().map(|&it| self.reference(it))).collect(), span)
        };
        let all = self.declarations.composites.iter();
        build::list(
            all.map(|it| build::list(it.alternatives.iter().map(alternative).collect(), span)).collect(),
            span,
        )
    }

    /// Its columns, with a function applied to those that pass as text.
    fn converted(&self, function: &str) -> Vec<ast::Term> {
        let convert = |(column, &own): (ast::Term, &Type)| match own.kinds {
            NUMBER | FLOAT | SYMBOL => column,
            _ => call(function, vec![column, self.reference(own), self.composites()], self.span),
        };
        columns(self.relation, self.span).into_iter().zip(self.types).map(convert).collect()
    }

    /// It is read into a predicate of its own, as rules may add to it, and other directives too.
    fn input(&self, settings: &Settings<'_>, number: usize) -> [ast::Item; 2] {
        let span = self.span;
        let usual = format!("{}.facts", self.relation.name);
        let path = if settings.is_standard_stream { "-" } else { settings.path.unwrap_or(&usual) };
        let descr = [
            ("file", vec![string(path, span)]),
            ("format", vec![string(if settings.has_quotes { "csv" } else { "facts" }, span)]),
            ("delimiter", vec![string(settings.delimiter(), span)]),
            ("header", vec![name(if settings.has_header { "/true" } else { "/false" }, span)]),
            ("quotes", vec![string(if settings.has_quotes { "doubled" } else { "none" }, span)]),
            ("comment", Vec::new()),
        ];
        let bound = |own: &Type| match own.kinds {
            NUMBER => name("/number", span),
            FLOAT => name("/float64", span),
            _ => name("/string", span),
        };
        let mut cells = columns(self.relation, span);
        let mut types = Vec::from_iter(self.types.iter().map(bound));
        if cells.is_empty() {
            // The one row that it can have is written `()`.
            cells.push(build::variable("row".into(), span));
            types.push(name("/string", span));
        }
        let rows = self.atom(&format!("'input{}", "'".repeat(number)), cells);
        let descr = descr.map(|(item, args)| build::atom(item, args, span)).into();
        let copy = clause(self.atom("", self.converted("read")), vec![Premise::Atom(rows.clone())], span);
        [declaration(rows, descr, vec![ast::Bound { types, span }]), copy]
    }

    fn query(&self) -> Vec<ast::Item> {
        let cells = columns(self.relation, self.span);
        let mut atom = self.atom("", cells.clone());
        let mut items = Vec::new();
        let shown = self.converted("show");
        if shown != cells {
            let all = std::mem::replace(&mut atom, self.atom("'output", cells));
            items.push(clause(self.atom("'output", shown), vec![Premise::Atom(all)], self.span));
        }
        let text = self.relation.name.text.clone();
        items.push(ast::Item::Directive(Box::new(ast::Directive {
            kind: ast::DirectiveKind::Query(text.clone()),
            atom,
            text,
        })));
        items
    }

    fn output(&self, direction: Direction, settings: &Settings<'_>) -> ast::Output {
        let relation = self.relation.name.text.clone();
        let destination = match settings.path {
            _ if direction == Direction::Size => Destination::Size,
            _ if settings.is_standard_stream => Destination::Printed,
            path => Destination::File(path.map_or_else(|| format!("{relation}.csv"), str::to_owned)),
        };
        let Settings { has_header, has_quotes, .. } = *settings;
        ast::Output {
            relation,
            destination,
            delimiter: settings.delimiter().to_owned(),
            has_header,
            has_quotes,
        }
    }
}
