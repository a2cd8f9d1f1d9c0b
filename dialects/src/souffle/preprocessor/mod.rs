//! C's preprocessor, with Soufflé's `.include` and `.once`. Each token keeps a place in the file that it came from.

mod conditions;
mod macros;

use bgl_base::{FileId, Span};
use hashbrown::HashSet;

use super::tokens::{self, Kind, Token};
use super::{DEEPEST, Texts, fault};
use crate::Fallible;
use macros::Macros;

const PREDEFINED: &str = "#define RAM_DOMAIN_SIZE 64\n#define __SOUFFLE__";

struct Preprocessor<'t> {
    texts: &'t mut dyn Texts,
    macros: Macros,
    /// The files that are not to be included again.
    once: HashSet<FileId>,
    output: Vec<Token>,
}

/// An `#if` that has not ended.
struct Conditional {
    span: Span,
    is_active: bool,
    /// Whether none of its later branches can be taken.
    is_settled: bool,
}

/// The last is [`Kind::End`].
pub(super) fn tokens(files: &[FileId], texts: &mut dyn Texts) -> Fallible<Vec<Token>> {
    let mut preprocessor =
        Preprocessor { texts, macros: Macros::default(), once: HashSet::new(), output: Vec::new() };
    preprocessor.read(&tokens::tokens(files[0], PREDEFINED), 0)?;
    for &file in files {
        preprocessor.read(&tokens::tokens(file, preprocessor.texts.text(file)), 0)?;
    }
    let mut all = preprocessor.output;
    let span = all.last().map_or(Span { file: files[0], start: 0, end: 0 }, |last| last.span);
    all.push(Token { kind: Kind::End, text: "".into(), span, starts_line: true, follows_space: true });
    Ok(all)
}

fn is_directive(token: &Token) -> bool {
    token.starts_line && token.is("#") || token.is(".include") || token.is(".once")
}

impl Preprocessor<'_> {
    fn read(&mut self, mut rest: &[Token], depth: usize) -> Fallible<()> {
        let mut open = Vec::<Conditional>::new();
        while let Some(first) = rest.first() {
            let until =
                |is_end: fn(&Token) -> bool| 1 + rest[1..].iter().take_while(|it| !is_end(it)).count();
            let length = match &*first.text {
                ".once" => 1,
                ".include" => rest.len().min(2),
                _ if is_directive(first) => until(|token| token.starts_line),
                _ => until(is_directive),
            };
            let (piece, later) = rest.split_at(length);
            rest = later;
            self.macros.charge(length, first.span)?;
            let line = if first.is("#") { &piece[1..] } else { piece };
            match line.split_first().filter(|_| is_directive(first)) {
                Some((name, operands)) if self.branch(name, operands, &mut open)? => {}
                _ if open.last().is_some_and(|it| !it.is_active) => {}
                Some((name, operands)) => self.obey(name, operands, depth)?,
                None => self.output.extend(self.macros.expand(line)?),
            }
        }
        open.pop().map_or(Ok(()), |it| fault(it.span, "this has no `#endif`"))
    }

    /// Tells whether it is one of the directives of a conditional.
    fn branch(&mut self, name: &Token, operands: &[Token], open: &mut Vec<Conditional>) -> Fallible<bool> {
        match &*name.text {
            "if" | "ifdef" | "ifndef" => {
                let is_settled = open.last().is_some_and(|it| !it.is_active);
                open.push(Conditional { span: name.span, is_active: false, is_settled });
            }
            "elif" | "else" | "endif" => {}
            _ => return Ok(false),
        }
        let Some(own) = open.last_mut() else { return fault(name.span, "this follows no `#if`") };
        own.is_active = match (&*name.text, operands) {
            _ if own.is_settled => false,
            ("ifdef" | "ifndef", [word, ..]) => self.macros.has(&word.text) == name.is("ifdef"),
            ("else" | "endif", _) => true,
            _ => conditions::holds(operands, name.span, &mut self.macros)?,
        };
        own.is_settled |= own.is_active;
        open.pop_if(|_| name.is("endif"));
        Ok(true)
    }

    fn obey(&mut self, name: &Token, operands: &[Token], depth: usize) -> Fallible<()> {
        match (&*name.text, operands) {
            ("define", [word, rest @ ..]) if word.kind == Kind::Word => self.macros.define(word, rest)?,
            ("undef", [word]) => self.macros.remove(&word.text),
            ("include" | ".include", _) => self.include(name.span, operands, depth)?,
            (".once", _) => _ = self.once.insert(name.span.file),
            ("pragma", [word]) if word.is("once") => _ = self.once.insert(name.span.file),
            ("pragma" | "line" | "warning", _) => {}
            ("error", _) => return fault(name.span, format!("#error {}", macros::spelling(operands))),
            _ => return fault(name.span, "the preprocessor cannot read this line"),
        }
        Ok(())
    }

    fn include(&mut self, span: Span, operands: &[Token], depth: usize) -> Fallible<()> {
        let name = match &self.macros.expand(operands)?[..] {
            [name] if name.kind == Kind::String => name.unquoted(),
            [open, name @ .., close] if open.is("<") && close.is(">") => macros::spelling(name).into(),
            _ => return fault(span, "expected the name of a file, in quotes"),
        };
        if depth == DEEPEST {
            return fault(span, format!("`{name}` is included in a cycle; start it with `#pragma once`"));
        }
        let file = self.texts.include(&name, span).or_else(|why| fault(operands[0].span, why))?;
        if self.once.contains(&file) {
            return Ok(());
        }
        self.read(&tokens::tokens(file, self.texts.text(file)), depth + 1)
    }
}
