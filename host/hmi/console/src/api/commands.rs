//! Commands, which pass the same gate as a master's.

use axum::Json;
use axum::extract::Path;
use serde::Deserialize;
use serde_json::{Value, json};
use vigie_model::{CommandId, CommandValue, Request};

use super::extract::{Answer, Operator, Sent, Viewer, done};
use crate::failure::{Failure, Outcome};

pub async fn commands(Viewer(app, _): Viewer) -> Json<Value> {
    let site = app.hub.site();
    let commands = site.commands.iter().map(|command| {
        let states: &[bool] = match command.has_two_states() {
            _ if command.is_set_point() => &[],
            true => &[true, false],
            false => &[true],
        };
        let feedback = command.feedback.as_ref().filter(|_| command.is_set_point());
        let feedback = feedback.and_then(|name| site.point_id(name));
        json!({
            "name": command.name,
            "description": command.description,
            "states": states,
            "steps": command.is_step(),
            "range": command.range,
            "unit": feedback.map_or("", |id| &site.points[id.0].unit),
        })
    });
    Json(commands.collect())
}

#[derive(Deserialize)]
pub struct Order {
    on: Option<bool>,
    value: Option<f64>,
}

impl Order {
    fn value(&self) -> Outcome<CommandValue> {
        match (self.on, self.value) {
            (Some(on), None) => Ok(CommandValue::State(on)),
            (None, Some(value)) => Ok(CommandValue::SetPoint(value)),
            _ => Err(Failure::bad("give either `on`, or a set point's `value`")),
        }
    }
}

pub async fn select(operator: Operator, Path(name): Path<String>, order: Sent<Order>) -> Answer {
    let value = order.0.value()?;
    ask(&operator, &name, |command| Request::Select(command, value)).await?;
    Ok(Json(json!({ "timeout_s": operator.0.hub.site().gate.select_timeout_s })))
}

pub async fn execute(operator: Operator, Path(name): Path<String>, order: Sent<Order>) -> Answer {
    let value = order.0.value()?;
    ask(&operator, &name, |command| Request::Execute(command, value)).await?;
    done()
}

pub async fn cancel(operator: Operator, Path(name): Path<String>) -> Answer {
    ask(&operator, &name, Request::Deselect).await?;
    done()
}

async fn ask(
    Operator(app, caller): &Operator,
    name: &str,
    request: impl FnOnce(CommandId) -> Request,
) -> Outcome<()> {
    let known = app.hub.site().commands().find(|(_, command)| command.name == name);
    let (command, _) = known.ok_or_else(|| Failure::unknown("command", name))?;
    app.hub.request(caller.origin(), request(command)).await.outcome.map_err(Failure::conflict)
}
