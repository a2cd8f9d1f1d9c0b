//! Reads the values that stand in place of probabilities: parameters, formulas and decisions.

use std::sync::Arc;

use bgl_base::Span;
use bgl_eval::{CallError, Interner, Value};
use bgl_infer::learn::{Chance, Formula};
use bgl_ir::uncertainty::{DECISION, FORMULA, PARAMETER};
use hashbrown::HashMap;

use super::{index, items, span, text};

/// What a list starts with, and the rest of it.
fn tagged(value: Value, interner: &Interner) -> Option<(&str, &[Value])> {
    items(value, interner).split_first().map(|(&tag, rest)| (text(tag, interner), rest))
}

pub(super) fn is_unknown(chance: Value, interner: &Interner) -> bool {
    matches!(tagged(chance, interner), Some((PARAMETER | FORMULA | DECISION, [_, ..])))
}

/// How many heads the decision has, if the chance stands for one.
pub(super) fn decision(chance: Value, interner: &Interner) -> Option<usize> {
    if let Some((DECISION, &[heads])) = tagged(chance, interner) { Some(index(heads)) } else { None }
}

/// Where the formula is written, if the chance is one.
pub(super) fn place(chance: Value, interner: &Interner) -> Option<Span> {
    if let Some((FORMULA, &[_, place, ..])) = tagged(chance, interner) {
        Some(span(place, interner))
    } else {
        None
    }
}

/// `bg:formula(Formula, Span, Inputs…)`
pub(super) fn formula(arguments: &[Value], interner: &Interner) -> Result<Value, CallError> {
    if let Some(&other) = arguments[2..].iter().find(|input| input.as_f64().is_none()) {
        return Err(CallError::new(format!(
            "a parameter is combined with {}, which is no number,",
            interner.abridge(other)
        )));
    }
    Ok(interner.list([interner.string(FORMULA)].into_iter().chain(arguments.iter().copied())))
}

/// Keeps each formula that it has read.
#[derive(Default)]
pub(super) struct Reader(HashMap<Value, Arc<Formula>>);

impl Reader {
    /// None, unless it is a number, or a parameter or a formula of a program that has this many parameters.
    pub fn read(&mut self, chance: Value, count: usize, interner: &Interner) -> Option<Chance> {
        Some(match tagged(chance, interner) {
            None => Chance::Fixed(chance.as_f64()?),
            Some((PARAMETER, &[number])) => Chance::Parameter(Some(index(number)).filter(|&it| it < count)?),
            Some((_, rest)) => {
                let (&[written, _], inputs) = rest.split_first_chunk()?;
                if !self.0.contains_key(&written) {
                    let mut formula = Formula::default();
                    add(&mut formula, written, [count, inputs.len()], interner)?;
                    self.0.insert(written, Arc::new(formula));
                }
                Chance::Computed(
                    Arc::clone(&self.0[&written]),
                    inputs.iter().filter_map(|it| it.as_f64()).collect(),
                )
            }
        })
    }
}

/// Gives its node. `counts` has how many parameters and how many inputs there are.
fn add(formula: &mut Formula, written: Value, counts: [usize; 2], interner: &Interner) -> Option<usize> {
    match tagged(written, interner) {
        None => (index(written) < counts[1]).then(|| formula.input(index(written))),
        Some((PARAMETER, &[number])) => (index(number) < counts[0]).then(|| formula.weight(index(number))),
        Some((function, operands)) => {
            let operands =
                operands.iter().map(|&it| add(formula, it, counts, interner)).collect::<Option<Vec<_>>>()?;
            formula.call(function, &operands)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_function_that_lowering_admits_has_a_derivative() {
        for function in bgl_ir::uncertainty::DIFFERENTIABLE {
            let mut formula = Formula::default();
            let weight = formula.weight(0);
            assert!(formula.call(function, &[weight]).is_some(), "{function}");
        }
    }
}
