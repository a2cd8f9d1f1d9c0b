//! How one body is solved: its bindings, as pairs of a key and a value, go through stages and passes in turn.
//!
//! A stage needs other rows, and a pass needs none. So whatever an expression reads of a relation, a stage finds first,
//! whether or not it will be needed. A failure is only a value until a pass asks for it, which keeps `and` and `or`
//! short-circuiting. `order` chooses the steps, `formula` takes lookups out of expressions, and `layout` decides which
//! variables each row carries.

mod formula;
mod layout;
mod order;

use std::sync::Arc;

use bgl_base::Span;
use bgl_eval::Callee;
use bgl_ir::{Comparison, Reduction, RelationId, Var, Variables};

use crate::Row;
pub(crate) use order::of_rule;

/// Its last pass gives the head and then, if it has one, the taint.
pub(crate) struct Plan {
    /// What the first pass reads. With none, it takes the keys that the body around it asks about, or one empty row.
    pub scanned: Option<RelationId>,
    pub first: Arc<Pass>,
    pub rest: Vec<(Stage, Arc<Pass>)>,
    pub can_fail: bool,
}

/// The pass after it takes the key, the value, and what the stage has found.
pub(crate) enum Stage {
    /// A key with a poisoned variable, if there can be one, goes on with poison for so many columns.
    Join {
        index: Index,
        poisoned: Option<usize>,
    },
    /// Finds at most one row, or else so many missing columns.
    Find {
        table: Table,
        width: usize,
    },
    Distinct,
}

pub(crate) enum Table {
    Rows(Index),
    /// A body that gives its key, the inputs of any reduction, and its taint.
    Nested {
        plan: Plan,
        reduction: Option<(Reduction, Arc<Origin>, Span)>,
    },
}

/// A relation, by key. The variables are numbered as their columns are, so that equal indexes can be shared.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Index {
    pub relation: RelationId,
    pub columns: Vec<Column>,
    pub key: Vec<Var>,
    pub value: Vec<Var>,
    /// Whether the rows that give one pair count as one.
    pub is_distinct: bool,
}

/// What a pass makes of one column that it takes, or puts in one that it gives.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Column {
    Var(Var),
    /// It must equal this variable.
    Same(Var),
    Constant(Row),
    Skip,
}

/// From some rows to any number of pairs.
#[derive(Default)]
pub(crate) struct Pass {
    pub inputs: Vec<Column>,
    pub conditions: Vec<Condition>,
    pub key: Vec<Column>,
    pub value: Vec<Column>,
    pub variable_count: usize,
    /// The variable that is null, or else the failure of a row that no later premise has yet excused.
    pub taint: Option<Var>,
    pub is_ordered: bool,
    pub origin: Arc<Origin>,
}

/// What messages say of a rule.
#[derive(Default)]
pub(crate) struct Origin {
    pub label: String,
    pub span: Span,
    pub variables: Variables,
}

pub(crate) struct Condition {
    pub kind: Kind,
    /// Its place in the body.
    pub premise: usize,
    pub reads: Vec<Var>,
    /// The variables that its failure shows.
    pub shown: Vec<Var>,
}

pub(crate) enum Kind {
    Test(Formula),
    Bind(Var, Formula),
    Each(Var, Formula),
    /// The variable, which has a value, is among the items of a list.
    Among(Var, Formula),
    /// Binds the key of a lookup. If it fails, so will whatever needs that lookup.
    Key(Var, Formula),
    /// The reducer takes these inputs.
    Accept(Reduction, Vec<Formula>),
}

/// An expression that reads no relation.
#[derive(Clone)]
pub(crate) enum Formula {
    Var(Var),
    Constant(Row),
    Call(Callee, Vec<Formula>, Span),
    Compare(Comparison, Box<[Formula; 2]>, Span),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Not(Box<Formula>),
    Fails(Box<Formula>),
    If(Box<[Formula; 3]>),
    Coalesce(Vec<Formula>),
    /// What a stage has put in the variable. The keys are only evaluated for their failures.
    Found {
        var: Var,
        keys: Vec<Formula>,
        otherwise: Otherwise,
    },
}

/// What stands for something that was not found.
#[derive(Clone)]
pub(crate) enum Otherwise {
    Null,
    False,
    /// What the reducer makes of no rows.
    Empty(Reduction, Span),
}

impl Kind {
    pub fn target(&self) -> Option<Var> {
        if let Kind::Bind(var, _) | Kind::Each(var, _) | Kind::Key(var, _) = self { Some(*var) } else { None }
    }
}

impl Index {
    /// The pass that makes its pairs.
    pub fn pass(&self) -> Pass {
        let columns = |vars: &[Var]| vars.iter().copied().map(Column::Var).collect();
        let inputs = self.columns.clone();
        let variable_count = self.columns.len();
        Pass {
            inputs,
            key: columns(&self.key),
            value: columns(&self.value),
            variable_count,
            ..Pass::default()
        }
    }
}
