//! Puts uncertain facts and choices in the words of the program.

use bgl_eval::{Interner, Value};
use hashbrown::HashMap;

use super::{items, text};

/// What a ground program does not tell of the text that it came from.
#[derive(Clone, Debug, Default)]
pub struct Legend {
    /// By what the lists that stand for facts call a relation, what users call it, if that differs.
    pub names: HashMap<String, String>,
    /// In order, the number of the first choice of each clause, and its file and line.
    pub clauses: Vec<(i64, (String, usize))>,
}

impl Legend {
    /// The list that stands for a fact, as an atom.
    pub(super) fn fact(&self, fact: Value, interner: &Interner) -> String {
        let Some((&name, arguments)) = items(fact, interner).split_first() else { return String::new() };
        let name = text(name, interner);
        let arguments = Vec::from_iter(arguments.iter().map(|&it| interner.show(it).to_string()));
        format!("{}({})", self.names.get(name).map_or(name, String::as_str), arguments.join(", "))
    }

    /// The file and the line of the clause that makes a choice. That of an edge has none.
    pub(super) fn place(&self, choice: Value, interner: &Interner) -> Option<(String, usize)> {
        let Value::Int(number) = items(choice, interner).first().copied().unwrap_or(choice) else {
            return None;
        };
        let clause = self.clauses.partition_point(|&(first, _)| first <= number).checked_sub(1)?;
        Some(self.clauses[clause].1.clone())
    }
}
