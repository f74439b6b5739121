//! The utility's documents, written from the running site.

use std::sync::Arc;

use axum::extract::Path;
use axum::response::IntoResponse;
use axum::routing::get;
use axum::{Json, Router};
use serde_json::json;
use vigie_documents::documents;

use super::extract::{Answer, Viewer};
use crate::app::App;
use crate::failure::{Failure, Outcome};

pub fn router() -> Router<Arc<App>> {
    Router::new().route("/documents", get(list)).route("/documents/{file}", get(download))
}

async fn list(Viewer(app, _): Viewer) -> Answer {
    let documents = documents(app.hub.site());
    Ok(Json(documents.iter().map(|it| json!({ "file": it.file, "title": it.title })).collect()))
}

async fn download(Viewer(app, _): Viewer, Path(file): Path<String>) -> Outcome<impl IntoResponse> {
    let document = documents(app.hub.site()).into_iter().find(|it| it.file == file);
    let document = document.ok_or_else(|| Failure::unknown("document", &file))?;
    let text =
        app.work(move |app| document.write(app.hub.site()).map_err(Failure::internal)).await?;
    let headers = [
        ("content-type", document.media_type().to_owned()),
        ("content-disposition", format!("attachment; filename=\"{}\"", document.file)),
    ];
    Ok((headers, text))
}
