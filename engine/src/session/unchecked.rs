//! Adds small inputs without compiling the whole program, so that a script of many takes linear time.
//!
//! An input is taken this way only if it is sure to compile: it does so alone, and nothing else in the program can make it
//! wrong. Any other goes the usual way, which also has the messages.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::sync::{Arc, OnceLock};

use bgl_base::{FileId, Lint};
use bgl_ir::{Compiled, Predicate, Read, Shape};
use bgl_lang::ast::{self, Item, Rename};
use bgl_lower::text;

use super::Session;
use super::part::Part;
use crate::run::Build;
use crate::source::{self, Dialect};

/// A program with fewer parts is compiled for each new rule, so that whoever types gets every warning at once.
const LEAST_PARTS: usize = 64;

/// What has been added since the last compilation, and what is known of the program for adding more.
#[derive(Default)]
pub(super) struct Unchecked {
    /// If the compilation lacks more than facts, this is for the one that does not.
    pub next_build: Option<OnceLock<Option<Arc<Build>>>>,
    /// The arity of each predicate that the compilation lacks.
    arities: HashMap<String, usize>,
    /// The predicates that new rules for other predicates read.
    read: HashSet<String>,
    /// Those that have new rules.
    derived: HashSet<String>,
    survey: Option<Survey>,
    /// The program in which observations are tried.
    pub blocks: Option<Vec<Arc<ast::File>>>,
}

/// What holds of the whole program.
struct Survey {
    dialect: Dialect,
    /// Whether a name means the same in every part.
    has_one_scope: bool,
    /// The names that a declaration only stands in for.
    stood_for: BTreeSet<String>,
    /// Those, and the names that the host has rows for.
    reserved: BTreeSet<String>,
    /// Whether there is no negation, aggregation or graph, so that no recursion is wrong.
    is_positive: bool,
    is_native: bool,
}

/// The arity of each predicate that a body names, unless it is used with two.
#[derive(Default)]
struct Mentions(BTreeMap<String, Option<usize>>);

impl Session {
    pub(super) fn dialect_of_input(&mut self) -> Dialect {
        self.survey().dialect
    }

    /// Whether it has only facts of constants that their predicates are sure to take.
    pub(super) fn has_only_plain_facts(&mut self, part: &Part) -> bool {
        let build = Arc::clone(&self.build);
        self.survey();
        let Unchecked { survey: Some(survey), arities, .. } = &self.unchecked else { return false };
        let is_plain = |item: &Item| {
            let Item::Clause(clause) = item else { return false };
            let name = clause.head.predicate.as_str();
            let is_taken = |predicate: &Predicate| match predicate.is_temporal {
                true => {
                    text::stated_row(clause).is_some()
                        && text::row_for(predicate, &clause.head, &*build.registry).is_ok()
                }
                false => text::is_plain_fact_of(clause, predicate),
            };
            let fits = |&arity: &usize| {
                clause.head.timing.is_none() && text::stated_row(clause).is_some_and(|row| row.len() == arity)
            };
            !name.contains('.')
                && (build.predicate(name).is_some_and(is_taken) || arities.get(name).is_some_and(fits))
                && !survey.stood_for.contains(name)
        };
        survey.has_one_scope && build.compiled.checks.is_empty() && part.tree.items.iter().all(is_plain)
    }

    /// Takes note of a part with one clause if that is sure to compile, and tells whether it is.
    pub(super) fn admit_clause(&mut self, part: &Part) -> bool {
        let is_large = self.state.parts.len() >= LEAST_PARTS;
        let survey = self.survey();
        if !(is_large && survey.has_one_scope && survey.is_native && self.build.compiled.checks.is_empty()) {
            return false;
        }
        let is_admitted = match &part.tree.items[..] {
            [Item::Clause(clause)] => self.admit_rule(part, clause).is_some(),
            [Item::Choice(choice)] => self.is_plain_choice(part, choice),
            _ => false,
        };
        if is_admitted {
            self.fall_behind();
        }
        is_admitted
    }

    /// Notes that the compilation now lacks more than facts.
    pub(super) fn fall_behind(&mut self) {
        self.unchecked.next_build = Some(OnceLock::new());
    }

    fn admit_rule(&mut self, part: &Part, clause: &ast::Clause) -> Option<()> {
        let head = clause.head.predicate.as_str();
        let arity = clause.head.args.len();
        let mut mentions = Mentions::default();
        clause.body.iter().for_each(|body| mentions.in_body(&mut body.clone()));
        let is_new = self.build.predicate(head).is_none() && !self.unchecked.arities.contains_key(head);
        let fits = |name: &str, arity| name == head && is_new || arity == self.plain_arity(name);
        let is_known = |(name, arity): (&String, &Option<usize>)| arity.is_some() && fits(name, *arity);
        if !(fits(head, Some(arity)) && mentions.0.iter().all(is_known)) || head.contains(['.', ':']) {
            return None;
        }

        let others = Vec::from_iter(mentions.0.into_keys().filter(|name| name != head));
        let options = bgl_lower::Options { supplied: others.clone(), ..Default::default() };
        let alone = self.compile_alone(&[Arc::clone(&part.tree)], options, part.file)?;
        let is_alone_plain = alone.predicates.iter().all(|predicate| is_plain(predicate, &alone));
        let is_rule_positive = is_positive(&alone);
        let existing = self.build.predicate(head);
        let is_open = existing.is_none_or(|it| it.bounds.is_empty() && it.file.is_none() && !it.is_supplied);
        let is_read = existing.is_some_and(|it| it.is_read) || self.unchecked.read.contains(head);
        let has_rules = |name: &String| {
            self.unchecked.derived.contains(name) || self.build.predicate(name).is_some_and(|it| it.has_rules)
        };
        let may_close_cycle = is_read && others.iter().any(has_rules);
        let survey = self.unchecked.survey.as_mut()?;
        let is_stratified = !may_close_cycle || is_rule_positive && survey.is_positive;
        let is_free = !survey.reserved.contains(head);
        if !(is_alone_plain && alone.checks.is_empty() && is_open && is_stratified && is_free) {
            return None;
        }
        survey.is_positive &= is_rule_positive;
        self.unchecked.read.extend(others);
        self.unchecked.derived.extend(clause.body.as_ref().map(|_| head.to_owned()));
        self.unchecked.arities.extend(is_new.then(|| (head.to_owned(), arity)));
        Some(())
    }

    /// Whether it gives probabilities to facts of predicates that have such facts already.
    fn is_plain_choice(&self, part: &Part, choice: &ast::Choice) -> bool {
        let is_plain = |head: &ast::Possibility| {
            let fact = ast::Clause { head: head.atom.clone(), body: None, span: choice.span };
            let takes = |it: &Predicate| {
                self.build.compiled.ir[it.relation].is_uncertain && text::is_plain_fact_of(&fact, it)
            };
            let name = head.atom.predicate.as_str();
            let is_free = self.unchecked.survey.as_ref().is_some_and(|it| !it.reserved.contains(name));
            is_free && text::constant(&head.chance).is_some() && self.build.predicate(name).is_some_and(takes)
        };
        choice.body.is_none()
            && choice.heads.iter().all(is_plain)
            && self.compile_alone(&[Arc::clone(&part.tree)], Default::default(), part.file).is_some()
    }

    /// Some trees as a program of their own, unless that has an error, or a warning about the `input`.
    pub(super) fn compile_alone(
        &self,
        trees: &[Arc<ast::File>],
        options: bgl_lower::Options,
        input: FileId,
    ) -> Option<Compiled> {
        let lints_statistics = self.config.options.lints_statistics;
        let options = bgl_lower::Options { is_interactive: true, lints_statistics, ..options };
        let compiled = source::compile(trees, &options, &*self.config.registry).ok()?.compiled;
        // Whether a predicate is empty depends on the rest.
        let mut warnings =
            compiled.warnings.iter().filter(|it| it.severity.lint() != Some(Lint::EmptyPredicate));
        let is_warned_of = warnings.any(|it| it.span.is_some_and(|span| span.file == input));
        (!is_warned_of && !self.state.sources.has_warnings_about(input)).then_some(compiled)
    }

    /// That of a predicate which any rule can read.
    fn plain_arity(&self, name: &str) -> Option<usize> {
        match self.build.predicate(name) {
            Some(predicate) => is_plain(predicate, &self.build.compiled).then(|| predicate.arity()),
            None => self.unchecked.arities.get(name).copied(),
        }
    }

    fn survey(&mut self) -> &Survey {
        let Session { state, config, build, unchecked, .. } = self;
        unchecked.survey.get_or_insert_with(|| {
            let stood_for =
                BTreeSet::from_iter(state.parts.iter().filter_map(|part| part.stands_for.clone()));
            let options = &config.options;
            let of_host = options.supplied.iter().chain(options.externals.0.keys()).cloned();
            let is_native = |part: &Part| {
                part.tree.syntax == ast::Syntax::Native && part.tree.conventions == ast::Conventions::Native
            };
            Survey {
                dialect: state.dialect_of_input(),
                has_one_scope: state.parts.iter().all(|part| part.package().is_none()),
                reserved: stood_for.iter().cloned().chain(of_host).chain(config.files.names()).collect(),
                stood_for,
                is_positive: is_positive(&build.compiled),
                is_native: state.parts.iter().all(is_native),
            }
        })
    }
}

impl Rename for Mentions {
    fn atom(&mut self, atom: &mut ast::Atom) {
        let arity = Some(atom.args.len());
        if !atom.predicate.as_str().starts_with(':') {
            self.0.entry(atom.predicate.to_string()).or_insert(arity).take_if(|other| Some(*other) != arity);
        }
    }
}

/// Whether it is a set of certain facts, with nothing that its readers have to respect.
fn is_plain(predicate: &Predicate, compiled: &Compiled) -> bool {
    let Predicate { is_external, is_temporal, is_deferred, is_equivalence, is_inline, .. } = *predicate;
    let relation = &compiled.ir[predicate.stored];
    let is_special = is_external || is_temporal || is_deferred || is_equivalence || is_inline;
    !(is_special || predicate.needs_inputs || predicate.has_source)
        && predicate.modes.is_empty()
        && predicate.stored == predicate.relation
        && !matches!(relation.shape, Shape::Keyed { .. })
        && !relation.is_uncertain
}

fn is_positive(Compiled { ir, models, .. }: &Compiled) -> bool {
    let mut only_joins = true;
    for rule in &ir.rules {
        rule.body.for_each_read(&mut |_, how| only_joins &= matches!(how, Read::Join));
    }
    let is_keyed = |it: &bgl_ir::Relation| matches!(it.shape, Shape::Keyed { .. });
    only_joins && models.is_empty() && !ir.relations.iter().any(|it| is_keyed(it) || it.is_uncertain)
}
