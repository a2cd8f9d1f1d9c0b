//! Facts and rules that hold by chance.

use std::collections::BTreeSet;

use bgl_base::limits::MOST_IN_A_CHOICE;
use bgl_base::{Diagnostic, Span};
use bgl_ir::{Atom, Constant, Expr, Premise, Relation, RelationId, Shape, Term, Var, intrinsics};
use bgl_lang::ast;
use bgl_planner::passes::probabilistic::{list, random_choice};
use hashbrown::HashMap;

use super::body::Owner;
use super::conjunction::Conjunction;
use super::predicates::PredicateId;
use super::tables::Tables;
use super::{all, bounds, parameters, rule, term};
use crate::Options;
use crate::clauses::Context;

/// Lowers the choices of a program. `heads` has the predicate of each of their heads in turn, unless that was refused.
///
/// If the host will name choices, it gives each clause after the number of its first.
pub(super) fn lower(
    context: &mut Context<'_>,
    choices: &[&ast::Choice],
    mut heads: &[Option<PredicateId>],
    options: &Options,
) -> Vec<(i64, Span)> {
    let tables = Tables::survey(context, choices);
    let mut lowered =
        Choices { count: 0, stated: HashMap::new(), tables, keeps_rivals: options.is_most_likely };
    let mut places = Vec::new();
    for choice in choices {
        places
            .extend((options.names_choices || options.explains).then_some((lowered.count + 1, choice.span)));
        lowered.lower(context, choice, heads.split_off(..choice.heads.len()).unwrap_or_default());
    }
    places
}

struct Choices<'c> {
    count: i64,
    /// By a predicate's relation, the set of its facts that are stated with a probability.
    stated: HashMap<RelationId, RelationId>,
    tables: Tables<'c>,
    /// Whether each head has to come with the chances of the others, even if nothing asks for those.
    keeps_rivals: bool,
}

impl<'c> Choices<'c> {
    fn lower(
        &mut self,
        context: &mut Context<'_>,
        choice: &'c ast::Choice,
        heads: &[Option<PredicateId>],
    ) -> Option<()> {
        let heads = all(choice.heads.iter().zip(heads).map(|(head, id)| admit(context, &head.atom, (*id)?)));
        let heads = heads?;
        let chances = constant_chances(context, choice)?;
        let relations = Vec::from_iter(heads.iter().map(|&id| context.predicates[id].storage.relation));
        parameters::declare(context, choice, relations.into_iter())?;
        let chances_of_rows = choice.table.as_ref().map(|table| &table.chances).or(chances.as_ref());
        if chances_of_rows.and_then(|it| self.tables.add(context, choice, it, &mut self.count)).is_some() {
            return Some(());
        }
        if choice.table.is_none() {
            return self.lower_row(context, choice, &heads, chances);
        }
        choice.rows().try_for_each(|row| {
            let chances = constant_chances(context, &row)?;
            self.lower_row(context, &row, &heads, chances)
        })
    }

    fn lower_row(
        &mut self,
        context: &mut Context<'_>,
        choice: &ast::Choice,
        heads: &[PredicateId],
        chances: Option<Vec<f64>>,
    ) -> Option<()> {
        self.count += 1;
        let facts =
            choice.heads.iter().map(|head| rule::stated_fact(&head.atom, false)).collect::<Option<Vec<_>>>();
        if let (None, Some(facts), Some(chances)) = (&choice.body, facts, &chances)
            && !(self.keeps_rivals && heads.len() > 1)
        {
            for (place, fact) in facts.into_iter().enumerate() {
                self.state(context, heads[place], fact, place, chances[place], &choice.heads[place].atom);
            }
            return Some(());
        }
        let checks_sum =
            chances.is_none() && !choice.heads.iter().any(|it| parameters::is_unknown(&it.chance));
        (0..heads.len()).try_for_each(|place| self.derive(context, choice, place, heads[place], checks_sum))
    }

    /// Millions can be stated, so they are rows, for which one rule makes the random choices.
    fn state(
        &mut self,
        context: &mut Context<'_>,
        id: PredicateId,
        fact: Vec<Constant>,
        outcome: usize,
        chance: f64,
        atom: &ast::Atom,
    ) {
        let predicate = &context.predicates[id].predicate;
        if let Some(error) = bounds::check_fact(predicate, &fact, atom) {
            return context.report(error);
        }
        let relation = predicate.relation;
        let stated = *self.stated.entry(relation).or_insert_with(|| add_stated(context, relation, atom.span));
        let random_choice =
            [Constant::Int(self.count), Constant::Int(outcome as i64), Constant::float(chance)];
        if chance > 0.0 {
            context.ir[stated].facts.push(fact.into_iter().chain(random_choice));
        }
    }

    /// Adds the rules for the head at this place.
    fn derive(
        &self,
        context: &mut Context<'_>,
        choice: &ast::Choice,
        place: usize,
        id: PredicateId,
        checks_sum: bool,
    ) -> Option<()> {
        let ast::Possibility { chance, atom } = &choice.heads[place];
        let label = format!("the clause for `{}`", atom.predicate);
        // One choice is made for each grounding of all the heads.
        let terms = choice.heads.iter().flat_map(|head| head.atom.args.iter().chain([&head.chance]));
        let mentioned: Vec<ast::Term> = terms.cloned().collect();
        let owner = Owner {
            name: atom.predicate.as_str(),
            label: &label,
            sees_repeats: false,
            head: &mentioned,
            parameters: None,
        };
        for (alternative, mut conjunction) in
            rule::conjunctions(context, choice.body.as_deref(), owner)?.into_iter().enumerate()
        {
            let rows = choice
                .heads
                .iter()
                .map(|head| all(head.atom.args.iter().map(|it| conjunction.head_term(context, it))));
            let row = all(rows.collect::<Vec<_>>())?.swap_remove(place);
            let key = conjunction.grounding(self.count, alternative, choice);
            let chances = all(choice
                .heads
                .iter()
                .map(|head| conjunction.chance(context, &head.chance, choice.heads.len())))?;
            let rivals = (self.keeps_rivals && chances.len() > 1).then(|| list(chances.clone(), choice.span));
            if checks_sum && chances.len() > 1 {
                conjunction.premises.push(Premise::Test(Expr::call(
                    intrinsics::EXCLUSIVE,
                    chances.clone(),
                    choice.span,
                )));
            }
            conjunction.premises.push(Premise::Test(Expr::call(
                intrinsics::POSSIBLE,
                vec![chances[place].clone()],
                chance.span,
            )));
            let chosen_at_random = conjunction.variables.hidden("Toss");
            let outcome = Expr::Constant(Constant::Int(place as i64));
            conjunction.premises.push(Premise::Bind(
                chosen_at_random,
                random_choice(key, outcome, chances[place].clone(), rivals, chance.span),
            ));
            rule::derive(context, conjunction, id, row, atom.span, (&label, choice.span));
        }
        Some(())
    }
}

/// Marks the predicate as uncertain, if it can be.
fn admit(context: &mut Context<'_>, head: &ast::Atom, id: PredicateId) -> Option<PredicateId> {
    let entry = &mut context.predicates[id];
    let relation = entry.storage.relation;
    let is_timed = head.timing.is_some() || entry.predicate.is_temporal;
    if is_timed || context.ir[relation].shape != Shape::Set {
        let what = if is_timed { "intervals" } else { "a lattice" };
        context.error(
            head.span,
            format!("the clause for `{}` cannot have a probability, as that has {what}", head.predicate),
        );
        return None;
    }
    entry.predicate.has_rules = true;
    context.ir[relation].is_uncertain = true;
    Some(id)
}

/// Checks the probabilities that are constants, and gives them if all are.
fn constant_chances(context: &mut Context<'_>, choice: &ast::Choice) -> Option<Option<Vec<f64>>> {
    let mut check = |ast::Possibility { chance, .. }: &ast::Possibility| match term::constant(chance) {
        None => Some(None),
        Some(Constant::Int(whole @ (0 | 1))) => Some(Some(whole as f64)),
        Some(Constant::Float(number)) if (0.0..=1.0).contains(&number.0) => Some(Some(number.0)),
        Some(other) => {
            context.error(chance.span, format!("{other} is not a probability, a number from 0 to 1"));
            None
        }
    };
    let chances = all(choice.heads.iter().map(&mut check))?;
    let sum: f64 = chances.iter().flatten().sum();
    if sum > MOST_IN_A_CHOICE {
        let message = format!(
            "the probabilities of one choice add up to {}, which is more than 1",
            (sum * 1e12).round() / 1e12
        );
        let hint = "heads that `;` joins exclude each other; write independent ones as separate clauses";
        context.report(Diagnostic::error(choice.span, message).with_hint(hint));
        return None;
    }
    Some(chances.into_iter().collect())
}

/// Adds the set of a predicate's stated chances, and the rule that reads it.
fn add_stated(context: &mut Context<'_>, relation: RelationId, span: Span) -> RelationId {
    let Relation { name, columns, .. } = context.ir[relation].clone();
    let columns: Vec<String> =
        columns.into_iter().chain(["Choice", "Outcome", "Chance"].map(String::from)).collect();
    let mut body = Conjunction::default();
    let mut vars: Vec<Var> = columns.iter().map(|column| body.variables.hidden(column)).collect();
    let stated = context.add_relation(Relation::new(format!("{name}.stated"), columns, Shape::Set, span));
    let atom =
        |relation, vars: &[Var]| Atom { relation, terms: vars.iter().copied().map(Term::Var).collect() };
    body.premises.push(Premise::Atom(atom(stated, &vars)));
    let parts = vars.split_off(vars.len() - 3);
    let [choice, outcome, chance] = [0, 1, 2].map(|place| Expr::Var(parts[place]));
    body.premises.push(Premise::Bind(
        body.variables.hidden("Toss"),
        random_choice(choice, outcome, chance, None, span),
    ));
    body.derive(context, atom(relation, &vars), &format!("the facts of `{name}`"), span);
    stated
}

impl Conjunction {
    /// What tells this grounding of a choice from every other. Alternatives that have the same variables share it.
    fn grounding(&mut self, number: i64, alternative: usize, choice: &ast::Choice) -> Expr {
        let mut bound = BTreeSet::from_iter(self.unless_given.iter().map(|&(var, _)| var));
        for premise in &mut self.premises {
            match premise {
                Premise::Atom(atom) => {
                    let wildcards = atom.terms.iter_mut().filter(|term| **term == Term::Any);
                    wildcards.for_each(|term| *term = Term::Var(self.variables.hidden("_")));
                    bound.extend(atom.vars());
                }
                Premise::Each(var, _) => _ = bound.insert(*var),
                _ => {}
            }
        }
        let mut named: Vec<(&ast::Text, Var)> = self.scope.iter().map(|(name, &var)| (name, var)).collect();
        named.sort_unstable();
        named.iter().for_each(|(_, var)| _ = bound.remove(var));
        // Lowering adds variables of its own, which tell nothing apart unless they stand for a `_`.
        let mut premises = choice.body.iter().flat_map(|body| body.alternatives.iter().flatten());
        if !premises.any(|it| matches!(it, ast::Premise::Atom(atom) if atom.args.iter().any(has_wildcard))) {
            bound.clear();
        }
        let mut form: Vec<String> = named.iter().map(|(name, _)| name.to_string()).collect();
        form.extend((!bound.is_empty()).then(|| alternative.to_string()));
        let constants = [Constant::Int(number), Constant::string(&form.join(" "))].map(Expr::Constant);
        list(
            constants.into_iter().chain(named.iter().map(|&(_, var)| var).chain(bound).map(Expr::Var)),
            choice.span,
        )
    }
}

fn has_wildcard(term: &ast::Term) -> bool {
    matches!(term.kind, ast::TermKind::Wildcard) || term.parts().iter().any(has_wildcard)
}
