//! Reads the `corr_y = ρ` of a label's Gaussians, and lays out the joint normals that they make.

use bgl_base::{Diagnostic, Span};
use bgl_ir::NumberRange;
use bgl_ir::beliefs::{Attribute, Correlation, JointNormal, Label};
use bgl_lang::ast::{Argument, Belief};

use super::layout::{NODE_KEYS, slot};
use crate::beliefs::folding;
use crate::clauses::Context;

/// A correlation that a model writes.
#[derive(Clone, Copy)]
pub(super) struct Stated {
    /// The places of the two attributes, the lesser first.
    pair: [usize; 2],
    value: f64,
    span: Span,
}

/// The `y` of the argument `corr_y`.
pub(super) fn partner(argument: &str) -> Option<&str> {
    argument.strip_prefix("corr_")
}

fn is_normal(attribute: &Attribute) -> bool {
    attribute.kind.prior().is_some_and(|prior| prior.family.is_normal)
}

/// Those that are sound, given what the model says of each attribute. The others are reported.
pub(super) fn stated(
    label: &Label,
    beliefs: &[Option<&Belief>],
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Stated> {
    let mut all: Vec<Stated> = Vec::new();
    for (own, belief) in beliefs.iter().enumerate().filter(|&(own, _)| is_normal(&label.attributes[own])) {
        for argument in belief.iter().flat_map(|belief| &belief.posterior.args) {
            match read(label, own, argument) {
                Ok(Some(new)) => match all.iter().find(|old| old.pair == new.pair) {
                    Some(old) if old.value != new.value => {
                        let error =
                            Diagnostic::error(new.span, "these two attributes are given two correlations");
                        diagnostics.push(error.with_related(old.span, "the other is here"));
                    }
                    _ => all.push(new),
                },
                Ok(None) => {}
                Err(error) => diagnostics.push(error),
            }
        }
    }
    all
}

fn read(
    label: &Label,
    own: usize,
    Argument { name, value, .. }: &Argument,
) -> Result<Option<Stated>, Diagnostic> {
    let Some((name, other)) = name.as_ref().and_then(|name| Some((name, partner(name.as_str())?))) else {
        return Ok(None);
    };
    let refuse = |message: String| Diagnostic::error(name.span, message);
    let place = label.attributes.iter().position(|attribute| attribute.name == other).ok_or_else(|| {
        let names = label.attributes.iter().filter(|it| is_normal(it)).map(|it| it.name.as_str());
        refuse(format!("`{}` has no attribute `{other}` to correlate with", label.name))
            .with_suggestion(other, names)
    })?;
    if place == own {
        return Err(refuse(format!("`{other}` cannot be given a correlation with itself")));
    }
    if !is_normal(&label.attributes[place]) {
        return Err(refuse(format!("`{other}` is not a Gaussian, so it cannot be correlated")));
    }
    let is_pooled = |it: &&Attribute| it.kind.prior().is_some_and(|prior| prior.pooling.is_some());
    if let Some(pooled) = [&label.attributes[own], &label.attributes[place]].into_iter().find(is_pooled) {
        return Err(refuse(format!("`{}` is pooled, so it cannot be correlated", pooled.name)));
    }
    let range = NumberRange::Correlation;
    let number = folding::number(value)?.filter(|&number| range.contains(number));
    let number = number.ok_or_else(|| {
        Diagnostic::error(value.span, format!("`{name}` must be a number {}", range.demand()))
    })?;
    Ok(Some(Stated { pair: [own.min(place), own.max(place)], value: number, span: name.span }))
}

/// Adds a slot for each pair of attributes that `linking` connects, directly or not. Its prior is what `own` states.
pub(super) fn lay_out(
    context: &mut Context<'_>,
    model: &str,
    label: &Label,
    own: &[Stated],
    linking: &[Stated],
) -> Vec<JointNormal> {
    let links = Vec::from_iter(linking.iter().map(|stated| stated.pair));
    let groups = (0..label.attributes.len()).map(|place| (place, super::peers::group_of(place, &links)));
    let groups = Vec::from_iter(groups.filter(|(place, group)| group.len() > 1 && group[0] == *place));
    let mut joints = Vec::new();
    for (_, mut members) in groups {
        members.sort_by_key(|&member| &label.attributes[member].name);
        let mut correlations = Vec::new();
        for attributes in (0..members.len()).flat_map(|later| (0..later).map(move |earlier| [earlier, later]))
        {
            let attributes = attributes.map(|member| members[member]);
            let stated = own.iter().find(|stated| attributes.iter().all(|it| stated.pair.contains(it)));
            let [first, second] = attributes.map(|place| &label.attributes[place]);
            let name = format!("{}.{}:corr_{}", label.name, first.name, second.name);
            let cells = slot(model, &name, NODE_KEYS, &["Correlation"], context.ir[first.cells].span);
            let prior = stated.map_or(0.0, |stated| stated.value);
            correlations.push(Correlation { attributes, cells: context.add_relation(cells), prior });
        }
        let joint = JointNormal { members, correlations };
        if let Some(last) =
            own.iter().rfind(|it| joint.members.contains(&it.pair[0])).filter(|_| !is_semidefinite(&joint))
        {
            let names =
                Vec::from_iter(joint.members.iter().map(|&member| label.attributes[member].name.as_str()));
            let message = format!("the correlations of `{}` are not positive semidefinite", label.name);
            let hint =
                format!("no three or more numbers can be related as `{}` are said to be", names.join("`, `"));
            context.report(Diagnostic::error(last.span, message).with_hint(hint));
        }
        joints.push(joint);
    }
    joints
}

/// Tries Cholesky's factorisation, with a diagonal that is raised by what rounding could take from a singular matrix.
fn is_semidefinite(joint: &JointNormal) -> bool {
    const DIAGONAL: f64 = 1.0 + 1e-10;
    let mut correlations = joint.correlations.iter();
    let mut factor: Vec<Vec<f64>> = Vec::new();
    for _ in &joint.members {
        let mut row: Vec<f64> = Vec::new();
        for (above, correlation) in factor.iter().zip(&mut correlations) {
            let explained: f64 = row.iter().zip(above).map(|(own, other)| own * other).sum();
            row.push((correlation.prior - explained) / above[row.len()]);
        }
        let left = DIAGONAL - row.iter().map(|entry| entry * entry).sum::<f64>();
        if left <= 0.0 {
            return false;
        }
        row.push(left.sqrt());
        factor.push(row);
    }
    true
}
