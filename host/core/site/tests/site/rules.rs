//! Each rule gives one fault, on its line, with a remedy.

use vigie_site::parse;

use crate::harness::*;

#[test]
fn a_timer_in_the_wrong_unit_is_refused_with_the_right_one() {
    assert_faults_under(
        "[iec104]",
        &[
            ("t0_s = 30000", "`t0_s` cannot be 30000. Give from 1 to 255 seconds."),
            ("t1_s = 15000", "1 to 255 seconds"),
            ("t1_s = 0", "1 to 255 seconds"),
            ("t2_s = 10000", "1 to 255 seconds"),
            ("t3_s = 30000", "1 to 900 seconds"),
            ("cycle_s = 4000", "1 to 900 seconds"),
            ("command_age_s = 10000", "1 to 600 seconds"),
            ("t1_ms = 15000", "Did you mean `t1_s`?"),
            ("t1_s = \"15s\"", "without quotes or a unit"),
        ],
    );
    assert_faults_under("[fabric]", &[("watchdog_ms = 10", "1000 to 65000 milliseconds")]);
    assert_faults_under(
        "[gate]",
        &[
            ("select_timeout_s = 10000", "1 to 600 seconds"),
            ("feedback_timeout_ms = 3", "100 to 600000 milliseconds"),
        ],
    );
    assert_faults_under(
        "[shedding]",
        &[
            ("arming_timeout_s = 1200000", "1 to 43200 seconds"),
            ("listener_period_s = 30000", "1 to 900 seconds"),
        ],
    );
    assert_faults_under(
        "[listener]",
        &[
            ("period_s = 30000", "1 to 900 seconds"),
            ("max_age_ms = 1", "50 to 10000 milliseconds"),
            ("repeat_interval_ms = 0", "1 to 1000 milliseconds"),
        ],
    );
    assert_faults(&[
        ("relay = 1", "relay = 1, duration_ms = 1", "10 to 65535 milliseconds"),
        (
            "pin = 2",
            "pin = 2, chatter = { changes = 10, window_ms = 2 }",
            "a window above 100 milliseconds",
        ),
    ]);
}

#[test]
fn link_settings_that_disagree_are_refused_at_the_one_that_is_given() {
    assert_faults_under(
        "[iec104]",
        &[
            ("t2_s = 15", "t2 (15 s) is not below t1 (15 s)"),
            ("t1_s = 5", "Make `t2_s` smaller than `t1_s`."),
            ("w = 13", "w (13) is above k (12)"),
            ("k = 4", "w (8) is above k (4)"),
        ],
    );
}

#[test]
fn l2_reserved_common_addresses_and_regions_are_refused() {
    assert_faults(&[
        ("= 257", "= 65535", "1 to 65534"),
        ("= 257", "= 1", "does not allow region 0"),
        ("= 257", "= 0xF001", "does not allow region 240"),
    ]);
}

#[test]
fn a_value_out_of_range_is_refused_with_the_range() {
    assert_faults_under("[journal]", &[("max_events = 10", "1000 to 100000000")]);
    assert_faults_under(
        "[iec104]",
        &[
            ("k = 0", "1 to 32767"),
            ("asdu_octets = 253", "21 to 249"),
            ("background_scan_s = 86401", "0 to 86400"),
        ],
    );
    assert_faults_under("[[iec104.master]]", &[("max_connections = 1", "2 to 64")]);
    assert_faults_under(
        "[shedding]",
        &[
            ("link_mbit = 1000", "Give 100 or 10."),
            ("missed_tests = 0", "1 to 10"),
            ("port = 0", "1 to 65535"),
        ],
    );
    assert_faults_under("[listener]", &[("ttl = 256", "0 to 255"), ("repeats = 21", "0 to 20")]);
    assert_faults_under(
        "name = \"power\"",
        &[("deadband_percent = nan", "0 to 100"), ("full_scale = 0", "above 0")],
    );
    assert_faults(&[
        ("pin = 2", "pin = 32", "0 to 31"),
        ("pin = 2", "pin = -1", "-1 is out of range"),
        ("pin = 2", "pin = 2, chatter = { changes = 1, window_ms = 500 }", "2 to 255"),
        ("off_pin = 1", "off_pin = 1, travel_ms = 600001", "0 to 600000"),
        ("relay = 0", "relay = 16", "0 to 15"),
        ("source.blocked = \"furnace\"", "source.relay = 16", "0 to 15"),
        ("channel = 0", "channel = 8", "0 to 7"),
        ("at_20ma = 20", "at_20ma = -30", "two different, finite values"),
        ("ioa = 16", "ioa = 0", "1 to 0xFFFFFF"),
        ("ioa = 16", "ioa = 0x1000000", "above 0xFFFFFF"),
        ("ioa = 16", "ioa = 16, group = 17", "1 to 16"),
        ("ioa = 19", "ioa = 19, group = 5", "1 to 4"),
        ("ioa = 18", "ioa = 18, format = \"scaled\", scale = 0", "other than 0"),
        ("\"horn\"", "\"horn \"", "no space at either end"),
        ("\"Test\"", "\"\"", "has no name"),
    ]);
}

#[test]
fn a_second_use_names_the_line_of_the_first() {
    let first = last_line(SITE.split_once("relay = 0").unwrap().0);
    assert_faults(&[
        ("relay = 1", "relay = 0", &format!("relay 0 is also used on line {first}.")),
        ("relay = 1", "relay = 1, off_relay = 1", "relay 1 is also used"),
        ("pin = 2", "pin = 1", "input 1 is also used"),
        ("off_pin = 1", "off_pin = 0", "input 0 is also used"),
        ("ioa = 20", "ioa = 0x0E0006", "0x0E0006 is also used"),
        ("\"energy\"", "\"power\"", "point name `power` is also used"),
        ("\"horn\"", "\"open\"", "command name `open` is also used"),
        ("\"backup\"", "\"centre\"", "master name `centre` is also used"),
        ("[\"door\"]", "[\"door\", \"door\"]", "signal `door` is also used"),
        ("127.0.0.9", "127.0.0.7", "overlaps the addresses of `centre`"),
    ]);
}

#[test]
fn a_reference_must_name_something_of_the_right_kind() {
    assert_faults_under(
        "[gate]",
        &[
            ("local_point = \"Door\"", "Did you mean `door`?"),
            ("local_point = \"power\"", "not a status point"),
        ],
    );
    assert_faults_under(
        "name = \"horn\"",
        &[
            ("blocked_by = \"xyz\"", "Use one of `breaker`"),
            ("feedback = \"energy\"", "not a status point"),
        ],
    );
    assert_faults(&[
        ("breaker = \"breaker\"", "breaker = \"braker\"", "Did you mean `breaker`?"),
        ("blocked = \"furnace\"", "blocked = \"furnac\"", "there is no load"),
        ("block = \"furnace\"", "block = \"furnac\"", "Did you mean `furnace`?"),
        ("action.pulse = { relay = 1 }", "action = \"reduce\"", "Set `reduce_relay`"),
        ("action.pulse = { relay = 1 }", "action = \"test\"", "Add `[shedding.test]`"),
        ("[\"door\"]", "[\"breaker\"]", "not a single contact"),
        ("[\"door\"]", "[]", "has no signal"),
    ]);
}

#[test]
fn a_setting_that_would_have_no_effect_is_refused() {
    assert_faults_under(
        "name = \"door\"",
        &[
            ("deadband_percent = 1", "only for a measurement. Remove `deadband_percent`."),
            ("full_scale = 10", "only for a measurement"),
            ("unit = \"kV\"", "only for a measurement or a counter"),
            ("dnp3 = { index = 0, scale = 10 }", "only for a measurement"),
        ],
    );
    assert_faults_under("name = \"open\"", &[("feedback = \"door\"", "takes no `feedback`")]);
    assert_faults(&[
        ("ioa = 18", "ioa = 18, scale = 10", "only for `format = \"scaled\"`"),
        ("ioa = 18", "ioa = 18, cyclic = true, time_tag = true", "not cyclic"),
        ("ioa = 17", "ioa = 17, cyclic = true", "Remove `cyclic`."),
        ("ioa = 17", "ioa = 17, format = \"float\"", "Use `single` or `double`."),
    ]);
}

#[test]
fn network_addresses_must_suit_their_use() {
    assert_faults(&[
        ("224.0.224.1", "192.0.2.1", "not a multicast group"),
        ("224.0.224.1", "224.0.224", "Give four numbers"),
        ("127.0.0.2", "0.0.0.0", "the unit's own address"),
        ("127.0.0.1:2404", "127.0.0.1", "an IP address and a port"),
        ("127.0.0.9", "127.0.0.*", "or a subnet"),
        ("[\"127.0.0.9\"]", "[]", "List the master's addresses."),
    ]);
}

#[test]
fn a_fifth_load_is_refused() {
    let load = |n| format!("[[shedding.load]]\nname = \"l{n}\"\nrelay = {n}\narm_ioa = {n}\n");
    let four = format!("{SITE}{}", [5, 6, 7].map(load).concat());
    assert!(parse(&four).is_ok());
    let message = parse(&format!("{four}{}", load(8))).unwrap_err().to_string();
    assert!(
        message.starts_with(&format!("line {}: this is a fifth load", last_line(&four))),
        "{message}"
    );
}

#[test]
fn a_listener_needs_iec_104_and_an_address_for_each_signal() {
    let (start, end) = (SITE.find("[iec104]").unwrap(), SITE.find("[shedding]").unwrap());
    let text = SITE.replace(&SITE[start..end], "").replace("iec104 = { ioa = 17 }", "");
    let message = parse(&text).unwrap_err().to_string();
    assert!(
        message.contains("Add `[iec104]`.") && message.contains("`door` has no address"),
        "{message}"
    );
}
