//! The caller's session, and everyone's accounts and tokens.

use std::time::Instant;

use axum::Json;
use axum::extract::Path;
use axum::http::HeaderMap;
use axum::response::IntoResponse;
use jiff::Timestamp;
use serde::Deserialize;
use serde_json::{Value, json};
use vigie_alarms::{Visit, Word};

use super::extract::{Administrator, Answer, Sent, Viewer, done};
use crate::access::{Caller, Role, secret};
use crate::app::{App, NOBODY};
use crate::failure::{Failure, Outcome};
use crate::headers::{Cookie, language};

pub async fn session(Viewer(app, caller): Viewer, headers: HeaderMap) -> Json<Value> {
    let site = app.hub.site();
    let zone = &site.alarms.time_zone.0;
    // A zone given by its rules has no name that a browser knows, but its offset will do.
    let offset = || Timestamp::now().to_zoned(zone.clone()).strftime("%:z").to_string();
    Json(json!({
        "name": caller.name,
        "role": caller.role,
        "workstation": caller.workstation,
        "csrf": caller.csrf,
        "must_change_password": app.must_change_password(&caller),
        "language": language(&app, &headers),
        "site": site.name,
        "time_zone": zone.iana_name().map_or_else(offset, str::to_owned),
    }))
}

pub async fn log_out(Viewer(app, caller): Viewer) -> Outcome<impl IntoResponse> {
    let answer = app.work(move |app| {
        app.sessions().close(|other| other.number == caller.number);
        app.expire_sessions();
        done()
    });
    Ok((Cookie::Session.set(&app, ""), answer.await?))
}

#[derive(Deserialize)]
pub struct Passwords {
    old: String,
    new: String,
}

pub async fn change_password(Viewer(app, caller): Viewer, Sent(sent): Sent<Passwords>) -> Answer {
    if caller.csrf.is_none() {
        return Err(Failure::forbidden("a token has no password"));
    }
    if !app.throttle().admit(caller.address, &caller.name, Instant::now()) {
        return Err(Failure::too_many("too many wrong passwords: wait a minute"));
    }
    app.hash(move |app| {
        let registry = app.accounts.registry();
        if !secret::verify(
            &sent.old,
            registry.accounts.get(&caller.name).map(|it| it.hash.as_str()),
        ) {
            app.note_visit(Visit::FailedLogin, &caller.name, Some(caller.role), caller.place());
            return Err(Failure::forbidden("the old password is wrong"));
        }
        app.throttle().succeed(caller.address, &caller.name);
        if sent.new == sent.old {
            return Err(Failure::bad("the new password must differ from the old one"));
        }
        app.accounts.set_password(&caller.name, &sent.new)?;
        app.note_change(Word::Setting, &format!("password {}", caller.name), "* → *", &caller);
        app.sessions().close(|other| other.name == caller.name && other.number != caller.number);
        app.expire_sessions();
        done()
    })
    .await
}

#[derive(Deserialize)]
pub struct Grant {
    name: String,
    role: Role,
}

/// Records a change of an account or a token, and ends the sessions that rested on it.
fn changed(app: &App, kind: &str, name: &str, roles: [Option<Role>; 2], by: &Caller) {
    let change = roles.map(|role| role.map_or(NOBODY, Role::name)).join(" → ");
    app.note_change(Word::Setting, &format!("{kind} {name}"), &change, by);
    app.expire_sessions();
}

pub async fn accounts(Administrator(app, _): Administrator) -> Json<Value> {
    let registry = app.accounts.registry();
    Json(
        registry
            .accounts
            .iter()
            .map(|(name, it)| json!({ "name": name, "role": it.role }))
            .collect(),
    )
}

pub async fn reset_account(
    Administrator(app, caller): Administrator,
    Sent(Grant { name, role }): Sent<Grant>,
) -> Answer {
    app.hash(move |app| {
        let before = app.accounts.registry().role(&name);
        let password = app.accounts.reset(&name, role)?;
        changed(app, "account", &name, [before, Some(role)], &caller);
        Ok(Json(json!({ "password": password })))
    })
    .await
}

pub async fn remove_account(
    Administrator(app, caller): Administrator,
    Path(name): Path<String>,
) -> Answer {
    app.work(move |app| {
        let role = app.accounts.change(|registry| registry.remove_account(&name))?;
        changed(app, "account", &name, [Some(role), None], &caller);
        done()
    })
    .await
}

pub async fn tokens(Administrator(app, _): Administrator) -> Json<Value> {
    let registry = app.accounts.registry();
    Json(
        registry.tokens.iter().map(|(name, it)| json!({ "name": name, "role": it.role })).collect(),
    )
}

pub async fn make_token(
    Administrator(app, caller): Administrator,
    Sent(Grant { name, role }): Sent<Grant>,
) -> Answer {
    app.work(move |app| {
        let token = app.accounts.make_token(&name, role)?;
        changed(app, "token", &name, [None, Some(role)], &caller);
        Ok(Json(json!({ "token": token })))
    })
    .await
}

pub async fn remove_token(
    Administrator(app, caller): Administrator,
    Path(name): Path<String>,
) -> Answer {
    app.work(move |app| {
        let role = app.accounts.change(|registry| registry.remove_token(&name))?;
        changed(app, "token", &name, [Some(role), None], &caller);
        done()
    })
    .await
}
