//! Tables as they are really saved.

use vigie_wind::table::{Conventions, DateOrder, DecimalMark, Error, Series, as_text, from_text};

type Rows = Vec<(String, Option<f64>)>;

/// The columns `t` and `vé`.
fn read_with(bytes: impl AsRef<[u8]>, conventions: Conventions) -> Result<Rows, Error> {
    let file = tempfile::NamedTempFile::new()?;
    std::fs::write(&file, bytes)?;
    let mut series = Series::open(file.path(), "t", &["vé"], conventions)?;
    let records = std::iter::from_fn(|| series.read().transpose());
    records.map(|record| record.map(|row| (row.time.to_string(), row.values[0]))).collect()
}

fn read(bytes: impl AsRef<[u8]>) -> Rows {
    read_with(bytes, Conventions::default()).expect("a table")
}

fn assert_refused(text: &str, start: &str) {
    let error = read_with(text, Conventions::default()).expect_err(start).to_string();
    assert!(error.starts_with(start), "{error}");
}

fn one_row() -> Rows {
    vec![("2025-01-31T14:00:00Z".into(), Some(1.5))]
}

#[test]
fn every_encoding_gives_the_same_row() {
    let text = "t,vé\r\n2025-01-31 14:00,1.5\r\n";
    for text in [text.into(), format!("\u{feff}{text}")] {
        assert_eq!(read(&text), one_row());
        for bytes in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_eq!(read(Vec::from_iter(text.encode_utf16().flat_map(bytes))), one_row());
        }
    }
    assert_eq!(read(b"t,v\xe9\r2025-01-31 14:00,1.5"), one_row());
}

#[test]
fn every_layout_gives_the_same_row() {
    for text in [
        "sep=;\nt;vé\n\n;\n31/01/2025 14:00;1,5\n",
        "Mast 1, north\n T \tVÉ\nUTC\tm/s\n2025-01-31 14:00\t1.5\n",
        "\"TOA5\",\"M1\",\"CR1000\"\n\"t\",\"RECORD\",\"vé\"\n\"TS\",\"RN\",\"m/s\"\n\
         \"\",\"\",\"Smp\"\n\"2025-01-31 14:00:00\",0,1.5\n",
        "vé,t\n# checked\n\"1,5\",1738332000\nvé,t\n",
    ] {
        assert_eq!(read(text), one_row(), "{text}");
    }
}

#[test]
fn every_form_of_a_time_gives_the_same_instant() {
    for time in [
        "2025-01-31T14:00:00.000Z",
        "2025-01-31 09:00:00-05:00",
        "2025/01/31 09:00 -0500",
        "2025-01-30 24:00 UTC-14",
        "31.01.2025 14:00:00",
        "1/31/2025 2:00:00 PM",
        "31-Jan-25 14:00",
        "Jan 31, 2025 14:00",
        "31 janv. 2025 14:00",
        "20250131140000",
        "1738332000.0",
        "1738332000000",
    ] {
        assert_eq!(read(format!("t;vé\n{time};1.5")), one_row(), "{time}");
    }
}

#[test]
fn the_usual_marks_and_the_users_own_are_gaps() {
    for gap in ["", "NaN", "\"NAN\"", "-INF", "#N/A", "--", "-9999", "-999,90", "9999.0", "-7999"] {
        assert_eq!(read(format!("t;vé\n0;{gap}"))[0].1, None, "{gap}");
    }
    let own = Conventions { gaps: vec!["-1".into()], ..Conventions::default() };
    let rows = read_with("t,vé\n0,-1.0\n1,99.9", own).expect("a table");
    assert_eq!([rows[0].1, rows[1].1], [None, Some(99.9)]);
}

#[test]
fn a_later_row_settles_the_date_order_and_the_decimal_mark() {
    let rows = read("t;vé\n01/02/2025 00:00;1,234\n13/02/2025 00:00;1,5");
    assert_eq!(rows[0], ("2025-02-01T00:00:00Z".into(), Some(1.234)));
}

#[test]
fn what_the_file_leaves_open_needs_an_option() {
    let text = "t;vé\n01/02/2025 00:00;1,234";
    assert_refused(text, "row 2, column `t`: \"01/02/2025 00:00\" could be more than one date");
    assert_refused("t;vé\n0;1,234", "row 2, column `vé`: \"1,234\" could be a fraction or");
    let (date_order, decimal) = (Some(DateOrder::Mdy), Some(DecimalMark::Comma));
    let rows = read_with(text, Conventions { date_order, decimal, gaps: Vec::new() });
    assert_eq!(rows.expect("a table"), [("2025-01-02T00:00:00Z".into(), Some(1.234))]);
}

#[test]
fn what_cannot_be_read_is_named_by_row_and_column() {
    assert_refused("Title\r\n\r\nt,vé\r\n0,1\r\n\r\n1,calm", "row 6, column `vé`: \"calm\" is not");
    assert_refused("t,vé\n2025-02-30 00:00,1", "row 2, column `t`");
    assert_refused("t,vé\n45688.58333,1", "row 2, column `t`: \"45688.58333\" looks like a spread");
    assert_refused("t;vé\n0;1,5\n1;1.5", "row 3, column `vé`: \"1.5\" has a point");
    assert_refused("t,vé\n0,1,5", "row 2: the header has 2 cells and this row has 3");
    assert_refused("t,vé,vé\n0,1,2", "row 1: several columns are named `vé`");
    assert_refused("t,v\n0,1", "there is no column `vé`: row 1 has \"t\", \"v\"");
    assert_refused(&format!("t,vé\n0,\"{}", "1,2\n".repeat(300_000)), "row 2: it is longer than");
}

#[test]
fn a_name_that_begins_with_an_apostrophe_comes_back_from_a_spreadsheet_with_it() {
    for (name, cell) in [("'52", "''52"), ("'=A1", "''=A1"), ("52", "'52"), ("'a'", "'a'")] {
        assert_eq!((as_text(name).as_str(), from_text(cell)), (cell, name));
    }
}
