//! What stands between two tokens.

use crate::lexer::Token;

/// From the narrowest to the widest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Gap {
    Nothing,
    Space,
    /// Two spaces, which part statements that share a line.
    Wide,
    Line,
    /// A blank line.
    Paragraph,
}

/// Follows the tokens of an item.
#[derive(Default)]
pub(super) struct Spacing {
    previous: Option<Token>,
    /// Whether that was a `-` with nothing to subtract from.
    negates: bool,
    /// Whether that was the `=` of an option outside parentheses, as in `count=3`.
    sets_option: bool,
    /// Whether the nodes and arrows of a pattern are being read, which have no space between them.
    in_pattern: bool,
}

impl Spacing {
    /// The gap before the next token, if it stays on the line.
    pub fn before(&mut self, token: Token) -> Gap {
        use Token::*;
        let previous = self.previous.replace(token).unwrap_or(Space);
        let negates = std::mem::replace(&mut self.negates, token == Minus && !previous.ends_operand());
        let is_in_option =
            std::mem::replace(&mut self.sets_option, previous == OptionName) || previous == OptionName;
        let is_in_chain = matches!(token, OpenParen | OpenBracket | CloseParen | CloseBracket | Colon)
            || matches!(token, Word | Wildcard | Minus | LeftArrow | RightArrow);
        let was_in_pattern =
            self.in_pattern && is_in_chain && !matches!(previous, Pattern | For | Exists | Comma);
        // Only the `pattern` of a rule has several chains.
        let goes_on = is_in_chain || token == Comma && self.in_pattern;
        self.in_pattern = matches!(token, Pattern | For | OpenPattern | Exists) || self.in_pattern && goes_on;
        let is_tight = match (previous, token) {
            // Joined, each of these would be one token.
            (Minus, Int | Float | Duration | Time) | (Name, Dot) => false,
            (Minus, Minus) => false,
            (OpenAggregate, _) | (_, CloseAggregate) => false,
            _ if was_in_pattern
                || is_in_option
                || negates
                || previous.opens()
                || token.closes()
                || clings(token) =>
            {
                true
            }
            (Dot | Chance | Bang | At | TemporalOperator, _) | (_, Dot | Chance | At) => true,
            (
                Word | Predicate | Function | IfFunction | Probability | Parameter | GroupType | Nodes
                | OrderBy,
                OpenParen,
            )
            | (Word | Label, OpenBracket) => true,
            _ => false,
        };
        if is_tight { Gap::Nothing } else { Gap::Space }
    }

    /// Notes that a chain has ended, where the tokens that follow could pass for more of it.
    pub fn leave_pattern(&mut self) {
        self.in_pattern = false;
    }
}

/// Whether it stays with the token before it, even if the author broke the line there.
pub(super) fn clings(token: Token) -> bool {
    use Token::*;
    matches!(token, Comma | Semicolon | Colon | FullStop | Question | HeadingEnd)
}
