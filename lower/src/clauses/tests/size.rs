//! Programs that a quadratic or a recursive pass could not get through.

use super::{compile_with, compiled};
use crate::Options;

const LENGTH: usize = 20_000;

/// `p0` reads `p1`, which reads `p2`, and so on.
fn chain() -> String {
    (0..LENGTH).map(|link| format!("p{link}(X) :- p{}(X).\n", link + 1)).collect()
}

#[test]
fn a_long_chain_has_a_stratum_for_each_link() {
    let program = compiled(&format!("{} p{LENGTH}(1).", chain())).ir;
    assert_eq!(program.strata.len(), LENGTH + 1);
    assert_eq!(program[program.strata[LENGTH].relations[0]].name, "p0");
}

#[test]
fn a_long_cycle_is_one_stratum() {
    let program = compiled(&format!("{} p{LENGTH}(1). p{LENGTH}(X) :- p0(X).", chain()));
    assert_eq!(program.ir.strata.len(), 1);
    assert_eq!(program.warnings, []);
}

#[test]
fn a_long_cycle_through_negation_gets_one_short_error() {
    let text = format!("{} p{LENGTH}(1) :- !p0(1).", chain());
    let errors = compile_with(&text, &Options::default()).unwrap_err();
    assert_eq!(errors.len(), 1);
    assert!(errors[0].message.len() < 300 && errors[0].related.len() < 20);
}

#[test]
fn a_long_body_is_safe_in_any_order() {
    const LENGTH: usize = 9_999;
    let steps: String = (0..LENGTH).map(|step| format!("X{step} = fn:plus(X{}, 1), ", step + 1)).collect();
    let program = compiled(&format!("p(X0) :- {steps} X{LENGTH} = 0."));
    assert_eq!(program.ir.rules[0].body.premises.len(), LENGTH + 1);
}
