use vigie_bench::{Bench, SETTLE_CYCLES, relay};
use vigie_sdk::ring::{DEPTH, Event, Record};
use vigie_sdk::{Error, InputSet, RelaySet, Sequence};

/// Makes 32 records each time.
fn flip_all(bench: &Bench, times: usize) {
    for _ in 0..times {
        bench.rig().set_inputs(!bench.rig().inputs());
        bench.rig().step(SETTLE_CYCLES);
    }
}

fn read(bench: &Bench, from: u32, to: u32) -> Vec<Record> {
    bench.ring().records(Sequence(from), Sequence(to)).unwrap().map(Result::unwrap).collect()
}

#[test]
fn records_stay_until_they_are_released() {
    let bench = Bench::slow();
    flip_all(&bench, 3);
    let all = read(&bench, 0, 96);
    assert_eq!(read(&bench, 0, 96), all);
    bench.ring().release(Sequence(41)).unwrap();
    bench.ring().release(Sequence(41)).unwrap();
    assert_eq!(bench.drain(), all[41..]);
}

#[test]
fn numbers_outside_the_ring_are_refused() {
    let bench = Bench::slow();
    flip_all(&bench, 1);
    let ring = bench.ring();
    ring.release(Sequence(10)).unwrap();
    let (tail, head) = (Sequence(10), Sequence(32));
    for wanted in [9, 33, u32::MAX].map(Sequence) {
        let refusal = Some(Error::OutsideRing { wanted, tail, head });
        assert_eq!(ring.release(wanted).err(), refusal);
        assert_eq!(ring.records(wanted, head).err(), refusal);
        assert_eq!(ring.records(tail, wanted).err(), refusal);
    }
}

#[test]
fn numbers_run_on_as_the_slots_are_reused() {
    let bench = Bench::slow();
    let mut next = Sequence(0);
    for _ in 0..100 {
        let edge = bench.instant();
        bench.rig().set_inputs(bench.rig().inputs() ^ 0x07FF_FFFF);
        for record in bench.drain() {
            assert_eq!((record.sequence, record.stamp, record.after_loss), (next, edge, false));
            next = next.plus(1);
        }
    }
    assert_eq!(next, Sequence(2700));
}

#[test]
fn an_overflow_is_counted_and_the_levels_end_right() {
    let bench = Bench::slow();
    flip_all(&bench, DEPTH / 32);
    let kept = read(&bench, 0, 1024);
    bench.rig().set_inputs(0x0000_0F0F);
    bench.relays().close(relay(2)).unwrap();
    bench.rig().step(SETTLE_CYCLES);

    let snapshot = bench.ring().snapshot().unwrap();
    assert_eq!((snapshot.head, snapshot.lost), (Sequence(1024), 9));
    assert_eq!((snapshot.levels, snapshot.relays), (InputSet(0x0F0F), RelaySet(0b100)));
    assert_eq!(bench.drain(), kept);

    bench.rig().set_inputs(0x0000_0F0C);
    let marks: Vec<_> = bench.drain().iter().map(|record| record.after_loss).collect();
    assert_eq!(marks, [true, false]);
}

#[test]
fn a_snapshot_agrees_with_its_head_while_records_pour_in() {
    let bench = Bench::slow();
    let (mut levels, mut next) = (0, Sequence(0));
    for round in 0..200 {
        bench.rig().set_inputs(!bench.rig().inputs());
        bench.rig().step(round % 64);
        let snapshot = bench.ring().snapshot().unwrap();
        for record in read(&bench, next.0, snapshot.head.0) {
            let Event::InputChanged { input, high } = record.event else { panic!("{record:?}") };
            assert_ne!(InputSet(levels).contains(input), high);
            levels ^= 1 << input.index();
        }
        assert_eq!(snapshot.levels, InputSet(levels));
        next = snapshot.head;
        bench.ring().release(next).unwrap();
    }
    assert!(next.0 > 3000);
}

#[test]
fn no_relay_record_is_lost_in_a_storm_of_inputs() {
    let bench = Bench::slow();
    for step in 0..128 {
        if step % 8 == 0 {
            bench.rig().set_inputs(!bench.rig().inputs());
        }
        // Inputs take every other cycle of the ring, so a steady host might never meet them.
        bench.rig().step(step as u64 % 3);
        match step / 16 % 2 {
            0 => bench.relays().close(relay(step % 16)).unwrap(),
            _ => bench.relays().open(relay(step % 16)).unwrap(),
        }
    }
    let recorded: Vec<_> = (bench.drain().iter())
        .filter_map(|record| match record.event {
            Event::RelayChanged { relay, closed, .. } => {
                Some((record.stamp, relay.index(), closed))
            }
            _ => None,
        })
        .collect();
    let pins: Vec<_> = (bench.rig().take_relay_edges().iter())
        .map(|edge| (bench.ticks_at(edge.cycle + 1), edge.relay, edge.closed))
        .collect();
    assert_eq!(pins.len(), 128);
    assert_eq!(recorded, pins);
}
