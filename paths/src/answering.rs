//! Walks a query twice: once to list the events that it needs, which are then evaluated together, and once to answer
//! it.

use bgl_base::{Diagnostic, Span};
use bgl_eval::RunError;
use bgl_infer::{Effort, Sample, Settings, rounded};
use bgl_lang::paths::{Ends, Mode, Query, QueryKind, Reducer};

use super::events::{Event, Shared};
use super::inference::{self, Asked, Extras, Inferred, refuse};
use super::numbers::{Formula, Number, Worked, reaches};
use super::scope::Scope;
use super::{Network, Path, PathResult, independent, ranking, sensitivity};

/// What will be the answer once the events are evaluated.
enum Draft {
    Known(PathResult),
    /// If the number is that of a path, the path comes with it.
    Number(Number, Option<PathResult>, Extras),
    Threshold(f64, Number),
    Multi(Vec<Draft>),
}

/// A query that gives one probability.
enum Operand<'n> {
    Event(Event<'n>, Option<Effort>),
    Number(Number),
}

struct Drafter<'n, 's> {
    settings: &'s Settings,
    asked: Vec<Asked<'n>>,
    /// Those of the number at hand.
    extras: Extras,
}

impl Network {
    /// The answer to a query. Within it, the settings' interval and advice go with each plain probability.
    pub fn answer(&self, query: &Query<'_>, settings: &Settings) -> Result<PathResult, RunError> {
        let scope = Shared::new(Scope::whole(self));
        let extras = Extras { level: settings.interval, advises: settings.advises };
        let mut drafter = Drafter { settings, asked: Vec::new(), extras };
        let draft = drafter.draft(query, &scope, extras)?;
        Ok(draft.finish(&mut inference::evaluate(&drafter.asked, settings)?, &scope))
    }
}

impl<'n> Drafter<'n, '_> {
    fn draft(&mut self, query: &Query<'_>, scope: &Shared<'n>, extras: Extras) -> Result<Draft, RunError> {
        let span = query.span;
        let operands = &query.operands;
        Ok(match &query.kind {
            QueryKind::Multi => Draft::Multi(
                operands.iter().map(|it| self.draft(it, scope, extras)).collect::<Result<_, _>>()?,
            ),
            QueryKind::Conditional(conditions) => {
                self.draft(&operands[0], &scope.given(conditions)?.into(), extras)?
            }
            QueryKind::Interval(level) => {
                self.draft(&operands[0], scope, Extras { level: Some(*level), ..extras })?
            }
            QueryKind::Advise => self.draft(&operands[0], scope, Extras { advises: true, ..extras })?,
            QueryKind::Threshold(least) => {
                self.extras = Extras::default();
                Draft::Threshold(*least, self.number(&operands[0], scope)?.0)
            }
            QueryKind::TopK(ends, count) => {
                let paths = self.best_paths(scope, ends, *count, span)?;
                Draft::Known(PathResult::Paths(paths.into_iter().map(|(path, _)| path).collect()))
            }
            QueryKind::Sensitivity(ends, mode) => {
                let ranked = sensitivity::sensitivity(
                    scope,
                    scope.ends(ends)?,
                    self.effort(*mode, span)?,
                    self.settings,
                );
                Draft::Known(ranked.map_err(|failure| refuse(failure, span, self.settings))?)
            }
            _ if extras.are_wanted() && !scope.network.has_posteriors() => {
                let error = Diagnostic::error(
                    span,
                    "an interval or advice needs posteriors, and this graph has none",
                );
                return Err(RunError::fault(
                    error.with_hint("ask it of a belief graph, whose edges are learnt from evidence"),
                ));
            }
            _ => {
                self.extras = extras;
                let first = self.asked.len();
                let (number, path) = self.number(query, scope)?;
                if extras.are_wanted() {
                    // Draws and derivatives can be combined only if they come from one run of inference.
                    let own = &mut self.asked[first..];
                    let sampling = own.iter().map(|asked| asked.sampling).fold(None, greater);
                    own.iter_mut().for_each(|asked| (asked.sampling, asked.bundle) = (sampling, Some(first)));
                }
                Draft::Number(number, path.map(PathResult::Path), extras)
            }
        })
    }

    /// Also gives the path, if the query is for one.
    fn number(
        &mut self,
        query: &Query<'_>,
        scope: &Shared<'n>,
    ) -> Result<(Number, Option<Option<Path>>), RunError> {
        let (operand, path) = self.operand(query, scope)?;
        Ok((self.settle(operand, query.span), path))
    }

    fn settle(&mut self, operand: Operand<'n>, span: Span) -> Number {
        match operand {
            Operand::Number(number) => number,
            Operand::Event(event, sampling) => {
                self.asked.push(Asked { event, sampling, extras: self.extras, bundle: None, span });
                Number::Event(self.asked.len() - 1)
            }
        }
    }

    fn operand(
        &mut self,
        query: &Query<'_>,
        scope: &Shared<'n>,
    ) -> Result<(Operand<'n>, Option<Option<Path>>), RunError> {
        let span = query.span;
        let operands = &query.operands;
        let operand = match &query.kind {
            QueryKind::Conditional(conditions) => {
                return self.operand(&operands[0], &scope.given(conditions)?.into());
            }
            QueryKind::MaxPath(ends) => {
                let (path, links) = self.best_paths(scope, ends, 1, span)?.pop().unzip();
                let event =
                    links.map_or(Event::Any(Vec::new()), |links| Event::Up(Shared::clone(scope), links));
                return Ok((Operand::Event(event, None), Some(path)));
            }
            QueryKind::BestPath => {
                let each = operands.iter().map(|operand| self.number(operand, scope));
                let (numbers, paths): (Vec<_>, Vec<_>) = each.collect::<Result<_, _>>()?;
                let better =
                    |best: Path, next: Path| if next.probability > best.probability { next } else { best };
                let best = paths.into_iter().flatten().flatten().reduce(better);
                return Ok((Operand::Number(Number::Of(Formula::Reduce(Reducer::Max), numbers)), Some(best)));
            }
            QueryKind::Reachability(ends, Mode::Exact) if self.uses_formulas() => {
                Operand::Number(Number::Estimate(independent::reachability(scope, scope.ends(ends)?, None)))
            }
            QueryKind::Reachability(ends, mode) => Operand::Event(
                Event::Reaches(Shared::clone(scope), scope.ends(ends)?),
                self.effort(*mode, span)?,
            ),
            QueryKind::Aggregate(reducer) => {
                let each =
                    operands.iter().map(|operand| self.number(operand, scope).map(|(number, _)| number));
                Operand::Number(Number::Of(Formula::Reduce(*reducer), each.collect::<Result<_, _>>()?))
            }
            _ => self.junction(query, scope)?,
        };
        Ok((operand, None))
    }

    /// `AND` or `OR`. The events among its operands happen in one world.
    fn junction(&mut self, query: &Query<'_>, scope: &Shared<'n>) -> Result<Operand<'n>, RunError> {
        let mut events = Vec::new();
        let mut numbers = Vec::new();
        let mut sampling = None;
        for operand in &query.operands {
            match self.operand(operand, scope)?.0 {
                Operand::Event(event, own) if !self.uses_formulas() => {
                    events.push(event);
                    sampling = greater(sampling, own);
                }
                other => numbers.push(self.settle(other, operand.span)),
            }
        }
        let (event, formula, neutral) = match query.kind {
            QueryKind::And => (Event::All(events), Formula::All, 1.0),
            _ => (Event::Any(events), Formula::Any, 0.0),
        };
        let joint = if self.uses_formulas() {
            Operand::Number(Number::Estimate(neutral))
        } else {
            Operand::Event(event, sampling)
        };
        if numbers.is_empty() {
            return Ok(joint);
        }
        numbers.push(self.settle(joint, query.span));
        Ok(Operand::Number(Number::Of(formula, numbers)))
    }

    fn uses_formulas(&self) -> bool {
        self.settings.assumes_independence && !self.extras.are_wanted()
    }

    fn effort(&self, mode: Mode, span: Span) -> Result<Option<Effort>, RunError> {
        let effort = match mode {
            Mode::Exact => return Ok(None),
            Mode::Sampled => self.settings.effort.unwrap_or_default(),
            Mode::Samples(count) => Effort::Samples(count),
            Mode::Precision(half_width) => Effort::Precision(half_width),
        };
        effort
            .fault()
            .map_or(Ok(Some(effort)), |message| Err(RunError::fault(Diagnostic::error(span, message))))
    }

    /// Each with its links.
    fn best_paths(
        &self,
        scope: &Scope<'_>,
        ends: &Ends<'_>,
        count: u64,
        span: Span,
    ) -> Result<Vec<(Path, Vec<u32>)>, RunError> {
        let ends = scope.ends(ends)?;
        let path = |links: Vec<u32>| {
            let nodes = [ends[0]].into_iter().chain(links.iter().map(|&link| scope.index[link].to));
            let nodes = nodes.map(|node| scope.node_name(node).to_owned()).collect();
            (
                Path { nodes, probability: rounded(links.iter().map(|&link| scope.chance(link)).product()) },
                links,
            )
        };
        let found = ranking::best_paths(scope, ends, count, self.settings);
        Ok(found.map_err(|failure| refuse(failure, span, self.settings))?.into_iter().map(path).collect())
    }
}

/// A precision counts as more than any number of samples.
fn greater(one: Option<Effort>, other: Option<Effort>) -> Option<Effort> {
    match (one, other) {
        (Some(Effort::Samples(one)), Some(Effort::Samples(other))) => Some(Effort::Samples(one.max(other))),
        (Some(Effort::Precision(one)), Some(Effort::Precision(other))) => {
            Some(Effort::Precision(one.min(other)))
        }
        (Some(Effort::Precision(_)), _) | (_, None) => one,
        _ => other,
    }
}

impl Draft {
    fn finish(self, inferred: &mut Inferred, scope: &Scope<'_>) -> PathResult {
        let (number, path, extras) = match self {
            Draft::Known(result) => return result,
            Draft::Multi(drafts) => {
                return PathResult::Multi(drafts.into_iter().map(|it| it.finish(inferred, scope)).collect());
            }
            Draft::Threshold(least, number) => {
                return PathResult::Boolean(reaches(
                    number.work_out(&mut inferred.marginals).found.probability,
                    least,
                ));
            }
            Draft::Number(number, path, extras) => (number, path, extras),
        };
        let Worked { found, is_estimate } = number.work_out(&mut inferred.marginals);
        let mut answer = path.unwrap_or_else(|| match found.tally {
            Some([hits, samples]) => PathResult::Sample(Sample::new(hits, samples)),
            None if is_estimate => PathResult::Estimate(found.probability),
            None => PathResult::Probability(found.probability),
        });
        if let Some(level) = extras.level {
            let [low, high] = found.draws.interval(level);
            answer = PathResult::Interval { answer: Box::new(answer), level, low, high };
        }
        if extras.advises {
            let edges = sensitivity::advice(scope, inferred.random_choices_of(&number), &found.gradient);
            answer = PathResult::Advice { answer: Box::new(answer), edges };
        }
        answer
    }
}
