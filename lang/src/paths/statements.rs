//! Reads whole statements, and finds the next after a mistake.

use bgl_base::{Diagnostic, FileId, Span};

use super::queries::QUERIES;
use super::reader::{Parsed, Reader};
use super::tokens::{Token, is_integer};
use super::{Change, Command, Name, Properties, Property, Statement};

/// Each with what follows it.
pub(super) const COMMANDS: [(&str, &str); 9] = [
    ("new", " NAME"),
    ("load", " NAME FILE"),
    ("save", " NAME [FILE]"),
    ("unload", " NAME"),
    ("use", " NAME"),
    ("list", ""),
    ("help", ""),
    ("exit", ""),
    ("quit", ""),
];

/// The statements of a text of less than 4 GiB, up to any `exit`.
pub fn statements(file: FileId, text: &str) -> impl Iterator<Item = Result<Statement<'_>, Box<Diagnostic>>> {
    let mut reader = Reader::new(file, text);
    let all = std::iter::from_fn(move || {
        while reader.token == Token::Newline {
            reader.advance();
        }
        let start = reader.span;
        (reader.token != Token::End).then(|| reader.statement().inspect_err(|_| reader.recover(start)))
    });
    all.take_while(|statement| !matches!(statement, Ok(Statement::Command(Command::Exit))))
}

impl<'t> Reader<'t> {
    fn statement(&mut self) -> Parsed<Statement<'t>> {
        let statement = if self.accept("CREATE") {
            Statement::Change(self.creation()?)
        } else if self.accept("DELETE") {
            Statement::Change(self.deletion()?)
        } else if QUERIES.iter().any(|query| self.is(query)) {
            Statement::Query(self.query()?)
        } else {
            return self.command().map(Statement::Command);
        };
        let has_stop =
            self.token == Token::Mark && (self.accept(";") || self.accept(".") || self.accept("?"));
        if !matches!(self.token, Token::Newline | Token::End) {
            let modes: &[&str] =
                if has_stop { &[] } else { &["EXACT", "MONTECARLO", "SAMPLES", "PRECISION"] };
            return Err(self.none_of("the end of the line", modes));
        }
        Ok(statement)
    }

    /// A bracket that is never closed hides only the lines up to the next change.
    fn recover(&mut self, start: Span) {
        let is_change =
            |it: &Self| it.span != start && (it.is("CREATE") || it.is("DELETE")) && it.starts_line();
        while !matches!(self.token, Token::Newline | Token::End) && !is_change(self) {
            self.advance();
        }
        self.depth = 0;
    }

    fn creation(&mut self) -> Parsed<Change<'t>> {
        if self.one_of(&["EDGE", "NODE"])? == "NODE" {
            return Ok(Change::CreateNodes(
                self.list(|it| it.new_name("the id of a node"))?,
                self.properties()?,
            ));
        }
        let id = self.new_name("the id of an edge")?;
        let ends = self.ends()?;
        self.expect("PROB")?;
        Ok(Change::CreateEdge(id, ends, self.probability()?, self.properties()?))
    }

    fn deletion(&mut self) -> Parsed<Change<'t>> {
        Ok(match self.one_of(&["EDGE", "NODE"])? {
            "NODE" => Change::DeleteNodes(self.list(Self::node)?),
            _ if self.is("FROM") => Change::DeleteEdgesBetween(self.ends()?),
            _ => Change::DeleteEdge(self.edge()?),
        })
    }

    fn properties(&mut self) -> Parsed<Properties> {
        if !self.accept("{") || self.accept("}") {
            return Ok(Properties::default());
        }
        let mut all = self
            .list(|it| Ok((it.name("the key of a property")?, it.expect(":").and_then(|()| it.value())?)))?;
        self.one_of(&[",", "}"])?;
        all.sort_by(|one, other| one.0.text.cmp(&other.0.text));
        if let Some([_, (again, _)]) = all.array_windows().find(|[one, other]| one.0.text == other.0.text) {
            return Err(Diagnostic::error(
                again.span,
                format!("the property `{}` is given twice", again.text),
            )
            .into());
        }
        Ok(all.into_iter().map(|(key, value)| (key.text.into(), value)).collect())
    }

    fn value(&mut self) -> Parsed<Property> {
        Ok(match self.token {
            Token::Number if is_integer(self.text()) => {
                Property::Int(self.number("an integer of 64 bits", |_| true)?)
            }
            Token::Number => Property::Float(self.number("a finite number", |it: &f64| it.is_finite())?),
            Token::String => Property::String(self.name("a string")?.text.into()),
            _ if self.is("TRUE") || self.is("FALSE") => {
                Property::Bool(self.one_of(&["TRUE", "FALSE"])? == "TRUE")
            }
            _ => return Err(self.unexpected("a string, a number, `true` or `false`")),
        })
    }

    fn command(&mut self) -> Parsed<Command<'t>> {
        let Some(&(command, usage)) = COMMANDS.iter().find(|(command, _)| self.is(command)) else {
            let starts =
                [&["CREATE", "DELETE"][..], &QUERIES, &COMMANDS.map(|(command, _)| command)].concat();
            return Err(self.none_of("`CREATE`, `DELETE`, a query or a command", &starts));
        };
        let span = self.span;
        let mut operands = operands(self.rest_of_line(), self.span);
        self.skip_line();
        Ok(match (command, operands.next(), operands.next(), operands.next()) {
            ("new", Some(name), None, _) => Command::New(name),
            ("load", Some(name), Some(file), None) => Command::Load(name, file),
            ("save", Some(name), file, None) => Command::Save(name, file),
            ("unload", Some(name), None, _) => Command::Unload(name),
            ("use", Some(name), None, _) => Command::Use(name),
            ("list", None, ..) => Command::List,
            ("help", None, ..) => Command::Help,
            ("exit" | "quit", None, ..) => Command::Exit,
            _ => return Err(Diagnostic::error(span, format!("write it as `{command}{usage}`")).into()),
        })
    }
}

/// The pieces of the text that follows `command`, which are set apart by spaces or quotes. They have no escapes, since
/// they may be paths.
fn operands(mut text: &str, command: Span) -> impl Iterator<Item = Name<'_>> {
    let line_end = command.end + text.len() as u32;
    std::iter::from_fn(move || {
        text = Some(text.trim_start()).filter(|rest| !rest.is_empty() && !rest.starts_with('#'))?;
        let start = line_end - text.len() as u32;
        let quoted = text.strip_prefix('"').and_then(|rest| rest.split_once('"'));
        let operand;
        (operand, text) =
            quoted.unwrap_or(text.split_at(text.find(char::is_whitespace).unwrap_or(text.len())));
        Some(Name {
            text: operand.into(),
            span: Span { start, end: line_end - text.len() as u32, ..command },
        })
    })
}
