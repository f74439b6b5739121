//! What there is to test.

use vigie_documents::{Wire, commands, local};
use vigie_model::Quality;

use super::store::{Checklist, Verdict};
use crate::app::App;

/// Those of section 4.2 of HQ-0230-01 and HQ-0230-03.
const SITE_TESTS: [(&str, &str); 2] = [
    (
        "Site test: power cycle",
        "Cut the unit's supply and restore it, and then that of each device that it reads. Each starts by itself, and each master has the present values again",
    ),
    (
        "Site test: link failure",
        "Cut each master's link, change a status point, and restore the link. The master reconnects and gets the change",
    ),
];

/// HQ-0230-03 alone asks for this, so only a site with DNP3 has it.
const DOCUMENTATION_TEST: (&str, &str) = (
    "Site test: documentation",
    "Compare the delivered documents with the installation: its architecture, its equipment, the DNP3 parameters and the point list",
);

/// Something to test, as it stands now.
#[derive(Default)]
pub struct Item {
    pub name: String,
    pub description: String,
    pub addresses: String,
    pub local: String,
    pub sent: String,
    pub forced: bool,
}

pub fn items(app: &App) -> Vec<Item> {
    items_at(app, |_| true)
}

/// The items at some places of the list, which count from 0.
pub fn items_at(app: &App, is_wanted: impl Fn(usize) -> bool) -> Vec<Item> {
    let site = app.hub.site();
    let (wire, mode) = (Wire::new(site), app.hub.test_mode());
    let served = site.points().filter(|(_, point)| point.dnp3.is_some() || point.iec104.is_some());
    let served = Vec::from_iter(served);
    let tests = site.dnp3.is_some().then_some(DOCUMENTATION_TEST).into_iter().chain(SITE_TESTS);
    let tests = tests.map(|(name, description)| Item {
        name: name.to_owned(),
        description: description.to_owned(),
        ..Item::default()
    });
    let commands = site.commands.iter().filter(|it| it.dnp3.is_some() || it.iec104.is_some());
    let commands = commands.map(|command| Item {
        name: format!("Command: {}", command.name),
        description: command.description.clone(),
        addresses: commands::addresses(command).join(", "),
        local: commands::action(command),
        sent: commands::values(command),
        forced: false,
    });
    let others = commands.chain(tests).zip(served.len()..).filter(|(_, place)| is_wanted(*place));
    let points = served.into_iter().zip(0..).filter(|(_, place)| is_wanted(*place));
    let points = points.map(|((id, point), _)| {
        let sample = app.hub.sample(id);
        Item {
            name: point.name.clone(),
            description: site.signal(id).text,
            addresses: wire.addresses(id),
            local: local(point, sample),
            sent: wire.sent(id, sample),
            // A tester who sets the quality on purpose leaves no mark in it.
            forced: sample.quality.contains(Quality::FORCED)
                || mode.as_ref().is_some_and(|mode| mode.forced.contains_key(&point.name)),
        }
    });
    points.chain(others.map(|(item, _)| item)).collect()
}

impl Checklist {
    /// A verdict does not hold for a point that has since moved to other addresses.
    pub fn verdict(&self, item: &Item) -> Option<&Verdict> {
        self.verdicts.get(&item.name).filter(|verdict| verdict.addresses == item.addresses)
    }
}
