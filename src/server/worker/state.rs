//! A project, with what has been worked out of it so far.

use std::sync::Arc;

use bgl_engine::internal::Stage;
use bgl_engine::internal::input::sandbox;

use super::drawing::Drawing;
use super::folding::EVIDENCE;
use super::following::Questions;
use crate::server::Allowance;
use crate::server::job::{Change, Task};
use crate::server::project::{Choices, Project};
use crate::server::reply::{self, Replied, Reply};
use crate::{Diagnostic, Error, Inputs, Options, Program, Session, Watch, instant};

pub(super) struct WorkerState<'a> {
    pub project: Arc<Project>,
    /// What has been done to the project, and is not yet written into it. The session and the watch have it.
    pub changes: Vec<Arc<Change>>,
    /// At least as many as the project with those changes takes, if that is known.
    pub most_bytes: Option<usize>,
    pub allowance: &'a Allowance,
    pub open: Option<Open>,
    /// It tries evidence, or else it follows the results for a client.
    pub watch: Option<Watch>,
}

/// A session, in which questions are asked.
pub(super) struct Open {
    pub session: Session,
    warnings: Vec<Diagnostic>,
    /// Whether it has had changes, whose places are in no file of the project.
    pub is_changed: bool,
    pub stages: Option<Vec<Stage>>,
    /// That of the stage which was shown last.
    pub drawing: Option<(usize, Drawing)>,
}

impl<'a> WorkerState<'a> {
    pub fn new(project: Arc<Project>, allowance: &'a Allowance) -> Self {
        WorkerState { project, changes: Vec::new(), most_bytes: None, allowance, open: None, watch: None }
    }

    pub fn carry_out(&mut self, task: Task) -> Replied {
        let is_following = matches!(task, Task::Follow { .. });
        if sandbox::has_changes() && !is_following {
            self.open = None;
            self.watch = None;
        }
        let is_writing = matches!(task, Task::Evidence { .. });
        // A database gives no sign of a change.
        self.open.take_if(|open| open.session.has_sources() && !is_writing);
        self.open.take_if(|open| open.is_changed && matches!(task, Task::Explain { .. }));
        if self.open.is_none() && self.watch.is_none() {
            let sent = self.project.data.iter().map(|file| Ok((file.name.as_str(), file.bytes()?)));
            sandbox::enter(
                self.allowance.root.clone(),
                sent.collect::<Result<_, Reply>>()?,
                self.allowance.allows_cypher,
            );
        }
        self.open.iter_mut().for_each(Open::forget_last_question);
        if !(is_writing || is_following || matches!(task, Task::Query { .. })) {
            self.fold_changes()?;
        }
        let reply = match task {
            Task::Evidence { changes } => return self.try_changes(&changes),
            Task::Fold {} => return Ok(Reply::ok(&self.project)),
            Task::Follow { queries, asks, is_first, changes, number } => {
                let questions = Questions { queries, asks };
                if is_first {
                    self.begin_following(&questions, number)
                } else {
                    self.follow(&questions, changes, number)
                }
            }
            Task::Check {} => self.check(),
            Task::Format {} => self.format(),
            Task::Run { queries, asks } => self.run(&Questions { queries, asks }),
            Task::Learn {} => self.learn(),
            Task::Query { query, limit } => self.query(&query, limit),
            Task::Explain { question } => self.explain(question),
            Task::Try {} => {
                self.try_out().map(|warnings| Reply::ok(&serde_json::json!({"warnings": warnings})))
            }
            Task::Structure {} => self.structure(),
            Task::Assist { offset } => self.assist(offset),
            Task::Overview {} => self.overview(),
            Task::Ask { query } => self.ask_in_words(&query),
            Task::Graph { stage, focus } => self.graph(stage, &focus),
        };
        reply.map(|reply| reply.within(self.allowance.body))
    }

    /// The outer error is the request's, and the inner one the program's.
    pub fn parse(&self) -> Result<Result<Program, Error>, Reply> {
        let mut program = Program::default();
        let mut faults = Vec::new();
        for file in &self.project.files {
            match program.clone().with_text(&file.name, &file.source()?) {
                Ok(longer) => program = longer,
                Err(error) => faults.extend_from_slice(error.diagnostics()),
            }
        }
        Ok(if faults.is_empty() { Ok(program) } else { Err(Error::Program(faults)) })
    }

    pub fn options(&self) -> Result<Options, Reply> {
        let choices = &self.project.options;
        let Choices { given, samples, precision, seed, interval, advise, independent, now, .. } = choices;
        let now = now.as_deref().map(instant::parse).transpose();
        let now = now.map_err(|why| Reply::malformed(format!("`now` is wrong: {why}")))?;
        let mut options = self.project.flows.iter().fold(self.allowance.options.clone(), Options::flow);
        options = self.project.withdrawn.iter().fold(options, Options::withdraw);
        options = given.iter().fold(options, Options::given);
        options = samples.iter().copied().fold(options, Options::samples);
        options = precision.iter().copied().fold(options, Options::precision);
        options = seed.iter().copied().fold(options, Options::seed);
        options = interval.iter().copied().fold(options, Options::interval);
        options = advise.iter().copied().fold(options, Options::advise);
        options = independent.iter().copied().fold(options, Options::independent);
        options = choices.sensitivity.into_iter().fold(options, Options::sensitivity);
        options = choices.most_likely.into_iter().fold(options, Options::most_likely);
        options = choices.maximize.iter().fold(options, Options::maximize);
        options = choices.such_that.iter().fold(options, Options::such_that);
        options = choices.examples.iter().fold(options, Options::examples_file);
        options = choices.smoothing.into_iter().fold(options, Options::smoothing);
        options = choices.approximate.into_iter().fold(options, Options::approximate);
        Ok(now.into_iter().fold(options, Options::now))
    }

    pub fn open(&mut self) -> Result<&mut Open, Reply> {
        let open = match self.open.take() {
            Some(open) => open,
            None => {
                self.fold_changes()?;
                let session = Session::new(&self.parse()??, &self.options()?, &Inputs::new())?;
                Open { session, warnings: Vec::new(), is_changed: false, stages: None, drawing: None }
            }
        };
        let open = self.open.insert(open);
        open.session.set_place("<query>", 1);
        Ok(open)
    }
}

impl Open {
    /// All so far. A session gives each only once.
    pub fn warnings(&mut self) -> serde_json::Value {
        self.warnings.extend(self.session.take_warnings());
        reply::diagnostics(&self.warnings)
    }

    /// Adds those that it does not have.
    pub fn warn(&mut self, warnings: &[Diagnostic]) {
        self.warnings.extend(self.session.take_warnings());
        for warning in warnings {
            if self.warnings.iter().all(|known| known.to_string() != warning.to_string()) {
                self.warnings.push(warning.clone());
            }
        }
    }

    /// The warnings about one request's question are no part of the next one's answer, even if that request failed.
    pub fn forget_last_question(&mut self) {
        self.warnings.extend(self.session.take_warnings());
        for name in ["<query>", EVIDENCE] {
            self.warnings.retain(|warning| warning.file() != Some(name));
            self.session.forget_warnings_about(name);
        }
    }
}
