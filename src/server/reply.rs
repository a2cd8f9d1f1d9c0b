//! Responses, which are all JSON but for a stream of changes.

use std::fmt::Display;
use std::time::Duration;

use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value as Json, json};

use crate::{Diagnostic, Error};

/// A failure is one too, so that `?` can end a route with it.
#[derive(Clone)]
pub(super) struct Reply {
    pub status: StatusCode,
    pub body: Vec<u8>,
}

pub(super) type Replied = Result<Reply, Reply>;

impl Reply {
    pub fn new(status: StatusCode, body: &impl Serialize) -> Self {
        serde_json::to_vec(body).map_or_else(Reply::broken, |body| Reply { status, body })
    }

    pub fn ok(body: &impl Serialize) -> Self {
        Reply::new(StatusCode::OK, body)
    }

    pub fn no_content() -> Self {
        Reply { status: StatusCode::NO_CONTENT, body: Vec::new() }
    }

    pub fn refusal(status: StatusCode, message: impl Display) -> Self {
        Reply { status, body: json!({"error": message.to_string()}).to_string().into_bytes() }
    }

    pub fn malformed(message: impl Display) -> Self {
        Reply::refusal(StatusCode::BAD_REQUEST, message)
    }

    pub fn unfit(message: impl Display) -> Self {
        Reply::refusal(StatusCode::UNPROCESSABLE_ENTITY, message)
    }

    /// The fault is the server's.
    pub fn broken(message: impl Display) -> Self {
        super::log(&format!("error: {message}"));
        Reply::refusal(StatusCode::INTERNAL_SERVER_ERROR, message)
    }

    pub fn too_large(limit: usize) -> Self {
        let message = format!("the result is over the limit of {limit} bytes (`--max-body`); ask for less");
        Reply::refusal(StatusCode::INSUFFICIENT_STORAGE, message)
    }

    /// It, unless it is a result of more than so many bytes.
    pub fn within(self, limit: usize) -> Self {
        if self.status.is_success() && self.body.len() > limit { Reply::too_large(limit) } else { self }
    }

    pub fn into_result(self) -> Replied {
        if self.status.is_success() { Ok(self) } else { Err(self) }
    }

    /// What a worker has answered.
    pub fn parsed<T: DeserializeOwned>(&self) -> Result<T, Reply> {
        serde_json::from_slice(&self.body).map_err(Reply::broken)
    }

    pub fn late(limit: Duration) -> Self {
        Reply::refusal(StatusCode::GATEWAY_TIMEOUT, format!("the time limit of {limit:?} was passed"))
    }

    pub fn with_status(self, status: StatusCode) -> Self {
        Reply { status, ..self }
    }
}

impl From<Error> for Reply {
    fn from(error: Error) -> Self {
        let first = error.diagnostics().iter().find(|diagnostic| !diagnostic.is_warning());
        let summary = first.map(|it| match it.file().zip(it.line_and_column()) {
            Some((file, (line, column))) => format!("{file}:{line}:{column}: {}", it.message()),
            None => it.message().to_owned(),
        });
        let status = match &error {
            Error::Cancelled(_)
                if first.is_some_and(|it| it.kind() == crate::DiagnosticKind::MemoryLimit) =>
            {
                StatusCode::INSUFFICIENT_STORAGE
            }
            Error::Cancelled(_) => StatusCode::GATEWAY_TIMEOUT,
            _ => StatusCode::UNPROCESSABLE_ENTITY,
        };
        Reply::new(status, &json!({"error": summary, "diagnostics": diagnostics(error.diagnostics())}))
    }
}

impl IntoResponse for Reply {
    fn into_response(self) -> Response {
        (self.status, [(header::CONTENT_TYPE, "application/json")], self.body).into_response()
    }
}

pub(super) fn diagnostics(all: &[Diagnostic]) -> Json {
    let convert = |it: &Diagnostic| {
        let severity = if it.is_warning() { "warning" } else { "error" };
        let mut fields = json!({"severity": severity, "code": it.code(), "message": it.message(), "hint": it.hint(), "rendered": it.to_string()});
        if let (Some(place), _) = it.places() {
            fields["file"] = place.file.as_str().into();
            let line = place.line;
            let column = place.column;
            let end = place.end_column;
            for (key, number) in [("line", line), ("column", column), ("end_line", line), ("end_column", end)]
            {
                fields[key] = number.into();
            }
        }
        without_nulls(fields)
    };
    all.iter().map(convert).collect()
}

/// An object without the keys whose values are null.
pub(super) fn without_nulls(mut object: Json) -> Json {
    object.as_object_mut().into_iter().for_each(|fields| fields.retain(|_, value| !value.is_null()));
    object
}

/// Runs work that would hold up other connections. It runs to its end even if the client goes.
pub(super) async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, Reply> + Send + 'static,
) -> Result<T, Reply> {
    tokio::task::spawn_blocking(work)
        .await
        .map_err(|_| Reply::broken("this is a bug in bgl; please report it"))?
}
