//! After any sequence of batches, the changes that a watch has reported add up to the results of a fresh run. A batch is
//! refused just if that run fails.

use bgl::{Batch, Inputs, Options, Value};
use proptest::prelude::*;

use super::dice::Dice;
use super::domain::Scale;
use super::engine::to_engine;
use super::naive::Naive;
use super::program::stated;
use super::{beliefs, config, features, generate, intervals};
use crate::support::{try_run, try_run_with};
use crate::watch::Mirror;

type Fact = (String, Vec<Value>);

const GRAPH_QUERIES: &str = "bg:attr(Node, Name, Mean, Variance)? bg:edge(From, Type, To, P)?";

/// One of each kind of merge and of value, and evidence with metrics.
pub const MIXED: &str = r#"
    Decl link(A, B, Weight).
    Decl least(A, Cost) descr [fundep([A], [Cost]), merge([Cost], "lesser")].
    Decl rate(A, Rate) descr [fundep([A], [Rate]), merge([Rate], "fn:beta", 1, 1)].
    lesser(A, _, A).
    least(0, 0).
    least(B, fn:plus(C, W)) :- least(A, C), link(A, B, W).
    rate(A, /true) :- link(A, _, W), W > 1.
    rate(A, /false) :- link(A, _, W), W <= 1.
    targets(A, All, Mean) :- link(A, B, W) |> do fn:group_by(A), let All = fn:collect(B), let Mean = fn:avg(W).
    card({/from: A, /to: [B, fn:string:concat("n", B)]}) :- targets(A, All, _), :list:member(B, All), !link(B, A, _).
    total(S) :- link(_, _, W), X = fn:float:div(1, fn:plus(W, 2)) |> do fn:group_by(), let S = fn:float:sum(X).
    schema S { node N { x: Real  ok: Bool } edge E { } }
    belief_model M on S { node N { x ~ GaussianPosterior(prior_precision = 1) } }
    evidence Seen on M {
      observe edge E(N[A], N[B]) present :- link(A, B, W), W > 0.
      observe N[B].x = W / 3 :- link(_, B, W).
      observe N[A].ok = true :- link(A, _, 2).
    }
    rule Mutual on M { pattern (A:N)-[e:E]->(B:N), (B:N)-[f:E]->(A:N) where prob(e) > 0.6 }
    rule Lift on M {
      pattern (A:N)-[e:E]->(B:N)
      where E[A.x] / 2 > E[B.x]
      action { set_expectation B.x = E[A.x] / 2 }
      mode: fixpoint
    }
    flow F on M {
      graph g = from_evidence Seen |> apply_rule Mutual |> apply_rule Lift |> prune_edges E where prob(edge) < 0.7
      metric nodes = count_nodes(label = N, where = P(node.ok == true) > 0.5)
      metric mass = sum_nodes(label = N, contrib = E[node.x]) + nodes
      metric degree = avg_degree(N, E, min_prob = 0.5)
      export_metric mass as "mass"
    }
    least(A, C)? rate(A, R)? card(C)? total(S)? targets(A, _, _)? link(1, _, _)?"#;

proptest! {
    #![proptest_config(config(60))]
    #[test]
    fn a_watch_of_random_clauses_agrees_with_the_naive_evaluator(seed in any::<u64>().no_shrink()) {
        watch_clauses(seed, false)?;
    }

    #[test]
    fn a_batch_is_refused_just_when_the_naive_evaluator_fails(seed in any::<u64>().no_shrink()) {
        watch_clauses(seed, true)?;
    }
}

proptest! {
    #![proptest_config(config(30))]
    #[test]
    fn a_watch_of_random_belief_rules_agrees_with_a_fresh_run(seed in any::<u64>().no_shrink()) {
        let mut dice = Dice(!seed); let case = beliefs::small_case(&mut Dice(seed));
        let facts = case.inputs().map(|(name, rows)| rows.iter().map(|row| (name.to_owned(), row.iter().map(to_engine).collect())));
        watch_facts(&(case.rules() + GRAPH_QUERIES), &Vec::from_iter(facts.into_iter().flatten()), &mut dice)?;
    }
}

proptest! {
    #![proptest_config(config(6))]
    #[test]
    fn a_watch_of_intervals_agrees_with_a_fresh_run(seed in any::<u64>().no_shrink()) {
        let mut dice = Dice(seed);
        let fact = |number| {
            let start = dice.below(40) as i64; let length = dice.below(12) as i64;
            let ends = [(); 2].map(|()| Value::Int(dice.below(4) as i64)); let times = [start, start + length].map(Value::Time);
            if number % 6 == 0 { ("probe".to_owned(), times.into()) } else { ("link".to_owned(), [ends, times].concat()) }
        };
        watch_facts(intervals::RULES, &Vec::from_iter((0..24).map(fact)), &mut dice)?;
    }

    #[test]
    fn a_watch_of_merges_structures_and_metrics_agrees_with_a_fresh_run(seed in any::<u64>().no_shrink()) {
        let mut dice = Dice(seed);
        watch_facts(MIXED, &links(&mut dice, 5, 24), &mut dice)?;
    }
}

proptest! {
    #![proptest_config(config(5))]
    #[test]
    fn a_watch_of_each_feature_agrees_with_a_fresh_run(seed in any::<u64>().no_shrink()) {
        let mut dice = Dice(seed);
        for rules in features::ALL {
            let nodes = dice.pick(&[4, 7, 12]);
            watch_facts(&format!("Decl link(A, B, Weight). {rules}"), &links(&mut dice, nodes, 2 * nodes), &mut dice)?;
        }
    }

    #[test]
    fn a_watch_of_probabilities_agrees_with_a_fresh_run(seed in any::<u64>().no_shrink()) {
        let mut dice = Dice(seed);
        for rules in features::UNCERTAIN {
            watch_facts(&format!("Decl link(A, B, Weight). {rules}"), &links(&mut dice, 5, 9), &mut dice)?;
        }
        watch_choices(&mut dice);
    }
}

proptest! {
    #![proptest_config(config(2))]
    /// Sets are then held in other forms, and some updates are given up part way.
    #[test]
    fn a_watch_of_many_rows_agrees_with_a_fresh_run(seed in any::<u64>().no_shrink()) {
        let mut dice = Dice(seed);
        for rules in features::OF_MANY_ROWS {
            let nodes = dice.pick(&[150, 400]);
            let count = nodes * dice.pick(&[10, 14, 30]) / 10;
            watch_facts(&format!("Decl link(A, B, Weight). {rules}"), &links(&mut dice, nodes, count), &mut dice)?;
        }
    }
}

fn links(dice: &mut Dice, nodes: usize, count: usize) -> Vec<Fact> {
    let fact =
        |_| ("link".to_owned(), [nodes, nodes, 5].map(|limit| Value::Int(dice.below(limit) as i64)).into());
    (0..count).map(fact).collect()
}

/// Facts come and go with their probabilities, and so do certain facts of the same predicate.
fn watch_choices(dice: &mut Dice) {
    let rules =
        "0.5::up(0, 1). up(4, 0). path(X, Y) :- up(X, Y). path(X, Z) :- path(X, Y), up(Y, Z). path(0, Y)?";
    let mut mirror = Mirror::start(rules, &Options::new()).unwrap();
    let mut now = Vec::<String>::new();
    for _ in 0..12 {
        let chance = dice.pick(&["0.25::", "0.5::", "0.75::", ""]);
        let new = format!("{chance}up({}, {}).", dice.below(4), 1 + dice.below(4));
        let line = match dice.percent(35).then(|| now.pop()).flatten() {
            Some(old) => format!("- {old}"),
            None if now.contains(&new) => continue,
            None => format!("+ {}", now.insert_mut(dice.below(now.len() + 1), new)),
        };
        mirror.apply(&Batch::new().lines(&line)).unwrap_or_else(|error| panic!("{line}: {error}"));
        let text = format!("{rules} {}", now.join(" "));
        mirror.assert_agrees(&try_run(&text, &Options::new()).unwrap(), &format!("{text}\n{line}"));
    }
}

/// The watch starts with the facts stated in its text, and is told of changes in lines.
fn watch_clauses(seed: u64, may_fail: bool) -> Result<(), TestCaseError> {
    let whole = generate::program(seed, Scale::Small, may_fail).0;
    let mut dice = Dice(!seed);
    let mut now = whole.clone();
    now.relations
        .iter_mut()
        .for_each(|relation| relation.facts.retain(|_| dice.percent(if may_fail { 30 } else { 70 })));
    let mut transcript = now.text(stated);
    let options = Options::new().threads(dice.pick(&[1, 3]));
    let Some(fresh) = Naive::run(&now, Scale::Small.steps()) else { return Ok(()) };
    let started = Mirror::start(&transcript, &options);
    prop_assert_eq!(started.is_err(), fresh.has_failed, "{:?}\n{}", started.err(), transcript);
    let Ok(mut mirror) = started else { return Ok(()) };
    let is_open = |&relation: &usize| !now.relations[relation].facts.is_empty() || !now.has_rules(relation);
    let open = Vec::from_iter(
        (0..now.relations.len()).filter(is_open).filter(|&it| !whole.relations[it].facts.is_empty()),
    );
    for _ in 0..12 {
        let mut next = now.clone();
        let mut lines = String::new();
        for _ in 0..dice.pick(&[1, 1, 2, 8]).min(8 * open.len()) {
            let relation = dice.pick(&open);
            let pool = &whole.relations[relation].facts;
            let facts = &mut next.relations[relation].facts;
            let row = &pool[dice.below(pool.len())];
            let removes = facts.contains(row) && dice.percent(80);
            facts.retain(|other| other != row);
            facts.extend((!removes).then(|| row.clone()));
            lines += &format!(
                "{}{}\n",
                if removes { '-' } else { '+' },
                stated(&format!("r{relation}"), std::slice::from_ref(row))
            );
        }
        let Some(fresh) = Naive::run(&next, Scale::Small.steps()) else { continue };
        transcript += &format!("\n{lines}");
        let applied = mirror.apply(&Batch::new().lines(&lines));
        prop_assert_eq!(applied.is_err(), fresh.has_failed, "{:?}\n{}", applied, transcript);
        if applied.is_ok() {
            now = next;
            let asked = (0..now.relations.len()).filter(|&relation| now.relations[relation].is_asked);
            for (rows, relation) in mirror.answers().into_iter().zip(asked) {
                let expected =
                    fresh.rows(relation).into_iter().map(|row| row.iter().map(to_engine).collect());
                prop_assert_eq!(rows, &Mirror::set_of(expected), "r{}\n{}", relation, transcript);
            }
        }
    }
    mirror.assert_agrees(&try_run(&now.text(stated), &options).unwrap(), &transcript);
    Ok(())
}

/// The watch starts with no facts, and is given rows from the pool, some of them more than once.
fn watch_facts(text: &str, pool: &[Fact], dice: &mut Dice) -> Result<(), TestCaseError> {
    let options = Options::new().threads(dice.pick(&[1, 3])).max_changes(50);
    let mut mirror = Mirror::start(text, &options).unwrap();
    let mut now = Vec::<&Fact>::new();
    // Only a predicate that evidence reads keeps copies.
    let keeps_copies = text.contains("observe");
    for round in 0..10 {
        let mut next = now.clone();
        let mut batch = Batch::new();
        for _ in 0..if round == 0 { pool.len() } else { dice.pick(&[1, 1, 2, 6]) } {
            let fact @ (name, row) = &pool[dice.below(pool.len())];
            let held = next.iter().position(|other| *other == fact);
            batch = match held.filter(|_| round > 0 && dice.percent(70)) {
                Some(place) => batch.remove_facts(name, [next.remove(place).1.clone()]),
                None => {
                    next.extend((keeps_copies || held.is_none()).then_some(fact));
                    batch.add_facts(name, [row.clone()])
                }
            };
        }
        let inputs = next.iter().fold(Inputs::new(), |inputs, (name, row)| inputs.facts(name, [row.clone()]));
        let about = format!("{text}\n{now:?}\n{next:?}");
        match (try_run_with(text, &options, &inputs), mirror.apply(&batch)) {
            (Ok(fresh), Ok(())) => {
                mirror.assert_agrees(&fresh, &about);
                now = next;
            }
            (Err(_), Err(_)) => {}
            (fresh, applied) => prop_assert!(false, "{fresh:?}\n{applied:?}\n{about}"),
        }
    }
    Ok(())
}
