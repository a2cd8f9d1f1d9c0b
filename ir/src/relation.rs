//! Relations, and what happens when two rows agree.

use bgl_base::Span;
use serde::{Deserialize, Serialize};

use crate::{Call, Callee, Constant, Facts};

/// Numbers a relation within its program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct RelationId(pub u32);

impl RelationId {
    /// Its place in [`Program::relations`](super::Program::relations).
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A named table. It holds its stated facts, the rows that the host supplies and those that its rules derive.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Relation {
    /// What messages call it. All the relations behind one attribute or edge type share the name that users know.
    pub name: String,
    /// What `explain` calls it, if that is not `name`.
    pub qualified_name: Option<String>,
    /// The names of the columns that a reader sees.
    pub columns: Vec<String>,
    /// What happens when two rows agree.
    pub shape: Shape,
    /// Stated rows, each with the columns of a rule's head.
    pub facts: Facts,
    /// Where a fault of the relation as a whole is reported.
    pub span: Span,
    /// Where more rows come from, if they are asked for.
    pub call: Option<Call>,
    /// Whether it only says what is wanted of another relation. Its rules then never fail: a premise that
    /// fails is left out, with all that needs its result.
    pub is_demand: bool,
    /// Whether its facts are only possible, and have probabilities.
    #[serde(default)]
    pub is_uncertain: bool,
    /// The part of a clause that it stands for, if any.
    #[serde(default)]
    pub subquery: Option<Subquery>,
    /// The place among [`Program::iterations`](super::Program::iterations) of the one whose result it is. It then
    /// has no rules.
    #[serde(default)]
    pub iteration: Option<usize>,
    /// Which of the rows that are derived for a set it keeps, if not all.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub constraint: Option<Constraint>,
    /// Its recursion ends with the round in which it comes to have this many rows.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub size_limit: Option<u64>,
}

/// What a set makes of the rows that are derived for it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Constraint {
    /// No two rows agree in all the columns of one of these domains. The earlier row stays: given rows come first, then
    /// those of each round, and in a round those of each rule in turn, in value order.
    Choice(Vec<Vec<usize>>),
    /// It loses the rows that this other set gains. Each rule of that one starts with two atoms of this set: the row
    /// that is subsumed, and the row that subsumes it. After a round, the new rows that are subsumed go first, and then
    /// those that the other new rows subsume. Until its stratum is complete, a reader must skip them.
    Subsumption(RelationId),
    /// A derived row is a pair that is equivalent. A reader sees each value with the representative of its class, which
    /// no result may depend on. Until its stratum is complete, a value keeps its earlier representatives too.
    Classes,
}

/// A part of a body that has a relation of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Subquery {
    /// Premises in parentheses. It is a set of the variables that they share with the rest of the body.
    Group,
    /// An aggregate in braces. It has a cell for each binding of the shared variables that has rows.
    Aggregate,
    /// The calls of `P(…)` on one predicate. Its rules give each fact that is asked for the value 1.0, and
    /// grounding replaces that where the fact is uncertain.
    Probability,
}

impl Relation {
    /// A relation with no stated facts.
    pub fn new(name: impl Into<String>, columns: Vec<String>, shape: Shape, span: Span) -> Self {
        let name = name.into();
        let facts = Facts::default();
        Relation {
            name,
            qualified_name: None,
            columns,
            shape,
            facts,
            span,
            call: None,
            is_demand: false,
            is_uncertain: false,
            subquery: None,
            iteration: None,
            constraint: None,
            size_limit: None,
        }
    }

    /// The same relation, with a longer name for `explain`.
    pub fn qualified_as(self, qualified_name: String) -> Self {
        Relation { qualified_name: Some(qualified_name), ..self }
    }

    /// What `explain` calls it.
    pub fn full_name(&self) -> &str {
        self.qualified_name.as_deref().unwrap_or(&self.name)
    }

    /// How many leading columns identify a row.
    pub fn key_count(&self) -> usize {
        match self.shape {
            Shape::Set | Shape::Bag => self.columns.len(),
            Shape::Keyed { keys, .. } => keys,
        }
    }

    /// How many leading columns a reader can ask for some rows by: the key, but for the start of an interval or
    /// the number of a row.
    pub fn argument_count(&self) -> usize {
        self.key_count() - usize::from(self.has_intervals() || self.is_window())
    }

    /// Whether the rows that it has depend on which others are derived, so that no part of it can be computed alone.
    pub fn is_indivisible(&self) -> bool {
        self.constraint.is_some() || self.size_limit.is_some()
    }

    /// The set of its rows that are subsumed.
    pub fn subsumed(&self) -> Option<RelationId> {
        if let Some(Constraint::Subsumption(subsumed)) = self.constraint { Some(subsumed) } else { None }
    }

    /// Whether its recursion can drop a row that it has had.
    pub fn replaces_rows(&self) -> bool {
        self.shape != Shape::Set || self.subsumed().is_some()
    }

    /// Whether it has the numbered rows of a [`Merge::Window`].
    pub fn is_window(&self) -> bool {
        matches!(self.shape, Shape::Keyed { merge: Merge::Window(_), .. })
    }

    /// The reducers that its derivations go to.
    pub fn reductions(&self) -> &[Reduction] {
        match &self.shape {
            Shape::Keyed { merge: Merge::Reduce(reductions), .. } => reductions,
            Shape::Keyed { merge: Merge::Window(reduction), .. } => std::slice::from_ref(reduction),
            _ => &[],
        }
    }

    /// The place of the routine that fills it or merges its values.
    pub fn routine(&self) -> Option<usize> {
        match *self {
            Relation { call: Some(Call { callee: Callee::Routine(routine), .. }), .. }
            | Relation { shape: Shape::Keyed { merge: Merge::Routine(routine), .. }, .. } => Some(routine),
            _ => None,
        }
    }

    /// Whether its last two columns are the ends of an interval.
    pub fn has_intervals(&self) -> bool {
        matches!(self.shape, Shape::Keyed { merge: Merge::Intervals, .. })
    }

    /// Whether its rules give candidates, which are merged only when a round has ended.
    pub fn is_merged_in_batches(&self) -> bool {
        matches!(self.shape, Shape::Keyed { merge: Merge::Intervals | Merge::Routine(_), .. })
    }

    /// Whether what its rules derive is gathered as a set of rows with at least one column.
    pub fn gathers_rows(&self) -> bool {
        self.shape == Shape::Set && !self.columns.is_empty() || self.is_merged_in_batches()
    }

    /// How many columns a fact or a rule's head has. Only reductions make it differ from what readers see.
    pub fn head_width(&self) -> usize {
        match self.reductions() {
            [] => self.columns.len(),
            reductions => self.key_count() + reductions.iter().map(|it| it.inputs).sum::<usize>(),
        }
    }

    /// Whether a row that is derived twice differs from a row that is derived once.
    pub fn counts_derivations(&self) -> bool {
        self.shape == Shape::Bag || !self.reductions().is_empty()
    }
}

/// What happens when two rows agree.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Shape {
    /// Equal rows are one row.
    Set,
    /// Equal rows stay apart, and each matches on its own. A bag has facts and supplied rows, but no rules.
    Bag,
    /// One row, or *cell*, for each key. The other columns sit beside the key and are not interned.
    Keyed {
        /// How many leading columns are the key.
        keys: usize,
        /// How the other columns combine.
        merge: Merge,
    },
}

/// How a keyed relation combines rows that have the same key.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Merge {
    /// They must be equal, or the run fails. With no rules, this is a slot for the host or a fold to fill.
    Unique,
    /// The one value column is joined by this idempotent, commutative function. It may be recursive.
    Lattice(String),
    /// As a lattice, by one of [`Program::routines`](super::Program::routines). That is asked pairs of values,
    /// the lesser first, and answers with each pair and its join.
    Routine(usize),
    /// The last key column and the one value column are the times at which a closed interval starts and ends.
    /// Intervals that agree in the other columns are one if they overlap or are a nanosecond apart. Within its
    /// own recursion, a cell whose interval was taken into an earlier one stays, with null for its end.
    Intervals,
    /// The cell is a *set of derivations*, kept as running statistics, and joined by union: each stated
    /// fact, and each combination of rows that satisfies a rule's body (wildcards too), counts once.
    /// Aggregates and conjugate posteriors both take this form. A head gives the key and then each
    /// reduction's inputs; a reader, in a later stratum, sees the key and then each reduction's outputs.
    Reduce(Vec<Reduction>),
    /// As `Reduce`, but the reducer gives any number of rows, laid end to end, as SQL's window functions do. The
    /// last key column numbers the rows of a group from 1. A head has null in that column.
    Window(Reduction),
}

/// A use of a registered reducer.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Reduction {
    /// The reducer's name.
    pub reducer: String,
    /// What it is set up with, such as a prior.
    pub parameters: Vec<Constant>,
    /// How many values each derivation gives it.
    pub inputs: usize,
    /// How many values it ends with.
    pub outputs: usize,
}
