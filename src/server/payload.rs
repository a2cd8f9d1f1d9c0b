//! What routes take from a request.

use std::future::poll_fn;
use std::pin::Pin;
use std::sync::Arc;

use axum::body::{Body, Bytes, HttpBody};
use axum::extract::{FromRequest, FromRequestParts, Path, Request};
use axum::http::StatusCode;
use axum::http::request::Parts;
use serde::de::DeserializeOwned;
use tokio::sync::OwnedSemaphorePermit;

use super::Server;
use super::reply::{Reply, blocking};

/// Larger bodies share a limited room, and are parsed aside.
pub(super) const SMALL_BYTES: usize = 1 << 20;
const LONGEST_NAME: usize = 255;

/// The name of a graph or a program, in a route's path.
pub(super) struct Name(pub String);

impl<S: Send + Sync> FromRequestParts<S> for Name {
    type Rejection = Reply;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, Reply> {
        match Path::<String>::from_request_parts(parts, state).await {
            Ok(Path(name)) if (1..=LONGEST_NAME).contains(&name.len()) => Ok(Name(name)),
            _ => Err(Reply::malformed(format!("a name of 1 to {LONGEST_NAME} bytes of UTF-8 is needed"))),
        }
    }
}

/// A whole body, whatever type it claims to have. pgraph's clients often name none.
pub(super) struct Payload {
    bytes: Vec<u8>,
    permit: Option<OwnedSemaphorePermit>,
}

impl FromRequest<Arc<Server>> for Payload {
    type Rejection = Reply;

    async fn from_request(request: Request, server: &Arc<Server>) -> Result<Self, Reply> {
        let limit = server.allowance.body;
        let mut body = request.into_body();
        let mut payload = Payload { bytes: Vec::new(), permit: None };
        while (payload.bytes.len() as u64).saturating_add(body.size_hint().lower()) <= limit as u64 {
            let Some(bytes) = next(&mut body).await? else { return Ok(payload) };
            payload.bytes.extend_from_slice(&bytes);
            if payload.bytes.len() > SMALL_BYTES {
                // Waiting for room could deadlock, as each upload would hold a part of it.
                let room = Arc::clone(&server.room_for_bodies).try_acquire_many_owned(bytes.len() as u32);
                let busy =
                    |_| Reply::refusal(StatusCode::SERVICE_UNAVAILABLE, "too many large requests; try again");
                let mut room = room.map_err(busy)?;
                payload.permit.take().into_iter().for_each(|earlier| room.merge(earlier));
                payload.permit = Some(room);
            }
        }
        let message = format!("the request is over the limit of {limit} bytes (`--max-body`)");
        Err(Reply::refusal(StatusCode::PAYLOAD_TOO_LARGE, message))
    }
}

async fn next(body: &mut Body) -> Result<Option<Bytes>, Reply> {
    let frame = poll_fn(|context| Pin::new(&mut *body).poll_frame(context)).await.transpose();
    let frame = frame.map_err(|error| Reply::malformed(format!("the request was cut short: {error}")))?;
    Ok(frame.map(|frame| frame.into_data().unwrap_or_default()))
}

impl Payload {
    pub fn text(&self) -> Result<&str, Reply> {
        str::from_utf8(&self.bytes)
            .map_err(|error| Reply::malformed(format!("the body is not UTF-8: {error}")))
    }

    /// What it holds, and its room, to keep for as long as that.
    pub async fn json<T: DeserializeOwned + Send + 'static>(
        self,
    ) -> Result<(T, Option<OwnedSemaphorePermit>), Reply> {
        let is_large = self.permit.is_some();
        let parse = move || {
            let parsed = serde_json::from_str(self.text()?.trim_start_matches('\u{feff}'));
            Ok((
                parsed.map_err(|error| Reply::malformed(format!("invalid JSON body: {error}")))?,
                self.permit,
            ))
        };
        if is_large { blocking(parse).await } else { parse() }
    }
}
