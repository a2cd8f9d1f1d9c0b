//! Bounds the depth of a tree from its tokens, before it is built: even dropping a tree recurses.

use bgl_base::{Diagnostic, Span};

use crate::lexer::{Lexeme, Token};

/// How deep brackets, operators and subgoals may nest.
const MOST_DEPTH: usize = 256;

/// What has been seen inside one pair of brackets, or outside all of them.
#[derive(Clone, Copy, Default)]
struct Level {
    /// The subgoals in this expression. Each may come to hold all that follows it.
    subgoals: usize,
    /// The `nodes(…)` in this expression. Each may hold all that follows it, past any `|>`.
    queries: usize,
    /// The operators in this operand. Each may come to stand above any part of it.
    operators: usize,
    /// The depth of the deepest brackets in this operand.
    brackets: usize,
    /// The depth of the deepest operand so far.
    deepest: usize,
}

/// The token at which the nesting passes the limit, if it does.
pub(super) fn first_too_deep(tokens: &[Lexeme]) -> Option<Lexeme> {
    if tokens.len() <= MOST_DEPTH {
        return None;
    }
    let mut outer: Vec<Level> = Vec::new();
    let mut level = Level::default();
    tokens.iter().copied().find(|lexeme| {
        use Token::*;
        match lexeme.token {
            Plus | Minus | Star | Slash | Dot | Not => level.operators += 1,
            Exists => level.subgoals += 1,
            And | Or => level = Level { operators: 0, brackets: 0, ..level },
            Nodes => level.queries += 1,
            Pipe if level.queries > 0 => level = Level { operators: 0, brackets: 0, ..level },
            Comma | Pipe | CloseBrace => level = Level { deepest: level.deepest, ..Level::default() },
            // The dashes of a pattern are not operators.
            RightArrow | LeftArrow => level.operators = level.operators.saturating_sub(1),
            token if token.opens() => outer.push(std::mem::take(&mut level)),
            token if token.closes() => {
                let inner = level.deepest + 1;
                level = outer.pop().unwrap_or_default();
                level.brackets = level.brackets.max(inner);
            }
            token if token.starts_statement() => {
                outer.clear();
                level = Level::default();
            }
            _ => {}
        }
        level.deepest = level.deepest.max(level.subgoals + level.queries + level.operators + level.brackets);
        outer.len() + level.deepest > MOST_DEPTH
    })
}

pub(super) fn error(span: Span) -> Diagnostic {
    Diagnostic::error(span, format!("this is nested more than {MOST_DEPTH} levels deep"))
        .with_hint("each bracket, `exists` and operator in a row is a level; give some of the parts names")
}
