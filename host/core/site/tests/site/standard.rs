//! The table of standard signals, references to it, and the warnings.

use std::collections::BTreeSet;

use vigie_model::PointId;
use vigie_site::{Acknowledge, Cell, Priority, Signal, StandardSignal, parse, review};

const SUBSTATION: &str = include_str!("../../../../sites/substation.toml");
const SOUND: &str = r#"standard = "breaker.defect_i""#;

/// A site of one contact, whose `alarm` has these keys on line 7.
fn site(alarm: &str) -> String {
    format!(
        "version = 1\nname = \"Deal\"\nalarms.follow_standard = true\n\
         [[point]]\nname = \"contact\"\nsource.input.pin = 0\nalarm = {{ {alarm} }}\n"
    )
}

fn signal(alarm: &str) -> Signal {
    parse(&site(alarm)).unwrap().signal(PointId(0))
}

fn warnings(text: &str) -> Vec<String> {
    let warnings = review(text).unwrap().warnings.into_iter();
    warnings.map(|it| format!("line {}: {}. {}", it.line(text), it.problem, it.remedy)).collect()
}

#[track_caller]
fn assert_warns(alarm: &str, words: &str) {
    let told = warnings(&site(alarm));
    let is_it = |told: &String| told.starts_with("line 7: ") && told.contains(words);
    assert!(matches!(&told[..], [one] if is_it(one)), "{alarm} gave {told:?}");
}

fn at(path: &str) -> String {
    format!("{SOUND}, equipment = '{path}'")
}

fn numbers(pick: impl Fn(&StandardSignal) -> bool) -> Vec<u16> {
    StandardSignal::all().iter().filter(|row| pick(row)).map(|row| row.number).collect()
}

#[test]
fn a13_the_table_is_well_formed() {
    let rows = StandardSignal::all();
    assert_eq!(numbers(|_| true), Vec::from_iter(1..=363));
    assert_eq!(BTreeSet::from_iter(rows.iter().map(|row| row.key)).len(), 363);
    for row in rows {
        let in_key = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || "._".contains(c);
        let in_name = |c: char| c.is_ascii_alphanumeric() || " .:+-/_()<>".contains(c);
        assert!(row.key.chars().all(in_key) && row.name.chars().all(in_name), "{row:?}");
        assert_eq!(row.name.matches('(').count(), row.name.matches(')').count(), "{row:?}");
        assert!(row.active.text().is_some() && row.active != row.inactive, "{row:?}");
        assert_eq!(row.priority == Priority::Event, row.acknowledge == Acknowledge::Never);
        let columns = ["category", "code", "name", "states", "alarm"];
        assert!(row.inferred.iter().all(|column| columns.contains(column)), "{row:?}");
    }
    assert_eq!(numbers(|row| row.inactive == Cell::Unreadable), [14, 139]);
    assert_eq!(numbers(|row| !row.alarm_when), [161, 223, 288, 293, 348]);
}

#[test]
fn a13_every_row_resolves_with_no_variable_left_and_no_warning() {
    for row in StandardSignal::all() {
        let names = row.name.split('<').skip(1).filter_map(|rest| Some(rest.split_once('>')?.0));
        let mut alarm = format!("standard = '{}'", row.key);
        let mut text = row.name.to_owned();
        for name in names {
            alarm += &format!(", variables.{name} = 7");
            text = text.replace(&format!("<{name}>"), "7");
        }
        if row.states().is_none() {
            alarm += ", states = ['inactiv', 'activ']";
        }
        assert_eq!((signal(&alarm).text, signal(&alarm).priority), (text, row.priority));
        assert_eq!(warnings(&site(&alarm)), [""; 0]);
    }
}

#[test]
fn a13_a_reference_gives_the_words_the_priority_and_the_alarm_position() {
    let rectifier = signal("standard = 'auxiliary.defect_redresor', variables.nr = 2");
    assert_eq!(rectifier.text, "Defect redresor 2");
    assert_eq!(rectifier.states, ["normal", "alarma"]);
    assert_eq!((rectifier.priority, rectifier.alarm_when), (Priority::Alarm, true));

    let link = signal("standard = 'teleprotection.teleprotectie', variables.grup = ''");
    assert_eq!((link.text.as_str(), link.alarm_when), ("Teleprotectie", false));
    assert_eq!(link.states, ["anulat", "in functie"]);
}

#[test]
fn a13_a_row_sets_the_acknowledgement_only_where_it_departs_from_its_priority() {
    assert_eq!(signal("standard = 'recloser.rar_nereusit'").acknowledge, None);
    assert_eq!(signal("standard = 'breaker.declansare_i'").acknowledge, Some(Acknowledge::Both));
    assert_eq!(signal("standard = 'breaker.declansare_i', priority = 'event'").acknowledge, None);
}

#[test]
fn a13_the_sites_own_keys_override_the_row() {
    let own = signal(
        "standard = 'bay.teleprotectie', alarm_when = true, priority = 'major', \
         acknowledge = 'never', states = ['a', 'b'], signal = '<b> <nr>', variables.nr = '<nr>1'",
    );
    assert_eq!((own.text.as_str(), own.alarm_when), ("<b> <nr>1", true));
    assert_eq!((own.priority, own.acknowledge), (Priority::Major, Some(Acknowledge::Never)));
    assert_eq!(own.states, ["a", "b"]);
}

#[test]
fn a13_a_wrong_reference_is_a_fault_with_a_remedy() {
    for (alarm, words) in [
        ("standard = 'breaker.resort_nearmt'", "Did you mean `breaker.resort_nearmat`?"),
        ("standard = 'Resort nearmat'", "Did you mean `breaker.resort_nearmat`?"),
        ("standard = 'auxiliary.defect_redresor'", "needs a value for `nr`"),
        ("standard = 'breaker.defect_i', variables.nr = 1", "has no variable `nr`"),
        ("variables.nr = 1", "has no variable `nr`"),
        ("standard = 'system.uccs', variables.nr = true", "text or a whole number"),
        ("standard = 'busbar.declansare_pdb_bara', variables.nr = 1", "unreadable in row 14"),
        ("standard = 'command.lipsa_autoritate_comanda'", "no pair of state words"),
    ] {
        let message = parse(&site(alarm)).unwrap_err().to_string();
        assert!(message.starts_with("line 7: ") && message.contains(words), "{message}");
        assert_eq!(message.lines().count(), 1, "{message}");
    }
}

#[test]
fn a12_paths_that_follow_table_8_1_give_no_warning() {
    for path in [
        "Deal",
        r"Deal\statia 400kV\D1-400kV\I1M",
        r"Deal\220kV\AT-1 220kV\CLP-CAT",
        r"Deal\220kV\I12",
        r"Deal\110kV\TNP-9/87BB Diferentiala bare",
        r"Deal\110kV\LEA Nord\SB1A",
        r"Deal\110kV\LEA Nord\TNP-1/REL670 50N Max. curent nul",
        r"Deal\110kV\LEA Nord\TNP-1/DRRI",
        r"Deal\20kV\CM1\TT",
        r"Deal\SI CC\Redresor 1",
        r"Deal\SCCPA\SCC\TNCC-4",
    ] {
        assert_eq!(warnings(&site(&at(path))), [""; 0], "{path}");
    }
}

#[test]
fn a12_a_path_outside_the_tree_is_warned_of() {
    for (path, words) in [
        (r"Deal\110kV\LEA Nord\I\Bobina", "has 5 levels"),
        (r"Vale\110kV", "Begin with the site's name, `Deal`"),
        (r"Deal\132kV", "no `132kV` under `Deal`. Give a voltage"),
        (r"Deal\110kV\Line 1", "no `Line 1` under `110kV`. Give a bay"),
        (r"Deal\110kV\CT\Q0", "no `Q0` under `CT`. Give an element"),
        (r"Deal\110kV\\I", "no `` under `110kV`"),
        (r"Deal\SCCPA\SPA\TNCC-1", "no `TNCC-1` under `SPA`"),
        (r"Deal\OPERATOR\Ion", "End the path"),
    ] {
        assert_warns(&at(path), words);
    }
}

#[test]
fn a12_a_function_outside_table_8_2_is_warned_of() {
    assert_warns(&at(r"Deal\110kV\CT\TNP-1/21 Prot. Distance"), "`21 Prot. Distanta`?");
    assert_warns(&at(r"Deal\110kV\CT\TNP-1/21 RAR"), "not in table 8.2");
    assert_warns(&at(r"Deal\110kV\TNP-1/"), "not in table 8.2");
}

#[test]
fn a12_a_state_word_outside_table_9_is_warned_of() {
    assert_warns(&format!("{SOUND}, states = ['normala', 'defect']"), "`defect` is not in table 9");
    assert_warns("signal = 'Defect I'", "`OFF` is not in table 9");
}

#[test]
fn a12_diacritics_are_warned_of() {
    assert_warns(&at(r"Deal\110kV\LEA Brașov"), "has diacritics");
    assert_warns(&at("Deal\\110kV\\LEA Bras\u{326}ov"), "has diacritics");
    assert_warns("standard = 'system.uccs', variables.nr = 'rezervă'", "has diacritics");
}

#[test]
fn a13_a_text_that_is_not_standard_is_warned_of() {
    let with_text = |text| format!("signal = '{text}', states = ['normala', 'alarma']");
    assert_warns(&with_text("Resort dezarmat"), "The nearest is `breaker.resort_nearmat`");
    assert_eq!(warnings(&site(&with_text("Resort nearmat"))), [""; 0]);
}

#[test]
fn a12_a_site_that_does_not_follow_the_standard_is_not_warned() {
    let text = site("equipment = 'Québec', signal = 'Porte ouverte'");
    assert_eq!(warnings(&text).len(), 4);
    assert_eq!(warnings(&text.replace("= true", "= false")), [""; 0]);
}

#[test]
fn a12_a13_the_substation_has_every_priority_and_no_warning() {
    assert_eq!(warnings(SUBSTATION), [""; 0]);
    let site = parse(SUBSTATION).unwrap();
    assert!(site.alarms.follow_standard);
    let standard = site.points().filter(|(_, point)| point.kind().has_position());
    assert_eq!(BTreeSet::from_iter(standard.map(|(id, _)| site.signal(id).priority)).len(), 4);
}
