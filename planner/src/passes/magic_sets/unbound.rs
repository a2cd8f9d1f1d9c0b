//! The errors for the columns that neither a body nor a caller binds.

use bgl_base::{Diagnostic, Span};
use bgl_ir::{Predicate, RelationId};
use hashbrown::HashSet;

use crate::passes::magic_sets::survey::Survey;
use crate::passes::magic_sets::{Columns, UnlessGiven, Wanted};

struct Search<'s, 'p> {
    survey: &'s mut Survey<'p>,
    unless_given: &'s UnlessGiven,
    seen: HashSet<(RelationId, Columns)>,
    errors: Vec<Diagnostic>,
}

pub(super) fn errors(
    survey: &mut Survey<'_>,
    predicates: &[Predicate],
    wanted: &Wanted,
    unless_given: &UnlessGiven,
    is_whole: bool,
) -> Vec<Diagnostic> {
    let program = survey.program;
    let whole =
        wanted.relations.iter().copied().chain(program.routines.iter().map(|routine| routine.answers));
    let whole: Vec<RelationId> = whole.chain(survey.block_relations()).collect();
    let is_used = used_strata(survey, predicates, wanted, is_whole);
    let mut search = Search { survey, unless_given, seen: HashSet::new(), errors: Vec::new() };
    whole.into_iter().for_each(|relation| search.explain(relation, Vec::new(), None));

    for predicate in predicates.iter().filter(|predicate| predicate.needs_inputs && !predicate.has_source) {
        let all = (0..program[predicate.relation].argument_count()).collect();
        let calls = match &predicate.modes[..] {
            [] if is_used[search.survey.strata[predicate.stored.index()]] => vec![all],
            [] => vec![Vec::new()],
            modes => modes.to_vec(),
        };
        calls.into_iter().for_each(|columns| search.explain(predicate.relation, columns, None));
    }
    search.errors
}

/// For each stratum, whether something outside it calls it, or it is declared as something to be called.
fn used_strata(survey: &Survey<'_>, predicates: &[Predicate], wanted: &Wanted, is_whole: bool) -> Vec<bool> {
    let mut strata = survey.strata.clone();
    let mut is_used = vec![false; survey.program.strata.len()];
    for predicate in predicates {
        // The copy of a lattice in the order written is no caller.
        let stratum = strata[predicate.stored.index()];
        strata[predicate.relation.index()] = stratum;
        is_used[stratum] |= predicate.is_deferred
            || predicate.is_inline
            || wanted.more_queries_follow
            || !predicate.modes.is_empty()
            || predicate.is_read && !is_whole
            || wanted.once_queried.iter().any(|name| **name == predicate.name);
    }
    survey.program.for_each_dependency(&mut |head, read, _, _| {
        is_used[strata[read.index()]] |= strata[head.index()] != strata[read.index()];
    });
    is_used
}

impl Search<'_, '_> {
    /// Reports why a relation cannot be asked by these columns, if it cannot. `caller` is the rule that asks.
    fn explain(&mut self, relation: RelationId, columns: Columns, caller: Option<Span>) {
        if self.survey.accepts(relation, &columns) || !self.seen.insert((relation, columns.clone())) {
            return;
        }
        let program = self.survey.program;
        let declared = &self.survey.program[relation];
        if let [mode, ..] = self.survey.modes(relation) {
            let missing = mode
                .iter()
                .filter(|column| !columns.contains(column))
                .map(|&column| declared.columns[column].as_str());
            let message = format!(
                "the external predicate `{}` needs a value for `{}`",
                declared.name,
                missing.collect::<Vec<_>>().join("` and `")
            );
            let error = Diagnostic::error(caller.unwrap_or(declared.span), message)
                .with_hint("give it a constant, or a variable that another premise binds");
            self.errors.push(
                caller
                    .iter()
                    .fold(error, |error, _| error.with_related(declared.span, "its `mode` is declared here")),
            );
            return;
        }
        for number in self.survey.rules[relation.index()].clone() {
            let rule = &program.rules[number];
            let Err(stuck) = self.survey.solve(rule, &columns) else { continue };
            let all = self.unless_given.get(&number).map_or(&[][..], Vec::as_slice);
            let mut own: Vec<_> = all.iter().filter(|(var, _)| !stuck.is_bound[var.index()]).collect();
            if own.is_empty() && stuck.calls.is_empty() {
                own.extend(all);
            }
            if own.is_empty() {
                stuck
                    .calls
                    .into_iter()
                    .for_each(|(callee, columns)| self.explain(callee, columns, Some(rule.span)));
            }
            let with_caller = |error: Diagnostic, span: &Span| {
                error.with_related(*span, "nor does this use of the predicate")
            };
            let callers = || {
                caller.iter().filter(|&&span| {
                    span.file != rule.span.file || span.end < rule.span.start || rule.span.end < span.start
                })
            };
            self.errors.extend(own.into_iter().map(|(_, error)| callers().fold(error.clone(), with_caller)));
        }
    }
}
