//! Slips of the keyboard.

use vigie_site::parse;

use crate::harness::*;

#[test]
fn a_misspelt_word_gets_the_nearest() {
    assert_faults(&[
        ("[shedding]", "[shedding]\nmised_tests = 3", "Did you mean `missed_tests`?"),
        ("[gate]", "[gates]", "Did you mean `gate`?"),
        ("source.input", "source.inptu", "Did you mean `input`?"),
        ("ioa = 18", "ioa = 18, format = \"normalized\"", "Did you mean `normalised`?"),
    ]);
    assert_faults_under(
        "[iec104]",
        &[
            ("clock_sync = \"DOUBLE\"", "Did you mean `double`?"),
            ("time_zone = \"Rome\"", "like \"UTC\" or \"Europe/Rome\""),
        ],
    );
}

#[test]
fn a_value_of_the_wrong_sort_is_explained_without_rust_words() {
    assert_faults(&[
        ("pin = 2", "pin = \"2\"", "Give a whole number, without quotes"),
        ("pin = 2", "pin = 2.5", "Give a whole number"),
        ("pin = 2", "pin = 2, invert = \"yes\"", "`true` or `false`"),
        ("{ pin = 2 }", "2", "a table of settings"),
        ("{ pin = 2 }", "{ invert = true }", "Add `pin` to this table."),
        ("[\"door\"]", "\"door\"", "Give a list"),
        ("\"kWh\"", "3", "text in quotes"),
        ("= 257", "= \"257\"", "Give a whole number"),
        ("ioa = 17", "ioa = \"0x11\"", "Give a whole number"),
    ]);
}

#[test]
fn text_that_is_not_toml_is_refused_at_its_line() {
    assert_faults(&[
        ("\"kWh\"", "kWh", "text in straight quotes"),
        ("unit = \"kWh\"", "unit = \"kWh\"\nunit = \"MWh\"", "Keep one of the two."),
        ("\"kWh\"", "“kWh”", "a typographic quote (U+201C)"),
        ("relay = 0", "relay\u{A0}= 0", "a special space (U+00A0)"),
        ("relay = 0", "relay =\u{A0}0", "a special space (U+00A0)"),
    ]);
}

#[test]
fn the_format_version_is_required_and_must_be_known() {
    assert_faults(&[
        ("version = 1", "", "Put `version = 1` before the first table."),
        ("version = 1", "version = 2", "upgrade Vigie"),
    ]);
}

#[test]
fn single_brackets_around_a_list_are_explained() {
    let rejection = parse("version = 1\nname = \"x\"\n[point]\nname = \"a\"").unwrap_err();
    assert_eq!(
        rejection.to_string(),
        "line 3: `point` is a list. Begin each entry with `[[point]]`, in double brackets.\n"
    );
}

#[test]
fn several_faults_are_given_at_once_in_the_order_of_the_file() {
    let edited = ["= 257", "relay = 0", "pin = 2", "ioa = 20"];
    let lines = edited.map(|text| last_line(SITE.split_once(text).unwrap().0));
    for wrong in [
        ["= 1", "relay = 16", "pin = 32", "ioa = 0"],
        ["= true", "rely = 0", "pin = []", "address = 20"],
    ] {
        let edits = edited.iter().zip(wrong);
        let text = edits.fold(SITE.to_owned(), |text, (from, to)| text.replacen(from, to, 1));
        let rejection = parse(&text).unwrap_err();
        assert_eq!(
            Vec::from_iter(rejection.faults.iter().map(|fault| rejection.line(fault))),
            lines
        );
    }
}

#[test]
fn a_file_that_is_wrong_throughout_gives_100_faults() {
    for point in ["name = \"same\"\nsource.relay = 0", "nmae = \"a\""] {
        let text = SITE.to_owned() + &format!("[[point]]\n{point}\n").repeat(500);
        assert_eq!(parse(&text).unwrap_err().faults.len(), 100);
    }
}

#[test]
fn a_file_cut_short_anywhere_is_judged_with_its_faults_inside_the_text() {
    let text = SITE.replace("Test", "Città");
    for (end, _) in text.char_indices() {
        let faults = parse(&text[..end]).err().map(|rejection| rejection.faults);
        for fault in faults.unwrap_or_default() {
            assert!(text[..end].get(fault.span.clone()).is_some(), "{fault:?} at {end}");
        }
    }
}
