//! The arming message of GRTN DRRPX02039: `C_BO_NA_1`, as a sequence of three elements.
//!
//! The elements are the listener's IP address as it is written, its common address, and the
//! signal's address. The last two go low octet first and are filled with zeros.

use vigie_model::{CommonAddress, Ioa, Trigger};

use crate::{Asdu, Element, Header, MAX_ASDU_OCTETS, Object, Packer};

/// The message that names a trigger for the target at `ioa`. `reversed` turns each element round.
/// There is none if the three addresses from `ioa` on do not all exist.
pub fn encode(header: Header, ioa: Ioa, trigger: Trigger, reversed: bool) -> Option<Asdu> {
    let object = |place, octets| {
        Some(Object::new(ioa.plus(place)?, Element::Bitstring(turned(octets, reversed))))
    };
    let station = u32::from(trigger.common_address.0).to_le_bytes();
    let signal = u32::from(trigger.ioa).to_le_bytes();
    let mut packer =
        Packer::sequence(header, object(0, trigger.listener.octets())?, MAX_ASDU_OCTETS);
    (packer.push(object(1, station)?) && packer.push(object(2, signal)?)).then(|| packer.finish())
}

/// The target's address and the trigger, if the ASDU has the shape of an arming.
///
/// An octet that should be zero and is not shows that the sender has the other order, in which
/// case the trigger would be one that nobody meant.
pub fn decode(asdu: &Asdu, reversed: bool) -> Option<(Ioa, Trigger)> {
    let octets = |object: Object| match object.element {
        Element::Bitstring(octets) => Some(turned(octets, reversed)),
        _ => None,
    };
    let elements: Vec<[u8; 4]> = asdu.objects().map_while(octets).collect();
    match elements[..] {
        [listener, [low, high, 0, 0], [a, b, c, 0]] if asdu.is_sequence() => Some((
            asdu.objects().next()?.ioa,
            Trigger {
                listener: listener.into(),
                common_address: CommonAddress(u16::from_le_bytes([low, high])),
                ioa: Ioa::from_octets([a, b, c]),
            },
        )),
        _ => None,
    }
}

fn turned(mut octets: [u8; 4], reversed: bool) -> [u8; 4] {
    if reversed {
        octets.reverse();
    }
    octets
}
