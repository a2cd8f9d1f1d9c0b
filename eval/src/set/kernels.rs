//! Loops over bitmaps. Each is written once, and compiled both for the baseline machine and for wider vector
//! instructions, which are used if the processor turns out to have them. ARM's baseline has vectors already.
#![allow(unsafe_code)]

macro_rules! vectorized {
    ($(#[$doc:meta])* fn $name:ident($($argument:ident: $type:ty),*) $(-> $result:ty)? $body:block) => {
        $(#[$doc])*
        #[inline]
        pub(super) fn $name($($argument: $type),*) $(-> $result)? {
            #[inline(always)]
            fn portable($($argument: $type),*) $(-> $result)? $body

            #[cfg(target_arch = "x86_64")]
            {
                #[target_feature(enable = "avx2,popcnt")]
                fn wide($($argument: $type),*) $(-> $result)? {
                    portable($($argument),*)
                }
                if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt") {
                    // SAFETY: `wide` is safe code that needs only the two features just detected.
                    return unsafe { wide($($argument),*) };
                }
            }
            portable($($argument),*)
        }
    };
}

vectorized! {
    /// How many bits are set.
    fn count(words: &[u64]) -> usize {
        words.iter().map(|word| word.count_ones() as usize).sum()
    }
}

vectorized! {
    /// How many words have a bit set.
    fn count_nonzero(words: &[u64]) -> usize {
        words.iter().map(|&word| usize::from(word != 0)).sum()
    }
}

vectorized! {
    /// `target |= source`, as far as both reach.
    fn unite(target: &mut [u64], source: &[u64]) {
        target.iter_mut().zip(source).for_each(|(target, source)| *target |= source);
    }
}

vectorized! {
    /// `target &= source`, as far as both reach.
    fn intersect(target: &mut [u64], source: &[u64]) {
        target.iter_mut().zip(source).for_each(|(target, source)| *target &= source);
    }
}

vectorized! {
    /// `target -= source`, as far as both reach.
    fn subtract(target: &mut [u64], source: &[u64]) {
        target.iter_mut().zip(source).for_each(|(target, source)| *target &= !source);
    }
}

vectorized! {
    /// Adds `incoming` to `known`, and leaves in `incoming` only what was new.
    fn absorb(known: &mut [u64], incoming: &mut [u64]) {
        for (known, incoming) in known.iter_mut().zip(incoming) {
            (*known, *incoming) = (*known | *incoming, *incoming & !*known);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    /// Of any length up to a few vectors, so that each loop has a head and a tail.
    fn words() -> impl Strategy<Value = Vec<u64>> {
        prop::collection::vec(prop_oneof![Just(0), Just(u64::MAX), any::<u64>()], 0..40)
    }

    fn bits(words: &[u64]) -> BTreeSet<usize> {
        (0..64 * words.len()).filter(|bit| words[bit / 64] >> (bit % 64) & 1 == 1).collect()
    }

    fn after(kernel: fn(&mut [u64], &[u64]), target: &[u64], source: &[u64]) -> Vec<u64> {
        let mut result = target.to_vec();
        kernel(&mut result, source);
        result
    }

    #[test]
    fn words_beyond_the_shorter_side_are_left_alone() {
        assert_eq!(after(unite, &[1, 2], &[4]), [5, 2]);
        assert_eq!(after(unite, &[1], &[4, 8]), [5]);
        assert_eq!(after(intersect, &[3, 2], &[1]), [1, 2]);
        assert_eq!(after(subtract, &[3, 2], &[1]), [2, 2]);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn counts_agree_with_a_tree(words in words()) {
            prop_assert_eq!(count(&words), bits(&words).len());
            let blocks: BTreeSet<usize> = bits(&words).into_iter().map(|bit| bit / 64).collect();
            prop_assert_eq!(count_nonzero(&words), blocks.len());
        }

        #[test]
        fn set_operations_agree_with_a_tree(mut left in words(), mut right in words()) {
            let length = left.len().min(right.len());
            left.truncate(length);
            right.truncate(length);
            let known = bits(&left);
            let incoming = bits(&right);
            prop_assert_eq!(bits(&after(unite, &left, &right)), &known | &incoming);
            prop_assert_eq!(bits(&after(intersect, &left, &right)), &known & &incoming);
            prop_assert_eq!(bits(&after(subtract, &left, &right)), &known - &incoming);
            absorb(&mut left, &mut right);
            prop_assert_eq!(bits(&left), &known | &incoming);
            prop_assert_eq!(bits(&right), &incoming - &known);
        }
    }
}
