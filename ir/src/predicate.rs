//! What the host is told about a predicate.

use bgl_base::Span;

use crate::{Constant, RelationId, Type};

/// The most that rules do with the values of a column. The less that is, the fewer need to be interned.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ColumnUse {
    /// They are passed to functions of text, if they are used at all.
    Text,
    /// They are computed with, and a number's id is never looked at.
    Computed,
    /// Their ids are compared or stored.
    #[default]
    Joined,
}

/// A predicate of the program's clauses.
#[derive(Clone, Debug)]
pub struct Predicate {
    /// Its name.
    pub name: String,
    /// The names of its columns. Only those of a declared predicate were chosen by the user. Those of a
    /// temporal one end with the start and the end, as its bounds do.
    pub columns: Vec<String>,
    /// Its declaration, or else its first clause or use.
    pub span: Span,
    /// Whether it has a `Decl`.
    pub is_declared: bool,
    /// Whether it is declared `external`.
    pub is_external: bool,
    /// Whether each of its facts has an interval.
    pub is_temporal: bool,
    /// Whether it is declared `deferred`.
    pub is_deferred: bool,
    /// Whether it is declared an `equivalence`.
    pub is_equivalence: bool,
    /// Whether its rules are to be put in the place of each call.
    pub is_inline: bool,
    /// Whether it has facts only for the inputs that callers give, and so cannot be listed.
    pub needs_inputs: bool,
    /// Whether its facts are fetched from a source, which the host must connect: one of its own, or one that a
    /// descriptor names.
    pub has_source: bool,
    /// For each `mode(…)`, the columns that a caller must bind.
    pub modes: Vec<Vec<usize>>,
    /// Alternatives, each with a type for every column. A row must fit one, unless there are none. The host
    /// checks the rows that it supplies.
    pub bounds: Vec<Vec<Type>>,
    /// Its `file(…)`.
    pub file: Option<DataFile>,
    /// What its `repeats(…)` says: whether a row that a table has twice counts twice.
    pub repeats: Option<bool>,
    /// The tolerance of its `converge(…)`.
    pub tolerance: Option<f64>,
    /// The column that `rownumber(…)` fills with the number of each row of its files.
    pub row_number: Option<usize>,
    /// The items of its `descr` that tell the host where its facts are and how to read them, such as `header(/false)`.
    pub descriptors: Vec<Descriptor>,
    /// What rules do with each column. It is empty unless the planner has found that out.
    pub column_uses: Vec<ColumnUse>,
    /// Whether a clause with a body derives it.
    pub has_rules: bool,
    /// Whether the program states facts of it.
    pub has_facts: bool,
    /// Holds its facts, with the columns in the order written.
    pub relation: RelationId,
    /// Takes its stated facts and the rows that the host supplies. It is `relation`, except for some that merge.
    pub input: RelationId,
    /// A bag for the bodies that count repeated rows. The host supplies the same rows to it, repeats and all.
    pub bag: Option<RelationId>,
    /// What rules read and write. It is `relation`, except for some lattices.
    pub stored: RelationId,
    /// Holds the probabilities of its facts, if they are uncertain and the run lists every predicate.
    pub chances: Option<RelationId>,
    /// Where each of the facts in `input` is stated, if the program was compiled to be explained.
    pub fact_spans: Vec<Span>,
    /// Whether the host has rows for it.
    pub is_supplied: bool,
    /// Whether a body, a query or a block names it.
    pub is_read: bool,
}

impl Predicate {
    /// The relations that take the rows which the host supplies.
    pub fn supplied_relations(&self) -> impl Iterator<Item = RelationId> + use<> {
        [self.input].into_iter().chain(self.bag)
    }

    /// Whether it can be given rows. One that only rules derive may have been rewritten, so that nothing reads its input.
    pub fn takes_rows(&self) -> bool {
        !self.has_source && (!self.has_rules || self.has_facts || self.file.is_some())
    }

    /// Whether a row fits its bounds.
    pub fn admits(&self, row: &[Constant]) -> bool {
        let fits = |bound: &Vec<Type>| bound.iter().zip(row).all(|(kind, cell)| kind.admits(cell));
        self.bounds.is_empty() || self.bounds.iter().any(fits)
    }

    /// How many arguments it takes.
    pub fn arity(&self) -> usize {
        self.columns.len() - if self.is_temporal { 2 } else { 0 }
    }
}

/// The data file that a declaration names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DataFile {
    /// The path as written, which is relative to the text that `span` lies in.
    pub path: String,
    /// Where the path is written.
    pub span: Span,
}

/// An item of a `descr` whose arguments are constants.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Descriptor {
    /// Its name.
    pub name: String,
    /// Its arguments.
    pub arguments: Vec<Constant>,
    /// Where it is written.
    pub span: Span,
}
