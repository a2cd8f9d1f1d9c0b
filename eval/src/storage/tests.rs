//! Each structure against the standard library's ordered sets and maps.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Cells, Keys, NO_ROW, Relation, Trie, TrieBuilder, is_large, key_of};
use crate::value::Packed;
use crate::{Id, Interner, Value};

type Row = [u32; 3];

/// Rows whose ids are dense, sparse or scattered, which are stored in different ways.
fn rows() -> impl Strategy<Value = Vec<Row>> {
    let below = |limit: u32| prop::collection::vec([0..limit, 0..limit, 0..limit], 0..400);
    prop_oneof![below(3), below(12), below(300), below(1_000_000)]
}

fn supplied(rows: &[Row]) -> Relation {
    Relation::supplied(3, vec![Arc::new(rows.iter().flatten().map(|&id| Id(id)).collect())])
}

/// With the members of its sets put back in `column`. A row that it has twice comes twice.
fn contents(trie: &Trie, column: usize) -> Vec<Vec<u32>> {
    let mut rows = Vec::new();
    trie.each_row_of_part(column, (0, 1), |row| rows.push(row.to_vec()));
    rows.sort_unstable();
    rows
}

fn distinct<'a>(rows: impl IntoIterator<Item = &'a Row>) -> Vec<Vec<u32>> {
    rows.into_iter().map(|row| row.to_vec()).collect::<BTreeSet<_>>().into_iter().collect()
}

fn integers(ids: &[u32]) -> Vec<Value> {
    ids.iter().map(|&id| Value::Int(id.into())).collect()
}

/// A cell for each key, which holds the place of its first row.
fn cells_of(
    keys: impl IntoIterator<Item = Vec<u32>>,
    width: usize,
    interner: &Interner,
) -> (Cells, BTreeMap<Vec<u32>, i64>) {
    let mut cells = Cells::new(Keys::distinct(width), 1);
    let mut expected = BTreeMap::new();
    for (place, key) in (0..).zip(keys) {
        if *expected.entry(key.clone()).or_insert(place) == place {
            cells.push(key_of(&key), &[Packed::new(Value::Int(place), interner)]);
        }
    }
    (cells, expected)
}

fn assert_sorts(mut cells: Cells, expected: &BTreeMap<Vec<u32>, i64>, interner: &Interner) -> Cells {
    cells.sort();
    assert_eq!(cells.keys().len() as usize, expected.len());
    for (row, (key, &value)) in (0..).zip(expected) {
        assert_eq!(cells.keys().get(row), key);
        assert_eq!(cells.get(key_of(key)).map(|values| values[0].value(interner)), Some(Value::Int(value)));
    }
    cells
}

#[test]
fn a_large_sorted_table_is_searched_through_its_runs() {
    let interner = Interner::default();
    // Multiplying by a prime shuffles the order. Odd second ids are left out, to be looked for in vain.
    let keys = (0..200_000_u32).map(|place| place * 7_919 % 200_000).map(|it| vec![it / 5, it % 5 * 40_002]);
    let (cells, expected) = cells_of(keys, 2, &interner);
    let cells = assert_sorts(cells, &expected, &interner);
    assert!(is_large(cells.keys()));
    assert!(cells.keys().runs().is_some());
    for absent in [[0, 1], [17, 40_003], [39_999, u32::MAX], [40_000, 0]] {
        assert_eq!(cells.keys().find(key_of(&absent)), None);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 96, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn every_view_of_a_relation_has_each_row_once(rows in rows()) {
        let interner = Interner::default();
        let relation = supplied(&rows);
        for column in 0..3 {
            prop_assert_eq!(contents(relation.view(column, &interner), column), distinct(&rows));
        }
        prop_assert_eq!(relation.len(), distinct(&rows).len());
    }

    #[test]
    fn sorted_rows_are_in_value_order_and_start_with_the_first_rows(rows in rows(), count in 1..20_usize) {
        let interner = Interner::default();
        let relation = supplied(&rows);
        let expected: Vec<Vec<Value>> = distinct(&rows).iter().map(|row| integers(row)).collect();
        let sorted = relation.sorted_rows(&interner);
        prop_assert_eq!(&Vec::from_iter((0..sorted.len()).map(|row| Vec::from_iter(sorted.row(row)))), &expected);
        let first = relation.first_rows(count, &interner);
        for (row, values) in expected.iter().take(count).enumerate() {
            prop_assert_eq!(&Vec::from_iter(first.row(row)), values);
        }
    }

    #[test]
    fn a_round_keeps_exactly_the_new_rows(rounds in prop::collection::vec((rows(), rows()), 1..4), column in 0..3_usize) {
        let mut known = Trie::new(Keys::distinct(2));
        let mut expected = BTreeSet::new();
        // The rounds come twice, and the second time nothing is new.
        for (one, other) in rounds.iter().chain(&rounds) {
            let [mut first, mut second] = [one, other].map(|rows| {
                let mut builder = TrieBuilder::new(2);
                rows.iter().for_each(|row| builder.insert_row(key_of(row), column));
                builder
            });
            let mut fresh = Trie::new(Keys::distinct(2));
            known.absorb(&mut [&mut first, &mut second], &mut fresh);
            let new_rows = one.iter().chain(other).filter(|&&row| expected.insert(row));
            prop_assert_eq!(contents(&fresh, column), distinct(new_rows));
            prop_assert_eq!(contents(&known, column), distinct(&expected));
        }
    }

    #[test]
    fn sorting_cells_keeps_each_value_beside_its_key(rows in rows(), width in 1..4_usize) {
        let interner = Interner::default();
        let (cells, expected) = cells_of(rows.iter().map(|row| row[..width].to_vec()), width, &interner);
        assert_sorts(cells, &expected, &interner);
    }

    #[test]
    fn lookups_by_column_agree_with_single_ones(stored in rows(), sought in rows()) {
        let mut keys = Keys::distinct(3);
        stored.iter().for_each(|row| _ = keys.insert(key_of(row)));
        let sought = [&sought[..], &stored[..]].concat();
        let columns = [0, 1, 2].map(|column| Vec::from_iter(sought.iter().map(|row| row[column])));
        let columns = columns.each_ref().map(Vec::as_slice);
        let mut found = vec![0; sought.len()];
        keys.find_each(&columns, &mut found);
        for (row, &place) in sought.iter().zip(&found) {
            prop_assert_eq!(place != NO_ROW, stored.contains(row));
            prop_assert!(place == NO_ROW || keys.get(place) == row);
        }
        keys.insert_each(&columns, &mut found);
        prop_assert!(sought.iter().zip(&found).all(|(row, &place)| keys.get(place) == row));
        prop_assert_eq!(keys.len() as usize, distinct(&sought).len());
    }

    #[test]
    fn an_index_keeps_up_with_its_table(rows in rows()) {
        let mut keys = Keys::list(3);
        let (before, after) = rows.split_at(rows.len() / 2);
        before.iter().for_each(|row| _ = keys.push(key_of(row)));
        keys.chain(&[2, 0]);
        after.iter().for_each(|row| _ = keys.push(key_of(row)));
        for &[first, _, third] in rows.iter().step_by(7) {
            let found: BTreeSet<u32> = keys.chain(&[2, 0]).rows(key_of(&[third, first])).collect();
            let matching = (0..).zip(&rows).filter(|(_, row)| row[0] == first && row[2] == third);
            prop_assert_eq!(found, matching.map(|(place, _)| place).collect::<BTreeSet<u32>>());
        }
    }
}
