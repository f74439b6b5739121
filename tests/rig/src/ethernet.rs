//! Builds Ethernet frames that carry UDP over IPv4.
//!
//! Lengths and checksums are computed unless a field overrides them, so that a frame can have
//! exactly one thing wrong:
//!
//! ```
//! use vigie_rig::{apdu::TESTFR_ACT, ethernet::{UdpFrame, with_fcs}};
//!
//! let sound = UdpFrame::new([10, 0, 0, 7].into(), TESTFR_ACT);
//! let unchecked = UdpFrame { udp_checksum: Some(0), ..sound.clone() }.to_bytes();
//! let runt = with_fcs(&sound.unpadded());
//! assert_eq!((unchecked.len(), runt.len()), (64, 52));
//! ```

use std::net::{Ipv4Addr, SocketAddrV4};

use crc::{CRC_32_ISO_HDLC, Crc};

/// The multicast group and port of the example sites.
pub const GROUP: SocketAddrV4 = SocketAddrV4::new(Ipv4Addr::new(224, 0, 224, 1), 2405);
/// The largest UDP payload that needs no fragments.
pub const MAX_PAYLOAD: usize = 1472;

const MIN_FRAME_BEFORE_FCS: usize = 60;
const IP_HEADER: usize = 20;
const UDP_HEADER: usize = 8;
const UDP: u8 = 17;
static FCS: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);

/// A UDP datagram with its IPv4 and Ethernet headers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UdpFrame {
    /// `None` is the multicast address that goes with `destination`.
    pub destination_mac: Option<[u8; 6]>,
    /// The sender's hardware address.
    pub source_mac: [u8; 6],
    /// The control word of an IEEE 802.1Q tag, if there is one.
    pub vlan: Option<u16>,
    /// 0x0800 is IPv4.
    pub ether_type: u16,
    /// The sender.
    pub source: SocketAddrV4,
    /// The group.
    pub destination: SocketAddrV4,
    /// The IP identification.
    pub identification: u16,
    /// 0x4000 is "don't fragment", 0x2000 is "more fragments", and the rest is the offset.
    pub fragment: u16,
    /// The time to live.
    pub ttl: u8,
    /// 17 is UDP.
    pub protocol: u8,
    /// Up to 40 bytes of IP options, which are padded with zeros to whole words.
    pub ip_options: Vec<u8>,
    /// Overrides the IP total length.
    pub ip_length: Option<u16>,
    /// Overrides the IP header checksum.
    pub ip_checksum: Option<u16>,
    /// Overrides the UDP length.
    pub udp_length: Option<u16>,
    /// Overrides the UDP checksum; 0 means that the sender computed none.
    pub udp_checksum: Option<u16>,
    /// What the datagram carries.
    pub payload: Vec<u8>,
}

impl UdpFrame {
    /// A sound, untagged frame from `listener` to [`GROUP`].
    pub fn new(listener: Ipv4Addr, payload: impl Into<Vec<u8>>) -> Self {
        let [a, b, c, d] = listener.octets();
        Self {
            destination_mac: None,
            source_mac: [0x02, 0x00, a, b, c, d],
            vlan: None,
            ether_type: 0x0800,
            source: SocketAddrV4::new(listener, GROUP.port()),
            destination: GROUP,
            identification: 0,
            fragment: 0x4000,
            ttl: 64,
            protocol: UDP,
            ip_options: Vec::new(),
            ip_length: None,
            ip_checksum: None,
            udp_length: None,
            udp_checksum: None,
            payload: payload.into(),
        }
    }

    /// The frame as it follows the start delimiter: padded to the minimum, with its FCS.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut frame = self.unpadded();
        frame.resize(frame.len().max(MIN_FRAME_BEFORE_FCS), 0);
        with_fcs(&frame)
    }

    /// The frame without padding or FCS, to be altered and then given to [`with_fcs`].
    pub fn unpadded(&self) -> Vec<u8> {
        let [_, b, c, d] = self.destination.ip().octets();
        let mut frame = self.destination_mac.unwrap_or([0x01, 0x00, 0x5E, b & 0x7F, c, d]).to_vec();
        frame.extend(self.source_mac);
        if let Some(tag) = self.vlan {
            frame.extend(big_endian(&[0x8100, tag]));
        }
        frame.extend(self.ether_type.to_be_bytes());
        let datagram = self.datagram();
        frame.extend(self.ip_header(datagram.len()));
        frame.extend(datagram);
        frame
    }

    fn ip_header(&self, datagram_length: usize) -> Vec<u8> {
        assert!(self.ip_options.len() <= 40, "IPv4 has room for 40 bytes of options");
        let size = IP_HEADER + self.ip_options.len().next_multiple_of(4);
        let length = self.ip_length.unwrap_or_else(|| length_field(size + datagram_length));
        let mut header = vec![0x40 | (size / 4) as u8, 0];
        header.extend(big_endian(&[length, self.identification, self.fragment]));
        header.extend([self.ttl, self.protocol, 0, 0]);
        header.extend(self.addresses());
        header.extend(&self.ip_options);
        header.resize(size, 0);
        let checksum = self.ip_checksum.unwrap_or_else(|| internet_checksum(&header));
        header[10..12].copy_from_slice(&checksum.to_be_bytes());
        header
    }

    fn datagram(&self) -> Vec<u8> {
        let length =
            self.udp_length.unwrap_or_else(|| length_field(UDP_HEADER + self.payload.len()));
        let mut datagram = big_endian(&[self.source.port(), self.destination.port(), length, 0]);
        datagram.extend(&self.payload);
        let pseudo_header = [self.addresses(), big_endian(&[UDP.into(), length])].concat();
        let computed = match internet_checksum(&[&pseudo_header[..], &datagram].concat()) {
            // Zero is reserved for "no checksum" (RFC 768).
            0 => 0xFFFF,
            checksum => checksum,
        };
        datagram[6..8].copy_from_slice(&self.udp_checksum.unwrap_or(computed).to_be_bytes());
        datagram
    }

    fn addresses(&self) -> Vec<u8> {
        [self.source.ip().octets(), self.destination.ip().octets()].concat()
    }
}

/// Appends the frame check sequence, and no padding.
pub fn with_fcs(frame: &[u8]) -> Vec<u8> {
    [frame, &FCS.checksum(frame).to_le_bytes()].concat()
}

/// The checksum of RFC 1071.
pub fn internet_checksum(bytes: &[u8]) -> u16 {
    let words = bytes
        .chunks(2)
        .map(|pair| u16::from_be_bytes([pair[0], pair.get(1).copied().unwrap_or(0)]));
    !words.fold(0, |sum: u16, word| {
        let (sum, carry) = sum.overflowing_add(word);
        sum + u16::from(carry)
    })
}

fn big_endian(words: &[u16]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_be_bytes()).collect()
}

fn length_field(length: usize) -> u16 {
    u16::try_from(length).expect("the payload fits an IPv4 packet")
}
