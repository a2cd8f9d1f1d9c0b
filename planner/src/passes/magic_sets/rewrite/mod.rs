//! Copies the rules of each relation that is wanted, with a guard for each way that it is asked.

mod calls;
mod draft;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use bgl_ir::{Atom, Body, Filter, Premise, RelationId, Rule, Term, Variables};
use hashbrown::{HashMap, HashSet};

use crate::passes::magic_sets::adornments::Adornments;
use crate::passes::magic_sets::known::Known;
use crate::passes::magic_sets::survey::{Kind, Survey};
use crate::passes::magic_sets::{Columns, sips};
use calls::Caller;

pub(super) use draft::{Demand, Draft};

/// Whose relations: the program's own, or the copies that belong to this routine.
type Instance = Option<usize>;

/// A relation of the program, as one instance has it.
type Target = (Instance, RelationId);

pub(super) struct Rewriter<'r, 'p> {
    survey: &'r mut Survey<'p>,
    adornments: &'r mut Adornments,
    draft: Draft,
    /// What is asked and has no rules yet. Callers come first, so that few choices are overturned.
    queue: BinaryHeap<(usize, Reverse<usize>, Target, Columns)>,
    asked: HashSet<(Target, Columns)>,
    /// By the columns asked by and those kept of them, the relation that has the demand.
    demands: HashMap<(Target, Columns, Columns), RelationId>,
    copies: HashMap<Target, RelationId>,
    /// For each rule, the guard of each copy so far.
    guards: HashMap<(Instance, usize), Vec<Option<Atom>>>,
    routines: HashMap<(RelationId, Columns), usize>,
    /// What all the calls of a source by the same columns require.
    filters: HashMap<(RelationId, Columns), Vec<Filter>>,
}

impl<'r, 'p> Rewriter<'r, 'p> {
    pub fn run(survey: &'r mut Survey<'p>, adornments: &'r mut Adornments, roots: &[RelationId]) -> Draft {
        let draft = Draft::new(survey.program);
        let blocks = survey.block_relations().collect::<Vec<_>>();
        let mut rewriter = Rewriter {
            survey,
            adornments,
            draft,
            queue: Default::default(),
            asked: Default::default(),
            demands: Default::default(),
            copies: Default::default(),
            guards: Default::default(),
            routines: Default::default(),
            filters: Default::default(),
        };
        for &root in roots.iter().chain(&blocks) {
            if rewriter.survey.kind(root) == Kind::External {
                rewriter.fetch_whole(root, Vec::new());
            } else {
                rewriter.ask((None, root), &[]);
            }
        }
        // A lattice merges its stated facts too, though nothing is demanded of those.
        for (number, merge) in rewriter.survey.program.routines.iter().enumerate() {
            rewriter.ask((Some(number), merge.answers), &[]);
        }
        while let Some((_, _, target, columns)) = rewriter.queue.pop() {
            if rewriter.adornments.is_chosen(target.1, &columns) {
                rewriter.derive(target, &columns);
            }
        }
        rewriter.finish()
    }

    fn finish(mut self) -> Draft {
        for (number, rule) in self.survey.program.rules.iter().enumerate() {
            // A rule that nothing needs stays as it is written, for `explain` to show.
            if !self.guards.contains_key(&(None, number))
                && !self.guards.contains_key(&(self.merge_of(rule), number))
            {
                self.draft.unused.push((number, rule.clone()));
            }
        }
        for ((external, columns), filters) in &self.filters {
            if columns.is_empty() && filters.is_empty() {
                self.adornments.fetch_whole(*external);
            }
        }
        self.draft.set_filters(&self.filters);
        self.draft
    }

    /// The routine whose answers the rule derives, if any.
    fn merge_of(&self, rule: &Rule) -> Instance {
        self.survey.program.routines.iter().position(|routine| routine.answers == rule.head.relation)
    }

    /// Asks for the rows of a relation for a caller that has these columns. Gives those that it must demand.
    fn ask(&mut self, target @ (_, relation): Target, columns: &[usize]) -> Columns {
        let can_be_whole = self.survey.kind(relation) != Kind::Open;
        let columns = self.adornments.choose(relation, columns, can_be_whole);
        if self.asked.insert((target, columns.clone())) {
            self.queue.push((
                self.survey.strata[relation.index()],
                Reverse(columns.len()),
                target,
                columns.clone(),
            ));
        }
        columns
    }

    /// A routine has its own copy of each open relation, since that is given other inputs there.
    fn relation(&mut self, target @ (instance, original): Target) -> RelationId {
        let program = self.survey.program;
        if instance
            .is_none_or(|routine| program.routines.get(routine).is_some_and(|own| own.answers == original))
        {
            return original;
        }
        *self
            .copies
            .entry(target)
            .or_insert_with(|| self.draft.add(program[original].clone(), Some(original)))
    }

    fn derive(&mut self, target @ (instance, relation): Target, columns: &Columns) {
        let program = self.survey.program;
        for number in self.survey.rules[relation.index()].clone() {
            let earlier = self.guards.get(&(instance, number)).cloned().unwrap_or_default();
            if earlier.contains(&None) {
                continue;
            }
            let mut rule = program.rules[number].clone();
            let guard = self.guard(target, &rule, columns);
            self.guards.entry((instance, number)).or_default().push(guard.clone());
            self.pass_demand(&mut rule, instance, Some(number), guard);
            if program[relation].counts_derivations() {
                // A derivation that two callers ask for is still one.
                rule.body.premises.extend(earlier.into_iter().flatten().map(Premise::Absent));
            }
            rule.head.relation = self.relation(target);
            self.draft.rules.push((Some(number), rule));
        }
    }

    /// Puts the guard in a rule, and makes the demand of each call in it.
    fn pass_demand(
        &mut self,
        rule: &mut Rule,
        instance: Instance,
        number: Option<usize>,
        guard: Option<Atom>,
    ) {
        let mut has_calls = false;
        rule.body.for_each_read(&mut |read, _| has_calls |= self.survey.takes_demand(read));
        if has_calls {
            let mut known = Known::new(rule);
            guard.iter().for_each(|guard| known.join(guard.clone(), 0, true));
            let mut caller = Caller::new(self, rule, instance, number);
            let walked = sips::rule(rule, known, &mut caller);
            debug_assert!(walked.is_ok(), "a relation is asked only by columns that it accepts");
        }
        rule.body.premises.splice(..0, guard.map(Premise::Atom));
    }

    /// The guard leaves out the columns that the rule computes rather than looks up. It could only be joined
    /// with those as a cross product.
    fn guard(&mut self, target: Target, rule: &Rule, columns: &Columns) -> Option<Atom> {
        let program = self.survey.program;
        let is_looked_up = |term: &Term| {
            let has_it = |atom: &Atom| atom.terms[..program[atom.relation].argument_count()].contains(term);
            term.var().is_none() || rule.body.atoms().any(has_it)
        };
        let mut kept: Columns =
            columns.iter().copied().filter(|&column| is_looked_up(&rule.head.terms[column])).collect();
        if kept.len() < columns.len()
            && (self.survey.is_deferred(target.1) || self.survey.solve(rule, &kept).is_err())
        {
            kept.clone_from(columns);
        }
        let terms = kept.iter().map(|&column| rule.head.terms[column].clone()).collect();
        (!kept.is_empty()).then(|| Atom { relation: self.demand(target, columns, &kept), terms })
    }

    /// The relation that has the `kept` columns of what is asked by `columns`.
    fn demand(&mut self, target: Target, columns: &Columns, kept: &Columns) -> RelationId {
        let key = (target, columns.clone(), kept.clone());
        if let Some(&relation) = self.demands.get(&key) {
            return relation;
        }
        let declared = &self.survey.program[target.1];
        let relation = self.draft.add_inputs(declared, "wanted", kept);
        self.demands.insert(key, relation);
        if kept != columns {
            let mut variables = Variables::default();
            let terms: Vec<Term> = columns
                .iter()
                .map(|&column| Term::Var(variables.hidden(&declared.columns[column])))
                .collect();
            let head = columns
                .iter()
                .zip(&terms)
                .filter(|(column, _)| kept.contains(column))
                .map(|(_, term)| term.clone());
            let head = Atom { relation, terms: head.collect() };
            let premises =
                vec![Premise::Atom(Atom { relation: self.demand(target, columns, columns), terms })];
            let label = format!("the demand for `{}`", declared.name);
            let body = Body { premises, ordered: false };
            self.draft
                .rules
                .push((None, Rule { label, span: declared.span, variables, head, body, written: None }));
        }
        relation
    }
}
