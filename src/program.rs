//! The library's front door.

use std::path::Path;
use std::sync::Arc;

use bgl_base::FileId;
use bgl_lang::ast;

use crate::networks::{FileKind, check_script};
use crate::run::{Build, Forms, Run};
use crate::source::{Source, Sources};
use crate::threads::Threads;
use crate::{Diagnostic, Error, Inputs, Options, Outcome, Prepared};

/// A parsed program. It is cheap to clone, and the default is empty.
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub(crate) sources: Sources,
    pub(crate) trees: Vec<(FileId, Arc<ast::File>)>,
    /// Its texts of graph JSON, and its path scripts.
    pub(crate) graphs: Vec<FileId>,
    pub(crate) scripts: Vec<FileId>,
}

impl Program {
    /// Reads and parses the files of one program. A `.pgraph` file is a path script, a `.json` file is a graph,
    /// and `-` is standard input.
    pub fn from_files(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self, Error> {
        Self::default().parse(paths.into_iter().map(|path| Source::read(path.as_ref())))
    }

    /// Parses a program as if it had been read from `path`, which messages name and `file(…)` is relative to.
    pub fn from_text(path: impl AsRef<Path>, text: &str) -> Result<Self, Error> {
        Self::default().with_text(path, text)
    }

    /// Adds one more text to the program, in the same way.
    pub fn with_text(self, path: impl AsRef<Path>, text: &str) -> Result<Self, Error> {
        self.parse([Source::new(path.as_ref(), text)])
    }

    /// Checks the program and the options without reading any data or opening any source, and gives the warnings.
    pub fn check(&self, options: &Options) -> Result<Vec<Diagnostic>, Error> {
        Threads::new(1).run(|| Ok(Build::of(self, options, &Forms::default(), false)?.warnings))
    }

    /// Describes the strata and the relational IR that the program lowers to. The text is for people, and may
    /// change between versions.
    pub fn explain(&self, options: &Options) -> Result<String, Error> {
        Threads::new(1).run(|| Ok(Build::of(self, options, &Forms::default(), true)?.compiled.to_string()))
    }

    /// Checks and compiles the program, for any number of runs with their own [`Inputs`].
    pub fn prepare(&self, options: &Options) -> Result<Prepared, Error> {
        Prepared::new(self, options)
    }

    /// Checks the program, reads the data files that it needs, runs its flows and answers its queries.
    pub fn run(&self, options: &Options) -> Result<Outcome, Error> {
        self.run_with(options, &Inputs::new())
    }

    /// The same, with facts, evidence or a context from the host. For many runs, [`prepare`](Self::prepare) it.
    pub fn run_with(&self, options: &Options, inputs: &Inputs) -> Result<Outcome, Error> {
        let threads = Arc::new(Threads::new(options.threads));
        threads.run(|| {
            let build = Build::of(self, options, &Forms::of(inputs), inputs.context.is_some())?;
            Run::new(&build, options, inputs, &threads).finish()
        })
    }

    fn parse(
        self,
        sources: impl IntoIterator<Item = Result<Source, Box<Diagnostic>>>,
    ) -> Result<Self, Error> {
        let mut program = self;
        let (mut errors, mut faults) = (Vec::new(), Vec::new());
        for source in sources {
            match source {
                Ok(source) => {
                    // No program starts with a brace, so graph JSON can be told in a pipe too.
                    let is_object = source.name() == "<stdin>" && source.text().trim_start().starts_with('{');
                    let kind = if is_object { FileKind::Graph } else { FileKind::of(source.name().as_ref()) };
                    let (file, text) = program.sources.add(source);
                    match kind {
                        FileKind::Graph => program.graphs.push(file),
                        FileKind::Script => {
                            program.scripts.push(file);
                            faults.extend(check_script(file, text).err().unwrap_or_default());
                        }
                        FileKind::Program => {
                            let (tree, found) = bgl_lang::parse(file, text);
                            program.trees.push((file, Arc::new(tree)));
                            faults.extend(found);
                        }
                    }
                }
                Err(error) => errors.push(*error),
            }
        }
        errors.extend(program.sources.locate_syntax_errors(faults));
        if errors.is_empty() { Ok(program) } else { Err(Error::Program(errors)) }
    }
}
