//! The lists, their exports, saved filters and settings.

use std::io::{self, BufWriter, Write};
use std::sync::Arc;

use axum::Json;
use axum::body::Body;
use axum::extract::{Path, Query as Url};
use axum::response::{IntoResponse, Response};
use futures_util::{StreamExt, stream};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use tokio::sync::mpsc;
use vigie_alarms::Adjustment;
use vigie_historian::{List, Query};

use super::extract::{Administrator, Answer, Sent, Viewer, done, parse};
use super::stacks::check_stack;
use crate::access::View;
use crate::app::App;
use crate::failure::{Failure, Outcome};

const USUAL_LIMIT: usize = 200;

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Format {
    Json,
    Csv,
}

#[derive(Deserialize)]
pub struct Asked {
    stack: Option<String>,
    filter: Option<String>,
    sort: Option<String>,
    offset: Option<usize>,
    limit: Option<usize>,
    format: Option<Format>,
}

pub async fn alarms(Viewer(app, _): Viewer, Url(asked): Url<Asked>) -> Outcome<Response> {
    let named = asked.stack.clone();
    let stack = app.work(|app| match named {
        Some(stack) => check_stack(app, &stack).map(|()| stack),
        None => Ok(app.lists.settings().stacks.into_iter().next().unwrap_or_default()),
    });
    show(&app, List::Alarms(stack.await?), asked).await
}

pub async fn events(Viewer(app, _): Viewer, Url(asked): Url<Asked>) -> Outcome<Response> {
    show(&app, List::Events, asked).await
}

pub async fn states(Viewer(app, _): Viewer, Url(asked): Url<Asked>) -> Outcome<Response> {
    show(&app, List::States, asked).await
}

pub async fn archive(Viewer(app, _): Viewer, Url(asked): Url<Asked>) -> Outcome<Response> {
    show(&app, List::Archive, asked).await
}

pub async fn files(Viewer(app, _): Viewer) -> Answer {
    app.work(|app| Ok(Json(json!(app.lists.files()?)))).await
}

pub async fn file(
    Viewer(app, _): Viewer,
    Path(name): Path<String>,
    Url(asked): Url<Asked>,
) -> Outcome<Response> {
    if !app.work(|app| Ok(app.lists.files()?)).await?.iter().any(|file| file.name == name) {
        return Err(Failure::unknown("file", &name));
    }
    show(&app, List::File(name), asked).await
}

fn items<T: DeserializeOwned>(what: &str, json: Option<String>) -> Outcome<Vec<T>> {
    json.filter(|it| !it.is_empty()).map_or(Ok(Vec::new()), |json| parse(what, json.as_bytes()))
}

async fn show(app: &Arc<App>, list: List, asked: Asked) -> Outcome<Response> {
    let query = Query {
        filter: items("the filter", asked.filter)?,
        sort: items("the sort", asked.sort)?,
        offset: asked.offset.unwrap_or(0),
        limit: asked.limit.unwrap_or(USUAL_LIMIT),
    };
    match asked.format.unwrap_or(Format::Json) {
        Format::Json => {
            app.work(move |app| Ok(Json(app.lists.page(&list, &query)?).into_response())).await
        }
        Format::Csv => export(app, list, query).await,
    }
}

/// Hands what is written to the connection, at the connection's pace.
struct Pipe(mpsc::Sender<Outcome<Vec<u8>>>);

impl Write for Pipe {
    fn write(&mut self, chunk: &[u8]) -> io::Result<usize> {
        self.0.blocking_send(Ok(chunk.to_vec())).map_err(|_| io::ErrorKind::BrokenPipe)?;
        Ok(chunk.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

async fn export(app: &App, list: List, query: Query) -> Outcome<Response> {
    let turn = Arc::clone(&app.exports)
        .try_acquire_owned()
        .map_err(|_| Failure::too_many("other exports are under way: try again when they end"))?;
    let name = match list {
        List::Alarms(_) => "alarms",
        List::Events => "events",
        List::States => "states",
        List::Archive | List::File(_) => "archive",
    };
    let (lists, (sender, mut chunks)) = (app.lists.clone(), mpsc::channel(4));
    tokio::task::spawn_blocking(move || {
        let _turn = turn;
        let mut out = BufWriter::with_capacity(32 * 1024, Pipe(sender.clone()));
        if let Err(error) = lists.export(&list, &query, &mut out) {
            let _ = sender.blocking_send(Err(error.into()));
        }
    });
    // An early failure gets its status. A later one breaks the download, which then cannot pass
    // for a whole one.
    let first = chunks.recv().await.transpose()?;
    let rest = stream::poll_fn(move |context| chunks.poll_recv(context));
    let headers = [
        ("content-type", "text/csv; charset=utf-8".to_owned()),
        ("content-disposition", format!("attachment; filename=\"{name}.csv\"")),
    ];
    Ok((headers, Body::from_stream(stream::iter(first.map(Ok)).chain(rest))).into_response())
}

pub async fn filters(Viewer(app, caller): Viewer) -> Json<Value> {
    let registry = app.accounts.registry();
    let views = registry.views.get(&caller.name).into_iter().flatten();
    Json(
        views
            .map(|(name, it)| json!({"name": name, "filter": it.filter, "sort": it.sort}))
            .collect(),
    )
}

pub async fn save_filter(
    Viewer(app, caller): Viewer,
    Path(name): Path<String>,
    Sent(view): Sent<View>,
) -> Answer {
    app.work(move |app| {
        app.accounts.change(|registry| registry.put_view(&caller.name, &name, view))
    })
    .await?;
    done()
}

pub async fn remove_filter(Viewer(app, caller): Viewer, Path(name): Path<String>) -> Answer {
    app.work(move |app| app.accounts.change(|registry| registry.remove_view(&caller.name, &name)))
        .await?;
    done()
}

pub async fn settings(Viewer(app, _): Viewer) -> Answer {
    app.work(|app| Ok(Json(json!(app.lists.settings())))).await
}

pub async fn adjust(
    Administrator(app, caller): Administrator,
    Sent(adjustment): Sent<Adjustment>,
) -> Answer {
    app.work(move |app| {
        let settings = app.audit.write(|lists| {
            lists.adjust(adjustment, &caller.actor())?;
            Ok(lists.settings())
        })?;
        app.sessions().keep_stacks(&settings.stacks);
        app.release_unassigned(&settings);
        done()
    })
    .await
}
