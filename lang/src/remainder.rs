//! Finds a `%` that was meant as the remainder. In a clause it starts a comment, so `R = N % 2` says `R = N`.

use bgl_base::{Diagnostic, FileId, Lint, Span};

use crate::lexer::{Lexeme, Token};
use crate::scanner::Scanner;

/// A warning for each comment that stands between two operands.
pub fn remainder_warnings(file: FileId, text: &str) -> Vec<Diagnostic> {
    // Few texts have a candidate, and the others need not be scanned again.
    if !text.match_indices('%').any(|(start, _)| divisor(text, start).is_some()) {
        return Vec::new();
    }
    let mut scanner = Scanner::new(file, text);
    let mut items: Vec<Vec<Lexeme>> = Vec::new();
    while let Some((tokens, _)) = scanner.next_item() {
        items.push(tokens.to_vec());
    }
    let warning = |comment: Span| {
        let item = items[..items.partition_point(|item| item[0].start < comment.start)].last()?;
        warning_for(comment, item, text)
    };
    scanner.into_comments().into_iter().filter_map(warning).collect()
}

fn warning_for(comment: Span, item: &[Lexeme], text: &str) -> Option<Diagnostic> {
    let right = divisor(text, comment.start as usize)?;
    let left = dividend(&item[..item.partition_point(|token| token.start < comment.start)], text)?;
    // A remark such as `% Name` has the form of a variable, but the clause has none of that name.
    let is_variable = |token: &Lexeme| token.token == Token::Variable && token.text(text) == right;
    if right.starts_with(char::is_uppercase) && (left == right || !item.iter().any(is_variable)) {
        return None;
    }
    let right = if right.starts_with("fn:") || right.starts_with('(') { "…" } else { right };
    let message = "this `%` starts a comment, so the rest of its line is ignored";
    let hint = format!("for the remainder, write `fn:mod({left}, {right})`");
    Some(Diagnostic::warning(Lint::PercentComment, comment, message).with_hint(hint))
}

/// The start of the operand after the `%` at `start`, if what surrounds that reads like code and not like prose.
fn divisor(text: &str, start: usize) -> Option<&str> {
    let is_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let before = text[..start].trim_end_matches([' ', '\t']);
    if !before.ends_with(|letter| is_word(letter) || letter == ')') {
        return None;
    }
    let rest = text[start..].strip_prefix('%')?.trim_start_matches([' ', '\t']);
    if rest.starts_with("fn:") || rest.starts_with("(fn:") {
        return Some(rest);
    }
    let (word, after) = rest.split_at(rest.find(|letter| !is_word(letter)).unwrap_or(rest.len()));
    let is_operand = word.starts_with(char::is_uppercase) || word.parse::<u64>().is_ok();
    let next = after.trim_start_matches([' ', '\t']).chars().next();
    (is_operand && next.is_none_or(|letter| "\r\n.,;?)]=<>!|#".contains(letter))).then_some(word)
}

/// The text of the number, variable or call that these tokens end with.
fn dividend<'t>(tokens: &[Lexeme], text: &'t str) -> Option<&'t str> {
    let last = tokens.last()?;
    let first = match last.token {
        Token::Variable | Token::Int | Token::Float => last,
        Token::CloseParen => {
            let mut depth = 0;
            let opening = tokens.iter().rposition(|lexeme| {
                depth += i32::from(lexeme.token.closes()) - i32::from(lexeme.token.opens());
                depth == 0
            })?;
            tokens[..opening].last().filter(|name| name.text(text).starts_with("fn:"))?
        }
        _ => return None,
    };
    Some(&text[first.start as usize..last.end as usize])
}
