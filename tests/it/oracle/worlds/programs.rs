//! Random probabilistic clauses, with choices, recursion, negation and evidence.

use std::collections::BTreeMap;

use bgl::{Options, Value};

use super::{for_random, is_close, is_near, worlds};
use crate::oracle::dice::Dice;
use crate::support::try_run;

const DOMAIN: usize = 3;
const VARIABLES: [&str; 3] = ["X", "Y", "Z"];
/// The arity and the stratum of each predicate. All their facts fit the bits of a [`Facts`].
const PREDICATES: [(usize, usize); 7] = [(2, 0), (1, 0), (2, 1), (1, 1), (1, 2), (0, 2), (1, 3)];
const MOST_WORLDS: usize = 3_000;

type Facts = u64;

/// Each argument is a constant or, from `DOMAIN` on, a variable.
#[derive(Clone, Debug)]
struct Atom(usize, Vec<usize>);

/// With no chances, it is sure of its one head.
#[derive(Debug)]
struct Clause {
    heads: Vec<Atom>,
    chances: Vec<f64>,
    needs: Vec<Atom>,
    excludes: Vec<Atom>,
}

/// A clause without variables.
struct Instance<'c> {
    heads: Vec<Facts>,
    needs: Facts,
    excludes: Facts,
    clause: &'c Clause,
}

impl Atom {
    fn random(dice: &mut Dice, strata: std::ops::RangeInclusive<usize>, terms: &[usize]) -> Atom {
        let predicate = dice
            .pick(&Vec::from_iter((0..PREDICATES.len()).filter(|&it| strata.contains(&PREDICATES[it].1))));
        let mut term =
            |_| dice.pick_any(terms).filter(|_| dice.percent(88)).unwrap_or_else(|| dice.below(DOMAIN));
        Atom(predicate, (0..PREDICATES[predicate].0).map(&mut term).collect())
    }

    fn text(&self) -> String {
        let term =
            |&term: &usize| term.checked_sub(DOMAIN).map_or(term.to_string(), |it| VARIABLES[it].to_owned());
        format!("p{}({})", self.0, self.1.iter().map(term).collect::<Vec<_>>().join(", "))
    }

    /// The digits of `values` are those of the variables.
    fn fact(&self, values: usize) -> Facts {
        let value = |&term: &usize| {
            term.checked_sub(DOMAIN).map_or(term, |it| values / DOMAIN.pow(it as u32) % DOMAIN)
        };
        1 << (self.0 * DOMAIN * DOMAIN
            + self.1.iter().map(value).fold(0, |place, value| place * DOMAIN + value))
    }
}

impl Clause {
    fn random(dice: &mut Dice, stratum: usize) -> Clause {
        let premises = if stratum == 0 { 0 } else { dice.within(1..=2) };
        let all = [DOMAIN, DOMAIN + 1, DOMAIN + 2];
        let needs: Vec<Atom> = (0..premises).map(|_| Atom::random(dice, 0..=stratum, &all)).collect();
        let bound: Vec<usize> = needs.iter().flat_map(|atom| atom.1.clone()).collect();
        let excludes = Vec::from_iter(
            (stratum > 0 && dice.percent(35)).then(|| Atom::random(dice, 0..=stratum - 1, &bound)),
        );
        let chances = match dice.percent(if stratum == 0 { 85 } else { 25 }) {
            true => dice
                .pick(&[&[0.3][..], &[0.5], &[0.85], &[0.5], &[1.0], &[0.0], &[0.4, 0.6], &[0.2, 0.1, 0.5]])
                .to_vec(),
            false => Vec::new(),
        };
        let heads =
            (0..chances.len().max(1)).map(|_| Atom::random(dice, stratum..=stratum, &bound)).collect();
        Clause { heads, chances, needs, excludes }
    }

    fn text(&self) -> String {
        let head = |(place, head): (usize, &Atom)| {
            self.chances.get(place).map_or(head.text(), |it| format!("{it:?}::{}", head.text()))
        };
        let heads: Vec<String> = self.heads.iter().enumerate().map(head).collect();
        let negations = self.excludes.iter().map(|atom| format!("!{}", atom.text()));
        let body: Vec<String> = self.needs.iter().map(Atom::text).chain(negations).collect();
        format!("{}{}{}.\n", heads.join("; "), if body.is_empty() { "" } else { " :- " }, body.join(", "))
    }

    fn instances(&self) -> Vec<Instance<'_>> {
        let is_used = |variable: usize| self.needs.iter().any(|atom| atom.1.contains(&(DOMAIN + variable)));
        let is_new = |values: &usize| {
            (0..3).all(|it| is_used(it) || (values / DOMAIN.pow(it as u32)).is_multiple_of(DOMAIN))
        };
        let instance = |values: usize| {
            let [needs, excludes] = [&self.needs, &self.excludes]
                .map(|all| all.iter().fold(0, |facts, it| facts | it.fact(values)));
            Instance {
                heads: self.heads.iter().map(|head| head.fact(values)).collect(),
                needs,
                excludes,
                clause: self,
            }
        };
        (0..DOMAIN.pow(3)).filter(is_new).map(instance).collect()
    }
}

/// Each rule is `(stratum, head, needs, excludes)`.
fn derive(rules: &[(usize, Facts, Facts, Facts)]) -> Facts {
    rules.chunk_by(|one, other| one.0 == other.0).fold(0, |mut facts, stratum| {
        loop {
            let firing = stratum
                .iter()
                .filter(|&&(_, _, needs, excludes)| facts & needs == needs && facts & excludes == 0);
            match firing.fold(facts, |grown, rule| grown | rule.1) {
                grown if grown == facts => return facts,
                grown => facts = grown,
            }
        }
    })
}

/// The facts of each world with its probability, unless there are too many. The clauses are in order of stratum.
fn models(clauses: &[Clause]) -> Option<Vec<(Facts, f64)>> {
    let mut instances: Vec<Instance<'_>> = clauses.iter().flat_map(Clause::instances).collect();
    let possible = derive(&Vec::from_iter(
        instances.iter().map(|it| (0, it.heads.iter().fold(0, |all, head| all | head), it.needs, 0)),
    ));
    instances.retain(|instance| possible & instance.needs == instance.needs);
    let choices: Vec<Vec<f64>> = instances
        .iter()
        .map(|it| Some(it.clause.chances.clone()).filter(|it| !it.is_empty()).unwrap_or(vec![1.0]))
        .collect();
    choices.iter().try_fold(1, |count, chances| {
        Some(count * worlds(std::slice::from_ref(chances)).len()).filter(|&it| it <= MOST_WORLDS)
    })?;
    let model = |(picks, weight): (Vec<usize>, f64)| {
        let rule = |(it, pick): (&Instance<'_>, usize)| {
            Some((PREDICATES[it.clause.heads[0].0].1, *it.heads.get(pick)?, it.needs, it.excludes))
        };
        (derive(&Vec::from_iter(instances.iter().zip(picks).filter_map(rule))), weight)
    };
    Some(worlds(&choices).into_iter().map(model).collect())
}

fn program(dice: &mut Dice) -> (String, Vec<(Facts, f64)>) {
    loop {
        let strata: Vec<usize> = [7, 4, 3, 1]
            .into_iter()
            .enumerate()
            .flat_map(|(it, most)| vec![it; dice.within(most / 2..=most)])
            .collect();
        let clauses: Vec<Clause> = strata.into_iter().map(|stratum| Clause::random(dice, stratum)).collect();
        if let Some(models) = models(&clauses) {
            let declaration = |(number, (arity, _)): (usize, (usize, usize))| {
                format!("Decl p{number}({}).\n", VARIABLES[..arity].join(", "))
            };
            let mut lines: Vec<String> =
                clauses.iter().map(Clause::text).chain((0..).zip(PREDICATES).map(declaration)).collect();
            dice.shuffle(&mut lines);
            return (lines.concat(), models);
        }
    }
}

#[test]
fn programs_agree_with_the_worlds() {
    for_random(300, |dice| {
        let (text, mut models) = program(dice);
        let mut options = Options::new().threads(2);
        for _ in 0..dice.pick(&[0, 0, 1, 2]) {
            let atom = Atom::random(dice, 0..=3, &[]);
            let is_negated = models[dice.below(models.len())].0 & atom.fact(0) == 0 && dice.percent(97);
            models.retain(|(facts, _)| (facts & atom.fact(0) == 0) == is_negated);
            options = options.given(format!("{}{}", if is_negated { "!" } else { "" }, atom.text()));
            if models.is_empty() {
                let error = try_run(&text, &options.query("p0(X, Y)")).unwrap_err().to_string();
                assert!(error.contains("probability 0"), "{error}\n{text}");
                return;
            }
        }
        let queries: Vec<Atom> =
            (0..5).map(|_| Atom::random(dice, 1..=3, &[0, DOMAIN, DOMAIN, DOMAIN + 1])).collect();
        let options = queries.iter().map(Atom::text).fold(options, Options::query);
        let whole: f64 = models.iter().map(|(_, weight)| weight).sum();
        let samples = (whole > 0.05 && dice.percent(30)).then_some(20_000);
        let options = samples.into_iter().fold(options, Options::samples);
        let outcome = try_run(&text, &options).unwrap_or_else(|error| panic!("{error}\n{text}"));

        for (query, answer) in queries.iter().zip(outcome.answers()) {
            let number = |value: Value| value.as_f64().unwrap() as usize;
            let facts =
                answer.facts().map(|values| Atom(query.0, values.into_iter().map(number).collect()).fact(0));
            let got: BTreeMap<Facts, f64> =
                facts.zip(answer.chances().map(|it| it.probability).chain(std::iter::repeat(1.0))).collect();
            for fact in (0..DOMAIN * DOMAIN).map(|values| query.fact(values)) {
                let expected = models
                    .iter()
                    .filter(|(facts, _)| facts & fact != 0)
                    .map(|(_, weight)| weight)
                    .sum::<f64>()
                    / whole;
                let is_right = match (got.get(&fact), samples) {
                    (None, _) => expected == 0.0,
                    (Some(&got), None) => expected > 0.0 && is_close(got, expected),
                    (Some(&got), Some(samples)) => is_near(got, expected, samples as f64 * whole),
                };
                assert!(is_right, "{}: {:?} for {expected}\n{text}{options:?}", query.text(), got.get(&fact));
            }
        }
    });
}
