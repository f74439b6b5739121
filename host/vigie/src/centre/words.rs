//! Stations, addresses and signals as they are typed.

use std::fmt;
use std::net::{IpAddr, SocketAddr, ToSocketAddrs};
use std::str::FromStr;

use anyhow::Context;
use vigie_centre::{Settings, Station, plan};
use vigie_model::{CommonAddress, Ioa, Trigger};
use vigie_site::Zone;

const PORT: u16 = 2404;

/// `HOST[:PORT][/COMMON_ADDRESS]`
#[derive(Clone, Copy, Debug)]
pub struct Endpoint {
    pub address: SocketAddr,
    common_address: Option<CommonAddress>,
}

impl Endpoint {
    pub async fn connect(&self, settings: &Settings) -> anyhow::Result<Station> {
        let station = Station::connect(self.address, self.common_address, settings.clone()).await;
        station.with_context(|| format!("cannot reach {self}"))
    }
}

impl FromStr for Endpoint {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (host, station) =
            text.split_once('/').map_or((text, None), |(host, station)| (host, Some(station)));
        let found = match host.contains(':') && host.parse::<IpAddr>().is_err() {
            true => host.to_socket_addrs(),
            false => (host, PORT).to_socket_addrs(),
        };
        let address =
            found.map_err(|error| error.to_string())?.next().ok_or("it has no address")?;
        Ok(Self { address, common_address: station.map(common_address).transpose()? })
    }
}

impl fmt::Display for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.address.fmt(f)
    }
}

/// A leading zero is refused: the address plan's 070001 is hexadecimal, and read as decimal it
/// would name another command.
fn number(text: &str) -> Result<u32, String> {
    let parsed = match text.strip_prefix("0x").or_else(|| text.strip_prefix("0X")) {
        Some(digits) => u32::from_str_radix(digits, 16),
        None if text.len() > 1 && text.starts_with('0') => {
            return Err(format!(
                "`{text}` may be decimal or hexadecimal; write 0x{text}, or drop the leading zeros"
            ));
        }
        None => text.parse(),
    };
    parsed.map_err(|_| format!("`{text}` is not a number, like 458753 or 0x070001"))
}

pub fn ioa(text: &str) -> Result<Ioa, String> {
    Ioa::try_from(number(text)?)
}

fn common_address(text: &str) -> Result<CommonAddress, String> {
    let address =
        u16::try_from(number(text)?).ok().filter(|address| (1..u16::MAX).contains(address));
    address
        .map(CommonAddress)
        .ok_or_else(|| format!("a common address runs from 1 to 65534, not to {text}"))
}

pub fn target(text: &str) -> Result<Ioa, String> {
    match text.parse::<usize>() {
        Ok(load @ 1..=4) => Ok(plan::ARM_LOAD[load - 1]),
        _ if text == "test" => Ok(plan::ARM_TEST),
        _ => ioa(text),
    }
}

pub fn trigger(text: &str) -> Result<Trigger, String> {
    let [listener, station, signal] = text.split('/').collect::<Vec<_>>()[..] else {
        return Err("give LISTENER_IP/COMMON_ADDRESS/IOA".to_owned());
    };
    Ok(Trigger {
        listener: listener.parse().map_err(|_| format!("`{listener}` is not an IPv4 address"))?,
        common_address: common_address(station)?,
        ioa: ioa(signal)?,
    })
}

pub fn zone(text: &str) -> Result<Zone, String> {
    Zone::try_from(text.to_owned())
}
