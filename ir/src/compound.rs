//! The values, other than lists and nodes, that are made of other values.

use std::fmt::{self, Display, Formatter};

use serde::{Deserialize, Serialize};

/// What a flat sequence of items stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Form {
    /// Two items.
    Pair,
    /// Keys and values in turn. No key is repeated, and the keys are sorted.
    Map,
    /// As a map, and each key is a name.
    Struct,
    /// One item: an optional value that is present.
    Some,
    /// Integers from 0 to 255.
    Bytes,
    /// Two floats: alpha and beta.
    Beta,
    /// Two floats: the mean and the precision.
    Gaussian,
    /// As a map, from each outcome to its concentration.
    Dirichlet,
    /// Two floats: the shape and the rate.
    Gamma,
    /// Four floats: the mean, the count, the shape and the rate.
    NormalGamma,
}

impl Form {
    /// Whether its items are keys and values in turn.
    pub fn has_entries(self) -> bool {
        matches!(self, Form::Map | Form::Struct | Form::Dirichlet)
    }

    /// What messages call it, with the article.
    pub fn type_name(self) -> &'static str {
        match self {
            Form::Pair => "a pair",
            Form::Map => "a map",
            Form::Struct => "a struct",
            Form::Some => "an optional value",
            Form::Bytes => "a byte string",
            Form::Beta => "a Beta distribution",
            Form::Gaussian => "a Gaussian distribution",
            Form::Dirichlet => "a Dirichlet distribution",
            Form::Gamma => "a Gamma distribution",
            Form::NormalGamma => "a Normal-Gamma distribution",
        }
    }

    /// Writes a value of this form as source text. Byte strings have [`write_bytes`](Self::write_bytes).
    pub fn write(
        self,
        items: impl ExactSizeIterator<Item = impl Display>,
        out: &mut Formatter<'_>,
    ) -> fmt::Result {
        let (open, close) = match self {
            Form::Pair => ("fn:pair(", ")"),
            Form::Map if items.len() == 0 => ("fn:map(", ")"),
            Form::Map | Form::Bytes => ("[", "]"),
            Form::Struct => ("{", "}"),
            Form::Some => ("fn:some(", ")"),
            Form::Beta => ("fn:beta(", ")"),
            Form::Gaussian => ("fn:gaussian(", ")"),
            Form::Dirichlet => ("fn:dirichlet([", "])"),
            Form::Gamma => ("fn:gamma(", ")"),
            Form::NormalGamma => ("fn:normal_gamma(", ")"),
        };
        out.write_str(open)?;
        for (place, item) in items.enumerate() {
            let separator = match place {
                0 => "",
                _ if self.has_entries() && place % 2 == 1 => ": ",
                _ => ", ",
            };
            write!(out, "{separator}{item}")?;
        }
        out.write_str(close)
    }

    /// Writes a byte string literal.
    pub fn write_bytes(bytes: impl Iterator<Item = u8>, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str("b\"")?;
        for byte in bytes {
            match byte {
                b'"' | b'\\' => write!(out, "\\{}", char::from(byte)),
                b' '..=b'~' => write!(out, "{}", char::from(byte)),
                _ => write!(out, "\\x{byte:02x}"),
            }?;
        }
        out.write_str("\"")
    }
}
