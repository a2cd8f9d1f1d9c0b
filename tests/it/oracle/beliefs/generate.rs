//! Random belief rules, in families that differ in how far their matches can disturb each other.

use super::rule::{Action, Attribute, COMPETING, Condition, EDGE_TYPES, Expr, Hop, Place, Rule, Subject};
use crate::oracle::dice::Dice;

/// What the actions of a rule read and write.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    /// They read nothing.
    Constant,
    /// They read only attributes that none of them writes.
    Unwritten,
    /// Of what is written, they touch only the cells of one variable.
    OneVariable,
    /// Each updates a cell from its own value, and they write one attribute of several variables.
    OneAttribute,
    /// They read one variable's cell and write another's.
    Crossing,
    /// They create edges, and may count them.
    Linking,
    /// The first of them changes a competing edge, and so its whole group.
    Choosing,
    /// They may also read and observe a node that all the matches share.
    Anything,
}

impl Family {
    pub const ALL: [Family; 8] = {
        use Family::*;
        [Constant, Unwritten, OneVariable, OneAttribute, Crossing, Linking, Choosing, Anything]
    };
}

/// The variables at the two ends of each hop.
pub type Shape = &'static [(usize, usize)];

/// These match about as often as there are edges, or more.
pub const OPEN_SHAPES: [Shape; 6] =
    [&[(0, 1)], &[(0, 1)], &[(0, 1)], &[(0, 1), (1, 2)], &[(0, 1), (0, 2)], &[(0, 1), (2, 1)]];
pub const OTHER_SHAPES: [Shape; 3] = [&[], &[(0, 0)], &[(0, 1), (1, 0)]];

#[derive(Clone, Copy, Debug)]
pub struct Recipe {
    pub family: Family,
    pub is_fixpoint: bool,
    /// Whether an action divides by something that may be zero.
    pub divides: bool,
}

pub fn rule(dice: &mut Dice, shape: Shape, recipe: Recipe) -> Rule {
    let hop = |&(left, right): &(usize, usize)| Hop {
        left,
        right,
        edge_type: if recipe.family == Family::Choosing && (left, right) == shape[0] {
            COMPETING
        } else {
            dice.pick(&[0, 0, 0, 0, 0, 1, COMPETING])
        },
        points_right: dice.percent(65),
    };
    let hops = shape.iter().map(hop).collect();
    let rule = Rule { hops, conditions: Vec::new(), actions: Vec::new(), is_fixpoint: recipe.is_fixpoint };
    let mut maker = RuleMaker { dice, readable: places(&rule), rule, family: recipe.family, lets: 0 };
    for _ in 0..maker.dice.pick(&[0, 0, 1, 1, 2]) {
        maker.add_condition();
    }
    let targets = maker.targets();
    maker.restrict_reads(&targets);
    let divides_at = recipe.divides.then(|| maker.dice.below(targets.len()));
    for (number, &target) in targets.iter().enumerate() {
        if divides_at == Some(number) {
            maker.add_division();
        }
        maker.add_action(target);
    }
    maker.rule
}

fn places(rule: &Rule) -> Vec<Place> {
    let of_node = |node| Attribute::OF_NODES.map(|attribute| Place(Subject::Node(node), attribute));
    let of_edge = |hop| Attribute::OF_EDGES.map(|attribute| Place(Subject::Edge(hop), attribute));
    (0..rule.node_count()).flat_map(of_node).chain((0..rule.hops.len()).flat_map(of_edge)).collect()
}

struct RuleMaker<'a> {
    dice: &'a mut Dice,
    rule: Rule,
    family: Family,
    readable: Vec<Place>,
    lets: usize,
}

impl RuleMaker<'_> {
    fn node(&mut self) -> usize {
        self.dice.below(self.rule.node_count())
    }

    fn add_condition(&mut self) {
        let one = self.node();
        let other = self.node();
        let edge_type = self.dice.below(EDGE_TYPES.len());
        let condition = match self.dice.below(6) {
            0 if one != other => Condition::Distinct(one, other),
            1 => Condition::Unlinked { edge_type, from: one, to: other },
            2 => Condition::Less(Expr::Degree(one, edge_type), self.number()),
            _ => Condition::Less(self.operand(), self.operand().with("+", self.number())),
        };
        self.rule.conditions.push(condition);
    }

    /// The place that each action writes.
    fn targets(&mut self) -> Vec<Place> {
        let mut choices = places(&self.rule);
        choices.retain(|place| place.1 != Attribute::Fixed);
        let first = self.dice.pick(&choices);
        match self.family {
            Family::OneVariable => choices.retain(|place| place.0 == first.0),
            Family::OneAttribute => choices.retain(|place| place.1 == Attribute::X),
            Family::Crossing => choices.retain(|place| matches!(place.1, Attribute::X | Attribute::Y)),
            _ => {}
        }
        let count = self.dice.pick(&[1, 1, 2, 2, 3]) + usize::from(self.family == Family::OneAttribute);
        let mut targets: Vec<Place> = (0..count).map(|_| self.dice.pick(&choices)).collect();
        match self.family {
            Family::Choosing if !self.rule.hops.is_empty() => {
                targets[0] = Place(Subject::Edge(0), Attribute::Exist)
            }
            Family::Anything if self.dice.percent(25) => {
                targets.push(Place(Subject::FirstNode, Attribute::X))
            }
            _ => {}
        }
        targets
    }

    fn restrict_reads(&mut self, targets: &[Place]) {
        let is_written = |place: &Place| targets.iter().any(|target| target.1 == place.1);
        self.readable.retain(|place| match self.family {
            Family::Constant => false,
            Family::Unwritten | Family::OneAttribute => !is_written(place),
            Family::OneVariable => !is_written(place) || place.0 == targets[0].0,
            Family::Crossing | Family::Linking | Family::Choosing | Family::Anything => true,
        });
        if self.family == Family::Anything {
            self.readable
                .extend([Attribute::X, Attribute::Y].map(|attribute| Place(Subject::FirstNode, attribute)));
        }
    }

    fn add_action(&mut self, target: Place) {
        if self.dice.percent(20) {
            let value = self.formula();
            self.add_let(value);
        }
        if self.family == Family::Linking && (self.rule.actions.is_empty() || self.dice.percent(40)) {
            self.add_link();
        }
        let competes = matches!(target.0, Subject::Edge(hop) if self.rule.hops[hop].edge_type == COMPETING);
        let action = match (target.1, self.dice.below(10)) {
            // Only `observe` takes a node that is not a variable.
            _ if target.0 == Subject::FirstNode => Action::Observe(target, self.formula(), None),
            (Attribute::Exist, 0..5) if competes => Action::ForceChoice(target.0),
            (Attribute::Exist, _) if competes => Action::ObserveChoice(target.0),
            (Attribute::Exist, 0..5) => Action::ForceEdge(target.0, self.dice.percent(50)),
            (Attribute::Exist, _) => Action::ObserveEdge(target.0, self.dice.percent(50)),
            (Attribute::Flag, _) => {
                Action::ObserveFlag(target, self.new_value(target).with("-", self.number()))
            }
            (_, 0..5) => Action::SetExpectation(target, self.new_value(target)),
            (_, 5..7) => Action::ForceValue(target, self.new_value(target)),
            _ => {
                Action::Observe(target, self.new_value(target), self.dice.pick(&[None, Some(0.3), Some(4.0)]))
            }
        };
        self.rule.actions.push(action);
    }

    fn add_let(&mut self, value: Expr) {
        self.rule.actions.push(Action::Let(self.lets, value));
        self.lets += 1;
    }

    fn add_link(&mut self) {
        let from = self.node();
        let to = self.node();
        let edge_type = usize::from(self.dice.percent(70));
        self.rule.actions.push(Action::Link { edge_type, from, to, is_present: self.dice.percent(70) });
    }

    /// Many matches fail, or none does. The `let` must fail even if nothing reads it.
    fn add_division(&mut self) {
        let divisor = self.read().with("-", self.read()).with("-", self.number());
        self.add_let(Expr::Number(1.0).with("/", divisor));
    }

    fn new_value(&mut self, target: Place) -> Expr {
        let source = match self.family {
            Family::OneVariable | Family::OneAttribute => target,
            Family::Crossing => Place(Subject::Node(self.node()), target.1),
            _ => return self.formula(),
        };
        let old = Expr::Mean(source);
        let other = self.formula();
        // The first two can settle. The last two show the order of the matches, in the result or in its rounding.
        match self.dice.below(if self.rule.is_fixpoint { 3 } else { 5 }) {
            0 => old.with(self.dice.pick(&["min", "max"]), other),
            1 => old.with("+", Expr::Number(2.5)).with("min", other),
            2 => Expr::Mean(target).with("max", old.with("-", Expr::Number(1.0))),
            3 => old.with("*", Expr::Number(0.7)).with("-", other),
            _ => old.with("+", other),
        }
    }

    fn formula(&mut self) -> Expr {
        match self.dice.below(5) {
            0 | 1 => self.operand(),
            2 => self.operand().with("*", Expr::Number(0.1)),
            _ => self.operand().with(self.dice.pick(&["+", "-", "min", "max"]), self.operand()),
        }
    }

    fn operand(&mut self) -> Expr {
        match self.dice.below(10) {
            0 => self.number(),
            1..4 if self.lets > 0 => Expr::Named(self.dice.below(self.lets)),
            4 | 5 if matches!(self.family, Family::Linking | Family::Choosing | Family::Anything) => {
                Expr::Degree(self.node(), self.dice.below(EDGE_TYPES.len()))
            }
            _ => self.read(),
        }
    }

    fn read(&mut self) -> Expr {
        match self.dice.pick_any(&self.readable) {
            Some(place) if place.1.is_real() && self.dice.percent(10) => Expr::Variance(place),
            Some(place) => Expr::Mean(place),
            None => self.number(),
        }
    }

    fn number(&mut self) -> Expr {
        Expr::Number(self.dice.below(8) as f64 / 2.0)
    }
}
