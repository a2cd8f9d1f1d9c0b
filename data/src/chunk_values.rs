//! The values of one chunk, before they are interned.

use std::borrow::Cow;
use std::hash::BuildHasher;

use bgl_eval::{Id, Interner, Value};
use bgl_ir::ColumnUse;
use hashbrown::hash_table::Entry;
use hashbrown::{DefaultHashBuilder, HashTable};

use super::ColumnType;
use super::cell::{self, Meaning};
use super::locale::Locale;
use super::spellings::SpelledFloats;

/// Stands for a cell's value: a small whole number, or a place in one of the lists of [`Values`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Code(u32);

impl Code {
    const FIRST_STRING: u32 = 1 << 29;
    const FIRST_STRING_COPY: u32 = 2 << 29;
    const FIRST_SCALAR: u32 = 3 << 29;
    const FIRST_FLOAT_COPY: u32 = 4 << 29;
    const FIRST_OTHER: u32 = 5 << 29;

    /// The code of up to eight plain digits.
    #[inline]
    pub fn of_digits(written: &[u8]) -> Option<Code> {
        /// The interner has to look up larger numbers, which is faster in a batch.
        const LIMIT: u32 = 1 << 24;
        cell::small_integer(written).filter(|&number| number < LIMIT).map(Code)
    }
}

/// What decides the meaning of a text: the column's type, or for a gap the column itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Context {
    Type(ColumnType, ColumnUse),
    Gap(u32),
    /// The declaration names it as a missing value.
    Missing,
    /// It is a number, a date or the like that a workbook stores as one, in a column of this type.
    Stored(ColumnType),
}

/// Each list is in order of appearance. The common kinds have lists of their own, to be small and to be interned in
/// batches.
#[derive(Debug, Default)]
pub(super) struct Values<'a> {
    /// The strings that stand in the file as they are.
    strings: Vec<&'a str>,
    /// Numbers, times and the like.
    scalars: Vec<Value>,
    /// The strings and the floats that need no lookup, since nothing joins on their columns.
    string_copies: Vec<&'a str>,
    float_copies: Vec<f64>,
    pub spelled: SpelledFloats,
    others: Vec<(Cow<'a, str>, Meaning)>,
}

/// The ids of a chunk's [`Values`].
pub(super) struct Ids {
    strings: Vec<Id>,
    scalars: Vec<Id>,
    string_copies: Vec<Id>,
    float_copies: Vec<Id>,
    others: Vec<Id>,
}

impl<'a> Values<'a> {
    /// Adds the value of a text, or tells why its column cannot hold it.
    #[inline(always)]
    pub fn parse(
        &mut self,
        text: Cow<'a, str>,
        context: Context,
        locale: Locale,
    ) -> Result<Code, &'static str> {
        let meaning = match context {
            Context::Type(kind, _) => cell::meaning(&text, kind, locale)?,
            Context::Stored(ColumnType::Any) => cell::stored(&text),
            Context::Stored(kind) => cell::meaning(&text, kind, Locale::PLAIN)?,
            Context::Missing => Meaning::Missing,
            Context::Gap(column) => Meaning::Gap(column as usize),
        };
        if let Meaning::Float(number) = meaning {
            if matches!(context, Context::Type(ColumnType::Any, _)) {
                self.spelled.add(number, &text);
            }
            if matches!(context, Context::Type(_, ColumnUse::Text | ColumnUse::Computed)) {
                return Ok(push(&mut self.float_copies, number, Code::FIRST_FLOAT_COPY));
            }
        }
        if let Some(scalar) = meaning.scalar() {
            return Ok(push(&mut self.scalars, scalar, Code::FIRST_SCALAR));
        }
        Ok(match (text, meaning) {
            (Cow::Borrowed(text), Meaning::Text) if matches!(context, Context::Type(_, ColumnUse::Text)) => {
                push(&mut self.string_copies, text, Code::FIRST_STRING_COPY)
            }
            (Cow::Borrowed(text), Meaning::Text) => push(&mut self.strings, text, Code::FIRST_STRING),
            other => push(&mut self.others, other, Code::FIRST_OTHER),
        })
    }

    /// Whether the cell is a string, and no gap.
    #[inline]
    pub fn is_text(&self, Code(code): Code) -> bool {
        match code.checked_sub(Code::FIRST_OTHER) {
            Some(place) => self.others[place as usize].1 == Meaning::Text,
            None => (Code::FIRST_STRING..Code::FIRST_SCALAR).contains(&code),
        }
    }

    /// The text of a cell that is a gap.
    #[inline]
    pub fn gap(&self, Code(code): Code) -> Option<&str> {
        let (text, meaning) = &self.others[code.checked_sub(Code::FIRST_OTHER)? as usize];
        matches!(meaning, Meaning::Gap(_)).then_some(text)
    }

    pub fn has_gaps(&self) -> bool {
        self.others.iter().any(|(_, meaning)| matches!(meaning, Meaning::Gap(_)))
    }

    /// A gap is taken to be the missing value.
    pub fn intern(&self, interner: &Interner) -> Ids {
        let id_of = |(text, meaning): &(Cow<str>, Meaning)| match *meaning {
            Meaning::Gap(_) => interner.id(Value::Null),
            _ => interner.id(meaning.value(text, interner)),
        };
        Ids {
            strings: interner.string_ids(&self.strings),
            scalars: interner.value_ids(&self.scalars),
            string_copies: interner.string_copies(&self.string_copies),
            float_copies: interner.float_copies(&self.float_copies),
            others: self.others.iter().map(id_of).collect(),
        }
    }
}

#[inline]
fn push<T>(list: &mut Vec<T>, item: T, first: u32) -> Code {
    list.push(item);
    Code(first + list.len() as u32 - 1)
}

impl Ids {
    #[inline]
    pub fn get(&self, Code(code): Code, interner: &Interner) -> Id {
        let place = (code % Code::FIRST_STRING) as usize;
        match code {
            ..Code::FIRST_STRING => interner.id(Value::Int(code.into())),
            Code::FIRST_STRING..Code::FIRST_STRING_COPY => self.strings[place],
            Code::FIRST_STRING_COPY..Code::FIRST_SCALAR => self.string_copies[place],
            Code::FIRST_SCALAR..Code::FIRST_FLOAT_COPY => self.scalars[place],
            Code::FIRST_FLOAT_COPY..Code::FIRST_OTHER => self.float_copies[place],
            Code::FIRST_OTHER.. => self.others[place],
        }
    }
}

/// Remembers the code of each text, so that a text that recurs is parsed and interned once for its chunk.
pub(super) struct Memo<'a> {
    /// Only places and hashes, so that it fits in a cache.
    places: HashTable<(u32, u32)>,
    entries: Vec<(Cow<'a, str>, Context, Code)>,
    hasher: DefaultHashBuilder,
    /// For each column, how many of its cells were new, less [`Memo::WORTH_OF_A_HIT`] for each that was not.
    waste: Vec<i32>,
}

impl<'a> Memo<'a> {
    const WORTH_OF_A_HIT: i32 = 4;
    /// A column that has wasted this many lookups has so many values that remembering them does not pay.
    const MOST_WASTE: i32 = 1 << 9;

    pub fn new(columns: usize) -> Self {
        let hasher = DefaultHashBuilder::default();
        Memo { places: HashTable::new(), entries: Vec::new(), hasher, waste: vec![0; columns] }
    }

    /// The code that `parse` gives, or gave, for a text.
    #[inline]
    pub fn code<E>(
        &mut self,
        column: usize,
        text: Cow<'a, str>,
        context: Context,
        parse: impl FnOnce(Cow<'a, str>) -> Result<Code, E>,
    ) -> Result<Code, E> {
        let is_cheap =
            |kind: ColumnType| kind.is_number() || matches!(kind, ColumnType::Any | ColumnType::String);
        if self.waste[column] > Self::MOST_WASTE
            && matches!(context, Context::Type(kind, _) if is_cheap(kind))
        {
            return parse(text);
        }
        let hash = self.hasher.hash_one((text.as_bytes(), context)) as u32;
        let spread = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        let is_same = |&(place, other): &(u32, u32)| {
            let (known_text, known_context, _) = &self.entries[place as usize];
            other == hash && *known_context == context && *known_text == text
        };
        match self.places.entry(spread(hash), is_same, |&(_, hash)| spread(hash)) {
            Entry::Occupied(entry) => {
                self.waste[column] -= Self::WORTH_OF_A_HIT;
                Ok(self.entries[entry.get().0 as usize].2)
            }
            Entry::Vacant(entry) => {
                self.waste[column] += 1;
                let code = parse(text.clone())?;
                entry.insert((self.entries.len() as u32, hash));
                self.entries.push((text, context, code));
                Ok(code)
            }
        }
    }
}
