//! A compiled bgl program as data: the relational intermediate representation (IR).
//!
//! Clauses, evidence, belief rules and metrics all lower to it, and it is all that a back end has to run. A [`Program`]
//! is a set of [`Relation`]s and the [`Rule`]s that fill them, cut into [`Stratum`]s. The one construct with an order,
//! the [`Fold`], visits the rows of a relation and updates keyed relations. [`Compiled`] adds what the host needs to
//! know of the program's predicates, queries, models and flows. The crate holds no syntax.

pub mod beliefs;
mod call;
mod catalog;
pub mod checked;
mod compiled;
mod compound;
mod constant;
mod expr;
mod facts;
mod family;
mod fold;
pub mod intrinsics;
mod iteration;
mod number_range;
mod predicate;
mod print;
mod program;
mod query;
mod relation;
mod rule;
mod sorts;
mod summaries;
mod time;
mod types;
pub mod uncertainty;
mod visit;

pub use call::{Call, Callee, Filter, Routine};
pub use catalog::{Catalog, End, GraphFunction, Part, Posterior, Signature};
pub use compiled::Compiled;
pub use compound::Form;
pub use constant::{Constant, whole_number};
pub use expr::{Comparison, Expr};
pub use facts::Facts;
pub use family::{Family, FamilyArgument, Formula, Parameters, Pooling, Prior, Scale, UncertainType};
pub use fold::{Action, Fold, SortKey, Write};
pub use iteration::{Iterated, Iteration};
pub use number_range::NumberRange;
pub use predicate::{ColumnUse, DataFile, Descriptor, Predicate};
pub use print::Printer;
pub use program::{Program, Stratum};
pub use query::{ESTIMATES, Query, QueryArgument};
pub use relation::{Constraint, Merge, Reduction, Relation, RelationId, Shape, Subquery};
pub use rule::{Atom, Body, Premise, Rule, Term, Var, Variables};
pub use sorts::Sorts;
pub use summaries::{RangeSpec, WindowFunction, WindowSpec};
pub use time::{Duration, Time};
pub use types::{Field, Type};
pub use visit::Read;
