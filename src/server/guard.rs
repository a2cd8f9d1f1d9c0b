//! Who may use the server, and for how long.

use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;

use axum::extract::{Request, State};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use subtle::ConstantTimeEq;

use super::reply::Reply;
use super::{Server, Settings, page};

/// How long a run that is out of time has to stop by itself, and so to name its rule.
const GRACE: Duration = Duration::from_secs(1);
const POLICY: &str = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; base-uri 'none'; \
                      form-action 'none'; frame-ancestors 'none'";

pub(super) struct Guard {
    token: Option<String>,
    own_host: String,
    other_hosts: Vec<String>,
}

impl Guard {
    pub fn new(address: SocketAddr, settings: &Settings) -> Result<Self, String> {
        match &settings.token {
            None if !address.ip().is_loopback() => Err(format!(
                "others could reach {}, so a token is needed: set BGL_TOKEN, or give `--token-file`",
                address.ip()
            )),
            Some(token) if token.is_empty() || !token.bytes().all(|byte| byte.is_ascii_graphic()) => {
                Err("a token must be one word of printable ASCII".to_owned())
            }
            token => {
                let other_hosts = settings.other_hosts.iter().filter_map(|name| host_in(name)).collect();
                Ok(Guard { token: token.clone(), own_host: settings.host.to_lowercase(), other_hosts })
            }
        }
    }

    fn admit(&self, request: &Request) -> Result<(), Reply> {
        let forbid = |message: &str| Err(Reply::refusal(StatusCode::FORBIDDEN, message));
        let text = |name: &str| request.headers().get(name).map(|value| value.to_str().unwrap_or_default());
        // Another site can point a name of its own at this address, but it cannot make the browser lie about the name.
        if text("host").is_some_and(|host| !self.is_ours(host)) {
            return forbid("the server does not go by that `Host`; add the name with `--allow-host`");
        }
        let is_page = request.method() == Method::GET && page::PATHS.contains(&request.uri().path());
        let has_foreign_origin =
            text("origin").is_some_and(|origin| !self.is_own_origin(origin, text("host")));
        let is_from_afar =
            text("sec-fetch-site").is_some_and(|site| !["same-origin", "none"].contains(&site));
        // Another site may link to the page.
        if has_foreign_origin || (is_from_afar && !is_page) {
            return forbid("another site's page cannot use this server");
        }
        if !is_page && !self.has_token(request.headers()) {
            let message = "the server's token is needed, as `Authorization: Bearer TOKEN`";
            return Err(Reply::refusal(StatusCode::UNAUTHORIZED, message));
        }
        Ok(())
    }

    fn is_ours(&self, authority: &str) -> bool {
        let Some(host) = host_in(authority) else { return false };
        let address = host.trim_matches(['[', ']']).parse::<IpAddr>();
        address.is_ok_and(|address| address.is_loopback() || self.token.is_some())
            || ["localhost", &self.own_host].contains(&host.as_str())
            || self.other_hosts.contains(&host)
    }

    /// A proxy may have replaced the `Host`, so a page under a name that was allowed counts too.
    fn is_own_origin(&self, origin: &str, host: Option<&str>) -> bool {
        let Some(("http" | "https", authority)) = origin.split_once("://") else { return false };
        let is_allowed = || !authority.contains(':') && self.other_hosts.iter().any(|name| name == authority);
        host.is_some_and(|host| host.eq_ignore_ascii_case(authority)) || is_allowed()
    }

    fn has_token(&self, headers: &HeaderMap) -> bool {
        let offered =
            headers.get(header::AUTHORIZATION).and_then(|value| value.to_str().ok()?.split_once(' '));
        let offered = offered.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"));
        self.token.as_ref().is_none_or(|token| {
            offered.is_some_and(|(_, offered)| offered.trim().as_bytes().ct_eq(token.as_bytes()).into())
        })
    }
}

fn host_in(authority: &str) -> Option<String> {
    let parsed = authority.parse::<Authority>().ok().filter(|_| !authority.contains('@'))?;
    Some(parsed.host().to_ascii_lowercase())
}

/// Stands before every route.
pub(super) async fn watch(State(server): State<Arc<Server>>, request: Request, route: Next) -> Response {
    let answered = match server.guard.admit(&request) {
        Ok(()) => in_time(&server, async { Ok(route.run(request).await) }).await,
        Err(refusal) => Err(refusal),
    };
    let mut response = answered.into_response();
    let is_challenge = response.status() == StatusCode::UNAUTHORIZED;
    let headers = [
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::CACHE_CONTROL, "no-store"),
    ];
    let headers = headers.into_iter().chain(is_challenge.then_some((header::WWW_AUTHENTICATE, "Bearer")));
    response.headers_mut().extend(headers.map(|(name, value)| (name, HeaderValue::from_static(value))));
    response
}

/// Drops work that passes the time limit.
pub(super) async fn in_time<T>(
    server: &Server,
    work: impl Future<Output = Result<T, Reply>>,
) -> Result<T, Reply> {
    let time = server.allowance.time;
    tokio::time::timeout(time.saturating_add(GRACE), work).await.map_err(|_| Reply::late(time))?
}
