//! Reads queries.

use bgl_base::Diagnostic;

use super::reader::{Parsed, Reader};
use super::{Condition, Mode, Query, QueryKind, Reducer};

/// Whatever walks a query may recurse.
const DEEPEST: usize = 200;

#[rustfmt::skip]
pub(super) const QUERIES: [&str; 12] = [
    "MAXPATH", "TOPK", "REACHABILITY", "SENSITIVITY", "MULTI", "AND", "OR", "CONDITIONAL", "THRESHOLD", "AGGREGATE",
    "INTERVAL", "ADVISE",
];

impl<'t> Reader<'t> {
    pub(super) fn query(&mut self) -> Parsed<Query<'t>> {
        use QueryKind::*;
        let start = self.span;
        let kind = self.query_kind()?;
        let mut operands = Vec::new();
        if !matches!(kind, MaxPath(_) | TopK(..) | Reachability(..) | Sensitivity(..)) {
            let takes_several = matches!(kind, Multi | And | Or | Aggregate(_) | BestPath);
            self.expect("(")?;
            loop {
                operands.push(self.query()?);
                check_operand(&kind, &operands[operands.len() - 1])?;
                if self.one_of(if takes_several { &[",", ")"] } else { &[")"] })? == ")" {
                    break;
                }
            }
        }
        Ok(Query { kind, operands, span: start.to(self.taken) })
    }

    /// All that comes before any operands.
    fn query_kind(&mut self) -> Parsed<QueryKind<'t>> {
        if self.depth > DEEPEST {
            return Err(Diagnostic::error(
                self.span,
                format!("queries can be nested at most {DEEPEST} deep"),
            )
            .into());
        }
        Ok(match self.one_of(&QUERIES).map_err(|_| self.none_of("a query", &QUERIES))? {
            "MAXPATH" => QueryKind::MaxPath(self.ends()?),
            "TOPK" => QueryKind::TopK(self.ends()?, self.expect("K").and_then(|()| self.count())?),
            "REACHABILITY" => QueryKind::Reachability(self.ends()?, self.mode()?),
            "SENSITIVITY" => QueryKind::Sensitivity(self.ends()?, self.mode()?),
            "MULTI" => QueryKind::Multi,
            "AND" => QueryKind::And,
            "OR" => QueryKind::Or,
            "CONDITIONAL" => {
                QueryKind::Conditional(self.expect("GIVEN").and_then(|()| self.list(Self::condition))?)
            }
            "THRESHOLD" => QueryKind::Threshold(self.probability()?),
            "AGGREGATE" => match self.one_of(&["MEAN", "MAX", "MIN", "BESTPATH", "COUNTABOVE"])? {
                "MEAN" => QueryKind::Aggregate(Reducer::Mean),
                "MAX" => QueryKind::Aggregate(Reducer::Max),
                "MIN" => QueryKind::Aggregate(Reducer::Min),
                "BESTPATH" => QueryKind::BestPath,
                _ => QueryKind::Aggregate(Reducer::CountAbove(self.probability()?)),
            },
            "INTERVAL" => QueryKind::Interval(self.fraction()?),
            _ => QueryKind::Advise,
        })
    }

    fn mode(&mut self) -> Parsed<Mode> {
        Ok(if self.accept("EXACT") || !self.accept("MONTECARLO") {
            Mode::Exact
        } else if self.accept("SAMPLES") {
            Mode::Samples(self.count()?)
        } else if self.accept("PRECISION") {
            Mode::Precision(self.fraction()?)
        } else {
            Mode::Sampled
        })
    }

    fn condition(&mut self) -> Parsed<Condition<'t>> {
        let is_active = |reader: &mut Self| reader.one_of(&["ACTIVE", "INACTIVE"]).map(|it| it == "ACTIVE");
        Ok(match self.one_of(&["EDGE", "NODE"])? {
            "EDGE" => Condition::Edge(self.edge()?, is_active(self)?),
            _ => Condition::Node(self.node()?, is_active(self)?),
        })
    }

    fn count(&mut self) -> Parsed<u64> {
        self.number("a whole number of 1 or more", |&it| it > 0)
    }

    fn fraction(&mut self) -> Parsed<f64> {
        self.number("a number strictly between 0 and 1", |&it| it > 0.0 && it < 1.0)
    }
}

fn check_operand(outer: &QueryKind<'_>, operand: &Query<'_>) -> Parsed<()> {
    use QueryKind::*;
    let (needed, hint) = match (outer, &operand.kind) {
        (Multi | Conditional(_), _) | (BestPath, MaxPath(_) | BestPath) => return Ok(()),
        (_, Conditional(_)) | (Interval(_) | Advise, Multi) => {
            return operand.operands.iter().try_for_each(|inner| check_operand(outer, inner));
        }
        (BestPath, _) => ("one path", "`MAXPATH` gives one"),
        _ if operand.is_number() => return Ok(()),
        _ => ("one probability", "`REACHABILITY`, `MAXPATH`, `AND`, `OR` and `AGGREGATE` give one"),
    };
    let error =
        Diagnostic::error(operand.span, format!("{needed} is needed here, and this query does not give one"));
    Err(error.with_hint(hint).into())
}
