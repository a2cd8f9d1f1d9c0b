//! Lays a path script out: its lines stay, indented by their open brackets and with single spaces.

use bgl_base::{Diagnostic, FileId};
use logos::Logos;

use super::statements::{COMMANDS, statements};
use super::tokens::Token;
use crate::format::newline_of;

/// The script in its standard layout, unless it has mistakes.
pub fn format(file: FileId, text: &str) -> Result<String, Vec<Diagnostic>> {
    let errors: Vec<_> = statements(file, text).filter_map(|statement| Some(*statement.err()?)).collect();
    if !errors.is_empty() {
        return Err(errors);
    }
    let mut formatted = String::with_capacity(text.len());
    let newline = newline_of(text);
    let mut depth = 0;
    let mut owes_blank = false;
    let mut lines = text.split_inclusive('\n');
    while let Some(line) = lines.next().map(|line| line.trim_matches([' ', '\t', '\r', '\n'])) {
        if line.is_empty() {
            owes_blank = !formatted.is_empty();
            continue;
        }
        formatted.extend(std::mem::take(&mut owes_blank).then_some(newline));
        write_line(line, &mut depth, &mut formatted);
        formatted += newline;
        // What follows is never read, and may be anything.
        if depth == 0 && statements(file, line).next().is_none() && Token::lexer(line).next().is_some() {
            formatted.extend(&mut lines);
        }
    }
    Ok(formatted)
}

fn write_line(line: &str, depth: &mut usize, out: &mut String) {
    let mut position = 0;
    let indent = if line.starts_with([')', ']', '}']) { depth.saturating_sub(1) } else { *depth };
    out.extend(std::iter::repeat_n("  ", indent));
    for (token, range) in Token::lexer(line).spanned() {
        let word = &line[range.clone()];
        // A command ends in the name of a file, which is no token.
        if position == 0 && *depth == 0 && COMMANDS.iter().any(|(it, _)| it.eq_ignore_ascii_case(word)) {
            break;
        }
        let has_space = range.start > position || line[..position].ends_with(',');
        out.extend((has_space && position > 0 && word != ",").then_some(" "));
        *out += word;
        position = range.end;
        match token {
            Ok(Token::Open) => *depth += 1,
            Ok(Token::Close) => *depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    *out += &line[position..];
}
