//! The link procedures.

use vigie_iec60870::{Control, Indication, LinkError, Role};

use crate::harness::{
    End, MILLISECOND, SECOND, STARTDT_ACT, STARTDT_CON, STOPDT_ACT, STOPDT_CON, TESTFR_ACT,
    TESTFR_CON,
};

#[test]
fn no_data_flows_either_way_before_startdt() {
    let mut end = End::new(Role::Controlled);
    assert_eq!(end.send(1), 0);
    assert_eq!(end.hear_data(0, 0), Err(LinkError::NotStarted));
}

#[test]
fn a_repeated_startdt_is_confirmed_and_changes_nothing() {
    let mut end = End::started();
    end.send(1);
    end.forget_output();
    assert_eq!(end.hear(STARTDT_ACT).unwrap().indication, None);
    end.expect(&[STARTDT_CON]);
    assert_eq!(end.hear("68 04 0100 0200").unwrap().acknowledged, 1);
}

#[test]
fn l1_k_frames_go_unacknowledged_and_no_more() {
    let mut end = End::started();
    assert_eq!(end.send(20), 12);
    assert_eq!(end.hear("68 04 0100 0600").unwrap().acknowledged, 3);
    assert_eq!(end.send(20), 3);
    assert_eq!(end.hear_data(0, 5).unwrap().acknowledged, 2);
    assert_eq!(end.send(20), 2);
}

#[test]
fn l1_the_wth_frame_is_acknowledged_at_once() {
    let mut end = End::started();
    for number in 0..8 {
        end.expect(&[]);
        end.hear_data(number, 0).unwrap();
    }
    end.expect(&["68 04 0100 1000"]);
}

#[test]
fn l1_t2_runs_from_the_oldest_frame_owed_an_acknowledgement() {
    let mut end = End::started();
    end.hear_data(0, 0).unwrap();
    end.wait(6 * SECOND).unwrap();
    end.hear_data(1, 0).unwrap();
    end.expire_after(4 * SECOND).unwrap();
    end.expect(&["68 04 0100 0400"]);
}

#[test]
fn data_carries_the_acknowledgement_and_saves_an_s_frame() {
    let mut end = End::started();
    end.hear_data(0, 0).unwrap();
    end.send(1);
    end.wait(10 * SECOND).unwrap();
    end.expect(&["68 0E 0000 0200 01 01 03 00 0101 100000 01"]);
}

#[test]
fn l1_t1_runs_from_the_oldest_frame_still_outstanding() {
    let mut end = End::started();
    end.send(1);
    end.wait(5 * SECOND).unwrap();
    end.send(1);
    end.wait(5 * SECOND).unwrap();
    end.send(1);
    end.hear("68 04 0100 0200").unwrap();
    end.hear(TESTFR_ACT).unwrap();
    end.forget_output();
    assert_eq!(end.expire_after(10 * SECOND), Err(LinkError::Unacknowledged));
}

#[test]
fn l1_silence_for_t3_is_tested_and_an_unanswered_test_ends_the_link() {
    for mut end in [End::new(Role::Controlled), End::started()] {
        end.expire_after(30 * SECOND).unwrap();
        end.expect(&[TESTFR_ACT]);
        end.hear(TESTFR_CON).unwrap();
        end.expire_after(30 * SECOND).unwrap();
        end.expect(&[TESTFR_ACT]);
        assert_eq!(end.expire_after(15 * SECOND), Err(LinkError::Unconfirmed(Control::TestFrAct)));
    }
}

#[test]
fn a_test_is_answered_even_when_stopped_and_restarts_t3() {
    let mut end = End::new(Role::Controlled);
    end.wait(30 * SECOND - MILLISECOND).unwrap();
    end.hear(TESTFR_ACT).unwrap();
    end.expect(&[TESTFR_CON]);
    end.expire_after(30 * SECOND).unwrap();
    end.expect(&[TESTFR_ACT]);
}

#[test]
fn stopdt_is_confirmed_only_once_nothing_is_outstanding_either_way() {
    let mut end = End::started();
    end.send(2);
    end.forget_output();
    end.hear_data(0, 0).unwrap();
    assert_eq!(end.hear(STOPDT_ACT).unwrap().indication, None);
    end.expect(&["68 04 0100 0200"]);
    assert_eq!(end.send(1), 0);
    end.hear("68 04 0100 0200").unwrap();
    end.expect(&[]);
    assert_eq!(end.hear("68 04 0100 0400").unwrap().indication, Some(Indication::Stopped));
    end.expect(&[STOPDT_CON]);

    assert_eq!(end.hear(STARTDT_ACT).unwrap().indication, Some(Indication::Started));
    end.send(1);
    end.expect(&[STARTDT_CON, "68 0E 0400 0200 01 01 03 00 0101 100000 01"]);
}

#[test]
fn a_stop_that_is_never_acknowledged_ends_at_t1() {
    let mut end = End::started();
    end.send(1);
    end.forget_output();
    end.hear(STOPDT_ACT).unwrap();
    assert_eq!(end.expire_after(15 * SECOND), Err(LinkError::Unacknowledged));
}

#[test]
fn data_after_stopdt_ends_the_link() {
    let mut end = End::started();
    end.hear(STOPDT_ACT).unwrap();
    end.expect(&[STOPDT_CON]);
    assert_eq!(end.hear_data(0, 0), Err(LinkError::NotStarted));
}

#[test]
fn a_skipped_or_repeated_frame_ends_the_link() {
    for received in [0, 2] {
        let mut end = End::started();
        end.hear_data(0, 0).unwrap();
        assert_eq!(
            end.hear_data(received, 0),
            Err(LinkError::OutOfSequence { expected: 1, received })
        );
    }
}

#[test]
fn an_acknowledgement_that_runs_ahead_or_goes_back_ends_the_link() {
    for (text, number) in [("68 04 0100 0800", 4), ("68 04 0100 0200", 1)] {
        let mut end = End::started();
        end.send(3);
        end.hear("68 04 0100 0400").unwrap();
        assert_eq!(end.hear(text), Err(LinkError::FalseAcknowledgement(number)));
    }
}

#[test]
fn sequence_numbers_wrap_with_frames_outstanding() {
    let mut end = End::started();
    for number in 0..32_766 {
        end.send(1);
        end.hear_data(number, number + 1).unwrap();
    }
    end.forget_output();
    assert_eq!(end.send(3), 3);
    end.expect(&[
        "68 0E FCFF FCFF 01 01 03 00 0101 100000 01",
        "68 0E FEFF FCFF 01 01 03 00 0101 100000 01",
        "68 0E 0000 FCFF 01 01 03 00 0101 100000 01",
    ]);
    assert_eq!(end.send(20), 9);
    for (send, receive) in [(32_766, 32_767), (32_767, 0), (0, 1)] {
        assert_eq!(end.hear_data(send, receive).unwrap().acknowledged, 1);
    }
    assert_eq!(end.send(20), 3);
}

#[test]
fn a_master_starts_the_transfer_and_waits_t1_for_the_confirmation() {
    let mut ignored = End::new(Role::Controlling);
    ignored.expect(&[STARTDT_ACT]);
    assert_eq!(ignored.send(1), 0);
    ignored.hear(TESTFR_CON).unwrap();
    assert_eq!(ignored.expire_after(15 * SECOND), Err(LinkError::Unconfirmed(Control::StartDtAct)));

    let mut end = End::new(Role::Controlling);
    assert_eq!(end.hear(STARTDT_CON).unwrap().indication, Some(Indication::Started));
    assert_eq!(end.wait(20 * SECOND), Ok(()));
    assert_eq!(end.send(1), 1);
}

#[test]
fn a_control_frame_from_the_wrong_end_ends_the_link() {
    assert_eq!(End::started().hear(STARTDT_CON), Err(LinkError::WrongEnd(Control::StartDtCon)));
    assert_eq!(
        End::new(Role::Controlling).hear(STOPDT_ACT),
        Err(LinkError::WrongEnd(Control::StopDtAct))
    );
}
