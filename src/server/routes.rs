//! Which code answers which request. `openapi.json` describes them, but for those of the workbench.

use std::sync::Arc;

use axum::http::StatusCode;
use axum::routing::{any, get, post};
use axum::{Router, middleware};

use super::reply::Reply;
use super::{Server, evidence, graphs, guard, page, programs, stream};

pub(super) fn router(server: Arc<Server>) -> Router {
    let description =
        || async { Reply { status: StatusCode::OK, body: include_bytes!("openapi.json").into() } };
    let mut router = Router::new()
        .route("/openapi.json", get(description))
        .route("/graphs", get(graphs::list))
        .route("/graphs/", any(|| async { Reply::malformed("a graph's name is needed") }))
        .route("/graphs/{name}", post(graphs::put).delete(graphs::delete))
        .route("/graphs/{name}/json", get(graphs::get))
        .route("/graphs/{name}/query", post(graphs::query))
        .route("/programs", get(programs::list))
        .route("/programs/{name}", get(programs::get).put(programs::put).delete(programs::delete))
        .route("/programs/{name}/evidence", post(evidence::post))
        .route("/programs/{name}/changes", get(stream::get));
    for task in ["check", "format", "run", "learn", "query", "explain"] {
        router = router
            .route(&format!("/{task}"), post(move |server, body| programs::on_sent(task, server, body)))
            .route(
                &format!("/programs/{{name}}/{task}"),
                post(move |server, name, body| programs::on_stored(task, server, name, body)),
            );
    }
    for task in ["structure", "assist", "overview", "ask", "graph"] {
        let answer = move |server, body| programs::on_sent(task, server, body);
        router = router.route(&format!("/workbench/{task}"), post(answer));
    }
    page::PATHS
        .into_iter()
        .fold(router, |router, path| router.route(path, get(page::get)))
        .method_not_allowed_fallback(|| async {
            Reply::refusal(StatusCode::METHOD_NOT_ALLOWED, "method not allowed")
        })
        .fallback(|| async {
            Reply::refusal(StatusCode::NOT_FOUND, "there is no such route; see /openapi.json")
        })
        .layer(middleware::from_fn_with_state(Arc::clone(&server), guard::watch))
        .with_state(server)
}
