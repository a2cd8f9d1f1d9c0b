//! The words that are keywords in some places, grouped by where that is.

use crate::lexer::Token;

/// Words, each with the token that it becomes.
pub(crate) type Keywords = &'static [(&'static str, Token)];

/// These open a block.
pub(crate) const BLOCKS: Keywords = &[
    ("schema", Token::Schema),
    ("belief_model", Token::BeliefModel),
    ("evidence", Token::Evidence),
    ("rule", Token::Rule),
    ("flow", Token::Flow),
];

pub(crate) const IN_SCHEMA: Keywords = &[("node", Token::Node), ("edge", Token::Edge)];

pub(crate) const IN_EVIDENCE: Keywords = &[
    ("observe", Token::Observe),
    ("choose", Token::Choose),
    ("unchoose", Token::Unchoose),
    ("forced", Token::Forced),
];

pub(crate) const IN_RULE: Keywords = &[
    ("pattern", Token::Pattern),
    ("for", Token::For),
    ("where", Token::Where),
    ("action", Token::Action),
    ("mode", Token::Mode),
    ("let", Token::Let),
    ("set_expectation", Token::SetExpectation),
    ("force_value", Token::ForceValue),
    ("force_present", Token::ForcePresent),
    ("force_absent", Token::ForceAbsent),
    ("force_choice", Token::ForceChoice),
    ("non_bayesian_nudge", Token::Nudge),
    ("to", Token::To),
    ("delete", Token::Delete),
    ("suppress", Token::Suppress),
    ("observe", Token::Observe),
    ("forced", Token::Forced),
];

pub(crate) const IN_FLOW: Keywords = &[
    ("graph", Token::Graph),
    ("metric", Token::Metric),
    ("export", Token::Export),
    ("export_metric", Token::ExportMetric),
    ("import_metric", Token::ImportMetric),
    ("as", Token::As),
    ("on", Token::On),
    ("by", Token::By),
    ("where", Token::Where),
    ("ASC", Token::Ascending),
    ("DESC", Token::Descending),
];

/// These follow `graph g =`.
pub(crate) const SOURCES: Keywords = &[
    ("from_evidence", Token::FromEvidence),
    ("from_graph", Token::FromGraph),
    ("select_model", Token::SelectModel),
];

/// These follow `|>` in a flow.
pub(crate) const STEPS: Keywords = &[
    ("apply_rule", Token::ApplyRule),
    ("apply_ruleset", Token::ApplyRuleset),
    ("prune_edges", Token::PruneEdges),
    ("snapshot", Token::Snapshot),
    ("infer_beliefs", Token::InferBeliefs),
];

/// These follow `nodes(L) |>`. Any other word there is the last step.
pub(crate) const NODE_STEPS: Keywords = &[("where", Token::NodesWhere), ("order_by", Token::OrderBy)];

/// These start an item that is neither a block nor a clause.
pub(crate) const ITEMS: Keywords = &[("Package", Token::Package), ("Use", Token::Use), ("Decl", Token::Decl)];

/// These follow the atom of a `Decl`.
pub(crate) const IN_DECL: Keywords = &[
    ("descr", Token::Descr),
    ("bound", Token::Bound),
    ("external", Token::External),
    ("deferred", Token::Deferred),
    ("temporal", Token::Temporal),
    ("inclusion", Token::Inclusion),
];

/// These follow `|>` in a clause.
pub(crate) const IN_TRANSFORM: Keywords = &[("do", Token::Do), ("let", Token::Let)];

/// The token for `word`, if it is one of the `keywords`.
pub(crate) fn find(keywords: Keywords, word: &str) -> Option<Token> {
    keywords.iter().find(|(keyword, _)| *keyword == word).map(|&(_, token)| token)
}

/// The keywords that can follow an operand in the kind of block that `opener` opens.
pub(crate) fn inside(opener: Token) -> Keywords {
    match opener {
        Token::Schema | Token::BeliefModel => IN_SCHEMA,
        Token::Evidence => IN_EVIDENCE,
        Token::Rule => IN_RULE,
        Token::Flow => IN_FLOW,
        _ => &[],
    }
}

/// Whether `word` starts a statement in some kind of block.
pub(crate) fn is_statement(word: &str) -> bool {
    [IN_SCHEMA, IN_RULE, IN_FLOW]
        .iter()
        .any(|keywords| find(keywords, word).is_some_and(|it| it.starts_statement() && !it.is_newer()))
}
