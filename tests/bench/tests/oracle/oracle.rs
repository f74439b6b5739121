//! What a frame means, from IEEE 802.3, RFC 791, RFC 768, RFC 1112, IEC 60870-5-104 and the manual.
//!
//! It shares no code with the rig or the host, and looks at whole frames where the RTL streams.

use std::net::Ipv4Addr;

use crc::{CRC_32_ISO_HDLC, Crc};
use etherparse::checksum::Sum16BitWords;
use etherparse::{
    EtherType, Ethernet2Header, IpNumber, Ipv4HeaderSlice, SingleVlanHeader, UdpHeader,
};
use vigie_rig::rmii::Wire;
use vigie_sdk::Ioa;
use vigie_sdk::cells::Key;
use vigie_sdk::matcher::{MatcherSettings, Outcome};

pub static FCS: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);
pub const FCS_OCTETS: usize = 4;
pub const MIN_FRAME: usize = 64;
pub const MAX_FRAME: usize = 1522;
/// The first control octet of STARTDT, STOPDT and TESTFR, each as act and con.
pub const U_FUNCTIONS: [u8; 6] = [0x07, 0x0B, 0x13, 0x23, 0x43, 0x83];

/// A frame's meaning, whatever is armed.
#[derive(Debug)]
pub struct Verdict {
    /// The frame's counter, if it trips no cell.
    pub outcome: Outcome,
    /// The listener that it shows to be alive.
    pub alive: Option<Ipv4Addr>,
    /// The events that it signals.
    pub events: Vec<Key>,
}

pub fn judge(settings: &MatcherSettings, frame: &[u8], wire: &Wire) -> Verdict {
    accept(settings, frame, wire).unwrap_or_else(|outcome| Verdict {
        outcome,
        alive: None,
        events: Vec::new(),
    })
}

/// The MAC address of a multicast group.
pub fn group_mac(group: Ipv4Addr) -> [u8; 6] {
    let [_, b, c, d] = group.octets();
    [0x01, 0x00, 0x5E, b & 0x7F, c, d]
}

fn require(condition: bool, otherwise: Outcome) -> Result<(), Outcome> {
    condition.then_some(()).ok_or(otherwise)
}

fn accept(settings: &MatcherSettings, frame: &[u8], wire: &Wire) -> Result<Verdict, Outcome> {
    require(settings.enabled, Outcome::Disabled)?;
    require(wire.error_at_byte.is_none(), Outcome::ReceiveError)?;
    let packet = ip_packet(settings, frame)?;
    let (listener, payload) = udp_payload(settings, packet, frame.len())?;
    let (outcome, events) = match asdu(payload)? {
        Some(asdu) => events(settings, listener, asdu)?,
        None => (Outcome::KeepAlive, Vec::new()),
    };
    Ok(Verdict { outcome, alive: Some(listener), events })
}

/// The packet, with whatever follows it, the FCS too.
fn ip_packet<'a>(settings: &MatcherSettings, frame: &'a [u8]) -> Result<&'a [u8], Outcome> {
    require(frame.len() >= MIN_FRAME, Outcome::Runt)?;
    let (covered, fcs) = frame.split_last_chunk().unwrap();
    require(FCS.checksum(covered).to_le_bytes() == *fcs, Outcome::BadFcs)?;

    let (ethernet, mut packet) = Ethernet2Header::from_slice(frame).unwrap();
    let mut ether_type = ethernet.ether_type;
    if ether_type == EtherType::VLAN_TAGGED_FRAME {
        let (tag, inner) = SingleVlanHeader::from_slice(packet).unwrap();
        (ether_type, packet) = (tag.ether_type, inner);
    }
    let to_group = ethernet.destination == group_mac(*settings.group.ip());
    require(to_group, Outcome::OtherTraffic)?;
    require(ether_type == EtherType::IPV4, Outcome::OtherTraffic)?;
    Ok(packet)
}

fn udp_payload<'a>(
    settings: &MatcherSettings,
    packet: &'a [u8],
    frame_length: usize,
) -> Result<(Ipv4Addr, &'a [u8]), Outcome> {
    // A frame with several faults counts under the one that a receiver meets first.
    let version_and_length = matches!(packet[0], 0x45..=0x4F);
    require(version_and_length, Outcome::BadIpHeader)?;
    require(IpNumber(packet[9]) == IpNumber::UDP, Outcome::OtherTraffic)?;
    let to_group = packet[16..20] == settings.group.ip().octets();
    require(to_group, Outcome::OtherTraffic)?;
    let ip = Ipv4HeaderSlice::from_slice(packet).map_err(|_| Outcome::BadIpHeader)?;
    let sum = Sum16BitWords::new().add_slice(ip.slice());
    require(sum.ones_complement() == 0, Outcome::BadIpHeader)?;
    require(!ip.is_fragmenting_payload(), Outcome::Fragment)?;

    let datagram = &packet[ip.slice().len()..];
    let port = datagram.get(2..4).ok_or(Outcome::BadLength)?;
    let to_port = port == settings.group.port().to_be_bytes();
    require(to_port, Outcome::OtherTraffic)?;

    require(frame_length <= MAX_FRAME, Outcome::BadLength)?;
    let datagram = &datagram[..datagram.len() - FCS_OCTETS];
    let (udp, rest) = UdpHeader::from_slice(datagram).map_err(|_| Outcome::BadLength)?;
    require(ip.payload_len() == Ok(udp.length), Outcome::BadLength)?;
    let payload = usize::from(udp.length)
        .checked_sub(UdpHeader::LEN)
        .and_then(|length| rest.get(..length))
        .ok_or(Outcome::BadLength)?;

    let sum = udp.calc_checksum_ipv4_raw(ip.source(), ip.destination(), payload);
    let sound = udp.checksum == 0 || sum == Ok(udp.checksum);
    require(sound, Outcome::BadUdpSum)?;
    Ok((ip.source_addr(), payload))
}

/// The ASDU of an I frame, or `None` for a U or S frame.
fn asdu(payload: &[u8]) -> Result<Option<&[u8]>, Outcome> {
    let [0x68, length @ 4..=253, apdu @ ..] = payload else {
        return Err(Outcome::BadApdu);
    };
    require(apdu.len() == usize::from(*length), Outcome::BadApdu)?;
    match apdu {
        [function, 0, 0, 0] if U_FUNCTIONS.contains(function) => Ok(None),
        [0x01, 0, received, _] if received & 1 == 0 => Ok(None),
        [sent, _, received, _, asdu @ ..] if (sent | received) & 1 == 0 => Ok(Some(asdu)),
        _ => Err(Outcome::BadApdu),
    }
}

fn events(
    settings: &MatcherSettings,
    listener: Ipv4Addr,
    asdu: &[u8],
) -> Result<(Outcome, Vec<Key>), Outcome> {
    let &[type_id, qualifier, cause, _, station, region, ref body @ ..] = asdu else {
        return Err(Outcome::BadApdu);
    };
    // Every type has an object, and so an address. The size of a foreign element is not known.
    require(qualifier & 0x7F > 0 && body.len() >= 3, Outcome::BadApdu)?;
    if !(type_id == 1 || type_id == 0 && settings.accept_type_0) {
        return Ok((Outcome::OtherType, Vec::new()));
    }
    let points = single_points(qualifier, body)?;
    // The test and negative flags are the top bits of the same octet.
    if !matches!(cause, 2 | 3) {
        return Ok((Outcome::OtherCause, Vec::new()));
    }
    let on = points.iter().filter(|(_, siq)| siq & 0xF1 == 0x01);
    // A sequence that runs past the last address names nothing from there on.
    let keys: Vec<_> = on
        .filter_map(|&(address, _)| Ioa::new(address))
        .map(|ioa| Key { listener, common_address: u16::from_le_bytes([station, region]), ioa })
        .collect();
    match keys.len() {
        0 => Ok((Outcome::NotOn, keys)),
        _ => Ok((Outcome::NotArmed, keys)),
    }
}

/// Each object's address and SIQ.
fn single_points(qualifier: u8, body: &[u8]) -> Result<Vec<(u32, u8)>, Outcome> {
    let address = |octets: &[u8]| u32::from_le_bytes([octets[0], octets[1], octets[2], 0]);
    let count = usize::from(qualifier & 0x7F);
    if qualifier & 0x80 == 0 {
        require(body.len() == 4 * count, Outcome::BadApdu)?;
        let point = |object: &[u8]| (address(object), object[3]);
        Ok(body.chunks(4).map(point).collect())
    } else {
        require(body.len() == 3 + count, Outcome::BadApdu)?;
        Ok((address(body)..).zip(body[3..].iter().copied()).collect())
    }
}
