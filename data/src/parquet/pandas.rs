//! The index of a pandas data frame, which a file holds as extra columns or only in its metadata.

use serde::Deserialize;
use serde_json::Value as Json;

/// The key of the metadata in which pandas describes a frame.
pub(super) const METADATA_KEY: &str = "pandas";

/// What pandas calls the only level of an index that has no name.
const UNNAMED: &str = "__index_level_0__";

/// Evenly spaced integers, for which pandas writes no column.
#[derive(Deserialize)]
pub(super) struct RangeIndex {
    #[serde(default)]
    name: Json,
    start: i64,
    stop: i64,
    step: i64,
}

impl RangeIndex {
    /// The one that the metadata describes. Metadata that makes no sense describes none, as the columns can do without it.
    pub fn of(metadata: &str) -> Option<Self> {
        let frame: Json = serde_json::from_str(metadata).ok()?;
        let range = frame["index_columns"].as_array()?.iter().find(|level| level["kind"] == "range")?;
        RangeIndex::deserialize(range).ok().filter(|range| range.step != 0)
    }

    /// The name that its column would have.
    pub fn name(&self) -> String {
        match &self.name {
            Json::Null => UNNAMED.to_owned(),
            Json::String(name) => name.clone(),
            other => other.to_string(),
        }
    }

    /// Its value in each row. A tool that drops rows may keep the metadata, which then no longer tells.
    pub fn values(&self, rows: usize) -> Result<impl Iterator<Item = i64>, String> {
        let start = i128::from(self.start);
        let step = i128::from(self.step);
        let distance = (i128::from(self.stop) - start) * step.signum();
        let length = distance.max(0).unsigned_abs().div_ceil(step.unsigned_abs());
        if length != rows as u128 {
            return Err(format!(
                "pandas' metadata describes an index of {length} rows, but the file has {rows}; write the index as a \
                 column, with `index=True`"
            ));
        }
        // Each value lies between `start` and `stop`, so it fits.
        Ok((0..rows).map(move |row| (start + row as i128 * step) as i64))
    }
}

/// Whether a column holds an index that the user never named. The column's name tells, as other tools drop the metadata.
pub(super) fn is_unnamed_index(name: &str) -> bool {
    let level = name.strip_prefix("__index_level_").and_then(|rest| rest.strip_suffix("__"));
    level.is_some_and(|level| level.parse::<u32>().is_ok())
}
