//! Shows the right form of the statement that went wrong.

use crate::errors::mistake::Mistake;
use crate::lexer::Token;

const NODE_VALUE: &str = r#"write `observe Label["id"].attribute = value`"#;
const EDGE_MODE: &str =
    r#"write `observe edge TYPE(Label["a"], Label["b"]) present`, or `absent`, `chosen` and so on"#;
const NODE_GROUP: &str = "write `Label { id { attribute: value } }`";
const EDGE_GROUP: &str = "write `TYPE(Label -> Label) { a -> b; a -/> c }`";
const STEPS: &str =
    r#"a step is `apply_rule R`, `apply_ruleset { A, B }`, `prune_edges TYPE where …` or `snapshot "name"`"#;

pub(super) fn hint(mistake: &Mistake) -> Option<&'static str> {
    if mistake.token(0) == Token::Space && (mistake.expected.has("BLOCK_END") || mistake.expected.has("}")) {
        return Some("close the block with `}`");
    }
    if mistake.expected.has_value() {
        return None;
    }
    if mistake.earlier().all(|token| token != Token::OpenBrace) {
        return Some(header(mistake.opener()));
    }
    match mistake.opener() {
        Token::Schema | Token::BeliefModel => in_element(mistake),
        Token::Evidence => in_evidence(mistake),
        Token::Rule => in_rule(mistake),
        _ => in_flow(mistake),
    }
}

fn header(opener: Token) -> &'static str {
    match opener {
        Token::Schema => "a schema starts `schema Name {`",
        Token::BeliefModel => "a model starts `belief_model Name on Schema {`",
        Token::Evidence => "evidence starts `evidence Name on Model {`",
        Token::Rule => "a rule starts `rule Name on Model {`",
        Token::Flow => "a flow starts `flow Name on Model {`",
        _ => "a block is a `schema`, `belief_model`, `evidence`, `rule` or `flow`",
    }
}

fn in_element(mistake: &Mistake) -> Option<&'static str> {
    Some(match (mistake.opener(), mistake.statement()) {
        _ if mistake.expected.has_operator() => return None,
        _ if mistake.expected.has("}") && mistake.token(0).starts_statement() => return None,
        (Token::Schema, _) if mistake.token(0) == Token::Tilde => "posteriors belong in a `belief_model`",
        (Token::Schema, Some(Token::Edge)) => "write `edge TYPE { }`, with any attributes in the braces",
        (Token::Schema, _) => "write `node Label { attribute: Real }`",
        (_, Some(Token::Edge)) => "write `edge TYPE { exist ~ BernoulliPosterior() }`",
        _ => "write `node Label { attribute ~ GaussianPosterior() }`",
    })
}

fn in_evidence(mistake: &Mistake) -> Option<&'static str> {
    let between_statements = mistake.expected.has("BLOCK_END");
    Some(match (mistake.token(0), mistake.text(0)) {
        _ if mistake.statement() == Some(Token::GroupLabel) && !between_statements => NODE_GROUP,
        _ if mistake.statement() == Some(Token::GroupType) && !between_statements => EDGE_GROUP,
        (Token::OpenParen, _) | (_, "precision") if mistake.expected.has("OPTIONS_START") => {
            "give a precision as `(precision = 4.0)`"
        }
        (Token::OpenBracket | Token::OpenParen | Token::Comma, _)
            if [-4, -2].map(|offset| mistake.token(offset)) == [Token::Observe, Token::OpenParen] =>
        {
            EDGE_MODE
        }
        (Token::OpenBracket, _) if mistake.text(-2) == "node" => NODE_VALUE,
        (Token::Comma, _) if between_statements && mistake.token(1) == Token::Int => {
            "write a number with a decimal point and no grouping, as in `1234.5`"
        }
        (Token::Comma | Token::Dot, _) if between_statements => "statements need nothing between them",
        (_, "where" | "if" | "when") => "a condition follows `:-`, as in `observe … :- p(X), X > 0.`",
        (Token::Word, _) if between_statements && mistake.starts_line() => {
            "evidence holds only `observe` statements; facts and clauses stand outside all blocks"
        }
        _ if between_statements || mistake.expected.has_operator() => return None,
        _ if mistake.statement() == Some(Token::Edge) => EDGE_MODE,
        _ => NODE_VALUE,
    })
}

fn in_rule(mistake: &Mistake) -> Option<&'static str> {
    let between_actions = mistake.expected.has("force_value");
    Some(match (mistake.token(0), mistake.statement()) {
        (Token::If, _) => "only evidence may have a `:-` body; a rule calls predicates in its `where`",
        _ if between_actions && mistake.text(0) == "if" => "put the condition in the rule's `where`",
        (Token::Word, _) if between_actions => {
            "an action starts with `let`, `set_expectation`, `force_value`, `force_present`, \
             `force_absent`, `force_choice`, `observe`, `non_bayesian_nudge`, `delete` or `suppress`"
        }
        _ if between_actions || mistake.expected.has("BLOCK_END") || mistake.expected.has_operator() => {
            return None;
        }
        (_, Some(Token::Observe)) => "write `observe A.attribute = value` or `observe e present`",
        (_, Some(Token::Edge)) => "write `observe edge TYPE(A, B) present`",
        (_, Some(Token::Nudge)) => "write `non_bayesian_nudge A.attribute to value`",
        (_, Some(Token::FatArrow)) => "write `=> { … }`; to compare, write `>=`",
        (_, Some(Token::Action)) => "write `action { … }`",
        (_, Some(Token::Mode)) => "write `mode: for_each` or `mode: fixpoint`",
        (_, Some(Token::Let)) => "write `let name = value`",
        (_, Some(Token::SetExpectation)) => "write `set_expectation A.attribute = value`",
        (_, Some(Token::ForceValue)) => "write `force_value A.attribute = value`",
        (
            _,
            Some(
                Token::ForcePresent
                | Token::ForceAbsent
                | Token::ForceChoice
                | Token::Delete
                | Token::Suppress,
            ),
        ) => "name an edge variable of the pattern, as in `force_absent e`",
        _ => return None,
    })
}

fn in_flow(mistake: &Mistake) -> Option<&'static str> {
    let between_statements = mistake.expected.has("BLOCK_END");
    let in_steps =
        mistake.earlier().take_while(|&token| token != Token::Graph).any(|token| token == Token::Pipe);
    Some(match (mistake.token(0), mistake.statement()) {
        (Token::Word, _) if between_statements && mistake.starts_line() => {
            "a statement starts with `graph`, `metric`, `export`, `export_metric` or `import_metric`"
        }
        _ if mistake.expected.has("|>") && mistake.text(0) == "|" => "write `|>`",
        _ if mistake.expected.has_operator() || mistake.expected.has(")") => return None,
        (Token::Metric, Some(Token::Export)) => "did you mean `export_metric`?",
        (Token::CloseParen | Token::CloseBracket, _) if between_statements => return None,
        (_, Some(Token::Graph)) if in_steps => STEPS,
        (_, Some(Token::Graph)) => "write `graph g = from_evidence Name`",
        (_, Some(Token::Metric)) => "write `metric name = value`",
        (_, Some(Token::Export)) => r#"write `export g as "name"`"#,
        (_, Some(Token::ExportMetric)) => r#"write `export_metric m as "name"`"#,
        (_, Some(Token::ImportMetric)) => "write `import_metric name as m`",
        _ => return None,
    })
}
