//! Requests on their way to the gate.

use std::pin::pin;
use std::task::{Context, Poll, Waker};

use vigie_hub::{Answer, Call, GateRequest};
use vigie_model::{CommandId, EventSeq, Origin, Refusal, Request};

use crate::harness::*;

/// What a master hears when the engine gives this answer, or ends without giving one.
fn heard(answer: Option<Answer>) -> Poll<Answer> {
    let unit = Unit::start(SITE);
    let hub = unit.recorder.hub();
    let asker = Origin::master("centre", "127.0.0.1:50000".into());
    let asked = Request::Execute(CommandId(0), true.into());
    let mut asking = pin!(hub.request(asker.clone(), asked));
    let mut context = Context::from_waker(Waker::noop());
    assert!(asking.as_mut().poll(&mut context).is_pending());
    let Ok(Call::Request(GateRequest { origin, request, reply, .. })) = unit.calls.try_recv()
    else {
        panic!("the request did not reach the engine");
    };
    assert_eq!((origin, request), (asker, asked));
    match answer {
        Some(answer) => reply.send(answer).unwrap(),
        None => drop(reply),
    }
    asking.poll(&mut context)
}

#[test]
fn a_request_waits_for_the_gates_answer() {
    let answer = Answer { outcome: Ok(()), after: EventSeq(4) };
    assert_eq!(heard(Some(answer.clone())), Poll::Ready(answer));
}

#[test]
fn a_request_that_the_engine_never_answers_is_refused() {
    assert_eq!(heard(None).map(|answer| answer.outcome), Poll::Ready(Err(Refusal::Stopping)));
}
