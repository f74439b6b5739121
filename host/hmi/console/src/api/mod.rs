//! The routes of `docs/operate/api.md`. A handler's first argument names the role that it needs.

mod accounts;
mod checklist;
mod commands;
mod config;
mod documents;
mod extract;
mod lab;
mod lists;
mod metrics;
mod overview;
mod pointlist;
mod points;
mod stacks;

use std::sync::Arc;

use axum::Router;
use axum::http::Uri;
use axum::routing::{delete, get, post, put};

pub use self::metrics::metrics;
use crate::app::App;
use crate::failure::Failure;

pub fn router() -> Router<Arc<App>> {
    Router::new()
        .route("/session", get(accounts::session))
        .route("/logout", post(accounts::log_out))
        .route("/password", post(accounts::change_password))
        .route("/accounts", get(accounts::accounts).post(accounts::reset_account))
        .route("/accounts/{name}", delete(accounts::remove_account))
        .route("/tokens", get(accounts::tokens).post(accounts::make_token))
        .route("/tokens/{name}", delete(accounts::remove_token))
        .route("/alarms", get(lists::alarms))
        .route("/events", get(lists::events))
        .route("/states", get(lists::states))
        .route("/archive", get(lists::archive))
        .route("/files", get(lists::files))
        .route("/files/{name}", get(lists::file))
        .route("/filters", get(lists::filters))
        .route("/filters/{name}", put(lists::save_filter).delete(lists::remove_filter))
        .route("/settings", get(lists::settings).post(lists::adjust))
        .route("/stacks", get(stacks::stacks))
        .route("/stacks/{name}/hold", post(stacks::take).delete(stacks::give_up))
        .route("/stacks/{name}/acknowledge", post(stacks::acknowledge))
        .route("/live", get(stacks::live))
        .route("/points", get(points::points))
        .route("/trend", get(points::trend))
        .route("/overview", get(overview::overview))
        .route("/commands", get(commands::commands))
        .route("/commands/{name}/select", post(commands::select))
        .route("/commands/{name}/execute", post(commands::execute))
        .route("/commands/{name}/cancel", post(commands::cancel))
        .route("/metrics", get(metrics))
        .merge(checklist::router())
        .merge(config::router())
        .merge(documents::router())
        .merge(lab::router())
        .merge(pointlist::router())
        .fallback(async |uri: Uri| Failure::unknown("route", uri.path()))
}
