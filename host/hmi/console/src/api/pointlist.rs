//! The point list, out as a workbook and back as a site file to apply.

use std::sync::Arc;

use axum::body::Bytes;
use axum::extract::Query;
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router};
use serde::Deserialize;
use serde_json::json;
use tokio::sync::OwnedSemaphorePermit;
use vigie_pointlist::{Change, Import, Layout};

use super::extract::{Administrator, Answer, Viewer};
use crate::app::App;
use crate::failure::{Failure, Outcome};

const XLSX: &str = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";

pub fn router() -> Router<Arc<App>> {
    Router::new().route("/pointlist", get(export)).route("/pointlist/import", post(import))
}

/// A list is held whole in memory, so few are handled at once.
fn turn(app: &App) -> Outcome<OwnedSemaphorePermit> {
    Arc::clone(&app.exports)
        .try_acquire_owned()
        .map_err(|_| Failure::too_many("other exports are under way: try again when they end"))
}

#[derive(Deserialize)]
struct Asked {
    language: Option<String>,
    #[serde(default)]
    dnp3_only: bool,
}

async fn export(Viewer(app, _): Viewer, Query(asked): Query<Asked>) -> Outcome<Response> {
    let language = asked.language.map(|code| code.parse()).transpose().map_err(Failure::bad)?;
    let layout = Layout { language: language.unwrap_or_default(), dnp3_only: asked.dnp3_only };
    let workbook = app.work(move |app| {
        let _turn = turn(app)?;
        vigie_pointlist::workbook(app.hub.site(), layout).map_err(Failure::internal)
    });
    let name = "attachment; filename=\"points.xlsx\"";
    Ok(([(CONTENT_TYPE, XLSX), (CONTENT_DISPOSITION, name)], workbook.await?).into_response())
}

async fn import(Administrator(app, _): Administrator, file: Bytes) -> Answer {
    app.work(move |app| {
        let _turn = turn(app)?;
        let Import { text, changes, missing, notes } =
            vigie_pointlist::import(&file, &app.configuration.text()).map_err(Failure::bad)?;
        let changes = Vec::from_iter(changes.iter().map(Change::to_string));
        Ok(Json(json!({ "text": text, "changes": changes, "missing": missing, "notes": notes })))
    })
    .await
}
