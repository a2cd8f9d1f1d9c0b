//! Priors that are fitted to the data.

use bgl::{Diagnostic, Outcome, Value};

use super::{assert_close, cells, edges, exporting, parameters, run};

const POOLED: &str = "node N { x ~ Gaussian(pool = true) }";
const BY_ZONE: &str = "node N { x ~ Gaussian(pool_by = zone) }";

/// One observation for each node from `first` on.
fn values(first: usize, zone: usize, values: &[i32]) -> String {
    let one = |(id, value)| format!("N {{ {id} {{ x: {value}, zone: {zone} }} }}\n");
    (first..).zip(values).map(one).collect()
}

fn fit(outcome: &Outcome, pool: impl Into<Value>) -> Vec<f64> {
    let pool = pool.into();
    parameters(&outcome.priors().iter().find(|it| it.pool == pool).unwrap().prior)
}

/// With one observation of variance 1 each, the best prior has their mean, and their variance less 1.
fn best(values: &[i32]) -> [f64; 2] {
    let count = values.len() as f64;
    let mean = f64::from(values.iter().sum::<i32>()) / count;
    [mean, 1.0 / (values.iter().map(|&it| (f64::from(it) - mean).powi(2)).sum::<f64>() / count - 1.0)]
}

#[track_caller]
fn assert_near(found: &[f64], wanted: &[f64]) {
    assert!(
        found.iter().zip(wanted).all(|(found, wanted)| (found / wanted - 1.0).abs() < 1e-6),
        "{found:?} is not {wanted:?}"
    );
}

const NORTH: [i32; 5] = [1, 3, 5, 7, 9];
const SOUTH: [i32; 6] = [20, 21, 24, 26, 29, 30];

#[test]
fn the_fit_maximises_the_marginal_likelihood_and_unobserved_cells_take_it() {
    let outcome = run(POOLED, &(values(1, 0, &NORTH) + "N { 0 { } }"), &exporting(""));
    let [mean, precision] = best(&NORTH);
    assert_near(&fit(&outcome, Value::Null), &[mean, precision]);
    assert_near(&cells(&outcome, "x")[0], &[mean, precision]);
    assert_near(&cells(&outcome, "x")[1], &[(mean * precision + 1.0) / (precision + 1.0), precision + 1.0]);
    assert_eq!(outcome.priors()[0].cells, 5);
    assert!(outcome.warnings().is_empty());
}

#[test]
fn each_pool_of_five_cells_has_its_own_fit_and_a_smaller_one_that_of_the_whole() {
    let seen = values(10, 1, &NORTH) + &values(20, 2, &SOUTH) + &values(30, 3, &[12]);
    let outcome =
        run(BY_ZONE, &(seen + "N { 1 { zone: 1 }, 2 { zone: 2 }, 3 { zone: 3 }, 4 { } }"), &exporting(""));
    let whole = best(&[&NORTH[..], &SOUTH, &[12]].concat());
    assert_near(&fit(&outcome, 1), &best(&NORTH));
    assert_near(&cells(&outcome, "x")[..4].concat(), &[best(&NORTH), best(&SOUTH), whole, whole].concat());
}

#[test]
fn forced_cells_take_no_part() {
    let outcome = run(
        POOLED,
        &(values(1, 0, &NORTH) + "observe N[0].x = 500 forced  observe N[0].x = 400"),
        &exporting(""),
    );
    assert_near(&fit(&outcome, Value::Null), &best(&NORTH));
    assert_eq!(cells(&outcome, "x")[0], [500.0, 1e6]);
}

#[test]
fn the_weight_of_a_fit_to_cells_that_agree_stops_at_a_million() {
    assert_near(&fit(&run(POOLED, &values(1, 0, &[4; 8]), &exporting("")), Value::Null), &[4.0, 1e6]);
}

#[test]
fn a_fit_does_not_depend_on_the_units() {
    let seen = values(1, 0, &NORTH).replace(", zone", "e-6, zone");
    let tiny =
        run("node N { x ~ Gaussian(observation_precision = 1e12, pool = true) }", &seen, &exporting(""));
    let [mean, precision] = best(&NORTH);
    assert_near(&fit(&tiny, Value::Null), &[mean * 1e-6, precision * 1e12]);

    let over = |exposure: &str| {
        let seen = values(1, 0, &SOUTH.map(|it| it * it))
            .replace(", zone", &format!(" (exposure = {exposure}), zone"));
        fit(&run("node N { x ~ GammaPoisson(pool = true) }", &seen, &exporting("")), Value::Null)
    };
    assert_near(&over("1e9"), &[over("1")[0], over("1")[1] * 1e9]);
}

#[test]
fn a_spread_is_fitted_only_if_some_cell_shows_one() {
    let seen = values(1, 0, &NORTH).repeat(2);
    let outcome = run("node N { x ~ NormalGamma(shape = 3, rate = 5, pool = true) }", &seen, &exporting(""));
    let fitted = fit(&outcome, Value::Null);
    assert_near(&[fitted[0], fitted[2], fitted[3]], &[5.0, 3.0, 5.0]);
}

#[test]
fn a_cell_that_never_varies_does_not_make_the_others_certain() {
    let seen = values(1, 0, &[41, 22, 50, 60, 38])
        + &values(1, 0, &[47, 35, 44])
        + "observe N[9].x = 30 (weight = 12)";
    let fitted = fit(&run("node N { x ~ NormalGamma(pool = true) }", &seen, &exporting("")), Value::Null);
    assert!(fitted[3] / fitted[2] > 2.0, "{fitted:?}");
}

#[test]
fn single_observations_fit_only_the_chance_whatever_they_weigh() {
    for weight in ["0.9", "1", "1.1"] {
        let seen = format!("observe N[I].ok = I < 4 (weight = {weight}) :- :range(I, 1, 6).");
        let fitted = fit(&run("node N { ok ~ Bernoulli(pool = true) }", &seen, &exporting("")), Value::Null);
        assert!((fitted[0] - 1.2).abs() < 0.02 && (fitted[0] + fitted[1] - 2.0).abs() < 1e-9, "{fitted:?}");
    }
}

#[test]
fn added_evidence_keeps_the_fit() {
    let rest =
        format!("evidence More on M {{ observe N[0].x = 100 }} {}", exporting("|> add_evidence(More)"));
    let [mean, precision] = best(&NORTH);
    let outcome = run(POOLED, &values(1, 0, &NORTH), &rest);
    assert_near(&cells(&outcome, "x")[0], &[(mean * precision + 100.0) / (precision + 1.0), precision + 1.0]);
}

#[test]
fn edges_are_pooled_by_an_end() {
    let seen = "observe edge T(N[From], N[To]) present (weight = Hits) :- tally(From, To, Hits).
        observe edge T(N[From], N[To]) absent (weight = 20 - Hits) :- tally(From, To, Hits).";
    let tallies = |source: usize, hits: [u32; 5]| -> String {
        (10..).zip(hits).map(|(to, hits)| format!("tally({source}, {to}, {hits}).")).collect()
    };
    let [low, high] = [tallies(1, [0, 1, 3, 7, 9]), tallies(2, [20, 19, 17, 13, 11])];
    let together =
        run(r#"edge T { exist ~ Bernoulli(pool_by = "source") }"#, seen, &(exporting("") + &low + &high));
    let alone = |tallies: &str| {
        edges(&run("edge T { exist ~ Bernoulli(pool = true) }", seen, &(exporting("") + tallies)), "T")
    };
    assert_close(&edges(&together, "T").concat(), &[alone(&low).concat(), alone(&high).concat()].concat());
    // The two pools mirror each other.
    let both = edges(&together, "T");
    assert_near(&both[0], &[both[5][1], both[5][0]]);
}

#[test]
fn a_fit_to_very_few_cells_gets_a_warning() {
    let outcome = run(POOLED, &values(1, 0, &[1, 9]), &exporting(""));
    assert_eq!(Vec::from_iter(outcome.warnings().iter().filter_map(Diagnostic::code)), ["small_pool"]);
    let unobserved = run(POOLED, "N { 1 { } }", &exporting(""));
    assert_eq!(cells(&unobserved, "x"), [[0.0, 0.01]]);
}
