//! Keeps the unit's three Ethernet ports apart, in two ways that do not depend on each other.
//!
//! Each [socket] is bound to its own port. And a site's [`Policy`] becomes a [ruleset], which the
//! [loader] keeps in the kernel. What these let in may still be a [crowd].

pub mod crowd;
pub mod loader;
mod policy;
pub mod request;
pub mod ruleset;
pub mod socket;

pub use policy::Policy;

/// The kernel's switches that now have it forward packets from port to port.
pub fn forwarding() -> Vec<&'static str> {
    let is_on = |switch: &&str| {
        let path = format!("/proc/sys/{}", switch.replace('.', "/"));
        std::fs::read_to_string(path).is_ok_and(|value| value.trim() != "0")
    };
    ["net.ipv4.ip_forward", "net.ipv6.conf.all.forwarding"].into_iter().filter(is_on).collect()
}

/// The speed of an interface's link, if it has one.
pub fn link_mbit(interface: &vigie_site::Interface) -> Option<u16> {
    std::fs::read_to_string(format!("/sys/class/net/{interface}/speed")).ok()?.trim().parse().ok()
}
