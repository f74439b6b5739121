//! `[network]`, and what contradicts it.

use vigie_site::{EthernetPort, parse};

const SITE: &str = r#"version = 1
name = "Three ports"
[iec104]
listen = "192.0.2.1:2404"
common_address = 1
master = [{ name = "centre", allow = ["192.0.2.10"] }]
[console]
listen = "203.0.113.1:8443"
[[device]]
name = "meter"
link.modbus_tcp.address = "198.51.100.10:502"
[network]
ssh = true
"#;

#[test]
fn only_what_leaves_the_unit_is_bound_to_a_port() {
    let bound = |text: &str, address: &str| {
        let site = parse(text).unwrap();
        site.interface(EthernetPort::Plant, address.parse().unwrap()).map(ToString::to_string)
    };
    assert_eq!(bound(SITE, "198.51.100.10").as_deref(), Some("plant"));
    assert_eq!(bound(SITE, "127.0.1.1"), None);
    assert_eq!(bound(SITE.split_once("[network]").unwrap().0, "198.51.100.10"), None);
}

#[test]
fn each_contradiction_gives_one_fault_on_its_line() {
    let ssh = "ssh = true";
    for (from, to, line, words) in [
        (ssh, "utility = 'plant'", 13, "`plant` is already the plant port"),
        (ssh, "utility = 'eth0'\nplant = 'eth0'", 14, "already the utility port"),
        (ssh, "plant = 'lo'", 13, "an interface's name"),
        (ssh, "plant = ''", 13, "an interface's name"),
        (ssh, "plant = 'eth*'", 13, "an interface's name"),
        (ssh, "plant = 'a\" accept'", 13, "an interface's name"),
        (ssh, "plant = 'sixteen_letters_'", 13, "an interface's name"),
        (ssh, "ntp = [{ address = '0.0.0.0', via = 'plant' }]", 13, "not one host"),
        (ssh, "dns = [{ address = '192.0.2.10', via = 'plant' }]", 13, "on both"),
        ("203.0.113.1", "192.0.2.1", 8, "both the utility port and the maintenance port"),
        ("198.51.100.10", "192.0.2.10", 11, "both the utility port and the plant port"),
        (":2404", ":0", 4, "cannot open port 0"),
    ] {
        let rejection = parse(&SITE.replace(from, to)).expect_err(to);
        let message = rejection.to_string();
        assert_eq!(rejection.faults.len(), 1, "{message}");
        assert!(message.starts_with(&format!("line {line}: ")), "{message}");
        assert!(message.contains(words), "{message}");
    }
}
