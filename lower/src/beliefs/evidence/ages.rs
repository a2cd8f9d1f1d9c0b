//! Leaves out the observations that are dated after now, and lets the others fade with age.

use std::collections::BTreeMap;

use bgl_ir::beliefs::Model;
use bgl_ir::{Constant, Expr, Program};

use super::observation::{NOTHING, ONCE, Observation};
use crate::beliefs::draft::value_of;
use crate::beliefs::expr::build::weighted;
use crate::beliefs::options::{decay, is_past};

/// The same observations, with their dates worked into their bodies and their weights.
pub(super) fn apply(program: &mut Program, model: &Model, mut all: Vec<Observation>) -> Vec<Observation> {
    // A rule for each stated observation would make a long block slow to plan.
    let stated = Vec::from_iter(all.extract_if(.., |it| it.date != NOTHING && it.body.is_none()));
    let mut alike = BTreeMap::<_, Vec<_>>::new();
    stated.iter().for_each(|it| alike.entry((it.slot, it.is_forced, it.end_labels)).or_default().push(it));
    for group in alike.values() {
        let name = format!("{}:dated", program[group[0].slot].full_name());
        all.push(Observation::tabulated(program, name, group, group[0].span));
    }
    for Observation { slot, weight, date, span, is_forced, body, .. } in &mut all {
        let Some(draft) = body.as_mut().filter(|_| *date != NOTHING) else { continue };
        draft.test(is_past(value_of(date), *span));
        if let Some(half_life) = model.half_life(*slot).filter(|_| !*is_forced) {
            let left = decay(value_of(date), Expr::Constant(Constant::Duration(half_life)), *span);
            let stated = (*weight != ONCE).then(|| value_of(weight));
            *weight = draft.bind("Weight", weighted(left, stated, *span));
        }
    }
    all
}
