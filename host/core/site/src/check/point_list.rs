//! Rules for the point list's header and annotations.

use jiff::civil::Date;

use super::{Checker, Path};
use crate::PointList;

pub fn point_list(check: &mut Checker<'_>, list: &PointList) {
    let at = Path::new("point_list");
    text(check, &at.key("in_service"), &list.in_service);
    text(check, &at.key("version"), &list.version);
    text(check, &at.key("contact"), &list.contact);
    text(check, &at.key("utility_contact"), &list.utility_contact);
    for (index, revision) in list.history.iter().enumerate() {
        let at = at.key("history").item(index);
        // In this one form, dates sort as text.
        if !revision.date.parse().is_ok_and(|date: Date| date.to_string() == revision.date) {
            check.fault(&at.key("date"), "this is not a date", "Give one like 2026-03-31.");
        }
        text(check, &at.key("author"), &revision.author);
        text(check, &at.key("summary"), &revision.summary);
    }
    for (index, annotation) in list.annotations.iter().enumerate() {
        let at = at.key("point").item(index);
        check.point(&at.key("name"), &annotation.name);
        check.claim(&at.key("name"), format!("the name `{}` in `point_list`", annotation.name));
        text(check, &at.key("utility_name"), &annotation.utility_name);
        text(check, &at.key("alarm_code"), &annotation.alarm_code);
        text(check, &at.key("alarm_description"), &annotation.alarm_description);
        text(check, &at.key("comment"), &annotation.comment);
    }
}

fn text(check: &mut Checker<'_>, at: &Path, text: &str) {
    if text.chars().count() > PointList::LONGEST_TEXT {
        let remedy = format!("Give at most {} characters.", PointList::LONGEST_TEXT);
        check.fault(at, "this text is too long", remedy);
    }
}
