//! The DNP3 documents. They share one list of parameters, so they cannot disagree.

mod objects;
mod parameters;
mod profile;
mod quality;
mod table;

use std::io;

use vigie_model::{Dnp3Object, Dnp3Type};
use vigie_site::Site;

pub use self::profile::profile;
pub use self::quality::{encode, quality};
use crate::page::{Section, joined, or_none};
use crate::row;

const CAVEAT: &str = "This profile is not validated against the DNP Users Group's schema, which is \
    not public. No conformance test has been passed.";

fn parameter_rows(site: &Site) -> impl Iterator<Item = Vec<String>> {
    parameters::all(site).into_iter().map(|it| row![it.section, it.name, it.value])
}

/// The device profile as a page.
pub fn readable(site: &Site) -> Vec<Section> {
    let implemented = table::implemented(site).into_iter().map(|it| {
        let variation = Dnp3Object(it.group, it.variation);
        let [requests, asked, responses, answered] =
            [it.request.0, it.request.1, it.response.0, it.response.1]
                .map(|codes| joined(codes, ", "));
        row![variation, it.description, requests, asked, responses, answered]
    });
    let inputs = Dnp3Type::ALL.into_iter().flat_map(|input| {
        objects::inputs(site, input).into_iter().map(move |(id, point, settings)| {
            let class = point.dnp3_class();
            row![
                input.name(),
                settings.index,
                point.name,
                objects::describe(site, id),
                input.static_object(),
                or_none(class.map(|_| site.dnp3_event_object(input))),
                or_none(class),
            ]
        })
    });
    let outputs = |title, analog| {
        let rows = objects::outputs(site, analog).into_iter().map(|(index, command)| {
            let (status, operations) = (command.dnp3_status_object(), objects::operations(command));
            let description = objects::describe_output(command);
            row![index, command.name, description, joined(operations, ", "), or_none(status)]
        });
        Section::new(title, &["Index", "Name", "Description", "Operations", "Status"], rows)
    };
    vec![
        Section::new("Parameters", &["Section", "Parameter", "Value"], parameter_rows(site)).noting(CAVEAT),
        Section::new(
            "Implementation table",
            &["Object", "Description", "Request functions", "Qualifiers", "Response functions", "Qualifiers"],
            implemented,
        )
        .noting("Codes are decimal. The lists of points give the variations that are sent unless another is asked for."),
        Section::fixed("Deviations", &["Subject", "What happens"], table::DEVIATIONS),
        Section::new("Inputs", &["Type", "Index", "Name", "Description", "Static", "Event", "Class"], inputs)
            .noting("Every input and output is in class 0, and so is a counter's g21v1 once the master has frozen it."),
        outputs("Binary outputs", false),
        outputs("Analog outputs", true),
    ]
}

/// The parameters, with the byte order mark by which spreadsheets know UTF-8.
pub fn csv(site: &Site) -> io::Result<String> {
    let mut writer = csv::WriterBuilder::new()
        .terminator(csv::Terminator::CRLF)
        .from_writer(Vec::from("\u{feff}"));
    writer.write_record(["Section", "Parameter", "Value"])?;
    for row in parameter_rows(site) {
        writer.write_record(row.iter().map(|cell| as_text(cell)))?;
    }
    String::from_utf8(writer.into_inner().map_err(io::Error::other)?).map_err(io::Error::other)
}

/// Marks as text what could be taken for a formula, wherever a spreadsheet may begin a cell.
fn as_text(cell: &str) -> String {
    let mark = |part: &str| {
        let first = part.chars().find(|c| !c.is_whitespace() && *c != '"');
        if matches!(first, Some('=' | '+' | '-' | '@')) {
            format!("'{part}")
        } else {
            part.to_owned()
        }
    };
    cell.split_inclusive([';', '\t', '\r', '\n']).map(mark).collect()
}
