//! The driver of IEC 60870-5-104 devices.

mod clock;
mod commands;
mod connection;
mod error;
mod packed;
mod session;
mod station;
mod translate;
mod values;

use std::collections::HashMap;
use std::net::SocketAddr;
use std::sync::{Arc, PoisonError};

use tokio::sync::Mutex;
use vigie_driver::{Device, Driver, Task};
use vigie_site::DeviceLink;

use crate::station::Member;

/// The devices of one connection. They outlive a task that panics.
type Members = Arc<Mutex<Vec<Member>>>;

/// Is the controlling station of each device.
#[derive(Default)]
pub struct Iec104Driver {
    shared: std::sync::Mutex<HashMap<SocketAddr, Members>>,
}

impl Driver for Iec104Driver {
    /// Of the devices that share a connection, the task of the last to arrive serves them all.
    fn task(&self, link: &DeviceLink, device: Device) -> Option<Task> {
        let DeviceLink::Iec104(link) = link else { return None };
        let (members, count) = if link.share_connection {
            let sharers = device.reporter.hub.site().devices.iter().filter(|other| {
                matches!(&other.link, DeviceLink::Iec104(other)
                    if other.share_connection && other.address == link.address)
            });
            let mut shared = self.shared.lock().unwrap_or_else(PoisonError::into_inner);
            (Arc::clone(shared.entry(link.address).or_default()), sharers.count())
        } else {
            (Members::default(), 1)
        };
        let (address, member) = (link.address, Member::new(device, link.clone()));
        Some(Box::pin(async move {
            let mut members = members.lock().await;
            members.retain(|other| other.link.common_address != member.link.common_address);
            members.push(member);
            if members.len() < count {
                drop(members);
                return std::future::pending().await;
            }
            connection::follow(address, &mut members).await
        }))
    }
}
