//! The parsed texts of a program.

use std::path::Path;
use std::sync::Arc;

use bgl_base::FileId;
use bgl_lang::ast;

use crate::networks::check_script;
use crate::source::{Dialect, FileKind, Preprocessing, Source, Sources};
use crate::{Diagnostic, Error};

/// A parsed program. It is cheap to clone, and the default is empty.
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub(crate) sources: Sources,
    pub(crate) trees: Vec<(FileId, Arc<ast::File>)>,
    /// Its texts of graph JSON, and its path scripts.
    pub(crate) graphs: Vec<FileId>,
    pub(crate) scripts: Vec<FileId>,
    /// That of the texts which are added, if it is not left to their names.
    pub(crate) dialect: Option<Dialect>,
    pub(crate) preprocessing: Preprocessing,
}

impl Program {
    /// Reads and parses the files of one program. A `.pgraph` file is a path script, a `.json` file is a graph,
    /// and `-` is standard input.
    pub fn from_files(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self, Error> {
        Self::default().with_files(paths)
    }

    /// An empty program, which reads the texts that are added to it in this dialect.
    ///
    /// ```
    /// use bgl::{Dialect, Program};
    ///
    /// let program = Program::in_dialect(Dialect::Grafial).with_text("model", "schema S { node Tank { } }")?;
    /// # Ok::<(), bgl::Error>(())
    /// ```
    pub fn in_dialect(dialect: Dialect) -> Self {
        Program { dialect: Some(dialect), ..Self::default() }
    }

    /// For the Soufflé files that are added after this.
    #[doc(hidden)]
    pub fn with_preprocessing(self, preprocessing: Preprocessing) -> Self {
        Program { preprocessing, ..self }
    }

    pub(crate) fn souffle_trees(&self) -> impl Iterator<Item = &ast::File> {
        self.trees.iter().map(|(_, tree)| &**tree).filter(|tree| tree.syntax == ast::Syntax::Souffle)
    }

    /// Adds files to the program, as [`from_files`](Self::from_files) reads them.
    pub fn with_files(self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self, Error> {
        self.parse(paths.into_iter().map(|path| Source::read(path.as_ref())))
    }

    /// Parses a program as if it had been read from `path`, which messages name and `file(…)` is relative to.
    pub fn from_text(path: impl AsRef<Path>, text: &str) -> Result<Self, Error> {
        Self::default().with_text(path, text)
    }

    /// Adds one more text to the program, in the same way.
    pub fn with_text(self, path: impl AsRef<Path>, text: &str) -> Result<Self, Error> {
        self.parse([Source::new(path.as_ref(), text)])
    }

    fn parse(
        self,
        sources: impl IntoIterator<Item = Result<Source, Box<Diagnostic>>>,
    ) -> Result<Self, Error> {
        let mut program = self;
        let mut errors = Vec::new();
        let mut faults = Vec::new();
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
                            let (tree, found) =
                                program.sources.parse_file(file, program.dialect, &program.preprocessing);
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
