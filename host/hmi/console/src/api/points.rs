//! The points' present states, and the trends of measurements.

use axum::Json;
use axum::extract::Query;
use serde::Deserialize;
use serde_json::json;
use vigie_model::{PointId, Quality, Value};

use super::extract::{Answer, Viewer};
use crate::app::App;
use crate::failure::{Failure, Outcome};

fn find(app: &App, name: &str) -> Outcome<PointId> {
    app.hub.site().point_id(name).ok_or_else(|| Failure::unknown("point", name))
}

#[derive(Deserialize)]
pub struct Named {
    name: Option<String>,
}

pub async fn points(Viewer(app, _): Viewer, Query(Named { name }): Query<Named>) -> Answer {
    let only = name.map(|name| find(&app, &name)).transpose()?;
    app.work(move |app| {
        let points = app.hub.site().points().zip(app.lists.signals());
        let points = points.filter(|((id, _), _)| only.is_none_or(|only| only == *id));
        let points = points.map(|((id, point), (signal, blocked))| {
            let sample = app.hub.sample(id);
            let (kind, value) = match sample.value {
                Value::Single(on) => ("single", json!(on)),
                Value::Double(state) => ("double", json!(state)),
                Value::Analog(value) => ("analog", json!(value)),
                Value::Counter(count) => ("counter", json!(count)),
                Value::Step(step) => ("step", json!(step.position)),
                Value::Bitstring(bits) => ("bitstring", json!(bits)),
            };
            let faults: Vec<_> =
                sample.quality.iter_names().map(|(name, _)| name.to_lowercase()).collect();
            json!({
                "name": point.name,
                "description": point.description,
                "equipment": signal.equipment,
                "signal": signal.text,
                "kind": kind,
                "value": value,
                "transient": matches!(sample.value, Value::Step(step) if step.transient),
                "unit": point.unit,
                "quality": faults,
                "good": sample.quality == Quality::GOOD,
                "time": sample.stamp.utc,
                "time_valid": sample.stamp.source.is_trusted(),
                "priority": signal.priority,
                "limits": signal.limits,
                "blocked": blocked,
            })
        });
        Ok(Json(points.collect()))
    })
    .await
}

#[derive(Deserialize)]
pub struct Measured {
    point: String,
}

pub async fn trend(Viewer(app, _): Viewer, Query(asked): Query<Measured>) -> Answer {
    let point = find(&app, &asked.point)?;
    app.work(move |app| Ok(Json(json!(app.lists.trend(point))))).await
}
