//! What the administrator may change while the unit runs.

use std::collections::BTreeMap;
use std::net::IpAddr;

use serde::{Deserialize, Serialize};
use vigie_site::{Acknowledge, Limits, Priority, Retention, Site};

/// A sound.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Tone {
    /// Its pitch, from 100 to 5,000 Hz.
    pub hertz: u16,
    /// Its volume, from 1 to 100.
    pub volume: u8,
}

/// How a row is shown.
#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Look {
    /// The colour of its text, as `#rrggbb`.
    pub text: String,
    /// The colour behind it.
    pub background: String,
    /// Whether the two colours take turns.
    pub blink: bool,
    /// What sounds while such a row is in the list of alarms.
    pub tone: Option<Tone>,
}

/// Looks by situation: `event`, `invalid`, `blocked`, or a priority and a phase, like `major.new`.
pub type Looks = BTreeMap<String, Look>;

fn usual_looks() -> Looks {
    let tone = |hertz, volume| Some(Tone { hertz, volume });
    let looks = [
        ("event", "#1b1f23", "#ffffff", false, None),
        ("invalid", "#5b2a86", "#f1e9f8", false, None),
        ("blocked", "#1f4e79", "#e4eef7", false, None),
        ("warning.new", "#000000", "#ffd83d", false, None),
        ("warning.acknowledged", "#000000", "#fff4bf", false, None),
        ("warning.cleared", "#1b1f23", "#e3efe0", false, None),
        ("alarm.new", "#000000", "#ff9633", true, tone(660, 50)),
        ("alarm.acknowledged", "#000000", "#ffdfc2", false, None),
        ("alarm.cleared", "#1b1f23", "#e3efe0", false, None),
        ("major.new", "#ff3b30", "#000000", true, tone(990, 80)),
        ("major.acknowledged", "#ffffff", "#c62828", false, None),
        ("major.cleared", "#a31515", "#e3efe0", false, None),
    ];
    Looks::from_iter(looks.map(|(situation, text, background, blink, tone)| {
        (
            situation.to_owned(),
            Look { text: text.to_owned(), background: background.to_owned(), blink, tone },
        )
    }))
}

/// What has been changed for one signal.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
#[serde(default)]
pub struct SignalOverrides {
    /// Its priority.
    pub priority: Option<Priority>,
    /// Its limits.
    pub limits: Option<Limits>,
    /// Whether the lists ignore it.
    pub blocked: bool,
}

/// What has been changed from the site file and the defaults. It is stored with the lists.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
#[serde(default)]
pub struct Overrides {
    pub(crate) stacks: Option<Vec<String>>,
    /// `None` opens a stack to every operator.
    pub(crate) consoles: BTreeMap<String, Option<Vec<String>>>,
    pub(crate) retention: Option<Retention>,
    pub(crate) acknowledge: BTreeMap<Priority, Acknowledge>,
    pub(crate) looks: Looks,
    pub(crate) signals: BTreeMap<String, SignalOverrides>,
}

/// The settings in force, other than each signal's.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Settings {
    /// The stacks.
    pub stacks: Vec<String>,
    /// For each stack that is not open to every operator, the names and addresses that may take it.
    pub consoles: BTreeMap<String, Vec<String>>,
    /// When events move on.
    pub retention: Retention,
    /// What each priority of alarm needs acknowledged.
    pub acknowledge: BTreeMap<Priority, Acknowledge>,
    /// How rows are shown.
    pub looks: Looks,
}

impl Settings {
    /// Whether an account or a token may acknowledge in a stack from this address. The name that a
    /// workstation gives itself at a login proves nothing, so it does not count.
    pub fn admits(&self, stack: &str, name: &str, address: IpAddr) -> bool {
        let is_it = |console: &String| match console.parse::<IpAddr>() {
            Ok(assigned) => assigned.to_canonical() == address.to_canonical(),
            Err(_) => console == name,
        };
        self.consoles.get(stack).is_none_or(|consoles| consoles.iter().any(is_it))
    }

    pub(crate) fn new(site: &Site, overrides: &Overrides) -> Self {
        let usual = [
            (Priority::Warning, Acknowledge::Both),
            (Priority::Alarm, Acknowledge::Both),
            (Priority::Major, Acknowledge::Arrival),
        ];
        let stacks = overrides.stacks.clone().unwrap_or_else(|| site.alarms.stacks.clone());
        let assigned = |(index, stack): (usize, &String)| {
            // NTI-TEL-S-019, section 7: it is for the administrator to put a console on a stack.
            let usual = (site.alarms.follow_standard && index > 0).then(Vec::new);
            let in_site = site.alarms.consoles.get(stack).cloned().or(usual);
            Some((stack.clone(), overrides.consoles.get(stack).cloned().unwrap_or(in_site)?))
        };
        Self {
            consoles: stacks.iter().enumerate().filter_map(assigned).collect(),
            stacks,
            retention: overrides.retention.unwrap_or(site.alarms.retention),
            acknowledge: usual.into_iter().chain(overrides.acknowledge.clone()).collect(),
            looks: usual_looks().into_iter().chain(overrides.looks.clone()).collect(),
        }
    }
}
