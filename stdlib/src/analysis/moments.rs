//! Variance and correlation. The sums of squares are exact, so values such as 10⁹ ± 1 lose nothing to cancellation,
//! and the order of the rows does not show.

use bgl_eval::{CallError, Interner, Registry, Saved, Value};
use bgl_ir::Signature;

use crate::ExactSum;
use crate::builtins::number;
use crate::builtins::reducers::{Summary, add};

pub(super) fn register(registry: &mut Registry) {
    add(registry, "fn:var", Signature::exactly(1), Spread { name: "fn:var", finish: |variance| variance });
    add(registry, "fn:stddev", Signature::exactly(1), Spread { name: "fn:stddev", finish: f64::sqrt });
    add(registry, Correlation::NAME, Signature::exactly(2), Correlation);
}

/// The number of rows, and some sums over them.
struct Sums<const N: usize> {
    count: i64,
    sums: [ExactSum; N],
}

impl<const N: usize> Default for Sums<N> {
    fn default() -> Self {
        Sums { count: 0, sums: std::array::from_fn(|_| ExactSum::default()) }
    }
}

impl<const N: usize> Sums<N> {
    /// Adds a product to each sum.
    fn add(&mut self, factors: [(f64, f64); N]) {
        self.count += 1;
        self.sums.iter_mut().zip(factors).for_each(|(sum, (left, right))| sum.add_product(left, right));
    }

    fn merge(&mut self, other: Self) {
        self.count += other.count;
        self.sums.iter_mut().zip(other.sums).for_each(|(own, other)| own.merge(other));
    }

    fn subtract(&mut self, other: Self) {
        self.count -= other.count;
        self.sums.iter_mut().zip(other.sums).for_each(|(own, other)| own.subtract(other));
    }

    fn save(self) -> Vec<Value> {
        [Value::Int(self.count)].into_iter().chain(self.sums.into_iter().flat_map(ExactSum::save)).collect()
    }

    fn load(mut saved: Saved<'_>) -> Self {
        Sums { count: saved.integer(), sums: std::array::from_fn(|_| ExactSum::load(&mut saved)) }
    }

    /// n Σxy − Σx Σy, from the sums at these places. It is rounded once.
    fn scatter(&self, [xy, x, y]: [usize; 3]) -> Result<f64, CallError> {
        let mut whole = ExactSum::default();
        self.sums[xy].parts()?.into_iter().for_each(|part| whole.add_product(self.count as f64, part));
        whole.add_product_of_sums(-1.0, &self.sums[x], &self.sums[y])?;
        whole.total()
    }
}

/// The variance of a sample, or a function of it.
#[derive(Clone, Copy)]
struct Spread {
    name: &'static str,
    finish: fn(f64) -> f64,
}

impl Summary for Spread {
    type State = Sums<2>;

    fn add(self, sums: &mut Sums<2>, inputs: &[Value], interner: &Interner) -> Result<(), CallError> {
        let x = number(self.name, inputs[0], interner)?;
        sums.add([(x, 1.0), (x, x)]);
        Ok(())
    }

    fn merge(self, sums: &mut Sums<2>, other: Sums<2>, _: &Interner) {
        sums.merge(other);
    }

    fn subtract(self, sums: &mut Sums<2>, other: Sums<2>, _: &Interner) -> bool {
        sums.subtract(other);
        true
    }

    fn save(self, sums: Sums<2>) -> Option<Vec<Value>> {
        Some(sums.save())
    }

    fn load(self, saved: Saved<'_>) -> Sums<2> {
        Sums::load(saved)
    }

    fn result(self, sums: Sums<2>, _: &Interner) -> Result<Value, CallError> {
        if sums.count < 2 {
            return Ok(Value::Null);
        }
        let count = sums.count as f64;
        Ok(Value::Float((self.finish)(sums.scatter([1, 0, 0])?.max(0.0) / (count * (count - 1.0)))))
    }
}

/// Pearson's.
#[derive(Clone, Copy)]
struct Correlation;

impl Correlation {
    const NAME: &str = "fn:corr";
}

impl Summary for Correlation {
    type State = Sums<5>;

    fn add(self, sums: &mut Sums<5>, inputs: &[Value], interner: &Interner) -> Result<(), CallError> {
        let x = number(Self::NAME, inputs[0], interner)?;
        let y = number(Self::NAME, inputs[1], interner)?;
        sums.add([(x, 1.0), (y, 1.0), (x, x), (y, y), (x, y)]);
        Ok(())
    }

    fn merge(self, sums: &mut Sums<5>, other: Sums<5>, _: &Interner) {
        sums.merge(other);
    }

    fn subtract(self, sums: &mut Sums<5>, other: Sums<5>, _: &Interner) -> bool {
        sums.subtract(other);
        true
    }

    fn save(self, sums: Sums<5>) -> Option<Vec<Value>> {
        Some(sums.save())
    }

    fn load(self, saved: Saved<'_>) -> Sums<5> {
        Sums::load(saved)
    }

    fn result(self, sums: Sums<5>, _: &Interner) -> Result<Value, CallError> {
        let of_x = sums.scatter([2, 0, 0])?;
        let of_y = sums.scatter([3, 1, 1])?;
        if of_x <= 0.0 || of_y <= 0.0 {
            return Ok(Value::Null);
        }
        let scale = if (of_x * of_y).is_normal() { (of_x * of_y).sqrt() } else { of_x.sqrt() * of_y.sqrt() };
        Ok(Value::Float((sums.scatter([4, 0, 1])? / scale).clamp(-1.0, 1.0)))
    }
}
