//! The text that `nft -f` takes. Each replaces the table `inet vigie` in one transaction, and
//! touches no other.

use std::net::{IpAddr, SocketAddr};

use vigie_model::network::{EthernetPort, Interface};

use crate::Policy;
use crate::policy::Service;

/// Deleting a table that does not exist is an error, so it is declared first.
const REMOVE: &str = "table inet vigie\ndelete table inet vigie\n";

const NEIGHBOURS: &str = "icmpv6 type { nd-neighbor-solicit, nd-neighbor-advert, \
    mld-listener-query, mld-listener-report, mld2-listener-report } accept";
const PING: [&str; 2] = ["icmp type echo-request accept", "icmpv6 type echo-request accept"];

/// The rules of a policy. With none, the table is removed.
pub fn of(policy: Option<&Policy>) -> String {
    let Some(policy) = policy else {
        return format!("# The site has no [network], so it has no rules.\n{REMOVE}");
    };
    let ports = EthernetPort::ALL.map(|port| Port::new(policy, port));
    let mut input = vec!["iifname \"lo\" accept".to_owned()];
    let mut output = vec!["oifname \"lo\" accept".to_owned()];
    // A switch may ask from 0.0.0.0, so these come before the test of the source.
    for Port { interface, upkeep, .. } in &ports {
        input.extend(upkeep.iter().map(|rule| format!("iifname \"{interface}\" {rule}")));
        output.extend(upkeep.iter().map(|rule| format!("oifname \"{interface}\" {rule}")));
    }
    input.extend(
        [
            "fib saddr . iif oif missing counter drop comment \"from another port's network\"",
            "fib daddr . iif type != { local, multicast } counter drop comment \"not for this port\"",
        ]
        .map(String::from),
    );
    for base in [&mut input, &mut output] {
        base.push("ct state established,related accept".into());
        base.push("ct state invalid counter drop".into());
    }
    let mut chains = String::new();
    for Port { role, interface, offered, reached, .. } in &ports {
        input.push(format!("iifname \"{interface}\" jump from_{role}"));
        output.push(format!("oifname \"{interface}\" jump to_{role}"));
        chains += &chain(&format!("from_{role}"), offered);
        chains += &chain(&format!("to_{role}"), reached);
    }
    table(&input, &output, &chains)
}

/// The rules of a unit whose site is unknown: SSH on the maintenance port, and nothing else.
///
/// They keep no state and look up no route, so that a kernel which refuses a site's rules for
/// want of those still takes these.
pub fn closed(maintenance: &Interface) -> String {
    let side = |name: &str, ssh: &str| {
        [
            format!("{name} \"lo\" accept"),
            format!("{name} \"{maintenance}\" {NEIGHBOURS}"),
            format!("{name} \"{maintenance}\" tcp {ssh} 22 accept"),
        ]
    };
    table(&side("iifname", "dport"), &side("oifname", "sport"), "")
}

fn table(input: &[String], output: &[String], chains: &str) -> String {
    let base = |(hook, rules): (&str, &[String])| {
        let head = format!("type filter hook {hook} priority filter; policy drop;");
        chain(hook, &[&[head], rules, &["counter comment \"dropped\"".to_owned()]].concat())
    };
    let bases = [("input", input), ("forward", &[]), ("output", output)].map(base).concat();
    format!("{REMOVE}table inet vigie {{\n{bases}{chains}}}\n")
}

fn chain(name: &str, rules: &[String]) -> String {
    let rules = String::from_iter(rules.iter().map(|rule| format!("\t\t{rule}\n")));
    format!("\tchain {name} {{\n{rules}\t}}\n")
}

/// The rules of one port.
struct Port<'a> {
    role: EthernetPort,
    interface: &'a Interface,
    /// What keeps the link working, in both directions.
    upkeep: Vec<&'static str>,
    /// What others may begin.
    offered: Vec<String>,
    /// What the unit may begin.
    reached: Vec<String>,
}

impl<'a> Port<'a> {
    fn new(policy: &'a Policy, role: EthernetPort) -> Self {
        let network = &policy.network;
        let interface = network.interface(role);
        let mut port = Self { role, interface, upkeep: vec![], offered: vec![], reached: vec![] };
        match role {
            EthernetPort::Utility => {
                policy.telecontrol.iter().for_each(|service| port.serve(service));
                if let Some(group) = policy.joined {
                    port.upkeep.push("meta l4proto igmp accept");
                    port.offer("udp", group.into(), "");
                }
                policy.signalled.iter().for_each(|&group| port.reach("udp", group.into()));
            }
            EthernetPort::Plant => policy.devices.iter().for_each(|&it| port.reach("tcp", it)),
            EthernetPort::Maintenance => {
                policy.console.iter().for_each(|&console| port.offer("tcp", console, ""));
                port.offered.extend(network.ssh.then(|| "tcp dport 22 accept".to_owned()));
            }
        }
        for server in network.ntp.iter().filter(|server| server.via == role) {
            port.reach("udp", (server.address.to_canonical(), 123).into());
        }
        for server in network.dns.iter().filter(|server| server.via == role) {
            for transport in ["udp", "tcp"] {
                port.reach(transport, (server.address.to_canonical(), 53).into());
            }
        }
        if network.ping.contains(&role) {
            port.offered.extend(PING.map(String::from));
            port.reached.extend(PING.map(String::from));
        }
        port
    }

    fn serve(&mut self, Service { listen, from }: &Service) {
        let Some(nets) = from else { return self.offer("tcp", *listen, "") };
        // A socket on `[::]` takes both families.
        let is_dual = listen.is_ipv6() && listen.ip().is_unspecified();
        for net in nets.iter().filter(|net| is_dual || net.addr().is_ipv4() == listen.is_ipv4()) {
            self.offer("tcp", *listen, &format!("{} saddr {} ", family(net.addr()), net.trunc()));
        }
    }

    fn offer(&mut self, transport: &str, own: SocketAddr, from: &str) {
        let rule = self.accept(transport, own);
        self.offered.push(format!("{from}{rule}"));
    }

    fn reach(&mut self, transport: &str, peer: SocketAddr) {
        let rule = self.accept(transport, peer);
        self.reached.push(rule);
    }

    /// The rule for a destination. One in IPv6 also opens the port to neighbour discovery.
    fn accept(&mut self, transport: &str, to: SocketAddr) -> String {
        if to.is_ipv6() && !self.upkeep.contains(&NEIGHBOURS) {
            self.upkeep.push(NEIGHBOURS);
        }
        let address = match to.ip() {
            any if any.is_unspecified() => String::new(),
            ip => format!("{} daddr {ip} ", family(ip)),
        };
        format!("{address}{transport} dport {} accept", to.port())
    }
}

fn family(address: IpAddr) -> &'static str {
    if address.is_ipv4() { "ip" } else { "ip6" }
}
