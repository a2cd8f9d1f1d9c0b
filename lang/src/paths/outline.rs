//! What a prompt needs to know of an input that may be a path statement.

use bgl_base::FileId;

use super::queries::QUERIES;
use super::reader::Reader;
use super::statements::COMMANDS;
use super::tokens::Token;

/// Whether a text starts as a path statement or a command for graphs does, and as no clause can.
pub fn is_statement(text: &str) -> bool {
    let mut reader = Reader::new(FileId(0), text);
    if let Some(&(command, _)) = COMMANDS.iter().find(|(command, _)| reader.is(command)) {
        let rest = reader.rest_of_line();
        let is_clause = rest.starts_with(|letter: char| !letter.is_whitespace())
            || rest.trim_start().starts_with(['(', '[', '.', '?', '@', ':', '⟸', '=', ','])
            || command == "use" && (reader.text() == "Use" || rest.contains('!'));
        return !is_clause;
    }
    while QUERIES.iter().chain(&["CREATE", "DELETE"]).any(|keyword| reader.is(keyword)) {
        let is_capital = reader.text().starts_with(char::is_uppercase);
        let is_inner = reader.depth > 0;
        let is_shouted = !reader.text().contains(char::is_lowercase);
        reader.advance();
        match reader.token {
            Token::Word | Token::String => return true,
            Token::Number => return !reader.text().starts_with(['+', '-']) || is_shouted,
            Token::Newline | Token::End => return is_shouted,
            _ if !reader.is("(") => return false,
            _ => reader.advance(),
        }
        if is_capital && !is_inner || reader.token == Token::End {
            return true;
        }
    }
    false
}

/// Whether a statement needs no more lines. One that ends in `.` or `?` does not, even with a bracket left open, nor
/// does one that runs into the next.
pub fn is_whole(text: &str) -> bool {
    let mut reader = Reader::new(FileId(0), text);
    let mut has_stop = false;
    let mut wants_query = true;
    if COMMANDS.iter().any(|(command, _)| reader.is(command)) {
        return true;
    }
    while reader.token != Token::End {
        let starts_anew = reader.is("CREATE")
            || reader.is("DELETE")
            || !wants_query && QUERIES.iter().any(|it| reader.is(it));
        if starts_anew && reader.starts_line() {
            return true;
        }
        has_stop = reader.is(".") || reader.is("?");
        wants_query = reader.is("(") || reader.is(",");
        reader.advance();
    }
    reader.depth == 0 || has_stop
}
