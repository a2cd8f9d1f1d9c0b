//! Where the lines of one item break, and how far each is indented.
//!
//! A statement starts a line. Within one, the author's breaks stay and none is added.

use super::page::{Page, Placing};
use super::spacing::{Gap, Spacing, clings};
use crate::lexer::{Lexeme, Token};

/// A bracket or a brace that is open.
#[derive(Clone, Copy)]
struct Open {
    /// That of the line on which it opened.
    indent: usize,
    is_brace: bool,
    /// Whether it is a brace whose statements each get a line.
    is_spread: bool,
}

pub(super) fn write(item: &[Lexeme], first_gap: Gap, page: &mut Page<'_>) {
    let mut open = Vec::<Open>::new();
    let mut spacing = Spacing::default();
    let is_block = item[0].token.opens_block();
    let mut in_clause = false;
    for (place, &lexeme) in item.iter().enumerate() {
        let token = lexeme.token;
        if token == Token::Comma && open.last().is_some_and(|open| !open.is_brace) {
            spacing.leave_pattern();
        }
        let gap = spacing.before(token);
        let inside = open.last().copied();
        let closes = token.closes() || matches!(token, Token::CloseBrace | Token::CloseBlock);
        let follows_brace = place > 0 && item[place - 1].token == Token::OpenBrace;
        let placing = match inside {
            _ if place == 0 => Placing { keeps_blank: true, ..Placing::free(first_gap, 0) },
            None if is_block => Placing::fixed(gap, 1),
            Some(Open { indent, is_spread, .. }) if closes => {
                let gap = if is_spread { Gap::Line } else { gap };
                Placing { comment_indent: indent + 1, ..Placing::free(gap, indent) }
            }
            Some(Open { indent, is_brace: true, is_spread })
                if !in_clause && starts_statement(item, place, open.len()) =>
            {
                let is_parted = follows_brace || clings(item[place - 1].token);
                let gap = match (is_spread, is_parted) {
                    (true, _) => Gap::Line,
                    (false, true) => Gap::Space,
                    (false, false) => Gap::Wide,
                };
                Placing { keeps_blank: !follows_brace, ..Placing::free(gap, indent + 1) }
            }
            _ => {
                let indent = inside.map_or(1, |open| open.indent + 1 + usize::from(open.is_brace));
                let stays = clings(token) || matches!(token, Token::OpenBrace | Token::OpenAggregate);
                if stays { Placing::fixed(gap, indent) } else { Placing::free(gap, indent) }
            }
        };
        page.write(lexeme, placing);

        in_clause = (in_clause || token == Token::If) && token != Token::FullStop;
        if closes {
            open.pop();
        } else if token == Token::OpenBrace {
            let indent = inside.map_or(0, |outer| outer.indent + 1);
            open.push(Open {
                indent,
                is_brace: true,
                is_spread: spreads(&item[place..], inside.is_none(), page),
            });
        } else if token.opens() {
            open.push(Open { indent: page.indent(), is_brace: false, is_spread: false });
        }
    }
}

/// Whether the token at `place`, directly within `depth` braces, starts a statement, a member or a rule of a set.
fn starts_statement(item: &[Lexeme], place: usize, depth: usize) -> bool {
    let previous = item[place - 1].token;
    let token = item[place].token;
    match item[0].token {
        Token::Schema | Token::BeliefModel if depth > 1 => {
            item.get(place + 1).is_some_and(|next| matches!(next.token, Token::Colon | Token::Tilde))
        }
        Token::Flow if depth > 1 => matches!(previous, Token::OpenBrace | Token::Comma),
        Token::Evidence if depth > 1 => item.get(place + 1).is_some_and(|next| {
            matches!(next.token, Token::OpenBrace | Token::RightArrow | Token::CrossedArrow | Token::Colon)
        }),
        Token::Flow if token == Token::Where => false,
        _ => token.starts_statement() && token != Token::FatArrow && !previous.observes(),
    }
}

/// Inner braces stay on one line if the author had them so, unless they hold several actions.
fn spreads(from_brace: &[Lexeme], is_outermost: bool, page: &Page<'_>) -> bool {
    let mut depth = 0;
    let is_closer = |lexeme: &Lexeme| {
        depth += i32::from(lexeme.token == Token::OpenBrace);
        depth -= i32::from(matches!(lexeme.token, Token::CloseBrace | Token::CloseBlock));
        depth == 0
    };
    let length = from_brace.iter().position(is_closer).unwrap_or(from_brace.len() - 1);
    let source = page.source(from_brace[0].end, from_brace[length].start);
    let is_action = |pair: &&[Lexeme]| pair[1].token.starts_statement() && !pair[0].token.observes();
    let actions = || from_brace[..length].windows(2).filter(is_action).count();
    !source.trim().is_empty() && (source.contains('\n') || is_outermost && length > 1 || actions() > 1)
}
