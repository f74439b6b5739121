//! The available power of the turbines, the substation and the farm (B.3.1 to B.3.3).

use vigie_model::{Quality, Value};

use crate::farm::{POWERS, farm};
use crate::harness::Unit;

const OPEN: Value = Value::Single(false);
const MAKES: [(&str, i32); 4] = [("iec", 100), ("ge", 2), ("enercon", 0), ("repower", 20)];

/// Turbines of 1, 2, 4 and 8 MW, all producing.
fn producing(more: &str) -> Unit {
    let mut unit = farm(more);
    MAKES.into_iter().for_each(|(make, code)| unit.set(make, code));
    unit
}

#[test]
fn w11_the_available_powers_follow_turbines_switches_and_the_limit() {
    let mut unit = farm("");
    unit.set("iec", 100);
    unit.set("repower", 25);
    assert_eq!(POWERS.map(|name| unit.good(name)), [9.0, 15.0, 9.0]);
    unit.give("disconnector1", Value::Single(false), Quality::GOOD);
    assert_eq!(POWERS.map(|name| unit.good(name)), [9.0, 12.0, 9.0]);
    unit.set("limit", 7.5);
    assert_eq!(POWERS.map(|name| unit.good(name)), [9.0, 7.5, 7.5]);
}

#[test]
fn w11_a_bad_switch_or_limit_makes_only_its_powers_doubtful() {
    for (name, value) in
        [("breaker2", Value::Single(true)), ("line", OPEN), ("limit", Value::Analog(100.0))]
    {
        let mut unit = farm("");
        unit.give(name, value, Quality::STALE);
        assert_eq!(POWERS.map(|name| unit.shows(name).1.is_good()), [true, false, false]);
    }
}

#[test]
fn w11_a_turbine_that_cannot_be_read_is_unavailable_and_the_totals_stay_valid() {
    for quality in [Quality::SOURCE_FAILED, Quality::STALE, Quality::DOUBTFUL] {
        let mut unit = producing("");
        assert_eq!(unit.good("available"), 4.0);
        unit.give("enercon", Value::Analog(0.0), quality);
        assert_eq!(unit.good("available"), 3.0);
        assert_eq!(POWERS.map(|name| unit.good(name)), [11.0, 15.0, 11.0]);
    }
}

#[test]
fn w11_with_no_turbine_readable_nothing_is_known_unless_the_grid_is_cut_off() {
    let mut unit = producing("");
    for (make, code) in MAKES {
        unit.give(make, Value::Analog(code.into()), Quality::SOURCE_FAILED);
    }
    assert_eq!(POWERS.map(|name| unit.shows(name).1.is_good()), [false, true, false]);
    unit.give("limit", Value::Analog(100.0), Quality::SOURCE_FAILED);
    unit.give("line", OPEN, Quality::GOOD);
    assert_eq!([POWERS[1], POWERS[2]].map(|name| unit.good(name)), [0.0, 0.0]);
}

#[test]
fn w11_after_a_start_the_totals_wait_for_each_turbine_but_not_for_ever() {
    let mut unit = producing("");
    unit.restart(Default::default());
    MAKES[..3].iter().for_each(|(make, code)| unit.set(make, *code));
    unit.run(9);
    assert_eq!(unit.shows("available"), (3.0, Quality::DOUBTFUL));
    unit.run(1);
    assert_eq!(unit.good("available"), 3.0);
}

#[test]
fn w11_an_open_grid_switch_leaves_the_substation_nothing() {
    let mut unit = producing("");
    unit.give("line", OPEN, Quality::GOOD);
    assert_eq!(POWERS.map(|name| unit.good(name)), [15.0, 0.0, 0.0]);
}

#[test]
fn w11_the_transformers_in_service_limit_the_substation() {
    let transformer =
        |name, mw| format!("[[wind.transformer]]\nswitches = ['{name}']\nrated_mw = {mw}\n");
    let mut unit = producing(&(transformer("t1", 10) + &transformer("t2", 6)));
    assert_eq!(unit.good(POWERS[1]), 15.0);
    for (name, mw) in [("t1", 6.0), ("t2", 0.0)] {
        unit.give(name, OPEN, Quality::GOOD);
        assert_eq!(POWERS.map(|name| unit.good(name)), [15.0, mw, mw]);
    }
}
