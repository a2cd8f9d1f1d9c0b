//! The work behind the public routes for programs.

use std::io::{self, Write};

use axum::http::StatusCode;
use bgl_engine::internal::Request;
use bgl_lang::paths::is_statement;
use serde::Serialize;
use serde_json::{Value as Json, json};

use super::following::Questions;
use super::state::WorkerState;
use crate::server::project::File;
use crate::server::reply::{self, Replied, Reply};
use crate::{Inputs, Reply as Said, Value, assist, output};

impl WorkerState<'_> {
    pub fn check(&self) -> Replied {
        let options = self.options()?.lint_statistics(true);
        let checked = self.parse()?.and_then(|program| program.check(&options));
        let found = checked.as_ref().map_or_else(|error| error.diagnostics(), Vec::as_slice);
        Ok(Reply::ok(&json!({"ok": checked.is_ok(), "diagnostics": reply::diagnostics(found)})))
    }

    pub fn format(&self) -> Replied {
        let format = |file: &File| {
            let text = file.source()?;
            let is_graph = bgl_engine::internal::FileKind::of(file.name.as_ref())
                == bgl_engine::internal::FileKind::Graph;
            Ok(File::new(file.name.clone(), if is_graph { text } else { assist::format(&file.name, &text)? }))
        };
        let files: Result<Vec<File>, Reply> = self.project.files.iter().map(format).collect();
        Ok(Reply::ok(&json!({"files": files?})))
    }

    pub fn run(&self, questions: &Questions) -> Replied {
        let outcome = self.parse()??.run(&questions.add_to(self.options()?))?;
        let mut out = Capped { bytes: Vec::new(), limit: self.allowance.body };
        output::write_with_warnings(&outcome, reply::diagnostics(outcome.warnings()), &mut out)
            .map_err(|_| Reply::too_large(out.limit))?;
        Ok(Reply { status: StatusCode::OK, body: out.bytes })
    }

    pub fn learn(&self) -> Replied {
        let (learning, warnings) = self.parse()??.learn(&self.options()?, &Inputs::new())?;
        let mut answer = json!(learning);
        answer["files"] =
            learning.files.into_iter().map(|(name, text)| json!(File::new(name, text))).collect();
        answer["warnings"] = reply::diagnostics(&warnings);
        Ok(Reply::ok(&answer))
    }

    pub fn query(&mut self, query: &str, limit: Option<usize>) -> Replied {
        #[derive(Serialize)]
        struct Rows<'a> {
            columns: &'a [String],
            rows: Vec<output::Json<'a, [Value]>>,
            omitted: usize,
        }
        #[derive(Serialize)]
        struct Answered<T> {
            kind: &'static str,
            data: T,
            warnings: Json,
        }

        let said = self.ask(query)?;
        let most_bytes = self.allowance.body;
        let warnings = self.open()?.warnings();
        match said {
            Said::Rows(answer) => {
                // No row takes fewer bytes than `[0],`.
                let fitting = most_bytes / 4;
                let (rows, omitted) = answer.first_rows(limit.unwrap_or(usize::MAX).min(fitting + 1));
                let rows = rows.iter().map(|row| output::Json(&row[..])).collect();
                let data = Rows { columns: answer.columns(), rows, omitted };
                Ok(Reply::ok(&Answered { kind: "rows", data, warnings }))
            }
            Said::Value(value) => {
                Ok(Reply::ok(&Answered { kind: "value", data: output::Json(&value), warnings }))
            }
            Said::Paths(_, result) => {
                let mut answered = json!(result);
                answered["warnings"] = warnings;
                Ok(Reply::ok(&answered))
            }
            _ => Err(Reply::unfit("a query is needed")),
        }
    }

    /// A query, an expression or a path query. The session serves other requests too, so nothing may change it.
    pub fn ask(&mut self, text: &str) -> Result<Said, Reply> {
        let text = text.trim_start().strip_prefix('?').unwrap_or(text);
        let session = &mut self.open()?.session;
        if !is_statement(text.trim_start()) {
            return Ok(session.ask(text)?);
        }
        if Request::new(text)?.bytes_of_change()?.is_some() {
            return Err(Reply::unfit(
                "a query cannot change the program's graph; put the change in a path script",
            ));
        }
        session.run_script(text)?.pop().ok_or_else(|| Reply::unfit("a query is needed"))
    }

    pub fn explain(&mut self, question: Option<String>) -> Replied {
        let Some(question) = question else {
            let program = self.parse()??;
            let options = self.options()?;
            let warnings = reply::diagnostics(program.prepare(&options)?.warnings());
            return Ok(Reply::ok(&json!({"text": program.explain(&options)?, "warnings": warnings})));
        };
        let open = self.open()?;
        let explanation = open.session.why(&question)?;
        let steps: Vec<_> = explanation.steps().iter().map(output::Json).collect();
        Ok(Reply::ok(&json!({
            "question": question,
            "holds": explanation.holds(),
            "steps": steps,
            "text": explanation.to_string(),
            "warnings": open.warnings(),
        })))
    }
}

/// Fails once it would hold more than its limit.
struct Capped {
    bytes: Vec<u8>,
    limit: usize,
}

impl Write for Capped {
    fn write(&mut self, more: &[u8]) -> io::Result<usize> {
        if self.bytes.len() + more.len() > self.limit {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        self.bytes.write(more)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
