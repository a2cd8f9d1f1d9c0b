//! Ordered updates: the actions of a belief rule, and `fold_nodes`.

use bgl_base::Span;
use serde::{Deserialize, Serialize};

use crate::{Body, Catalog, Expr, RelationId, Var, Variables};

/// Visits the rows of a match relation in order and runs actions for each.
///
/// The matches are those of the relations as they stood before. The actions read and write a working copy,
/// which replaces them when the fold succeeds.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Fold {
    /// What messages call it, such as "rule `Share`".
    pub label: String,
    /// Where it was written.
    pub span: Span,
    /// Its variables. The first ones take the columns of the match, in order.
    pub variables: Variables,
    /// The match relation, which is a set.
    pub matches: RelationId,
    /// The order of the visit. It must tell any two matches apart.
    pub order: Vec<SortKey>,
    /// What to do for each match.
    pub actions: Vec<Action>,
    /// Whether to match and act again, until a round creates no cell and moves none by more than the tolerance.
    ///
    /// The match relation then has exactly one rule. Its top-level atoms are the *pattern*, and bind every
    /// column of the match. Those that the actions write do so in their key columns. If one is computed from what they
    /// write, each round has to match afresh, so whatever binds nothing is read in another kind of premise.
    pub until_fixpoint: bool,
}

impl Fold {
    /// The relations that its actions write, in order and once each.
    pub fn written(&self) -> Vec<RelationId> {
        let target =
            |action: &Action| if let Action::Write(write) = action { Some(write.relation) } else { None };
        let mut relations = Vec::from_iter(self.all_actions().filter_map(target));
        relations.sort_unstable();
        relations.dedup();
        relations
    }

    /// Whether an action calls a function that may give another result in another run.
    pub fn is_volatile(&self, catalog: &dyn Catalog) -> bool {
        let is_volatile = &mut |expr: &Expr| expr.is_volatile_call(catalog);
        self.all_actions().any(|action| match action {
            Action::Let(_, expr) => expr.has_expr(is_volatile),
            Action::Write(Write { keys, values, body, .. }) => {
                body.has_expr(is_volatile) || keys.iter().chain(values).any(|expr| expr.has_expr(is_volatile))
            }
            Action::Once(_) => false,
        })
    }

    /// Its actions and those within them, in no fixed order.
    fn all_actions(&self) -> impl Iterator<Item = &Action> {
        let mut unvisited = Vec::from_iter(&self.actions);
        std::iter::from_fn(move || {
            let action = unvisited.pop()?;
            if let Action::Once(actions) = action {
                unvisited.extend(actions);
            }
            Some(action)
        })
    }
}

/// One column of a sort. Null comes last in both directions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SortKey {
    /// The column.
    pub column: usize,
    /// Whether the greatest comes first.
    pub descending: bool,
}

/// One step of a fold. Any failure in it is a run error.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Action {
    /// Binds a new variable for the later actions.
    Let(Var, Expr),
    /// Sets cells.
    Write(Write),
    /// Actions that a match runs only in the first round that it appears in.
    Once(Vec<Action>),
}

/// Sets, or creates, one cell for each solution of a body. All are computed before any is stored.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Write {
    /// A keyed relation that has no rules.
    pub relation: RelationId,
    /// The cell's key.
    pub keys: Vec<Expr>,
    /// All of its new values.
    pub values: Vec<Expr>,
    /// An empty body has one solution.
    pub body: Body,
}
