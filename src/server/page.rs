//! The files of the workbench, which `build.rs` makes from `web/`.

use axum::http::{Uri, header};
use axum::response::IntoResponse;

/// They hold no secret, so a browser gets them without a token.
pub(super) const PATHS: [&str; 3] = ["/", "/workbench.js", "/workbench.css"];

#[cfg(feature = "workbench")]
pub(super) async fn get(uri: Uri) -> impl IntoResponse {
    let (kind, text) = match uri.path() {
        "/" => ("text/html; charset=utf-8", include_str!(concat!(env!("OUT_DIR"), "/web/index.html"))),
        "/workbench.js" => {
            ("text/javascript; charset=utf-8", include_str!(concat!(env!("OUT_DIR"), "/web/workbench.js")))
        }
        _ => ("text/css; charset=utf-8", include_str!(concat!(env!("OUT_DIR"), "/web/workbench.css"))),
    };
    ([(header::CONTENT_TYPE, kind)], text)
}

#[cfg(not(feature = "workbench"))]
pub(super) async fn get(_: Uri) -> impl IntoResponse {
    let text = "This build of bgl has no workbench. With npm installed, build it with `--features workbench`.\n\
                The routes are described at /openapi.json.\n";
    (axum::http::StatusCode::NOT_FOUND, [(header::CONTENT_TYPE, "text/plain; charset=utf-8")], text)
}
