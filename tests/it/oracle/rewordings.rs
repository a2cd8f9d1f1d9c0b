//! Reordering premises, renaming variables and repeating a premise change neither a whole result nor a
//! goal-directed one.

use proptest::prelude::*;

use super::dice::Dice;
use super::domain::Scale;
use super::engine::disagreement;
use super::goals::Asking;
use super::naive::MOST_VARIABLES;
use super::program::{Atom, Premise, Reducer, Rule, Term, stated};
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
    let atom = |atom: &mut Atom| atom.terms.iter_mut().for_each(|term| each_variable(term, &var));
    atom(&mut rule.head);
    for (premise, _) in rule.bodies.iter_mut().flatten() {
        match premise {
            Premise::Atom(inner) | Premise::Negated(inner) => atom(inner),
            Premise::Compare(left, _, right) => {
                [left, right].into_iter().for_each(|side| each_variable(side, &var))
            }
            Premise::Equate(target, value) => {
                var(target);
                each_variable(value, &var);
            }
        }
    }
    let Some(grouping) = &mut rule.grouping else { return };
    grouping.keys.iter_mut().for_each(var);
    for (result, reducer) in &mut grouping.lets {
        var(result);
        if let Reducer::CountDistinct(input)
        | Reducer::Sum(input)
        | Reducer::Min(input)
        | Reducer::Max(input) = reducer
        {
            var(input);
        }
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
