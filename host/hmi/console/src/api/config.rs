//! The site file: its versions, its trials and its backups.

use std::sync::Arc;

use axum::body::Bytes;
use axum::extract::{Path, Query};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::json;
use vigie_config::{Author, Proposal, Refusal};

use super::extract::{Administrator, Answer, Sent};
use crate::access::Caller;
use crate::app::App;
use crate::failure::{Failure, Outcome};

pub fn router() -> Router<Arc<App>> {
    Router::new()
        .route("/config", get(running))
        .route("/config/check", post(check))
        .route("/config/apply", post(apply))
        .route("/config/confirm", post(confirm))
        .route("/config/rollback", post(roll_back))
        .route("/config/versions", get(versions))
        .route("/config/versions/{number}", get(version))
        .route("/backup", get(backup))
        .route("/restore", post(restore))
}

fn author(caller: Caller) -> Author {
    Author { name: caller.name, workstation: caller.workstation }
}

fn answer(outcome: Result<impl Serialize, Refusal>) -> Outcome<Response> {
    match outcome {
        Ok(body) => Ok(Json(body).into_response()),
        Err(Refusal::Bad(why)) => Err(Failure::bad(why)),
        Err(Refusal::Conflict(why)) => Err(Failure::conflict(why)),
        Err(Refusal::Faulty(check)) => {
            let mut body = json!(check);
            body["error"] = json!("the site file has faults");
            Ok((StatusCode::UNPROCESSABLE_ENTITY, Json(body)).into_response())
        }
    }
}

async fn running(Administrator(app, _): Administrator) -> Answer {
    app.work(|app| Ok(Json(json!(app.configuration.running())))).await
}

#[derive(Deserialize)]
struct Text {
    text: String,
}

async fn check(Administrator(app, _): Administrator, Sent(Text { text }): Sent<Text>) -> Answer {
    app.work(move |app| Ok(Json(json!(app.configuration.check(&text))))).await
}

async fn apply(
    Administrator(app, caller): Administrator,
    Sent(proposal): Sent<Proposal>,
) -> Outcome<Response> {
    app.work(move |app| answer(app.configuration.apply(proposal, &author(caller)))).await
}

#[derive(Deserialize)]
struct Which {
    version: Option<u64>,
}

async fn confirm(
    Administrator(app, caller): Administrator,
    Sent(Which { version }): Sent<Which>,
) -> Outcome<Response> {
    let by = author(caller);
    app.work(move |app| answer(app.configuration.confirm(version, &by).map(|()| json!({})))).await
}

async fn roll_back(
    Administrator(app, caller): Administrator,
    Sent(Which { version }): Sent<Which>,
) -> Outcome<Response> {
    let by = author(caller);
    app.work(move |app| answer(app.configuration.roll_back(version, Some(&by)).map(|()| json!({}))))
        .await
}

async fn versions(Administrator(app, _): Administrator) -> Answer {
    app.work(|app| Ok(Json(json!(app.configuration.versions())))).await
}

async fn version(Administrator(app, _): Administrator, Path(number): Path<u64>) -> Answer {
    app.work(move |app| {
        let found = app.configuration.version(number);
        let (version, text) = found
            .map_err(|cause| Failure::internal(format!("{cause:#}")))?
            .ok_or_else(|| Failure::unknown("version", &number.to_string()))?;
        let mut body = json!(version);
        body["text"] = json!(text);
        Ok(Json(body))
    })
    .await
}

async fn backup(Administrator(app, _): Administrator) -> Outcome<impl IntoResponse> {
    let file = app.work(|app| app.configuration.backup().map_err(Failure::internal)).await?;
    let day = Timestamp::now().strftime("%F");
    let name = format!("attachment; filename=\"vigie-backup-{day}.json\"");
    Ok(([("content-type", "application/json".to_owned()), ("content-disposition", name)], file))
}

#[derive(Deserialize)]
struct Terms {
    confirm_within_s: Option<u64>,
}

async fn restore(
    Administrator(app, caller): Administrator,
    Query(Terms { confirm_within_s }): Query<Terms>,
    file: Bytes,
) -> Outcome<Response> {
    let by = author(caller);
    app.work(move |app| answer(app.configuration.restore(&file, confirm_within_s, &by))).await
}
