//! A project, with what has been worked out of it so far.

use std::sync::Arc;

use bgl_engine::internal::Stage;
use bgl_engine::internal::input::sandbox;

use super::drawing::Drawing;
use crate::server::Allowance;
use crate::server::job::{Choices, Project, Task};
use crate::server::reply::{self, Replied, Reply};
use crate::{Diagnostic, Error, Inputs, Options, Program, Session, instant};

pub(super) struct WorkerState<'a> {
    pub project: Arc<Project>,
    pub allowance: &'a Allowance,
    pub open: Option<Open>,
}

/// A session, in which only questions are asked.
pub(super) struct Open {
    pub session: Session,
    warnings: Vec<Diagnostic>,
    pub stages: Option<Vec<Stage>>,
    /// That of the stage which was shown last.
    pub drawing: Option<(usize, Drawing)>,
}

impl<'a> WorkerState<'a> {
    pub fn new(project: Arc<Project>, allowance: &'a Allowance) -> Self {
        WorkerState { project, allowance, open: None }
    }

    pub fn carry_out(&mut self, task: Task) -> Replied {
        // A database gives no sign of a change.
        self.open.take_if(|open| open.session.has_sources() || sandbox::has_changes());
        if self.open.is_none() {
            let sent = self.project.data.iter().map(|file| Ok((file.name.as_str(), file.bytes()?)));
            sandbox::enter(
                self.allowance.root.clone(),
                sent.collect::<Result<_, Reply>>()?,
                self.allowance.allows_cypher,
            );
        }
        self.open.iter_mut().for_each(Open::forget_last_question);
        let reply = match task {
            Task::Evidence { text } => return self.add_evidence(&text),
            Task::Check {} => self.check(),
            Task::Format {} => self.format(),
            Task::Run { queries, asks } => self.run(&queries, &asks),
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
                let session = Session::new(&self.parse()??, &self.options()?, &Inputs::new())?;
                Open { session, warnings: Vec::new(), stages: None, drawing: None }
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

    /// The warnings about one request's question are no part of the next one's answer, even if that request failed.
    fn forget_last_question(&mut self) {
        self.warnings.extend(self.session.take_warnings());
        self.warnings.retain(|warning| warning.file() != Some("<query>"));
        self.session.forget_warnings_about("<query>");
    }
}
