//! Holding a stack, acknowledging in it, and keeping every console in step.

use std::collections::BTreeSet;
use std::convert::Infallible;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use axum::Json;
use axum::extract::Path;
use axum::response::sse::Event;
use axum::response::{IntoResponse, Sse};
use futures_util::stream;
use serde::Deserialize;
use serde_json::{Value, json};
use tokio::sync::watch;
use tokio::time::sleep;
use vigie_alarms::Word;

use super::extract::{Answer, Operator, Sent, Viewer, done, require};
use crate::access::{Caller, Role};
use crate::app::{App, NOBODY};
use crate::failure::{Failure, Outcome};

const SHORTEST_GAP: Duration = Duration::from_millis(250);
/// With the shortest gap, this leaves room within the two seconds that are promised.
const LONGEST_WAIT: Duration = Duration::from_millis(1250);

pub fn check_stack(app: &App, stack: &str) -> Outcome<()> {
    let known = app.lists.settings().stacks.iter().any(|known| known == stack);
    if known { Ok(()) } else { Err(Failure::unknown("stack", stack)) }
}

/// A new site file may have changed the assignments since a stack was taken.
fn check_assigned(app: &App, stack: &str, caller: &Caller) -> Outcome<()> {
    check_stack(app, stack)?;
    let settings = app.lists.settings();
    app.release_unassigned(&settings);
    if !caller.may_hold(stack, &settings) {
        return Err(Failure::forbidden(
            "the administrator has not assigned this console to the stack",
        ));
    }
    Ok(())
}

fn describe(app: &App, caller: &Caller) -> Value {
    let (settings, mut summaries) = (app.lists.settings(), app.lists.summaries());
    let sessions = app.sessions();
    let stacks = settings.stacks.iter().map(|name| {
        let summary = summaries.remove(name).unwrap_or_default();
        let holder = sessions.holder(name);
        json!({
            "name": name,
            "holder": holder.map(|it| json!({ "operator": it.name, "workstation": it.workstation })),
            "mine": sessions.holds(name, caller),
            "assigned": caller.may_hold(name, &settings),
            "counts": summary.counts,
            "unacknowledged": summary.unacknowledged,
        })
    });
    stacks.collect()
}

pub async fn stacks(Viewer(app, caller): Viewer) -> Answer {
    app.work(move |app| Ok(Json(describe(app, &caller)))).await
}

#[derive(Deserialize)]
pub struct Taking {
    #[serde(default)]
    force: bool,
}

pub async fn take(
    Operator(app, caller): Operator,
    Path(stack): Path<String>,
    Sent(Taking { force }): Sent<Taking>,
) -> Answer {
    if force {
        require(&caller, Role::Administrator)?;
    }
    app.work(move |app| {
        check_assigned(app, &stack, &caller)?;
        let before = app.sessions().take(&stack, &caller, force)?;
        if before.as_ref().is_none_or(|holder| holder.number != caller.number) {
            let before = before.as_ref().map_or(NOBODY, |holder| &holder.name);
            hand_over(app, &stack, [before, &caller.name], &caller);
        }
        done()
    })
    .await
}

pub async fn give_up(Operator(app, caller): Operator, Path(stack): Path<String>) -> Answer {
    app.work(move |app| {
        check_stack(app, &stack)?;
        let held = app.sessions().give_up(&stack, &caller)?;
        if held {
            hand_over(app, &stack, [&caller.name, NOBODY], &caller);
        }
        done()
    })
    .await
}

fn hand_over(app: &App, stack: &str, holders: [&str; 2], by: &Caller) {
    app.handovers.send_replace(());
    app.note_change(Word::Stack, stack, &holders.join(" → "), by);
}

#[derive(Deserialize)]
pub struct Rows {
    ids: BTreeSet<u64>,
}

pub async fn acknowledge(
    Operator(app, caller): Operator,
    Path(stack): Path<String>,
    Sent(Rows { ids }): Sent<Rows>,
) -> Answer {
    app.work(move |app| {
        check_assigned(app, &stack, &caller)?;
        if !app.sessions().holds(&stack, &caller) {
            return Err(Failure::conflict("take the stack before acknowledging in it"));
        }
        let count = app.audit.write(|lists| lists.acknowledge(&stack, &ids, &caller.actor()))?;
        Ok(Json(json!({ "acknowledged": count })))
    })
    .await
}

/// One console's stream. It keeps the console from counting as silent, and ends with its session.
struct Watcher {
    app: Arc<App>,
    key: String,
    revision: watch::Receiver<u64>,
    handovers: watch::Receiver<()>,
    has_begun: bool,
}

impl Watcher {
    async fn next(mut self) -> Option<(Result<Event, Infallible>, Self)> {
        if std::mem::replace(&mut self.has_begun, true) {
            sleep(SHORTEST_GAP).await;
            tokio::select! {
                Ok(()) = self.revision.changed() => {}
                Ok(()) = self.handovers.changed() => {}
                () = sleep(LONGEST_WAIT) => {}
            }
        }
        let caller =
            self.app.session(&self.key).filter(|_| !self.app.retired.load(Ordering::Relaxed))?;
        let revision = *self.revision.borrow_and_update();
        self.handovers.mark_unchanged();
        let stacks = self.app.work(move |app| Ok(describe(app, &caller))).await.ok()?;
        let test_mode = self.app.hub.test_mode().as_ref().map(super::lab::banner);
        let news = json!({ "revision": revision, "stacks": stacks, "test_mode": test_mode });
        Some((Ok(Event::default().data(news.to_string())), self))
    }
}

pub async fn live(Viewer(app, caller): Viewer) -> impl IntoResponse {
    let (revision, handovers) = (app.lists.revision(), app.handovers.subscribe());
    let watcher = Watcher { app, key: caller.key, revision, handovers, has_begun: false };
    Sse::new(stream::unfold(watcher, Watcher::next))
}
