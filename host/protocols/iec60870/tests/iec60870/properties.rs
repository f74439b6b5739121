//! Seeded properties of the codec.

use jiff::Timestamp;
use jiff::tz::TimeZone;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use vigie_iec60870::{Apdu, Asdu, Packer, Seq, TimeTag, arming};
use vigie_model::{CommonAddress, Ioa, Stamp, TimeSource, Trigger};

use crate::harness::{asdu, encoded, ioa, layouts};

prop_compose! {
    /// The octets of a well-formed ASDU of any known type.
    fn asdu_octets()(
        (type_id, bits) in select(layouts()),
        header: [u8; 4],
        sequence: bool,
        objects in vec((0..0xFF_FF00_u32, any::<[u8; 12]>()), 1..=16),
    ) -> Vec<u8> {
        let mut octets = vec![type_id, u8::from(sequence) << 7 | objects.len() as u8];
        octets.extend(header);
        for (index, (address, value)) in objects.into_iter().enumerate() {
            if index == 0 || !sequence {
                octets.extend(&address.to_le_bytes()[..3]);
            }
            octets.extend(value.iter().zip(&bits).map(|(octet, bits)| octet & bits));
        }
        octets
    }
}

prop_compose! {
    fn frame_octets()(asdu in asdu_octets(), send: u16, receive: u16) -> Vec<u8> {
        let numbers = [(send << 1).to_le_bytes(), (receive << 1).to_le_bytes()].concat();
        [vec![0x68, asdu.len() as u8 + 4], numbers, asdu].concat()
    }
}

/// Whatever is accepted can be printed, and encodes to the octets that it came from.
fn decode_anything(octets: &[u8]) {
    if let Ok(Some((apdu, length))) = Apdu::decode(octets) {
        assert_eq!(apdu.to_octets(), octets[..length]);
        assert!(!apdu.to_string().contains('\n'));
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 512,
        rng_seed: RngSeed::Fixed(104),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn noise_never_panics_the_decoder(noise in vec(any::<u8>(), 0..260)) {
        decode_anything(&noise);
        decode_anything(&[&[0x68, (noise.len() + 4) as u8, 0, 0, 0, 0], &noise[..]].concat());
    }

    #[test]
    fn damage_never_panics_the_decoder(mut octets in frame_octets(), damage in vec(any::<(u8, u8)>(), 1..4)) {
        for (place, octet) in damage {
            let place = usize::from(place) % octets.len();
            octets[place] = octet;
        }
        decode_anything(&octets);
    }

    #[test]
    fn a_frame_is_read_only_once_whole_and_leaves_what_follows(octets in frame_octets()) {
        for length in 0..octets.len() {
            prop_assert_eq!(Apdu::decode(&octets[..length]), Ok(None));
        }
        let (apdu, length) = Apdu::decode(&octets.repeat(2))?.expect("a frame");
        prop_assert_eq!(length, octets.len());
        prop_assert_eq!(apdu.to_octets(), octets);
    }

    #[test]
    fn objects_of_every_type_pack_into_the_octets_they_came_from(octets in asdu_octets()) {
        let asdu = Asdu::decode(&octets)?;
        let mut objects = asdu.objects();
        let begin = if asdu.is_sequence() { Packer::sequence } else { Packer::list };
        let mut packer = begin(asdu.header, objects.next().expect("an object"), 249);
        prop_assert!(objects.all(|object| packer.push(object)));
        prop_assert_eq!(encoded(&packer.finish()), octets);
    }

    #[test]
    fn sequence_numbers_subtract_across_the_wrap(from in 0..32_768_u16, steps in 0..32_768_u16) {
        prop_assert_eq!(Seq::new(from + steps).since(Seq::new(from)), usize::from(steps));
    }

    #[test]
    fn every_millisecond_of_the_century_round_trips(millisecond in 946_684_800_000..4_102_430_000_000_i64) {
        let utc = Timestamp::from_millisecond(millisecond)?;
        for zone in [TimeZone::UTC, TimeZone::posix("CET-1CEST,M3.5.0,M10.5.0/3")?] {
            let tag = TimeTag::new(Stamp { utc, source: TimeSource::Irig }, &zone);
            prop_assert_eq!(tag.trusted_instant(&zone), Ok(utc));
        }
    }

    #[test]
    fn l7_any_trigger_round_trips_in_either_order(listener: [u8; 4], station: u16, signal: [u8; 3], reversed: bool) {
        let trigger = Trigger {
            listener: listener.into(),
            common_address: CommonAddress(station),
            ioa: Ioa::from_octets(signal),
        };
        let header = asdu("66 01 06 00 0101 000000").header;
        let message = arming::encode(header, ioa(6), trigger, reversed).expect("three addresses");
        prop_assert_eq!(arming::decode(&message, reversed), Some((ioa(6), trigger)));
    }
}
