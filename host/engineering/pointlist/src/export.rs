//! The list as Hydro-Québec's workbook, and as CSV.

use rust_xlsxwriter::{Format, FormatAlign, FormatBorder, Workbook, Worksheet, XlsxError};
use vigie_model::PointId;
use vigie_site::Site;

use crate::column::Column;
use crate::cover::{self, Field};
use crate::entry::{ANNOTATIONS, Entries};
use crate::language::Language;

const INK: u32 = 0x1F_3864;
/// Marks the cells that are left for someone to fill in.
const TO_FILL: u32 = 0xFF_F9E5;
const LINE_HEIGHT: u32 = 15;
const TABLOID: u8 = 3;
const LETTER: u8 = 1;

/// How a list is written.
#[derive(Clone, Copy, Debug, Default)]
pub struct Layout {
    /// Its language.
    pub language: Language,
    /// Whether it has only the points that DNP3 masters are sent, as section 3.2 asks.
    pub dnp3_only: bool,
}

impl Layout {
    /// Whether a point is in the list.
    pub fn lists(self, point: &vigie_site::Point) -> bool {
        !self.dnp3_only || point.dnp3.is_some()
    }

    fn points(self, entries: &Entries) -> Vec<PointId> {
        let mut ids = entries.sorted();
        ids.retain(|id| self.lists(&entries.site.points[id.0]));
        ids
    }
}

/// The three sheets, as an xlsx file.
pub fn workbook(site: &Site, layout: Layout) -> Result<Vec<u8>, XlsxError> {
    let (mut book, entries, language) = (Workbook::new(), Entries::of(site), layout.language);
    cover_sheet(book.add_worksheet().set_name(language.pick(cover::SHEET))?, site, language)?;
    // Excel allows a name 31 characters, and "Liste des points de signalisation" has 33.
    for (name, status) in [
        (["Liste points de signalisation", "Status points"], true),
        (["Liste des points de mesure", "Measurement points"], false),
    ] {
        point_sheet(book.add_worksheet().set_name(language.pick(name))?, &entries, layout, status)?;
    }
    book.save_to_buffer()
}

/// The points in one table. The byte-order mark tells Excel that it is UTF-8.
pub fn csv(site: &Site, layout: Layout) -> std::io::Result<Vec<u8>> {
    let entries = Entries::of(site);
    let mut writer = ::csv::Writer::from_writer(Vec::from("\u{feff}"));
    writer.write_record(Column::exported().map(|column| column.header(layout.language)))?;
    for id in layout.points(&entries) {
        writer.write_record(Column::exported().map(|column| {
            let cell = entries.cell(id, column, layout.language);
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

/// The height of a row that shows a text. Not every spreadsheet makes room for it by itself.
fn height(text: &str, width: u8) -> u32 {
    let lines = text.lines().map(|line| line.chars().count().div_ceil(width.into()).max(1));
    LINE_HEIGHT * lines.sum::<usize>().clamp(1, 8) as u32
}

fn set_up_printing(sheet: &mut Worksheet, site: &Site, paper: u8, language: Language) {
    let name = String::from_iter(site.name.chars().take(80)).replace('&', "&&");
    sheet.set_paper_size(paper).set_print_fit_to_pages(1, 0);
    sheet.set_margins(0.4, 0.4, 0.7, 0.7, 0.3, 0.3);
    sheet.set_header(format!("&L{name}&R&A"));
    sheet.set_footer(language.pick(["&CPage &P de &N", "&CPage &P of &N"]));
}

fn cover_sheet(sheet: &mut Worksheet, site: &Site, language: Language) -> Result<(), XlsxError> {
    const BLANK_REVISIONS: usize = 3;
    let filled = |value: &str| match value {
        "" => text().set_background_color(TO_FILL),
        _ => text(),
    };
    let title = Format::new().set_bold().set_font_color(INK);
    sheet.write_with_format(0, 0, language.pick(cover::TITLE), &title.clone().set_font_size(18))?;
    for (row, field) in (2..).zip(Field::all()) {
        let value = field.value(site);
        sheet.write_with_format(row, 0, field.label(language), &text().set_bold())?;
        sheet.merge_range(row, 1, row, 2, &value, &filled(&value))?;
        sheet.set_row_height(row, 5 + height(&value, 76))?;
    }
    sheet.write_with_format(11, 0, language.pick(cover::HISTORY), &title.set_font_size(13))?;
    sheet.write_row_with_format(
        12,
        0,
        cover::HISTORY_COLUMNS.map(|it| language.pick(it)),
        &heading(),
    )?;
    let mut history = site.point_list.history.clone();
    history.sort_by(|one, other| one.date.cmp(&other.date));
    let lines = history.into_iter().rev().map(|it| [it.date, it.author, it.summary]);
    let blanks = std::iter::repeat_n(Default::default(), BLANK_REVISIONS);
    for (row, line) in (13..).zip(lines.chain(blanks)) {
        for (place, value) in (0..).zip(&line) {
            sheet.write_with_format(row, place, value, &filled(value))?;
        }
        sheet.set_row_height(row, height(&line[1], 24).max(height(&line[2], 52)))?;
    }
    sheet.set_column_width(0, 36)?.set_column_width(1, 24)?.set_column_width(2, 52)?;
    set_up_printing(sheet.set_screen_gridlines(false), site, LETTER, language);
    Ok(())
}

fn point_sheet(
    sheet: &mut Worksheet,
    entries: &Entries,
    layout: Layout,
    status: bool,
) -> Result<(), XlsxError> {
    let columns = Vec::from_iter(Column::exported().filter(|column| column.is_on_sheet(status)));
    let (mut ids, language) = (layout.points(entries), layout.language);
    ids.retain(|id| entries.site.points[id.0].kind().has_position() == status);
    for (place, &column) in (0..).zip(&columns) {
        let format = match column {
            _ if ANNOTATIONS.iter().any(|(annotation, _)| *annotation == column) => {
                text().set_background_color(TO_FILL)
            }
            Column::Flags | Column::Source => boxed().set_num_format("@").set_font_size(8),
            _ if column.is_number() => boxed().set_align(FormatAlign::Center),
            _ => text(),
        };
        sheet.set_column_width(place, column.width())?;
        sheet.write_with_format(0, place, column.header(language), &heading())?;
        for (row, id) in (1..).zip(&ids) {
            let cell = entries.cell(*id, column, language);
            match cell.parse::<f64>().ok().filter(|_| column.is_number()) {
                Some(number) => sheet.write_with_format(row, place, number, &format)?,
                None => sheet.write_with_format(row, place, cell, &format)?,
            };
        }
    }
    let wrapped = [Column::Name, Column::Description, Column::StateOne, Column::Device];
    for (row, id) in (1..).zip(&ids) {
        let wrapped = wrapped.into_iter().chain(ANNOTATIONS.map(|(column, _)| column));
        let heights = wrapped.map(|it| height(&entries.cell(*id, it, language), it.width()));
        if let Some(height) = heights.max().filter(|height| *height > LINE_HEIGHT) {
            sheet.set_row_height(row, height)?;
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
    set_up_printing(sheet.set_landscape(), entries.site, TABLOID, language);
    Ok(())
}
