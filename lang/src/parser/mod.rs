//! The entry points of the parser.

mod builder;
mod depth;
pub(crate) mod escapes;
mod groups;
mod premises;
pub(crate) mod subgoals;
mod terms;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all)]
    grammar,
    "/parser/grammar.rs"
);

use bgl_base::{Diagnostic, FileId};

use crate::ast;
use crate::errors::Report;
use crate::lexer::{Lexeme, Token};
use crate::scanner::{Scanner, Template};
use builder::Builder;

/// Parses a program. The tree holds whatever parsed, and is complete only if there are no diagnostics.
///
/// Brackets and operators nest at most 256 deep in it, so it is safe to walk by recursion.
pub fn parse(file: FileId, text: &str) -> (ast::File, Vec<Diagnostic>) {
    if let Err(error) = check_length(text) {
        return (ast::File::default(), error);
    }
    let mut scanner = Scanner::new(file, text);
    let mut parser = Parser::new(file, text);
    let mut items = Vec::new();
    while !parser.report.is_full()
        && let Some((tokens, templates)) = scanner.next_item()
    {
        if let Some(Entry::Item(item)) = parser.entry(tokens, templates) {
            items.push(item);
        }
    }
    let comments = scanner.into_comments();
    let has_newer_syntax = parser.builder.has_newer_syntax;
    (ast::File { items, comments, has_newer_syntax, ..Default::default() }, parser.report.finish())
}

/// Parses an atom such as `path(1, Y)`, or any other body. A `?` or a `.` may follow it.
pub fn parse_query(file: FileId, text: &str) -> Result<ast::Body, Vec<Diagnostic>> {
    fragment(
        file,
        text,
        Token::QueryStart,
        |entry| if let Entry::Query(body) = entry { Some(*body) } else { None },
    )
}

/// Parses the expression of a metric. A `?` may follow it.
pub fn parse_expression(file: FileId, text: &str) -> Result<ast::Expr, Vec<Diagnostic>> {
    fragment(file, text, Token::ExpressionStart, |entry| {
        let Entry::Expression(mut expr) = entry else { return None };
        subgoals::nest_in(&mut expr);
        Some(*expr)
    })
}

/// Parses a node or an edge as `observe` writes it, and any attribute after it. A `?` may follow.
pub fn parse_belief(file: FileId, text: &str) -> Result<(ast::Subject, Option<ast::Ident>), Vec<Diagnostic>> {
    fragment(file, text, Token::BeliefStart, |entry| {
        if let Entry::Belief(parts) = entry { Some(*parts) } else { None }
    })
}

/// Parses `observe` statements outside any block. A `.` may follow the last.
pub fn parse_observations(file: FileId, text: &str) -> Result<Vec<ast::Observation>, Vec<Diagnostic>> {
    fragment(file, text, Token::ObservationsStart, |entry| {
        if let Entry::Observations(all) = entry { Some(all) } else { None }
    })
}

/// What the grammar makes of one run of tokens.
enum Entry {
    Item(ast::Item),
    Query(Box<ast::Body>),
    Expression(Box<ast::Expr>),
    Belief(Box<(ast::Subject, Option<ast::Ident>)>),
    Observations(Vec<ast::Observation>),
}

fn fragment<T>(
    file: FileId,
    text: &str,
    start: Token,
    unwrap: impl FnOnce(Entry) -> Option<T>,
) -> Result<T, Vec<Diagnostic>> {
    check_length(text)?;
    let mut tokens = Scanner::new(file, text).fragment(start);
    tokens.pop_if(|last| match last.token {
        Token::FullStop => start == Token::QueryStart,
        token => matches!(token, Token::Question | Token::Dot),
    });
    let mut parser = Parser::new(file, text);
    match (parser.entry(&tokens, &[]).and_then(unwrap), parser.report.finish()) {
        (Some(parsed), errors) if errors.is_empty() => Ok(parsed),
        (_, errors) => Err(errors),
    }
}

/// Spans hold 32-bit offsets.
fn check_length(text: &str) -> Result<(), Vec<Diagnostic>> {
    if u32::try_from(text.len()).is_ok() {
        return Ok(());
    }
    let error = Diagnostic::error(None, "a program file must be smaller than 4 GiB");
    Err(vec![error.with_hint("keep the facts in a data file, and read it with `Decl … descr [file(…)]`")])
}

/// Parses the items of one text, and collects their errors.
struct Parser<'t> {
    builder: Builder<'t>,
    report: Report<'t>,
}

impl<'t> Parser<'t> {
    fn new(file: FileId, text: &'t str) -> Self {
        Parser { builder: Builder::new(file, text), report: Report::new(file, text) }
    }

    fn entry(&mut self, tokens: &[Lexeme], templates: &[Template<'_>]) -> Option<Entry> {
        if let Some(token) = depth::first_too_deep(tokens) {
            self.report.add(depth::error(self.builder.span(token.start, token.end)));
            return None;
        }
        let triples = tokens.iter().map(|lexeme| (lexeme.start, lexeme.token, lexeme.end));
        let parsed = grammar::EntryParser::new().parse(&mut self.builder, triples);
        let mut entry = parsed.map_err(|error| self.builder.recovered(error)).ok();
        if let Some(Entry::Item(ast::Item::Evidence(evidence))) = &mut entry {
            let repeats = templates
                .iter()
                .filter_map(|template| self.builder.repeats(template, &evidence.observations));
            evidence.repeats = repeats.collect();
        }
        let (rejections, errors) = self.builder.take_errors();
        self.report.add_rejections(tokens, rejections);
        errors.into_iter().for_each(|error| self.report.add(error));
        if let Some(Entry::Item(item)) = &mut entry
            && tokens.iter().any(|lexeme| lexeme.token == Token::SubgoalWhere)
        {
            subgoals::nest(item, subgoals::Extent::OwnVariables);
        }
        if tokens.first().is_some_and(|first| first.token.opens_block()) {
            self.builder.has_newer_syntax |= tokens.iter().any(|lexeme| lexeme.token.is_newer());
        }
        entry
    }
}
