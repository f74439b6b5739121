//! A device's task that panics.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use tokio::sync::mpsc;
use vigie_driver::{Device, Driver, Task};
use vigie_hub::{Call, Recorder, open_journal};
use vigie_model::Report;
use vigie_site::DeviceLink;

const SITE: &str = r#"
version = 1
name = "Test"
device = [{ name = "meter", link.modbus_tcp.address = "127.0.0.1:502" }]
"#;

#[derive(Default)]
struct PanicsOnce(AtomicBool);

impl Driver for PanicsOnce {
    fn task(&self, _: &DeviceLink, mut device: Device) -> Option<Task> {
        let has_panicked = self.0.swap(true, SeqCst);
        Some(Box::pin(async move {
            assert!(has_panicked, "a fault in the driver");
            device.reporter.alive(Vec::new()).await
        }))
    }
}

#[tokio::test(start_paused = true)]
async fn its_device_fails_and_is_then_read_again() -> Result<(), Box<dyn std::error::Error>> {
    let (site, directory) = (Arc::new(vigie_site::parse(SITE).unwrap()), tempfile::tempdir()?);
    let (engine, mut calls) = mpsc::unbounded_channel();
    let journal = open_journal(directory.path(), &site)?;
    let recorder = Recorder::new(site, journal, move |call| drop(engine.send(call)))?;
    tokio::spawn(vigie_driver::run(recorder.hub(), vec![Box::<PanicsOnce>::default()]));
    for expected in [Report::Failed, Report::Alive(Vec::new())] {
        let call = tokio::time::timeout(std::time::Duration::from_secs(60), calls.recv()).await?;
        let Some(Call::Acquired { report, stored, .. }) = call else { panic!("{call:?}") };
        assert_eq!(report, expected);
        stored.send(()).unwrap();
    }
    Ok(())
}
