//! The syntax that explanations show. The IR holds none, so a rule has only an index into a table of these.

use bgl_ir::Var;
use bgl_lang::ast;

/// One alternative of a clause's body, as an explanation shows it.
#[derive(Debug)]
pub struct WrittenBody {
    /// Its premises in order. `None` stands for the rule's next plain atom, not counting demand.
    pub premises: Vec<Option<ast::Premise>>,
    /// The variable that each name stands for.
    pub scope: Vec<(ast::Text, Var)>,
}
