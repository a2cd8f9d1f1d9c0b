//! One change or query for a [`Network`].

use bgl_base::{Diagnostic, FileId};
use bgl_lang::paths::{Change, Property, Statement, statements};
use bgl_paths::Journal;

use super::Network;
use crate::options::{failure, interrupt};
use crate::source::Sources;
use crate::threads::Threads;
use crate::{Cancellation, Error, Options, PathResult};

#[doc(hidden)]
pub struct Request {
    sources: Sources,
    file: FileId,
}

impl Request {
    pub fn new(text: &str) -> Result<Self, Error> {
        let mut sources = Sources::default();
        let file = sources.parse("<query>", 1, text, |file, _| Ok(file))?;
        Ok(Request { sources, file })
    }

    pub fn text(&self) -> &str {
        self.sources.text(self.file)
    }

    /// If it is a change, its length with the properties written out for each node.
    pub fn bytes_of_change(&self) -> Result<Option<usize>, Error> {
        let Statement::Change(change) = self.statement()? else { return Ok(None) };
        let Change::CreateNodes(nodes, properties) = change else { return Ok(Some(self.text().len())) };
        let bytes = |(key, value): &(Box<str>, Property)| {
            key.len() + if let Property::String(text) = value { text.len() } else { size_of::<f64>() }
        };
        let repeated =
            properties.iter().map(bytes).sum::<usize>().saturating_mul(nodes.len().saturating_sub(1));
        Ok(Some(repeated.saturating_add(self.text().len())))
    }

    /// Makes the change, and takes it back unless `keep` then succeeds.
    pub fn apply<E: From<Error>>(
        &self,
        network: &mut Network,
        keep: impl FnOnce() -> Result<(), E>,
    ) -> Result<(), E> {
        let Statement::Change(change) = self.statement()? else {
            return Err(self.refuse("a change is needed").into());
        };
        let mut journal = Journal::default();
        let applied = network.inner.apply(change, &mut journal);
        let applied = applied.map_err(|fault| Error::Run(vec![self.sources.locate(*fault)]).into());
        applied.and_then(|()| keep()).inspect_err(|_| network.inner.revert(journal))
    }

    pub fn answer(
        &self,
        network: &Network,
        options: &Options,
        cancellation: Option<&Cancellation>,
        threads: &Threads,
    ) -> Result<PathResult, Error> {
        let Statement::Query(query) = self.statement()? else { return Err(self.refuse("a query is needed")) };
        let interrupt = interrupt(options, cancellation);
        let fail = |error| failure(error, &self.sources, &[], options, cancellation, &interrupt);
        threads.run(|| network.inner.answer(&query, &options.inference_for(&interrupt)).map_err(fail))
    }

    fn statement(&self) -> Result<Statement<'_>, Error> {
        let mut all = statements(self.file, self.text());
        let mut next =
            || all.next().transpose().map_err(|fault| Error::Program(vec![self.sources.locate(*fault)]));
        match (next()?, next()?) {
            (Some(Statement::Command(_)), None) => {
                Err(self.refuse("a command is only for a script or the REPL"))
            }
            (Some(only), None) => Ok(only),
            _ => Err(self.refuse("exactly one change or query is needed")),
        }
    }

    fn refuse(&self, message: &str) -> Error {
        Error::Program(vec![self.sources.locate(Diagnostic::error(None, message))])
    }
}
