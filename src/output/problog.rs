//! Answers as the facts of a ProbLog program.

use std::fmt::{self, Display, Formatter};
use std::io::{self, Write};

use crate::{Answer, Value};

/// The names that are written between their two arguments.
const OPERATORS: [&str; 7] = [",", "-", "+", "*", "/", "=", ":"];

pub(super) fn write_facts(answer: &Answer, out: &mut impl Write) -> io::Result<()> {
    let negated = answer.predicate().strip_prefix("\\+");
    let mut chances = answer.chances();
    for fact in answer.facts() {
        let chance = chances.next();
        if let Some(chance) = chance {
            write!(out, "{}::", Value::Float(chance.probability))?;
        }
        let sign = if negated.is_some() { "\\+" } else { "" };
        write!(out, "{sign}{}.", Compound(negated.unwrap_or(answer.predicate()), &fact))?;
        if let Some([low, high]) = chance.and_then(|chance| chance.confidence) {
            write!(out, " % estimate, with 95% confidence from {low} to {high}")?;
        }
        writeln!(out)?;
    }
    Ok(())
}

/// A name and its arguments. An atom has none.
struct Compound<'a>(&'a str, &'a [Value]);
struct Term<'a>(&'a Value);
struct Items<'a>(&'a [Value]);

/// The name and the arguments of a value that stands for a compound term.
fn compound(value: &Value) -> Option<(&str, &[Value])> {
    let Value::Pair(pair) = value else { return None };
    if let (Value::String(name), Value::List(args)) = &**pair { Some((name, args)) } else { None }
}

/// Whether it is the text of a string, with its quotes.
fn is_string(name: &str) -> bool {
    let inner = name.strip_prefix('"').and_then(|it| it.strip_suffix('"'));
    inner.is_some_and(|inner| !inner.contains(['"', '\\']))
}

impl Display for Compound<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let &Compound(name, args) = self;
        let is_word =
            name.starts_with(char::is_lowercase) && name.chars().all(|it| it.is_alphanumeric() || it == '_');
        match is_word || is_string(name) {
            true => out.write_str(name)?,
            false => write!(out, "'{}'", name.replace('\\', "\\\\").replace('\'', "\\'"))?,
        }
        if args.is_empty() { Ok(()) } else { write!(out, "({})", Items(args)) }
    }
}

impl Display for Term<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let operand = |value: &Value| match compound(value) {
            Some((name, [_, _])) if OPERATORS[1..].contains(&name) => format!("({})", Term(value)),
            _ => Term(value).to_string(),
        };
        match (self.0, compound(self.0)) {
            (_, Some((",", [first, rest]))) => {
                write!(out, "({}", Term(first))?;
                let mut rest = rest;
                while let Some((",", [next, later])) = compound(rest) {
                    write!(out, ", {}", Term(next))?;
                    rest = later;
                }
                write!(out, ", {})", Term(rest))
            }
            (_, Some((name, [left, right]))) if OPERATORS.contains(&name) => {
                let right = operand(right);
                write!(out, "{}{name}{}{right}", operand(left), if right.starts_with('-') { " " } else { "" })
            }
            (_, Some((name, args))) => Compound(name, args).fmt(out),
            (Value::List(items), _) => write!(out, "[{}]", Items(items)),
            (Value::String(name), _) => Compound(name, &[]).fmt(out),
            (number @ (Value::Int(_) | Value::Float(_)), _) => number.fmt(out),
            (other, _) => Compound(&other.to_string(), &[]).fmt(out),
        }
    }
}

impl Display for Items<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let separators = [""].into_iter().chain(std::iter::repeat(", "));
        separators.zip(self.0).try_for_each(|(separator, item)| write!(out, "{separator}{}", Term(item)))
    }
}
