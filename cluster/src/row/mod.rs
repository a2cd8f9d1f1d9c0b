//! Rows as bytes. Two are equal exactly when their values are the same. Their order is fixed, but means nothing.

pub(crate) mod items;

use std::cmp::Ordering;
use std::fmt::{self, Debug, Formatter};
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use bgl_eval::{Database, Interner, Relation, RunError, Value};
use bgl_ir::{Constant, Program, RelationId};
use differential_dataflow::Hashable;
use foldhash::fast::FixedState;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use triomphe::ThinArc;

/// With its length and its kind, this many bytes make a row as large as two words.
const INLINE: usize = 14;

/// Rows, each with the number of its copies.
pub type Copies = Vec<(Row, i64)>;

/// Values, laid end to end.
#[derive(Clone, PartialEq, Eq)]
pub struct Row(Bytes);

#[derive(Clone, PartialEq, Eq)]
enum Bytes {
    /// The length is last, and the rest is padded with zeros.
    Short([u8; INLINE + 1]),
    /// A hash comes first, so that most comparisons follow no pointer.
    Long(u32, ThinArc<(), u8>),
}

impl Row {
    /// The row of these values.
    pub fn of(values: impl IntoIterator<Item = Value>, interner: &Interner) -> Self {
        let mut bytes = Vec::new();
        values.into_iter().for_each(|value| items::write(value, interner, &mut bytes));
        Row::new(&bytes)
    }

    /// The row of these constants.
    pub fn of_constants(constants: &[Constant], interner: &Interner) -> Self {
        Row::of(constants.iter().map(|constant| interner.constant(constant)), interner)
    }

    /// Its values, in any interner.
    pub fn values(&self, interner: &Interner) -> impl Iterator<Item = Value> {
        items::split(self.bytes()).map(|item| items::read(item, interner))
    }

    /// What it is made of, which is the same in every process.
    #[inline]
    pub fn bytes(&self) -> &[u8] {
        match &self.0 {
            Bytes::Short(bytes) => &bytes[..bytes[INLINE].into()],
            Bytes::Long(_, bytes) => &bytes.slice,
        }
    }

    #[inline]
    pub(crate) fn new(bytes: &[u8]) -> Self {
        if bytes.len() > INLINE {
            let hash = FixedState::default().hash_one(bytes) as u32;
            return Row(Bytes::Long(hash, ThinArc::from_header_and_slice((), bytes)));
        }
        let mut short = [0; INLINE + 1];
        short[..bytes.len()].copy_from_slice(bytes);
        short[INLINE] = bytes.len() as u8;
        Row(Bytes::Short(short))
    }

    /// Its first columns, and the rest.
    pub(crate) fn split_at(&self, columns: usize) -> (Row, Row) {
        let (first, rest) =
            self.bytes().split_at(items::split(self.bytes()).take(columns).map(<[u8]>::len).sum());
        (Row::new(first), Row::new(rest))
    }

    pub(crate) fn joined(&self, rest: &Row) -> Row {
        Row::new(&smallvec::SmallVec::<[u8; 64]>::from_iter(self.bytes().iter().chain(rest.bytes()).copied()))
    }

    /// These of its columns.
    pub(crate) fn select(&self, columns: impl Iterator<Item = usize>) -> Row {
        let all: smallvec::SmallVec<[&[u8]; 8]> = items::split(self.bytes()).collect();
        Row::new(&smallvec::SmallVec::<[u8; 64]>::from_iter(columns.flat_map(|column| all[column]).copied()))
    }

    /// A row of one number.
    pub(crate) fn number(number: u64) -> Row {
        let mut bytes = Vec::new();
        items::write_integer(number.cast_signed(), &mut bytes);
        Row::new(&bytes)
    }

    /// The start of a key that belongs to one worker, whatever follows it.
    pub(crate) fn at_worker(worker: usize) -> Row {
        Row::new(&[&[items::WORKER][..], &(worker as u32).to_le_bytes()].concat())
    }

    /// The worker that it belongs to as a key, modulo their number.
    #[inline]
    pub(crate) fn route(&self) -> u64 {
        match *self.bytes() {
            [items::WORKER, a, b, c, d, ..] => u32::from_le_bytes([a, b, c, d]).into(),
            _ => self.hashed(),
        }
    }
}

impl Default for Row {
    fn default() -> Self {
        Row::new(&[])
    }
}

impl Ord for Row {
    /// Sorting is most of what a dataflow does, so short rows compare as two numbers.
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        let words = |bytes: &[u8; INLINE + 1]| {
            (
                bytes.first_chunk().copied().map(u64::from_be_bytes),
                bytes.last_chunk().copied().map(u64::from_be_bytes),
            )
        };
        match (&self.0, &other.0) {
            (Bytes::Short(own), Bytes::Short(other)) => words(own).cmp(&words(other)),
            (Bytes::Long(own_hash, own), Bytes::Long(other_hash, other)) => {
                own_hash.cmp(other_hash).then_with(|| {
                    if own.as_ptr() == other.as_ptr() { Ordering::Equal } else { own.slice.cmp(&other.slice) }
                })
            }
            (Bytes::Short(_), _) => Ordering::Less,
            _ => Ordering::Greater,
        }
    }
}

impl PartialOrd for Row {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Row {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write(self.bytes());
    }
}

impl Debug for Row {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        self.bytes().fmt(out)
    }
}

impl Serialize for Row {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.serialize_bytes(self.bytes())
    }
}

impl<'de> Deserialize<'de> for Row {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        struct Visitor;

        impl de::Visitor<'_> for Visitor {
            type Value = Row;

            fn expecting(&self, out: &mut Formatter<'_>) -> fmt::Result {
                out.write_str("the bytes of a row")
            }

            fn visit_bytes<E>(self, bytes: &[u8]) -> Result<Row, E> {
                Ok(Row::new(bytes))
            }
        }

        input.deserialize_bytes(Visitor)
    }
}

/// Makes distinct rows the contents of a relation in the embedded evaluator, and gives those.
pub fn contents<'r>(
    rows: impl Iterator<Item = &'r Row>,
    relation: RelationId,
    program: &Program,
    database: &mut Database,
) -> Result<Arc<Relation>, RunError> {
    let interner = Arc::clone(database.interner());
    if !program[relation].columns.is_empty() {
        let values: Vec<Value> = rows.flat_map(|row| row.values(&interner)).collect();
        database.replace(relation, Some(database.build(relation, &values)));
    } else if rows.count() > 0 {
        database.set_scalar(relation, &[]);
    } else {
        database.replace(relation, None);
    }
    database.evaluate(relation)
}
