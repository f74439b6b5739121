//! Warnings for a site that says that it follows NTI-TEL-S-019.

use super::{Checker, Path};
use crate::standard::names::{FUNCTIONS, Node, STATE_WORDS, is_function};
use crate::{Point, PointAlarm, Signal, Source, StandardSignal};

const LEVELS: usize = 4;

pub fn point(check: &mut Checker<'_>, at: &Path, point: &Point, signal: &Signal) {
    let alarm = at.key("alarm");
    let given = |check: &Checker<'_>, key| Some(alarm.key(key)).filter(|at| check.is_given(at));
    let text_at = given(check, "signal").or_else(|| given(check, "variables"));
    let text_at = text_at.unwrap_or_else(|| at.key("name"));
    let row = point.alarm.as_ref().and_then(PointAlarm::row);
    // Annex 8 names no ordinary measurement, and no master's link.
    if point.kind().has_position() {
        let is_link = matches!(point.source, Source::MasterLink(_));
        if !is_link && (row.is_none() || given(check, "signal").is_some()) {
            text(check, &text_at, &signal.text);
        }
        states(check, &alarm.key("states"), &signal.states, row);
    } else if point.alarm.as_ref().is_some_and(PointAlarm::carries_value) && !point.is_journaled() {
        let remedy = "Read it as a measurement from a device, and do not make it `cyclic`.";
        check.fault(&alarm.key("standard"), "this signal's values will make no events", remedy);
    }
    diacritics(check, &text_at, &signal.text);
    match given(check, "equipment") {
        Some(at) => {
            diacritics(check, &at, &signal.equipment);
            equipment(check, &at, &signal.equipment);
        }
        None => diacritics(check, &Path::new("name"), &signal.equipment),
    }
}

fn text(check: &mut Checker<'_>, at: &Path, text: &str) {
    if StandardSignal::all().iter().all(|row| row.name != text) && !check.is_told(at) {
        let nearest = StandardSignal::nearest(text);
        let remedy = format!(
            "Give `alarm.standard` a key from `vigie signals`. The nearest is `{}`.",
            nearest.key
        );
        check.fault(at, format!("the signal `{text}` is not taken from annex 8"), remedy);
    }
}

fn states(check: &mut Checker<'_>, at: &Path, words: &[String; 2], row: Option<&StandardSignal>) {
    // The annex itself departs from table 9, with `normal` for `normala` and the like.
    let own = row.map_or([None; 2], |row| [row.inactive.text(), row.active.text()]);
    for word in words {
        if !STATE_WORDS.contains(&word.as_str()) && !own.contains(&Some(word)) {
            let remedy = format!("Give `alarm.states` two of `{}`.", STATE_WORDS.join("`, `"));
            check.fault(at, format!("the state `{word}` is not in table 9"), remedy);
        }
        diacritics(check, at, word);
    }
}

fn diacritics(check: &mut Checker<'_>, at: &Path, text: &str) {
    let is_accented = |c: char| {
        matches!(c, '\u{C0}'..='\u{24F}') && c.is_alphabetic() || matches!(c, '\u{300}'..='\u{36F}')
    };
    if text.contains(is_accented) {
        check.fault(at, format!("`{text}` has diacritics"), "Write it with plain letters.");
    }
}

fn equipment(check: &mut Checker<'_>, at: &Path, path: &str) {
    let levels = Vec::from_iter(path.split('\\'));
    if levels.len() > LEVELS {
        let problem = format!("`{path}` has {} levels, and the tree has {LEVELS}", levels.len());
        return check.fault(
            at,
            problem,
            r"Write `station\voltage\bay\element`, or its first levels.",
        );
    }
    if levels[0] != check.site.name {
        let remedy = format!("Begin with the site's name, `{}`.", check.site.name);
        return check.fault(at, format!("`{}` is not the root of the tree", levels[0]), remedy);
    }
    let mut node = Node::Station;
    for (parent, name) in levels.iter().zip(&levels[1..]) {
        let Some(child) = node.child(name) else {
            let problem = format!("table 8.1 has no `{name}` under `{parent}`");
            return check.fault(at, problem, node.advice());
        };
        node = child;
        if let (Node::Function, Some((_, name))) = (node, name.split_once('/')) {
            function(check, at, name);
        }
    }
}

fn function(check: &mut Checker<'_>, at: &Path, name: &str) {
    if !is_function(name) {
        let known = Vec::from_iter(FUNCTIONS.iter().map(|(code, name)| format!("{code} {name}")));
        let problem = format!("the protection function `{name}` is not in table 8.2");
        check.fault(at, problem, crate::fault::suggest(name, known.iter().map(String::as_str)));
    }
}
