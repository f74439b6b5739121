use jiff::civil::date;
use vigie_bench::Bench;
use vigie_rig::irig::{Cell, Frame};
use vigie_sdk::irig::IrigFrame;

fn frame(second: i8) -> [Cell; 100] {
    Frame::at(date(2027, 11, 23).at(19, 57, second, 0)).cells()
}

fn pulse(high_us: u32, low_us: u32) -> Cell {
    Cell::Pulse { high_us, low_us }
}

/// A bench whose line has just sent the marker that ends a frame.
fn listening() -> Bench {
    let bench = Bench::slow();
    bench.rig().play_irig(&[Cell::Marker]);
    bench
}

/// Plays a frame, and returns what the fabric should make of it.
fn play(bench: &Bench, cells: &[Cell], sequence: u32) -> Option<IrigFrame> {
    let on_time = bench.rig().play_irig(cells).ceil() as u64;
    bench.rig().finish_irig();
    Some(IrigFrame {
        sequence,
        on_time: bench.ticks_at(on_time),
        cells: cells.iter().rfold(0, |bits, &cell| bits << 1 | u128::from(cell == Cell::One)),
    })
}

fn latest(bench: &Bench) -> Option<IrigFrame> {
    bench.irig().latest().unwrap()
}

/// Returns the counts of bad widths, periods and markers.
fn assert_refused_then_recovers(damage: impl FnOnce(&mut Vec<Cell>)) -> [u32; 3] {
    let bench = listening();
    let mut cells = frame(1).to_vec();
    damage(&mut cells);
    play(&bench, &cells, 0);
    assert_eq!(latest(&bench), None);
    let next = play(&bench, &frame(2), 1);
    assert_eq!(latest(&bench), next);
    let line = bench.irig().line().unwrap();
    [line.bad_widths, line.bad_periods, line.bad_markers]
}

#[test]
fn each_frame_comes_with_its_cells_and_its_on_time_edge() {
    let bench = listening();
    assert_eq!(latest(&bench), None);
    bench.rig().irig().set_oscillator_ppm(100.0);
    for second in 1..=3 {
        let sent = play(&bench, &frame(second), second as u32);
        assert_eq!(latest(&bench), sent);
    }
    let line = bench.irig().line().unwrap();
    assert_eq!([line.bad_widths, line.bad_periods, line.bad_markers], [0; 3]);
    assert!(line.rises == 100 && (266..500).contains(&line.high_ms), "{line:?}");
    assert_eq!(bench.events(), []);
}

#[test]
fn a_frame_is_not_torn_by_the_next() {
    let bench = listening();
    let first = play(&bench, &frame(7), 1);
    let mut inverse = frame(7);
    for cell in inverse.iter_mut().filter(|cell| **cell != Cell::Marker) {
        *cell = if *cell == Cell::One { Cell::Zero } else { Cell::One };
    }
    bench.rig().play_irig(&inverse);
    bench.wait_ms(997);
    // Slow enough for the next frame to land inside the read.
    let delays = vigie_rig::AxiDelays { address: 100, ..Default::default() };
    bench.rig().set_axi_delays(delays);
    assert_eq!(latest(&bench), first);
    assert_eq!(latest(&bench).unwrap().sequence, 2);
}

#[test]
fn widths_a_little_off_are_accepted() {
    let bench = listening();
    let mut cells = frame(0);
    cells[1..5]
        .copy_from_slice(&[1_100, 2_900, 4_100, 5_900].map(|high| pulse(high, 10_000 - high)));
    (cells[9], cells[19]) = (pulse(7_100, 2_900), pulse(8_900, 1_100));
    play(&bench, &cells, 1);
    assert_eq!(latest(&bench).unwrap().cells & 0x3FF, 0b11000);
}

#[test]
fn a_bad_width_refuses_the_frame() {
    for high in [900, 3_500, 6_500, 9_100] {
        let counts = assert_refused_then_recovers(|cells| cells[42] = pulse(high, 10_000 - high));
        assert_eq!(counts, [1, 0, 0]);
    }
}

#[test]
fn a_stray_or_missing_marker_refuses_the_frame() {
    assert_eq!(assert_refused_then_recovers(|cells| cells[44] = Cell::Marker), [0, 0, 1]);
    assert_eq!(assert_refused_then_recovers(|cells| cells[89] = Cell::Zero), [0, 0, 1]);
    assert_eq!(assert_refused_then_recovers(|cells| cells[50] = Cell::Marker), [0, 0, 2]);
}

#[test]
fn a_slipped_cell_is_exposed_within_its_frame() {
    assert_eq!(assert_refused_then_recovers(|cells| _ = cells.remove(95)), [0, 0, 1]);
    assert_eq!(assert_refused_then_recovers(|cells| cells.insert(95, Cell::One)), [0, 0, 1]);
}

#[test]
fn a_pause_refuses_the_frame() {
    assert_eq!(assert_refused_then_recovers(|cells| cells[42] = pulse(2_000, 9_000)), [0, 1, 0]);
}

#[test]
fn stuck_inverted_and_noisy_lines_can_be_told_apart() {
    let after_a_second_of = |cells: &[Cell], inverted| {
        let bench = Bench::slow();
        bench.rig().irig().set_inverted(inverted);
        bench.rig().play_irig(&cells.repeat(3));
        bench.wait_ms(2_001);
        assert_eq!(latest(&bench), None);
        bench.irig().line().unwrap()
    };
    let low = after_a_second_of(&[], false);
    assert_eq!((low.high, low.rises, low.high_ms), (false, 0, 0));
    let high = after_a_second_of(&[], true);
    assert_eq!((high.high, high.rises, high.high_ms), (true, 0, 1000));
    let inverted = after_a_second_of(&frame(0), true);
    assert!(inverted.rises == 100 && inverted.high_ms > 500 && inverted.bad_periods > 0);
    let noisy = after_a_second_of(&[pulse(100, 1_900); 500], false);
    assert!(noisy.rises == 500 && noisy.bad_widths >= 1000);
}
