//! `.input`, `.output` and `.printsize`.

use std::sync::Arc;

use bgl_base::{Span, Text};
use bgl_lang::ast::interface::{Alternative, Attribute, Destination, Kind, Layout, Output};
use bgl_lang::ast::{self, Premise};
use hashbrown::HashSet;

use super::expressions::{count, string};
use super::fault;
use super::options::{self, Settings};
use super::relations::{Descriptions, columns, declaration};
use super::rules::clause;
use super::syntax::{Direction, File, Relation};
use super::types::{Composite, Declarations, attributes};
use crate::{Fallible, build};

pub(super) struct Files<'f> {
    declarations: &'f Declarations<'f>,
    composites: Arc<[Vec<Alternative>]>,
    /// The predicates that have a query.
    asked: HashSet<Text>,
}

impl<'f> Files<'f> {
    pub fn new(declarations: &'f Declarations<'f>) -> Self {
        let composites = declarations.composites.iter().map(Composite::described).collect();
        Files { declarations, composites, asked: HashSet::new() }
    }

    /// Adds what a directive asks for.
    pub fn add(
        &mut self,
        file: &File,
        descriptions: &mut Descriptions,
        tree: &mut ast::File,
    ) -> Fallible<()> {
        let (relation, types) = self.declarations.relation(&file.relation)?;
        let span = file.relation.span;
        if relation.is_inline {
            return fault(
                span,
                format!("`{}` is `inline`, so it has no rows to read or write", relation.name),
            );
        }
        tree.interface.warnings.extend(options::warnings(file));
        let Settings { format, path, is_compressed } = Settings::of(file, types.len())?;
        let attributes = attributes(&relation.columns, types);
        let layout = Layout { format, attributes, composites: Arc::clone(&self.composites) };
        let destination = match (file.direction, path) {
            (Direction::Input, path) => {
                let file = build::atom("file", vec![string(path.as_deref().unwrap_or("-"), span)], span);
                add_input(relation, file, layout, descriptions, tree);
                return Ok(());
            }
            (Direction::Size, _) if relation.is_equivalence => Destination::Counted,
            (Direction::Size, _) => Destination::Size,
            (Direction::Output, Some(path)) => Destination::File { path, is_compressed },
            (Direction::Output, None) => Destination::Printed,
        };
        let query = self.ask(relation, destination == Destination::Counted, span, &mut tree.items);
        tree.interface.outputs.push(Output {
            relation: relation.name.text.clone(),
            query,
            destination,
            layout,
        });
        Ok(())
    }

    /// Adds the query for a relation's rows, or for just their number, unless it is there. Gives its text.
    fn ask(&mut self, relation: &Relation, is_counted: bool, span: Span, items: &mut Vec<ast::Item>) -> Text {
        let text =
            if is_counted { format!("{}'size", relation.name).into() } else { relation.name.text.clone() };
        if !self.asked.insert(text.clone()) {
            return text;
        }
        let mut row = columns(relation, span);
        if is_counted {
            let all = build::atom(
                relation.name.text.clone(),
                row.iter().map(|_| build::wildcard(span)).collect(),
                span,
            );
            row = vec![build::variable("size".into(), span)];
            let counting = build::equation(row[0].clone(), count(all));
            items.push(clause(build::atom(text.clone(), row.clone(), span), vec![counting], span));
        }
        let kind = ast::DirectiveKind::Query(text.clone());
        let atom = build::atom(text.clone(), row, span);
        items.push(ast::Item::Directive(Box::new(ast::Directive { kind, atom, text: text.clone() })));
        text
    }
}

/// A predicate has one file, and that needs a column. So a further file, or one for no columns, has a predicate of its own.
fn add_input(
    relation: &Relation,
    file: ast::Atom,
    mut layout: Layout,
    descriptions: &mut Descriptions,
    tree: &mut ast::File,
) {
    let span = file.span;
    let mut name = relation.name.text.clone();
    if relation.columns.is_empty() || descriptions.has(&relation.name, "file") {
        let head = build::atom(name.clone(), columns(relation, span), span);
        name = format!("{name}'input{}", tree.interface.inputs.len()).into();
        let mut rows = build::atom(name.clone(), head.args.clone(), span);
        if rows.args.is_empty() {
            rows.args.push(build::variable("line".into(), span));
            layout.attributes.push(Attribute { name: "line".into(), kind: Kind::Symbol });
        }
        tree.items.push(declaration(rows.clone(), vec![file]));
        tree.items.push(clause(head, vec![Premise::Atom(rows)], span));
    } else {
        descriptions.add(&relation.name, file);
    }
    tree.interface.inputs.push((name, layout));
}
