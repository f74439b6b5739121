//! One task for each device, which is started again if it panics.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use tokio::task::JoinSet;
use tracing::error;
use vigie_hub::Hub;
use vigie_model::{DeviceId, PointId, Report};

use crate::{Commands, Device, Driver, Reporter};

/// The pause doubles with each panic, so that a device which always causes one does not fill the log.
const FIRST_PAUSE: Duration = Duration::from_secs(1);
const LONGEST_PAUSE: Duration = Duration::from_secs(60);

/// Serves the site's devices until the future is dropped.
pub async fn run(hub: Hub, drivers: Vec<Box<dyn Driver>>) {
    let (site, drivers) = (hub.site(), Arc::<[_]>::from(drivers));
    let mut points: HashMap<&str, Vec<PointId>> = HashMap::new();
    for (id, point) in site.points() {
        if let Some(device) = point.source.device() {
            points.entry(device).or_default().push(id);
        }
    }
    let mut tasks = JoinSet::new();
    for (id, device) in site.devices() {
        let points = points.remove(device.name.as_str()).unwrap_or_default();
        tasks.spawn(supervise(hub.clone(), Arc::clone(&drivers), id, points));
    }
    std::future::pending().await
}

async fn supervise(hub: Hub, drivers: Arc<[Box<dyn Driver>]>, id: DeviceId, points: Vec<PointId>) {
    let site = hub.site();
    let settings = &site.devices[id.0];
    let device = || Device {
        reporter: Reporter::new(hub.clone(), id),
        commands: Commands(hub.device_commands(id)),
        sources: points.iter().map(|&id| (id, site.points[id.0].source.clone())).collect(),
    };
    let mut pause = FIRST_PAUSE;
    while let Some(task) = drivers.iter().find_map(|driver| driver.task(&settings.link, device())) {
        let Some(Err(panic)) = JoinSet::from_iter([task]).join_next().await else { return };
        error!("device `{}` has failed, and is read again in {pause:?}: {panic}", settings.name);
        if hub.acquired(id, Report::Failed).await.is_err() {
            return;
        }
        tokio::time::sleep(pause).await;
        pause = LONGEST_PAUSE.min(pause * 2);
    }
}
