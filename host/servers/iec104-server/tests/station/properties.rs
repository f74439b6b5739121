//! A seeded property of a session that is fed with arbitrary requests.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::harness::{Master, layouts};

prop_compose! {
    /// One object with any value, mostly with a cause and addresses that the station knows.
    fn request()(
        (type_id, bits) in select(layouts()),
        cause in select(vec![3_u8, 5, 6, 6, 6, 8, 0x86]),
        address in select(vec![0_u32, 0, 0x10, 0x07_0001, 0x07_0002, 0x0E_0006]),
        value: [u8; 12],
    ) -> Vec<u8> {
        [&[type_id, 1, cause, 0, 1, 1], &address.to_le_bytes()[..3], &value[..bits.len()]].concat()
    }
}

#[test]
fn any_request_is_answered_and_leaves_the_session_open() {
    let config = ProptestConfig {
        cases: 16,
        rng_seed: RngSeed::Fixed(104),
        failure_persistence: None,
        ..ProptestConfig::default()
    };
    proptest!(config, |(requests in vec(request(), 200))| {
        let mut master = Master::start();
        for request in requests {
            master.send(&hex::encode(request));
            prop_assert!(!master.drain().is_empty());
        }
    });
}
