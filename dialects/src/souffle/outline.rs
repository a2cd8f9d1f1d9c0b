//! What one file declares and includes, as far as its tokens tell. That works for a text that is unfinished, or that needs
//! the macros of another.

use bgl_base::{FileId, Ident, Span, Text};

use super::tokens::{Kind, Token, tokens};

/// What an editor needs to know of one file.
#[derive(Debug, Default)]
pub struct Outline {
    /// Each name, with the place of its whole declaration.
    pub declarations: Vec<(Ident, Span)>,
    /// The names of the files that it includes, under whatever condition.
    pub includes: Vec<Text>,
}

impl Outline {
    /// That of the text with this number.
    pub fn of(file: FileId, text: &str) -> Self {
        let all = tokens(file, text);
        let mut outline = Outline::default();
        for (place, token) in all.iter().enumerate() {
            match (&*token.text, &all[place + 1..]) {
                ("include" | ".include", [name, ..]) if name.kind == Kind::String => {
                    outline.includes.push(name.unquoted())
                }
                (".decl" | ".functor" | ".type" | ".comp" | ".init", rest) => outline.add(token, rest),
                _ => {}
            }
        }
        outline
    }

    /// A declaration is taken to end with its line, unless that leaves a bracket open.
    fn add(&mut self, directive: &Token, rest: &[Token]) {
        let mut depth = 0;
        let own = rest.iter().take_while(|token| {
            let goes_on = token.kind != Kind::Directive && (depth > 0 || !token.starts_line);
            depth += i32::from(token.is("(") || token.is("[")) - i32::from(token.is(")") || token.is("]"));
            goes_on
        });
        let own = Vec::from_iter(own);
        let span =
            Span { end: own.last().map_or(directive.span.end, |last| last.span.end), ..directive.span };
        let names = own.iter().take_while(|token| token.kind == Kind::Word || token.is(","));
        for name in names.filter(|token| token.kind == Kind::Word) {
            self.declarations.push((Ident { text: name.text.clone(), span: name.span }, span));
        }
    }
}
