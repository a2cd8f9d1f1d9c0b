//! The reducers, fed by hand.

use Value::{Bool, Float, Int, Null};
use bgl_base::{FileId, Span};
use bgl_eval::{CallError, Interner, Reducer, Value};
use bgl_infer::{Beta, Gaussian};
use bgl_ir::beliefs::Place;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::agreed::Agreed;
use super::beta::BetaUpdate;
use super::choices::Choices;
use super::dirichlet::{Categories, Group};
use super::gaussian::GaussianUpdate;
use super::learners::DirichletLearner;
use super::outliers::Outliers;
use super::reducers::Learner;

const STANDARD: GaussianUpdate = GaussianUpdate(Gaussian { mean: 0.0, precision: 1.0 });

/// Reduces `rows`, after checking that reversing them and sharing them between two states changes nothing.
fn reduce<R: Reducer>(
    reducer: &R,
    rows: &[impl AsRef<[Value]>],
    interner: &Interner,
) -> Result<Vec<Value>, CallError> {
    let run = |cut: usize| {
        let mut front = R::State::default();
        let mut back = R::State::default();
        rows[..cut].iter().try_for_each(|row| reducer.add(&mut front, row.as_ref(), interner))?;
        rows[cut..].iter().rev().try_for_each(|row| reducer.add(&mut back, row.as_ref(), interner))?;
        reducer.merge(&mut back, front, interner);
        let mut outputs = Vec::new();
        reducer.finish(back, &mut outputs, interner).map(|()| outputs)
    };
    let result = run(rows.len());
    (0..rows.len()).for_each(|cut| assert_eq!(run(cut), result, "cut at {cut}"));
    result
}

fn statement(number: u32) -> Span {
    Span { file: FileId(0), start: 10 * number, end: 10 * number + 7 }
}

fn at(number: u32) -> Value {
    Int(Place::of(statement(number)).0)
}

#[track_caller]
fn assert_blames(result: Result<Vec<Value>, CallError>, number: u32, words: &str) {
    let error = result.unwrap_err();
    assert!(error.to_string().contains(words), "{error}");
    assert!(format!("{error:?}").contains(&format!("{:?}", statement(number))), "{error:?}");
}

fn sample(value: f64, precision: f64) -> [Value; 3] {
    [Float(value), Float(precision), Bool(false)]
}

fn node(id: &str, interner: &Interner) -> Value {
    interner.node(interner.string("Lane"), interner.string(id)).unwrap()
}

/// What a learner with this prior makes of the observations, or why it fails.
fn learn<R: Reducer>(
    new: fn(&[Value], &Interner) -> Result<R, CallError>,
    prior: &[Value],
    observations: &[Value],
) -> String {
    let interner = Interner::default();
    let learnt = new(prior, &interner)
        .and_then(|learner| reduce(&learner, observations.as_chunks::<1>().0, &interner));
    learnt.map_or_else(|error| error.to_string(), |outputs| interner.show(outputs[0]).to_string())
}

#[test]
fn learners_take_each_observation_but_null() {
    let probes = [Bool(true), Null, Bool(false), Int(1)];
    assert_eq!(learn(Learner::<Beta>::new, &[Int(1), Float(0.5)], &probes), "fn:beta(3.0, 1.5)");
    let readings = [Float(1e20), Int(7), Null, Float(-1e20)];
    assert_eq!(
        learn(Learner::<Gaussian>::new, &[Int(-1), Int(2), Int(2)], &readings),
        "fn:gaussian(1.5, 8.0)"
    );
    let rolls = [Int(6), Int(2), Null, Int(6)];
    assert_eq!(learn(DirichletLearner::new, &[Float(0.5)], &rolls), "fn:dirichlet([2: 1.5, 6: 2.5])");
    assert_eq!(learn(DirichletLearner::new, &[Int(1)], &[Null]), "/null");
}

#[test]
fn learners_check_their_priors_and_observations() {
    for (message, words) in [
        (
            learn(Learner::<Beta>::new, &[Int(1), Int(0)], &[]),
            "the `Beta` of `fn:beta` must be greater than 0",
        ),
        (learn(Learner::<Beta>::new, &[Int(1), Int(1)], &[Int(2)]), "/true or /false as an observation"),
        (learn(Learner::<Gaussian>::new, &[Int(0), Int(1), Int(-1)], &[]), "`ObservationPrecision`"),
        (learn(Learner::<Gaussian>::new, &[Int(1); 3], &[Bool(true)]), "a number as an observation"),
        (learn(DirichletLearner::new, &[Null], &[]), "numbers as its prior"),
    ] {
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn a_gaussian_weighs_by_precision() {
    let posterior = reduce(&STANDARD, &[sample(4.0, 1.0), sample(10.0, 2.0)], &Interner::default()).unwrap();
    assert_eq!(posterior[..2], [Float(6.0), Float(4.0)]);
}

#[test]
fn a_gaussian_loses_nothing_to_cancellation() {
    let rows = [sample(1e17, 1.0), sample(3.0, 1.0), sample(-1e17, 1.0)];
    assert_eq!(reduce(&STANDARD, &rows, &Interner::default()).unwrap()[0], Float(0.75));
}

#[test]
fn a_tiny_precision_is_raised_and_a_bad_one_refused() {
    let interner = &Interner::default();
    assert_eq!(reduce(&STANDARD, &[sample(0.0, 1e-30)], interner).unwrap()[1], Float(1.000_001));
    assert!(reduce(&STANDARD, &[sample(0.0, 0.0)], interner).is_err());
    assert!(reduce(&STANDARD, &[sample(1e308, 1e6)], interner).is_err());
}

#[test]
fn forcing_outranks_observations() {
    let interner = &Interner::default();
    let gaussian = reduce(&STANDARD, &[sample(9.0, 1.0), [Int(2), Null, Bool(true)]], interner).unwrap();
    assert_eq!(gaussian[..2], [Float(2.0), Float(1e6)]);
    let rows = [[Bool(true), Bool(false)], [Bool(false), Bool(true)]];
    let beta = reduce(&BetaUpdate(Beta { alpha: 2.0, beta: 3.0 }), &rows, interner);
    assert_eq!(beta, Ok(vec![Float(1.0), Float(1e6)]));
}

#[test]
fn a_beta_counts_outcomes_but_not_mentions() {
    let rows = [Bool(true), Null, Bool(false), Bool(true)].map(|outcome| [outcome, Bool(false)]);
    let posterior = reduce(&BetaUpdate(Beta { alpha: 0.5, beta: 1.5 }), &rows, &Interner::default());
    assert_eq!(posterior, Ok(vec![Float(2.5), Float(2.5)]));
    assert_eq!(Beta { alpha: 1.0, beta: 3.0 }.variance(), 0.0375);
}

#[test]
fn equal_numbers_agree_whatever_their_type() {
    let rows = [[Int(3), at(1)], [Float(3.0), at(2)]];
    let interner = &Interner::default();
    assert_eq!(reduce(&Agreed::ForcedReal, &rows, interner), Ok(vec![Float(3.0)]));
    assert_eq!(reduce(&Agreed::PlainInt, &rows, interner), Ok(vec![Int(3)]));
}

#[test]
fn the_first_contradiction_is_blamed() {
    let rows = [(7, 4), (5, 2), (6, 5), (5, 1), (7, 3)].map(|(value, number)| [Int(value), at(number)]);
    assert_blames(reduce(&Agreed::PlainInt, &rows, &Interner::default()), 3, "5 and 7");
}

#[test]
fn choices_keep_the_place_of_the_weightiest_mode() {
    let interner = &Interner::default();
    let rows = [("/chosen", 1), ("/unchosen", 3), ("/mentioned", 0), ("/chosen", 2), ("/unchosen", 4)];
    let rows = rows.map(|(mode, number)| [interner.name(mode), at(number)]);
    assert_eq!(
        reduce(&Choices::new(interner), &rows, interner),
        Ok(vec![Int(2), Int(2), Bool(false), at(3)])
    );
}

#[test]
fn a_group_lists_its_categories_in_the_order_of_the_prior() {
    let interner = &Interner::default();
    let list = |ids: &[&str]| interner.list(ids.iter().map(|id| node(id, interner)));
    let rows = ["b", "10", "9"].map(|id| [node(id, interner), Int(1), Bool(false), at(1)]);
    let counted = reduce(&Group(Categories::Counted(3)), &rows, interner);
    assert_eq!(counted, Ok(vec![Int(3), Int(3), Null, list(&["9", "10", "b"])]));

    let ids = interner.list([interner.string("z"), interner.string("b")]);
    let declared = Group(Categories::from_parameters(&[ids], interner));
    assert_eq!(reduce(&declared, &rows[..1], interner), Ok(vec![Int(2), Int(1), Null, list(&["z", "b"])]));
    assert_blames(reduce(&declared, &rows[..2], interner), 1, "10 is not one");
}

#[test]
fn a_faulty_group_blames_a_statement() {
    let interner = &Interner::default();
    let edge = |id, unchosen, forced, number| [node(id, interner), Int(unchosen), Bool(forced), at(number)];
    let open = Group(Categories::Mentioned);
    assert_blames(reduce(&open, &[edge("a", 1, false, 4)], interner), 4, "`unchosen`");
    let forced = [edge("a", 0, true, 6), edge("b", 0, true, 2)];
    assert_blames(reduce(&open, &forced, interner), 6, "Lane[\"b\"] and Lane[\"a\"]");
    assert_blames(reduce(&Group(Categories::Counted(3)), &forced, interner), 2, "for 3 categories");
}

#[test]
fn outliers_are_counted_and_the_worst_is_named() {
    let interner = &Interner::default();
    let rows = [(12.0, 1, "a"), (40.0, 3, "b"), (40.0, 2, "c")]
        .map(|(score, number, id)| [Float(score), at(number), Int(99), node(id, interner)]);
    let outliers = Outliers { attribute: "Lane.speed".to_owned(), threshold: 10.0 };
    let text = "`Lane.speed` has 3 outliers beyond 10 standard deviations; \
                at worst, 99 at Lane[\"c\"] is 40.0 from the mean";
    assert_eq!(reduce(&outliers, &rows, interner), Ok(vec![interner.string(text), at(2)]));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn no_observation_lies_beyond_the_reach(samples in vec((-1e9..1e9, 1e-6..1e4), 1..12)) {
        let rows: Vec<_> = samples.iter().map(|&(value, precision)| sample(value, precision)).collect();
        let outputs = reduce(&STANDARD, &rows, &Interner::default()).unwrap();
        let [mean, precision, reach] = super::numbers(&outputs).unwrap();
        for (value, sharpness) in samples {
            let deviation = Gaussian { mean, precision }.deviation(value, sharpness);
            prop_assert!(deviation <= reach);
        }
    }
}
