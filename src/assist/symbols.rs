//! The names that a text defines.

use std::collections::HashMap;

use bgl_base::{FileId, Span};
use bgl_engine::internal::Outline;
use bgl_lang::ast::{self, ActionKind, Element, ExprKind, Ident, Item, StatementKind};

/// How many clauses of a predicate are noted.
const MOST_CLAUSES: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Schema,
    Model,
    /// Evidence, a rule or a flow.
    Block,
    /// A label or an edge type.
    Element,
    Attribute,
    /// What a model says of an attribute, or of an edge type.
    AttributePrior,
    EdgePrior,
    Predicate,
    /// A variable of a rule, or a graph or a metric of a flow.
    Local,
}

pub(super) struct Symbol {
    pub name: String,
    pub kind: Kind,
    pub name_span: Span,
    /// Its definition.
    pub shown: Span,
    /// The label or edge type of an attribute, a prior or a variable; the schema of a model.
    pub owner: Option<ast::Text>,
    /// The name and the place of the block that it is part of.
    pub block: Option<(ast::Text, Span)>,
}

impl Symbol {
    fn new(kind: Kind, name: &Ident, shown: Span) -> Self {
        Symbol { name: name.to_string(), kind, name_span: name.span, shown, owner: None, block: None }
    }

    fn owned_by(self, owner: Option<&Ident>) -> Self {
        Symbol { owner: owner.map(|owner| owner.text.clone()), ..self }
    }
}

/// All count as predicates, which can be named anywhere.
pub(super) fn of_souffle(file: FileId, text: &str) -> Vec<Symbol> {
    let declarations = Outline::of(file, text).declarations;
    declarations.iter().map(|(name, span)| Symbol::new(Kind::Predicate, name, *span)).collect()
}

/// Declarations come before clauses, and schemas before models.
pub(super) fn of_file(file: &ast::File) -> Vec<Symbol> {
    let mut symbols = Vec::new();
    let mut clauses = HashMap::<&str, usize>::new();
    let mut package = None;
    for item in &file.items {
        let (kind, name, members) = match item {
            Item::Schema(it) => (Kind::Schema, &it.name, it.elements.iter().flat_map(declared).collect()),
            Item::Model(it) => (Kind::Model, &it.name, it.elements.iter().flat_map(priors).collect()),
            Item::Evidence(it) => (Kind::Block, &it.name, Vec::new()),
            Item::Rule(it) => (Kind::Block, &it.name, of_rule(it)),
            Item::Flow(it) => {
                (Kind::Block, &it.name, it.statements.iter().filter_map(of_statement).collect())
            }
            Item::Decl(it) => (Kind::Predicate, &it.atom.predicate, Vec::new()),
            Item::Package(it) => {
                package = Some(&it.name);
                continue;
            }
            _ => {
                for head in item.heads() {
                    let count = clauses.entry(head.predicate.as_str()).and_modify(|it| *it += 1).or_insert(1);
                    let symbol = || Symbol::new(Kind::Predicate, &head.predicate, item.span());
                    symbols.extend((*count <= MOST_CLAUSES).then(symbol));
                }
                continue;
            }
        };
        let schema = if let Item::Model(model) = item { Some(&model.schema) } else { None };
        let symbol = Symbol::new(kind, name, item.span()).owned_by(schema);
        symbols.insert(if kind == Kind::Predicate { 0 } else { symbols.len() }, symbol);
        let block = Some((name.text.clone(), item.span()));
        symbols.extend(members.into_iter().map(|member: Symbol| Symbol { block: block.clone(), ..member }));
    }
    if let Some(package) = package {
        let predicates = symbols.iter().filter(|symbol| symbol.kind == Kind::Predicate);
        let in_full =
            |it: &Symbol| Symbol { name: format!("{package}.{}", it.name), owner: None, block: None, ..*it };
        symbols.extend(predicates.map(in_full).collect::<Vec<_>>());
    }
    symbols.sort_by_key(|symbol| matches!(symbol.kind, Kind::AttributePrior | Kind::EdgePrior));
    symbols
}

fn declared(element: &Element<ast::Field>) -> impl Iterator<Item = Symbol> {
    let attribute = |field: &ast::Field| {
        Symbol::new(Kind::Attribute, &field.name, field.name.span.to(field.type_name.span))
            .owned_by(Some(&element.name))
    };
    [Symbol::new(Kind::Element, &element.name, element.span)]
        .into_iter()
        .chain(element.members.iter().map(attribute))
}

fn priors(element: &Element<ast::Belief>) -> impl Iterator<Item = Symbol> {
    element.members.iter().map(|belief| {
        let shown = belief.name.span.to(belief.posterior.span);
        match belief.name.as_str() {
            "exist" => Symbol::new(Kind::EdgePrior, &element.name, shown),
            _ => Symbol::new(Kind::AttributePrior, &belief.name, shown).owned_by(Some(&element.name)),
        }
    })
}

fn of_rule(rule: &ast::Rule) -> Vec<Symbol> {
    let mut chains: Vec<&ast::Chain> = rule.pattern.iter().collect();
    rule.conditions.iter().for_each(|condition| add_subgoals(condition, &mut chains));
    let mut symbols = Vec::<Symbol>::new();
    let mut bind = |variable: &Option<Ident>, owner: Option<&Ident>, shown: Span| {
        let new = variable.iter().find(|name| symbols.iter().all(|known| known.name != name.as_str()));
        symbols.extend(new.map(|name| Symbol::new(Kind::Local, name, shown).owned_by(owner)));
    };
    for chain in chains {
        bind(&chain.first.variable, chain.first.label.as_ref(), chain.first.span);
        for (edge, node) in &chain.hops {
            bind(&edge.variable, Some(&edge.edge_type), edge.span);
            bind(&node.variable, node.label.as_ref(), node.span);
        }
    }
    for action in &rule.actions {
        if let ActionKind::Let(binding) = &action.kind {
            symbols.push(Symbol::new(Kind::Local, &binding.name, action.span));
        }
    }
    symbols
}

fn add_subgoals<'a>(condition: &'a ast::Expr, chains: &mut Vec<&'a ast::Chain>) {
    match &condition.kind {
        ExprKind::Exists(subgoal) => {
            chains.push(&subgoal.chain);
            subgoal.condition.iter().for_each(|inner| add_subgoals(inner, chains));
        }
        ExprKind::Not(inner) => add_subgoals(inner, chains),
        ExprKind::And(all) | ExprKind::Or(all) => all.iter().for_each(|inner| add_subgoals(inner, chains)),
        _ => {}
    }
}

fn of_statement(statement: &ast::Statement) -> Option<Symbol> {
    let name = match &statement.kind {
        StatementKind::Graph(pipeline) => &pipeline.name,
        StatementKind::Metric(binding) => &binding.name,
        StatementKind::ImportMetric(transfer) => transfer.new_name(),
        StatementKind::Export(_) | StatementKind::ExportMetric(_) => return None,
    };
    Some(Symbol::new(Kind::Local, name, statement.span))
}
