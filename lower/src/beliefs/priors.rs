//! The priors of the graph at hand, as expressions.
//!
//! Most are constants. But a pooled prior is read from the graph's fits, and a graph that may come from a peer of its
//! model has that peer's priors.

use bgl_ir::beliefs::{End, Model};
use bgl_ir::{Comparison, Constant, Expr, Pooling, Prior, RelationId};

use super::expr::build::{cell, choose, float, null, read};

/// What `describe` gives for the model whose priors the graph keeps, and that model's counterpart of `slot`.
pub(super) fn by_origin(
    model: &Model,
    slot: RelationId,
    describe: impl Fn(&Model, RelationId) -> Vec<Expr>,
) -> Vec<Expr> {
    let own = describe(model, slot);
    let Some(peers) = &model.peers else { return own };
    let place = model.slots().iter().position(|&other| other == slot).expect("it is a slot of the model");
    peers.models.iter().fold(own, |otherwise, peer| {
        let name = Expr::Constant(Constant::string(&peer.name));
        let is_origin = Expr::compare(read(peers.origin), Comparison::Same, name, model.span);
        let theirs = describe(peer, peer.slots()[place]).into_iter();
        theirs.zip(otherwise).map(|(then, otherwise)| choose(is_origin.clone(), then, otherwise)).collect()
    })
}

fn prior_of(model: &Model, slot: RelationId) -> Prior {
    model.posterior(slot).expect("the slot has a posterior").prior
}

/// The precision or the exposure of an observation that states none.
pub(super) fn default_scale(model: &Model, slot: RelationId) -> Expr {
    by_origin(model, slot, |model, slot| vec![float(prior_of(model, slot).default_scale)]).remove(0)
}

/// The half-life of the observations of a slot, or null.
pub(super) fn half_life(model: &Model, slot: RelationId) -> Expr {
    let describe = |model: &Model, slot| {
        vec![model.half_life(slot).map_or(null(), |it| Expr::Constant(Constant::Duration(it)))]
    };
    by_origin(model, slot, describe).remove(0)
}

/// Works out what the cells of one slot start from.
pub(super) struct Start<'a> {
    pub model: &'a Model,
    pub slot: RelationId,
    /// The relation that has the contents of a slot.
    pub contents: &'a dyn Fn(RelationId) -> RelationId,
}

impl<'a> Start<'a> {
    /// For the graph at hand.
    pub fn in_slots(model: &'a Model, slot: RelationId) -> Self {
        Start { model, slot, contents: &|slot| slot }
    }

    /// The prior of the cell at `keys`, under the priors that the graph keeps.
    pub fn kept(&self, keys: &[Expr]) -> Vec<Expr> {
        by_origin(self.model, self.slot, |origin, slot| self.under(prior_of(origin, slot), keys))
    }

    /// The same under `prior`: the fit of the cell's pool, or else that of the whole, or else what is written.
    pub fn under(&self, prior: Prior, keys: &[Expr]) -> Vec<Expr> {
        let written = prior.parameters.iter().copied().map(float);
        let Some(pooling) = prior.pooling else { return written.collect() };
        let fits = (self.contents)(self.model.fits[&self.slot]);
        let pools = Vec::from_iter(self.pool(pooling, keys).into_iter().chain([null()]));
        let fitted = |(place, written)| {
            let of_pools = pools.iter().map(|pool| cell(fits, std::slice::from_ref(pool), place));
            Expr::Coalesce(of_pools.chain([written]).collect())
        };
        written.enumerate().map(fitted).collect()
    }

    /// What the cell at `keys` shares with the rest of its pool, unless that is the whole.
    pub fn pool(&self, pooling: Pooling, keys: &[Expr]) -> Option<Expr> {
        Some(match pooling {
            Pooling::Whole => return None,
            Pooling::ByEnd(end) => keys[usize::from(end == End::Destination)].clone(),
            Pooling::ByAttribute(place) => {
                cell((self.contents)(self.model.posterior(self.slot)?.attributes[place].cells), keys, 0)
            }
        })
    }
}
