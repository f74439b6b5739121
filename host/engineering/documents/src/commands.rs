//! A command in words, for the documents and the checklist.

use vigie_site::{Action, Command};

use crate::page::{joined, or_none, words, yes_no};
use crate::row;
use crate::wire::address;

/// What it does.
pub fn action(command: &Command) -> String {
    match &command.action {
        Action::Pulse(it) => {
            let off = it.off_relay.map(|relay| format!(", or relay {relay} for OFF"));
            format!(
                "pulses relay {}{}, for {} ms",
                it.relay,
                off.unwrap_or_default(),
                it.duration_ms
            )
        }
        Action::Latch(it) => {
            format!("latches relay {}; on host loss, {}", it.relay, words(it.on_host_loss))
        }
        Action::OpenAndBlock(load) => format!("opens and blocks {load}"),
        Action::Unblock(load) => format!("unblocks {load}"),
        Action::Reduce => "closes the load reduction relay".to_owned(),
        Action::Restore => "opens the load reduction relay".to_owned(),
        Action::Modbus(it) => {
            format!("writes {} {} of {}", words(it.table()), it.address, it.device)
        }
        Action::Iec104(it) => {
            format!("commands {} {} of {}", words(it.kind), address(it.ioa), it.device)
        }
        Action::Dnp3(it) => {
            format!("operates {} output {} of {}", words(it.kind), it.index, it.device)
        }
        Action::Test => "pulses the test relay".to_owned(),
    }
}

/// The values that it takes.
pub fn values(command: &Command) -> String {
    match command.range {
        Some([low, high]) => format!("{low} to {high}"),
        None if command.is_step() => "higher, lower".to_owned(),
        None if command.has_two_states() => "ON, OFF".to_owned(),
        None => "ON".to_owned(),
    }
}

/// Where masters find it.
pub fn addresses(command: &Command) -> Vec<String> {
    let output = if command.is_set_point() { "analog" } else { "binary" };
    let dnp3 = command.dnp3.iter().map(|it| format!("DNP3 {output} output {}", it.index));
    dnp3.chain(command.iec104.iter().map(|it| format!("IEC 104 {}", address(it.ioa)))).collect()
}

/// Its row of the signal document.
pub(crate) fn row(command: &Command) -> Vec<String> {
    let lists = command.interlock.lists().into_iter();
    let interlocks =
        lists.flat_map(|(key, _, texts)| texts.iter().map(move |text| format!("{key}: {text}")));
    row![
        command.name,
        command.description,
        action(command),
        values(command),
        yes_no(command.require_select),
        or_none(command.blocked_by.as_ref()),
        joined(interlocks, "\n"),
        or_none(command.feedback.as_ref()),
        addresses(command).join("\n"),
    ]
}
