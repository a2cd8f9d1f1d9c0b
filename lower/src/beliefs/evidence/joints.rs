//! The cells of correlated attributes. Each attribute's observations are merged into one, and those are applied in turn.

use bgl_ir::beliefs::{JointNormal, Label, Model};
use bgl_ir::{Expr, Merge, RelationId, Shape, Term, intrinsics};

use super::builder::Builder;
use crate::beliefs::draft::{cell, value_of};
use crate::beliefs::expr::build::{choose, float, index, is_not_null, item, null};
use crate::beliefs::priors::by_origin;

impl Builder<'_> {
    /// Fills the slots of the members, and of their correlations, for each of `nodes`.
    pub fn build_joint(&mut self, label: &Label, joint: &JointNormal, nodes: RelationId) {
        let span = self.span;
        let members = Vec::from_iter(joint.members.iter().map(|&member| label.attributes[member].cells));
        let (mut draft, node) = self.read(nodes, 0);
        let mut arguments = vec![index(members.len())];
        arguments.extend(members.iter().flat_map(|&slot| self.start(slot, &node)));
        arguments.extend(joint.correlations.iter().map(|pair| self.start_of_correlation(pair.cells, &node)));
        arguments
            .extend(members.iter().enumerate().flat_map(|(place, &slot)| self.merged(place, slot, &node)));
        let state = draft.bind("State", Expr::call(intrinsics::OBSERVE_JOINTLY, arguments, span));
        let columns = vec!["Node".to_owned(), "State".to_owned()];
        let states =
            self.add_relation(members[0], ":joint", columns, Shape::Keyed { keys: 1, merge: Merge::Unique });
        self.derive(states, [node, vec![state]].concat(), draft);

        let mut places = 0..;
        for slot in members.into_iter().chain(joint.correlations.iter().map(|pair| pair.cells)) {
            let (mut draft, mut row) = self.read(states, 1);
            let state = value_of(&row.remove(1));
            let own = places.by_ref().take(self.program[slot].columns.len() - 1);
            row.extend(own.map(|place| draft.bind("Value", item(state.clone(), place, span))));
            let cells = self.add_contents(slot);
            self.derive(cells, row, draft);
        }
    }

    fn start_of_correlation(&self, slot: RelationId, node: &[Term]) -> Expr {
        let prior = |model: &Model, slot| {
            let pairs = model.labels.iter().flat_map(Label::correlations);
            Vec::from_iter(pairs.filter(|pair| pair.cells == slot).map(|pair| float(pair.prior)))
        };
        if !self.is_update {
            return prior(self.model, slot).remove(0);
        }
        Expr::Coalesce([vec![cell(slot, node, 0)], by_origin(self.model, slot, prior)].concat())
    }

    /// The one observation of a member: its place, a value, and a precision that is null if it is forced.
    fn merged(&self, place: usize, slot: RelationId, node: &[Term]) -> [Expr; 3] {
        let [mean, precision] = [0, 1].map(|column| cell(self.statistics[&slot], node, column));
        let Some(forced) = self.forced.get(&slot).map(|&forced| cell(forced, node, 0)) else {
            return [index(place), mean, precision];
        };
        let is_forced = is_not_null(forced.clone(), self.span);
        [index(place), Expr::Coalesce(vec![forced, mean]), choose(is_forced, null(), precision)]
    }
}
