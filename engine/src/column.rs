//! Many values at once, as a data frame holds them.

use bgl_eval::{Id, Interner};

use crate::Value;
use crate::value::well_formed;

/// For the Python package.
#[derive(Clone, Debug)]
pub enum Column {
    /// Integers.
    Ints(Vec<i64>),
    /// Floats.
    Floats(Vec<f64>),
    /// Some values, and for each row the place of one of them.
    Coded(Vec<Value>, Vec<u32>),
}

impl Column {
    /// The float that a 32-bit one was written as, which is what the Parquet reader gives.
    pub fn widen(number: f32) -> f64 {
        bgl_data::widen(number)
    }

    pub(crate) fn len(&self) -> usize {
        match self {
            Column::Ints(cells) => cells.len(),
            Column::Floats(cells) => cells.len(),
            Column::Coded(_, places) => places.len(),
        }
    }

    /// Or else the first row that cannot be observed, counted from 0, and why.
    pub(crate) fn ids(&self, interner: &Interner) -> Result<Vec<Id>, (usize, String)> {
        let id = |value: &Value| match value {
            Value::Null => Err("null cannot be observed".to_owned()),
            _ => well_formed::intern(value, interner).map(|value| interner.id(value)),
        };
        match self {
            Column::Ints(cells) => {
                Ok(cells.iter().map(|&it| interner.id(bgl_eval::Value::Int(it))).collect())
            }
            Column::Floats(cells) => {
                (0..).zip(cells).map(|(row, &it)| id(&Value::Float(it)).map_err(|why| (row, why))).collect()
            }
            Column::Coded(values, places) => {
                let ids: Vec<_> = values.iter().map(id).collect();
                let cell = |(row, &place): (usize, &u32)| match ids.get(place as usize) {
                    Some(Ok(id)) => Ok(*id),
                    Some(Err(why)) => Err((row, why.clone())),
                    None => Err((row, "it has no value".to_owned())),
                };
                places.iter().enumerate().map(cell).collect()
            }
        }
    }
}
