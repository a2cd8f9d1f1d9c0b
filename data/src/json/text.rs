//! Takes JSON apart a level at a time, so that each part keeps its place in the file.

use std::fmt::{self, Formatter};
use std::ops::Range;

use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use crate::problem::Fault;

#[derive(Clone, Copy)]
pub(crate) struct Text<'a>(pub &'a str);

impl<'a> Text<'a> {
    /// Those that stand one after another.
    pub fn values(self) -> Result<Vec<&'a RawValue>, Fault> {
        let values = serde_json::Deserializer::from_str(self.0).into_iter::<&RawValue>();
        values.collect::<Result<_, _>>().map_err(|error| self.misread(self.0, &error))
    }

    pub fn parse<T: Deserialize<'a>>(self, part: &'a RawValue) -> Result<T, Fault> {
        serde_json::from_str(part.get()).map_err(|error| self.misread(part.get(), &error))
    }

    pub fn fault(self, part: &RawValue, message: String) -> Fault {
        (self.range(part.get()), message)
    }

    /// Where a slice of the text lies in it.
    pub fn range(self, part: &str) -> Range<usize> {
        let start = part.as_ptr().addr() - self.0.as_ptr().addr();
        start..start + part.len()
    }

    fn misread(self, part: &str, error: &serde_json::Error) -> Fault {
        let (offset, cause) = crate::json_error::locate(error, part);
        let start = self.range(part).start + offset;
        let message = if error.is_data() { cause.to_string() } else { format!("this is not JSON: {cause}") };
        (start..self.0.ceil_char_boundary(start + 1), message)
    }
}

/// The members of an object. A map would lose one of two that have the same key.
#[derive(Default)]
pub(crate) struct Fields<'a>(pub Vec<(String, &'a RawValue)>);

impl<'a> Fields<'a> {
    pub fn names(&self) -> Vec<&str> {
        self.0.iter().map(|(name, _)| name.as_str()).collect()
    }

    pub fn get(&self, key: &str) -> Option<&'a RawValue> {
        self.0.iter().find(|(name, _)| name == key).map(|&(_, value)| value)
    }
}

impl<'a> Deserialize<'a> for Fields<'a> {
    fn deserialize<D: Deserializer<'a>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_map(Fields::default())
    }
}

impl<'a> Visitor<'a> for Fields<'a> {
    type Value = Self;

    fn expecting(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str("an object")
    }

    fn visit_map<M: MapAccess<'a>>(mut self, mut members: M) -> Result<Self, M::Error> {
        while let Some(member) = members.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}
