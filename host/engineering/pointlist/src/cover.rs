//! The header sheet of section 3.2 of HQ-0230: its labels, and what the site has for each.

use std::collections::BTreeSet;

use vigie_site::Site;

use crate::column::fold;
use crate::language::Language;

pub const SHEET: [&str; 2] = ["En-tête", "Header"];
pub const TITLE: [&str; 2] = ["Liste de points", "Point list"];
pub const HISTORY: [&str; 2] = ["Historique des changements", "History of changes"];
pub const HISTORY_COLUMNS: [[&str; 2]; 3] =
    [["Date"; 2], ["Responsable", "Author"], ["Descriptif", "Summary"]];

/// A line above the history.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Field {
    Installation,
    InService,
    Software,
    Version,
    Contact,
    UtilityContact,
    Master,
    Outstation,
}

use Field::*;

/// Each field's French and English labels, and its other labels.
#[rustfmt::skip]
const FIELDS: [(Field, [&str; 2], &str); 8] = [
    (Installation, ["Nom de l'installation", "Installation"], "nom du parc"),
    (InService, ["Date de mise en production", "In-service date"], "date de mise en production de la liste de points|date de mise en service"),
    (Software, ["Version du logiciel", "Software version"], "numéro de version du logiciel"),
    (Version, ["Version de la liste de points (BDD)", "Point list version"], "version de la liste de points|version de la BDD|numéro de version de la liste de points|numéro de version de la BDD"),
    (Contact, ["Responsable de l'installation", "Contact at the installation"], "responsable producteur|responsable client"),
    (UtilityContact, ["Responsable à Hydro-Québec", "Contact at the utility"], "responsable Hydro-Québec|responsable HQ"),
    (Master, ["Adresse DNP3 du maître", "DNP3 master address"], "adresse du maître"),
    (Outstation, ["Adresse DNP3 de l'esclave", "DNP3 outstation address"], "adresse de l'esclave"),
];

impl Field {
    pub fn all() -> impl Iterator<Item = Self> {
        FIELDS.iter().map(|field| field.0)
    }

    pub fn label(self, language: Language) -> &'static str {
        language.pick(FIELDS[self as usize].1)
    }

    pub fn named(label: &str) -> Option<Self> {
        let label = fold(label);
        let found = FIELDS.iter().find(|(_, labels, others)| {
            others.split('|').chain(*labels).any(|known| fold(known) == label)
        });
        found.map(|field| field.0)
    }

    /// Its key in `[point_list]`. The other fields follow from other settings.
    pub fn key(self) -> Option<&'static str> {
        match self {
            InService => Some("in_service"),
            Version => Some("version"),
            Contact => Some("contact"),
            UtilityContact => Some("utility_contact"),
            Installation | Software | Master | Outstation => None,
        }
    }

    pub fn value(self, site: &Site) -> String {
        let (list, dnp3) = (&site.point_list, site.dnp3.as_ref());
        match self {
            Installation => site.name.clone(),
            InService => list.in_service.clone(),
            Software => concat!("Vigie ", env!("CARGO_PKG_VERSION")).to_owned(),
            Version => list.version.clone(),
            Contact => list.contact.clone(),
            UtilityContact => list.utility_contact.clone(),
            Master => {
                let masters = dnp3.iter().flat_map(|dnp3| &dnp3.masters);
                let addresses = BTreeSet::from_iter(masters.map(|master| master.address));
                Vec::from_iter(addresses.iter().map(u16::to_string)).join(", ")
            }
            Outstation => dnp3.map(|dnp3| dnp3.address.to_string()).unwrap_or_default(),
        }
    }
}

/// Whether a text is one of these, however it is typed.
pub fn is_one_of(text: &str, known: [&str; 2]) -> bool {
    known.map(fold).contains(&fold(text))
}
