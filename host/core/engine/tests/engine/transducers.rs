//! Measurements. `power` runs from -20 to 20, so its 1 % deadband is 0.08 mA.

use vigie_model::{Quality, Value};

use crate::harness::*;

#[test]
fn a_current_is_scaled_and_judged() {
    let mut unit = Unit::start();
    for (milliamps, value, quality) in [
        (4.0, -20.0, GOOD),
        (3.75, -20.625, Quality::OVER_RANGE),
        (20.0, 20.0, GOOD),
        (20.5, 21.25, GOOD),
        (20.75, 21.875, Quality::OVER_RANGE),
    ] {
        unit.loop_current(milliamps);
        assert_eq!(unit.shown("power"), (Value::Analog(value), quality));
    }
    assert_eq!(unit.disk.entries, []);
}

#[test]
fn l13_a_broken_loop_keeps_its_last_value_as_failed() {
    let readings: [&[f32]; 5] = [&[3.5], &[21.5], &[f32::NAN], &[f32::INFINITY], &[]];
    for reading in readings {
        let mut unit = Unit::start();
        unit.loop_current(16.0);
        unit.engine.loop_currents(reading, unit.now());
        unit.flush();
        assert_eq!(unit.shown("power"), (Value::Analog(10.0), Quality::SOURCE_FAILED));
        unit.loop_current(16.0);
        assert!(unit.updates_of("power").iter().all(|update| update.report));
        for diagnostic in ["measurement_failure", "anomaly"] {
            assert_eq!(unit.changes(diagnostic), [(ON, GOOD), (OFF, GOOD)]);
        }
    }
}

#[test]
fn a_slow_drift_is_reported_once_it_leaves_the_deadband() {
    let mut unit = Unit::start();
    for milliamps in [12.03, 12.06, 12.09, 12.12, 12.03, 12.0] {
        unit.loop_current(milliamps);
    }
    let reports = Vec::from_iter(unit.updates_of("power").iter().map(|update| update.report));
    assert_eq!(reports, [false, false, true, false, false, true]);
}

#[test]
fn a_quiet_unit_has_nothing_to_store() {
    let mut unit = Unit::start();
    unit.pass(100);
    unit.observe();
    unit.engine.loop_currents(&[12.0], unit.now());
    let output = unit.engine.output(unit.now());
    assert_eq!(output.state, None);
    assert_eq!((output.entries, output.updates, output.operations), Default::default());
}
