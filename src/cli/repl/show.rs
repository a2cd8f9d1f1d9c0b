//! Prints results and parts of the program, cut to a screenful.

use std::io::Write;

use super::Repl;
use super::commands::say;
use crate::cli::print;
use crate::report::{Failure, harmless};
use crate::{Answer, Error, Graph, Outcome, output};

impl Repl {
    pub(super) fn show_answer(&self, answer: &Answer) -> Result<(), Failure> {
        print(|out| output::write_first_rows(answer, self.row_limit, out))
    }

    pub(super) fn show_outcome(&self, outcome: &Outcome) -> Result<(), Failure> {
        print(|out| output::write_cut(output::summaries(outcome), self.row_limit, out))
    }

    fn show_graph(&self, graph: Graph<'_>) -> Result<(), Failure> {
        print(|out| output::write_cut(output::graph_summaries(graph), self.row_limit, out))
    }

    pub(super) fn show(&mut self, name: &str) -> Result<(), Failure> {
        if self.session.active_network().is_some_and(|active| name.is_empty() || name == active) {
            let edges = self.session.query("bg:edge(From, Edge, To, Probability)")?;
            return self.show_answer(&edges);
        }
        if name.is_empty() {
            let active = self.session.active()?;
            let graph = active
                .graphs()
                .next()
                .ok_or_else(|| Failure::Other("there is no active graph".to_owned()))?;
            return self.show_graph(graph);
        }
        let columns = self
            .session
            .predicates()
            .find(|(other, _)| *other == name)
            .map(|(_, columns)| columns.join(", "));
        // The facts of a predicate are in its table.
        let texts: Vec<String> = self.session.definitions_without_facts(name).collect();
        self.show_lines(texts.iter().flat_map(|text| text.lines()))?;
        match columns.map(|columns| self.session.query(&format!("{name}({columns})"))) {
            Some(Ok(answer)) => self.show_answer(&answer),
            Some(Err(Error::Program(_))) => say("(it has facts only for the inputs that a query gives)"),
            Some(Err(error)) => Err(error.into()),
            None if !texts.is_empty() => Ok(()),
            None => {
                let results = self.session.results()?;
                if let Some(graph) = results.graph(name) {
                    return self.show_graph(graph);
                }
                let missing = || {
                    Failure::Other(format!(
                        "nothing is called `{}`; `:list` shows what there is",
                        harmless(name)
                    ))
                };
                self.show_graph(results.context().graph(name).ok_or_else(missing)?)
            }
        }
    }

    pub(super) fn list(&mut self) -> Result<(), Failure> {
        let predicates =
            self.session.predicates().map(|(name, columns)| format!("{name}({})", columns.join(", ")));
        let predicates = predicates.collect();
        let flows = self.session.flows().map(str::to_owned).collect();
        self.show_list("Predicates", predicates)?;
        self.show_list("Flows", flows)?;
        let graphs = self.session.graphs()?;
        self.show_list("Graphs", graphs)
    }

    pub(super) fn show_strata(&self) -> Result<(), Failure> {
        let line = |(number, (names, is_recursive)): (usize, (Vec<&str>, bool))| {
            format!("{number}. {}{}", names.join(", "), if is_recursive { " (recursive)" } else { "" })
        };
        self.show_lines((1..).zip(self.session.strata()).map(line))
    }

    fn show_list(&self, title: &str, items: Vec<String>) -> Result<(), Failure> {
        say(format_args!("{title}{}", if items.is_empty() { "\n  (none)" } else { "" }))?;
        self.show_lines(items.iter().map(|item| format!("  {item}")))
    }

    fn show_lines(&self, mut lines: impl Iterator<Item = impl AsRef<str>>) -> Result<(), Failure> {
        print(|out| {
            lines
                .by_ref()
                .take(self.row_limit)
                .try_for_each(|line| writeln!(out, "{}", harmless(&line.as_ref().replace('\t', "  "))))?;
            output::write_rest(lines.count(), "line", out)
        })
    }
}
