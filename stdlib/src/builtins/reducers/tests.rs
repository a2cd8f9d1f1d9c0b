use Value::{Duration, Float, Int, Null, Time};

use super::*;

fn reduce(summary: impl Summary, values: &[Value]) -> String {
    reduce_rows(summary, values.as_chunks::<1>().0)
}

/// The result as text, after checking that it is the same for every way to share the rows between two threads.
fn reduce_rows<const WIDTH: usize>(summary: impl Summary, rows: &[[Value; WIDTH]]) -> String {
    let reducer = SkipNulls(summary);
    let interner = Interner::default();
    let state_of = |rows: &[[Value; WIDTH]]| {
        let mut state = Default::default();
        rows.iter().try_for_each(|row| reducer.add(&mut state, row, &interner)).map(|()| state)
    };
    let result_with_cut = |cut: usize| {
        let mut state = state_of(&rows[cut..])?;
        reducer.merge(&mut state, state_of(&rows[..cut])?, &interner);
        summary.result(state, &interner).map(|value| interner.show(value).to_string())
    };
    let result = result_with_cut(0);
    (1..rows.len()).for_each(|cut| assert_eq!(result_with_cut(cut), result));
    result.unwrap_or_else(|error| error.to_string())
}

fn sum(result: SumResult) -> Sum {
    Sum { name: "f", result }
}

#[test]
fn counts_and_collections_skip_nulls() {
    let values = [Int(3), Null, Int(1), Int(3), Float(1.0)];
    assert_eq!(reduce(Count, &values), "4");
    assert_eq!(reduce(CountDistinct, &values), "3");
    assert_eq!(reduce(Collect, &values), "[1, 1.0, 3, 3]");
    assert_eq!(reduce(CollectDistinct, &values), "[1, 1.0, 3]");
}

#[test]
fn sums_are_exact() {
    let total = sum(SumResult::Total);
    assert_eq!(reduce(total, &[Null]), "0");
    assert_eq!(reduce(total, &[Int(i64::MAX), Int(5), Int(-i64::MAX)]), "5");
    assert_eq!(reduce(total, &[Float(1e20), Int(1), Float(0.5), Float(-1e20)]), "1.5");
    assert_eq!(reduce(sum(SumResult::FloatTotal), &[Int(1), Int(2)]), "3.0");
    assert_eq!(reduce(sum(SumResult::Mean), &[Int(1), Null, Int(2)]), "1.5");
    assert_eq!(reduce(sum(SumResult::Mean), &[Null]), "/null");
}

#[test]
fn sums_fail_on_overflow_and_on_other_types() {
    let total = sum(SumResult::Total);
    assert_eq!(
        reduce(total, &[Int(i64::MAX), Int(1)]),
        "the result of `f` is too large for a 64-bit integer"
    );
    assert_eq!(reduce(total, &[Float(f64::MAX), Float(f64::MAX)]), "the sum is too large for a float");
    assert_eq!(reduce(total, &[Int(1), Value::Bool(true)]), "`f` takes numbers, but /true is a boolean");
}

#[test]
fn extremes_settle_ties_and_refuse_unlike_types() {
    let least = Extreme { name: "f", wanted: Ordering::Less, domain: Domain::Any };
    let values = [Float(1.0), Int(2), Null, Int(1), Float(2.0)];
    assert_eq!(reduce(least, &values), "1");
    assert_eq!(reduce(Extreme { wanted: Ordering::Greater, ..least }, &values), "2.0");
    assert_eq!(reduce(Extreme { domain: Domain::Floats, ..least }, &values), "1.0");
    assert_eq!(reduce(least, &[Null]), "/null");
    assert_eq!(
        reduce(least, &[Int(2), Value::Bool(true), Int(1)]),
        "`f` cannot compare 1 (an integer) with /true (a boolean)"
    );
}

#[test]
fn choices_fall_on_the_least_value() {
    assert_eq!(reduce(PickAny, &[Time(0), Null, Int(7), Float(2.5), Int(3)]), "2.5");
    assert_eq!(reduce(PickAny, &[Null]), "/null");
    let rows = [[Int(2), Int(9)], [Int(1), Int(5)], [Int(2), Int(4)], [Int(3), Null], [Int(2), Int(6)]];
    assert_eq!(reduce_rows(CollectToMap, &rows), "[1: 5, 2: 4]");
}

#[test]
fn several_inputs_make_tuples_and_none_stand_for_the_row() {
    let rows = [[Int(2), Int(1)], [Int(1), Int(5)], [Int(2), Int(1)]];
    assert_eq!(reduce_rows(Collect, &rows), "[fn:pair(1, 5), fn:pair(2, 1), fn:pair(2, 1)]");
    assert_eq!(reduce_rows(CollectDistinct, &rows), "[fn:pair(1, 5), fn:pair(2, 1)]");
    assert_eq!(reduce_rows(CountDistinct, &rows), "2");
    assert_eq!(reduce_rows(CountDistinct, &[[]; 3]), "3");
}

#[test]
fn only_the_whole_sum_of_durations_can_overflow() {
    let mut terms = vec![Duration(i64::MAX), Duration(5)];
    assert_eq!(reduce(DurationSum, &terms), "the result of `fn:duration:sum` is too long for a duration");
    terms.push(Duration(-i64::MAX));
    assert_eq!(reduce(DurationSum, &terms), "fn:duration:parse(\"5ns\")");
}
