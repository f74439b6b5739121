//! The site-test checklist: every point and command that a master has, and the tests of the site as a whole.

mod items;
mod report;
mod store;

use std::collections::BTreeSet;
use std::sync::Arc;

use axum::extract::{Path, Query as Url};
use axum::response::{Html, IntoResponse};
use axum::routing::{get, put};
use axum::{Json, Router};
use serde::Deserialize;
use serde_json::json;
use vigie_documents::STYLE;

use self::items::{Item, items, items_at};
use self::store::{Checklist, Store, Verdict};
use super::extract::{Administrator, Answer, Operator, Sent, Viewer, done, parse};
use crate::access::secret;
use crate::app::App;
use crate::failure::{Failure, Outcome};

const MAX_CHARACTERS: usize = 500;

pub fn router() -> Router<Arc<App>> {
    Router::new()
        .route("/checklist", get(checklist).post(start))
        .route("/checklist/items/{item}", put(record).delete(withdraw))
        .route("/checklist/report", get(report))
        .route("/checklist/report.css", get(style))
}

fn check_length(what: &str, text: &str) -> Outcome<()> {
    if text.chars().count() > MAX_CHARACTERS {
        return Err(Failure::bad(format!("{what} has more than {MAX_CHARACTERS} characters")));
    }
    Ok(())
}

#[derive(Deserialize)]
struct Asked {
    rows: Option<String>,
}

/// A page polls only the rows that it shows. The revision tells it when to fetch them all again.
async fn checklist(Viewer(app, _): Viewer, Url(asked): Url<Asked>) -> Answer {
    let places: Option<BTreeSet<usize>> =
        asked.rows.map(|json| parse("the rows", json.as_bytes())).transpose()?;
    app.work(move |app| {
        let checklist = Store::open(app)?.checklist;
        let revision = secret::digest(&json!([app.began, checklist]).to_string());
        let items = items_at(app, |place| places.as_ref().is_none_or(|it| it.contains(&place)));
        let rows = items.into_iter().map(|item| {
            json!({
                "item": item.name,
                "description": item.description,
                "addresses": item.addresses,
                "local": item.local,
                "sent": item.sent,
                "result": checklist.verdict(&item),
            })
        });
        let rows: Vec<_> = rows.collect();
        let Checklist { title, started, .. } = checklist;
        Ok(Json(json!({ "title": title, "started": started, "revision": revision, "rows": rows })))
    })
    .await
}

#[derive(Deserialize)]
struct Titled {
    title: String,
}

async fn start(
    Administrator(app, _): Administrator,
    Sent(Titled { title }): Sent<Titled>,
) -> Answer {
    check_length("the title", &title)?;
    app.work(move |app| Store::open(app)?.start(title, app.hub.now().utc)).await?;
    done()
}

#[derive(Deserialize)]
struct Finding {
    passed: bool,
    #[serde(default)]
    received: String,
    #[serde(default)]
    note: String,
}

async fn record(
    Operator(app, caller): Operator,
    Path(name): Path<String>,
    Sent(finding): Sent<Finding>,
) -> Answer {
    check_length("the received value", &finding.received)?;
    check_length("the note", &finding.note)?;
    app.work(move |app| {
        let item = items(app).into_iter().find(|item| item.name == name);
        let Item { addresses, local, sent, forced, .. } =
            item.ok_or_else(|| Failure::unknown("item", &name))?;
        let Finding { passed, received, note } = finding;
        let (operator, time) = (caller.name, app.hub.now().utc);
        let mut store = Store::open(app)?;
        store.checklist.started.get_or_insert(time);
        let verdict =
            Verdict { passed, addresses, local, sent, forced, received, note, operator, time };
        store.checklist.verdicts.insert(name, verdict);
        store.save()
    })
    .await?;
    done()
}

async fn withdraw(Operator(app, _): Operator, Path(name): Path<String>) -> Answer {
    app.work(move |app| {
        let mut store = Store::open(app)?;
        match store.checklist.verdicts.remove(&name) {
            Some(_) => store.save(),
            None if items(app).iter().any(|item| item.name == name) => Ok(()),
            None => Err(Failure::unknown("item", &name)),
        }
    })
    .await?;
    done()
}

async fn report(Viewer(app, _): Viewer) -> Outcome<Html<String>> {
    app.work(|app| {
        let checklist = Store::open(app)?.checklist;
        let page = report::page(&app.hub.site().name, &checklist, &items(app), app.hub.now().utc);
        // The Content-Security-Policy forbids inline styles.
        page.html(Some("/api/checklist/report.css")).map(Html).map_err(Failure::internal)
    })
    .await
}

async fn style(_: Viewer) -> impl IntoResponse {
    ([("content-type", "text/css; charset=utf-8")], STYLE)
}
