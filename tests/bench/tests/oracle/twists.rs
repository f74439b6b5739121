//! The ways in which a frame departs from the plainest one that trips.

use fastrand::Rng;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Twist {
    Vlan,
    IpOptions,
    NoUdpSum,
    UdpSumComputesToZero,
    Trailer,
    LongestFrame,
    SeveralObjects,
    Sequence,
    TypeZero,
    OddPhy,

    ReceiveError,
    Runt,
    Truncated,
    Overlong,
    WrongFcs,
    ForeignVlan,
    ForeignDestination,
    Noise,
    IpVersionOrHeaderLength,
    WrongIpSum,
    Fragment,
    IpLength,
    UdpLength,
    BothLengths,
    WrongUdpSum,
    ApduLength,
    TwoApdus,
    ControlField,
    UFrame,
    SFrame,
    AsduLength,
    ObjectCount,
    AnyType,
    AnyCause,
    Quality,
    AnySiq,
    NearMiss,
    FlipUnderGoodSums,
    FlipUnderGoodFcs,
}

impl Twist {
    /// Those with which a frame can still trip.
    pub const HARMLESS: &[Self] = &[
        Self::Vlan,
        Self::IpOptions,
        Self::NoUdpSum,
        Self::UdpSumComputesToZero,
        Self::Trailer,
        Self::LongestFrame,
        Self::SeveralObjects,
        Self::Sequence,
        Self::TypeZero,
        Self::OddPhy,
    ];

    /// Those that usually stop it.
    pub const HARMFUL: &[Self] = &[
        Self::ReceiveError,
        Self::Runt,
        Self::Truncated,
        Self::Overlong,
        Self::WrongFcs,
        Self::ForeignVlan,
        Self::ForeignDestination,
        Self::Noise,
        Self::IpVersionOrHeaderLength,
        Self::WrongIpSum,
        Self::Fragment,
        Self::IpLength,
        Self::UdpLength,
        Self::BothLengths,
        Self::WrongUdpSum,
        Self::ApduLength,
        Self::TwoApdus,
        Self::ControlField,
        Self::UFrame,
        Self::SFrame,
        Self::AsduLength,
        Self::ObjectCount,
        Self::AnyType,
        Self::AnyCause,
        Self::Quality,
        Self::AnySiq,
        Self::NearMiss,
        Self::FlipUnderGoodSums,
        Self::FlipUnderGoodFcs,
    ];

    /// A harmless twist comes in one frame out of this many. Long frames are slow to simulate.
    fn rarity(self) -> u8 {
        match self {
            Self::LongestFrame => 40,
            Self::TypeZero => 12,
            _ => 4,
        }
    }
}

/// The twists of one frame.
#[derive(Debug)]
pub struct Twists(pub Vec<Twist>);

impl Twists {
    /// Any harmless twists, and mostly one harmful one, so that no other check hides a broken one.
    pub fn random(rng: &mut Rng) -> Self {
        let mut twists = Twist::HARMLESS.to_vec();
        twists.retain(|twist| rng.u8(..twist.rarity()) == 0);
        let harmful = rng.choice([0, 0, 1, 1, 1, 1, 1, 2]).unwrap();
        twists.extend((0..harmful).map(|_| rng.choice(Twist::HARMFUL).unwrap()));
        Self(twists)
    }

    pub fn has(&self, twist: Twist) -> bool {
        self.0.contains(&twist)
    }
}
