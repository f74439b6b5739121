//! Random keys, and a listener's APDUs around them.

use std::net::Ipv4Addr;

use fastrand::Rng;
use vigie_sdk::Ioa;
use vigie_sdk::cells::Key;

use crate::oracle::U_FUNCTIONS;
use crate::twists::{Twist, Twists};

const LAST_IOA: u32 = 0xFF_FFFF;

pub fn octets(rng: &mut Rng, count: usize) -> Vec<u8> {
    (0..count).map(|_| rng.u8(..)).collect()
}

/// A key whose IOA is often beside a carry, or at either end of the range.
pub fn random_key(rng: &mut Rng) -> Key {
    let any = rng.u32(..=LAST_IOA);
    let carry = rng.choice([any, any & !0xFF, any & !0xFFFF, 0]).unwrap();
    Key {
        listener: Ipv4Addr::from_bits(rng.u32(..)),
        common_address: rng.u16(..),
        ioa: Ioa::new(carry.wrapping_add_signed(rng.i32(-3..4)) & LAST_IOA).unwrap(),
    }
}

/// A key that is one bit or a few addresses away.
pub fn near_miss(rng: &mut Rng, mut key: Key) -> Key {
    match rng.u8(..4) {
        0 => key.listener = (key.listener.to_bits() ^ 1 << rng.u8(..32)).into(),
        1 => key.common_address ^= 1 << rng.u8(..16),
        2 => key.ioa = Ioa::new(key.ioa.get() ^ 1 << rng.u8(..24)).unwrap(),
        _ => key.ioa = Ioa::new((key.ioa.get() + rng.u32(1..8)) & LAST_IOA).unwrap(),
    }
    key
}

/// The APDU that signals `key`, but for the twists. Further objects draw on `armed`.
pub fn apdu(rng: &mut Rng, twists: &Twists, key: Key, armed: &[Key]) -> Vec<u8> {
    let [sent, received] = [(); 2].map(|()| (rng.u16(..) << 1).to_le_bytes());
    let mut body = if twists.has(Twist::UFrame) {
        vec![rng.choice(U_FUNCTIONS).unwrap(), 0, 0, 0]
    } else if twists.has(Twist::SFrame) {
        [[0x01, 0], received].concat()
    } else {
        [&sent[..], &received, &asdu(rng, twists, key, armed)].concat()
    };
    if twists.has(Twist::ControlField) {
        body[rng.usize(..4)] ^= 1 << rng.u8(..8);
        if rng.bool() {
            body = vec![rng.u8(..), rng.u8(..2), rng.u8(..3), rng.u8(..2)];
        }
    }
    if twists.has(Twist::AsduLength) {
        let near = body.len() + rng.usize(..=8) - 4;
        let lengths = [near, rng.usize(..14)];
        body.resize(rng.choice(lengths).unwrap(), 0x01);
    }
    let mut apdu = [vec![0x68, body.len() as u8], body].concat();
    if twists.has(Twist::ApduLength) {
        match rng.u8(..3) {
            0 => apdu[1] = wrong(rng, apdu[1].into()) as u8,
            1 => apdu.truncate(rng.usize(..apdu.len())),
            // A length counter of 8 bits would come round to the right value.
            _ => apdu.resize(apdu.len() + rng.choice([1, 4, 256, 512]).unwrap(), 0x01),
        }
    }
    if twists.has(Twist::TwoApdus) {
        apdu = apdu.repeat(2);
    }
    apdu
}

/// A length or a count that is slightly or wildly off.
pub fn wrong(rng: &mut Rng, right: u16) -> u16 {
    let near = right.wrapping_add_signed(rng.choice([-4, -2, -1, 1, 2, 4]).unwrap());
    let choices = [near, near, right ^ 1 << rng.u8(..16), rng.u16(..30), 0];
    rng.choice(choices).unwrap()
}

fn asdu(rng: &mut Rng, twists: &Twists, key: Key, armed: &[Key]) -> Vec<u8> {
    // The reserved bits of the SIQ are not quality flags.
    let mut siq = 0x01 | rng.u8(..) & rng.u8(..) & 0x0E;
    if twists.has(Twist::Quality) {
        siq ^= rng.choice([0x01, 0x10, 0x20, 0x40, 0x80]).unwrap();
    }
    if twists.has(Twist::AnySiq) {
        siq = rng.u8(..);
    }
    let (mut qualifier, objects) = if twists.has(Twist::Sequence) {
        sequence(rng, key.ioa.get(), siq)
    } else if twists.has(Twist::SeveralObjects) {
        separate(rng, key.ioa.get(), siq, armed)
    } else {
        (rng.choice([0x01, 0x81]).unwrap(), object(key.ioa.get(), siq))
    };
    if twists.has(Twist::ObjectCount) {
        qualifier = wrong(rng, qualifier.into()) as u8;
    }
    let (mut type_id, mut cause) = (1, rng.u8(2..=3));
    if twists.has(Twist::TypeZero) {
        type_id = 0;
    }
    if twists.has(Twist::AnyType) {
        type_id = flipped_or_any(rng, type_id);
    }
    if twists.has(Twist::AnyCause) {
        cause = flipped_or_any(rng, cause);
    }
    let header = [type_id, qualifier, cause, rng.u8(..)];
    [&header[..], &key.common_address.to_le_bytes(), &objects].concat()
}

fn flipped_or_any(rng: &mut Rng, octet: u8) -> u8 {
    let choices = [octet ^ 1 << rng.u8(..8), rng.u8(..)];
    rng.choice(choices).unwrap()
}

fn object(ioa: u32, siq: u8) -> Vec<u8> {
    [&ioa.to_le_bytes()[..3], &[siq]].concat()
}

fn count_up_to(rng: &mut Rng, most: u8) -> u8 {
    let counts = [rng.u8(2..8), rng.u8(2..8), rng.u8(2..most), most];
    rng.choice(counts).unwrap()
}

/// Where the wanted object goes: first, last or anywhere.
fn place_among(rng: &mut Rng, count: u8) -> u8 {
    let places = [0, count - 1, rng.u8(..count)];
    rng.choice(places).unwrap()
}

fn other_siq(rng: &mut Rng) -> u8 {
    let values = [0x00, 0x01, rng.u8(..)];
    rng.choice(values).unwrap()
}

/// SQ=1. For a low `ioa` it may start near the last address, so that only a wrap would reach it.
fn sequence(rng: &mut Rng, ioa: u32, siq: u8) -> (u8, Vec<u8>) {
    let count = count_up_to(rng, 127);
    let place = place_among(rng, count);
    let mut objects = ioa.wrapping_sub(place.into()).to_le_bytes()[..3].to_vec();
    objects.extend((0..count).map(|at| if at == place { siq } else { other_siq(rng) }));
    (0x80 | count, objects)
}

/// SQ=0. An APDU holds 60 such objects, so 61 is one too many.
fn separate(rng: &mut Rng, ioa: u32, siq: u8, armed: &[Key]) -> (u8, Vec<u8>) {
    let most = rng.choice([60, 60, 61]).unwrap();
    let count = count_up_to(rng, most);
    let place = place_among(rng, count);
    let objects = (0..count).flat_map(|at| {
        if at == place {
            return object(ioa, siq);
        }
        let known = rng.choice(armed).map_or(0, |key| key.ioa.get());
        let addresses = [known, ioa + rng.u32(..8), rng.u32(..)];
        object(rng.choice(addresses).unwrap(), other_siq(rng))
    });
    (count, objects.collect())
}
