//! The orders to the unit as a whole.

use vigie_model::ServiceOrder::{GeneralReset, InService, OutOfService, StopAcquisition};
use vigie_model::{DisarmReason, Entry, InitCause, Quality, Refusal, Request, Value};

use crate::harness::*;

fn arm_both_loads(unit: &mut Unit) {
    unit.arm(LOAD1, 1).unwrap();
    unit.arm(LOAD2, 2).unwrap();
}

#[test]
fn l5_out_of_service_disarms_and_refuses_until_the_return_even_across_a_power_cut() {
    let mut unit = Unit::start();
    arm_both_loads(&mut unit);
    unit.order(OutOfService);
    assert!(unit.fabric.armed.is_empty());
    assert_eq!(
        unit.disarmed(),
        [(0x0E0006, 1, DisarmReason::Ordered), (0x0E000D, 2, DisarmReason::Ordered)]
    );
    unit.power_cut();
    assert_eq!(unit.arm(LOAD1, 1), Err(Refusal::OutOfService));
    assert_eq!(unit.execute("open", true), Err(Refusal::OutOfService));
    unit.order(InService);
    assert_eq!(unit.arm(LOAD1, 1), Ok(()));
    assert_eq!(unit.changes("out_of_service"), [(ON, GOOD), (OFF, GOOD)]);
}

#[test]
fn l5_a_journaled_disarming_reaches_the_fabric_wherever_the_host_dies() {
    for order in [OutOfService, GeneralReset] {
        Unit::dying_at_each_step(
            arm_both_loads,
            |unit| unit.order(order),
            |unit, step| {
                let expected = if unit.disarmed().is_empty() { 2 } else { 0 };
                assert_eq!(unit.fabric.armed.len(), expected, "{order}, step {step}");
                assert_eq!(expected == 2, step == 0);
            },
        );
    }
}

#[test]
fn l5_an_arming_made_after_a_reset_survives_a_restart() {
    let mut unit = Unit::start();
    arm_both_loads(&mut unit);
    unit.order(GeneralReset);
    unit.arm(LOAD1, 1).unwrap();
    unit.restart();
    assert_eq!(unit.fabric.armed.len(), 1);
}

#[test]
fn l5_a_reset_ordered_without_the_fabric_disarms_it_when_it_returns() {
    let mut unit = Unit::start();
    arm_both_loads(&mut unit);
    unit.detach();
    unit.order(GeneralReset);
    assert_eq!(unit.disarmed(), []);
    unit.attach();
    assert_eq!((unit.fabric.armed.len(), unit.disarmed().len()), (0, 2));
}

#[test]
fn l5_a_general_reset_clears_faults_and_selections_but_keeps_blocks() {
    let mut unit = Unit::start();
    unit.execute("open", true).unwrap();
    unit.engine.events_lost(unit.now());
    unit.wait(3000);
    unit.select("lamp", true).unwrap();
    unit.order(StopAcquisition);
    unit.order(GeneralReset);
    for diagnostic in ["command_failure", "events_lost"] {
        assert_eq!(unit.changes(diagnostic), [(ON, GOOD), (OFF, GOOD)]);
    }
    assert_eq!(unit.execute("lamp", true), Err(Refusal::NotSelected));
    assert_eq!([unit.shown("blocked"), unit.shown("contact")], [(ON, GOOD), (OFF, GOOD)]);
    assert_eq!(unit.count(&Entry::Initialised(InitCause::RemoteReset)), 1);
}

#[test]
fn l5_stopped_acquisition_shows_stale_values_until_the_return_even_across_a_restart() {
    let mut unit = Unit::start();
    unit.order(StopAcquisition);
    unit.input(pin::CONTACT, true);
    unit.input(pin::PULSES, true);
    unit.loop_current(20.0);
    assert_eq!(unit.shown("power"), (Value::Analog(0.0), Quality::STALE));
    unit.restart();
    unit.order(InService);
    assert_eq!(unit.changes("contact"), [(OFF, Quality::STALE), (ON, GOOD)]);
    assert_eq!(unit.shown("pulses"), (Value::Counter(1), GOOD));
}

#[test]
fn l5_the_local_key_still_counts_while_acquisition_is_stopped() {
    let mut unit = Unit::start();
    unit.order(StopAcquisition);
    unit.input(pin::LOCAL, true);
    assert_eq!(unit.execute("open", true), Err(Refusal::Local));
}

#[test]
fn l12_only_a_centre_that_uses_the_double_exchange_overrules_ntp() {
    let by = Request::AdjustClock(jiff::SignedDuration::from_secs(20));
    let mut unit = Unit::start();
    unit.engine.timekeeper().set_under_ntp(true);
    assert_eq!(unit.ask(by), Err(Refusal::BetterTimeSource));

    let dnp3 = "[dnp3]\nlisten = '127.0.0.1:0'\naddress = 10\n\
        master = [{ name = 'dnp3', address = 0, allow = ['127.0.0.1'], may_set_clock = true }]";
    unit.edit_site("[iec104]", &format!("{dnp3}\n[iec104]\nclock_sync = 'double'"));
    unit.change_site();
    assert_eq!(unit.ask_as("dnp3", by), Err(Refusal::BetterTimeSource));
    assert_eq!(unit.ask(by), Ok(()));
}
