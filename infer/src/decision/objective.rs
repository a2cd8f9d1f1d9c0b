//! The expected payoff of a setting of the switches, and a bound on that of any way to complete one.

use super::DecisionProblem;
use crate::circuit::{Circuit, Dual};
use crate::compiled::{Compiled, compile};
use crate::strata::{Strata, Truth};
use crate::{InferenceError, Problem, Settings, Sharing};

/// The marks of an atom that can become true, or false, when a switch is turned on.
const RISES: u8 = 1;
const FALLS: u8 = 2;

/// The payoffs of the queries of one circuit.
pub(super) struct Term {
    circuit: std::sync::Arc<Circuit>,
    /// Which of its queries are evidence. Those pay nothing.
    is_given: Vec<bool>,
    payoffs: Vec<f64>,
    /// The same, but 0 unless no switch can lower it, and 0 unless none can raise it.
    gains: Vec<f64>,
    losses: Vec<f64>,
    /// The most that the others can pay.
    rest: f64,
}

pub(super) fn terms(task: &DecisionProblem, settings: &Settings) -> Result<Vec<Term>, InferenceError> {
    let trends = trends(task);
    let Problem { ground, queries, evidence } = &task.problem;
    let payoff = |place: usize, is_kept: &dyn Fn(u8) -> bool| {
        trends.get(place).filter(|&&trend| is_kept(trend)).map_or(0.0, |_| task.payoffs[place])
    };
    let term = |Compiled { circuit, places }: Compiled| {
        let only =
            |is_kept: &dyn Fn(u8) -> bool| Vec::from_iter(places.iter().map(|&place| payoff(place, is_kept)));
        Term {
            circuit,
            is_given: places.iter().map(|&place| place >= queries.len()).collect(),
            payoffs: only(&|_| true),
            gains: only(&|trend| trend & FALLS == 0),
            losses: only(&|trend| trend == FALLS),
            rest: only(&|trend| trend == RISES | FALLS).into_iter().map(|it| it.max(0.0)).sum(),
        }
    };
    // The evidence is asked for too, as a decision can make it impossible even where no payoff rests on it.
    let problem =
        Problem { ground: ground.clone(), queries: [&queries[..], evidence].concat(), evidence: Vec::new() };
    let sharing = if evidence.is_empty() { Sharing::Any } else { Sharing::Joint };
    Ok(compile(&problem, sharing, settings)?.into_iter().map(term).collect())
}

/// For each query, how its payoff can move. Given evidence, it can move either way.
fn trends(DecisionProblem { problem, payoffs, .. }: &DecisionProblem) -> Vec<u8> {
    let reversed: fn(u8) -> u8 = |mark| (mark & RISES) << 1 | mark >> 1;
    let either: fn(u8) -> u8 = |mark| if mark == 0 { 0 } else { RISES | FALLS };
    let mut marks = vec![0; problem.ground.atom_count];
    for choice in problem.ground.choices.iter().filter(|choice| choice.is_free) {
        let mark = if choice.outcomes().len() == 1 { RISES } else { RISES | FALLS };
        choice.outcomes().for_each(|outcome| marks[outcome as usize] = mark);
    }
    Strata::new(&problem.ground).spread(&mut marks, [reversed, either]);
    let trend = |(query, &payoff): (&crate::Literal, &f64)| match marks[query.index()] {
        _ if !problem.evidence.is_empty() => RISES | FALLS,
        mark if query.is_negated() != (payoff < 0.0) => reversed(mark),
        mark => mark,
    };
    problem.queries.iter().zip(payoffs).map(trend).collect()
}

impl Term {
    pub fn switches(&self) -> Vec<u32> {
        self.circuit.variables.iter().filter(|it| it.is_free && it.no > 0.0).map(|it| it.id).collect()
    }
}

/// Some terms, over switches that go by their places in a list.
pub(super) struct Objective<'t> {
    /// Each with the place of the switch that each of its random variables is, if it is one.
    terms: Vec<(&'t Term, Vec<Option<usize>>)>,
    pub switch_count: usize,
    /// About how many products one reading forms.
    pub size: u64,
    /// Values that are closer than this differ only by rounding.
    pub noise: f64,
}

/// The evidence has no probability, so there is no payoff to expect.
pub(super) const IMPOSSIBLE: f64 = f64::NEG_INFINITY;

fn expectation(Dual(evidence, paid): Dual) -> f64 {
    if evidence > 0.0 { paid / evidence } else { IMPOSSIBLE }
}

impl<'t> Objective<'t> {
    pub fn new(terms: impl Iterator<Item = &'t Term>, switches: &[u32]) -> Self {
        let place =
            |it: &crate::boolean::RandomVariable| switches.binary_search(&it.id).ok().filter(|_| it.is_free);
        let terms = Vec::from_iter(
            terms.map(|term| (term, Vec::from_iter(term.circuit.variables.iter().map(place)))),
        );
        let size = terms
            .iter()
            .map(|(term, _)| 16 + term.circuit.step_count() + term.circuit.node_count())
            .sum::<usize>();
        let scale: f64 = terms.iter().flat_map(|(term, _)| &term.payoffs).map(|it| it.abs()).sum();
        Objective { terms, switch_count: switches.len(), size: size as u64, noise: 1e-14 * scale }
    }

    /// Its value if the unknown switches are off, and for each switch its value if just that one is turned over.
    pub fn read(&self, switches: &[Truth]) -> (f64, Vec<f64>) {
        // Terms that are impossible are counted apart, so that one can be taken out of the sum again.
        let split = |value: f64| if value == IMPOSSIBLE { (0.0, 1) } else { (value, 0) };
        let mut whole = (0.0, 0);
        let mut changes = vec![(0.0, 0_i32); self.switch_count];
        for (term, places) in &self.terms {
            let circuit = &term.circuit;
            let inputs = inputs(term, places, |place| switches[place] == Truth::True, &term.payoffs);
            let ([own], derivatives) = circuit.evaluate(inputs.map(|input| [input]));
            let before = split(expectation(own));
            whole = (whole.0 + before.0, whole.1 + before.1);
            for (variable, place) in places.iter().enumerate().filter_map(|(it, place)| Some((it, (*place)?)))
            {
                let is_on = switches[place] == Truth::True;
                let [old, new] =
                    [is_on, !is_on].map(|it| derivatives[circuit.variable_input(variable, it) as usize][0]);
                // The circuit is linear in each switch. What is left when the two nearly cancel is rounding.
                let evidence = Some(own.0 - old.0 + new.0).filter(|&it| it > 1e-13 * own.0).unwrap_or(0.0);
                let after = split(expectation(Dual(evidence, own.1 - old.1 + new.1)));
                changes[place] =
                    (changes[place].0 + after.0 - before.0, changes[place].1 + after.1 - before.1);
            }
        }
        let value =
            |(change, more): (f64, i32)| if whole.1 + more > 0 { IMPOSSIBLE } else { whole.0 + change };
        (value((0.0, 0)), changes.into_iter().map(value).collect())
    }

    /// No way to set the unknown switches has a greater value: it takes their gains, and none of their losses.
    pub fn bound(&self, switches: &[Truth]) -> f64 {
        let mut bound = 0.0;
        for (term @ Term { circuit, gains, losses, rest, .. }, places) in &self.terms {
            bound += rest;
            for (payoffs, least) in [(gains, Truth::Unknown), (losses, Truth::True)] {
                if payoffs.iter().any(|&payoff| payoff != 0.0) {
                    let inputs = inputs(term, places, |place| switches[place] >= least, payoffs);
                    bound +=
                        expectation(circuit.values(inputs.map(|input| [input]))[circuit.root as usize][0]);
                }
            }
        }
        bound
    }
}

fn inputs(
    Term { circuit, is_given, .. }: &Term,
    places: &[Option<usize>],
    is_on: impl Fn(usize) -> bool,
    payoffs: &[f64],
) -> impl Iterator<Item = Dual> {
    let variables =
        circuit.variables.iter().zip(places).flat_map(move |(variable, place)| match place.map(&is_on) {
            Some(is_on) => [f64::from(!is_on), f64::from(is_on)],
            None => [variable.no, variable.yes],
        });
    let of_query = |(&payoff, &is_given): (&f64, &bool)| [Dual(f64::from(!is_given), 0.0), Dual(1.0, payoff)];
    variables.map(|it| Dual(it, 0.0)).chain(payoffs.iter().zip(is_given).flat_map(of_query))
}
