//! Recognises the forms that come from Grafial. They reserve no word, so each is told by what stands around it.

use super::Scanner;
use super::place::Place;
use crate::lexer::Token;

/// The options that end a value even after a name, where any other `(name = …)` makes a call.
const OPTIONS: [&str; 5] = ["precision", "weight", "at", "exposure", "count"];

/// What can follow `nodes(L) |>`.
const NODE_STEPS: [&str; 6] = ["where", "order_by", "count", "sum", "avg", "fold"];

impl Scanner<'_> {
    /// The role of a word that is in no table of keywords, if it has one here.
    pub(super) fn shorthand(&self, word: &str, place: &Place) -> Option<Token> {
        use Token::*;
        match word {
            "nodes" if self.starts_node_query(place) => Some(Nodes),
            "observe" if place.opener == Evidence => None,
            "weight" if self.names_edge_weight(place) => Some(Weight),
            _ if place.may_start(Evidence, 1) => match self.peek() {
                [(OpenBrace, _), _, _] => Some(GroupLabel),
                [(OpenParen, _), (Word, _), (RightArrow, _)] => Some(GroupType),
                _ => None,
            },
            _ if place.may_start(Rule, 2) => match self.peek() {
                [(Dot, _), (Word, _), (TildeAssign, _)] => Some(Updated),
                [(Assign, _), _, _] if takes_bare_options(place.statement) => Some(OptionName),
                _ => None,
            },
            _ => None,
        }
    }

    /// Whether the word that spells `keyword` is that keyword here, if it belongs to one of these forms.
    pub(super) fn fits_as_shorthand(&self, keyword: Token, place: &Place) -> Option<bool> {
        use Token::*;
        Some(match keyword {
            Choose | Unchoose => place.may_start(Evidence, 1) && matches!(self.peek(), [(_, "edge")]),
            For => place.may_start(Rule, 1) && matches!(self.peek(), [(OpenParen, _)]),
            Nudge | Delete | Suppress => place.may_start(Rule, 2),
            To => place.statement == Nudge && place.previous == Word && !place.in_value,
            On => place.statement == Metric && place.previous == Word && !place.in_value,
            By => place.statement == Graph && place.previous == CloseBrace,
            _ => return None,
        })
    }

    /// Whether the `(` that was just read starts the options of an observation or an action.
    pub(super) fn opens_options(&self, place: &Place) -> bool {
        let has_options =
            place.statement.observes() || place.in_group() || takes_bare_options(place.statement);
        if !has_options || place.open_brackets > 0 || !place.at_boundary() {
            return false;
        }
        let may_be_call = place.in_value && place.previous == Token::Word;
        matches!(self.peek(), [(Token::Word, name), (Token::Assign, _)] if !may_be_call || OPTIONS.contains(&name))
    }

    /// Whether the `(` that was just read starts a pattern that has no keyword before it.
    pub(super) fn opens_pattern(&self, place: &Place) -> bool {
        let has_label = || matches!(self.peek(), [(Token::Colon, _), _] | [_, (Token::Colon, _)]);
        place.may_start(Token::Rule, 1) && (place.statement != Token::Where || has_label())
    }

    /// Whether the word that was just read starts a value in the braces of a group's node.
    pub(super) fn names_group_attribute(&self, place: &Place) -> bool {
        (place.statement, place.open_braces, place.open_brackets) == (Token::GroupLabel, 3, 0)
            && matches!(self.peek(), [(Token::Colon | Token::If, _)])
    }

    fn names_edge_weight(&self, place: &Place) -> bool {
        (place.statement, place.previous, place.open_brackets) == (Token::Observe, Token::CloseParen, 0)
            && !place.in_value
            && matches!(self.peek(), [(Token::Assign, _)])
    }

    /// In the condition of `prune_edges`, `nodes(x) |> snapshot …` calls a predicate.
    fn starts_node_query(&self, place: &Place) -> bool {
        use Token::*;
        matches!(self.peek(), [(OpenParen, _), (Word | String, _), (CloseParen, _), (Pipe, _), (_, step)]
            if place.statement != Graph || NODE_STEPS.contains(&step))
    }
}

fn takes_bare_options(statement: Token) -> bool {
    matches!(statement, Token::Nudge | Token::Updated | Token::Delete | Token::Suppress)
}
