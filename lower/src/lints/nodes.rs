//! Nodes that clauses write out, and that the graph lacks but nearly has.

use bgl_base::{Diagnostic, Lint, Span, is_typo};
use bgl_ir::Constant;
use bgl_lang::ast::{self, ExprKind, Item, Literal, Premise, TermKind, Text};
use hashbrown::HashSet;

use super::bodies::OwnedBody;
use crate::clauses::{GraphRelation, text};

/// A node such as `Site["mine"]` in a clause or a query. A number cannot be told to be misspelt, so its id is text.
#[derive(Clone, Debug)]
pub struct WrittenNode {
    /// Its label.
    pub label: Text,
    /// Its id.
    pub id: Text,
    /// Where it is first written.
    pub span: Span,
}

impl WrittenNode {
    /// Each search goes through the whole graph, so only this many missing nodes are looked into.
    pub const MOST_SEARCHED: usize = 20;

    /// The warning for a node that the graph lacks, if one of the graph's labels and ids is close to it.
    pub fn warning<'a>(&self, graph: impl Iterator<Item = (&'a str, &'a str)>) -> Option<Diagnostic> {
        let is_close = |&(label, id): &(&str, &str)| match label == &*self.label {
            true => is_typo(id, &self.id),
            false => id == &*self.id,
        };
        let (label, id) =
            graph.filter(is_close).min_by_key(|&(label, id)| (label != &*self.label, label, id))?;
        let shown = |label: &str, id: &str| Constant::node(label.into(), Constant::string(id));
        let message = format!("the graph has no node `{}`", shown(&self.label, &self.id));
        let hint = format!("did you mean `{}`?", shown(label, id));
        Some(Diagnostic::warning(Lint::UnknownNode, self.span, message).with_hint(hint))
    }
}

/// Each different one, in the order written.
pub(super) fn written(items: &[&Item], bodies: &[OwnedBody<'_>]) -> Vec<WrittenNode> {
    let mut nodes = Vec::new();
    let mut add = |term: &ast::Term| {
        if let TermKind::Node(node) = &term.kind {
            nodes.extend(node_of(&node.label.text, &node.id, term.span));
        }
    };
    let premises = || bodies.iter().flat_map(|it| &it.body.alternatives).flatten();
    premises().flat_map(Premise::terms).for_each(|term| term.walk(&mut add));
    items
        .iter()
        .flat_map(|item| item.heads())
        .flat_map(|head| &head.args)
        .for_each(|term| term.walk(&mut add));
    for atom in premises().filter_map(Premise::atom) {
        if GraphRelation::named(atom.predicate.as_str()) == Some(GraphRelation::Node)
            && let Some(Constant::String(label)) = text::constant(&atom.args[1])
        {
            nodes.extend(node_of(&label, &atom.args[2], atom.args[2].span));
        }
    }
    let mut seen = HashSet::new();
    nodes.retain(|node| seen.insert((node.label.clone(), node.id.clone())));
    nodes
}

fn node_of(label: &Text, id: &ast::Term, span: Span) -> Option<WrittenNode> {
    let TermKind::Literal(Literal::String(id)) = &id.kind else { return None };
    bgl_base::plain_integer(id).is_none().then(|| WrittenNode { label: label.clone(), id: id.clone(), span })
}

/// The warnings that need no data, because the evidence writes out every node of the graph.
pub(super) fn not_in_evidence(written: &[WrittenNode], items: &[&Item]) -> Vec<Diagnostic> {
    let Some(observed) = (!written.is_empty()).then(|| observed_nodes(items)).flatten() else {
        return Vec::new();
    };
    let missing = written.iter().filter(|node| !observed.contains(&(&*node.label, &*node.id)));
    missing
        .take(WrittenNode::MOST_SEARCHED)
        .filter_map(|node| node.warning(observed.iter().copied()))
        .collect()
}

/// None, if some may come from data or from a stored graph.
fn observed_nodes<'a>(items: &[&'a Item]) -> Option<HashSet<(&'a str, &'a str)>> {
    let mut nodes = HashSet::new();
    let mut add = |node: &'a ast::NodeLiteral, id: &'a Literal| {
        if let Literal::String(id) = id {
            nodes.insert((node.label.as_str(), &**id));
        }
    };
    for item in items {
        match item {
            Item::Flow(flow) if flow.statements.iter().any(imports_graph) => return None,
            Item::Evidence(evidence) if evidence.observations.iter().any(|it| it.body.is_some()) => {
                return None;
            }
            Item::Evidence(evidence) => {
                for node in evidence.observations.iter().flat_map(ast::Observation::node_literals) {
                    let ExprKind::Literal(id) = &node.id.kind else { return None };
                    add(node, id);
                }
                for repeats in &evidence.repeats {
                    let pattern = evidence.observations[repeats.of].node_literals();
                    for literals in repeats.literals.chunks(repeats.literals.len() / repeats.spans.len()) {
                        pattern.iter().zip(literals).for_each(|(node, id)| add(node, id));
                    }
                }
            }
            _ => {}
        }
    }
    Some(nodes)
}

fn imports_graph(statement: &ast::Statement) -> bool {
    matches!(&statement.kind, ast::StatementKind::Graph(it) if matches!(it.source, ast::GraphSource::Context(_)))
}
