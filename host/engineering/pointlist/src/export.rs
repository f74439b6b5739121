//! The list as Hydro-Québec's workbook, and as CSV.

use rust_xlsxwriter::{Format, FormatAlign, FormatBorder, Workbook, Worksheet, XlsxError};
use vigie_site::Site;

use crate::column::Column;
use crate::entry::Entries;

const INK: u32 = 0x1F_3864;
/// Marks the cells that are left for someone to fill in.
const TO_FILL: u32 = 0xFF_F9E5;
const TABLOID: u8 = 3;
const LETTER: u8 = 1;

/// What the header sheet says and the site does not know. An empty text leaves a blank.
#[derive(Clone, Debug, Default)]
pub struct Cover {
    /// The date on which the list goes into service.
    pub in_service: String,
    /// The list's own version.
    pub version: String,
    /// Whom to call at the installation.
    pub contact: String,
    /// Whom to call at Hydro-Québec.
    pub utility_contact: String,
    /// The changes, in any order.
    pub history: Vec<Revision>,
}

/// One line of the list's history.
#[derive(Clone, Debug)]
pub struct Revision {
    /// Its day.
    pub date: jiff::civil::Date,
    /// Who made it.
    pub author: String,
    /// What changed.
    pub summary: String,
}

/// The three sheets, as an xlsx file.
pub fn workbook(site: &Site, cover: &Cover) -> Result<Vec<u8>, XlsxError> {
    let (mut book, entries) = (Workbook::new(), Entries::of(site));
    cover_sheet(book.add_worksheet().set_name("En-tête")?, site, cover)?;
    point_sheet(book.add_worksheet().set_name("Liste points de signalisation")?, &entries, true)?;
    point_sheet(book.add_worksheet().set_name("Liste des points de mesure")?, &entries, false)?;
    book.save_to_buffer()
}

/// Every point in one table. The byte-order mark tells Excel that it is UTF-8.
pub fn csv(site: &Site) -> std::io::Result<Vec<u8>> {
    let entries = Entries::of(site);
    let mut writer = ::csv::Writer::from_writer(Vec::from("\u{feff}"));
    writer.write_record(Column::exported().map(Column::header))?;
    for id in entries.sorted() {
        writer.write_record(Column::exported().map(|column| {
            let cell = entries.cell(id, column);
            if column.is_number() { cell } else { vigie_csv::as_text(&cell) }
        }))?;
    }
    writer.into_inner().map_err(|error| error.into_error())
}

fn boxed() -> Format {
    let format = Format::new().set_border(FormatBorder::Thin).set_border_color(0xC8_CDD6);
    format.set_align(FormatAlign::VerticalCenter)
}

/// The `@` format keeps Excel from taking `12:3` for a time when the cell is edited.
fn text() -> Format {
    boxed().set_num_format("@").set_text_wrap()
}

fn heading() -> Format {
    text().set_bold().set_font_color(0xFF_FFFF).set_background_color(INK)
}

fn set_up_printing(sheet: &mut Worksheet, site: &Site, paper: u8) {
    let name = String::from_iter(site.name.chars().take(80)).replace('&', "&&");
    sheet.set_paper_size(paper).set_print_fit_to_pages(1, 0);
    sheet.set_margins(0.4, 0.4, 0.7, 0.7, 0.3, 0.3);
    sheet.set_header(format!("&L{name}&R&A")).set_footer("&CPage &P de &N");
}

fn cover_sheet(sheet: &mut Worksheet, site: &Site, cover: &Cover) -> Result<(), XlsxError> {
    const BLANK_REVISIONS: usize = 3;
    let dnp3 = site.dnp3.as_ref();
    let masters = dnp3.iter().flat_map(|dnp3| &dnp3.masters).map(|master| master.address);
    let masters = std::collections::BTreeSet::from_iter(masters);
    let masters = Vec::from_iter(masters.iter().map(u16::to_string)).join(", ");
    let outstation = dnp3.map(|dnp3| dnp3.address.to_string()).unwrap_or_default();
    let facts: [(&str, &str); 8] = [
        ("Nom de l'installation", &site.name),
        ("Date de mise en production", &cover.in_service),
        ("Version du logiciel", concat!("Vigie ", env!("CARGO_PKG_VERSION"))),
        ("Version de la liste de points (BDD)", &cover.version),
        ("Responsable de l'installation", &cover.contact),
        ("Responsable à Hydro-Québec", &cover.utility_contact),
        ("Adresse DNP3 du maître", &masters),
        ("Adresse DNP3 de l'esclave", &outstation),
    ];
    let filled = |value: &str| match value {
        "" => text().set_background_color(TO_FILL),
        _ => text(),
    };
    let title = Format::new().set_bold().set_font_color(INK);
    sheet.write_with_format(0, 0, "Liste de points", &title.clone().set_font_size(18))?;
    for (row, (label, value)) in (2..).zip(facts) {
        sheet.write_with_format(row, 0, label, &text().set_bold())?;
        sheet.merge_range(row, 1, row, 2, value, &filled(value))?.set_row_height(row, 20)?;
    }
    sheet.write_with_format(11, 0, "Historique des changements", &title.set_font_size(13))?;
    sheet.write_row_with_format(12, 0, ["Date", "Responsable", "Descriptif"], &heading())?;
    let mut history = cover.history.clone();
    history.sort_by_key(|revision| revision.date);
    let lines = history.into_iter().rev().map(|it| [it.date.to_string(), it.author, it.summary]);
    let blanks = std::iter::repeat_n(Default::default(), BLANK_REVISIONS);
    for (row, line) in (13..).zip(lines.chain(blanks)) {
        for (place, value) in (0..).zip(&line) {
            sheet.write_with_format(row, place, value, &filled(value))?;
        }
    }
    sheet.set_column_width(0, 36)?.set_column_width(1, 24)?.set_column_width(2, 52)?;
    set_up_printing(sheet.set_screen_gridlines(false), site, LETTER);
    Ok(())
}

fn point_sheet(sheet: &mut Worksheet, entries: &Entries, status: bool) -> Result<(), XlsxError> {
    let columns = Vec::from_iter(Column::exported().filter(|column| column.is_on_sheet(status)));
    let mut ids = entries.sorted();
    ids.retain(|id| entries.site.points[id.0].kind().is_status() == status);
    for (place, &column) in (0..).zip(&columns) {
        let format = match column {
            Column::UtilityName | Column::AlarmCode | Column::AlarmText => {
                text().set_background_color(TO_FILL)
            }
            Column::Flags | Column::Source => boxed().set_num_format("@").set_font_size(8),
            _ if column.is_number() => boxed().set_align(FormatAlign::Center),
            _ => text(),
        };
        sheet.set_column_width(place, column.width())?;
        sheet.write_with_format(0, place, column.header(), &heading())?;
        for (row, id) in (1..).zip(&ids) {
            let cell = entries.cell(*id, column);
            match cell.parse::<f64>().ok().filter(|_| column.is_number()) {
                Some(number) => sheet.write_with_format(row, place, number, &format)?,
                None => sheet.write_with_format(row, place, cell, &format)?,
            };
        }
    }
    // Not every spreadsheet makes room for wrapped text by itself.
    for (row, id) in (1..).zip(&ids) {
        let lines = |it: Column| entries.cell(*id, it).chars().count().div_ceil(it.width().into());
        let wrapped = [Column::Name, Column::Description, Column::StateOne, Column::Device];
        if let Some(lines @ 2..) = wrapped.map(lines).into_iter().max() {
            sheet.set_row_height(row, 15 * lines.min(8) as u32)?;
        }
    }
    let (last_row, last_column) = (ids.len() as u32, columns.len() as u16 - 1);
    sheet.set_row_height(0, 48)?.set_freeze_panes(1, 3)?.set_repeat_rows(0, 0)?;
    // The source is Vigie's own business, and would shrink the printed page.
    sheet.autofilter(0, 0, last_row, last_column)?.set_print_area(
        0,
        0,
        last_row,
        last_column - 1,
    )?;
    set_up_printing(sheet.set_landscape(), entries.site, TABLOID);
    Ok(())
}
