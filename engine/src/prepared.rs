//! A program that is compiled once and run many times.

use std::collections::HashMap;
use std::fmt::{self, Debug, Formatter};
use std::sync::{Arc, Mutex, PoisonError};

use bgl_ir as ir;
use serde::Serialize;

use crate::graph::StoredGraph;
use crate::run::{Build, FastPath, Forms, run};
use crate::threads::Threads;
use crate::{Context, Diagnostic, Edits, Error, Fallible, Inputs, Options, Outcome, Program};

/// How many compilations for different forms of evidence are kept.
const MOST_VARIANTS: usize = 16;

/// A program that is checked and compiled for some [`Options`]. Any number of threads may run it at once.
///
/// ```
/// use bgl::{Inputs, Options, Program};
///
/// let text = "Decl member(User, Group). Decl grant(Group, Page).
///             may_read(User, Page) :- member(User, Group), grant(Group, Page).";
/// let options = Options::new().query("may_read(User, Page)").parameter("User");
/// let policy = Program::from_text("policy.mg", text)?.prepare(&options)?;
///
/// let inputs = Inputs::new().facts("member", [("ann", "ops")]).facts("grant", [("ops", 7)]);
/// let outcome = policy.run(&inputs.parameter("User", "ann"))?;
/// assert_eq!(outcome.answers()[0].rows_as::<(String, i64)>()?, [("ann".to_owned(), 7)]);
/// # Ok::<(), bgl::Error>(())
/// ```
pub struct Prepared {
    program: Program,
    options: Options,
    plain: Arc<Build>,
    with_evidence: Mutex<HashMap<Forms, Arc<Build>>>,
    fast_path: Option<FastPath>,
}

impl Prepared {
    pub(crate) fn new(program: &Program, options: &Options) -> Result<Self, Error> {
        let plain = Arc::new(Threads::new(1).run(|| Build::of(program, options, &Forms::default(), true))?);
        let fast_path = FastPath::for_build(&plain, options);
        Ok(Prepared {
            program: program.clone(),
            options: options.clone(),
            plain,
            with_evidence: Mutex::default(),
            fast_path,
        })
    }

    /// Reads the data files that it needs, runs its flows and answers its queries.
    pub fn run(&self, inputs: &Inputs) -> Result<Outcome, Error> {
        if let Some(outcome) = self
            .fast_path
            .as_ref()
            .and_then(|fast_path| fast_path.attempt(&self.plain, &self.options, inputs))
        {
            return Ok(outcome);
        }
        let threads = Arc::new(Threads::new(self.options.threads));
        threads.run(|| run(&*self.build_for(inputs)?, &self.options, inputs, &threads))
    }

    /// What deserves a look in the program.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.plain.warnings
    }

    /// The relational IR, for serde. Its form may change between versions.
    pub fn ir(&self) -> impl Serialize {
        #[derive(Serialize)]
        struct Ir<'a> {
            #[serde(flatten)]
            program: &'a ir::Program,
            folds: Vec<&'a ir::Fold>,
        }
        Ir { program: &self.plain.compiled.ir, folds: self.plain.compiled.folds().collect() }
    }

    fn build_for(&self, inputs: &Inputs) -> Result<Arc<Build>, Error> {
        if inputs.evidence.is_empty() {
            return Ok(Arc::clone(&self.plain));
        }
        let forms = Forms::of(inputs);
        let variants = || self.with_evidence.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(build) = variants().get(&forms) {
            return Ok(Arc::clone(build));
        }
        let build = Arc::new(Build::of(&self.program, &self.options, &forms, true)?);
        let mut variants = variants();
        if variants.len() >= MOST_VARIANTS {
            variants.clear();
        }
        variants.insert(forms, Arc::clone(&build));
        Ok(build)
    }
}

impl Debug for Prepared {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.debug_struct("Prepared").field("options", &self.options).finish_non_exhaustive()
    }
}

impl Context {
    /// Adds a graph on a belief model of a program, which `fill` makes from an empty one.
    pub fn build_graph(
        &mut self,
        name: impl Into<String>,
        program: &Prepared,
        model: &str,
        fill: impl FnOnce(&mut Edits<'_>) -> Fallible<()>,
    ) -> Result<(), Error> {
        let refuse = |why: String| Error::Data(vec![Diagnostic::error(why)]);
        let found = program.plain.compiled.models.iter().find(|other| other.name == model);
        let model = found.ok_or_else(|| refuse(format!("the program has no belief model `{model}`")))?;
        let mut graph = StoredGraph::empty(model);
        let mut edits = Edits::new(&mut graph, model);
        fill(&mut edits).map_err(|why| refuse(why.to_string()))?;
        edits.finish();
        self.set_stored_graph(name.into(), graph);
        Ok(())
    }
}
