//! Actions that create an edge, or change what is believed about whether one exists.

use bgl_base::limits::{FORCED, RULED_OUT};
use bgl_ir::beliefs::{Competition, EdgeKind};
use bgl_ir::{Comparison, Expr, Premise, Term, Var, intrinsics};
use bgl_lang::ast::{self, Ident};

use super::actions::Actions;
use crate::beliefs::edge_mode::EdgeMode;
use crate::beliefs::expr::EdgeVariable;
use crate::beliefs::expr::build::{self, aggregate, choose, float, oriented};
use crate::beliefs::options::Options;
use crate::beliefs::priors::Start;

impl Actions<'_, '_, '_, '_> {
    /// `force_present e` and the like. Messages call the action `keyword`.
    pub(super) fn force_edge(&mut self, name: &Ident, keyword: &str, change: EdgeMode) -> Option<()> {
        let edge = self.lowerer.edge_variable(name)?;
        self.change_edge(&edge, change, &Ident { text: keyword.into(), span: self.span }, None)
    }

    /// `observe e present` and the like. Tells what the mode means.
    pub(super) fn observe_edge(
        &mut self,
        edge: &EdgeVariable,
        mode: &Ident,
        options: &[ast::Binding],
    ) -> Option<EdgeMode> {
        let edge_type = &self.lowerer.model.edge_types[edge.edge_type];
        let change = self.lowerer.check(EdgeMode::named(mode, edge_type))?;
        let options = self.lowerer.check(Options::of(options, None, change.forces()))?;
        let weight = self.stated_weight(options)?;
        self.change_edge(edge, change, mode, self.aged(weight, edge_type.edges)).map(|()| change)
    }

    /// Messages call the action `word`. With no `weight`, an observation counts once.
    pub(super) fn change_edge(
        &mut self,
        edge: &EdgeVariable,
        change: EdgeMode,
        word: &Ident,
        weight: Option<Expr>,
    ) -> Option<()> {
        let edge_type = &self.lowerer.model.edge_types[edge.edge_type];
        let name = &edge_type.name;
        let stored = |value: usize| edge.stored[value].clone();
        let raised =
            |value: usize| self.call(intrinsics::ADD, [stored(value), weight.clone().unwrap_or(float(1.0))]);
        let values = match (&edge_type.kind, change) {
            (
                EdgeKind::Competing(competition),
                EdgeMode::Chosen | EdgeMode::Unchosen | EdgeMode::ForceChoice,
            ) => {
                self.change_group(edge, competition, change, weight);
                return Some(());
            }
            (EdgeKind::Competing(_), _) => {
                let message = format!("`{word}` needs an independent edge, but those of `{name}` compete");
                let hint = "a competing edge takes `force_choice`, or is observed `chosen` or `unchosen`";
                return self.lowerer.advise(word.span, message, hint);
            }
            (_, EdgeMode::Present) => vec![raised(0), stored(1)],
            (_, EdgeMode::Absent) => vec![stored(0), raised(1)],
            (_, EdgeMode::ForcePresent) => vec![float(FORCED), float(RULED_OUT)],
            (_, EdgeMode::ForceAbsent) => vec![float(RULED_OUT), float(FORCED)],
            _ => {
                let message =
                    format!("`{word}` needs a competing edge, but those of `{name}` are independent");
                let hint = "an independent edge takes `force_present` or `force_absent`, or is observed `present` or `absent`";
                return self.lowerer.advise(word.span, message, hint);
            }
        };
        self.write(edge_type.edges, &edge.ends, values, Vec::new());
        Some(())
    }

    /// Changes the concentrations of the group that `edge` is in, and then sums them afresh: a running total would
    /// gather rounding errors.
    fn change_group(
        &mut self,
        edge: &EdgeVariable,
        competition: &Competition,
        change: EdgeMode,
        weight: Option<Expr>,
    ) {
        let edges = self.lowerer.model.edge_types[edge.edge_type].edges;
        let [group, named] = oriented(competition.grouped_by, edge.ends);
        let mut member = || {
            let neighbour = self.lowerer.frame.variables.hidden("Neighbour");
            let ends = oriented(competition.grouped_by, [group, neighbour]);
            let mut premises = Vec::new();
            let alpha = self.lowerer.edge_atom(edge.edge_type, ends, "edge", &mut premises).stored.remove(0);
            (neighbour, ends, alpha, premises)
        };
        let (neighbour, ends, alpha, mut premises) = member();
        let (_, _, summand, summands) = member();
        let is_named = Expr::compare(Expr::Var(neighbour), Comparison::Same, Expr::Var(named), self.span);
        match change {
            EdgeMode::ForceChoice => {
                self.write(edges, &ends, vec![choose(is_named, float(FORCED), float(RULED_OUT))], premises);
            }
            EdgeMode::Unchosen => {
                let share = self.share_of_each_rival(edge, competition);
                premises.push(Premise::Test(build::not(is_named)));
                self.write(
                    edges,
                    &ends,
                    vec![self.call(
                        intrinsics::ADD,
                        [alpha, build::weighted(Expr::Var(share), weight, self.span)],
                    )],
                    premises,
                );
            }
            _ => {
                let raised =
                    self.call(intrinsics::ADD, [edge.stored[0].clone(), weight.unwrap_or(float(1.0))]);
                self.write(edges, &edge.ends, vec![raised], Vec::new());
            }
        }
        let total = aggregate("fn:float:sum", vec![summand], summands, self.span);
        self.write(competition.totals, &[group], vec![total], Vec::new());
    }

    /// What each other category gains when `edge` is not chosen.
    fn share_of_each_rival(&mut self, edge: &EdgeVariable, competition: &Competition) -> Var {
        let [group, _] = oriented(competition.grouped_by, edge.ends);
        let members = self
            .lowerer
            .edge_test(edge.edge_type, oriented(competition.grouped_by, [Term::Var(group), Term::Any]));
        let count = aggregate("fn:count", Vec::new(), vec![members], self.span);
        self.share_among_rivals(count).1
    }

    /// The number of rivals in a group of `size` edges, and the share of each.
    pub(super) fn share_among_rivals(&mut self, size: Expr) -> (Var, Var) {
        let rivals = self.remember("Rivals", self.call(intrinsics::SUBTRACT, [size, float(1.0)]));
        let has_rivals = Expr::compare(Expr::Var(rivals), Comparison::Greater, float(0.0), self.span);
        self.require(has_rivals, "the only edge of a group cannot be `unchosen`");
        // A statement that is not due may have none.
        let divisor = self
            .is_due()
            .into_iter()
            .fold(Expr::Var(rivals), |rivals, is_due| choose(is_due, rivals, float(1.0)));
        let share = self.remember("Share", self.call(intrinsics::DIVIDE, [float(1.0), divisor]));
        (rivals, share)
    }

    /// Creates an independent edge that is not there, with its attributes, all at their priors. A competing edge
    /// must be there already, since a new category would change its group's prior.
    pub(super) fn ensure_edge(&mut self, edge: &EdgeVariable) {
        let edge_type = &self.lowerer.model.edge_types[edge.edge_type];
        let EdgeKind::Independent(_) = edge_type.kind else {
            let message = format!(
                "an action cannot create a competing edge, and the graph lacks this `{}`",
                edge_type.name
            );
            return self.require(build::is_not_null(edge.stored[0].clone(), self.span), &message);
        };
        let is_new = vec![Premise::Test(build::is_null(edge.stored[0].clone(), self.span))];
        let model = self.lowerer.model;
        let start = |slot| Start::in_slots(model, slot).kept(&edge.ends.map(Expr::Var));
        for attribute in &edge_type.attributes {
            let prior = attribute.kind.prior().map_or(vec![build::null()], |_| start(attribute.cells));
            self.write(attribute.cells, &edge.ends, prior, is_new.clone());
        }
        self.write(edge_type.edges, &edge.ends, start(edge_type.edges), is_new);
    }
}
