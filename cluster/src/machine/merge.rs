//! Combines the rows of one key. Each row comes with its number of derivations. A result may be a fault.

use bgl_base::Span;
use bgl_eval::{CallError, Callee, Tally, Value, faults};
use bgl_ir::{Reduction, Relation};
use smallvec::SmallVec;

use super::Machine;
use crate::Row;
use crate::fault::Fault;
use crate::plan::Origin;
use crate::row::items::{self, TRUE};

type Group<'g> = &'g [(&'g Row, i64)];

impl Machine {
    fn cell(&self, values: Result<Vec<Value>, CallError>, relation: &Relation, key: &Row) -> Row {
        match values {
            Ok(values) => Row::of(values, &self.interner),
            Err(error) => Fault::of_cell(error, relation, key, &self.interner).to_row(),
        }
    }

    pub fn only(&mut self, relation: &Relation, key: &Row, group: Group<'_>) -> Row {
        match group {
            [(only, _)] => Row::clone(only),
            _ => self.cell(Err(faults::two_values()), relation, key),
        }
    }

    pub fn join(&mut self, join: &Callee, relation: &Relation, key: &Row, group: Group<'_>) -> Row {
        self.tidy();
        let mut values = group.iter().flat_map(|(row, _)| row.values(&self.interner)).peekable();
        // A first value is joined with itself, which checks it and puts it in its normal form.
        let first = values.peek().copied().unwrap_or(Value::Null);
        let joined = values.try_fold(first, |cell, value| join.join(cell, value, &self.interner));
        self.cell(joined.map(|value| vec![value]), relation, key)
    }

    /// Makes one of the intervals that overlap or touch.
    pub fn coalesce(&mut self, relation: &Relation, key: &Row, group: Group<'_>) -> Vec<Row> {
        self.tidy();
        let interval =
            |(row, _): &(&Row, i64)| match row.values(&self.interner).collect::<SmallVec<[_; 2]>>()[..] {
                [Value::Time(start), Value::Time(end)] if start <= end => Ok((start, end)),
                ref ends => Err(faults::no_interval(ends, &self.interner)),
            };
        let mut intervals = match group.iter().map(interval).collect::<Result<Vec<_>, _>>() {
            Ok(intervals) => intervals,
            Err(error) => return vec![self.cell(Err(error), relation, key)],
        };
        intervals.sort_unstable();
        intervals.dedup_by(|next, last| {
            let is_joined = next.0 <= last.1.saturating_add(1);
            last.1 = if is_joined { last.1.max(next.1) } else { last.1 };
            is_joined
        });
        intervals
            .into_iter()
            .map(|(start, end)| Row::of([start, end].map(Value::Time), &self.interner))
            .collect()
    }

    /// Whether each of the reducers can [save](Self::summarise) its statistics.
    pub fn can_summarise(&self, reductions: &[Reduction]) -> bool {
        reductions
            .iter()
            .all(|it| self.registry.tally(it, &self.interner).is_ok_and(|tally| tally.save().is_some()))
    }

    fn tallies(&self, reductions: &[Reduction]) -> Result<Vec<Tally>, CallError> {
        reductions.iter().map(|reduction| self.registry.tally(reduction, &self.interner)).collect()
    }

    /// The inputs of each row start after `skipped` columns.
    fn tally(
        &self,
        reductions: &[Reduction],
        group: Group<'_>,
        skipped: usize,
    ) -> Result<Vec<Tally>, CallError> {
        let mut tallies = self.tallies(reductions)?;
        for &(row, times) in group {
            let mut values = row.values(&self.interner).skip(skipped);
            for (tally, reduction) in tallies.iter_mut().zip(reductions) {
                let inputs: SmallVec<[Value; 4]> = values.by_ref().take(reduction.inputs).collect();
                tally.add(&inputs, times.unsigned_abs(), &self.interner)?;
            }
        }
        Ok(tallies)
    }

    fn finish(&self, tallies: Result<Vec<Tally>, CallError>) -> Result<Vec<Value>, CallError> {
        let outputs = tallies?.into_iter().map(|tally| tally.finish(&self.interner));
        Ok(outputs.collect::<Result<Vec<_>, _>>()?.concat())
    }

    pub fn reduce(
        &mut self,
        reductions: &[Reduction],
        relation: &Relation,
        key: &Row,
        group: Group<'_>,
    ) -> Row {
        self.tidy();
        self.cell(self.finish(self.tally(reductions, group, 0)), relation, key)
    }

    /// The numbered rows of a window. Each row of the group starts with the column of that number.
    pub fn window(&mut self, relation: &Relation, key: &Row, group: Group<'_>) -> Vec<Row> {
        self.tidy();
        let reductions = relation.reductions();
        match self.finish(self.tally(reductions, group, 1)) {
            Ok(values) => (1..)
                .zip(values.chunks_exact(reductions[0].outputs))
                .map(|(number, row)| {
                    Row::of([Value::Int(number)].into_iter().chain(row.iter().copied()), &self.interner)
                })
                .collect(),
            Err(error) => vec![self.cell(Err(error), relation, key)],
        }
    }

    /// The statistics of a part of a group: for each reducer, how many values it has saved, and those.
    pub fn summarise(
        &mut self,
        reductions: &[Reduction],
        relation: &Relation,
        key: &Row,
        group: Group<'_>,
    ) -> Row {
        self.tidy();
        let counted = |saved: Vec<Value>| [Value::Int(saved.len() as i64)].into_iter().chain(saved);
        let saved =
            |tallies: Vec<Tally>| tallies.into_iter().filter_map(Tally::save).flat_map(counted).collect();
        self.cell(self.tally(reductions, group, 0).map(saved), relation, key)
    }

    /// What [`reduce`](Self::reduce) gives, from the statistics of all the parts.
    pub fn combine(
        &mut self,
        reductions: &[Reduction],
        relation: &Relation,
        key: &Row,
        group: Group<'_>,
    ) -> Row {
        self.tidy();
        if let Some(fault) = self.least_fault(group) {
            return fault;
        }
        let merged = self.tallies(reductions).map(|mut tallies| {
            for &(row, times) in group {
                let mut values = row.values(&self.interner);
                for tally in &mut tallies {
                    let Some(Value::Int(count)) = values.next() else { break };
                    let saved: SmallVec<[Value; 12]> = values.by_ref().take(count as usize).collect();
                    (0..times).for_each(|_| tally.load(&saved, &self.interner));
                }
            }
            tallies
        });
        self.cell(self.finish(merged), relation, key)
    }

    fn least_fault(&self, group: Group<'_>) -> Option<Row> {
        Fault::least(group.iter().filter_map(|(row, _)| Fault::read(row.bytes())), &self.interner)
            .map(|it| it.to_row())
    }

    /// True, unless all the solutions of a subgoal are tainted.
    pub fn exists(&mut self, group: Group<'_>) -> Row {
        let is_solved = group.iter().any(|(row, _)| row.bytes().first() != Some(&items::FAULT));
        (!is_solved).then(|| self.least_fault(group)).flatten().unwrap_or_else(|| Row::new(&[TRUE]))
    }

    /// The value of an aggregate within an expression. Its rows start with a taint if it `can_fail`.
    pub fn aggregate(
        &mut self,
        (reduction, origin, span): (&Reduction, &Origin, Span),
        can_fail: bool,
        group: Group<'_>,
    ) -> Row {
        self.tidy();
        self.least_fault(group).unwrap_or_else(|| {
            match self.finish(self.tally(std::slice::from_ref(reduction), group, can_fail.into())) {
                Ok(values) => Row::of(values, &self.interner),
                Err(error) => {
                    Fault::new(error.at(span).into_run_error(&format!("in {}", origin.label)), &[]).to_row()
                }
            }
        })
    }
}
