use vigie_historian::Column::{Cause, Date, Equipment, Priority, Signal, State, Time};
use vigie_historian::Operator::{Above, Below, Equals, Like};
use vigie_historian::{Column, Condition, Error, Join, List, Operator, Query, SortKey};

use crate::harness::*;

fn is(column: Column, operator: Operator, value: &str) -> Condition {
    Condition { join: Join::And, not: false, column, operator, value: value.into() }
}

fn or(condition: Condition) -> Condition {
    Condition { join: Join::Or, ..condition }
}

fn not(condition: Condition) -> Condition {
    Condition { not: true, ..condition }
}

/// Four events, on both sides of the site's midnight.
fn unit() -> Unit {
    let mut unit = Unit::start(SITE);
    unit.set_at(DOOR, [true], "2026-07-01T20:59:59.9999Z");
    unit.set_at(GAS, [true], "2026-07-01T21:00:00Z");
    unit.set_at(TRIP, [true], "2026-07-01T21:15:30.25Z");
    unit.set_at(SUM, [true], "2026-07-01T21:20:00Z");
    unit.expect(&List::Events, 4);
    unit
}

fn points(unit: &Unit, list: &List, query: &Query) -> Vec<String> {
    let rows = unit.lists().page(list, query).unwrap().rows;
    rows.into_iter().filter_map(|row| row.message.point).collect()
}

#[test]
fn a11_a_filter_means_the_same_on_every_list() {
    let unit = unit();
    for (filter, expected) in [
        (vec![is(Date, Equals, "01/07/2026")], "door"),
        (vec![is(Date, Above, "01/07/2026")], "gas trip sum"),
        (vec![is(Date, Like, "02/07")], "gas trip sum"),
        (vec![is(Time, Equals, "23-59-59.999")], "door"),
        (vec![is(Time, Equals, "00:15")], "trip"),
        (vec![is(Time, Below, "00-15")], "gas"),
        (vec![is(Time, Above, "00-15")], "door sum"),
        (vec![is(Time, Like, "15-30.250")], "trip"),
        (vec![is(Priority, Above, "warning")], "gas trip"),
        (vec![is(Cause, Equals, "IG"), is(State, Equals, "ON")], "door gas trip sum"),
        (vec![is(State, Equals, "on")], ""),
        (vec![is(Equipment, Like, r"s\110")], "gas trip"),
        (vec![is(Equipment, Like, "*1?0kv b")], "trip"),
        (vec![is(Signal, Like, "UȘĂ")], "door"),
        (vec![is(Signal, Like, "%")], "door"),
        (vec![is(Signal, Like, "G_s")], ""),
        (vec![is(Signal, Equals, "'; DROP TABLE events; --")], "trip"),
        (vec![is(Signal, Equals, "' OR 1=1 --")], ""),
        (vec![is(Signal, Like, "<B>")], "gas"),
        (vec![not(is(Signal, Like, "=sum("))], "door gas trip"),
        (
            vec![
                is(Time, Equals, "23"),
                or(is(Priority, Above, "warning")),
                not(is(Time, Equals, "00-00")),
            ],
            "door trip",
        ),
    ] {
        let sort = vec![SortKey { column: Date, descending: false }];
        let query = Query { filter, sort, ..everything() };
        for (list, absent) in [(List::Events, ""), (List::States, "volts"), (main_stack(), "door")]
        {
            let mut found = points(&unit, &list, &query);
            found.retain(|point| point != "volts");
            let expected =
                Vec::from_iter(expected.split_whitespace().filter(|point| *point != absent));
            assert_eq!(found, expected, "{list:?} {query:?}");
        }
    }
}

#[test]
fn a11_lists_open_newest_first_and_states_in_tree_order() {
    let unit = unit();
    assert_eq!(points(&unit, &List::Events, &everything()), ["sum", "trip", "gas", "door"]);
    assert_eq!(
        points(&unit, &List::States, &everything()),
        ["gas", "trip", "door", "sum", "volts"]
    );
    let sort = [(State, false), (Equipment, true), (Priority, false)];
    let sort = sort.map(|(column, descending)| SortKey { column, descending }).into();
    assert_eq!(
        points(&unit, &List::Events, &Query { sort, ..everything() }),
        ["door", "sum", "trip", "gas"]
    );
}

#[test]
fn a11_pages_join_up_into_the_whole_view() {
    let mut unit = unit();
    unit.set(DOOR, false);
    unit.rattle(200);
    unit.expect(&List::Events, 205);
    let sort = vec![SortKey { column: State, descending: true }];
    let query = Query { filter: vec![is(Priority, Equals, "event")], sort, ..everything() };
    let whole = unit.lists().page(&List::Events, &query).unwrap().rows;
    for offset in (0..220).step_by(7) {
        let page =
            unit.lists().page(&List::Events, &Query { offset, limit: 7, ..query.clone() }).unwrap();
        assert_eq!((page.matching, page.total), (202, 205));
        assert_eq!(page.rows, Vec::from_iter(whole.iter().skip(offset).take(7).cloned()));
    }
}

#[test]
fn a11_a_bad_query_is_refused_with_its_cause() {
    let unit = Unit::start(SITE);
    let filtered = |filter| Query { filter, ..everything() };
    for (query, cause) in [
        (filtered(vec![is(Date, Equals, "31/02/2026")]), "dd/mm/yyyy"),
        (filtered(vec![is(Date, Equals, "01/02/26")]), "dd/mm/yyyy"),
        (filtered(vec![is(Time, Below, "24-00")]), "hh-mm-ss"),
        (filtered(vec![is(Time, Below, "12.5")]), "hh-mm-ss"),
        (filtered(vec![is(Priority, Above, "urgent")]), "`urgent` is not a priority"),
        (filtered(vec![is(Cause, Equals, "X")]), "S, IG or NE"),
        (filtered(vec![is(State, Like, "x"); 9]), "8 conditions"),
        (
            Query { sort: vec![SortKey { column: Date, descending: true }; 4], ..everything() },
            "3 keys",
        ),
        (Query { limit: 10_001, ..everything() }, "10000 rows"),
    ] {
        let answer = unit.lists().page(&List::Events, &query);
        assert!(matches!(&answer, Err(Error::Refused(why)) if why.0.contains(cause)), "{answer:?}");
    }
    assert!(unit.lists().page(&List::Alarms("other".into()), &everything()).is_err());
}

#[test]
fn a2_an_export_has_the_columns_in_the_sites_zone_and_a_formula_stays_text() {
    let mut csv = Vec::new();
    unit().lists().export(&List::Events, &Query::default(), &mut csv).unwrap();
    assert_eq!(
        Vec::from_iter(String::from_utf8(csv).unwrap().split_terminator("\r\n")),
        [
            "\u{feff}Date,Time,Equipment,Signal,State,Priority,Cause,Validity,Clock",
            r#"02/07/2026,00-20-00.000,S\20kV,"'=SUM(1,""2"");'@A1",ON,warning,IG,valid,synchronised"#,
            r"02/07/2026,00-15-30.250,S\110kV B,'; DROP TABLE events;' --,ON,major,IG,valid,synchronised",
            r"02/07/2026,00-00-00.000,S\110kV\Bay,<b>Gas</b>,ON,alarm,IG,valid,synchronised",
            r"01/07/2026,23-59-59.999,S\20kV,Ușă 100%_open,ON,event,IG,valid,synchronised",
        ]
    );
}

#[test]
fn a2_times_follow_the_sites_change_to_summer_time() {
    let mut unit = Unit::start(SITE);
    unit.set_at(DOOR, [true], "2027-03-28T00:59:59.999Z");
    unit.set_at(GAS, [true], "2027-03-28T01:00:00Z");
    unit.expect(&List::Events, 2);
    for descending in [false, true] {
        for (time, point) in [("02-59", "door"), ("04-00", "gas")] {
            let sort = vec![SortKey { column: Time, descending }];
            let query = Query { filter: vec![is(Time, Equals, time)], sort, ..everything() };
            assert_eq!(points(&unit, &List::Events, &query), [point]);
        }
    }
}
