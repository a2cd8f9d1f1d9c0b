//! Adds to a session: files, clauses, blocks and observations.

use std::path::Path;
use std::sync::Arc;

use bgl_base::FileId;
use bgl_data::whole_file;
use bgl_ir::beliefs::Step;
use bgl_lang::ast::Item;

use super::part::{self, Part};
use super::unchecked::Unchecked;
use super::{Earlier, Ran, Session, State, Table};
use crate::run::{Build, Dependencies, RunPlan, each_batch};
use crate::source::{FileKind, Source};
use crate::{Diagnostic, DiagnosticKind, Error, Inputs, Program};
use bgl_lang::is_observation;

/// What a change concerns.
pub(super) enum Touched {
    /// Facts were added to these predicates.
    Facts(Vec<String>),
    /// These predicates changed in another way.
    Predicates(Vec<String>),
    Blocks,
    Everything,
}

impl Session {
    /// Adds clauses, declarations and blocks, leaving out any queries among them; or else `observe` statements.
    ///
    /// Those join the block of evidence that the active graph was built from.
    pub fn add(&mut self, text: &str) -> Result<(), Error> {
        self.call_while_behind(|session| {
            if is_observation(text) {
                return session.observe(text);
            }
            let dialect = session.dialect_of_input();
            // A text that nothing refers to does no harm.
            let (name, line) = &session.place;
            let parse = |file, text: &str| part::parse_input(file, text, dialect);
            let part = session.state.sources.parse(name, *line, text, parse)?;
            let touched = touched_by(&part);
            if session.has_only_plain_facts(&part) || session.admit_clause(&part) {
                session.state.parts.push(part);
                session.state.ran = session.forget(&touched);
                session.remember(Earlier::WithoutLastPart);
                return Ok(());
            }
            session.catch_up()?;
            let mut state = session.state.clone();
            state.add_part(part);
            session.commit(state, touched)
        })
    }

    /// Adds files to the program. One that it has already is read again. Graph JSON is loaded, and a path script is
    /// run without its queries.
    pub fn load(&mut self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<(), Error> {
        let paths: Vec<_> = paths.into_iter().map(|path| path.as_ref().to_owned()).collect();
        self.call(|session| {
            let (own, others): (Vec<_>, Vec<_>) =
                paths.iter().partition(|path| FileKind::of(path) == FileKind::Program);
            let Program { sources, graphs, scripts, .. } = Program::from_files(others)?;
            if !own.is_empty() {
                let mut state = session.state.clone();
                own.iter().try_for_each(|path| state.read(path))?;
                session.commit(state, Touched::Everything)?;
            }
            let followed = session.follow(&sources, &graphs, &scripts, false);
            if followed.is_err() && !own.is_empty() {
                session.take_back()?;
            }
            followed.map(drop)
        })
    }

    /// Reads every program file and data file again. What was retracted from them comes back, and observations
    /// that joined their blocks go; all else that was added stays.
    pub fn reload(&mut self) -> Result<(), Error> {
        self.call(|session| {
            let mut state = session.state.clone();
            let before = &session.state;
            before
                .parts
                .iter()
                .filter_map(|part| before.sources.path(part.file))
                .try_for_each(|path| state.read(path))?;
            state.withdrawn.clear();
            state.tables.iter_mut().for_each(Table::expire);
            session.commit(state, Touched::Everything)
        })
    }

    /// Takes on the first state, which is compiled already.
    pub(super) fn begin(&mut self, mut state: State, inputs: &Inputs) -> Result<(), Error> {
        let build = Arc::clone(&self.build);
        let warnings = self.read_tables(&mut state, &build)?;
        each_batch(inputs, &build, &self.store.interner, |predicate, rows| {
            state.tables.push(Table::new(predicate, None, rows, Vec::new()));
        })?;
        self.cache.has_interned |= !state.tables.is_empty();
        self.state = state;
        self.warn_about(&build);
        self.warn(warnings);
        self.check_constraints(&build)
    }

    /// Makes it the state, if it passes every check.
    pub(super) fn commit(&mut self, mut state: State, touched: Touched) -> Result<(), Error> {
        state.ran = self.forget(&touched);
        self.cache.forms.clear();
        let build = self.compile(&state, state.sources.clone(), |_| {})?;
        let warnings = self.read_tables(&mut state, &build)?;
        state.flows.retain(|name| build.compiled.flows.iter().any(|flow| flow.name == *name));
        let is_exported = |name: &str| {
            let mut steps = build.compiled.flows.iter().flat_map(|flow| &flow.steps);
            steps.any(|step| matches!(step, Step::ExportGraph { name: other, .. } if other == name))
        };
        let is_loaded =
            |name: &str| self.config.context.as_ref().is_some_and(|context| context.graph(name).is_some());
        state.chosen_graph.take_if(|name| !is_exported(name) && !is_loaded(name));

        let before =
            (std::mem::replace(&mut self.state, state), std::mem::replace(&mut self.build, Arc::new(build)));
        let checked = self.check_constraints(&Arc::clone(&self.build));
        let state = std::mem::replace(&mut self.state, before.0);
        if checked.is_err() {
            self.build = before.1;
            return checked;
        }
        self.advance_to(state);
        self.unchecked = Unchecked::default();
        self.warn_about(&Arc::clone(&self.build));
        self.warn(warnings);
        Ok(())
    }

    fn check_constraints(&mut self, build: &Build) -> Result<(), Error> {
        if !build.compiled.checks.is_empty() && !self.config.only_edits {
            self.evaluate(build, &build.compiled.checks)?;
        }
        // Parsing and reading do not look for a cancellation.
        match self.cancellation.as_ref().and_then(|cancellation| cancellation.reason()) {
            Some(reason) => {
                let error = Diagnostic::error(reason.to_owned()).with_kind(DiagnosticKind::Cancelled);
                Err(Error::Cancelled(vec![error]))
            }
            None => Ok(()),
        }
    }

    /// Drops the claims to have predicates whole that a change puts out of date. Gives the results of the flows, unless
    /// it does that to them too.
    pub(super) fn forget(&mut self, touched: &Touched) -> Option<Arc<Ran>> {
        let build = Arc::clone(&self.build);
        let is_touched = |needs: &Dependencies| match touched {
            Touched::Facts(names) | Touched::Predicates(names) => names
                .iter()
                .filter_map(|name| build.predicate(name))
                .any(|it| needs.includes(it) || needs.reads(it.stored)),
            Touched::Blocks => needs.reads_graph(&build.compiled),
            Touched::Everything => true,
        };
        let ran = self.state.ran.clone().filter(|_| {
            let plan = RunPlan::of_flows(&build.compiled, self.flows_run(&build));
            !matches!(touched, Touched::Blocks) && !is_touched(&plan.dependencies)
        });
        if !matches!(touched, Touched::Facts(_)) {
            let needs = |name: &str| {
                Dependencies::of_relations(build.predicate(name).map(|it| it.relation), &build.compiled)
            };
            self.cache.whole.retain(|name| !is_touched(&needs(name)));
        }
        ran
    }
}

impl State {
    /// Removes any declaration that only stood in for one of its predicates.
    fn add_part(&mut self, part: Part) {
        let defines = |name: &str| {
            part.tree.items.iter().any(|item| match item {
                Item::Decl(decl) => part.is_named(&decl.atom.predicate, name),
                _ => part.derives(item, name),
            })
        };
        self.parts.retain(|other| !other.stands_for.as_deref().is_some_and(defines));
        self.parts.push(part);
    }

    /// The text that was read from this file, if one was.
    pub(super) fn part_from(&self, path: &Path) -> Option<FileId> {
        let mut files = self.parts.iter().map(|part| part.file);
        files.find(|&file| self.sources.path(file).is_some_and(|other| whole_file::is_same(other, path)))
    }

    pub(super) fn read(&mut self, path: &Path) -> Result<(), Error> {
        let source = Source::read(path).map_err(|error| Error::Program(vec![*error]))?;
        let earlier = self.part_from(path);
        let (file, _) = self.sources.add(source);
        let (tree, faults) = self.sources.parse_file(file, self.dialect, &Default::default());
        if !faults.is_empty() {
            return Err(Error::Program(self.sources.locate_syntax_errors(faults)));
        }
        self.add_part(Part::new(file, Arc::new(tree)));
        if let Some(place) = self.parts.iter().position(|part| Some(part.file) == earlier) {
            self.parts.swap_remove(place);
        }
        Ok(())
    }
}

fn touched_by(part: &Part) -> Touched {
    let mut names = Vec::new();
    let mut are_facts = true;
    for item in &part.tree.items {
        match item {
            Item::Clause(clause) => {
                are_facts &= clause.body.is_none();
                names.push(clause.head.predicate.to_string());
            }
            Item::Decl(decl) => {
                are_facts = false;
                names.push(decl.atom.predicate.to_string());
            }
            Item::Choice(_) => {
                are_facts = false;
                names.extend(item.heads().map(|head| head.predicate.to_string()));
            }
            Item::Query(_) => {}
            _ if names.is_empty() && part.tree.items.len() == 1 => return Touched::Blocks,
            _ => return Touched::Everything,
        }
    }
    names.dedup();
    if are_facts { Touched::Facts(names) } else { Touched::Predicates(names) }
}
