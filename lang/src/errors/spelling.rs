//! Recognises misspelt keywords. Since any word can be a name, the grammar may object only a few tokens later.

use bgl_base::{Diagnostic, closest};

use super::mistake::Mistake;
use crate::lexer::Token;
use crate::scanner::keywords::{self, Keywords};

pub(super) fn explain(mistake: &Mistake) -> Option<Diagnostic> {
    let (offset, keyword) = earlier_word(mistake).or_else(|| rejected_word(mistake))?;
    let error =
        Diagnostic::error(mistake.span(offset), format!("{} is not a keyword", mistake.quoted(offset)));
    Some(error.with_hint(format!("did you mean `{keyword}`?")))
}

/// The rejected word, if it is a slip for a keyword that was expected.
fn rejected_word<'m>(mistake: &'m Mistake) -> Option<(isize, &'m str)> {
    let is_word = matches!(mistake.token(0), Token::Word | Token::Predicate | Token::Variable | Token::Label);
    // `Node(1).` is a predicate in the wrong case, and `f(a an b)` has more likely lost a comma.
    let is_atom = mistake.token(-1) == Token::Space && mistake.token(1) == Token::OpenParen;
    let is_argument = mistake.expected.has(",") && mistake.token(1) == Token::Assign;
    if !is_word || is_atom || is_argument {
        return None;
    }
    Some((0, meant(mistake.text(0), mistake.expected.keywords())?))
}

/// A word that the grammar took for a name, if it is a slip for a keyword that could stand there.
fn earlier_word(mistake: &Mistake) -> Option<(isize, &'static str)> {
    let (offset, keywords): (isize, Keywords) = match [-3, -2, -1].map(|offset| mistake.token(offset)) {
        [Token::Observe, Token::Word, Token::Word] if mistake.token(0) == Token::OpenParen => {
            (-2, &[("edge", Token::Edge)])
        }
        [_, Token::Pipe, Token::Word] => (-1, keywords::STEPS),
        [_, Token::Assign, Token::Word] if mistake.expected.has("|>") && !mistake.expected.has_operator() => {
            (-1, keywords::SOURCES)
        }
        [_, Token::Space, Token::Predicate] if mistake.token(0) == Token::Predicate => (-1, keywords::ITEMS),
        [_, _, Token::Word] if mistake.expected.has_operator() && !mistake.starts_line() => {
            let starts_operand = matches!(mistake.token(0), Token::Word | Token::Exists);
            let is_pattern = mistake.token(0) == Token::Colon;
            (-1, if starts_operand && !is_pattern { &[("not", Token::Not)] } else { &[] })
        }
        _ => return None,
    };
    Some((offset, meant(mistake.text(offset), keywords.iter().map(|&(keyword, _)| keyword))?))
}

/// The keyword that `written` is nearly, or is one half of, as `model` is of `belief_model`.
fn meant<'k>(written: &str, keywords: impl Iterator<Item = &'k str>) -> Option<&'k str> {
    // Too much is one edit away from a word of two letters.
    let is_distinct = |keyword: &&str| keyword.len() > 2 || keyword.eq_ignore_ascii_case(written);
    let keywords: Vec<&str> = keywords.filter(is_distinct).collect();
    let mut wholes =
        keywords.iter().copied().filter(|keyword| keyword.split('_').any(|half| half == written));
    let only_whole = wholes.next().filter(|_| wholes.next().is_none());
    let meant = only_whole.or_else(|| closest(written, keywords.iter().copied()))?;
    (meant != written && !keywords::is_statement(written)).then_some(meant)
}
