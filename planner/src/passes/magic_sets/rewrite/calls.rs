//! Turns each call in a rule into demand for its callee.

use bgl_base::Span;
use bgl_ir::{
    Atom, Body, Call, Callee, Facts, Filter, Merge, Premise, Relation, RelationId, Rule, Shape, Subquery,
    Term, Variables,
};

use crate::passes::magic_sets::known::Draw;
use crate::passes::magic_sets::rewrite::{Columns, Demand, Instance, Rewriter};
use crate::passes::magic_sets::sips::{Callees, Site};
use crate::passes::magic_sets::sources;
use crate::passes::magic_sets::survey::Kind;

/// A rule whose calls are being met.
pub(super) struct Caller<'c, 'r, 'p> {
    rewriter: &'c mut Rewriter<'r, 'p>,
    instance: Instance,
    /// The place of the rule in the program, and of its stratum. A routine's own rule has neither.
    number: Option<usize>,
    stratum: Option<usize>,
    /// Whether it comes from the belief language, whose rules are run many times and must keep their form.
    is_of_a_block: bool,
    label: String,
    span: Span,
    variables: Variables,
}

impl Callees for Caller<'_, '_, '_> {
    fn rank(&mut self, relation: RelationId) -> (Kind, bool) {
        (self.rewriter.survey.kind(relation), self.is_recursive(relation))
    }

    fn is_subquery(&self, relation: RelationId) -> bool {
        self.rewriter.survey.is_subquery(relation)
    }

    fn argument_count(&self, atom: &Atom) -> usize {
        let declared = self.rewriter.survey.program.relations.get(atom.relation.index());
        declared.map_or(atom.terms.len(), Relation::argument_count)
    }

    fn accepts(&mut self, relation: RelationId, columns: &[usize]) -> bool {
        self.rewriter.survey.accepts(relation, columns)
    }

    fn is_given(&self, relation: RelationId) -> bool {
        let survey = &self.rewriter.survey;
        !survey.takes_demand(relation) && survey.rules.get(relation.index()).is_some_and(Vec::is_empty)
    }

    fn improves_values(&self) -> bool {
        self.stratum.is_some_and(|stratum| self.rewriter.survey.improves_values[stratum])
    }

    fn call(&mut self, atom: &mut Atom, site: Site<'_>) -> Option<Premise> {
        let callee = atom.relation;
        let is_isolated = self.is_of_a_block
            || self.leaves_iteration(callee)
            || self.number.is_some_and(|rule| self.rewriter.adornments.is_isolated(rule, callee));
        match self.rewriter.survey.kind(callee) {
            Kind::Seed | Kind::Base => None,
            Kind::Derived => {
                let draw = if is_isolated || self.instance.is_some() {
                    Draw::Nothing
                } else if self.is_recursive(callee) {
                    Draw::Finite
                } else if self.rewriter.survey.program[callee].subquery == Some(Subquery::Probability) {
                    // Inference costs far more than any demand does.
                    Draw::Any
                } else {
                    Draw::Selective
                };
                let binding = site.known.binding(atom, self.argument_count(atom), draw);
                self.demand(None, atom, &binding.columns, || site.known.premises_for(&binding));
                None
            }
            Kind::Open => match self.inputs(atom, site) {
                columns if is_isolated && !columns.is_empty() => {
                    let routine = self.rewriter.routine(callee, &columns);
                    self.ask_apart(atom, site, columns, Callee::Routine(routine))
                }
                columns => {
                    self.demand(self.instance.filter(|_| !columns.is_empty()), atom, &columns, || {
                        site.known.placed.clone()
                    });
                    None
                }
            },
            Kind::External => {
                let columns = if self.rewriter.adornments.is_fetched_whole(callee) {
                    Vec::new()
                } else {
                    self.inputs(atom, site)
                };
                let filters = sources::filters(atom, &columns, site.siblings);
                if columns.is_empty() {
                    self.rewriter.fetch_whole(callee, filters);
                    return None;
                }
                self.rewriter.require(callee, &columns, filters);
                self.ask_apart(atom, site, columns, Callee::Source { predicate: callee, filters: Vec::new() })
            }
        }
    }
}

impl<'c, 'r, 'p> Caller<'c, 'r, 'p> {
    pub fn new(
        rewriter: &'c mut Rewriter<'r, 'p>,
        rule: &Rule,
        instance: Instance,
        number: Option<usize>,
    ) -> Self {
        let stratum = number.map(|_| rewriter.survey.strata[rule.head.relation.index()]);
        let is_of_a_block = number.is_some() && !rewriter.survey.takes_demand(rule.head.relation);
        let label = rule.label.clone();
        let span = rule.span;
        let variables = rule.variables.clone();
        Caller { rewriter, instance, number, stratum, is_of_a_block, label, span, variables }
    }

    fn is_recursive(&self, callee: RelationId) -> bool {
        self.stratum.is_some() && self.rewriter.survey.strata.get(callee.index()).copied() == self.stratum
    }

    /// Whether the rule runs in each round of an iteration, and the callee does not. Demand would draw the callee in.
    fn leaves_iteration(&self, callee: RelationId) -> bool {
        let survey = &self.rewriter.survey;
        let own = self.stratum.and_then(|stratum| survey.iterations[stratum]);
        own.is_some() && survey.strata.get(callee.index()).and_then(|&it| survey.iterations[it]) != own
    }

    /// The columns to give a callee that needs some: those of one origin, and no more of the others than it
    /// must have, since it would be called for every combination.
    fn inputs(&mut self, atom: &Atom, site: Site<'_>) -> Columns {
        let count = self.argument_count(atom);
        let free = site.known.binding(atom, count, Draw::Any).columns;
        let mut columns = site.known.columns(atom, count);
        for column in columns.clone().into_iter().rev().filter(|column| !free.contains(column)) {
            let fewer: Columns = columns.iter().copied().filter(|&other| other != column).collect();
            if !fewer.is_empty() && self.accepts(atom.relation, &fewer) {
                columns = fewer;
            }
        }
        columns
    }

    fn demand(
        &mut self,
        instance: Instance,
        atom: &mut Atom,
        columns: &[usize],
        premises: impl FnOnce() -> Vec<Premise>,
    ) {
        let target @ (_, callee) = (instance, atom.relation);
        let columns = self.rewriter.ask(target, columns);
        atom.relation = self.rewriter.relation(target);
        if !columns.is_empty() {
            let demand = self.rewriter.demand(target, &columns, &columns);
            let rule = self.rewriter.draft.rules.len();
            if let (true, Some(caller)) =
                (self.add_inputs(inputs_of(atom, demand, &columns), premises()), self.number)
            {
                self.rewriter.draft.demands.push(Demand { rule, caller, callee });
            }
        }
    }

    /// Points the atom at a relation of its own, which the callee fills for just this call's inputs.
    fn ask_apart(
        &mut self,
        atom: &mut Atom,
        site: Site<'_>,
        columns: Columns,
        callee: Callee,
    ) -> Option<Premise> {
        let declared = &self.rewriter.survey.program[atom.relation];
        let draft = &mut self.rewriter.draft;
        let asked = inputs_of(atom, draft.add_inputs(declared, "asked", &columns), &columns);
        let facts =
            if matches!(callee, Callee::Source { .. }) { declared.facts.clone() } else { Facts::default() };
        let call = Some(Call { asked: asked.relation, columns: columns.clone(), callee });
        let mut found = Relation { facts, call, ..rows_of(declared, "found") };
        if declared.subquery.is_some() && declared.shape != Shape::Set {
            found.shape = Shape::Keyed { keys: declared.key_count(), merge: Merge::Unique };
            found.subquery = declared.subquery;
        }
        atom.relation = draft.add(found, None);
        self.add_inputs(asked.clone(), site.known.placed.clone());
        if !site.is_negated || self.is_of_a_block {
            return None;
        }
        // A copy of what is asked fills in the same round as the answers do.
        let answered = Atom {
            relation: self.rewriter.draft.add_inputs(declared, "answered", &columns),
            ..asked.clone()
        };
        self.add_inputs(answered.clone(), vec![Premise::Atom(asked)]);
        Some(Premise::Atom(answered))
    }

    /// Tells whether it took a rule.
    fn add_inputs(&mut self, head: Atom, premises: Vec<Premise>) -> bool {
        let draft = &mut self.rewriter.draft;
        let constant =
            |term: &Term| if let Term::Constant(value) = term { Some(value.clone()) } else { None };
        if let (Some(fact), []) = (head.terms.iter().map(constant).collect::<Option<Vec<_>>>(), &premises[..])
        {
            draft.relation_mut(head.relation).facts.push(fact);
            return false;
        }
        if premises.iter().any(|premise| matches!(premise, Premise::Atom(atom) if *atom == head)) {
            return false;
        }
        let label = self.label.clone();
        let variables = self.variables.clone();
        let body = Body { premises, ordered: false };
        draft
            .rules
            .push((self.number, Rule { label, span: self.span, variables, head, body, written: None }));
        true
    }
}

impl Rewriter<'_, '_> {
    /// Makes an external predicate's own relation hold all its rows that pass the filters.
    pub(super) fn fetch_whole(&mut self, external: RelationId, filters: Vec<Filter>) {
        self.require(external, &[], filters);
        if !self.draft.whole.contains_key(&external) {
            let asked = self.draft.add_inputs(&self.survey.program[external], "asked", &[]);
            self.draft.relation_mut(asked).facts.push([]);
            let callee = Callee::Source { predicate: external, filters: Vec::new() };
            self.draft.whole.insert(external, Call { asked, columns: Vec::new(), callee });
        }
    }

    /// A source is asked once for each input, so it can apply only the filters that all such calls have.
    fn require(&mut self, external: RelationId, columns: &[usize], filters: Vec<Filter>) {
        let shared = self.filters.entry((external, columns.to_vec())).or_insert_with(|| filters.clone());
        shared.retain(|filter| filters.contains(filter));
    }

    /// The routine that finds the rows of an open relation by these columns.
    fn routine(&mut self, callee: RelationId, columns: &Columns) -> usize {
        if let Some(&routine) = self.routines.get(&(callee, columns.clone())) {
            return routine;
        }
        let declared = &self.survey.program[callee];
        let asked = self.draft.add_inputs(declared, "given", columns);
        let answers = self.draft.add(rows_of(declared, "answers"), None);
        let routine = self.draft.add_routine(asked, answers);
        self.routines.insert((callee, columns.clone()), routine);

        let mut variables = Variables::default();
        let terms: Vec<Term> =
            declared.columns.iter().map(|column| Term::Var(variables.hidden(column))).collect();
        let call = Atom { relation: callee, terms: terms.clone() };
        let guard = inputs_of(&call, asked, columns);
        let head = Atom { relation: answers, terms };
        let body = Body { premises: vec![Premise::Atom(call)], ordered: false };
        let mut rule = Rule {
            label: format!("the call of `{}`", declared.name),
            span: declared.span,
            variables,
            head,
            body,
            written: None,
        };
        self.pass_demand(&mut rule, Some(routine), None, Some(guard));
        self.draft.rules.push((None, rule));
        routine
    }
}

/// An atom of `relation` with these columns of a call.
fn inputs_of(call: &Atom, relation: RelationId, columns: &[usize]) -> Atom {
    Atom { relation, terms: columns.iter().map(|&column| call.terms[column].clone()).collect() }
}

/// A set for some rows of a relation.
fn rows_of(of: &Relation, role: &str) -> Relation {
    Relation::new(&of.name, of.columns.clone(), Shape::Set, of.span)
        .qualified_as(format!("{}.{role}", of.full_name()))
}
