//! Line editing at a terminal: history, completion, colours, and inputs of several lines.

use std::borrow::Cow;
use std::env;
use std::path::PathBuf;

use bgl_lang::Class;
use clap::builder::styling::{AnsiColor, Style};
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::Hinter;
use rustyline::history::DefaultHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{ColorMode, CompletionType, Config, Context, Helper, Result};

use super::commands::COMMANDS;
use super::input;

const KEYWORDS: [&str; 9] =
    ["Decl", "belief_model", "evidence", "flow", "observe", "retract", "rule", "schema", "why"];
const HISTORY_LENGTH: usize = 1_000;

pub struct Editor {
    inner: rustyline::Editor<Assistant, DefaultHistory>,
    history: Option<PathBuf>,
}

#[derive(Default)]
struct Assistant {
    names: Vec<String>,
    files: FilenameCompleter,
}

impl Editor {
    pub fn new() -> Result<Self> {
        let colors = if env::var_os("NO_COLOR").is_some_and(|it| !it.is_empty()) {
            ColorMode::Disabled
        } else {
            ColorMode::Enabled
        };
        let config = Config::builder()
            .max_history_size(HISTORY_LENGTH)?
            .completion_type(CompletionType::List)
            .color_mode(colors);
        let mut inner = rustyline::Editor::with_config(config.build())?;
        inner.set_helper(Some(Assistant::default()));
        let history = env::var_os("BGL_HISTORY")
            .map(PathBuf::from)
            .or_else(|| Some(env::home_dir()?.join(".bgl_history")));
        // The editor works without a history.
        history.iter().for_each(|path| _ = inner.load_history(path));
        Ok(Editor { inner, history })
    }

    /// One whole input, with these names to complete.
    pub fn read(&mut self, prompt: &str, names: Vec<&str>) -> Result<String> {
        self.inner
            .helper_mut()
            .into_iter()
            .for_each(|helper| helper.names = names.iter().map(|&name| name.to_owned()).collect());
        let text = self.inner.readline(prompt)?;
        if self.inner.add_history_entry(text.trim())? {
            self.history.iter().for_each(|path| _ = self.inner.append_history(path));
        }
        Ok(text)
    }
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(&self, line: &str, position: usize, _: &Context<'_>) -> Result<(usize, Vec<Pair>)> {
        if [":load ", ":save ", ":snapshot "].iter().any(|command| line.starts_with(command)) {
            return self.files.complete_path(line, position);
        }
        let is_in_name = |letter: char| letter.is_alphanumeric() || "_:.".contains(letter);
        let before = line[..position].trim_end_matches(is_in_name);
        // After `Label[id].` comes an attribute.
        let start = before.len() + usize::from(line[before.len()..position].starts_with('.'));
        let commands = COMMANDS.iter().map(|command| format!(":{}", command.0)).filter(|_| start == 0);
        let names = self
            .names
            .iter()
            .cloned()
            .chain(KEYWORDS.into_iter().chain(bgl_lang::paths::KEYWORDS).map(str::to_owned))
            .chain(commands);
        let matching = names.filter(|name| name.starts_with(&line[start..position]));
        Ok((start, matching.map(|name| Pair { display: name.clone(), replacement: name }).collect()))
    }
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        let mut text = String::new();
        let mut position = 0;
        for (range, class) in bgl_lang::classes(line) {
            if range.start >= position {
                let style = style(class);
                text += &format!("{}{style}{}{style:#}", &line[position..range.start], &line[range.clone()]);
                position = range.end;
            }
        }
        Cow::Owned(text + &line[position..])
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        kind != CmdKind::MoveCursor
    }
}

fn style(class: Class) -> Style {
    match class {
        Class::Keyword => AnsiColor::Magenta.on_default().bold(),
        Class::Variable => AnsiColor::Cyan.on_default(),
        Class::Function => AnsiColor::Blue.on_default(),
        Class::Text => AnsiColor::Green.on_default(),
        Class::Constant => AnsiColor::Yellow.on_default(),
        Class::Comment => Style::new().dimmed(),
    }
}

impl Validator for Assistant {
    fn validate(&self, context: &mut ValidationContext<'_>) -> Result<ValidationResult> {
        Ok(if input::is_complete(context.input()) {
            ValidationResult::Valid(None)
        } else {
            ValidationResult::Incomplete
        })
    }
}

impl Hinter for Assistant {
    type Hint = String;
}

impl Helper for Assistant {}
