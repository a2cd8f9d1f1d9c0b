//! Where an input ends, and what kind it is.

use bgl_base::FileId;
use bgl_lang::ast::Item;
use bgl_lang::{Ending, ending, is_observation, paths};

/// One whole input.
#[derive(Debug, PartialEq)]
pub enum Input<'t> {
    Nothing,
    /// A name without its colon, and the rest of the line.
    Command(&'t str, &'t str),
    Ask(&'t str),
    Why(&'t str),
    WhyNot(&'t str),
    Retract(&'t str),
    /// A path statement, or a command for graphs.
    Paths(&'t str),
    /// Statements, and the queries among them.
    Add(&'t str, Vec<&'t str>),
}

impl<'t> Input<'t> {
    pub fn of(text: &'t str) -> Self {
        let text = text.trim_end();
        let trimmed = text.trim();
        if let Some((name, rest)) = command(trimmed) {
            return Input::Command(name, rest);
        }
        if paths::is_statement(text) {
            return Input::Paths(text);
        }
        if let Some(query) = after_question_mark(trimmed) {
            return if paths::is_statement(query) { Input::Paths(query) } else { Input::Ask(query) };
        }
        if let Some(question) = after_keyword(trimmed, "why") {
            return after_keyword(question, "not").map_or(Input::Why(question), Input::WhyNot);
        }
        match (after_keyword(trimmed, "retract"), ending(text)) {
            (Some(statement), _) => Input::Retract(statement),
            (None, Ending::Blank) => Input::Nothing,
            (None, ending) => match queries_among_statements(text) {
                Some(queries) => Input::Add(text, queries),
                None if ending == Ending::Question => Input::Ask(text),
                None => Input::Add(text, Vec::new()),
            },
        }
    }
}

/// Mangle writes two colons. A built-in predicate such as `:lt(1, 2)` has no space after its first word.
fn command(text: &str) -> Option<(&str, &str)> {
    let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    match word.trim_start_matches(':') {
        "help" | "quit" | "exit" if rest.is_empty() => Some((word.trim_start_matches(':'), "")),
        name if word.starts_with(':')
            && name.chars().all(char::is_alphanumeric)
            && !rest.starts_with('(') =>
        {
            Some((name, rest.trim()))
        }
        _ => None,
    }
}

/// A `?` before `::` starts a decision, and any other a query.
fn after_question_mark(text: &str) -> Option<&str> {
    text.strip_prefix('?').filter(|rest| !rest.trim_start().starts_with("::"))
}

/// A word that is followed by a bracket or by `:-` is the name of a predicate.
fn after_keyword<'t>(text: &'t str, keyword: &str) -> Option<&'t str> {
    let rest = text.strip_prefix(keyword).filter(|rest| rest.starts_with(char::is_whitespace))?.trim_start();
    let is_name =
        rest.starts_with(['(', '.', '@']) || rest.starts_with(":-") || after_question_mark(rest).is_some();
    (!is_name).then_some(rest)
}

/// The queries of a text that has several items, one of which is a query.
fn queries_among_statements(text: &str) -> Option<Vec<&str>> {
    let (tree, errors) = text.contains('?').then(|| bgl_lang::parse(FileId(0), text))?;
    let query = |item: &Item| {
        let Item::Query(atom) = item else { return None };
        let end = atom
            .timing
            .as_ref()
            .and_then(|timing| timing.interval.as_ref())
            .map_or(atom.span, |it| it.span)
            .end;
        Some(&text[atom.span.start as usize..end as usize])
    };
    (errors.is_empty() && tree.items.len() > 1).then(|| tree.items.iter().filter_map(query).collect())
}

pub fn is_complete(text: &str) -> bool {
    let trimmed = text.trim();
    match command(trimmed) {
        Some(("time", rest)) if paths::is_statement(rest) => paths::is_whole(rest),
        Some(("time", rest)) => {
            is_complete(rest)
                || !is_observation(rest) && ending(rest) == Ending::Open && !rest.ends_with([',', '-'])
        }
        Some(_) => true,
        None if after_question_mark(trimmed).is_some() => true,
        None if paths::is_statement(text) => paths::is_whole(text),
        None => match ending(text) {
            // A comment that silences a warning belongs to the input below it.
            Ending::Blank => !bgl_lang::is_allowance(trimmed),
            Ending::Statement | Ending::Question => true,
            Ending::Inside => false,
            Ending::Open => is_whole_observation(after_keyword(trimmed, "retract").unwrap_or(trimmed)),
        },
    }
}

/// In a block, an observation of constants needs no `.`, so it needs none here.
fn is_whole_observation(text: &str) -> bool {
    let Some(Ok(observations)) = is_observation(text).then(|| bgl_lang::parse_observations(FileId(0), text))
    else {
        return false;
    };
    let has_variable = bgl_lang::classes(text).into_iter().any(|(range, class)| {
        class == bgl_lang::Class::Variable
            && !text[range.end..].trim_start().starts_with(['(', '['])
            && !text[..range.start].ends_with('.')
    });
    !observations.is_empty() && !has_variable
}

/// The lines of a script that do not yet make an input.
#[derive(Default)]
pub struct Pending {
    text: String,
    is_in_block: bool,
}

impl Pending {
    /// Gives the input that this line completes.
    pub fn add_line(&mut self, line: &str) -> Option<String> {
        self.text.extend([line, "\n"]);
        // Only a brace can end a block, and reading a long one again for each line would take quadratic time.
        if self.is_in_block && !line.contains('}') {
            return None;
        }
        if is_complete(&self.text) {
            return Some(std::mem::take(self).text);
        }
        self.is_in_block = self.text.contains('{')
            && ending(&self.text) == Ending::Inside
            && ending(&format!("{}}}", self.text)) != Ending::Inside;
        None
    }

    pub fn finish(self) -> String {
        self.text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_input_ends_where_its_line_says_so() {
        let complete = [
            "p(1).",
            "p(1.",
            "p(X?",
            "?p(X",
            "p(1). # done",
            "# only",
            ":run F",
            "p(\"a).",
            "schema S { }",
            "observe A[1].x = 2",
        ];
        let open = [
            "p(1)",
            "p(X) :- q(X),",
            "p(\"one.",
            "p(`one).",
            "/* a.",
            "flow F on M {\n metric m = A[1].",
            "observe A[1].x = X",
        ];
        assert_eq!(complete.map(is_complete), [true; 10]);
        assert_eq!(open.map(is_complete), [false; 7]);
    }

    #[test]
    fn keywords_may_still_name_predicates() {
        assert_eq!(Input::of("why not p(1)?"), Input::WhyNot("p(1)?"));
        assert_eq!(Input::of("why (1)?"), Input::Ask("why (1)?"));
        assert_eq!(Input::of("retract :- p(1)."), Input::Add("retract :- p(1).", Vec::new()));
        assert_eq!(Input::of(":lt(1, 2)?"), Input::Ask(":lt(1, 2)?"));
        assert_eq!(Input::of("p(1). p(X)?"), Input::Add("p(1). p(X)?", vec!["p(X)"]));
    }
}
