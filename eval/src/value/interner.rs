//! The table that gives every value one id. Many threads add to it at once.

use std::hash::{Hash, Hasher};
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};
use std::sync::atomic::{AtomicU32, AtomicU64, AtomicUsize};

use bgl_ir::{Constant, Form, Sorts};
use foldhash::quality::RandomState;

use super::extent::Extent;
use super::id_table::IdTable;
use super::membership::LongLists;
use super::nodes::NodeTables;
use super::scalars::{Number, StringSlot};
use super::slots::Slots;
use super::{Id, Value};

/// Whole numbers below this can be their own ids. Larger ones are interned, which keeps sets of them compact.
pub(crate) const INLINE_INTEGERS: u32 = 1 << 24;
pub(super) const NULL: u32 = INLINE_INTEGERS;
pub(super) const FALSE: u32 = NULL + 1;
pub(super) const TRUE: u32 = NULL + 2;
// Each other type has a range of its own, so that a column of it is dense and an id tells its type.
pub(super) const FIRST_STRING: u32 = INLINE_INTEGERS + 64;
/// Times, durations and compounds.
pub(super) const FIRST_OTHER: u32 = 2 * RANGE;
const FIRST_NAME: u32 = 3 * RANGE;
const FIRST_NODE: u32 = 4 * RANGE;
const FIRST_LIST: u32 = 5 * RANGE;
/// From here on, ids are those of numbers.
pub(super) const FIRST_NUMBER: u32 = 6 * RANGE;
pub(super) const FIRST_FLOAT: u32 = 7 * RANGE;
pub(super) const RANGE: u32 = 1 << 29;

/// An interned value other than a string or a number.
#[derive(Debug, PartialEq, Eq, Hash)]
enum Entry {
    Name(Id),
    Node { label: Id, id: Id },
    List(Items),
    Time(i64),
    Duration(i64),
    Compound(Form, Items),
}

/// Their extent follows from the values, so it has no part in telling them apart.
#[derive(Debug)]
struct Items(Box<[Value]>, Extent);

impl PartialEq for Items {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl Eq for Items {}

impl Hash for Items {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state)
    }
}

impl Entry {
    fn first_id(&self) -> u32 {
        match self {
            Entry::Time(_) | Entry::Duration(_) | Entry::Compound(..) => FIRST_OTHER,
            Entry::Name(_) => FIRST_NAME,
            Entry::Node { .. } => FIRST_NODE,
            Entry::List(_) => FIRST_LIST,
        }
    }
}

/// The id at this place of the range that starts at `first`.
#[inline]
pub(super) fn id_at(first: u32, place: usize) -> Id {
    assert!(place < RANGE as usize, "a run can hold 2^29 different values of one type");
    Id(first + place as u32)
}

/// Owns the values of a run that are more than a number, and converts between [`Value`] and [`Id`].
#[derive(Debug)]
pub struct Interner {
    /// Whole numbers below this are their own ids. It changes only before any such id is in use.
    pub(crate) inline_limit: AtomicU32,
    pub(super) strings: Slots<StringSlot>,
    /// The bits of the integers, and those of the floats.
    pub(super) numbers: [Slots<AtomicU64>; 2],
    /// One table for each range of ids between the strings and the numbers.
    entries: [boxcar::Vec<Entry>; 4],
    pub(super) ids: IdTable,
    pub(super) hasher: RandomState,
    /// A node that has a place here is not in `ids`.
    nodes: NodeTables,
    pub(super) long_lists: LongLists,
    /// The size of its long strings, and of the items of its lists and compounds.
    pub(super) heap_bytes: AtomicUsize,
}

impl Default for Interner {
    fn default() -> Self {
        Interner {
            inline_limit: INLINE_INTEGERS.into(),
            strings: Slots::default(),
            numbers: Default::default(),
            entries: Default::default(),
            ids: IdTable::default(),
            hasher: RandomState::default(),
            nodes: NodeTables::default(),
            long_lists: LongLists::default(),
            heap_bytes: AtomicUsize::new(0),
        }
    }
}

impl Interner {
    /// About how much memory its values take.
    pub fn footprint(&self) -> usize {
        const BYTES_FOR_EACH: usize = 56;
        let numbers: usize = self.numbers.iter().map(Slots::len).sum();
        let entries: usize = self.entries.iter().map(boxcar::Vec::count).sum();
        (self.strings.len() + numbers + entries) * BYTES_FOR_EACH + self.heap_bytes.load(Relaxed)
    }

    /// The id of a value.
    #[inline]
    pub fn id(&self, value: Value) -> Id {
        match value {
            Value::Int(number) if self.is_inline(number) => Id(number as u32),
            Value::String(id)
            | Value::Name(id)
            | Value::Node(id)
            | Value::List(id)
            | Value::Compound(_, id) => id,
            Value::Null => Id(NULL),
            Value::Bool(truth) => Id(if truth { TRUE } else { FALSE }),
            Value::Int(number) => self.number_id(Number::integer(number)),
            Value::Float(number) => self.number_id(Number::float(number)),
            Value::Time(nanos) => self.intern(Entry::Time(nanos)),
            Value::Duration(nanos) => self.intern(Entry::Duration(nanos)),
        }
    }

    /// Whether the integer is its own id.
    #[inline]
    pub(super) fn is_inline(&self, number: i64) -> bool {
        (0..i64::from(self.inline_limit.load(Relaxed))).contains(&number)
    }

    /// The value of an id.
    #[inline]
    pub fn value(&self, id: Id) -> Value {
        match id.0 {
            number @ ..INLINE_INTEGERS => Value::Int(number.into()),
            NULL => Value::Null,
            FALSE | TRUE => Value::Bool(id.0 == TRUE),
            FIRST_STRING..FIRST_OTHER => Value::String(id),
            FIRST_NAME..FIRST_NODE => Value::Name(id),
            FIRST_NODE..FIRST_LIST => Value::Node(id),
            FIRST_LIST..FIRST_NUMBER => Value::List(id),
            FIRST_NUMBER.. => self.number(id).value(),
            _ => match *self.entry(id) {
                Entry::Time(nanos) => Value::Time(nanos),
                Entry::Duration(nanos) => Value::Duration(nanos),
                Entry::Compound(form, _) => Value::Compound(form, id),
                _ => Value::Null,
            },
        }
    }

    /// The sort of an id's value. For most, the id alone tells.
    #[inline]
    pub fn sort(&self, id: Id) -> Sorts {
        match id.0 {
            ..INLINE_INTEGERS | FIRST_NUMBER..FIRST_FLOAT => Sorts::INT,
            FIRST_STRING..FIRST_OTHER => Sorts::STRING,
            FIRST_FLOAT.. => Sorts::FLOAT,
            FIRST_NAME..FIRST_NODE => Sorts::NAME,
            FIRST_NODE..FIRST_LIST => Sorts::NODE,
            FIRST_LIST..FIRST_NUMBER => Sorts::LIST,
            _ => match self.value(id) {
                Value::Bool(_) => Sorts::BOOL,
                Value::Time(_) => Sorts::TIME,
                Value::Duration(_) => Sorts::DURATION,
                Value::Compound(..) => Sorts::COMPOUND,
                _ => Sorts::NONE,
            },
        }
    }

    /// A string.
    pub fn string(&self, text: &str) -> Value {
        Value::String(self.string_id(text))
    }

    /// A name, given with its leading slash. `/null`, `/true` and `/false` are null and the booleans.
    pub fn name(&self, name: &str) -> Value {
        self.constant(&Constant::name(name))
    }

    /// The node `label[id]`, if the label is a string and the id an integer or a string.
    /// A string that spells an integer is that integer.
    #[inline]
    pub fn node(&self, label: Value, id: Value) -> Option<Value> {
        let (Value::String(label), Value::Int(_) | Value::String(_)) = (label, id) else { return None };
        Some(Value::Node(self.node_id(label, self.id(id))))
    }

    /// A list.
    pub fn list(&self, items: impl IntoIterator<Item = Value>) -> Value {
        Value::List(self.intern(Entry::List(Items(items.into_iter().collect(), Extent::default()))))
    }

    /// A pair, a map or the like. Entries may come in any order, and of several with one key the last counts.
    pub fn compound(&self, form: Form, items: impl IntoIterator<Item = Value>) -> Value {
        let mut items: Vec<Value> = items.into_iter().collect();
        if form.has_entries() {
            let mut entries = items.as_chunks::<2>().0.to_vec();
            entries.reverse();
            entries.sort_by(|left, right| self.total_order(left[0], right[0]));
            entries.dedup_by_key(|entry| entry[0]);
            items = entries.into_flattened();
        }
        Value::Compound(form, self.intern(Entry::Compound(form, Items(items.into(), Extent::default()))))
    }

    /// The value of a constant of the program.
    pub fn constant(&self, constant: &Constant) -> Value {
        match constant {
            Constant::Null => Value::Null,
            Constant::Bool(truth) => Value::Bool(*truth),
            Constant::Int(number) => Value::Int(*number),
            Constant::Float(number) => Value::Float(number.0),
            Constant::String(text) => self.string(text),
            Constant::Name(name) => Value::Name(self.intern(Entry::Name(self.string_id(name)))),
            Constant::Node(node) => {
                let label = self.string_id(&node.0);
                let id = self.id(self.constant(&node.1));
                Value::Node(self.node_id(label, id))
            }
            Constant::List(items) => self.list(items.iter().map(|item| self.constant(item))),
            Constant::Time(nanos) => Value::Time(*nanos),
            Constant::Duration(nanos) => Value::Duration(*nanos),
            Constant::Compound(form, items) => {
                self.compound(*form, items.iter().map(|item| self.constant(item)))
            }
        }
    }

    /// The text of a [`Value::String`], or of a [`Value::Name`] with its slash. Other ids have none.
    pub fn text(&self, id: Id) -> &str {
        match id.0 {
            FIRST_STRING..FIRST_OTHER => self.string_at(id),
            _ => match self.try_entry(id) {
                Some(&Entry::Name(text)) => self.text(text),
                _ => "",
            },
        }
    }

    /// The label (a string) and the id of a [`Value::Node`]. Other ids give nulls.
    pub fn node_parts(&self, node: Id) -> (Value, Value) {
        match self.try_entry(node) {
            Some(&Entry::Node { label, id }) => (Value::String(label), self.value(id)),
            _ => (Value::Null, Value::Null),
        }
    }

    /// The items of a [`Value::List`] or a [`Value::Compound`]. Other ids have none.
    pub fn items(&self, list: Id) -> &[Value] {
        match self.try_entry(list) {
            Some(Entry::List(items) | Entry::Compound(_, items)) => &items.0,
            _ => &[],
        }
    }

    #[inline]
    pub(super) fn extent(&self, value: Value) -> Extent {
        let (Value::List(id) | Value::Compound(_, id)) = value else { return Extent::default() };
        if let Entry::List(items) | Entry::Compound(_, items) = self.entry(id) {
            items.1
        } else {
            Extent::default()
        }
    }

    #[inline]
    fn node_id(&self, label: Id, id: Id) -> Id {
        match self.nodes.slot(label, id).map(|slot| slot.load(Acquire)) {
            Some(node @ 1..) => Id(node),
            _ => self.add_node(label, id),
        }
    }

    fn add_node(&self, label: Id, id: Id) -> Id {
        let entry = Entry::Node { label, id };
        let slot = self.nodes.slot(label, id);
        let node = match bgl_base::plain_integer(self.text(id)) {
            Some(number) => self.node_id(label, self.id(Value::Int(number))),
            None if slot.is_some() => self.push(entry),
            None => self.intern(entry),
        };
        // If another thread got there first, its id stands and this one is never used.
        slot.and_then(|slot| slot.compare_exchange(0, node.0, AcqRel, Acquire).err()).map_or(node, Id)
    }

    fn entry(&self, id: Id) -> &Entry {
        &self.table(id.0)[(id.0 % RANGE) as usize]
    }

    fn table(&self, id: u32) -> &boxcar::Vec<Entry> {
        &self.entries[((id - FIRST_OTHER) / RANGE) as usize]
    }

    fn try_entry(&self, id: Id) -> Option<&Entry> {
        (FIRST_OTHER..FIRST_NUMBER).contains(&id.0).then(|| self.entry(id))
    }

    fn intern(&self, entry: Entry) -> Id {
        let hash = self.hash(&entry);
        let is_same = |entry: &Entry, id| self.try_entry(id) == Some(entry);
        self.ids.find_or_insert(hash, entry, is_same, |entry| self.push(entry))
    }

    fn push(&self, mut entry: Entry) -> Id {
        if let Entry::List(Items(items, extent)) | Entry::Compound(_, Items(items, extent)) = &mut entry {
            *extent = self.extent_around(items);
            self.heap_bytes.fetch_add(size_of_val(&**items), Relaxed);
        }
        let first = entry.first_id();
        id_at(first, self.table(first).push(entry))
    }
}
