//! Turns a query that is written for one input into a subquery that runs for each input of a batch.

use bgl_base::{Diagnostic, Span};
use bgl_ir::Predicate;

use super::tokens::{Token, tokens};

/// The variable that holds one input, as a map from the names of columns.
pub(super) const INPUT: &str = "bgl_input";

pub(super) struct Template {
    /// The query, with a field of [`INPUT`] in place of each parameter.
    pub body: String,
    /// The columns that it has parameters for.
    pub inputs: Vec<usize>,
}

impl Template {
    pub fn new(text: &str, predicate: &Predicate, span: Span) -> Result<Self, Box<Diagnostic>> {
        let tokens = tokens(text.trim_end().trim_end_matches(';'))
            .map_err(|what| Diagnostic::error(span, format!("{what} in the query is not closed")))?;
        let significant: Vec<Token> =
            tokens.iter().map(|&(token, _)| token).filter(|&token| token != Token::Blank).collect();
        check_results(&significant, predicate, span)?;
        check_scope(&significant, span)?;

        let mut template = Template { body: String::new(), inputs: Vec::new() };
        for (token, text) in tokens {
            let Token::Parameter(name) = token else {
                template.body += text;
                continue;
            };
            let column = column_of(name, predicate, span)?;
            template.body += &format!(" {INPUT}.`{}`", predicate.columns[column]);
            if !template.inputs.contains(&column) {
                template.inputs.push(column);
            }
        }
        Ok(template)
    }

    /// A column that it needs, and that is not among the known ones.
    pub fn first_missing(&self, known: &[usize]) -> Option<usize> {
        self.inputs.iter().copied().find(|column| !known.contains(column))
    }
}

fn column_of(parameter: &str, predicate: &Predicate, span: Span) -> Result<usize, Box<Diagnostic>> {
    let Predicate { name, columns, modes, .. } = predicate;
    if let Some(column) = columns.iter().position(|column| column == parameter) {
        return Ok(column);
    }
    if let ("input", [mode]) = (parameter, &modes[..])
        && let [column] = mode[..]
    {
        return Ok(column);
    }
    let message = match parameter {
        "input" => format!("`$input` needs `{name}` to have one `mode`, with one \"+\""),
        _ => format!("`${parameter}` in the query is no column of `{name}`"),
    };
    let hint = format!("a parameter is named after its column: `${}`", columns.join("`, `$"));
    Err(Diagnostic::error(span, message).with_hint(hint).into())
}

/// Results are read by name, so each column's name must at least occur.
fn check_results(tokens: &[Token], predicate: &Predicate, span: Span) -> Result<(), Box<Diagnostic>> {
    let occurs = |name: &str| tokens.contains(&Token::Word(name)) || tokens.contains(&Token::Quoted(name));
    let Some(name) = predicate.columns.iter().find(|name| !occurs(name)) else { return Ok(()) };
    let hint = format!("name each result after its column, as in `RETURN n.name AS {name}`");
    Err(Diagnostic::error(span, format!("the query does not return `{name}`")).with_hint(hint).into())
}

/// Unlike a parameter, a variable can go out of scope, and a server may then read it as null and find nothing.
fn check_scope(tokens: &[Token], span: Span) -> Result<(), Box<Diagnostic>> {
    let is_word = |place: usize, keyword: &str| matches!(tokens[place], Token::Word(word) if word.eq_ignore_ascii_case(keyword));
    let is_clause = |place: usize, keyword| {
        let follows = |before: usize| {
            tokens[before] == Token::Symbol('.') || is_word(before, "STARTS") || is_word(before, "ENDS")
        };
        is_word(place, keyword) && !place.checked_sub(1).is_some_and(follows)
    };
    let mut depth = 0;
    let mut hidden_by = None;
    for (place, token) in tokens.iter().enumerate() {
        let opens_subquery = matches!(tokens.get(place + 1), Some(Token::Symbol('{' | '(')));
        match (token, hidden_by) {
            (Token::Parameter(name), Some(keyword)) => {
                let error =
                    Diagnostic::error(span, format!("`${name}` comes after a {keyword} in the query"));
                let hint =
                    format!("start the query with `UNWIND [${name}] AS given`, and pass `given` along");
                return Err(error.with_hint(hint).into());
            }
            (Token::Parameter(name), _)
                if place > 0 && ["LIMIT", "SKIP", "OFFSET"].iter().any(|it| is_clause(place - 1, it)) =>
            {
                let error = Diagnostic::error(
                    span,
                    format!("`${name}` cannot count rows, since it differs from one input to the next"),
                );
                return Err(error.with_hint(format!("slice a list, as in `collect(n)[..${name}]`")).into());
            }
            (Token::Symbol('{'), _) => depth += 1,
            (Token::Symbol('}'), _) => depth -= 1,
            _ if is_clause(place, "WITH") => hidden_by = Some("WITH"),
            _ if is_clause(place, "CALL") && opens_subquery => hidden_by = Some("CALL"),
            _ if is_clause(place, "UNION") && depth == 0 => hidden_by = None,
            _ => {}
        }
    }
    Ok(())
}
