//! Patterns, which are joins.

use bgl_ir::beliefs::EdgeKind;
use bgl_ir::{Expr, Premise, RelationId, Term, Var};
use bgl_lang::ast::{Chain, Direction, EdgePattern, Ident, NodePattern};

use super::{Binding, EdgeVariable, Lowerer, Type, build};

impl Lowerer<'_, '_, '_> {
    /// Binds the variables of a pattern, the named nodes first, and adds its atoms. Gives the nodes that have
    /// no name. What is at fault is reported and left out, so that the rest can be checked.
    pub fn pattern(&mut self, chains: &[Chain], premises: &mut Vec<Premise>) -> Vec<Var> {
        self.frame.reads_graph = true;
        let nodes = chains
            .iter()
            .flat_map(|chain| std::iter::once(&chain.first).chain(chain.hops.iter().map(|(_, node)| node)));
        for name in nodes.filter_map(|node| node.variable.as_ref()) {
            if self.frame.lookup(name.as_str()).is_none() {
                let var = self.frame.variables.named(name.as_str());
                self.frame.bind(&name.text, Binding::Node(var, self.only_label()));
            }
        }
        let mut unnamed = Vec::new();
        for chain in chains {
            let mut left = self.node(&chain.first, chain.hops.is_empty(), &mut unnamed, premises);
            for (edge, node) in &chain.hops {
                let right = self.node(node, false, &mut unnamed, premises);
                self.edge(edge, [left, right], premises);
                left = right;
            }
        }
        unnamed
    }

    /// The label that every node has, if the model has just one.
    pub(super) fn only_label(&self) -> Option<usize> {
        (self.model.labels.len() == 1).then_some(0)
    }

    /// The set of the nodes with a label, or of all nodes.
    pub fn nodes_with(&self, label: Option<usize>) -> RelationId {
        label.map_or(self.model.all_nodes, |label| self.model.labels[label].nodes)
    }

    fn node(
        &mut self,
        node: &NodePattern,
        stands_alone: bool,
        unnamed: &mut Vec<Var>,
        premises: &mut Vec<Premise>,
    ) -> Var {
        let written = node.label.as_ref().and_then(|label| self.check(self.model.label_index(label)));
        let named = node.variable.as_ref().and_then(|name| self.named_node(name, written));
        let (var, known) = named.unwrap_or_else(|| {
            let var = self.frame.variables.hidden("Node");
            unnamed.push(var);
            (var, self.only_label())
        });
        // The end of an edge is a node already, so only a label that is news needs an atom.
        if stands_alone || (written.is_some() && known.is_none()) {
            premises.push(build::atom(self.nodes_with(written.or(known)), vec![Term::Var(var)]));
        }
        var
    }

    /// The variable, and the label that it was known to have before `written` was.
    fn named_node(&mut self, name: &Ident, written: Option<usize>) -> Option<(Var, Option<usize>)> {
        let (var, known) = match self.variable(name)? {
            Binding::Node(var, known) => (var, known),
            Binding::Value(var, Type::Node(_) | Type::Any) => (var, None),
            _ => return self.refuse(name.span, format!("`{name}` is not a node")),
        };
        if let Some((first, second)) = known.zip(written).filter(|(first, second)| first != second) {
            let [first, second] = [first, second].map(|label| &self.model.labels[label].name);
            let message = format!("`{name}` has the label `{first}`, so it cannot have `{second}` too");
            return self.refuse(name.span, message);
        }
        self.frame.bind(&name.text, Binding::Node(var, known.or(written)));
        Some((var, known))
    }

    fn edge(&mut self, edge: &EdgePattern, [left, right]: [Var; 2], premises: &mut Vec<Premise>) {
        let ends = if edge.direction == Direction::Right { [left, right] } else { [right, left] };
        let binding = match (self.check(self.model.edge_type_index(&edge.edge_type)), &edge.variable) {
            (Some(edge_type), Some(name)) => {
                Binding::Edge(self.edge_atom(edge_type, ends, name.as_str(), premises))
            }
            (Some(edge_type), None) => return premises.push(self.edge_test(edge_type, ends.map(Term::Var))),
            (None, _) => Binding::Faulty,
        };
        let Some(name) = &edge.variable else { return };
        if self.frame.lookup(name.as_str()).is_some() {
            let hint = "give each edge a name of its own, or none, as in `-[:TYPE]->`";
            self.advise::<()>(name.span, format!("`{name}` is bound already"), hint);
        } else {
            self.frame.bind(&name.text, binding);
        }
    }

    /// Adds an atom for an edge called `name`, with a variable for each of its stored values.
    pub fn edge_atom(
        &mut self,
        edge_type: usize,
        ends: [Var; 2],
        name: &str,
        premises: &mut Vec<Premise>,
    ) -> EdgeVariable {
        self.frame.reads_graph = true;
        let columns = self.stored_columns(edge_type).iter();
        let stored: Vec<Var> =
            columns.map(|column| self.frame.variables.hidden(format!("{column}_{name}"))).collect();
        let terms = ends.iter().chain(&stored).copied().map(Term::Var).collect();
        premises.push(build::atom(self.model.edge_types[edge_type].edges, terms));
        EdgeVariable { edge_type, ends, stored: stored.into_iter().map(Expr::Var).collect() }
    }

    /// An atom for an edge whose stored values are not needed.
    pub fn edge_test(&mut self, edge_type: usize, ends: [Term; 2]) -> Premise {
        self.frame.reads_graph = true;
        let terms = ends.into_iter().chain(self.stored_columns(edge_type).iter().map(|_| Term::Any));
        build::atom(self.model.edge_types[edge_type].edges, terms.collect())
    }

    /// An edge that is read from its cell, as actions must to see what earlier ones wrote.
    pub fn edge_in_cell(&self, edge_type: usize, ends: [Var; 2]) -> EdgeVariable {
        let read = |value| build::cell(self.model.edge_types[edge_type].edges, &ends.map(Expr::Var), value);
        EdgeVariable {
            edge_type,
            ends,
            stored: (0..self.stored_columns(edge_type).len()).map(read).collect(),
        }
    }

    fn stored_columns(&self, edge_type: usize) -> &'static [&'static str] {
        match self.model.edge_types[edge_type].kind {
            EdgeKind::Independent(_) => &["Alpha", "Beta"],
            EdgeKind::Competing(_) => &["Alpha"],
        }
    }
}
