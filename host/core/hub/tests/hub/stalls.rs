//! An engine that stops turning, and a master that is far behind.

use std::time::{Duration, Instant};

use vigie_hub::{Call, JournalThread, MasterQueue, Turn};
use vigie_model::*;

use crate::harness::*;

fn turn(journal: &JournalThread, polled_at: Instant, updates: &[Update]) {
    let clock = (polled_at, Sample::unknown(PointKind::Single).stamp);
    let (entries, updates, unforced) = (Vec::new(), updates.to_vec(), Vec::new());
    journal.submit(Turn {
        entries,
        updates,
        unforced,
        state: None,
        clock,
        test_mode: None,
        polled_at,
    });
    journal.await_commit().unwrap();
}

fn reported(queue: &mut MasterQueue) -> Vec<(PointId, Quality)> {
    let updates = std::iter::from_fn(|| queue.next_update()).filter(|update| update.report);
    updates.map(|update| (update.point, update.sample.quality)).take(2).collect()
}

#[tokio::test(start_paused = true)]
async fn no_value_is_topical_from_when_the_engine_stops_until_it_has_read_its_sources_again() {
    let Unit { recorder, calls, directory: _kept } = Unit::start(SITE);
    let (hub, journal) = (recorder.hub(), JournalThread::start(recorder, || ()).unwrap());
    let before = Instant::now();
    let values =
        [update(BOTH, Value::Single(true), false), update(POWER, Value::Analog(1.0), false)];
    turn(&journal, before, &values);
    let mut queue = hub.queue("centre").unwrap();
    tokio::spawn(hub.clone().watch_engine());
    tokio::time::sleep(Duration::from_secs(11)).await;
    assert_eq!(hub.sample(BOTH).quality, Quality::GOOD);

    let request = Request::Execute(CommandId(0), true.into());
    let answer = hub.request(Origin::master("centre", String::new()), request).await;
    assert_eq!(answer.outcome, Err(Refusal::Stalled));
    assert!(matches!(calls.try_recv(), Ok(Call::Request(asked)) if asked.is_withdrawn()));
    assert_eq!(reported(&mut queue), [(BOTH, Quality::STALE), (POWER, Quality::STALE)]);
    reported(&mut queue);

    turn(&journal, before, &[]);
    assert_eq!(hub.sample(BOTH).quality, Quality::STALE);
    turn(&journal, Instant::now(), &[]);
    assert_eq!(reported(&mut queue), [(BOTH, Quality::GOOD), (POWER, Quality::GOOD)]);
}

#[test]
fn a_backlog_that_is_meant_for_others_is_passed_a_page_at_a_time() {
    let mut unit = Unit::start(SITE);
    unit.record(vec![change(STATIC); 10_000]);
    unit.changes(1);
    let unit = unit.restart(SITE);
    let (mut queue, mut steps) = (unit.queue("centre"), 0);
    while queue.peek_event().is_none() {
        assert_ne!(queue.backlog(), Backlog::Read);
        // Long enough for the disk, so that only the queue's own bound can make it stop short.
        std::thread::sleep(Duration::from_millis(50));
        steps += 1;
    }
    assert!(steps >= 10, "it took {steps} steps");
    assert_eq!(drain(&mut queue), [10_001]);
}
