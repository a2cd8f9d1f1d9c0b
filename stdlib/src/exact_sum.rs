//! Sums of floats that do not depend on the order of their terms.

use bgl_eval::{CallError, Saved, Value};

/// A sum of floats that is held exactly and rounded once, so neither the order of the terms nor the way they
/// were shared between threads shows in the result.
///
/// It takes three words. Two floats hold the sum while it fits in them, as it does for terms of similar size;
/// a term that would not fit goes to a wide integer on the heap.
#[derive(Clone, Debug, Default)]
pub struct ExactSum {
    high: f64,
    low: f64,
    spill: Option<Box<Wide>>,
}

impl ExactSum {
    /// Adds a term. One that is not finite makes [`total`](Self::total) fail.
    #[inline]
    pub fn add(&mut self, term: f64) {
        let (high, error) = two_sum(self.high, term);
        let (low, lost) = two_sum(self.low, error);
        // An overflow on the way leaves a NaN here, so it spills too.
        if lost == 0.0 {
            self.high = high;
            self.low = low;
        } else {
            self.spill(term);
        }
    }

    /// Adds an integer, even one that no float equals.
    pub fn add_integer(&mut self, term: i128) {
        const PIECE: u32 = 48;
        let piece = |place: u32| ((term >> place) & ((1 << PIECE) - 1)) << place;
        for exact in [piece(0), piece(PIECE), term >> (2 * PIECE) << (2 * PIECE)] {
            self.add(exact as f64);
        }
    }

    /// Adds the product of two floats, without rounding it.
    #[inline]
    pub(crate) fn add_product(&mut self, left: f64, right: f64) {
        let product = left * right;
        self.add(product);
        self.add(left.mul_add(right, -product));
    }

    /// Adds the product of two sums times `sign`, which is 1 or −1, without rounding it.
    pub(crate) fn add_product_of_sums(
        &mut self,
        sign: f64,
        left: &Self,
        right: &Self,
    ) -> Result<(), CallError> {
        let right = right.parts()?;
        for left in left.parts()? {
            right.iter().for_each(|&right| self.add_product(sign * left, right));
        }
        Ok(())
    }

    /// A few floats that add up to exactly the sum.
    pub(crate) fn parts(&self) -> Result<Vec<f64>, CallError> {
        let mut rest = self.clone();
        let mut parts = Vec::new();
        while let part = rest.total()?
            && part != 0.0
        {
            parts.push(part);
            rest.add(-part);
        }
        Ok(parts)
    }

    /// Adds all the terms of `other`.
    pub fn merge(&mut self, other: ExactSum) {
        self.add(other.high);
        self.add(other.low);
        match (&mut self.spill, other.spill) {
            (Some(ours), Some(theirs)) => ours.merge(&theirs),
            (ours @ None, theirs) => *ours = theirs,
            (Some(_), None) => {}
        }
    }

    /// Takes away all the terms of `other`.
    pub(crate) fn subtract(&mut self, other: ExactSum) {
        let spill = other.spill.map(|wide| Box::new(wide.negated()));
        self.merge(ExactSum { high: -other.high, low: -other.low, spill });
    }

    /// The float nearest to the sum. Fails if that is too large for a float.
    #[inline]
    pub fn total(&self) -> Result<f64, CallError> {
        let total = match &self.spill {
            None => self.high + self.low,
            Some(spill) => {
                let mut whole = Wide::clone(spill);
                whole.add(self.high);
                whole.add(self.low);
                whole.round()
            }
        };
        if total.is_finite() { Ok(total) } else { Err(CallError::new("the sum is too large for a float")) }
    }

    /// It as values, for a reducer to save.
    pub(crate) fn save(self) -> impl Iterator<Item = Value> {
        let is_finite = self.spill.as_ref().map_or(Value::Null, |wide| Value::Bool(wide.all_finite));
        let limbs =
            self.spill.into_iter().flat_map(|wide| wide.limbs).map(|limb| Value::Int(limb.cast_signed()));
        [Saved::bits(self.high), Saved::bits(self.low), is_finite].into_iter().chain(limbs)
    }

    pub(crate) fn load(saved: &mut Saved<'_>) -> Self {
        let high = saved.float();
        let low = saved.float();
        let Value::Bool(all_finite) = saved.value() else { return ExactSum { high, low, spill: None } };
        let limbs = std::array::from_fn(|_| saved.integer().cast_unsigned());
        ExactSum { high, low, spill: Some(Box::new(Wide { limbs, all_finite })) }
    }

    #[cold]
    fn spill(&mut self, term: f64) {
        self.spill.get_or_insert_default().add(term);
    }
}

impl FromIterator<f64> for ExactSum {
    fn from_iter<I: IntoIterator<Item = f64>>(terms: I) -> Self {
        let mut sum = ExactSum::default();
        terms.into_iter().for_each(|term| sum.add(term));
        sum
    }
}

/// The rounded sum, and exactly what the rounding lost.
#[inline]
fn two_sum(left: f64, right: f64) -> (f64, f64) {
    let sum = left + right;
    let right_part = sum - left;
    (sum, (left - (sum - right_part)) + (right - right_part))
}

const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
/// Floats span 2,098 bits. The rest is room for carries and the sign.
const LIMBS: usize = 34;

/// A two's complement integer, low limb first, that counts multiples of the smallest positive float.
#[derive(Clone, Debug)]
struct Wide {
    limbs: [u64; LIMBS],
    all_finite: bool,
}

impl Default for Wide {
    fn default() -> Self {
        Wide { limbs: [0; LIMBS], all_finite: true }
    }
}

impl Wide {
    fn add(&mut self, term: f64) {
        self.all_finite &= term.is_finite();
        let bits = term.abs().to_bits();
        let shift = (bits >> FRACTION_BITS).saturating_sub(1);
        let mantissa = bits - (shift << FRACTION_BITS);
        let magnitude = i128::from(mantissa) << (shift % 64);
        self.add_at(shift as usize / 64, if term < 0.0 { -magnitude } else { magnitude });
    }

    fn add_at(&mut self, first_limb: usize, mut carry: i128) {
        for limb in &mut self.limbs[first_limb..] {
            if carry == 0 {
                break;
            }
            carry += i128::from(*limb);
            *limb = carry as u64;
            carry >>= 64;
        }
    }

    fn merge(&mut self, other: &Wide) {
        self.all_finite &= other.all_finite;
        for (place, &limb) in other.limbs.iter().enumerate() {
            self.add_at(place, limb.into());
        }
    }

    fn negated(mut self) -> Self {
        self.limbs = self.limbs.map(|limb| !limb);
        self.add_at(0, 1);
        self
    }

    /// The nearest float, with ties to even.
    fn round(self) -> f64 {
        if !self.all_finite {
            return f64::NAN;
        }
        if self.limbs[LIMBS - 1].cast_signed() < 0 {
            return -self.negated().round();
        }
        let top = self.limbs.iter().rposition(|&limb| limb != 0).unwrap_or(0).max(1);
        let (lower, upper) = self.limbs.split_at(top - 1);
        // The lowest bit stands for all that lies below these two limbs: it can only break a tie.
        let has_more = lower.iter().any(|&limb| limb != 0);
        let leading = u128::from(upper[1]) << 64 | u128::from(upper[0]) | u128::from(has_more);
        // Scaling by powers of two is exact, and taking two steps keeps each factor a normal float.
        let half_scale = power_of_two((64 * lower.len() as i64 - 1074) / 2);
        leading as f64 * half_scale * half_scale
    }
}

fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits((exponent + 1023).cast_unsigned() << FRACTION_BITS)
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn total(terms: &[f64]) -> Option<f64> {
        terms.iter().copied().collect::<ExactSum>().total().ok()
    }

    fn any_finite() -> impl Strategy<Value = f64> {
        any::<u64>().prop_map(f64::from_bits).prop_filter("finite", |term| term.is_finite())
    }

    #[test]
    fn rounds_once() {
        assert_eq!(total(&[]), Some(0.0));
        assert_eq!(total(&[0.1; 10]), Some(1.0));
        assert_eq!(total(&[1e100, 1.0, 1e-100, -1e100, -1.0]), Some(1e-100));
        assert_eq!(total(&[1e300, 1.0, 5e-324, -1e300, -1.0]), Some(5e-324));
    }

    #[test]
    fn a_tiny_term_breaks_a_tie() {
        let half_step = f64::EPSILON / 2.0;
        assert_eq!(total(&[1.0, half_step]), Some(1.0));
        assert_eq!(total(&[1.0, half_step, 1e-300]), Some(1.0 + f64::EPSILON));
        assert_eq!(total(&[-1.0, -half_step, -1e-300]), Some(-1.0 - f64::EPSILON));
    }

    #[test]
    fn only_the_final_sum_can_overflow() {
        assert_eq!(total(&[f64::MAX, f64::MAX, -f64::MAX]), Some(f64::MAX));
        assert_eq!(total(&[f64::MAX, f64::MAX]), None);
        assert_eq!(total(&[f64::INFINITY, f64::NEG_INFINITY]), None);
        assert_eq!(total(&[f64::NAN]), None);
    }

    #[test]
    fn ordinary_terms_stay_off_the_heap() {
        let sum: ExactSum = (0..100_000).map(|step| f64::from(step) * 0.1 - 77.7).collect();
        assert!(sum.spill.is_none());
        assert_eq!(size_of::<ExactSum>(), 3 * size_of::<f64>());
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn agrees_with_integer_arithmetic(terms in vec((any::<i32>(), 0..88_u32), 0..40), scale in -900..800_i64) {
            let terms: Vec<i128> = terms.iter().map(|&(digits, shift)| i128::from(digits) << shift).collect();
            let scaled = |integer: i128| integer as f64 * power_of_two(scale);
            let floats: Vec<f64> = terms.iter().copied().map(scaled).collect();
            prop_assert_eq!(total(&floats), Some(scaled(terms.iter().sum())));
        }

        #[test]
        fn order_and_merging_do_not_show(terms in vec(any_finite(), 1..40), cut: prop::sample::Index) {
            let (front, back) = terms.split_at(cut.index(terms.len()));
            let mut sum: ExactSum = back.iter().rev().copied().collect();
            sum.merge(front.iter().copied().collect());
            prop_assert_eq!(sum.total().ok(), total(&terms));
        }

        #[test]
        fn a_sum_can_be_taken_back(kept in vec(any_finite(), 0..20), gone in vec(any_finite(), 0..20)) {
            let mut sum: ExactSum = gone.iter().chain(&kept).copied().collect();
            sum.subtract(gone.iter().rev().copied().collect());
            prop_assert_eq!(sum.total().ok(), total(&kept));
        }

        #[test]
        fn terms_cancel_exactly(noise in vec(any_finite(), 0..20), kept in any_finite()) {
            let terms: Vec<f64> = noise.iter().copied().chain([kept]).chain(noise.iter().map(|term| -term)).collect();
            prop_assert_eq!(total(&terms), Some(kept));
        }

        #[test]
        fn integers_lose_no_digits(integer in i128::MIN / 2..i128::MAX / 2) {
            let mut sum = ExactSum::default();
            sum.add_integer(integer + 1);
            sum.add_integer(-integer);
            prop_assert_eq!(sum.total(), Ok(1.0));
        }
    }
}
