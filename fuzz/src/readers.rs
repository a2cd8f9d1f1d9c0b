//! Programs that only read a data file.

use bgl::{Inputs, Prepared, Program};

use crate::{drawn, file, options, shown};

/// A program for each pair of a file's name and a declaration.
pub struct Readers(Vec<(&'static str, Prepared)>);

impl Readers {
    /// Each declaration is what follows `Decl p`.
    pub fn new(names: &[&'static str], declarations: &[&str]) -> Self {
        let reader = |name, declaration: &str| {
            let (columns, _) = declaration.split_once(')').expect("a declaration has columns");
            let program = Program::from_text("reader.mg", &format!("Decl p{declaration}. p{columns})?"));
            let prepared = program.and_then(|it| it.prepare(&options().facts_file("p", file(name, b""))));
            (name, prepared.expect("it compiles"))
        };
        Readers(names.iter().flat_map(|&name| declarations.iter().map(move |it| reader(name, it))).collect())
    }

    /// Those for the nodes and the edges of a graph file.
    pub fn of_graph(name: &'static str) -> Self {
        let declarations = [
            "(A, B)",
            "(Source, Target, Weight) descr [undirected(\"both\")] bound [/string, /name, /float64]",
            "(From, To) descr [node_id(\"label\")]",
            "(Id, Label) descr [graph(\"nodes\"), missing(\"\")]",
            "(Id, Weight) bound [/number, /time]",
            "(A, B) temporal",
        ];
        Readers::new(&[name], &declarations)
    }

    /// The first byte chooses the program, and the rest is the file.
    pub fn read(&self, input: &[u8]) {
        if let [choice, bytes @ ..] = input {
            let (name, reader) = &self.0[usize::from(*choice) % self.0.len()];
            file(name, bytes);
            drawn(reader.run(&Inputs::new())).as_ref().map(shown);
        }
    }
}
