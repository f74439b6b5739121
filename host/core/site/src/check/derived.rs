//! Rules for points that are computed from other points.

use vigie_model::PointId;

use super::{Checker, Path};
use crate::{Dependencies, Group, Point, Source, Threshold};

/// `at` is a list of names, each of which `member` checks.
pub fn members<'a>(
    check: &mut Checker<'a>,
    at: &Path,
    names: &[String],
    member: impl Fn(&mut Checker<'a>, &Path, &str) -> Option<&'a Point>,
) {
    if names.is_empty() {
        check.fault(at, "there is nothing to compute it from", "List at least one point.");
    }
    for (index, name) in names.iter().enumerate() {
        member(check, &at.item(index), name);
    }
}

pub fn threshold(check: &mut Checker<'_>, at: &Path, threshold: &Threshold) {
    check.measurement(&at.key("of"), &threshold.of);
    if !threshold.above.xor(threshold.below).is_some_and(f64::is_finite) {
        check.fault(at, "a threshold has one limit", "Give a number as `above` or as `below`.");
    }
    if !(threshold.hysteresis.is_finite() && threshold.hysteresis >= 0.0) {
        check.fault(&at.key("hysteresis"), "this cannot be a hysteresis", "Give 0 or more.");
    }
}

pub fn group(check: &mut Checker<'_>, at: &Path, group: &Group) {
    check.claim(&at.key("number"), format!("the group number {}", group.number));
    check.range(&at.key("delay_ms"), group.delay_ms, 0..=60_000);
}

pub fn group_number(check: &mut Checker<'_>, at: &Path, number: u16) {
    if !check.has_group(number) {
        let remedy =
            format!("Give its result a point with `source.group = {{ number = {number} }}`.");
        check.fault(at, format!("there is no group {number}"), remedy);
    }
}

/// `at` is the point's `groups`.
pub fn places(check: &mut Checker<'_>, at: &Path, point: &Point) {
    if !point.kind().has_position() {
        return check.only_for(at, "a status point");
    }
    for (index, place) in point.groups.iter().enumerate() {
        let at = at.item(index);
        group_number(check, &at, place.group);
        check.claim(&at, format!("the place {place}"));
        let is_result = matches!(point.source, Source::Group(group) if group.number == place.group);
        if place.order == 0 && !is_result {
            check.fault(&at, "order 0 is the group's result", "Number the members from 1.");
        } else if place.order > Group::MAX_MEMBERS {
            let remedy = format!("Number the members from 1 to {}.", Group::MAX_MEMBERS);
            check.fault(&at, "a group has no such place", remedy);
        }
    }
}

/// What can be told only from all the points together.
pub fn dependencies(check: &mut Checker<'_>) {
    let site = check.site;
    let source = |point: PointId| Path::new("point").item(point.0).key("source");
    let dependencies = Dependencies::of(site);
    for (id, point) in site.points() {
        if matches!(point.source, Source::Group(_)) && dependencies.inputs(id).is_empty() {
            let remedy = "Give each member `groups = [\"GROUP:ORDER\"]`.";
            check.fault(&source(id), "the group has no members", remedy);
        }
    }
    if let Err(cycle) = dependencies.order() {
        let names =
            cycle.iter().chain(cycle.first()).map(|point| site.points[point.0].name.as_str());
        let problem =
            format!("this point is computed from itself: {}", Vec::from_iter(names).join(" ← "));
        check.fault(&source(cycle[0]), problem, "Break the cycle.");
    }
}
