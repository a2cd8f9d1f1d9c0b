//! The program under construction, which clauses and blocks both add to.

use bgl_base::{Diagnostic, FileId, Severity, Span};
use bgl_ir::{self as ir, Catalog, RelationId};
use bgl_lang::ast::{self, Conventions};
use bgl_planner::passes::magic_sets;
use bgl_planner::passes::probabilistic::Target;
use hashbrown::{HashMap, HashSet};

use super::{Alternative, GraphRelation, Predicates, Unknowns};
use crate::WrittenBody;

/// The program so far, and what has been found wrong with it.
///
/// A step that returns `None` has reported why. Its caller skips what depended on it and goes on, so that one
/// run finds many errors.
pub(crate) struct Context<'a> {
    /// The relations and rules so far. The strata are left for the end.
    pub ir: ir::Program,
    /// The functions and reducers.
    pub catalog: &'a dyn Catalog,
    /// The predicates of the clauses.
    pub predicates: Predicates,
    /// For the rules that leave variables to their callers, what is wrong if one does not bind them.
    pub unless_given: magic_sets::UnlessGiven,
    /// Whether rules and facts keep what an explanation shows of them.
    pub explains: bool,
    /// The probabilities that blocks read.
    pub targets: Vec<Target>,
    /// The parameters and the decisions.
    pub unknowns: Unknowns,
    /// The relation behind the calls of `P(…)` in clauses, by the predicate and by which arguments are `_`.
    pub probabilities: HashMap<(String, Vec<bool>), RelationId>,
    /// The predicates that depend on themselves, if any clause has an equation to solve.
    pub recursive: HashSet<ast::Text>,
    /// What explanations show of the rules.
    pub written_bodies: Vec<WrittenBody>,
    /// Those of each file whose conventions are not simply bgl's.
    pub conventions: HashMap<FileId, Conventions>,
    /// The files whose dialect has checked that each comparison has values of one type.
    pub typed_files: HashSet<FileId>,
    /// The errors and warnings so far.
    pub diagnostics: Vec<Diagnostic>,
}

impl<'a> Context<'a> {
    pub fn new(catalog: &'a dyn Catalog) -> Self {
        Context {
            ir: ir::Program::default(),
            catalog,
            predicates: Predicates::default(),
            unless_given: magic_sets::UnlessGiven::new(),
            explains: false,
            targets: Vec::new(),
            unknowns: Unknowns::default(),
            probabilities: HashMap::new(),
            recursive: HashSet::new(),
            written_bodies: Vec::new(),
            conventions: HashMap::new(),
            typed_files: HashSet::new(),
            diagnostics: Vec::new(),
        }
    }

    pub fn add_relation(&mut self, relation: ir::Relation) -> RelationId {
        self.ir.add_relation(relation)
    }

    pub fn add_rule(&mut self, rule: ir::Rule) {
        self.ir.rules.push(rule);
    }

    /// Records an error or a warning. One that is reported twice is shown once.
    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    /// Whether what is written there has Grafial's meaning.
    pub fn is_grafial(&self, span: Span) -> bool {
        self.conventions.get(&span.file) == Some(&Conventions::Grafial)
    }

    /// The same, for something whose two meanings differ. If it has bgl's in a Grafial file, a warning tells Grafial's.
    pub fn takes_grafial_meaning(&mut self, span: Span, in_grafial: &str) -> bool {
        if self.conventions.get(&span.file) == Some(&Conventions::NativeInGrafialFile) {
            self.report(bgl_lang::grafial_difference(span, in_grafial));
        }
        self.is_grafial(span)
    }

    /// Records an error that needs no hint.
    pub fn error(&mut self, span: Span, message: impl Into<String>) {
        self.report(Diagnostic::error(span, message));
    }

    /// Whether any error has been reported.
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
    }

    /// Looking for what was meant goes through every name, so a flood of errors goes without.
    pub fn wants_suggestions(&self) -> bool {
        const MOST_SUGGESTIONS: usize = 100;
        self.diagnostics.len() < MOST_SUGGESTIONS
    }

    /// The candidate that `written` may be a slip for.
    pub fn closest<'b>(
        &self,
        written: &str,
        candidates: impl IntoIterator<Item = &'b str>,
    ) -> Option<&'b str> {
        self.wants_suggestions().then(|| bgl_base::closest(written, candidates))?
    }

    /// Whether [`predicate`](Self::predicate) knows the name, at some arity.
    pub fn has_predicate(&self, name: &str) -> bool {
        self.predicates.contains(name)
    }

    /// The relation that holds a predicate or a `bg:` relation, with the columns in the order written.
    pub fn predicate(&mut self, name: &ast::Ident, arity: usize) -> Option<RelationId> {
        super::relation_of(self, name, arity)
    }

    /// Whether a relation rests on a rule or a source that leaves columns to its callers.
    pub fn may_need_inputs(&self, relation: RelationId) -> bool {
        magic_sets::doubtful(&self.ir, self.predicates.iter(), &self.unless_given)[relation.index()]
    }

    /// The set that stands for a `bg:` relation, if anything has read it so far. Its rules are the caller's to add.
    pub fn graph_relation(&self, which: GraphRelation) -> Option<RelationId> {
        self.predicates.graph_relation(which)
    }

    /// Whether anything has read a `bg:` relation so far.
    pub fn reads_graph(&self) -> bool {
        GraphRelation::ALL.iter().any(|&which| self.graph_relation(which).is_some())
    }

    /// Lowers the body of an `observe`, in which each row that a data file repeats matches on its own.
    pub fn lower_observe_body(&mut self, body: &ast::Body) -> Option<Vec<Alternative>> {
        super::lower_observe_body(self, body)
    }
}
