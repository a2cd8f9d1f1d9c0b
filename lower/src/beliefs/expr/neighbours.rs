//! Aggregates over the edges of one node: `degree`, `winner`, `entropy` and `prob_vector`.

use bgl_base::{Diagnostic, Span};
use bgl_ir::beliefs::{EdgeKind, End};
use bgl_ir::{Comparison, Constant, Expr, Premise, Term, Var, intrinsics};
use bgl_lang::ast::{Call, ExprKind, Ident, Literal};

use super::build::{self, aggregate, float};
use super::{Arguments, Binding, Lowerer, Type, Typed, all};

/// How far the best probability must lead the next, unless `epsilon` says otherwise.
const WINNING_MARGIN: f64 = 0.01;

const DIRECTIONS: [(&str, &[End]); 3] = [
    ("outgoing", &[End::Source]),
    ("incoming", &[End::Destination]),
    ("both", &[End::Source, End::Destination]),
];

/// The edges that a call asks about.
struct Selection {
    /// Their type, by its place in the model, and where that is written.
    edge_type: Option<(usize, Span)>,
    /// The ends at which the node may stand.
    ends: &'static [End],
}

/// The edges of one type that have a given node at one end.
struct Star {
    node: Expr,
    edge_type: usize,
    end: End,
}

/// A body with a solution for each edge of a [`Star`].
struct IncidentEdges {
    premises: Vec<Premise>,
    neighbour: Var,
    probability: Expr,
}

impl Lowerer<'_, '_, '_> {
    pub(super) fn degree(&mut self, call: &Call) -> Option<Typed> {
        let mut names = ["node", "edge_type", "min_prob", "direction", "incoming", "outgoing"];
        if is_number_at(call, 1) {
            names.swap(1, 2);
        }
        let arguments = self.arguments(call, &names, 3)?;
        let node = self.centre(&arguments);
        self.degree_of(node?, &arguments, call.span).map(|degree| Type::Number.of(degree))
    }

    /// How many of the edges that `arguments` select `node` has.
    pub(super) fn degree_of(&mut self, node: Expr, arguments: &Arguments<'_>, span: Span) -> Option<Expr> {
        let selection = self.selection(arguments);
        let least = match arguments.get("min_prob") {
            Some(least) => Some(self.expect(Type::Number, least)?),
            None => None,
        };
        let Selection { edge_type, ends } = selection?;
        let edge_types = edge_type.map_or(0..self.model.edge_types.len(), |(only, _)| only..only + 1);
        let stars = edge_types.flat_map(|edge_type| ends.iter().map(move |&end| (edge_type, end)));
        let counts = stars.map(|(edge_type, end)| {
            self.count_spokes(&Star { node: node.clone(), edge_type, end }, least.clone(), span)
        });
        let sum = counts.reduce(|sum, count| Expr::call("fn:plus", vec![sum, count], span));
        Some(sum.unwrap_or(Expr::Constant(Constant::Int(0))))
    }

    fn count_spokes(&mut self, star: &Star, least: Option<Expr>, span: Span) -> Expr {
        let mut premises = Vec::new();
        if let Some(least) = least {
            let incident_edges = self.incident_edges(star, span);
            premises = incident_edges.premises;
            premises.push(Premise::Test(Expr::compare(
                incident_edges.probability,
                Comparison::GreaterOrEqual,
                least,
                span,
            )));
        } else {
            self.spoke_to(star, Term::Any, &mut premises);
        }
        aggregate("fn:count", Vec::new(), premises, span)
    }

    pub(super) fn entropy(&mut self, call: &Call) -> Option<Typed> {
        let (star, _) = self.group(call, None)?;
        let IncidentEdges { premises, probability, .. } = self.incident_edges(&star, call.span);
        let term = Expr::call(intrinsics::ENTROPY_TERM, vec![probability], call.span);
        Some(Type::Number.of(aggregate("fn:float:sum", vec![term], premises, call.span)))
    }

    pub(super) fn prob_vector(&mut self, call: &Call) -> Option<Typed> {
        let (star, _) = self.group(call, None)?;
        let IncidentEdges { premises, neighbour, probability } = self.incident_edges(&star, call.span);
        let inputs = vec![Expr::Var(neighbour), probability];
        Some(Type::List.of(aggregate(intrinsics::IN_NODE_ORDER, inputs, premises, call.span)))
    }

    pub(super) fn winner(&mut self, call: &Call) -> Option<Typed> {
        let (_, winner) = self.race(call)?;
        Some(Type::Node(self.only_label()).of(winner))
    }

    /// `winner(…) == variable`: the variable ranges over the neighbours, and one of them at most passes the test.
    pub(super) fn bind_winner(
        &mut self,
        variable: &Ident,
        call: &Call,
        premises: &mut Vec<Premise>,
    ) -> Option<Binding> {
        let (star, winner) = self.race(call)?;
        let var = self.frame.variables.named(variable.as_str());
        self.spoke_to(&star, Term::Var(var), premises);
        premises.push(Premise::Test(Expr::compare(winner, Comparison::Same, Expr::Var(var), call.span)));
        Some(Binding::Node(var, self.only_label()))
    }

    /// The group that a call of `winner` asks about, and its winner.
    fn race(&mut self, call: &Call) -> Option<(Star, Expr)> {
        let (star, arguments) = self.group(call, Some("epsilon"))?;
        let margin = match arguments.get("epsilon") {
            Some(margin) => self.expect(Type::Number, margin)?,
            None => float(WINNING_MARGIN),
        };
        let IncidentEdges { premises, neighbour, probability } = self.incident_edges(&star, call.span);
        let winner = aggregate(
            intrinsics::WINNER,
            vec![Expr::Var(neighbour), probability, margin],
            premises,
            call.span,
        );
        Some((star, winner))
    }

    /// The competing group that a call asks about. It may take one `further` argument.
    fn group<'t>(&mut self, call: &'t Call, further: Option<&'t str>) -> Option<(Star, Arguments<'t>)> {
        let mut names = vec!["node", "edge_type", "direction"];
        names.extend(further);
        let positional = names.len();
        if is_number_at(call, 2) {
            names.swap(2, positional - 1);
        }
        names.extend(["incoming", "outgoing"]);
        let arguments = self.arguments(call, &names, positional)?;
        let node = self.centre(&arguments);
        let selection = self.selection(&arguments);
        let (edge_type, end) = self.competing(&call.name, &selection?)?;
        Some((Star { node: node?, edge_type, end }, arguments))
    }

    fn competing(&mut self, function: &Ident, selection: &Selection) -> Option<(usize, End)> {
        let Some((place, span)) = selection.edge_type else {
            let hint = format!("write `{function}(A, outgoing = TYPE)`");
            return self.advise(function.span, format!("`{function}` needs an edge type"), hint);
        };
        let edge_type = &self.model.edge_types[place];
        let name = &edge_type.name;
        let EdgeKind::Competing(competition) = &edge_type.kind else {
            let message =
                format!("`{function}` needs competing edges, but those of `{name}` are independent");
            return self.advise(span, message, "edges compete if their `exist` has a `CategoricalPosterior`");
        };
        let (end, direction) = match competition.grouped_by {
            grouped_by if selection.ends == [grouped_by] => return Some((place, grouped_by)),
            End::Source => ("source", "outgoing"),
            End::Destination => ("destination", "incoming"),
        };
        let message = format!("`{name}` is grouped by {end}, so `{function}` needs the {direction} edges");
        self.advise(span, message, format!("write `{direction} = {name}`"))
    }

    fn centre(&mut self, arguments: &Arguments<'_>) -> Option<Expr> {
        let node = self.required(arguments, "node")?;
        self.expect(Type::Node(None), node)
    }

    fn selection(&mut self, arguments: &Arguments<'_>) -> Option<Selection> {
        let mut given = ["edge_type", "outgoing", "incoming"]
            .into_iter()
            .filter_map(|name| Some((name, arguments.get(name)?)));
        let chosen = given.next();
        if let Some((_, second)) = given.next() {
            return self.refuse(second.span, format!("`{}` takes one edge type", arguments.callee()));
        }
        let implied = chosen.and_then(|(name, _)| ends_of(name));
        let ends = match arguments.get("direction") {
            Some(direction) => {
                let direction = self.word(direction, "a direction, such as \"incoming\"")?;
                self.check(direction_ends(&direction, implied))?
            }
            None => implied.unwrap_or(&[End::Source]),
        };
        let edge_type = all(chosen.map(|(_, edge_type)| {
            let name = self.word(edge_type, "an edge type")?;
            Some((self.check(self.model.edge_type_index(&name))?, name.span))
        }));
        Some(Selection { edge_type: edge_type?.pop(), ends })
    }

    fn incident_edges(&mut self, star: &Star, span: Span) -> IncidentEdges {
        let mut premises = Vec::new();
        let node = self.hold(star.node.clone(), "Node", &mut premises);
        let neighbour = self.frame.variables.hidden("Neighbour");
        let edge = self.edge_atom(
            star.edge_type,
            build::oriented(star.end, [node, neighbour]),
            "edge",
            &mut premises,
        );
        IncidentEdges { premises, neighbour, probability: self.edge_posterior(&edge).mean(span).expr }
    }

    fn spoke_to(&mut self, star: &Star, neighbour: Term, premises: &mut Vec<Premise>) {
        let node = self.term(star.node.clone(), "Node", premises);
        premises.push(self.edge_test(star.edge_type, build::oriented(star.end, [node, neighbour])));
    }
}

fn ends_of(direction: &str) -> Option<&'static [End]> {
    DIRECTIONS.iter().find(|(name, _)| *name == direction).map(|&(_, ends)| ends)
}

/// The ends that `direction` stands for, which must be any that `incoming` or `outgoing` has `implied`.
fn direction_ends(direction: &Ident, implied: Option<&[End]>) -> Result<&'static [End], Diagnostic> {
    match ends_of(direction.as_str()) {
        Some(ends) if implied.is_none_or(|implied| implied == ends) => Ok(ends),
        Some(_) => Err(Diagnostic::error(direction.span, "the edge type is given with another direction")),
        None => Err(Diagnostic::error(direction.span, format!("there is no direction `{direction}`"))
            .with_suggestion(direction.as_str(), DIRECTIONS.map(|(name, _)| name))),
    }
}

/// Grafial lets a number skip the edge type or the direction that would come before it.
fn is_number_at(call: &Call, place: usize) -> bool {
    let unnamed = call.args.get(place).filter(|argument| argument.name.is_none());
    unnamed.is_some_and(|it| matches!(it.value.kind, ExprKind::Literal(Literal::Int(_) | Literal::Float(_))))
}
