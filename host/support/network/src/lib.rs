//! Keeps the unit's three Ethernet ports apart, in two ways that do not depend on each other.
//!
//! Each [socket] is bound to its own port. And a site's [`Policy`] becomes a [ruleset], which the
//! [loader] keeps in the kernel. A flood from an address that these let in meets the
//! [connection_limit] and the [`LogLimit`].

pub mod connection_limit;
pub mod loader;
mod log_limit;
mod policy;
pub mod request;
pub mod ruleset;
pub mod socket;

pub use log_limit::{ConnectionLogLimit, LogLimit};
pub use policy::{Policy, Service};

/// The kernel's switches that now have it forward packets from port to port.
pub fn forwarding() -> Vec<&'static str> {
    let is_on = |switch: &&str| {
        let path = format!("/proc/sys/{}", switch.replace('.', "/"));
        std::fs::read_to_string(path).is_ok_and(|value| value.trim() != "0")
    };
    ["net.ipv4.ip_forward", "net.ipv6.conf.all.forwarding"].into_iter().filter(is_on).collect()
}

/// The speed of an interface's link, if it has one.
pub fn link_mbit(interface: &vigie_model::network::Interface) -> Option<u16> {
    std::fs::read_to_string(format!("/sys/class/net/{interface}/speed")).ok()?.trim().parse().ok()
}
