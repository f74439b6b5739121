//! The application service data unit: a header, and objects of one type.

use vigie_model::{CommonAddress, Ioa};

use crate::{Cot, Element, Malformed, ShortTag, TimeTag, TypeId};

/// The longest ASDU that a frame holds.
pub const MAX_ASDU_OCTETS: usize = 249;

const HEADER_OCTETS: usize = 6;
const IOA_OCTETS: usize = 3;
const MAX_OBJECTS: u8 = 127;

/// Why an ASDU is sent, and whose it is.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct Header {
    /// The cause of transmission.
    pub cause: Cot,
    /// Whether a confirmation is negative.
    pub negative: bool,
    /// Whether it is a test, which must change nothing.
    pub test: bool,
    /// Which source within the master asked.
    pub originator: u8,
    /// The station.
    pub common_address: CommonAddress,
}

impl Header {
    /// A positive header that is no test, with originator 0.
    pub fn new(cause: Cot, common_address: CommonAddress) -> Self {
        Self { cause, negative: false, test: false, originator: 0, common_address }
    }
}

/// One information object.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Object {
    /// Its address.
    pub ioa: Ioa,
    /// Its value.
    pub element: Element,
    /// Its time tag.
    pub time: Option<TimeTag>,
}

impl Object {
    /// An object without a time tag.
    pub fn new(ioa: Ioa, element: Element) -> Self {
        Self { ioa, element, time: None }
    }

    fn type_id(&self) -> TypeId {
        self.element.type_id(self.time.is_some())
    }
}

/// An ASDU. The objects stay as octets, so that one of any type can be mirrored exactly.
#[derive(Clone, Debug, Eq, PartialEq)]
pub struct Asdu {
    /// Why it is sent, and whose it is.
    pub header: Header,
    type_id: TypeId,
    /// Whether only the first object has an address, and the others follow on from it.
    sequence: bool,
    count: u8,
    body: Vec<u8>,
}

impl Asdu {
    /// An ASDU of one object.
    pub fn single(header: Header, object: Object) -> Self {
        Packer::list(header, object, MAX_ASDU_OCTETS).finish()
    }

    /// Reads an ASDU, and checks its length if its type is known.
    pub fn decode(octets: &[u8]) -> Result<Self, Malformed> {
        let (&[type_id, structure, cause, originator, low, high], body) =
            octets.split_first_chunk().ok_or(Malformed::ShortAsdu(octets.len()))?;
        let asdu = Self {
            header: Header {
                cause: Cot(cause & 0x3F),
                negative: cause & 0x40 != 0,
                test: cause & 0x80 != 0,
                originator,
                common_address: CommonAddress(u16::from_le_bytes([low, high])),
            },
            type_id: TypeId(type_id),
            sequence: structure & 0x80 != 0,
            count: structure & MAX_OBJECTS,
            body: body.to_vec(),
        };
        if let Some(each) = asdu.type_id.object_octets() {
            let count = usize::from(asdu.count);
            let addresses = if asdu.sequence { 1 } else { count };
            if count == 0 || body.len() != addresses * IOA_OCTETS + count * each {
                return Err(Malformed::Objects { type_id, count: asdu.count, octets: body.len() });
            }
            asdu.object(count - 1).ok_or(Malformed::AddressOverflow)?;
        }
        Ok(asdu)
    }

    /// Appends the ASDU to `out`.
    pub fn encode(&self, out: &mut Vec<u8>) {
        let Header { cause, negative, test, originator, common_address } = self.header;
        let structure = u8::from(self.sequence) << 7 | self.count;
        let cause = u8::from(test) << 7 | u8::from(negative) << 6 | cause.0 & 0x3F;
        out.extend([self.type_id.0, structure, cause, originator]);
        out.extend(common_address.0.to_le_bytes());
        out.extend(&self.body);
    }

    /// Its type.
    pub fn type_id(&self) -> TypeId {
        self.type_id
    }

    /// Whether its objects follow on from one address.
    pub fn is_sequence(&self) -> bool {
        self.sequence
    }

    /// How many objects its header announces.
    pub fn count(&self) -> usize {
        self.count.into()
    }

    /// The octets after the header.
    pub fn body(&self) -> &[u8] {
        &self.body
    }

    /// Its objects, or none if its type is not known.
    pub fn objects(&self) -> impl Iterator<Item = Object> {
        (0..self.count()).map_while(|index| self.object(index))
    }

    /// The short time tag of the object at this place, if its type has one.
    pub fn short_tag(&self, index: usize) -> Option<ShortTag> {
        self.type_id.without_short_tag()?;
        let (_, octets) = self.part(index, self.type_id.object_octets()?)?;
        octets.last_chunk().copied().map(ShortTag)
    }

    /// Its objects' addresses, even if its type is not known. Objects are taken to be of one length;
    /// where they cannot be, only the first address is given.
    pub fn addresses(&self) -> impl Iterator<Item = Ioa> {
        let (octets, count) = (self.body.len(), self.count().max(1));
        let (each, count) = match (octets / count).checked_sub(IOA_OCTETS) {
            _ if self.sequence => (0, count),
            Some(each) if octets.is_multiple_of(count) => (each, count),
            _ => (0, 1),
        };
        (0..count).map_while(move |index| Some(self.part(index, each)?.0))
    }

    fn object(&self, index: usize) -> Option<Object> {
        let (ioa, octets) = self.part(index, self.type_id.object_octets()?)?;
        let (element, time) = self.type_id.decode(octets)?;
        Some(Object { ioa, element, time })
    }

    /// An object's address, and the `each` octets that follow it.
    fn part(&self, index: usize, each: usize) -> Option<(Ioa, &[u8])> {
        let (address_at, value_at, step) = match self.sequence {
            true => (0, IOA_OCTETS + index * each, index),
            false => (index * (IOA_OCTETS + each), index * (IOA_OCTETS + each) + IOA_OCTETS, 0),
        };
        let ioa = Ioa::from_octets(*self.body.get(address_at..)?.first_chunk()?).plus(step)?;
        Some((ioa, self.body.get(value_at..value_at + each)?))
    }

    /// The same ASDU with another cause, as the answer to a request.
    pub fn mirror(&self, cause: Cot, negative: bool) -> Self {
        Self { header: Header { cause, negative, ..self.header }, ..self.clone() }
    }
}

/// Fills an ASDU with as many objects as fit.
#[derive(Debug)]
pub struct Packer {
    asdu: Asdu,
    first: Ioa,
    /// How long the body may grow.
    room: usize,
    most_objects: u8,
}

impl Packer {
    /// Begins an ASDU of at most `octets` in which each object has its address.
    pub fn list(header: Header, first: Object, octets: usize) -> Self {
        let room = octets.min(MAX_ASDU_OCTETS).saturating_sub(HEADER_OCTETS);
        let mut body = Vec::with_capacity(room);
        body.extend(first.ioa.octets());
        first.element.encode(first.time, &mut body);
        let asdu = Asdu { header, type_id: first.type_id(), sequence: false, count: 1, body };
        Self { asdu, first: first.ioa, room, most_objects: MAX_OBJECTS }
    }

    /// Begins an ASDU of at most `octets` whose objects have consecutive addresses.
    pub fn sequence(header: Header, first: Object, octets: usize) -> Self {
        let mut packer = Self::list(header, first, octets);
        packer.asdu.sequence = true;
        packer
    }

    /// Lets the ASDU hold no more than this many objects.
    #[must_use]
    pub fn at_most(self, objects: u8) -> Self {
        Self { most_objects: objects.min(MAX_OBJECTS), ..self }
    }

    /// Adds an object, unless it is of another type, out of sequence or one too many.
    #[must_use]
    pub fn push(&mut self, object: Object) -> bool {
        let asdu = &mut self.asdu;
        let in_order = !asdu.sequence || self.first.plus(asdu.count()) == Some(object.ioa);
        if object.type_id() != asdu.type_id || asdu.count >= self.most_objects || !in_order {
            return false;
        }
        let before = asdu.body.len();
        if !asdu.sequence {
            asdu.body.extend(object.ioa.octets());
        }
        object.element.encode(object.time, &mut asdu.body);
        if asdu.body.len() > self.room {
            asdu.body.truncate(before);
            return false;
        }
        asdu.count += 1;
        true
    }

    /// The ASDU so far.
    pub fn finish(self) -> Asdu {
        self.asdu
    }
}
