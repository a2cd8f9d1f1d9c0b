//! Lists the observations of one slot, for the story of a belief.

use bgl_ir::beliefs::Model;
use bgl_ir::{Constant, RelationId, Term};

use super::builder::{Builder, Summary};
use super::observation::NOTHING;

impl Builder<'_> {
    /// The relation of [traced observations](bgl_ir::beliefs::Evidence::traced_observations) for the slot of that name,
    /// or for the counterpart of a peer's slot of that name.
    pub fn trace(&mut self, name: &str) -> Option<RelationId> {
        let model = self.model;
        let place_in =
            |model: &Model| model.slots().iter().position(|&slot| self.program[slot].full_name() == name);
        let slot = model.slots()[[model].into_iter().chain(model.peer_models()).find_map(place_in)?];

        let mut keys = self.key_columns(slot);
        keys.extend(["Value", "Scale", "Weight", "Forced", "Place", "Attribute"].map(str::to_owned));
        let summary = Summary { reducer: "fn:count", parameters: Vec::new(), inputs: 0, outputs: &["Count"] };
        let traced = self.add_summaries_by(keys, slot, ":sightings", summary);
        let partners = model.labels.iter().flat_map(|label| {
            let members = label.joint_of(slot).into_iter().flat_map(|(joint, _)| &joint.members);
            members.map(|&member| &label.attributes[member]).filter(|partner| partner.cells != slot)
        });
        let named = partners.map(|partner| (partner.cells, Term::Constant(Constant::string(&partner.name))));
        for (cells, name) in [(slot, NOTHING)].into_iter().chain(named) {
            for each in self.observations(cells) {
                let is_forced = Term::Constant(Constant::Bool(each.is_forced));
                self.record(
                    traced,
                    each,
                    &[&each.value, &each.scale, &each.weight, &is_forced, &each.place, &name],
                );
            }
        }
        Some(traced)
    }
}
