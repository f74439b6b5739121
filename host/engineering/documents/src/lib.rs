//! The documents that a utility asks for, from the site. `docs/commission/documents.md` lists them.

pub mod commands;
mod dnp3;
mod iec104;
mod page;
mod performance;
mod signals;
mod wire;
mod xml;

use std::io;

use vigie_site::Site;

pub use crate::page::{Page, STYLE, Section};
pub use crate::wire::{Wire, local};

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// A document that can be written for a site.
#[derive(Clone, Copy)]
pub struct Document {
    /// The name of its file.
    pub file: &'static str,
    /// What people call it.
    pub title: &'static str,
    content: Content,
}

#[derive(Clone, Copy)]
enum Content {
    Page(fn(&Site) -> Vec<Section>),
    Xml(fn(&Site) -> String),
    Csv(fn(&Site) -> io::Result<String>),
}

/// The documents of a site, for the protocols that it has.
pub fn documents(site: &Site) -> Vec<Document> {
    use Content::{Csv, Page, Xml};
    let (has_dnp3, has_iec104) = (site.dnp3.is_some(), site.iec104.is_some());
    [
        (has_dnp3, "dnp3-profile.xml", "DNP3 device profile (XML)", Xml(dnp3::profile)),
        (has_dnp3, "dnp3-profile.html", "DNP3 device profile", Page(dnp3::readable)),
        (has_dnp3, "dnp3-parameters.csv", "DNP3 parameters", Csv(dnp3::csv)),
        (has_dnp3, "dnp3-quality.html", "DNP3 quality flags and IIN bits", Page(dnp3::quality)),
        (
            has_iec104,
            "iec104-interoperability.html",
            "IEC 104 interoperability",
            Page(iec104::list),
        ),
        (true, "signals.html", "Signal document", Page(signals::sections)),
    ]
    .into_iter()
    .filter_map(|(applies, file, title, content)| {
        applies.then_some(Document { file, title, content })
    })
    .collect()
}

impl Document {
    /// The media type of its file.
    pub fn media_type(&self) -> &'static str {
        match self.content {
            Content::Page(_) => "text/html; charset=utf-8",
            Content::Xml(_) => "application/xml",
            Content::Csv(_) => "text/csv; charset=utf-8",
        }
    }

    /// The content of its file.
    pub fn write(&self, site: &Site) -> io::Result<String> {
        match self.content {
            Content::Xml(write) => Ok(write(site)),
            Content::Csv(write) => write(site),
            Content::Page(sections) => {
                let (title, sections) = (self.title, sections(site));
                Page { title, site: &site.name, sections, signatories: &[] }.html(None)
            }
        }
    }
}
