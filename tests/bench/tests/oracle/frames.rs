//! Builds frames with `etherparse`, and damages them layer by layer.

use std::fmt;
use std::net::{Ipv4Addr, SocketAddrV4};

use etherparse::checksum::Sum16BitWords;
use etherparse::{EtherType, Ethernet2Header, IpNumber, Ipv4Header, UdpHeader};
use fastrand::Rng;
use vigie_rig::rmii::{Speed, Wire};
use vigie_sdk::cells::Key;

use crate::apdus::{apdu, near_miss, octets, random_key, wrong};
use crate::oracle::{FCS, FCS_OCTETS, MAX_FRAME, MIN_FRAME, group_mac};
use crate::twists::{Twist, Twists};

/// A frame, and how the PHY delivers it.
pub struct Frame {
    pub twists: Twists,
    pub octets: Vec<u8>,
    pub wire: Wire,
}

impl fmt::Display for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} on {:?}: ", self.twists, self.wire)?;
        (self.octets.iter()).try_for_each(|octet| write!(f, "{octet:02x}"))
    }
}

impl Frame {
    /// A frame that would trip one of the `armed` keys, but for its twists.
    pub fn random(rng: &mut Rng, group: SocketAddrV4, speed: Speed, armed: &[Key]) -> Self {
        let twists = Twists::random(rng);
        let mut key = (rng.choice(armed).copied()).unwrap_or_else(|| random_key(rng));
        if twists.has(Twist::NearMiss) {
            key = near_miss(rng, key);
        }
        let apdu = apdu(rng, &twists, key, armed);
        let mut draft = Draft::new(rng, &twists, key.listener, group, &apdu);
        draft.damage_headers(rng, &twists);
        draft.damage_sums(rng, &twists);
        let octets = draft.finish(rng, &twists);
        let wire = wire(rng, &twists, speed, octets.len());
        Self { twists, octets, wire }
    }
}

/// A frame without its padding and FCS, and where its headers start.
#[derive(Clone)]
pub struct Draft {
    pub octets: Vec<u8>,
    ip: usize,
    udp: usize,
}

impl Draft {
    pub fn new(
        rng: &mut Rng,
        twists: &Twists,
        listener: Ipv4Addr,
        group: SocketAddrV4,
        payload: &[u8],
    ) -> Self {
        let (source, destination) = (listener.octets(), group.ip().octets());
        let length = (UdpHeader::LEN + payload.len()) as u16;
        let mut ip =
            Ipv4Header::new(length, rng.u8(..), IpNumber::UDP, source, destination).unwrap();
        (ip.identification, ip.dont_fragment) = (rng.u16(..), rng.bool());
        if twists.has(Twist::IpOptions) {
            let length = 4 * rng.usize(1..=10);
            ip.options = octets(rng, length).as_slice().try_into().unwrap();
            ip.total_len += length as u16;
        }
        ip.header_checksum = ip.calc_header_checksum();

        let udp_from =
            |port| UdpHeader::with_ipv4_checksum(port, group.port(), &ip, payload).unwrap();
        let mut udp = udp_from(rng.u16(..));
        if twists.has(Twist::UdpSumComputesToZero) {
            udp = udp_from(udp_from(0).checksum);
            assert_eq!(udp.checksum, 0xFFFF, "RFC 768 sends a zero sum as all ones");
        }

        let ethernet = Ethernet2Header {
            source: [0x02, 0, 0, 0, rng.u8(..), rng.u8(..)],
            destination: group_mac(*group.ip()),
            ether_type: EtherType::IPV4,
        };
        let mut octets = ethernet.to_bytes().to_vec();
        let tags = vlan_types(rng, twists).iter();
        let tags = tags.flat_map(|&kind| [kind, rng.u16(..)]);
        octets.splice(12..12, tags.flat_map(u16::to_be_bytes));
        Self {
            ip: octets.len(),
            udp: octets.len() + ip.header_len(),
            octets: [&octets[..], &ip.to_bytes(), &udp.to_bytes(), payload].concat(),
        }
    }

    pub fn flip(&mut self, bit: usize) {
        self.octets[bit / 8] ^= 1 << (bit % 8);
    }

    /// Makes both checksums right for the octets as they stand.
    pub fn repair_sums(&mut self) {
        let (ip, udp) = (self.ip, self.udp);
        self.set_word(ip + 10, 0);
        let header_end = ip + 4 * usize::from(self.octets[ip] & 0x0F).max(5);
        let header = &self.octets[ip..header_end.min(self.octets.len())];
        let sum = Sum16BitWords::new().add_slice(header);
        self.set_word(ip + 10, sum.ones_complement().to_be());

        self.set_word(udp + 6, 0);
        let end = udp + usize::from(self.word(udp + 4));
        let sum = Sum16BitWords::new()
            .add_slice(&self.octets[ip + 12..ip + 20])
            .add_2bytes([0, IpNumber::UDP.0])
            .add_slice(&self.octets[udp + 4..udp + 6])
            .add_slice(&self.octets[udp..end.min(self.octets.len())]);
        self.set_word(udp + 6, sum.to_ones_complement_with_no_zero().to_be());
    }

    pub fn drop_udp_sum(&mut self) {
        self.set_word(self.udp + 6, 0);
    }

    /// Pads the frame and appends its FCS.
    pub fn finish(mut self, rng: &mut Rng, twists: &Twists) -> Vec<u8> {
        let unpadded = self.octets.len() + FCS_OCTETS;
        let padded = unpadded.max(MIN_FRAME);
        let length = if twists.has(Twist::Runt) {
            let lengths = [MIN_FRAME - 1, rng.usize(FCS_OCTETS..MIN_FRAME)];
            rng.choice(lengths).unwrap()
        } else if twists.has(Twist::Truncated) {
            // With four octets cut, the FCS lies where the datagram should end.
            let lengths = [unpadded - rng.usize(1..=4), rng.usize(MIN_FRAME..=padded)];
            rng.choice(lengths).unwrap()
        } else if twists.has(Twist::Overlong) {
            let lengths = [MAX_FRAME + 1, MAX_FRAME + 1, 2048 + padded, 4096 + padded];
            rng.choice(lengths).unwrap()
        } else if twists.has(Twist::LongestFrame) {
            MAX_FRAME
        } else if twists.has(Twist::Trailer) {
            padded + rng.usize(1..24)
        } else {
            padded
        };
        // Padding of 0x01 reads as further objects that are ON.
        let filler = [0x00, 0x01, rng.u8(..)];
        (self.octets).resize(length - FCS_OCTETS, rng.choice(filler).unwrap());
        self.octets.extend(FCS.checksum(&self.octets).to_le_bytes());
        if twists.has(Twist::WrongFcs) {
            self.flip(rng.usize(..8 * length));
        }
        self.octets
    }

    fn word(&self, at: usize) -> u16 {
        u16::from_be_bytes([self.octets[at], self.octets[at + 1]])
    }

    fn set_word(&mut self, at: usize, value: u16) {
        self.octets[at..at + 2].copy_from_slice(&value.to_be_bytes());
    }

    /// Damage that the checksums do not show.
    fn damage_headers(&mut self, rng: &mut Rng, twists: &Twists) {
        let (ip, udp) = (self.ip, self.udp);
        for twist in &twists.0 {
            match twist {
                Twist::ForeignDestination => {
                    // MAC address, EtherType, protocol, group and port.
                    let fields =
                        [0..6, ip - 2..ip, ip + 9..ip + 10, ip + 16..ip + 20, udp + 2..udp + 4];
                    let field = rng.choice(fields).unwrap();
                    self.flip(rng.usize(8 * field.start..8 * field.end));
                }
                Twist::Noise => {
                    let start = rng.usize(..self.octets.len());
                    rng.fill(&mut self.octets[start..]);
                }
                Twist::IpVersionOrHeaderLength => self.flip(8 * ip + rng.usize(..8)),
                Twist::Fragment => self.flip(8 * (ip + 6) + rng.usize(..16)),
                Twist::IpLength => self.set_word(ip + 2, wrong(rng, self.word(ip + 2))),
                Twist::UdpLength => self.set_word(udp + 4, wrong(rng, self.word(udp + 4))),
                Twist::BothLengths => {
                    let length = wrong(rng, self.word(udp + 4));
                    self.set_word(udp + 4, length);
                    self.set_word(ip + 2, length.wrapping_add((udp - ip) as u16));
                }
                Twist::FlipUnderGoodSums => self.flip(rng.usize(..8 * self.octets.len())),
                _ => continue,
            }
            self.repair_sums();
        }
    }

    fn damage_sums(&mut self, rng: &mut Rng, twists: &Twists) {
        for twist in &twists.0 {
            match twist {
                Twist::NoUdpSum => self.drop_udp_sum(),
                Twist::WrongIpSum => self.flip(8 * (self.ip + 10) + rng.usize(..16)),
                Twist::WrongUdpSum => self.flip(8 * (self.udp + 6) + rng.usize(..16)),
                Twist::FlipUnderGoodFcs => self.flip(rng.usize(..8 * self.octets.len())),
                _ => {}
            }
        }
    }
}

/// The EtherType of each VLAN tag, outermost first.
fn vlan_types(rng: &mut Rng, twists: &Twists) -> &'static [u16] {
    const FOREIGN: [&[u16]; 4] = [&[0x8100, 0x8100], &[0x88A8, 0x8100], &[0x88A8], &[0x9100]];
    if twists.has(Twist::ForeignVlan) {
        rng.choice(FOREIGN).unwrap()
    } else if twists.has(Twist::Vlan) {
        &[0x8100]
    } else {
        &[]
    }
}

fn wire(rng: &mut Rng, twists: &Twists, speed: Speed, length: usize) -> Wire {
    let mut wire = Wire::at(speed);
    if twists.has(Twist::OddPhy) {
        wire.lead_in_dibits = rng.usize(..6);
        wire.preamble_bytes = rng.usize(1..10);
        wire.toggling_nibbles = rng.usize(..6);
        wire.dribble_dibits = rng.choice([0, 2]).unwrap();
    }
    if twists.has(Twist::ReceiveError) {
        let places = [0, length - 1, rng.usize(..length)];
        wire.error_at_byte = rng.choice(places);
    }
    wire
}
