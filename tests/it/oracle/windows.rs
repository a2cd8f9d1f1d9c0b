//! Orders, limits and window functions agree with sorting each partition and walking through it.

use bgl::{Options, Value};
use proptest::prelude::*;

use super::config;
use crate::support::try_run;

/// A partition, a score and a name.
type Row = (i64, i64, i64);

fn expected(rows: &[Row], is_descending: bool, limit: usize) -> Vec<Vec<Value>> {
    let mut sorted = rows.to_vec();
    sorted.sort_by_key(|&(group, score, name)| (group, if is_descending { -score } else { score }, name));
    sorted.dedup();
    let mut results = Vec::new();
    for partition in sorted.chunk_by(|left, right| left.0 == right.0) {
        for (place, &(group, score, name)) in partition.iter().enumerate().take(limit) {
            let so_far = &partition[..=place];
            let rank = 1 + so_far.iter().filter(|other| other.1 != score).count();
            let dense_rank = so_far.chunk_by(|left, right| left.1 == right.1).count();
            let name_at = |place: usize| partition.get(place).map_or(Value::Null, |row| row.2.into());
            let sum = so_far.iter().map(|row| row.1).sum();
            let numbers = [group, place as i64 + 1, name, rank as i64, dense_rank as i64, sum];
            let neighbours = [name_at(place.wrapping_sub(1)), name_at(place + 1)];
            results.push(numbers.into_iter().map(Value::from).chain(neighbours).collect());
        }
    }
    results
}

proptest! {
    #![proptest_config(config(150))]
    #[test]
    fn windows_agree_with_a_sort(
        rows in prop::collection::vec((0..3_i64, -3..4_i64, 0..6_i64), 1..40),
        is_descending: bool,
        limit in prop::option::of(0..6_usize),
        threads in prop::sample::select(&[1, 4][..]),
    ) {
        let facts: String = rows.iter().map(|(group, score, name)| format!("s({group}, {score}, {name}). ")).collect();
        let key = if is_descending { "fn:desc(S)" } else { "S" };
        let limited = limit.map_or(String::new(), |limit| format!(", fn:limit({limit})"));
        let text = format!(
            "{facts} w(G, N, U, R, D, T, B, A) :- s(G, S, U) |> do fn:order_by({key}), fn:partition_by(G){limited},
               let N = fn:row_number(), let R = fn:rank(), let D = fn:dense_rank(), let T = fn:running_sum(S),
               let B = fn:lag(U), let A = fn:lead(U)."
        );
        let outcome = try_run(&text, &Options::new().threads(threads)).unwrap();
        let found: Vec<Vec<Value>> = outcome.answers()[0].facts().collect();
        prop_assert_eq!(found, expected(&rows, is_descending, limit.unwrap_or(usize::MAX)), "{}", text);
    }
}
