//! Carries out inputs.

use std::io::Write;
use std::ops::ControlFlow::{self, Break, Continue};
use std::path::Path;
use std::time::Instant;

use bgl_engine::internal::Extent;

use super::Repl;
use super::input::Input;
use crate::cli::print;
use crate::report::{self, Failure};
use crate::{Error, Reply, Session, output};

/// Each with what follows it, and what it does.
pub const COMMANDS: [(&str, &str, &str); 15] = [
    ("load", "FILE...", "add files to the program"),
    ("reload", "", "read the program's files and data files again"),
    ("run", "FLOW", "run a flow; its last graph becomes the active one"),
    ("use", "GRAPH", "make a graph the active one"),
    ("list", "", "list the predicates, flows and graphs"),
    ("show", "[NAME]", "show a predicate, a block or a graph, or else the active graph"),
    ("count", "QUERY", "count the answers to a query"),
    ("strata", "", "show the order in which predicates are computed"),
    ("plan", "QUERY", "show the rules that would answer a query"),
    ("time", "INPUT", "carry out an input, and say how long it took"),
    ("limit", "N", "show at most N rows of a result; 0 shows all"),
    ("undo", "", "take back the last change"),
    ("save", "FILE", "write the program as it is now"),
    ("snapshot", "FILE", "write the exported graphs and metrics, for --load"),
    ("quit", "", "leave"),
];

const INPUTS: &str = r#"edge(/a, /b).               add facts, rules, declarations or blocks
path(/a, Y), Y != /b?       ask a query; or write ?path(/a, Y)
retract edge(/a, /b).       remove a fact, a rule, an observation, or `rule NAME.`
observe User["a"].x = 2.    add evidence
E[User["a"].x]?             work out a metric on the active graph
why path(/a, /c)?           prove a fact, or tell the story of a belief
why not path(/c, /a)?       find the premise that fails in each rule

CREATE NODE a, b            also CREATE EDGE e FROM a TO b PROB 0.9, and DELETE
REACHABILITY FROM a TO b    also MAXPATH, TOPK, SENSITIVITY, MULTI, AND, OR, CONDITIONAL,
                            THRESHOLD, AGGREGATE, INTERVAL and ADVISE
new NAME                    make a graph; also load NAME FILE, save NAME [FILE],
                            use NAME, unload NAME and list
"#;

impl Repl {
    pub(super) fn execute(&mut self, text: &str) -> Result<ControlFlow<()>, Failure> {
        match Input::of(text) {
            Input::Nothing => {}
            Input::Command(name, rest) => return self.command(name, rest),
            Input::Ask(question) => self.ask(question)?,
            Input::Why(question) | Input::WhyNot(question) => {
                let explanation = self.session.why_one(question, Extent::Printed)?;
                self.report_warnings()?;
                say(explanation)?
            }
            Input::Paths(statement) => self.run_script(statement)?,
            Input::Retract(statement) => self.session.retract(statement)?,
            Input::Add(statements, queries) => {
                self.change(|session| session.add(statements))?;
                queries
                    .into_iter()
                    .try_for_each(|query| self.ask(query))
                    .inspect_err(|_| _ = self.session.undo())?;
            }
        }
        Ok(Continue(()))
    }

    /// Makes a change, and takes it back if it gives a warning that is denied.
    fn change(&mut self, make: impl FnOnce(&mut Session) -> Result<(), Error>) -> Result<(), Failure> {
        make(&mut self.session)?;
        self.report_warnings().inspect_err(|_| _ = self.session.undo())
    }

    fn ask(&mut self, question: &str) -> Result<(), Failure> {
        let reply = self.session.ask(question)?;
        self.report_warnings()?;
        self.show_reply(reply)
    }

    /// A bare `use` takes any graph that `:use` does.
    fn run_script(&mut self, statement: &str) -> Result<(), Failure> {
        let replies =
            self.session.run_script(statement).or_else(|error| match statement.trim().strip_prefix("use ") {
                Some(name) if self.session.use_graph(name.trim()).is_ok() => Ok(Vec::new()),
                _ => Err(error),
            });
        replies?.into_iter().try_for_each(|reply| self.show_reply(reply))
    }

    fn show_reply(&self, reply: Reply) -> Result<(), Failure> {
        match reply {
            Reply::Paths(query, result) => {
                print(|out| output::write_cut(output::path_sheets(&query, "", &result), self.row_limit, out))
            }
            Reply::Note(text) => say(report::harmless(&text)),
            Reply::Rows(answer) => self.show_answer(&answer),
            Reply::Value(value) => say(output::readable(&value)),
            other => say(report::harmless(&format!("{other:?}"))),
        }
    }

    fn command(&mut self, name: &str, rest: &str) -> Result<ControlFlow<()>, Failure> {
        let word = rest.trim_end_matches('.').trim_matches('"');
        match (name, rest.is_empty()) {
            ("quit" | "exit" | "q", true) => return Ok(Break(())),
            ("help", _) => help()?,
            ("load", false) if Path::new(word).exists() => self.change(|session| session.load([word]))?,
            ("load", false) => self
                .change(|session| session.load(rest.split_whitespace().map(|path| path.trim_matches('"'))))?,
            ("reload", true) => self.change(Session::reload)?,
            ("run", false) => self.run_flow(word)?,
            ("run", true)
                if let [only] = &self.session.flows().map(str::to_owned).collect::<Vec<_>>()[..] =>
            {
                self.run_flow(only)?
            }
            ("use", false) => self.session.use_graph(word)?,
            ("list", true) => self.list()?,
            ("show", _) => self.show(word)?,
            ("count", false) => say(self.session.query(rest)?.count())?,
            ("strata", true) => self.show_strata()?,
            ("plan", false) => say(self.session.plan(rest)?.trim_end())?,
            ("time", false) => return self.time(rest),
            ("limit", false) if let Ok(rows) = word.parse() => {
                self.row_limit = if rows == 0 { usize::MAX } else { rows }
            }
            ("undo", true) if self.session.undo()? => {}
            ("undo", true) => report::warning("there is nothing to undo"),
            ("save", false) => self.session.save(word)?,
            ("snapshot", false) => {
                crate::cli::save_snapshot(&self.session.results()?, word.as_ref(), self.warnings)?
            }
            _ => return Err(misuse(name)),
        }
        Ok(Continue(()))
    }

    fn run_flow(&mut self, name: &str) -> Result<(), Failure> {
        let outcome = self.session.run_flow(name)?;
        self.show_outcome(&outcome)
    }

    /// A query needs no `?` here.
    fn time(&mut self, input: &str) -> Result<ControlFlow<()>, Failure> {
        let start = Instant::now();
        let flow = match Input::of(input) {
            Input::Add(..) if !input.ends_with(['.', '}', '?']) && !bgl_lang::is_observation(input) => {
                self.ask(input).map(Continue)
            }
            _ => self.execute(input),
        }?;
        say(format_args!("took {:.3} ms", start.elapsed().as_secs_f64() * 1e3))?;
        Ok(flow)
    }
}

pub(super) fn say(text: impl std::fmt::Display) -> Result<(), Failure> {
    print(|out| writeln!(out, "{text}"))
}

fn help() -> Result<(), Failure> {
    let line = |(name, operands, effect): (&str, &str, &str)| {
        format!("\n{:<28}{effect}", format!(":{name} {operands}"))
    };
    say(format_args!("{INPUTS}{}", COMMANDS.map(line).concat()))
}

fn misuse(name: &str) -> Failure {
    Failure::Other(match COMMANDS.iter().find(|command| command.0 == name) {
        Some((_, operands, _)) => format!("write it as `{}`", format!(":{name} {operands}").trim_end()),
        None => match bgl_base::closest(name, COMMANDS.map(|command| command.0)) {
            Some(meant) => format!("there is no command `:{name}`; did you mean `:{meant}`?"),
            None => format!("there is no command `:{name}`; `:help` lists them"),
        },
    })
}
