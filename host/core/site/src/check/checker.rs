//! Collects faults, and finds the text that each one concerns.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::fmt::Display;
use std::net::SocketAddr;
use std::ops::{Range, RangeInclusive};

use toml::de::DeValue;
use vigie_model::Ioa;

use crate::document::{Document, Entry, Value, shift};
use crate::fault::{MAX_FAULTS, line_at, suggest};
use crate::{Device, Fabric, Fault, Point, Site, Source};

/// The way from the top of the file to one setting.
#[derive(Clone)]
pub struct Path(Vec<Step>);

#[derive(Clone, Copy)]
enum Step {
    Key(&'static str),
    Item(usize),
}

impl Path {
    pub fn new(key: &'static str) -> Self {
        Self(vec![Step::Key(key)])
    }

    pub fn key(&self, key: &'static str) -> Self {
        Self([&self.0[..], &[Step::Key(key)]].concat())
    }

    pub fn item(&self, index: usize) -> Self {
        Self([&self.0[..], &[Step::Item(index)]].concat())
    }

    fn last_key(&self) -> &'static str {
        let key = |step: &Step| match step {
            Step::Key(key) => Some(*key),
            Step::Item(_) => None,
        };
        self.0.iter().rev().find_map(key).unwrap_or_default()
    }
}

/// The text of what the steps lead to and true, or of the last thing on their way and false.
fn descend(mut value: &Value<'_>, steps: &[Step]) -> (Range<usize>, bool) {
    for step in steps {
        let next = match (value.get_ref(), *step) {
            (DeValue::Table(table), Step::Key(key)) => table.get(key),
            (DeValue::Array(items), Step::Item(index)) => items.get(index),
            _ => None,
        };
        let Some(next) = next else { return (value.span(), false) };
        value = next;
    }
    (value.span(), true)
}

pub struct Checker<'a> {
    pub site: &'a Site,
    document: &'a Document<'a>,
    /// The rules ask about each point many times in a row, and it need be parsed only once.
    last_point: RefCell<Option<(usize, Entry<'a>)>>,
    points: HashMap<&'a str, &'a Point>,
    devices: HashMap<&'a str, &'a Device>,
    groups: HashSet<u16>,
    /// Where each thing that may have one use was first used.
    claims: HashMap<String, usize>,
    faults: Vec<Fault>,
}

impl<'a> Checker<'a> {
    pub fn new(site: &'a Site, document: &'a Document<'a>) -> Self {
        let points = site.points.iter().map(|point| (point.name.as_str(), point)).collect();
        let devices = site.devices.iter().map(|device| (device.name.as_str(), device)).collect();
        let groups =
            HashSet::from_iter(site.points.iter().filter_map(|point| match point.source {
                Source::Group(group) => Some(group.number),
                _ => None,
            }));
        Self {
            site,
            document,
            last_point: RefCell::default(),
            points,
            devices,
            groups,
            claims: HashMap::new(),
            faults: Vec::new(),
        }
    }

    pub fn finish(self) -> Vec<Fault> {
        self.faults
    }

    /// The text of a setting, or of the nearest table around it if it was left to its default.
    fn span(&self, at: &Path) -> Range<usize> {
        self.find(at).0
    }

    /// Whether the file gives a setting, instead of leaving it to its default.
    pub fn is_given(&self, at: &Path) -> bool {
        self.find(at).1
    }

    fn find(&self, at: &Path) -> (Range<usize>, bool) {
        let [Step::Key(key), steps @ ..] = &at.0[..] else { return (0..0, false) };
        if let ("point", [Step::Item(index), steps @ ..]) = (*key, steps) {
            let mut last = self.last_point.borrow_mut();
            if last.as_ref().is_none_or(|(parsed, _)| parsed != index) {
                *last = self.document.entry(key, *index).map(|entry| (*index, entry));
            }
            if let Some((_, Entry { value, origin })) = &*last {
                let (span, is_given) = descend(value, steps);
                return (shift(span, *origin), is_given);
            }
        }
        self.document.root.get(*key).map_or((0..0, false), |value| descend(value, steps))
    }

    fn is_full(&self) -> bool {
        self.faults.len() >= MAX_FAULTS
    }

    pub fn fault(&mut self, at: &Path, problem: impl Into<String>, remedy: impl Into<String>) {
        let fault = Fault { span: self.span(at), problem: problem.into(), remedy: remedy.into() };
        if !self.is_full() && !self.faults.iter().any(|told| told.repeats(&fault)) {
            self.faults.push(fault);
        }
    }

    /// Whether explaining a fault here would add nothing. An explanation can be slow to find.
    pub fn is_told(&self, at: &Path) -> bool {
        let span = self.span(at);
        self.is_full() || self.faults.iter().any(|told| told.span == span)
    }

    pub fn range<T: Display + PartialOrd>(
        &mut self,
        at: &Path,
        value: T,
        range: RangeInclusive<T>,
    ) {
        if range.contains(&value) {
            return;
        }
        let key = at.last_key();
        let unit = match key.rsplit_once('_') {
            Some((_, "s")) => " seconds",
            Some((_, "ms")) => " milliseconds",
            _ => "",
        };
        let remedy = format!("Give from {} to {}{unit}.", range.start(), range.end());
        self.fault(at, format!("`{key}` cannot be {value}"), remedy);
    }

    /// Refuses a setting that would have no effect, because it is only for `purpose`.
    pub fn only_for(&mut self, at: &Path, purpose: &str) {
        if self.is_given(at) {
            let key = at.last_key();
            let problem = format!("`{key}` has no effect here: it is only for {purpose}");
            self.fault(at, problem, format!("Remove `{key}`."));
        }
    }

    /// Refuses a factor of zero, and what TOML writes as `nan` and `inf`.
    pub fn factor(&mut self, at: &Path, value: f64) {
        if !value.is_normal() {
            let problem = format!("`{}` cannot be {value}", at.last_key());
            self.fault(at, problem, "Give a finite number other than 0.");
        }
    }

    /// Notes the one use that `thing` may have.
    pub fn claim(&mut self, at: &Path, thing: String) {
        let here = self.span(at).start;
        let Some(&first) = self.claims.get(&thing) else {
            self.claims.insert(thing, here);
            return;
        };
        if first == here && self.is_given(at) {
            let remedy = "Make it differ from copy to copy, with `{n}` or another variable.";
            self.fault(at, format!("the template gives {thing} more than once"), remedy);
        } else if !self.is_told(at) {
            let problem =
                format!("{thing} is also used on line {}", line_at(self.document.text, first));
            self.fault(at, problem, "Change one of the two.");
        }
    }

    pub fn name(&mut self, at: &Path, kind: &str, name: &str) {
        const LONGEST: usize = 128;
        let tidy = name.trim() == name && !name.contains(char::is_control);
        if !tidy || !(1..=LONGEST).contains(&name.chars().count()) {
            let remedy =
                format!("Give 1 to {LONGEST} printable characters, with no space at either end.");
            self.fault(at, format!("a {kind} cannot have this name"), remedy);
        }
        self.claim(at, format!("the {kind} name `{name}`"));
    }

    pub fn listen(&mut self, at: &Path, address: SocketAddr) {
        if address.port() != 0 {
            self.claim(at, format!("the address {address}"));
        }
    }

    pub fn relay(&mut self, at: &Path, relay: u8) {
        self.range(at, relay, 0..=Fabric::RELAYS - 1);
        self.claim(at, format!("relay {relay}"));
    }

    pub fn ioa(&mut self, at: &Path, ioa: Ioa) {
        if ioa == Ioa::STATION {
            self.fault(at, "address 0 means the whole station", "Give from 1 to 0xFFFFFF.");
        }
        self.claim(at, format!("the object address {ioa}"));
    }

    pub fn point(&mut self, at: &Path, name: &str) -> Option<&'a Point> {
        let point = self.points.get(name).copied();
        if point.is_none() && !self.is_told(at) {
            let remedy = suggest(name, self.site.points.iter().map(|point| point.name.as_str()));
            self.fault(at, format!("there is no point `{name}`"), remedy);
        }
        point
    }

    /// The status point that a setting names, if it names one.
    pub fn status_point(&mut self, at: &Path, name: Option<&str>) -> Option<&'a Point> {
        let point = self.point(at, name?)?;
        if !point.kind().has_position() {
            let problem = format!("`{}` is not a status point", point.name);
            self.fault(at, problem, "Name a single or double point.");
            return None;
        }
        Some(point)
    }

    /// The measurement or counter that a setting names.
    pub fn measurement(&mut self, at: &Path, name: &str) -> Option<&'a Point> {
        let point = self.point(at, name)?;
        if point.kind().has_position() {
            self.fault(
                at,
                format!("`{name}` is a status point"),
                "Name a measurement or a counter.",
            );
            return None;
        }
        Some(point)
    }

    pub fn device(&mut self, at: &Path, name: &str) -> Option<&'a Device> {
        let device = self.devices.get(name).copied();
        if device.is_none() && !self.is_told(at) {
            let remedy = suggest(name, self.site.devices.iter().map(|device| device.name.as_str()));
            self.fault(at, format!("there is no device `{name}`"), remedy);
        }
        device
    }

    pub fn has_group(&self, number: u16) -> bool {
        self.groups.contains(&number)
    }

    pub fn load(&mut self, at: &Path, name: &str) {
        let loads = self.site.shedding.iter().flat_map(|shedding| &shedding.loads);
        let names = loads.map(|load| load.name.as_str());
        if !names.clone().any(|load| load == name) {
            self.fault(at, format!("there is no load `{name}`"), suggest(name, names));
        }
    }
}
