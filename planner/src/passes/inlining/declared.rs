//! Puts the rules of a predicate in the place of its calls, if it is marked `inline` or is the order of a subsumption.
//! Such a predicate often needs inputs, which demand could give it only a round later.
//!
//! ```text
//! Before: even(X) :- X % 2 = 0.   q(X) :- n(X), even(X).      r(X) :- n(X), !even(X).
//! After:  even(X) :- X % 2 = 0.   q(X) :- n(X), X % 2 = 0.    r(X) :- n(X), !(X % 2 = 0).
//! ```

use bgl_base::components;
use bgl_ir::{
    Atom, Body, Catalog, Constant, Constraint, Expr, Predicate, Premise, Program, RelationId, Rule, Shape,
    Term, Variables,
};
use hashbrown::{HashMap, HashSet};

use super::instance::{instantiate, may_match};
use super::simplify::simplified;
use crate::passes::replacement::Places;

/// A call stays as it is if one rule would become more than this many.
const MOST_ALTERNATIVES: usize = 256;
/// A predicate that states more facts than this is better looked up.
const MOST_FACTS: usize = 1;

struct Unfolder<'u> {
    program: &'u Program,
    catalog: &'u dyn Catalog,
    /// The predicates that need inputs, or that a source gives.
    open: &'u HashSet<RelationId>,
    /// The rules of each predicate so far, with their own calls unfolded.
    definitions: HashMap<RelationId, Vec<Rule>>,
}

/// If the program `explains`, only the rules that no proof shows are changed.
pub(in crate::passes) fn unfold_declared(
    program: &mut Program,
    predicates: &[Predicate],
    places: &mut Places<'_>,
    catalog: &dyn Catalog,
    explains: bool,
) {
    let subsumed: HashSet<RelationId> = program.relations.iter().filter_map(|it| it.subsumed()).collect();
    let subsumptions = program.rules.iter().filter(|rule| subsumed.contains(&rule.head.relation));
    let orders: HashSet<RelationId> =
        subsumptions.filter_map(|rule| Some(rule.body.atoms().nth(2)?.relation)).collect();
    let is_chosen =
        |it: &&Predicate| (it.is_inline || orders.contains(&it.relation)) && can_unfold(it, program);
    let chosen = Vec::from_iter(predicates.iter().filter(is_chosen).map(|predicate| predicate.relation));
    if chosen.is_empty() {
        return;
    }
    let open: HashSet<RelationId> =
        predicates.iter().filter(|it| it.needs_inputs || it.has_source).map(|it| it.relation).collect();
    let mut unfolder = Unfolder { program, catalog, open: &open, definitions: HashMap::new() };
    unfolder.define(&chosen);

    let mut unfolded = HashMap::new();
    for (place, rule) in program.rules[..*places.clause_rules].iter().enumerate() {
        let head = rule.head.relation;
        let calls = || rule.body.premises.iter().filter_map(|premise| unfolder.callee(premise));
        if calls().next().is_none() || explains && !subsumed.contains(&head) {
            continue;
        }
        // It may now leave to its caller what it left to its callee.
        if (program[head].subquery.is_some() || open.contains(&head))
            && calls().any(|it| open.contains(&it.relation))
        {
            places.unless_given.entry(place).or_default();
        }
        unfolded.insert(place, unfolder.unfold(rule));
    }
    places.replace_rules(program, |place, rule| unfolded.remove(&place).unwrap_or_else(|| vec![rule]));
}

/// Whether its rules and its stated facts give all its rows.
fn can_unfold(predicate: &Predicate, program: &Program) -> bool {
    let relation = &program[predicate.relation];
    let is_filled = predicate.file.is_some() || predicate.has_source || !predicate.has_rules;
    relation.shape == Shape::Set
        && predicate.stored == predicate.relation
        && !(relation.is_uncertain || relation.is_indivisible())
        && !(is_filled && predicate.input == predicate.relation)
        && (relation.facts.len() <= MOST_FACTS || predicate.needs_inputs)
}

impl Unfolder<'_> {
    /// Callees come first. Those that call each other are left out.
    fn define(&mut self, chosen: &[RelationId]) {
        let program = self.program;
        let numbers: HashMap<RelationId, usize> = chosen.iter().copied().zip(0..).collect();
        let mut rules = vec![Vec::new(); chosen.len()];
        let mut callees = vec![Vec::new(); chosen.len()];
        for rule in &program.rules {
            let Some(&number) = numbers.get(&rule.head.relation) else { continue };
            rules[number].push(rule);
            rule.body.for_each_read(&mut |read, _| callees[number].extend(numbers.get(&read)));
        }
        for members in components(&callees) {
            if let [only] = members[..]
                && !callees[only].contains(&only)
            {
                let facts =
                    program[chosen[only]].facts.iter().map(|fact| as_rule(chosen[only], fact, program));
                let own = rules[only].iter().flat_map(|rule| self.unfold(rule)).chain(facts).collect();
                self.definitions.insert(chosen[only], own);
            }
        }
    }

    fn callee<'p>(&self, premise: &'p Premise) -> Option<&'p Atom> {
        let (Premise::Atom(atom) | Premise::Absent(atom)) = premise else { return None };
        self.definitions.contains_key(&atom.relation).then_some(atom)
    }

    /// Rules that together derive what this one does.
    fn unfold(&self, rule: &Rule) -> Vec<Rule> {
        let mut rules = vec![Rule { written: None, ..rule.clone() }];
        // From the last, so that the earlier premises keep their places.
        for (place, premise) in rule.body.premises.iter().enumerate().rev() {
            let Some(atom) = self.callee(premise) else { continue };
            let all = self.definitions[&atom.relation].iter();
            let callees = Vec::from_iter(all.filter(|callee| may_match(callee, &atom.terms)));
            if let Premise::Absent(_) = premise {
                if callees.iter().any(|callee| self.makes_calls(callee)) {
                    continue;
                }
                for rule in &mut rules {
                    let negated = callees.iter().map(|callee| negation(callee, atom, &mut rule.variables));
                    rule.body.premises.splice(place..=place, Vec::from_iter(negated));
                }
            } else if rules.len() * callees.len() <= MOST_ALTERNATIVES && self.keeps_counts(rule, &callees) {
                let with_callee = |mut rule: Rule, callee: &Rule| {
                    let premises = instantiate(callee, &atom.terms, &mut rule.variables);
                    rule.body.premises.splice(place..=place, premises);
                    rule
                };
                rules = rules
                    .iter()
                    .flat_map(|it| callees.iter().map(|callee| with_callee(it.clone(), callee)))
                    .collect();
            }
        }
        rules.into_iter().filter_map(simplified).collect()
    }

    /// Whether it reads what is computed on demand. A rule can wait for the answers only outside a negation.
    fn makes_calls(&self, rule: &Rule) -> bool {
        let mut is_calling = false;
        rule.body.for_each_read(&mut |read, _| {
            is_calling |= self.program[read].subquery.is_some() || self.open.contains(&read)
        });
        is_calling
    }

    /// Whether it makes no difference to the caller that a fact may have several derivations.
    fn keeps_counts(&self, caller: &Rule, callees: &[&Rule]) -> bool {
        let head = &self.program[caller.head.relation];
        let ignores_repeats =
            |reducer: &str| self.catalog.reducer(reducer).is_some_and(|it| it.ignores_repeats);
        if !head.is_window() && head.reductions().iter().all(|it| ignores_repeats(&it.reducer)) {
            return true;
        }
        let has_one_derivation = |callee: &&Rule| {
            let is_fixed =
                |term: &Term| matches!(term, Term::Constant(_)) || callee.head.terms.contains(term);
            callee.body.premises.iter().all(|premise| match premise {
                // A value has one representative.
                Premise::Atom(atom)
                    if self.program[atom.relation].constraint == Some(Constraint::Classes) =>
                {
                    is_fixed(&atom.terms[0])
                }
                Premise::Atom(atom) => atom.terms.iter().all(is_fixed),
                Premise::Each(var, _) => is_fixed(&Term::Var(*var)),
                Premise::Absent(_) | Premise::Test(_) | Premise::Bind(..) => true,
            })
        };
        callees.len() <= 1 && callees.iter().all(has_one_derivation)
    }
}

fn as_rule(relation: RelationId, fact: &[Constant], program: &Program) -> Rule {
    Rule {
        label: format!("`{}`", program[relation].name),
        span: program[relation].span,
        variables: Variables::default(),
        head: Atom { relation, terms: fact.iter().cloned().map(Term::Constant).collect() },
        body: Body::default(),
        written: None,
    }
}

/// The premise that holds unless the callee derives a fact that matches the atom.
fn negation(callee: &Rule, atom: &Atom, variables: &mut Variables) -> Premise {
    let outer = variables.iter().len();
    let mut premises = instantiate(callee, &atom.terms, variables);
    if let [Premise::Atom(only)] = &mut premises[..] {
        let own = Vec::from_iter(only.vars().filter(|var| var.index() >= outer));
        if HashSet::<_>::from_iter(&own).len() == own.len() {
            let is_own = |term: &&mut Term| term.var().is_some_and(|var| own.contains(&var));
            only.terms.iter_mut().filter(is_own).for_each(|term| *term = Term::Any);
            return Premise::Absent(only.clone());
        }
    }
    let holds = match &premises[..] {
        [Premise::Test(only)] => only.clone(),
        _ => Expr::Exists(Body { premises, ordered: false }),
    };
    Premise::Test(Expr::Not(Box::new(holds)))
}
