//! Reordering premises, renaming variables and repeating a premise change neither a whole result nor a
//! goal-directed one.

use proptest::prelude::*;

use super::dice::Dice;
use super::domain::Scale;
use super::engine::disagreement;
use super::goals::Asking;
use super::naive::MOST_VARIABLES;
use super::program::{Premise, Reducer, Rule, Term, stated};
use super::{config, generate};

fn reorder(rule: &mut Rule, dice: &mut Dice) {
    rule.bodies.iter_mut().flatten().for_each(|(_, place)| *place = dice.below(100));
    dice.shuffle(&mut rule.bodies);
}

/// A `_` in a plain atom is a new variable, which an aggregate would count.
fn repeat(rule: &mut Rule, dice: &mut Dice) {
    let is_wildcard = |term: &Term| matches!(term, Term::Wildcard);
    for body in &mut rule.bodies {
        let premises = body.iter().map(|(premise, _)| premise);
        let choices: Vec<&Premise> = premises
            .filter(|premise| !matches!(premise, Premise::Atom(atom) if atom.terms.iter().any(is_wildcard)))
            // Two copies would share the variables that are local to one.
            .filter(|premise| !matches!(premise, Premise::Group(..) | Premise::NegatedGroup(_)))
            .collect();
        if let Some(premise) = dice.pick_any(&choices).cloned() {
            body.push((premise, dice.below(100)));
        }
    }
}

fn rename(rule: &mut Rule, dice: &mut Dice) {
    let mut names: Vec<usize> = (0..MOST_VARIABLES).collect();
    dice.shuffle(&mut names);
    let var = |var: &mut usize| *var = names[*var];
    rule.head.terms.iter_mut().for_each(|term| each_variable(term, &var));
    rule.bodies.iter_mut().flatten().for_each(|(premise, _)| each_of_premise(premise, &var));
    let Some(grouping) = &mut rule.grouping else { return };
    grouping.keys.iter_mut().for_each(var);
    for (result, reducer) in &mut grouping.lets {
        var(result);
        each_of_reducer(reducer, &var);
    }
}

fn each_of_premise(premise: &mut Premise, visit: &impl Fn(&mut usize)) {
    match premise {
        Premise::Atom(atom) | Premise::Negated(atom) => {
            atom.terms.iter_mut().for_each(|term| each_variable(term, visit))
        }
        Premise::Compare(left, _, right) => {
            [left, right].into_iter().for_each(|side| each_variable(side, visit))
        }
        Premise::Equate(target, value) => {
            visit(target);
            each_variable(value, visit);
        }
        Premise::Group(alternatives, _) | Premise::NegatedGroup(alternatives) => {
            alternatives.iter_mut().flatten().for_each(|inner| each_of_premise(inner, visit))
        }
        Premise::Aggregate(target, reducer, body) => {
            visit(target);
            each_of_reducer(reducer, visit);
            body.iter_mut().for_each(|inner| each_of_premise(inner, visit));
        }
    }
}

fn each_of_reducer(reducer: &mut Reducer, visit: &impl Fn(&mut usize)) {
    if let Reducer::CountDistinct(input) | Reducer::Sum(input) | Reducer::Min(input) | Reducer::Max(input) =
        reducer
    {
        visit(input);
    }
}

fn each_variable(term: &mut Term, visit: &impl Fn(&mut usize)) {
    match term {
        Term::Var(var) => visit(var),
        Term::Call(_, arguments) => arguments.iter_mut().for_each(|argument| each_variable(argument, visit)),
        Term::Constant(_) | Term::Wildcard => {}
    }
}

/// The facts are those of the program as it was first written.
fn check(seed: u64, reword: fn(&mut Rule, &mut Dice)) -> Result<(), TestCaseError> {
    let (mut program, facts) = generate::program(seed, Scale::Small, false);
    let mut dice = Dice(!seed);
    if facts.has_failed {
        return Ok(());
    }
    program.layers.iter_mut().flatten().for_each(|rule| reword(rule, &mut dice));
    let asking = Asking::queries(&mut dice, &program, &facts);
    let fault = disagreement(&program, &facts).or_else(|| asking.disagreement(&program, &facts, 1));
    fault.map_or(Ok(()), |fault| Err(TestCaseError::fail(format!("{fault}\n{}", program.text(stated)))))
}

proptest! {
    #![proptest_config(config(120))]
    #[test]
    fn reordering_premises_changes_nothing(seed in any::<u64>().no_shrink()) {
        check(seed, reorder)?;
    }

    #[test]
    fn renaming_variables_changes_nothing(seed in any::<u64>().no_shrink()) {
        check(seed, rename)?;
    }

    #[test]
    fn repeating_a_premise_changes_nothing(seed in any::<u64>().no_shrink()) {
        check(seed, repeat)?;
    }
}
