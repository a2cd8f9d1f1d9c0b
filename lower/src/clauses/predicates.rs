//! The table of predicates, and the relations that hold each.

use bgl_base::{Diagnostic, Span};
use bgl_ir::{Merge, Predicate, Relation, RelationId, Shape};
use bgl_lang::ast;
use hashbrown::{HashMap, HashSet};

use super::counted;
use super::storage::{self, Storage};
use crate::Options;
use crate::clauses::Context;

/// Numbers a predicate within its table.
#[derive(Clone, Copy, Debug)]
pub(super) struct PredicateId(usize);

/// A predicate, and where rules read and write it.
pub(super) struct Entry {
    pub predicate: Predicate,
    pub storage: Storage,
}

/// A relation through which clauses see the graph at hand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum GraphRelation {
    /// `bg:node(Node, Label, Id)`
    Node,
    /// `bg:attr(Node, Name, Mean, Variance)`
    Attribute,
    /// `bg:edge(Source, Type, Destination, Probability)`
    Edge,
    /// `bg:link(Source, Type, Destination)`, which is uncertain.
    Link,
    /// `bg:belief(Node, Name, Distribution)`
    Belief,
    /// `bg:edge_belief(Source, Type, Destination, Distribution)`
    EdgeBelief,
}

impl GraphRelation {
    pub const ALL: [Self; 6] =
        [Self::Node, Self::Attribute, Self::Edge, Self::Link, Self::Belief, Self::EdgeBelief];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|relation| relation.name() == name)
    }

    fn name(self) -> &'static str {
        match self {
            Self::Node => "bg:node",
            Self::Attribute => "bg:attr",
            Self::Edge => "bg:edge",
            Self::Link => "bg:link",
            Self::Belief => "bg:belief",
            Self::EdgeBelief => "bg:edge_belief",
        }
    }

    fn columns(self) -> &'static [&'static str] {
        match self {
            Self::Node => &["Node", "Label", "Id"],
            Self::Attribute => &["Node", "Name", "Mean", "Variance"],
            Self::Edge => &["Source", "Type", "Destination", "Probability"],
            Self::Link => &["Source", "Type", "Destination"],
            Self::Belief => &["Node", "Name", "Distribution"],
            Self::EdgeBelief => &["Source", "Type", "Destination", "Distribution"],
        }
    }
}

/// Every predicate that is declared, defined, or used and known to come from elsewhere.
#[derive(Default)]
pub(crate) struct Predicates {
    entries: Vec<Entry>,
    by_name: HashMap<ast::Text, PredicateId>,
    supplied: HashSet<String>,
    /// Those of the supplied names that have a source.
    external: HashSet<String>,
    /// The names that a declaration or a head gives intervals.
    temporal: HashSet<ast::Text>,
}

impl Predicates {
    pub(super) fn expect_rows_for(&mut self, options: &Options) {
        self.supplied.extend(options.supplied.iter().chain(&options.external).cloned());
        self.external.extend(options.external.iter().cloned());
    }

    pub(super) fn expect_intervals_for(&mut self, name: &ast::Ident) {
        if !self.temporal.contains(&name.text) {
            self.temporal.insert(name.text.clone());
        }
    }

    pub(super) fn is_supplied(&self, name: &str) -> bool {
        self.supplied.contains(name)
    }

    pub(super) fn find(&self, name: &str) -> Option<PredicateId> {
        self.by_name.get(name).copied()
    }

    pub(super) fn ids(&self) -> impl Iterator<Item = PredicateId> + use<> {
        (0..self.entries.len()).map(PredicateId)
    }

    pub(super) fn insert(&mut self, entry: Entry) -> PredicateId {
        let id = PredicateId(self.entries.len());
        self.by_name.insert(entry.predicate.name.as_str().into(), id);
        self.entries.push(entry);
        id
    }

    /// The predicate or `bg:` relation of that name, if anything has mentioned it.
    pub fn get(&self, name: &str) -> Option<&Predicate> {
        self.find(name).map(|id| &self[id].predicate)
    }

    /// Whether a use of the name would find a predicate.
    pub fn contains(&self, name: &str) -> bool {
        self.by_name.contains_key(name) || self.is_supplied(name) || GraphRelation::named(name).is_some()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Predicate> {
        self.entries.iter().map(|entry| &entry.predicate)
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut Predicate> {
        self.entries.iter_mut().map(|entry| &mut entry.predicate)
    }

    /// Every name that a use would find, in no fixed order.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let defined = self.entries.iter().map(|entry| entry.predicate.name.as_str());
        defined.chain(self.supplied.iter().map(String::as_str))
    }

    pub fn graph_relation(&self, which: GraphRelation) -> Option<RelationId> {
        self.find(which.name()).map(|id| self[id].predicate.relation)
    }

    /// The predicates other than the `bg:` relations, in order of name.
    pub fn into_sorted(self) -> Vec<Predicate> {
        let mut predicates: Vec<_> = self.entries.into_iter().map(|entry| entry.predicate).collect();
        predicates.retain(|predicate| GraphRelation::named(&predicate.name).is_none());
        predicates.sort_unstable_by(|a, b| a.name.cmp(&b.name));
        predicates
    }
}

impl std::ops::Index<PredicateId> for Predicates {
    type Output = Entry;

    fn index(&self, id: PredicateId) -> &Entry {
        &self.entries[id.0]
    }
}

impl std::ops::IndexMut<PredicateId> for Predicates {
    fn index_mut(&mut self, id: PredicateId) -> &mut Entry {
        &mut self.entries[id.0]
    }
}

/// A predicate that is held in one new relation: a set, unless it is temporal.
pub(super) fn new_entry(context: &mut Context<'_>, name: &ast::Ident, mut columns: Vec<String>) -> Entry {
    let is_temporal = context.predicates.temporal.contains(&name.text);
    let mut shape = Shape::Set;
    if is_temporal {
        shape = Shape::Keyed { keys: columns.len() + 1, merge: Merge::Intervals };
        columns = distinct_names(columns.iter().map(String::as_str).chain(["Start", "End"]));
    }
    let relation = context.add_relation(Relation::new(name.as_str(), columns.clone(), shape, name.span));
    let predicate = Predicate {
        name: name.to_string(),
        columns,
        span: name.span,
        is_declared: false,
        is_external: false,
        has_source: context.predicates.external.contains(name.as_str()),
        modes: Vec::new(),
        is_temporal,
        is_deferred: false,
        is_equivalence: false,
        is_inline: false,
        needs_inputs: false,
        bounds: Vec::new(),
        file: None,
        repeats: None,
        tolerance: None,
        row_number: None,
        descriptors: Vec::new(),
        column_uses: Vec::new(),
        has_rules: false,
        has_facts: false,
        relation,
        input: relation,
        bag: None,
        stored: relation,
        chances: None,
        fact_spans: Vec::new(),
        is_supplied: context.predicates.is_supplied(name.as_str()),
        is_read: false,
    };
    Entry { predicate, storage: Storage::in_written_order(relation) }
}

/// Names each column after its variable in `arguments`, unless it has none or an earlier column took it.
pub(super) fn column_names(arguments: &[ast::Term]) -> Vec<String> {
    let mut taken = HashSet::new();
    let name = |(column, term): (usize, &ast::Term)| match &term.kind {
        ast::TermKind::Variable(name) if taken.insert(name.clone()) => name.to_string(),
        _ => numbered_column(column),
    };
    arguments.iter().enumerate().map(name).collect()
}

/// The names, with `_` after any that an earlier one took.
pub(super) fn distinct_names<'a>(names: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut taken = HashSet::new();
    let free = |name: &str| {
        let mut name = name.to_owned();
        while !taken.insert(name.clone()) {
            name.push('_');
        }
        name
    };
    names.map(free).collect()
}

fn numbered_column(column: usize) -> String {
    format!("Column{}", column + 1)
}

/// Refuses a name that a program cannot give a meaning to.
pub(super) fn check_definable(context: &mut Context<'_>, name: &ast::Ident) -> Option<()> {
    let Some(prefix) = ["bg:", "fn:", ":"].into_iter().find(|prefix| name.text.starts_with(prefix)) else {
        return Some(());
    };
    let error = Diagnostic::error(name.span, format!("a program cannot define `{name}`"));
    context.report(error.with_hint(format!("names that start with `{prefix}` are built in")));
    None
}

/// The predicate that a clause derives, which is new if this is its first.
pub(super) fn define(context: &mut Context<'_>, head: &ast::Atom) -> Option<PredicateId> {
    let name = &head.predicate;
    check_definable(context, name)?;
    if let Some(id) = context.predicates.find(name.as_str()) {
        return check_arity(context, id, name.span, head.args.len());
    }
    let mut entry = new_entry(context, name, column_names(&head.args));
    storage::settle(context, &mut entry);
    Some(context.predicates.insert(entry))
}

/// The predicate that a body, a query or a block reads.
pub(super) fn resolve(context: &mut Context<'_>, name: &ast::Ident, arity: usize) -> Option<PredicateId> {
    let id = context.predicates.find(name.as_str()).or_else(|| first_use(context, name, arity))?;
    context.predicates[id].predicate.is_read = true;
    check_arity(context, id, name.span, arity)
}

/// The relation that holds a predicate's arguments in the order written. A temporal fact may hold at any time.
pub(crate) fn relation_of(context: &mut Context<'_>, name: &ast::Ident, arity: usize) -> Option<RelationId> {
    resolve(context, name, arity).map(|id| storage::timeless(context, id))
}

/// Enters a predicate that the program does not define, if its rows come from the graph or the host.
fn first_use(context: &mut Context<'_>, name: &ast::Ident, arity: usize) -> Option<PredicateId> {
    let columns = if let Some(relation) = GraphRelation::named(name.as_str()) {
        relation.columns().iter().map(|&column| column.to_owned()).collect()
    } else if context.predicates.is_supplied(name.as_str()) {
        (0..arity).map(numbered_column).collect()
    } else {
        context.report(unknown(context, name));
        return None;
    };
    let entry = new_entry(context, name, columns);
    context.ir[entry.predicate.relation].is_uncertain = name.as_str() == GraphRelation::Link.name();
    Some(context.predicates.insert(entry))
}

fn unknown(context: &Context<'_>, name: &ast::Ident) -> Diagnostic {
    let error = Diagnostic::error(name.span, format!("unknown predicate `{name}`"));
    if name.text.starts_with("bg:") {
        return error.with_suggestion(name.as_str(), GraphRelation::ALL.map(GraphRelation::name));
    }
    let in_a_package = |other: &&str| other.rsplit_once('.').is_some_and(|(_, last)| last == name.as_str());
    let qualified =
        context.wants_suggestions().then(|| context.predicates.names().filter(in_a_package).min());
    match qualified.flatten().or_else(|| context.closest(name.as_str(), context.predicates.names())) {
        Some(meant) => error.with_hint(format!("did you mean `{meant}`?")),
        None => error.with_hint("give it a fact, a rule or a `Decl`"),
    }
}

fn check_arity(context: &mut Context<'_>, id: PredicateId, span: Span, arity: usize) -> Option<PredicateId> {
    let predicate = &context.predicates[id].predicate;
    let name = &predicate.name;
    let columns = &predicate.columns[..predicate.arity()];
    if columns.len() == arity {
        return Some(id);
    }
    let takes = counted(columns.len(), "argument");
    let error = Diagnostic::error(span, format!("`{name}` takes {takes}, but here it has {arity}"));
    context.report(if GraphRelation::named(name).is_some() {
        error.with_hint(format!("write `{name}({})`", columns.join(", ")))
    } else {
        error.with_related(predicate.span, format!("it has {takes} here"))
    });
    None
}
