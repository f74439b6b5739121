//! The outstation's parameters, in the order of the device profile.

use vigie_site::{Dnp3, Dnp3Master, Site};

use super::objects::takes_time;
use super::table::PLAIN_FUNCTIONS;
use crate::VERSION;
use crate::page::{joined, words, yes_no};

pub struct Parameter {
    pub section: String,
    pub name: &'static str,
    pub value: String,
    /// Its element under `configuration`, if the profile has one, and that element's text.
    pub element: Option<(String, String)>,
}

#[derive(Default)]
struct List {
    section: String,
    element: &'static str,
    parameters: Vec<Parameter>,
}

impl List {
    fn begin(&mut self, section: &str, element: &'static str) {
        (self.section, self.element) = (section.to_owned(), element);
    }

    fn push(&mut self, name: &'static str, value: String, element: Option<(&str, String)>) {
        let element = element.map(|(path, text)| {
            (format!("{}/{}", self.element, path.replacen('/', "/currentValue/", 1)), text)
        });
        self.parameters.push(Parameter { section: self.section.clone(), name, value, element });
    }

    /// A parameter whose element holds its value.
    fn value(&mut self, name: &'static str, value: impl ToString, path: &str) {
        self.push(name, value.to_string(), Some((path, value.to_string())));
    }

    /// A parameter that an empty element stands for.
    fn choice(&mut self, name: &'static str, value: &str, path: &str) {
        self.push(name, value.to_owned(), Some((path, String::new())));
    }

    /// A parameter that has no element.
    fn remark(&mut self, name: &'static str, value: impl ToString) {
        self.push(name, value.to_string(), None);
    }
}

pub fn all(site: &Site) -> Vec<Parameter> {
    let mut list = List::default();
    if let Some(dnp3) = &site.dnp3
        && let Some(first) = dnp3.masters.first()
    {
        device(&mut list, site);
        connections(&mut list, site, dnp3);
        layers(&mut list, dnp3, first);
        reporting(&mut list, site, dnp3, first);
        for each in &dnp3.masters {
            master(&mut list, dnp3, each);
        }
    }
    list.parameters
}

fn device(list: &mut List, site: &Site) {
    list.begin("Device", "deviceConfig");
    list.choice("Function", "outstation", "deviceFunction/outstation");
    list.value("Vendor", "Vigie", "vendorName/value");
    list.value("Name", &site.name, "deviceName/value");
    list.value("Software version", VERSION, "softwareVersion/value");
    list.choice(
        "Level",
        "2, with the deviations that the profile lists",
        "dnpLevelSupported/outStation/level2",
    );
    list.remark("Functions without objects", joined(PLAIN_FUNCTIONS, ", "));
    list.remark("Cold and warm restart", "of this master's outstation, never of the unit");
    list.remark("Freeze and clear", "for each master apart");
    list.choice(
        "Configured by",
        "a site file",
        "configurationMethods/proprietaryFileViaOtherTransportMechanism",
    );
}

fn connections(list: &mut List, site: &Site, dnp3: &Dnp3) {
    let line = dnp3.masters.iter().find_map(|master| master.serial.as_ref());
    if line.is_some() {
        list.choice("Serial connection", "yes", "connectionsSupported/serial");
    }
    if dnp3.listen.is_some() {
        list.choice("Network connection", "yes", "connectionsSupported/network");
    }
    if let Some(line) = line {
        list.begin("Serial line", "serialConfig");
        list.value("Port", line.port.display(), "portName/value");
        list.value("Rate (bit/s)", line.baud, "baudRate/value");
    }
    if let Some(listen) = dnp3.listen {
        list.begin("Network", "networkConfig");
        list.choice("End point", "TCP, listening", "typeOfEndPoint/tcpListening");
        if dnp3.tls.is_some() {
            list.remark("TLS", "1.2 or 1.3, with a client certificate required");
        }
        list.value("IP address", listen.ip(), "ipAddress/address");
        let allowed = joined(dnp3.masters.iter().flat_map(|master| &master.allow), ", ");
        list.value("Accepts connections from", allowed, "ipAddressOfRemoteDevice/address");
        list.value("TCP port", listen.port(), "tcpListenPort/value");
        list.value(
            "Link status request after (ms)",
            u32::from(dnp3.silence_s) * 1000 / 3,
            "tcpKeepAliveTimer/value",
        );
        if takes_time(site) {
            list.choice("Time by the LAN procedure", "yes", "timeSynchronization/dnpLANProcedure");
            list.choice(
                "Time by delay measurement",
                "yes",
                "timeSynchronization/dnpWriteTimeProcedure",
            );
        }
    }
}

fn layers(list: &mut List, dnp3: &Dnp3, first: &Dnp3Master) {
    list.begin("Link layer", "linkConfig");
    list.value("Outstation address", dnp3.address, "dataLinkAddress/value");
    list.choice("Source address checked", "always", "sourceAddressValidation/alwaysSingleAddress");
    list.choice("Self address", "no", "selfAddressSupport/no");
    list.choice("Link confirmations", "never", "sendsConfirmedUserDataFrames/never");
    list.choice("Link retries", "none", "maxDataLinkRetries/none");
    list.value("Largest frame sent (octets)", 292, "maxTransmittedFrameSize/value");
    list.value("Largest frame received (octets)", 292, "maxReceivedFrameSize/value");
    list.remark("Silent master released after (s)", dnp3.silence_s);

    list.begin("Application layer", "applConfig");
    list.value(
        "Largest fragment sent to the first master (octets)",
        dnp3.fragment_octets_for(first),
        "maxTransmittedFragmentSize/value",
    );
    list.value("Largest fragment received (octets)", 2048, "maxReceivedFragmentSize/value");
    list.value("Controls in a request", 1, "maxObjectsInCROBControlRequest/value");
    list.value("Set points in a request", 1, "maxObjectsInAnalogOutputControlRequest/value");
}

fn reporting(list: &mut List, site: &Site, dnp3: &Dnp3, first: &Dnp3Master) {
    list.begin("Outstation", "outstationConfig");
    list.value(
        "Confirmation timeout (ms)",
        dnp3.confirm_timeout_ms,
        "applicationLayerConfirmTimeout/value",
    );
    if takes_time(site) {
        list.remark(
            "Asks for the time",
            "of a master that may set the clock, while there is no better source",
        );
    } else {
        list.choice("Asks for the time", "never", "timeSyncRequired/never");
    }
    list.choice(
        "When the journal is full",
        "the oldest events go",
        "eventBufferOverflowBehavior/discardOldest",
    );
    list.choice("Responses of several fragments", "yes", "sendsMultiFragmentResponses/yes");
    list.choice(
        "Events are confirmed",
        "yes",
        "requestsApplicationConfirmation/eventResponses/yes",
    );
    list.choice(
        "Fragments before the last are confirmed",
        "yes",
        "requestsApplicationConfirmation/nonFinalFragments/yes",
    );
    list.remark("Events in the journal", site.journal.max_events);
    list.remark("Events carry their time", yes_no(dnp3.timed_events));
    if !dnp3.timed_events {
        list.remark("Status events kept for a read", Dnp3::OFFERED_EVENTS);
    }
    list.remark("Restarts on each connection", yes_no(dnp3.restart_on_connect));
    list.remark("Select timeout (s)", site.gate.select_timeout_s);

    list.begin("Unsolicited responses", "unsolicitedConfig");
    if !dnp3.unsolicited {
        return list.choice("Supported", "no", "supportsUnsolicitedReporting/off");
    }
    list.choice(
        "Supported",
        "yes, once the master enables them",
        "supportsUnsolicitedReporting/on",
    );
    list.value("Address of the first master", first.address, "masterDataLinkAddress/value");
    list.value(
        "Repeated after (ms)",
        dnp3.confirm_timeout_ms,
        "unsolicitedResponseConfirmationTimeout/value",
    );
    match dnp3.unsolicited_retries {
        Some(limit) => list.value("Retries", limit, "maxUnsolicitedRetries/value"),
        None => list.choice("Retries", "until confirmed", "maxUnsolicitedRetries/infinite"),
    }
}

fn master(list: &mut List, dnp3: &Dnp3, master: &Dnp3Master) {
    list.begin(&format!("Master {}", master.name), "");
    list.remark("Link address", master.address);
    if let Some(line) = &master.serial {
        let (port, parity) = (line.port.display(), words(line.parity));
        list.remark(
            "Serial line",
            format!(
                "{port}, {} bit/s, 8 data bits, parity {parity}, {} stop",
                line.baud, line.stop_bits
            ),
        );
    } else {
        list.remark("Connects from", joined(&master.allow, ", "));
        list.remark("Second connection", words(master.newcomer));
    }
    list.remark("Largest fragment sent (octets)", dnp3.fragment_octets_for(master));
    list.remark("May command", yes_no(master.may_command));
    list.remark("May set the clock", yes_no(master.may_set_clock));
}
