//! What each relation is to a caller, and which columns it must be given.

use bgl_ir::{Atom, Predicate, Premise, Program, RelationId, Rule, Shape, Term, Var};
use hashbrown::{HashMap, HashSet};

use crate::passes::magic_sets::known::Known;
use crate::passes::magic_sets::sips::{self, Callees, Site, Stuck};
use crate::passes::magic_sets::{Columns, UnlessGiven, Wanted};
use crate::passes::stratification;

/// A predicate that states no more facts than this is as good as a list of constants.
const FEW_FACTS: usize = 64;

/// How a relation is called.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    /// A few stated facts.
    Seed,
    /// It is there whole, whatever is asked of it.
    Base,
    /// Clauses can derive it whole, or any part of it.
    Derived,
    /// It needs some columns, or is `deferred`.
    Open,
    /// A source gives it.
    External,
}

pub(super) struct Survey<'p> {
    pub program: &'p Program,
    /// For each relation, the place of its stratum, and the places of its rules.
    pub strata: Vec<usize>,
    pub rules: Vec<Vec<usize>>,
    /// For each stratum, whether it has a lattice or intervals.
    pub improves_values: Vec<bool>,
    /// For each stratum, the iteration that runs it in every round, if one does.
    pub iterations: Vec<Option<usize>>,
    clause_rules: usize,
    kinds: Vec<Kind>,
    /// For each relation, whether it rests on a rule or a source that leaves columns to its callers.
    is_doubtful: Vec<bool>,
    /// The alternatives for what a source must be given, where it says.
    modes: HashMap<RelationId, Vec<Columns>>,
    deferred: HashSet<RelationId>,
    verdicts: HashMap<(RelationId, Columns), bool>,
    /// The calls that are taken to work until a rule is found for which one does not.
    assumed: HashSet<(RelationId, Columns)>,
}

impl<'p> Survey<'p> {
    pub fn new(
        program: &'p Program,
        predicates: &[Predicate],
        wanted: &Wanted,
        unless_given: &UnlessGiven,
    ) -> Self {
        let count = program.relations.len();
        let mut rules = vec![Vec::new(); count];
        let mut kinds = vec![Kind::Base; count];
        for (number, rule) in program.rules.iter().enumerate() {
            rules[rule.head.relation.index()].push(number);
            if number < wanted.clause_rules || program[rule.head.relation].subquery.is_some() {
                kinds[rule.head.relation.index()] = Kind::Derived;
            }
        }
        let mut modes = HashMap::new();
        let mut deferred = HashSet::new();
        for predicate in predicates {
            let input = predicate.input;
            let facts = program[predicate.input].facts.len();
            if predicate.has_source {
                kinds[input.index()] = Kind::External;
                modes.extend((!predicate.modes.is_empty()).then(|| (input, predicate.modes.clone())));
            } else if kinds[input.index()] == Kind::Base
                && (1..=FEW_FACTS).contains(&facts)
                && !predicate.is_supplied
                && predicate.file.is_none()
            {
                kinds[input.index()] = Kind::Seed;
            }
            deferred.extend(predicate.is_deferred.then_some(predicate.stored));
        }
        wanted.parameters.iter().for_each(|parameters| kinds[parameters.index()] = Kind::Seed);
        let is_keyed = |&relation: &RelationId| program[relation].shape != Shape::Set;
        let mut iterations = vec![None; program.strata.len()];
        for (number, iteration) in program.iterations.iter().enumerate() {
            iteration.strata.iter().for_each(|&stratum| iterations[stratum] = Some(number));
        }
        Survey {
            program,
            iterations,
            strata: stratification::places(program),
            rules,
            improves_values: program
                .strata
                .iter()
                .map(|stratum| stratum.relations.iter().any(is_keyed))
                .collect(),
            clause_rules: wanted.clause_rules,
            kinds,
            is_doubtful: doubtful(program, predicates.iter(), unless_given),
            modes,
            deferred,
            verdicts: HashMap::new(),
            assumed: HashSet::new(),
        }
    }

    /// The relations that rules other than clauses derive.
    pub fn block_relations(&self) -> impl Iterator<Item = RelationId> {
        let heads = self.program.rules[self.clause_rules..].iter().map(|rule| rule.head.relation);
        heads.filter(|head| self.kinds[head.index()] == Kind::Base)
    }

    /// The relations that no demand may narrow, with all that they rest on. Demand for one of those could draw it into
    /// their recursion, and so change the round in which a row is derived.
    pub fn indivisible(&mut self) -> Vec<RelationId> {
        let program = self.program;
        let mut unvisited = Vec::from_iter(program.relation_ids().filter(|&id| program[id].is_indivisible()));
        if unvisited.is_empty() {
            return unvisited;
        }
        let mut reads = vec![Vec::new(); program.relations.len()];
        let mut is_reached = vec![false; program.relations.len()];
        program.for_each_dependency(&mut |head, read, _, _| reads[head.index()].push(read));
        while let Some(relation) = unvisited.pop() {
            is_reached[relation.index()] = true;
            unvisited.append(&mut reads[relation.index()]);
        }
        program
            .relation_ids()
            .filter(|&id| is_reached[id.index()] && self.kind(id) == Kind::Derived)
            .collect()
    }

    /// Whether it rests on a rule or a source that leaves columns to its callers.
    pub fn is_doubtful(&self, relation: RelationId) -> bool {
        self.is_doubtful.get(relation.index()) == Some(&true)
    }

    pub fn is_subquery(&self, relation: RelationId) -> bool {
        self.program.relations.get(relation.index()).is_some_and(|it| it.subquery.is_some())
    }

    pub fn is_deferred(&self, relation: RelationId) -> bool {
        self.deferred.contains(&relation)
    }

    pub fn modes(&self, relation: RelationId) -> &[Columns] {
        self.modes.get(&relation).map_or(&[], Vec::as_slice)
    }

    /// Whether clauses derive it, or a source gives it.
    pub fn takes_demand(&self, relation: RelationId) -> bool {
        self.kinds.get(relation.index()).is_some_and(|&kind| kind >= Kind::Derived)
    }

    pub fn kind(&mut self, relation: RelationId) -> Kind {
        match self.kinds.get(relation.index()).copied() {
            Some(Kind::Derived) if self.is_deferred(relation) || !self.accepts(relation, &[]) => Kind::Open,
            kind => kind.unwrap_or(Kind::Base),
        }
    }

    /// Whether the relation's rows can be found once these columns are given.
    pub fn accepts(&mut self, relation: RelationId, columns: &[usize]) -> bool {
        loop {
            let refusals = self.verdicts.len();
            let is_accepted = self.may_accept(relation, columns);
            // What was accepted on the strength of a call that has since been refused must be looked at again.
            let assumed = std::mem::take(&mut self.assumed);
            if self.verdicts.len() == refusals {
                self.verdicts.extend(assumed.into_iter().map(|call| (call, true)));
                return is_accepted;
            }
        }
    }

    fn may_accept(&mut self, relation: RelationId, columns: &[usize]) -> bool {
        if !self.is_doubtful(relation) {
            return true;
        }
        if let Some(modes) = self.modes.get(&relation) {
            return modes.iter().any(|mode| mode.iter().all(|column| columns.contains(column)));
        }
        let call = (relation, columns.to_vec());
        if let Some(&verdict) = self.verdicts.get(&call) {
            return verdict;
        }
        if !self.assumed.insert(call.clone()) {
            return true;
        }
        let program = self.program;
        let rules = self.rules[relation.index()].clone();
        let is_accepted =
            rules.into_iter().all(|rule| self.try_rule(&program.rules[rule], columns, true).is_ok());
        if !is_accepted {
            self.verdicts.insert(call, false);
        }
        is_accepted
    }

    /// Looks for an order of the rule's premises, once these columns of its head are given.
    pub fn solve(&mut self, rule: &Rule, columns: &[usize]) -> Result<(), Stuck> {
        self.try_rule(rule, columns, false)
    }

    fn try_rule(&mut self, rule: &Rule, columns: &[usize], is_nested: bool) -> Result<(), Stuck> {
        let given: Vec<Var> =
            columns.iter().filter_map(|&column| Term::var(&rule.head.terms[column])).collect();
        let mut known = Known::new(rule);
        known.give(&given);
        sips::rule(&mut rule.clone(), known, &mut Trial { survey: self, is_nested })
    }
}

/// Walks a rule only to see whether that can be done.
struct Trial<'s, 'p> {
    survey: &'s mut Survey<'p>,
    /// Whether it is part of deciding on another call.
    is_nested: bool,
}

impl Callees for Trial<'_, '_> {
    fn rank(&mut self, relation: RelationId) -> (Kind, bool) {
        (if self.survey.is_doubtful(relation) { Kind::Open } else { Kind::Base }, false)
    }

    fn is_subquery(&self, relation: RelationId) -> bool {
        self.survey.is_subquery(relation)
    }

    fn argument_count(&self, atom: &Atom) -> usize {
        self.survey.program[atom.relation].argument_count()
    }

    fn accepts(&mut self, relation: RelationId, columns: &[usize]) -> bool {
        if self.is_nested {
            self.survey.may_accept(relation, columns)
        } else {
            self.survey.accepts(relation, columns)
        }
    }

    fn call(&mut self, _: &mut Atom, _: Site<'_>) -> Option<Premise> {
        None
    }
}

/// For each relation, whether it rests on a rule or a source that leaves columns to its callers.
pub fn doubtful<'a>(
    program: &Program,
    predicates: impl Iterator<Item = &'a Predicate>,
    unless_given: &UnlessGiven,
) -> Vec<bool> {
    let sources = predicates.filter(|predicate| predicate.has_source && !predicate.modes.is_empty());
    let heads = unless_given.keys().map(|&rule| program.rules[rule].head.relation);
    let mut unvisited: Vec<RelationId> = heads.chain(sources.map(|source| source.input)).collect();
    let mut readers = vec![Vec::new(); program.relations.len()];
    let mut is_reached = vec![false; program.relations.len()];
    if !unvisited.is_empty() {
        program
            .for_each_dependency(&mut |head, read, _, rule| readers[read.index()].extend(rule.map(|_| head)));
    }
    while let Some(relation) = unvisited.pop() {
        is_reached[relation.index()] = true;
        unvisited.append(&mut readers[relation.index()]);
    }
    is_reached
}
