//! A real capture, read by this crate and by tshark.

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;

use vigie_iec60870::{Apdu, Element};

use crate::harness::octets;

/// Each tshark field, with its values in the order of the capture.
#[derive(Default)]
struct Columns(BTreeMap<String, Vec<f64>>);

impl Columns {
    fn push(&mut self, field: &str, value: impl Into<f64>) {
        self.0.entry(format!("iec60870_{field}")).or_default().push(value.into());
    }

    fn add(&mut self, apdu: &Apdu) {
        let (send, receive, asdu) = match apdu {
            Apdu::I { send, receive, asdu } => (send, receive, asdu),
            Apdu::S(receive) => return self.push("104.rx", receive.get()),
            Apdu::U(control) => panic!("the capture has no {control}"),
        };
        self.push("104.tx", send.get());
        self.push("104.rx", receive.get());
        self.push("asdu.typeid", asdu.type_id().0);
        self.push("asdu.causetx", asdu.header.cause.0);
        self.push("asdu.oa", asdu.header.originator);
        self.push("asdu.addr", asdu.header.common_address.0);
        for object in asdu.objects() {
            let (Element::Float(value, flags), Some(tag)) = (object.element, object.time) else {
                panic!("the capture has no {object}");
            };
            let time = tag.civil().expect("a date");
            let six_digits: f64 = format!("{value:.5e}").parse().expect("a number");
            let milliseconds = i32::from(time.second()) * 1000 + i32::from(time.millisecond());
            self.push("asdu.ioa", u32::from(object.ioa));
            self.push("asdu.float", six_digits);
            self.push("asdu.qds", flags.bits());
            self.push("asdu.cp56time.ms", milliseconds);
            self.push("asdu.cp56time.min", time.minute());
            self.push("asdu.cp56time.hour", time.hour());
            self.push("asdu.cp56time.day", time.day());
            self.push("asdu.cp56time.month", time.month());
            self.push("asdu.cp56time.year", time.year() - 2000);
            self.push("asdu.cp56time.iv", !tag.is_valid());
            self.push("asdu.cp56time.su", tag.to_string().contains("summer"));
        }
    }
}

/// One row for each TCP segment with data, and one cell for each field.
fn tshark(capture: &Path, fields: &[&str]) -> Vec<Vec<String>> {
    let output = Command::new("tshark")
        .args(["-n", "-Y", "tcp.len > 0", "-T", "fields", "-r"])
        .arg(capture)
        .args(fields.iter().flat_map(|field| ["-e", field]))
        .output()
        .expect("tshark, which `make test` installs");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let cells = |line: &str| line.split('\t').map(str::to_owned).collect();
    String::from_utf8_lossy(&output.stdout).lines().map(cells).collect()
}

fn number(text: &str) -> f64 {
    match (text, text.strip_prefix("0x")) {
        ("False", _) => 0.0,
        ("True", _) => 1.0,
        (_, Some(digits)) => u32::from_str_radix(digits, 16).expect("hexadecimal").into(),
        _ => text.parse().expect("a number"),
    }
}

#[test]
#[ignore = "the capture is not in the repository: `make test` runs this where it finds it"]
fn a_real_capture_decodes_to_the_values_of_tshark() {
    let capture = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../../../../shared/data/iec104_spont_floats.pcap");
    let mut ours = Columns::default();
    for row in tshark(&capture, &["tcp.payload"]) {
        let mut segment = octets(&row[0]);
        while let Some((apdu, length)) = Apdu::decode(&segment).unwrap() {
            assert_eq!(apdu.to_octets(), Vec::from_iter(segment.drain(..length)));
            ours.add(&apdu);
        }
        assert_eq!(segment, [0_u8; 0]);
    }
    assert!(ours.0.contains_key("iec60870_asdu.float"));
    let fields = Vec::from_iter(ours.0.keys().map(String::as_str));
    let rows = tshark(&capture, &fields);
    for (column, (field, values)) in ours.0.iter().enumerate() {
        let theirs = rows.iter().flat_map(|row| row[column].split_terminator(','));
        assert_eq!(*values, Vec::from_iter(theirs.map(number)), "{field}");
    }
}
