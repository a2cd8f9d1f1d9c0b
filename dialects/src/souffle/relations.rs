//! The declarations of relations.

use bgl_base::{Ident, Span, Text};
use bgl_lang::ast::{self, INLINE, SIZE_LIMIT};
use hashbrown::HashMap;

use super::expressions::string;
use super::syntax::Relation;
use super::{fault, subsumption};
use crate::{Fallible, build};

/// For each relation, the items of its `descr` that other lines than its `.decl` lead to.
#[derive(Default)]
pub(super) struct Descriptions(HashMap<Text, Vec<ast::Atom>>);

impl Descriptions {
    pub fn add(&mut self, relation: &Ident, item: ast::Atom) {
        self.0.entry(relation.text.clone()).or_default().push(item);
    }

    pub fn has(&self, relation: &Ident, item: &str) -> bool {
        self.0.get(&relation.text).into_iter().flatten().any(|it| it.predicate.as_str() == item)
    }

    pub fn add_size_limit(&mut self, relation: &Ident, limit: i64) {
        let limit = build::literal(ast::Literal::Int(limit), relation.span);
        self.add(relation, build::atom(SIZE_LIMIT, vec![limit], relation.span));
    }

    pub fn add_subsumption(&mut self, relation: &Ident) {
        let order = string(&subsumption::order_of(relation), relation.span);
        self.add(relation, build::atom("subsumed_by", vec![order], relation.span));
    }

    pub fn declaration_of(&mut self, relation: &Relation) -> Fallible<ast::Item> {
        let span = relation.name.span;
        let mut descr = self.0.remove(&relation.name.text).unwrap_or_default();
        descr.extend(relation.is_inline.then(|| build::atom(INLINE, Vec::new(), span)));
        descr.extend(relation.is_equivalence.then(|| build::atom("equivalence", Vec::new(), span)));
        for domain in &relation.domains {
            let is_unknown =
                |name: &&Ident| relation.columns.iter().all(|column| column.name.text != name.text);
            if let Some(name) = domain.iter().find(is_unknown) {
                return fault(name.span, format!("`{}` has no attribute `{name}`", relation.name));
            }
            let columns = domain.iter().map(|name| build::variable(name.text.clone(), name.span));
            descr.push(build::atom("choice_domain", vec![build::list(columns.collect(), span)], span));
        }
        Ok(declaration(build::atom(relation.name.text.clone(), columns(relation, span), span), descr))
    }
}

pub(super) fn columns(relation: &Relation, span: Span) -> Vec<ast::Term> {
    relation.columns.iter().map(|column| build::variable(column.name.text.clone(), span)).collect()
}

pub(super) fn declaration(atom: ast::Atom, descr: Vec<ast::Atom>) -> ast::Item {
    let span = atom.span;
    let decl =
        ast::Decl { atom, descr, bounds: Vec::new(), is_temporal: false, inclusions: Vec::new(), span };
    ast::Item::Decl(Box::new(decl))
}
