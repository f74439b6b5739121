//! The laboratory's test mode, in which points and DNP3 indications can be forced.

use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::extract::Path;
use axum::routing::{get, post, put};
use axum::{Json, Router};
use serde::Deserialize;
use serde_json::{Value as JsonValue, json};
use vigie_model::{
    Forcing, Indications, LabOrder, LabRefusal, PointKind, Quality, StepPosition, TestMode, Value,
    flag_names,
};

use super::extract::{Administrator, Answer, Sent, Viewer, done};
use crate::app::App;
use crate::failure::{Failure, Outcome};

pub fn router() -> Router<Arc<App>> {
    Router::new()
        .route("/lab", get(describe))
        .route("/lab/mode", post(start).delete(end))
        .route("/lab/points/{name}", put(force).delete(release))
        .route("/lab/iin", put(indicate))
}

/// What every page shows of the test mode.
pub fn banner(mode: &TestMode) -> JsonValue {
    let remaining = mode.ends.saturating_duration_since(Instant::now());
    json!({ "operator": mode.operator, "remaining_s": remaining.as_millis().div_ceil(1000) })
}

async fn describe(Viewer(app, _): Viewer) -> Json<JsonValue> {
    let mode = app.hub.test_mode();
    let forced = mode.iter().flat_map(|mode| &mode.forced).map(|(point, forcing)| {
        let value = forcing.value.map(|value| match value {
            Value::Single(on) => json!(on),
            Value::Double(state) => json!(state),
            Value::Analog(value) => json!(value),
            Value::Counter(whole) | Value::Bitstring(whole) => json!(whole),
            Value::Step(step) => json!(step.position),
        });
        json!({ "point": point, "value": value, "quality": forcing.quality.map(flag_names) })
    });
    Json(json!({
        "test_mode": mode.as_ref().map(banner),
        "forced": JsonValue::from_iter(forced),
        "iin": flag_names(app.hub.forced_indications()),
        "qualities": flag_names(Quality::all()),
        "iin_bits": flag_names(Indications::all()),
    }))
}

#[derive(Deserialize)]
struct Period {
    duration_s: u64,
}

async fn start(tester: Administrator, Sent(period): Sent<Period>) -> Answer {
    ask(&tester, LabOrder::Start(Duration::from_secs(period.duration_s))).await
}

async fn end(tester: Administrator) -> Answer {
    ask(&tester, LabOrder::End).await
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Wanted {
    value: Option<JsonValue>,
    quality: Option<Vec<String>>,
}

async fn force(tester: Administrator, Path(name): Path<String>, wanted: Sent<Wanted>) -> Answer {
    let (kind, Wanted { value, quality }) = (kind_of(&tester.0, &name)?, wanted.0);
    let quality = quality.map(|names| flags("quality", &names, Quality::from_name));
    let forcing = Forcing {
        value: value.map(|value| read_value(kind, value)).transpose()?,
        quality: quality.transpose()?,
    };
    ask(&tester, LabOrder::Force(name, forcing)).await
}

async fn release(tester: Administrator, Path(name): Path<String>) -> Answer {
    kind_of(&tester.0, &name)?;
    ask(&tester, LabOrder::Release(name)).await
}

#[derive(Deserialize)]
struct Bits {
    bits: Vec<String>,
}

async fn indicate(tester: Administrator, Sent(Bits { bits }): Sent<Bits>) -> Answer {
    let bits = flags("IIN bit", &bits, Indications::from_name)?;
    ask(&tester, LabOrder::Indicate(bits)).await
}

async fn ask(Administrator(app, caller): &Administrator, order: LabOrder) -> Answer {
    use LabRefusal::*;
    app.hub.lab(caller.origin(), order).await.map_err(|refusal| match refusal {
        Duration | WrongValue | NothingToForce => Failure::bad(refusal),
        NotInTestMode | UnknownPoint | TooMany | Stopping => Failure::conflict(refusal),
    })?;
    done()
}

fn kind_of(app: &App, name: &str) -> Outcome<PointKind> {
    let site = app.hub.site();
    let point = site.point_id(name).ok_or_else(|| Failure::unknown("point", name))?;
    Ok(site.points[point.0].kind())
}

fn read_value(kind: PointKind, json: JsonValue) -> Outcome<Value> {
    use serde_json::from_value;
    let (value, expected) = match kind {
        PointKind::Single => (from_value(json).map(Value::Single), "true or false"),
        PointKind::Double => {
            (from_value(json).map(Value::Double), "`on`, `off`, `intermediate` or `faulty`")
        }
        PointKind::Analog => (from_value(json).map(Value::Analog), "a number"),
        PointKind::Counter => {
            (from_value(json).map(Value::Counter), "a whole number from 0 to 4294967295")
        }
        PointKind::Bitstring => {
            (from_value(json).map(Value::Bitstring), "a whole number from 0 to 4294967295")
        }
        PointKind::Step => {
            let step = from_value::<i8>(json).ok().and_then(|it| StepPosition::nearest(it.into()));
            let fault = || Failure::bad("this point's value must be a whole number from -64 to 63");
            return step.map(Value::Step).ok_or_else(fault);
        }
    };
    value.map_err(|_| Failure::bad(format!("this point's value must be {expected}")))
}

fn flags<F: FromIterator<F>>(
    what: &str,
    names: &[String],
    from_name: fn(&str) -> Option<F>,
) -> Outcome<F> {
    let flag = |name: &String| {
        from_name(&name.to_uppercase())
            .ok_or_else(|| Failure::bad(format!("`{name}` is no {what} that can be forced")))
    };
    names.iter().map(flag).collect()
}
