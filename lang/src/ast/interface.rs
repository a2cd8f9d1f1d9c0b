//! What a Soufflé program has to do with the world outside it: its files and its functors.

use std::sync::Arc;

use bgl_base::{Diagnostic, Ident, Text};

/// All that the host must do for a program, apart from running its clauses.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Interface {
    /// For each predicate that has a `file(…)`, its name and how that file is written.
    pub inputs: Vec<(Text, Layout)>,
    /// Each `.output` and `.printsize`.
    pub outputs: Vec<Output>,
    /// The functors that its rules call.
    pub functors: Vec<Functor>,
    /// The warnings about its text.
    pub warnings: Vec<Diagnostic>,
}

/// One `.output` or `.printsize` of one relation.
#[derive(Clone, Debug, PartialEq)]
pub struct Output {
    /// What is printed as its name.
    pub relation: Text,
    /// The text of the query that gives its rows.
    pub query: Text,
    /// Where they go.
    pub destination: Destination,
    /// How they are written.
    pub layout: Layout,
}

/// Where an [`Output`] goes.
#[derive(Clone, Debug, PartialEq)]
pub enum Destination {
    /// To a path, which is relative to the folder for outputs.
    File {
        /// The path.
        path: String,
        /// Whether the file is packed with gzip.
        is_compressed: bool,
    },
    /// To standard output.
    Printed,
    /// Only the number of rows is printed.
    Size,
    /// The same, for a query whose one value is that number.
    Counted,
}

/// How the rows of a relation are written in a file.
#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    /// The kind of file.
    pub format: Format,
    /// The columns.
    pub attributes: Vec<Attribute>,
    /// The alternatives of each of the program's record types and algebraic data types.
    pub composites: Arc<[Vec<Alternative>]>,
}

/// A kind of file.
#[derive(Clone, Debug, PartialEq)]
pub enum Format {
    /// A line for each row.
    Delimited(Delimited),
    /// An array of rows.
    Json {
        /// Whether rows and records are written as objects, and not as arrays. Both are read.
        has_objects: bool,
    },
    /// The table of this name in a SQLite database.
    Sqlite(Text),
}

/// The options of a delimited file.
#[derive(Clone, Debug, PartialEq)]
pub struct Delimited {
    /// What stands between two cells.
    pub delimiter: String,
    /// Whether the names of the attributes come first.
    pub has_header: bool,
    /// Whether cells are quoted as in a CSV file.
    pub has_quotes: bool,
    /// For each attribute of an input, the place of its cell in a line, unless they are simply in order.
    pub columns: Option<Vec<usize>>,
}

/// A column of a relation, or a field of a record or a branch.
#[derive(Clone, Debug, PartialEq)]
pub struct Attribute {
    /// Its name.
    pub name: Text,
    /// What it holds.
    pub kind: Kind,
}

/// The kinds of value. An unsigned number is the integer that has its bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A signed integer.
    Number,
    /// An unsigned one.
    Unsigned,
    /// A float.
    Float,
    /// A string.
    Symbol,
    /// By its place among [`Layout::composites`]. A record is a list or the name `/nil`, and a branch is a list that starts
    /// with its name.
    Composite(usize),
}

/// A branch of an algebraic data type, or the one form of a record.
#[derive(Clone, Debug, PartialEq)]
pub struct Alternative {
    /// The branch's name.
    pub branch: Option<Text>,
    /// Its fields.
    pub fields: Vec<Attribute>,
}

/// A `.functor`. Rules call it by its name with `@` before it.
#[derive(Clone, Debug, PartialEq)]
pub struct Functor {
    /// Its name, where it is declared.
    pub name: Ident,
    /// What it takes.
    pub arguments: Vec<Kind>,
    /// What it gives.
    pub result: Kind,
    /// Whether it is declared `stateful`.
    pub is_stateful: bool,
}
