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
