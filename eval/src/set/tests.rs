use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Set, SetBuffer, SetBuilder, SetRef, UnionBuffer};

/// Runs of ids, near and far and thick and thin, so that every form meets every other.
fn ids() -> impl Strategy<Value = Vec<u32>> {
    let start = prop_oneof![62..66_u32, 0..3_000_u32, 0..60_000_u32, Just(1 << 31), Just(u32::MAX - 300_000)];
    let run = (start, prop_oneof![Just(1), 1..4_u32, 1..700_u32], 1..400_u32, any::<bool>());
    prop::collection::vec(run, 1..4).prop_map(|runs| {
        let ids = runs.into_iter().flat_map(|(start, count, step, descending)| {
            (0..count).map(move |place| start + step * if descending { count - 1 - place } else { place })
        });
        ids.collect()
    })
}

fn build(ids: &[u32]) -> Set {
    let mut set_builder = SetBuilder::default();
    ids.iter().for_each(|&id| set_builder.insert(id));
    set_builder.finish()
}

fn members(set: Option<SetRef<'_>>) -> Vec<u32> {
    let mut ids = Vec::new();
    set.inspect(|set| set.each(|id| ids.push(id)));
    ids
}

fn model(ids: &[u32]) -> BTreeSet<u32> {
    ids.iter().copied().collect()
}

#[test]
fn a_set_takes_sixteen_bytes() {
    assert_eq!(size_of::<Set>(), 16);
}

#[test]
fn form_follows_density() {
    assert!(matches!(build(&[3, 9]), Set::One(_)));
    assert!(matches!(build(&[3, 9_000, 70_000]), Set::Few(_)));
    assert!(matches!(build(&[3, 4, 9_000, 70_000]), Set::Sparse(_)));
    assert!(matches!(build(&Vec::from_iter(0..1_000)), Set::Dense { .. }));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn intersection_and_difference_agree_with_a_tree(left in ids(), right in ids()) {
        let left_set = build(&left); let right_set = build(&right); let mut buffer = SetBuffer::default();
        let left = model(&left); let right = model(&right);
        let both = buffer.intersection(left_set.as_ref(), right_set.as_ref());
        prop_assert_eq!(both.is_none(), left.is_disjoint(&right));
        prop_assert_eq!(members(both), Vec::from_iter(&left & &right));
        let only_left = buffer.difference(left_set.as_ref(), right_set.as_ref());
        prop_assert_eq!(only_left.is_none(), left.is_subset(&right));
        prop_assert_eq!(members(only_left), Vec::from_iter(&left - &right));
        prop_assert!(right.iter().all(|id| left_set.as_ref().contains(*id) == left.contains(id)));
    }

    #[test]
    fn piling_and_absorbing_agree_with_a_tree(batches in prop::collection::vec(ids(), 1..6)) {
        let mut set_builder = SetBuilder::default(); let mut known = Set::default(); let mut expected = BTreeSet::new();
        let mut union_buffer = UnionBuffer::default(); let mut funnelled = SetBuilder::default();
        for batch in batches.iter().chain(&batches) {
            batch.chunks(5).for_each(|ids| union_buffer.add(&build(ids), &mut funnelled));
            set_builder.add(build(batch).as_ref());
            let fresh = known.absorb(build(batch));
            let expected_fresh = &model(batch) - &expected;
            prop_assert_eq!(fresh.is_empty(), expected_fresh.is_empty());
            prop_assert_eq!(members(Some(fresh.as_ref())), Vec::from_iter(expected_fresh));
            expected.extend(batch);
        }
        union_buffer.drain(&mut funnelled);
        prop_assert_eq!(members(Some(funnelled.finish().as_ref())), Vec::from_iter(expected.clone()));
        prop_assert_eq!(known.as_ref().len(), expected.len());
        prop_assert_eq!(members(Some(known.as_ref())), Vec::from_iter(expected.clone()));
        prop_assert_eq!(members(Some(set_builder.finish().as_ref())), Vec::from_iter(expected));
    }
}
