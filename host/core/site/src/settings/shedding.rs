//! Both ends of load shedding: the unit that sheds, and the listener that signals.

use std::net::Ipv4Addr;
use std::time::Duration;

use schemars::JsonSchema;
use serde::Deserialize;
use vigie_model::{Ioa, TargetId};

use super::number;

/// `[shedding]`
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Shedding {
    /// The multicast group that listeners send to.
    pub group: Ipv4Addr,
    /// The group's UDP port.
    #[serde(default = "number::<u16, 2405>")]
    pub port: u16,
    /// The unit's own address on the port where it joins the group.
    pub interface: Ipv4Addr,
    /// The speed of the utility's port: 100 or 10.
    #[serde(default = "number::<u16, 100>")]
    pub link_mbit: u16,
    /// How long an arming lasts unless it is renewed.
    #[serde(default = "number::<u32, 1200>")]
    pub arming_timeout_s: u32,
    /// How often an idle listener sends its test frame.
    #[serde(default = "number::<u32, 30>")]
    pub listener_period_s: u32,
    /// How many missed test frames end a listener's armings.
    #[serde(default = "number::<u32, 3>")]
    pub missed_tests: u32,
    /// Whether a signal of type 0 counts as one of type 1.
    #[serde(default)]
    pub accept_type_0: bool,
    /// Whether the four octets of each arming element come in reverse order.
    #[serde(default)]
    pub reverse_elements: bool,
    /// The relay that asks the plant to reduce its load.
    pub reduce_relay: Option<u8>,
    /// The loads, at most four.
    #[serde(default, rename = "load")]
    pub loads: Vec<Load>,
    /// The relay of the periodic test.
    pub test: Option<TestRelay>,
}

impl Shedding {
    /// How long a listener may be silent. A tenth of a period lets the last frame be late.
    pub fn listener_silence(&self) -> Duration {
        let period = Duration::from_secs(self.listener_period_s.into());
        period * self.missed_tests + period / 10
    }

    pub(super) fn targets(&self) -> impl Iterator<Item = Target<'_>> {
        let loads = (0..TargetId::LOADS).zip(&self.loads).map(|(row, load)| Target {
            id: TargetId(row),
            name: &load.name,
            relay: load.relay,
            pulse_ms: None,
            arm_ioa: load.arm_ioa,
            feedback: load.breaker.as_deref(),
        });
        loads.chain(self.test.iter().map(|test| Target {
            id: TargetId::TEST,
            name: "the test relay",
            relay: test.relay,
            pulse_ms: Some(test.duration_ms),
            arm_ioa: test.arm_ioa,
            feedback: test.feedback.as_deref(),
        }))
    }
}

/// `[[shedding.load]]`
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Load {
    /// Its name, by which points and commands refer to it.
    pub name: String,
    /// The relay that opens its breaker, and blocks it for as long as it stays closed.
    pub relay: u8,
    /// The address at which it is armed.
    #[schemars(with = "u32", range(max = 0xFF_FFFF))]
    pub arm_ioa: Ioa,
    /// The status point that goes OFF when its breaker opens.
    pub breaker: Option<String>,
}

/// `[shedding.test]`
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct TestRelay {
    /// Which relay.
    pub relay: u8,
    /// How long it closes.
    #[serde(default = "number::<u16, 500>")]
    pub duration_ms: u16,
    /// The address at which it is armed.
    #[schemars(with = "u32", range(max = 0xFF_FFFF))]
    pub arm_ioa: Ioa,
    /// The status point that goes ON when it closes.
    pub feedback: Option<String>,
}

/// A row of the arming matrix: a load or the test relay.
#[derive(Clone, Copy, Debug)]
pub struct Target<'a> {
    /// Which row.
    pub id: TargetId,
    /// What the log calls it.
    pub name: &'a str,
    /// The relay that a trip closes.
    pub relay: u8,
    /// How long it closes. A load's relay has no limit.
    pub pulse_ms: Option<u16>,
    /// The address at which it is armed.
    pub arm_ioa: Ioa,
    /// The point that follows the relay.
    pub feedback: Option<&'a str>,
}

/// `[listener]`
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Listener {
    /// The multicast group to send to.
    pub group: Ipv4Addr,
    /// The group's UDP port.
    #[serde(default = "number::<u16, 2405>")]
    pub port: u16,
    /// The unit's own address to send from. It is the one that other units are armed with.
    pub interface: Ipv4Addr,
    /// How many routers a datagram may cross. On loopback it is always 0.
    #[serde(default = "number::<u32, 16>")]
    pub ttl: u32,
    /// The single points whose change to ON is multicast, each under its IEC 104 address.
    pub signals: Vec<String>,
    /// How many times a signal is sent again.
    #[serde(default = "number::<u32, 3>")]
    pub repeats: u32,
    /// The time between two sendings of a signal.
    #[serde(default = "number::<u32, 30>")]
    pub repeat_interval_ms: u32,
    /// How often a test frame is sent while there is no signal.
    #[serde(default = "number::<u32, 30>")]
    pub period_s: u32,
    /// How late an edge may be noticed, beyond its debounce, and still be multicast.
    #[serde(default = "number::<u32, 1000>")]
    pub max_age_ms: u32,
}
