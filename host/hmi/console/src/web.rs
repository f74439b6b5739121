//! The routes outside the API: logging in, the pages and their files.

use std::net::IpAddr;
use std::sync::Arc;
use std::time::Instant;

use axum::extract::{DefaultBodyLimit, Path, State};
use axum::http::{HeaderMap, StatusCode, Uri};
use axum::response::{Html, IntoResponse, Redirect, Response};
use axum::routing::get;
use axum::{Extension, Form, Router, middleware};
use serde::Deserialize;
use vigie_alarms::Visit;

use crate::access::{Caller, secret};
use crate::api;
use crate::app::App;
use crate::failure::{Failure, Outcome};
use crate::headers::{Cookie, language};
use crate::middleware::check_request;
use crate::pages::{self, LoginForm, LoginProblem, User};
use crate::server::Peer;

const MAX_NAME_CHARACTERS: usize = 64;

pub fn router(app: &Arc<App>) -> Router {
    Router::new()
        .nest("/api", api::router())
        .route("/metrics", get(api::metrics))
        .route("/login", get(show_form).post(log_in))
        .route("/static/{*path}", get(asset))
        .fallback(get(page))
        // The middleware has read the body already, within its route's limit.
        .layer(DefaultBodyLimit::disable())
        .layer(middleware::from_fn_with_state(Arc::clone(app), check_request))
        .with_state(Arc::clone(app))
}

async fn asset(Path(path): Path<String>) -> Outcome<Response> {
    let (kind, content) = pages::asset(&path).ok_or_else(|| Failure::unknown("file", &path))?;
    Ok(([("content-type", kind)], content).into_response())
}

async fn page(
    State(app): State<Arc<App>>,
    caller: Option<Extension<Caller>>,
    uri: Uri,
    headers: HeaderMap,
) -> Outcome<Response> {
    let Some(Extension(caller)) = caller else {
        return Ok(Redirect::to("/login").into_response());
    };
    let user = User {
        must_change_password: app.must_change_password(&caller),
        name: caller.name,
        role: caller.role.name(),
        csrf: caller.csrf.unwrap_or_default(),
        site: app.hub.site().name.clone(),
        language: language(&app, &headers),
    };
    let page = pages::render(uri.path(), &user);
    Ok(Html(page.ok_or_else(|| Failure::unknown("page", uri.path()))?).into_response())
}

async fn show_form(State(app): State<Arc<App>>, headers: HeaderMap) -> Outcome<Response> {
    form(&app, &headers, None)
}

fn form(app: &App, headers: &HeaderMap, problem: Option<LoginProblem>) -> Outcome<Response> {
    // A new value each time would spoil the form in another tab.
    let csrf = Cookie::Form.get(app, headers).map_or_else(secret::token, |it| Ok(it.to_owned()))?;
    let status = match problem {
        None => StatusCode::OK,
        Some(LoginProblem::Wrong) => StatusCode::UNAUTHORIZED,
        Some(LoginProblem::TooMany) => StatusCode::TOO_MANY_REQUESTS,
        Some(LoginProblem::Expired) => StatusCode::FORBIDDEN,
    };
    let cookie = Cookie::Form.set(app, &csrf);
    let site = app.hub.site().name.clone();
    let form = LoginForm { site, language: language(app, headers), csrf, problem };
    Ok((status, cookie, Html(pages::login(&form))).into_response())
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Attempt {
    name: String,
    password: String,
    workstation: String,
    csrf: String,
}

async fn log_in(
    State(app): State<Arc<App>>,
    Extension(Peer(address)): Extension<Peer>,
    before: Option<Extension<Caller>>,
    headers: HeaderMap,
    Form(mut attempt): Form<Attempt>,
) -> Outcome<Response> {
    if !Cookie::Form.get(&app, &headers).is_some_and(|csrf| secret::same(csrf, &attempt.csrf)) {
        return form(&app, &headers, Some(LoginProblem::Expired));
    }
    (attempt.name, attempt.workstation) = (clean(&attempt.name), clean(&attempt.workstation));
    if attempt.workstation.is_empty() {
        attempt.workstation = address.to_string();
    }
    if !app.throttle().admit(address, &attempt.name, Instant::now()) {
        return form(&app, &headers, Some(LoginProblem::TooMany));
    }
    let replaced = before.map(|Extension(caller)| caller.number);
    match app.hash(move |app| open_session(app, attempt, address, replaced)).await? {
        Some(token) => Ok((Cookie::Session.set(&app, &token), Redirect::to("/")).into_response()),
        None => form(&app, &headers, Some(LoginProblem::Wrong)),
    }
}

fn clean(name: &str) -> String {
    name.trim().chars().filter(|it| !it.is_control()).take(MAX_NAME_CHARACTERS).collect()
}

/// Gives the new session's cookie, if the password is right.
fn open_session(
    app: &App,
    Attempt { name, password, workstation, .. }: Attempt,
    address: IpAddr,
    replaced: Option<u64>,
) -> Outcome<Option<String>> {
    if let Err(failure) = app.accounts.reload() {
        tracing::error!("{failure}");
    }
    let registry = app.accounts.registry();
    let known = registry.accounts.get(&name);
    let is_right = secret::verify(&password, known.map(|account| account.hash.as_str()));
    let Some(account) = known.filter(|_| is_right) else {
        // A name that is no account's may be a password typed in the wrong field.
        let name = if known.is_some() { &name } else { "?" };
        app.note_visit(Visit::FailedLogin, name, known.map(|it| it.role), (&workstation, address));
        return Ok(None);
    };
    let (token, csrf) = (secret::token()?, Some(secret::token()?));
    app.throttle().succeed(address, &name);
    app.sessions().close(|caller| Some(caller.number) == replaced);
    app.expire_sessions();
    app.note_visit(Visit::Login, &name, Some(account.role), (&workstation, address));
    let (key, role, issue) = (secret::digest(&token), account.role, account.issue.clone());
    app.open_session(Caller { key, number: 0, name, role, issue, address, workstation, csrf });
    Ok(Some(token))
}
