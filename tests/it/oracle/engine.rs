//! Hands rows to the engine, and takes values back.

use std::fs;

use bgl::{Error, Options, Outcome};

use super::program::{Row, Term, Value, listed};
use crate::support::Folder;

/// A predicate with more rows than this is read from a file.
const MOST_STATED_ROWS: usize = 100;

/// The data files of one program.
#[derive(Default)]
pub struct Data(Option<Folder>);

impl Data {
    /// The text that gives a predicate these rows.
    pub fn declare(&mut self, predicate: &str, arity: usize, rows: &[Row]) -> String {
        let declaration = format!("Decl {predicate}({})", listed((0..arity).map(Term::Var)));
        if rows.len() <= MOST_STATED_ROWS {
            let facts: String = rows.iter().map(|row| format!(" {predicate}({}).", listed(row))).collect();
            return format!("{declaration}.{facts}\n");
        }
        let path = self.0.get_or_insert_with(|| Folder::with(&[])).path(&format!("{predicate}.csv"));
        fs::write(path, rows.iter().map(|row| listed(row).replace(' ', "") + "\n").collect::<String>())
            .unwrap();
        format!("{declaration} descr [header(/false)].\n")
    }

    pub fn run(&self, text: &str, options: Options) -> Result<Outcome, Error> {
        let options = self.0.iter().fold(options, |options, folder| options.facts_folder(folder.path("")));
        bgl::Program::from_text("random.bg", text)?.run(&options)
    }
}

pub fn from_engine(value: &bgl::Value) -> Value {
    match value {
        bgl::Value::Int(number) => Value::Int(*number),
        bgl::Value::String(text) => Value::Text(text[1..].parse().unwrap()),
        _ => panic!("no random program can derive {value}"),
    }
}
