//! The prior of a belief, in words.

use bgl_base::Span;
use bgl_eval::{Interner, Value};
use bgl_flow::{Graph, GraphView};
use bgl_ir::beliefs::{EdgeKind, End, GroupPrior, Model, PosteriorSlot};
use bgl_ir::{Pooling, RelationId};

use super::subject::{Subject, short};
use crate::run::Build;

/// The prior that a graph keeps for the subject, and where that is declared.
pub(super) fn describe(
    subject: &Subject,
    graph: &Graph,
    build: &Build,
    interner: &Interner,
) -> (String, Span) {
    let view = graph.view(&build.compiled.models, interner);
    let origin = view.origin();
    let slot = origin.slots()[subject.place];
    let text = match origin.posterior(slot) {
        Some(posterior) => {
            let written = || (posterior.prior.family.describe)(&posterior.prior.parameters, short);
            fitted(posterior, subject, &view, interner).unwrap_or_else(written) + &correlations(origin, slot)
        }
        None => group_prior(origin, slot).unwrap_or("null".to_owned()),
    };
    (text, build.compiled.ir[slot].span)
}

fn fitted(
    posterior: PosteriorSlot<'_>,
    subject: &Subject,
    view: &GraphView<'_>,
    interner: &Interner,
) -> Option<String> {
    let (shared, pool) = match posterior.prior.pooling? {
        Pooling::Whole => ("", Value::Null),
        Pooling::ByEnd(End::Source) => ("source", subject.key[0]),
        Pooling::ByEnd(End::Destination) => ("destination", subject.key[1]),
        Pooling::ByAttribute(place) => {
            let attribute = &view.model().posterior(subject.slot)?.attributes[place];
            (attribute.name.as_str(), view.plain(attribute, &subject.key))
        }
    };
    let fits = view.fits(subject.slot);
    let fit = [pool, Value::Null].into_iter().find_map(|pool| fits.iter().find(|fit| fit.pool == pool))?;
    let cells = match fit.pool {
        Value::Null => format!("all {} observed cells", fit.cells),
        pool => format!("the {} observed cells whose {shared} is {}", fit.cells, interner.show(pool)),
    };
    Some(format!("{}, fitted to {cells}", (posterior.prior.family.describe)(&fit.parameters, short)))
}

fn correlations(model: &Model, slot: RelationId) -> String {
    let mut text = String::new();
    for label in &model.labels {
        for pair in label.correlations().filter(|pair| pair.prior != 0.0) {
            let [one, other] = pair.attributes.map(|place| &label.attributes[place]);
            let partner = [(one, other), (other, one)].into_iter().find(|(own, _)| own.cells == slot);
            text.extend(
                partner.map(|(_, partner)| {
                    format!(", correlation {} with `{}`", short(pair.prior), partner.name)
                }),
            );
        }
    }
    text
}

fn group_prior(model: &Model, slot: RelationId) -> Option<String> {
    let EdgeKind::Competing(competition) = &model.edge_types.iter().find(|it| it.edges == slot)?.kind else {
        return None;
    };
    Some(match &competition.prior {
        GroupPrior::Uniform { pseudo_count } => {
            format!("an equal share of a pseudo-count of {}", short(*pseudo_count))
        }
        GroupPrior::Listed(all) => format!("its own of the concentrations {all:?}"),
    })
}
