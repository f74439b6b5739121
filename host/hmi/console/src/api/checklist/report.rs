//! The site test report.

use std::collections::BTreeSet;

use jiff::Timestamp;
use vigie_documents::{Page, Section, row};

use super::items::Item;
use super::store::{Checklist, Verdict};

const VERDICT_COLUMNS: &[&str] =
    &["Item", "Addresses", "Local", "Sent", "Received", "Verdict", "Note", "By"];

pub fn page<'a>(site: &'a str, checklist: &Checklist, items: &[Item], now: Timestamp) -> Page<'a> {
    let tested: Vec<_> =
        items.iter().filter_map(|item| Some((&item.name, checklist.verdict(item)?))).collect();
    let count = |counts: fn(&Verdict) -> bool| tested.iter().filter(|it| counts(it.1)).count();
    let testers =
        Vec::from_iter(BTreeSet::from_iter(tested.iter().map(|it| it.1.operator.as_str())));
    let about = row![
        checklist.title,
        checklist.started.map(moment).unwrap_or_default(),
        moment(now),
        testers.join(", ")
    ];
    let counts = row![
        items.len(),
        count(|it| it.passed),
        count(|it| !it.passed),
        items.len() - tested.len(),
        count(|it| it.forced)
    ];
    let untested = items.iter().filter(|item| checklist.verdict(item).is_none());
    let mut sections = vec![
        Section::new("The test", &["Title", "Started", "Printed", "Testers"], [about]),
        Section::new("Counts", &["Items", "Passed", "Failed", "Not tested", "With a forced value"], [counts])
            .noting("A forced value tests the path from the unit to the master, and not the plant's wiring."),
        Section::new("Failed", VERDICT_COLUMNS, tested.iter().copied().filter(|it| !it.1.passed).map(cells)),
        Section::new("Passed", VERDICT_COLUMNS, tested.iter().copied().filter(|it| it.1.passed).map(cells)),
        Section::new("Not tested", &["Item", "Description", "Addresses"], untested.map(|it| row![it.name, it.description, it.addresses])),
    ];
    let current: BTreeSet<_> = tested.iter().map(|it| it.0).collect();
    if current.len() < checklist.verdicts.len() {
        let outdated = checklist.verdicts.iter().filter(|it| !current.contains(it.0));
        sections.push(
            Section::new("Outdated", VERDICT_COLUMNS, outdated.map(cells))
                .noting("These points were removed or given other addresses after their test. They are not counted."),
        );
    }
    Page { title: "Site test report", site, sections, signatories: &["The site", "The utility"] }
}

fn cells((name, it): (&String, &Verdict)) -> Vec<String> {
    let verdict = if it.passed { "passed" } else { "FAILED" };
    let forced = if it.forced { ", forced value" } else { "" };
    row![
        name,
        it.addresses.replace("; ", "\n"),
        it.local,
        it.sent.replace("; ", "\n"),
        it.received,
        format!("{verdict}{forced}"),
        it.note,
        format!("{}\n{}", it.operator, moment(it.time)),
    ]
}

fn moment(time: Timestamp) -> String {
    time.strftime("%Y-%m-%d %H:%M:%S UTC").to_string()
}
