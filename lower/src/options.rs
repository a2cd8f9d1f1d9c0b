//! What the host adds to a compilation.

use bgl_lang::ast;

/// What the host adds to the text of a program.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Queries that, if there are any, replace the program's own.
    pub queries: Vec<ast::Body>,
    /// What is known to hold, and so conditions every probability.
    pub given: Vec<ast::Body>,
    /// Worlds to learn the program's parameters from.
    pub examples: Option<ast::Examples>,
    /// An atom whose last argument the decisions are to maximise, in place of any that the program has.
    pub maximize: Option<ast::Body>,
    /// What the decisions must make true.
    pub such_that: Vec<ast::Body>,
    /// Whether the queries are about the likeliest world.
    pub is_most_likely: bool,
    /// Whether the host will name choices, and so needs the places of their clauses.
    pub names_choices: bool,
    /// Whether the host may put a network of its own in the place of a belief graph.
    pub has_network: bool,
    /// Whether it has such a network now, whose labels and edge types need be in no schema.
    pub has_foreign_graph: bool,
    /// The variables of the queries that each run gives values to.
    pub parameters: Vec<String>,
    /// The names that the host has rows for. A program may use these without defining them.
    pub supplied: Vec<String>,
    /// The names that the host has a source for. These need no definition either.
    pub external: Vec<String>,
    /// Observations from outside the program's blocks.
    pub evidence: Vec<MoreEvidence>,
    /// Whether the host may provide an import that no flow does.
    pub has_context: bool,
    /// Whether this is one compilation of many. Only the host's queries are then answered, and a predicate with
    /// inputs need not be used yet.
    pub is_interactive: bool,
    /// The predicates to compute whole if at all, because the host has them already.
    pub whole: Vec<String>,
    /// Whether to warn of doubtful statistics too, such as a prior that evidence will hardly move.
    pub lints_statistics: bool,
    /// Whether rules and facts keep what an explanation shows of them.
    pub explains: bool,
    /// The name of a slot whose observations are to be kept apart, in
    /// [`Evidence::traced_observations`](bgl_ir::beliefs::Evidence::sightings).
    pub traced_slot: Option<String>,
}

/// Observations that join a block.
#[derive(Clone, Debug)]
pub struct MoreEvidence {
    /// The name of the block, or of a model to join every block on it.
    pub target: String,
    /// The statements.
    pub observations: Vec<ast::Observation>,
}
