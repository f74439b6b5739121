//! What every request passes before its route, and every answer after it.

use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use axum::body::to_bytes;
use axum::extract::{Request, State};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use tokio::time::timeout;
use vigie_config::MAX_UPLOAD_BYTES;

use crate::access::{Caller, Role, secret};
use crate::app::App;
use crate::failure::{Failure, Outcome};
use crate::headers::{Cookie, header};
use crate::server::{Peer, TIMEOUT};

const MAX_BODY_BYTES: usize = 256 * 1024;
const UPLOAD_TIMEOUT: Duration = Duration::from_secs(60);
const BEFORE_A_PASSWORD: [&str; 3] = ["/api/session", "/api/password", "/api/logout"];
const ANSWER_HEADERS: [(&str, &str); 6] = [
    (
        "content-security-policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; \
         font-src 'self'; connect-src 'self'; form-action 'self'; base-uri 'none'; \
         frame-ancestors 'none'",
    ),
    ("x-content-type-options", "nosniff"),
    ("referrer-policy", "same-origin"),
    ("cross-origin-resource-policy", "same-origin"),
    ("cross-origin-opener-policy", "same-origin"),
    ("cache-control", "no-store"),
];

pub async fn check_request(State(app): State<Arc<App>>, request: Request, next: Next) -> Response {
    let path = request.uri().path();
    let is_api = path.starts_with("/api/") || matches!(path, "/api" | "/metrics");
    let mut response = match admit(&app, request, is_api).await {
        Ok(request) if is_api => as_json(next.run(request).await).await,
        Ok(request) => next.run(request).await,
        Err(failure) => failure.into_response(),
    };
    for (name, value) in ANSWER_HEADERS {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}

async fn admit(app: &App, request: Request, is_api: bool) -> Outcome<Request> {
    let (mut head, body) = request.into_parts();
    let host = check_host(app, &head.headers)?;
    let caller = head.extensions.get().and_then(|peer| identify(app, &head.headers, *peer));
    let changes = !matches!(head.method, Method::GET | Method::HEAD);
    if is_api {
        let caller = caller.as_ref().ok_or_else(Failure::no_login)?;
        let sent = header(&head.headers, "x-csrf-token").unwrap_or_default();
        if changes && caller.csrf.as_ref().is_some_and(|csrf| !secret::same(csrf, sent)) {
            return Err(Failure::forbidden("the header X-CSRF-Token is missing or wrong"));
        }
        if app.must_change_password(caller) && !BEFORE_A_PASSWORD.contains(&head.uri.path()) {
            return Err(Failure::forbidden("set a password of your own first"));
        }
    }
    let own = format!("{}://{host}", if app.https { "https" } else { "http" });
    if changes && head.headers.get("origin").is_some_and(|origin| *origin != *own) {
        return Err(Failure::forbidden("the request comes from another site"));
    }
    let is_upload = takes_uploads(head.uri.path());
    if is_upload && caller.as_ref().is_none_or(|caller| caller.role < Role::Administrator) {
        return Err(Failure::forbidden("this needs the role of administrator"));
    }
    if let Some(caller) = caller {
        head.extensions.insert(caller);
    }
    let (limit, allowed) =
        if is_upload { (MAX_UPLOAD_BYTES, UPLOAD_TIMEOUT) } else { (MAX_BODY_BYTES, TIMEOUT) };
    let too_large =
        || Failure::new(StatusCode::PAYLOAD_TOO_LARGE, format!("a body has at most {limit} bytes"));
    let announced = header(&head.headers, "content-length").and_then(|it| it.parse::<u64>().ok());
    if is_upload && announced.is_some_and(|bytes| bytes > limit as u64) {
        return Err(too_large());
    }
    let body = timeout(allowed, to_bytes(body, limit))
        .await
        .map_err(|_| Failure::new(StatusCode::REQUEST_TIMEOUT, "the body came too slowly"))?
        .map_err(|_| too_large())?;
    Ok(Request::from_parts(head, body.into()))
}

fn takes_uploads(path: &str) -> bool {
    path.starts_with("/api/config/") || matches!(path, "/api/restore" | "/api/pointlist/import")
}

/// Any site can point a name of its own at the unit, and so pass for the same origin. A name is
/// therefore served only under a supplied certificate, against which the browser checks it.
fn check_host<'a>(app: &App, headers: &'a HeaderMap) -> Outcome<&'a str> {
    let host = header(headers, "host").unwrap_or_default();
    let is_direct = host.parse::<Authority>().is_ok_and(|authority| {
        let name = authority.host().trim_matches(['[', ']']);
        name.eq_ignore_ascii_case("localhost") || name.parse::<IpAddr>().is_ok()
    });
    if is_direct || app.settings.certificate.is_some() {
        return Ok(host);
    }
    let why = "use the unit's IP address, or give `[console]` a certificate for this name";
    Err(Failure::new(StatusCode::MISDIRECTED_REQUEST, why))
}

fn identify(app: &App, headers: &HeaderMap, Peer(address): Peer) -> Option<Caller> {
    match header(headers, "authorization").and_then(|value| value.split_once(' ')) {
        Some((scheme, token)) if scheme.eq_ignore_ascii_case("bearer") => {
            app.token_session(token.trim(), address)
        }
        _ => app.session(&secret::digest(Cookie::Session.get(app, headers)?)),
    }
}

/// Puts the router's own refusals, which are plain text, in the API's form.
async fn as_json(response: Response) -> Response {
    let status = response.status();
    if status.is_success() || header(response.headers(), "content-type") == Some("application/json")
    {
        return response;
    }
    let text = to_bytes(response.into_body(), MAX_BODY_BYTES).await.unwrap_or_default();
    let why = str::from_utf8(&text).ok().filter(|why| !why.is_empty());
    Failure::new(status, why.or(status.canonical_reason()).unwrap_or_default()).into_response()
}
