//! The farm's real-time quantities.

use vigie_model::{Quality, Value};

use crate::harness::{Unit, read_points};

const STOPS: [&str; 5] =
    ["stopped_low_wind", "stopped_high_wind", "stopped_cold", "stopped_heat", "stopped_ice"];
pub const POWERS: [&str; 3] =
    ["turbines_available_power", "substation_available_power", "farm_available_power"];

const FARM: &str = r#"
[wind]
power_limit = "limit"
grid_switches = ["line"]
feeder = [
    { name = "east", switches = ["breaker1", "disconnector1"] },
    { name = "west", switches = ["breaker2"] },
]
table.repower = { producing = [20], available = [{ first = 20, last = 29 }] }

[[template]]
each = [
    { make = "iec", kw = 1000, feeder = "east" },
    { make = "ge", kw = 2000, feeder = "east" },
    { make = "enercon", kw = 4000, feeder = "west" },
    { make = "repower", kw = 8000, feeder = "west" },
]

[[template.turbine]]
name = "{make}"
status = "{make}"
table = "{make}"
rated_kw = "{kw}"
feeder = "{feeder}"
wind_speed = "speed"
temperature = "air"
cut_in_mps = 3
cut_out_mps = 25
cold_below_c = -30
hot_above_c = 40
"#;

/// Four turbines that are all out of order, in a fair wind, with every switch closed.
pub fn farm(more: &str) -> Unit {
    let readings = [
        ("iec", 900),
        ("ge", 5),
        ("enercon", 80_001),
        ("repower", 99),
        ("speed", 10),
        ("air", 5),
        ("limit", 100),
    ];
    let switches = ["breaker1", "disconnector1", "breaker2", "line", "t1", "t2"];
    let quantities = ["producing", "available"].iter().chain(&STOPS).chain(&POWERS);
    let quantities: String = quantities
        .map(|name| format!("[[point]]\nname = '{name}'\nsource.farm = '{name}'\n"))
        .collect();
    let points = read_points(&readings.map(|(name, _)| name), "i32", 0)
        + &read_points(&switches, "bit", 100);
    let mut unit = Unit::new(&format!("{FARM}{points}{quantities}{more}"));
    readings.into_iter().for_each(|(name, value)| unit.set(name, value));
    switches.into_iter().for_each(|name| unit.give(name, Value::Single(true), Quality::GOOD));
    unit.turn();
    unit
}

/// Those of `codes` with which a make's turbine counts in a quantity.
pub fn counted(quantity: &str, make: &str, codes: impl IntoIterator<Item = i32>) -> Vec<i32> {
    let mut unit = farm("");
    Vec::from_iter(codes.into_iter().filter(|code| {
        unit.set(make, *code);
        unit.good(quantity) == 1.0
    }))
}

#[test]
fn w8_a_status_is_told_at_once_and_a_turbine_has_statistics() {
    let mean = "[[point]]\nname = 'mean'\nsource.statistic = { of = 'speed', function = 'mean' }";
    let mut unit = farm(mean);
    unit.run(1);
    unit.set("enercon", 80_002);
    unit.run(599);
    assert_eq!(unit.reports("enercon")[1..], [(1, 80_002.0, Quality::GOOD)]);
    assert_eq!(unit.reports("mean"), [(600, 10.0, Quality::GOOD)]);
}

#[test]
fn w9_each_make_has_its_available_codes() {
    assert_eq!(counted("available", "iec", [100, 415, 499, 500, 501, 1200]), [100, 415, 499]);
    assert_eq!(counted("available", "ge", 0..1010), [1, 2, 3, 7, 12, 16]);
    assert_eq!(counted("available", "enercon", 0..10), [0, 1, 2, 3, 5, 8]);
    assert_eq!(counted("available", "enercon", 10_000..10_010), [10_005]);
    let mains = counted("available", "enercon", (1..30).map(|main| main * 10_000 + 77));
    assert_eq!(mains, [20_077, 30_077, 50_077, 140_077, 210_077]);
}

#[test]
fn w9_a_status_that_was_never_read_is_not_code_zero() {
    let mut unit = farm("");
    unit.restart(Default::default());
    assert_eq!(unit.shows("available"), (0.0, Quality::NOT_INITIALISED));
}

#[test]
fn w10_each_make_has_its_producing_codes() {
    assert_eq!(counted("producing", "iec", [99, 100, 299, 300, 402]), [100, 299]);
    assert_eq!(counted("producing", "ge", 0..20), [2]);
    assert_eq!(counted("producing", "enercon", 0..20), [0, 8]);
    assert_eq!(counted("producing", "repower", 0..30), [20]);
}

#[test]
fn w10_the_count_is_doubtful_if_a_member_is() {
    let mut unit = farm("");
    unit.set("iec", 100);
    unit.give("ge", Value::Analog(2.0), Quality::SOURCE_FAILED);
    assert_eq!(unit.shows("producing"), (2.0, Quality::DOUBTFUL));
}

#[test]
fn w12_status_codes_tell_the_cause_of_a_stop() {
    let iec: [&[i32]; 5] = [&[402], &[404], &[415], &[403], &[203, 204, 205, 405, 406]];
    assert_eq!(STOPS.map(|stop| counted(stop, "iec", 100..600)), iec);
    let enercon: [&[i32]; 5] = [&[20_001], &[30_001], &[], &[], &[140_001]];
    assert_eq!(
        STOPS.map(|stop| counted(stop, "enercon", (0..30).map(|main| main * 10_000 + 1))),
        enercon
    );
}

#[test]
fn w12_thresholds_tell_it_for_available_turbines_whose_table_does_not() {
    let mut unit = farm("");
    unit.set("ge", 7);
    unit.set("iec", 100);
    for (speed, air, expected) in [
        (3.0, -30.0, [0, 0, 0, 0, 0]),
        (2.9, -31.0, [1, 0, 1, 0, 0]),
        (25.0, 40.0, [0, 0, 0, 0, 0]),
        (25.1, 41.0, [0, 1, 0, 1, 0]),
    ] {
        unit.set("speed", speed);
        unit.set("air", air);
        assert_eq!(STOPS.map(|stop| unit.good(stop)), expected.map(f64::from));
    }
}

#[test]
fn w12_only_valid_turbines_count_and_with_none_the_count_is_doubtful() {
    let mut unit = farm("");
    unit.set("enercon", 140_000);
    unit.give("iec", Value::Analog(405.0), Quality::STALE);
    assert_eq!(unit.good("stopped_ice"), 1.0);
    unit.give("enercon", Value::Analog(140_000.0), Quality::STALE);
    assert_eq!(unit.shows("stopped_ice"), (0.0, Quality::DOUBTFUL));
}

#[test]
fn w12_a_site_overrides_one_list_and_keeps_the_others() {
    let mut unit = farm("[wind.table.iec]\nice = [101]");
    for (code, ice, low_wind) in [(101, 1.0, 0.0), (405, 0.0, 0.0), (402, 0.0, 1.0)] {
        unit.set("iec", code);
        assert_eq!((unit.good("stopped_ice"), unit.good("stopped_low_wind")), (ice, low_wind));
    }
}

#[test]
fn w13_a_farm_quantity_has_statistics() {
    let point = |name| {
        format!(
            "[[point]]\nname = '{name}'\n\
             source.statistic = {{ of = 'farm_available_power', function = '{name}' }}\n"
        )
    };
    let functions = ["mean", "min", "max"];
    let mut unit = farm(&functions.map(point).concat());
    unit.set("iec", 100);
    unit.run(450);
    unit.set("enercon", 0);
    unit.run(150);
    assert_eq!(functions.map(|name| unit.reports(name)[0].1), [2.0, 1.0, 5.0]);
}

#[test]
fn d4_only_the_quantities_that_rest_on_a_forced_point_are_flagged() {
    let mut unit = farm("");
    unit.force("repower", 20.0);
    assert_eq!(unit.shows("producing"), (1.0, Quality::FORCED));
    assert_eq!(unit.good("substation_available_power"), 15.0);
}
