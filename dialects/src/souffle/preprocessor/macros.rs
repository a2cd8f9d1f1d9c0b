//! Defines and expands macros. What a macro writes has the place of its call.

use std::rc::Rc;

use bgl_base::{Span, Text};
use hashbrown::HashMap;

use crate::Fallible;
use crate::souffle::tokens::{self, Kind, Token};
use crate::souffle::{DEEPEST, fault};

/// How many tokens the preprocessor may read and write in all.
const MOST_TOKENS: usize = 1 << 24;
const REST: &str = "__VA_ARGS__";

#[derive(Default)]
pub(super) struct Macros {
    all: HashMap<Text, Rc<Macro>>,
    spent: usize,
}

struct Macro {
    /// None, if it has no parentheses.
    parameters: Option<Vec<Text>>,
    body: Vec<Token>,
}

/// A token, with the macros that it came from. Those are not expanded in it again.
type Marked = (Token, Rc<[Text]>);

pub(super) fn spelling<'t>(tokens: impl IntoIterator<Item = &'t Token>) -> String {
    let spaced = tokens.into_iter().flat_map(|it| [if it.follows_space { " " } else { "" }, &it.text]);
    spaced.collect::<String>().trim_start().to_owned()
}

impl Macros {
    pub fn has(&self, name: &str) -> bool {
        self.all.contains_key(name)
    }

    pub fn remove(&mut self, name: &str) {
        self.all.remove(name);
    }

    pub fn charge(&mut self, count: usize, span: Span) -> Fallible<()> {
        self.spent += count;
        if self.spent > MOST_TOKENS {
            return fault(
                span,
                format!("with its macros and includes, the program has over {MOST_TOKENS} tokens"),
            );
        }
        Ok(())
    }

    pub fn define(&mut self, name: &Token, rest: &[Token]) -> Fallible<()> {
        let mut own = Macro { parameters: None, body: rest.to_vec() };
        if rest.first().is_some_and(|it| it.is("(") && !it.follows_space) {
            let Some(end) = rest.iter().position(|it| it.is(")")) else {
                return fault(rest[0].span, "this `(` is not closed");
            };
            let names = rest[1..end].iter().filter(|it| !it.is(","));
            own.parameters =
                Some(names.map(|it| if it.is("...") { REST.into() } else { it.text.clone() }).collect());
            own.body.drain(..=end);
        }
        self.all.insert(name.text.clone(), Rc::new(own));
        Ok(())
    }

    pub fn expand(&mut self, tokens: &[Token]) -> Fallible<Vec<Token>> {
        let none = Rc::<[Text]>::from([]);
        let marked = tokens.iter().map(|token| (token.clone(), Rc::clone(&none))).collect();
        Ok(self.expand_marked(marked, 0)?.into_iter().map(|(token, _)| token).collect())
    }

    fn expand_marked(&mut self, mut unread: Vec<Marked>, depth: usize) -> Fallible<Vec<Marked>> {
        unread.reverse();
        let mut output = Vec::new();
        while let Some((call, origins)) = unread.pop() {
            let is_called =
                |it: &&Rc<Macro>| it.parameters.is_none() || unread.last().is_some_and(|it| it.0.is("("));
            let own = self.all.get(&call.text).filter(|_| !origins.contains(&call.text)).filter(is_called);
            let Some(own) = own.cloned() else {
                output.push((call, origins));
                continue;
            };
            if depth.max(origins.len()) == DEEPEST {
                return fault(call.span, "macros are nested too deeply here");
            }
            let arguments =
                own.parameters.as_ref().map(|it| arguments(&call, it, &mut unread)).transpose()?;
            let written = self.substitute(&own, &arguments.unwrap_or_default(), &call, depth)?;
            let origins = Rc::<[Text]>::from_iter(origins.iter().cloned().chain([call.text.clone()]));
            let mark = |(token, earlier): Marked| match earlier.contains(&token.text) {
                true => (token, earlier),
                false => (token, Rc::clone(&origins)),
            };
            unread.extend(written.into_iter().rev().map(mark));
        }
        Ok(output)
    }

    fn substitute(
        &mut self,
        own: &Macro,
        arguments: &[Vec<Marked>],
        call: &Token,
        depth: usize,
    ) -> Fallible<Vec<Marked>> {
        let argument =
            |token: &Token| Some(&arguments[own.parameters.as_ref()?.iter().position(|it| token.is(it))?]);
        let made = |token: Token| vec![(Token { span: call.span, ..token }, Rc::from([]))];
        let mut written = Vec::<Marked>::new();
        let mut body = own.body.iter().peekable();
        let mut has_left_operand = false;
        while let Some(token) = body.next() {
            let is_pasted = token.is("##");
            let token = if is_pasted { body.next().unwrap_or(token) } else { token };
            let quoted = body.peek().filter(|_| token.is("#")).and_then(|next| argument(next));
            let mut piece = match (quoted, argument(token)) {
                (Some(quoted), _) => {
                    body.next();
                    let text =
                        spelling(quoted.iter().map(|it| &it.0)).replace('\\', "\\\\").replace('"', "\\\"");
                    made(Token { kind: Kind::String, text: format!("\"{text}\"").into(), ..token.clone() })
                }
                (_, Some(given)) if is_pasted || body.peek().is_some_and(|next| next.is("##")) => {
                    given.clone()
                }
                (_, Some(given)) => self.expand_marked(given.clone(), depth + 1)?,
                _ => made(token.clone()),
            };
            self.charge(piece.iter().map(|it| 1 + it.0.text.len() / 16).sum::<usize>() + 1, call.span)?;
            let joins = is_pasted && has_left_operand;
            has_left_operand = joins || !piece.is_empty();
            if let Some((left, _)) = written.pop_if(|_| joins && !piece.is_empty()) {
                let text = format!("{}{}", left.text, piece.remove(0).0.text);
                written.extend(tokens::tokens(call.span.file, &text).into_iter().flat_map(made));
            }
            written.extend(piece);
        }
        Ok(written)
    }
}

/// Takes them, with their parentheses, from the end of what is `unread`.
fn arguments(call: &Token, parameters: &[Text], unread: &mut Vec<Marked>) -> Fallible<Vec<Vec<Marked>>> {
    let has_rest = parameters.last().is_some_and(|it| &**it == REST);
    let mut all = Vec::new();
    let mut current = Vec::new();
    let mut depth = 0;
    unread.pop();
    loop {
        let Some(next) = unread.pop() else { return fault(call.span, "this call of a macro is not closed") };
        depth += i32::from(next.0.is("(")) - i32::from(next.0.is(")"));
        match depth {
            ..0 => break,
            0 if next.0.is(",") && !(has_rest && all.len() + 1 == parameters.len()) => {
                all.push(std::mem::take(&mut current))
            }
            _ => current.push(next),
        }
    }
    all.extend((!current.is_empty() || !parameters.is_empty()).then_some(current));
    all.extend((has_rest && all.len() + 1 == parameters.len()).then(Vec::new));
    if all.len() != parameters.len() {
        return fault(
            call.span,
            format!("`{}` takes {} arguments, not {}", call.text, parameters.len(), all.len()),
        );
    }
    Ok(all)
}
