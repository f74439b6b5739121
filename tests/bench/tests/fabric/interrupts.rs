use vigie_bench::{Bench, cell, frames, key};
use vigie_rig::Clock;
use vigie_rig::irig::{Cell, Frame};
use vigie_sdk::cells::Change;
use vigie_sdk::interrupts::Causes;

/// Shows that `provoke` makes just this cause pending, and that only its own enable lets it out.
fn assert_raises(cause: Causes, provoke: impl Fn(&Bench)) {
    let bench = Bench::shedding(Clock::Live);
    let interrupts = bench.interrupts();
    let line_with = |enabled| {
        interrupts.enable(enabled).unwrap();
        bench.rig().step(2);
        bench.rig().irq()
    };
    assert!(!line_with(Causes::ALL));
    provoke(&bench);
    bench.wait_ms(5);

    let others = Causes {
        record: !cause.record,
        cell_ended: !cause.cell_ended,
        irig_frame: !cause.irig_frame,
    };
    assert!(!line_with(others));
    assert!(line_with(cause));
    assert_eq!(interrupts.take(), Ok(cause));
    assert!(!line_with(Causes::ALL));
}

#[test]
fn a_record_interrupts() {
    assert_raises(Causes { record: true, ..Causes::NONE }, |bench| bench.rig().set_input(0, true));
}

#[test]
fn a_time_out_interrupts() {
    assert_raises(Causes { cell_ended: true, ..Causes::NONE }, |bench| {
        assert_eq!(bench.cells().arm(cell(0, 0), key(1), 1), Ok(Change::Done));
    });
}

#[test]
fn a_trip_interrupts() {
    assert_raises(Causes { record: true, cell_ended: true, ..Causes::NONE }, |bench| {
        bench.arm(cell(0, 0), key(1));
        bench.send(&frames::trip(key(1)));
    });
}

#[test]
fn an_irig_frame_interrupts() {
    assert_raises(Causes { irig_frame: true, ..Causes::NONE }, |bench| {
        bench.rig().play_irig(&[Cell::Marker]);
        bench.rig().play_irig(&Frame::at(jiff::civil::date(2027, 1, 1).at(0, 0, 0, 0)).cells());
        bench.rig().finish_irig();
    });
}
