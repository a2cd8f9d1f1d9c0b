//! Puts the premises of a body in order.
//!
//! A dataflow is built before any row is seen and outlasts the sizes of its inputs, so the order rests on the rule's
//! shape alone: each join shares as many variables as it can with those before, and each condition comes as soon as it
//! can. Ties go by the order written, which leaves the author a say.

use std::collections::BTreeSet;
use std::sync::Arc;

use bgl_eval::{CallError, Interner, Registry};
use bgl_ir::{Atom, Body, Catalog, Expr, Merge, Premise, Program, RelationId, Rule, Shape, Term, Var};
use bgl_planner::plan::{can_fail, each_variable};
use hashbrown::HashMap;

use super::{Column, Condition, Formula, Kind, Origin, Otherwise, Plan, Table};
use crate::Row;

/// Counts of derivations multiply in joins, and must not overflow where nothing needs them.
const JOINS_BETWEEN_DISTINCTS: usize = 3;

/// What all the bodies of a rule share.
pub(super) struct RuleIndex<'a> {
    pub program: &'a Program,
    pub registry: &'a Registry,
    pub interner: &'a Interner,
    pub origin: Arc<Origin>,
    pub variable_count: usize,
}

pub(super) enum Step {
    Condition(Condition),
    /// With the variables of the atom that are known.
    Join(Atom, Vec<Var>),
    Find {
        table: Table,
        key: Vec<Var>,
        found: Vec<Var>,
    },
    Distinct,
}

/// One body, as far as it is ordered.
pub(super) struct Draft<'d, 'a> {
    pub book: &'d mut RuleIndex<'a>,
    pub steps: Vec<Step>,
    /// The variables of the bodies around it that it uses.
    pub given: Vec<Var>,
    pub known: BTreeSet<Var>,
    pub taint: Var,
    pub is_ordered: bool,
    /// The first premise that can fail, by its place among the steps.
    pub first_fallible: Option<usize>,
    /// The variables for the values of each cell that has been looked up.
    pub cells: HashMap<(RelationId, Vec<Var>), Vec<Var>>,
}

/// `is_recursive` tells the relations of its own stratum.
pub(crate) fn of_rule(
    rule: &Rule,
    is_recursive: impl Fn(RelationId) -> bool,
    program: &Program,
    registry: &Registry,
    interner: &Interner,
) -> Result<Plan, CallError> {
    let origin =
        Arc::new(Origin { label: rule.label.clone(), span: rule.span, variables: rule.variables.clone() });
    let mut book =
        RuleIndex { program, registry, interner, origin, variable_count: rule.variables.iter().len() };
    let relation = &program[rule.head.relation];
    let mut draft =
        Draft::new(&mut book, Vec::new(), &rule.body, relation.counts_derivations(), &is_recursive)?;
    if let Shape::Keyed { keys, merge: Merge::Reduce(reductions) } = &relation.shape {
        // Tried here, a wrong input is reported with its rule and its row.
        let mut inputs = &rule.head.terms[*keys..];
        for reduction in reductions {
            let own = inputs.split_off(..reduction.inputs).unwrap_or_default();
            if !registry.reducer(&reduction.reducer).is_some_and(|signature| signature.total) {
                let inputs = own.iter().filter_map(Expr::of_term).map(|input| draft.formula(&input));
                let kind = Kind::Accept(reduction.clone(), inputs.collect::<Result<_, _>>()?);
                draft.add(kind, rule.body.premises.len(), true);
            }
        }
    }
    let head = rule.head.terms.iter().map(|term| draft.column(term)).collect();
    Ok(draft.finish(head, Vec::new()))
}

impl<'d, 'a> Draft<'d, 'a> {
    pub fn new(
        book: &'d mut RuleIndex<'a>,
        given: Vec<Var>,
        body: &Body,
        is_counted: bool,
        is_recursive: &dyn Fn(RelationId) -> bool,
    ) -> Result<Self, CallError> {
        let taint = book.fresh();
        let known = given.iter().copied().collect();
        let steps = Vec::new();
        let cells = HashMap::new();
        let is_ordered = body.ordered;
        let mut draft = Draft { book, steps, given, known, taint, is_ordered, first_fallible: None, cells };
        let inputs = inputs_of(body, &draft.known);
        let is_fallible: Vec<bool> =
            body.premises.iter().map(|it| can_fail(it, draft.book.registry)).collect();
        let mut atoms: Vec<&Atom> = body.atoms().collect();
        let mut conditions: Vec<usize> = (0..body.premises.len())
            .filter(|&place| !matches!(body.premises[place], Premise::Atom(_)))
            .collect();
        let mut joins = 0;
        while !atoms.is_empty() || !conditions.is_empty() {
            // In an ordered body, nothing may pass a condition that could fail.
            let due = conditions
                .iter()
                .position(|&place| body.ordered && is_fallible[place])
                .map_or(conditions.len(), |it| it + 1);
            let is_ready = |place: &usize| inputs[*place].iter().all(|var| draft.known.contains(var));
            let ready = || conditions[..due].iter().copied().filter(is_ready);
            let local = ready().find(|&place| !reads_relations(&body.premises[place]));
            let atom = (0..atoms.len()).rev().max_by_key(|&place| draft.appeal(atoms[place], is_recursive));
            let is_first = draft.steps.is_empty() && draft.given.is_empty();
            let is_linked = |&place: &usize| is_first || draft.appeal(atoms[place], is_recursive).0;
            let condition = match atom.filter(is_linked) {
                Some(_) => local.filter(|_| !is_first),
                None => local.or(ready().next()).or(conditions
                    .iter()
                    .copied()
                    .find(is_ready)
                    .filter(|_| atom.is_none())),
            };
            match (condition, atom) {
                (Some(place), _) => {
                    conditions.retain(|&other| other != place);
                    draft.add_premise(&body.premises[place], place, is_fallible[place])?;
                }
                (None, Some(place)) => {
                    joins += 1;
                    if !is_counted && joins > JOINS_BETWEEN_DISTINCTS && joins % JOINS_BETWEEN_DISTINCTS == 1
                    {
                        draft.steps.push(Step::Distinct);
                    }
                    draft.add_join(atoms.remove(place));
                }
                (None, None) => return Err(CallError::new("a premise needs a variable that nothing binds")),
            }
        }
        Ok(draft)
    }

    /// Whether joining it is no cross product, and then what else speaks for it.
    fn appeal(
        &self,
        atom: &Atom,
        is_recursive: &dyn Fn(RelationId) -> bool,
    ) -> (bool, bool, usize, bool, usize) {
        let shared = atom.vars().filter(|var| self.known.contains(var)).count();
        let relation = &self.book.program[atom.relation];
        let mut key = atom.terms[..relation.key_count()].iter().filter_map(Term::var);
        // It gives at most one row, so it makes a poor start and a good filter.
        let only_filters = key.all(|var| self.known.contains(&var));
        let constants = atom.terms.iter().filter(|term| matches!(term, Term::Constant(_))).count();
        if self.known.is_empty() {
            return (true, !only_filters, 0, is_recursive(atom.relation) || relation.is_demand, constants);
        }
        (shared > 0 || only_filters, only_filters, shared, false, constants)
    }

    fn add_join(&mut self, atom: &Atom) {
        let key: BTreeSet<Var> = atom.vars().filter(|var| self.known.contains(var)).collect();
        let mut key = Vec::from_iter(key);
        key.sort_by_key(|&var| atom.vars().position(|other| other == var));
        self.known.extend(atom.vars());
        self.steps.push(Step::Join(atom.clone(), key));
    }

    fn add_premise(&mut self, premise: &Premise, place: usize, is_fallible: bool) -> Result<(), CallError> {
        let kind = match premise {
            Premise::Atom(atom) | Premise::Absent(atom) => {
                let key = Vec::from_iter(atom.vars());
                let var = self.book.fresh();
                let index = super::Index { is_distinct: true, ..self.index(atom, &key, &[]) };
                let keys = key.iter().copied().map(Formula::Var).collect();
                self.steps.push(Step::Find { table: Table::Rows(index), key, found: vec![var] });
                Kind::Test(Formula::Not(Box::new(Formula::Found { var, keys, otherwise: Otherwise::False })))
            }
            Premise::Test(expr) => Kind::Test(self.formula(expr)?),
            Premise::Bind(var, expr) if self.known.contains(var) => {
                let sides = Box::new([Formula::Var(*var), self.formula(expr)?]);
                Kind::Test(Formula::Compare(bgl_ir::Comparison::Same, sides, self.book.origin.span))
            }
            Premise::Bind(var, expr) => Kind::Bind(*var, self.formula(expr)?),
            Premise::Each(var, list) if self.known.contains(var) => Kind::Among(*var, self.formula(list)?),
            Premise::Each(var, list) => Kind::Each(*var, self.formula(list)?),
        };
        self.add(kind, place, is_fallible);
        Ok(())
    }

    pub fn add(&mut self, kind: Kind, premise: usize, is_fallible: bool) {
        let mut reads = Vec::new();
        match &kind {
            Kind::Accept(_, inputs) => inputs.iter().for_each(|input| input.add_reads(&mut reads)),
            Kind::Test(it)
            | Kind::Bind(_, it)
            | Kind::Each(_, it)
            | Kind::Key(_, it)
            | Kind::Among(_, it) => it.add_reads(&mut reads),
        }
        reads.extend(if let Kind::Among(var, _) = kind { Some(var) } else { None });
        self.known.extend(kind.target());
        self.first_fallible = self.first_fallible.or(is_fallible.then_some(self.steps.len()));
        self.steps.push(Step::Condition(Condition { kind, premise, reads, shown: Vec::new() }));
    }

    pub fn column(&self, term: &Term) -> Column {
        match term {
            Term::Var(var) => Column::Var(*var),
            Term::Constant(constant) => Column::Constant(self.book.row_of(constant)),
            Term::Any => Column::Skip,
        }
    }
}

impl RuleIndex<'_> {
    pub fn fresh(&mut self) -> Var {
        self.variable_count += 1;
        Var(self.variable_count as u32 - 1)
    }

    pub fn row_of(&self, constant: &bgl_ir::Constant) -> Row {
        Row::of([self.interner.constant(constant)], self.interner)
    }
}

/// For each premise, the variables that it needs and that do not belong to a body within it.
fn inputs_of(body: &Body, given: &BTreeSet<Var>) -> Vec<Vec<Var>> {
    let mut scope = given.clone();
    scope.extend(body.atoms().flat_map(Atom::vars).chain(body.premises.iter().filter_map(Premise::target)));
    let inputs = |premise: &Premise| {
        let mut vars = Vec::new();
        match premise {
            Premise::Atom(atom) | Premise::Absent(atom) => vars.extend(atom.vars()),
            Premise::Test(expr) | Premise::Bind(_, expr) | Premise::Each(_, expr) => {
                each_variable(expr, &mut |var| vars.push(var))
            }
        }
        vars.retain(|var| scope.contains(var));
        vars
    };
    body.premises.iter().map(inputs).collect()
}

fn reads_relations(premise: &Premise) -> bool {
    match premise {
        Premise::Atom(_) | Premise::Absent(_) => true,
        Premise::Test(expr) | Premise::Bind(_, expr) | Premise::Each(_, expr) => expr
            .has_expr(&mut |it| matches!(it, Expr::Cell { .. } | Expr::Exists(_) | Expr::Aggregate { .. })),
    }
}
