//! What a run printed, and whether that is right.

use std::collections::BTreeMap;

use crate::Result;
use crate::measure::Series;

/// Numbers by name: the sizes of relations, or the values of metrics.
pub type Answer = BTreeMap<String, f64>;

/// What the runs of a workload must print.
pub enum Expected {
    /// These values.
    Known(Answer),
    /// The same values for these names, whatever they are.
    Agreed(Vec<String>),
}

/// Reads each line that is a name, a tab or a comma, and a number.
pub fn read(output: &str) -> Answer {
    let entry = |line: &str| {
        let (name, value) = line.split_once(['\t', ','])?;
        Some((name.to_owned(), value.parse().ok()?))
    };
    output.lines().filter_map(entry).collect()
}

impl Expected {
    pub fn known<'a>(values: impl IntoIterator<Item = (&'a str, f64)>) -> Self {
        Expected::Known(values.into_iter().map(|(name, value)| (name.to_owned(), value)).collect())
    }

    pub fn agreed<'a>(names: impl IntoIterator<Item = &'a str>) -> Self {
        Expected::Agreed(names.into_iter().map(str::to_owned).collect())
    }

    /// Checks every run of every series.
    pub fn check(&self, all: &[Series]) -> Result<()> {
        let Some(first) = all.first() else { return Ok(()) };
        let (witness, expected) = match self {
            Expected::Known(answer) => ("the known value is".to_owned(), answer.clone()),
            Expected::Agreed(names) => {
                let entry = |name: &String| (name.clone(), first.fastest().value(name));
                (format!("{} found", first.label), names.iter().map(entry).collect())
            }
        };
        for (name, &value) in &expected {
            // No input gives a zero, so this catches engines that agree by printing nothing.
            if value == 0.0 {
                return Err(format!("{} found nothing for `{name}`", first.label).into());
            }
            for Series { label, runs } in all {
                if let Some(found) = runs.iter().map(|run| run.value(name)).find(|&found| !same(found, value))
                {
                    return Err(format!("{label} found {found} for `{name}`, but {witness} {value}").into());
                }
            }
        }
        let values: Vec<_> = expected.iter().map(|(name, value)| format!("{name} {value}")).collect();
        eprintln!("  all found {}", values.join(", "));
        Ok(())
    }
}

/// Counts must be equal. Sums of fractions may differ by their rounding.
fn same(left: f64, right: f64) -> bool {
    let are_counts = left.fract() == 0.0 && right.fract() == 0.0;
    (left - right).abs() <= if are_counts { 0.0 } else { 1e-9 * right.abs() }
}
