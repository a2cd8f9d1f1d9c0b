//! Seeded simulations, in which 95% intervals cover the truth about that often.

use bgl::{Inputs, Network, Options, PathResult, Program, Sample};
use fastrand::Rng;

/// A bridge: the routes from 0 to 3 cross.
const EDGES: [(i64, i64); 5] = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)];

fn reachability([a, b, c, d, e]: [f64; 5]) -> f64 {
    a * (d + (1.0 - d) * e * (b + (1.0 - b) * c)) + (1.0 - a) * b * e
}

fn bridge(chances: [f64; 5]) -> Network {
    let mut network = Network::new();
    network.query("CREATE NODE 0, 1, 2, 3").unwrap();
    for ((from, to), chance) in EDGES.into_iter().zip(chances) {
        network.query(&format!("CREATE EDGE e{from}{to} FROM {from} TO {to} PROB {chance}")).unwrap();
    }
    network
}

fn sample(network: &mut Network, options: &Options) -> Sample {
    match network.query_with("REACHABILITY FROM 0 TO 3 MONTECARLO", options).unwrap() {
        Some(PathResult::Sample(sample)) => sample,
        other => panic!("{other:?}"),
    }
}

#[test]
fn confidence_intervals_hold_in_the_middle_and_at_the_ends() {
    for (chance, most) in [(0.6, 975), (0.02, 1_000), (0.98, 1_000)] {
        let mut network = bridge([chance; 5]);
        let truth = reachability([chance; 5]);
        let samples =
            (0..1_000).map(|seed| sample(&mut network, &Options::new().samples(1_000).seed(seed).threads(1)));
        let covering = samples.filter(|sample| (sample.low..=sample.high).contains(&truth)).count();
        assert!((935..=most).contains(&covering), "{covering} at {chance}");
    }
}

#[test]
fn a_precision_is_reached_in_the_same_way_on_any_threads() {
    let mut network = bridge([0.6; 5]);
    let [one, many] =
        [1, 5].map(|threads| sample(&mut network, &Options::new().precision(0.002).threads(threads)));
    assert_eq!(one, many);
    assert!((0.003..=0.004).contains(&(one.high - one.low)), "{one:?}");
    assert_ne!(one, sample(&mut network, &Options::new().precision(0.002).seed(1)));
}

/// The true chances are drawn from the prior, and the evidence from those.
#[test]
fn credible_intervals_hold_the_true_answer() {
    let text = r#"schema G { node N { } edge L { } }
        belief_model M on G { }
        Decl seen(Trial, From, To, IsUp).
        evidence E on M {
          observe edge L(N[A], N[B]) present :- seen(_, A, B, 1).
          observe edge L(N[A], N[B]) absent :- seen(_, A, B, 0).
        }
        at(N[0]). at(B) :- at(A), bg:link(A, _, B)."#;
    let options = Options::new().interval(0.95).query("at(N[3])").ask("REACHABILITY FROM 0 TO 3");
    let prepared = Program::from_text("test.bg", text).unwrap().prepare(&options).unwrap();
    let mut rng = Rng::with_seed(1);
    let mut covering = [0; 2];
    for _ in 0..300 {
        let chances = [(); 5].map(|()| rng.f64());
        let trials = (0..4).flat_map(|trial| EDGES.into_iter().zip(chances).map(move |it| (trial, it)));
        let seen =
            trials.map(|(trial, ((from, to), chance))| (trial, from, to, i64::from(rng.f64() < chance)));
        let outcome = prepared.run(&Inputs::new().facts("seen", seen)).unwrap();
        let Some((_, &PathResult::Interval { low, high, .. })) = outcome.results().next() else {
            panic!("no interval")
        };
        let of_clauses = outcome.answers()[0].chances().next().unwrap().credible.unwrap();
        for (count, [low, high]) in covering.iter_mut().zip([[low, high], of_clauses]) {
            *count += u32::from((low..=high).contains(&reachability(chances)));
        }
    }
    assert!(covering.iter().all(|count| (276..=294).contains(count)), "{covering:?} of 300");
}

#[test]
fn much_evidence_does_not_narrow_an_interval_that_it_says_nothing_of() {
    let text = "schema G { node N { } edge L { } } belief_model M on G { }
        step(0, 1). step(B, C) :- step(_, B), B < 201, C = fn:plus(B, 1).
        evidence E on M { observe edge L(N[A], N[B]) present :- step(A, B). }
        at(N[0]). at(B) :- at(A), bg:link(A, _, B).";
    let options = Options::new().interval(0.95).query("at(N[201])").given("at(N[200])");
    let outcome = Program::from_text("test.bg", text).unwrap().run(&options).unwrap();
    let [low, high] = outcome.answers()[0].chances().next().unwrap().credible.unwrap();
    // The last link is Beta(2, 1).
    assert!(
        (low - 0.025_f64.sqrt()).abs() < 0.02 && (high - 0.975_f64.sqrt()).abs() < 0.01,
        "{low} to {high}"
    );
}
