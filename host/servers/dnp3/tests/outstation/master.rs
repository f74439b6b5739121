//! The crate's master, behind a link that can lose what the outstation sends.

use std::net::SocketAddr;
use std::sync::{Arc, Mutex, MutexGuard};

use dnp3::app::measurement::{AnalogInput, BinaryInput, Counter, FrozenCounter};
use dnp3::app::{
    ConnectStrategy, FunctionCode, Iin1, MaybeAsync, NullListener, ResponseHeader, Timeout,
    Variation,
};
use dnp3::link::{EndpointAddress, LinkErrorMode};
use dnp3::master::{
    AssociationConfig, AssociationHandle, AssociationHandler, AssociationInformation, Classes,
    HeaderInfo, Headers, MasterChannel, MasterChannelConfig, ReadHandler, ReadRequest, ReadType,
};
use dnp3::tcp::{EndpointList, spawn_master_tcp_client};
use tokio::io::{AsyncReadExt, AsyncWriteExt, copy};
use tokio::net::{TcpListener, TcpStream};

use crate::unit::{DEADLINE, until};

/// A variation, an index and a value.
pub type Object = (Variation, u16, i64);

#[derive(Default)]
pub struct Seen {
    pub objects: Vec<Object>,
    /// The first octet of indications in the latest fragment.
    pub iin: Option<Iin1>,
    /// Whether IIN2.3 was set in each fragment.
    pub overflows: Vec<bool>,
    /// Whether the link loses what the outstation sends.
    pub deaf: bool,
    pub lost_octets: usize,
}

#[derive(Clone, Default)]
struct Recording(Arc<Mutex<Seen>>);

pub struct Master {
    association: AssociationHandle,
    recording: Recording,
    _channel: MasterChannel,
}

impl Master {
    /// Connects and confirms the null unsolicited response. It asks nothing by itself.
    pub async fn connect(outstation: SocketAddr) -> Self {
        let recording = Recording::default();
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let mut channel = spawn_master_tcp_client(
            LinkErrorMode::Close,
            MasterChannelConfig::new(EndpointAddress::try_new(0).unwrap()),
            EndpointList::single(listener.local_addr().unwrap().to_string()),
            ConnectStrategy::new(DEADLINE, DEADLINE, DEADLINE),
            NullListener::create(),
        );
        tokio::spawn(link(listener, outstation, recording.clone()));
        let config = AssociationConfig {
            response_timeout: Timeout::saturating(DEADLINE),
            ..AssociationConfig::quiet()
        };
        let handler = || Box::new(recording.clone());
        let address = EndpointAddress::try_new(10).unwrap();
        let association = channel.add_association(address, config, handler(), handler(), handler());
        let association = association.await.unwrap();
        channel.enable().await.unwrap();
        let master = Self { association, recording, _channel: channel };
        until("the null response", || master.seen().iin.is_some()).await;
        master
    }

    pub fn seen(&self) -> MutexGuard<'_, Seen> {
        self.recording.seen()
    }

    /// Takes what has come since this was last asked.
    pub fn take(&self) -> Vec<Object> {
        std::mem::take(&mut self.seen().objects)
    }

    pub async fn poll(&mut self, classes: Classes) -> Vec<Object> {
        let request = ReadRequest::class_scan(classes);
        self.association.read(request).await.unwrap();
        self.take()
    }

    /// Sends a request on the three event classes.
    pub async fn order(&mut self, function: FunctionCode) {
        let classes = Headers::new()
            .add_all_objects(Variation::Group60Var2)
            .add_all_objects(Variation::Group60Var3)
            .add_all_objects(Variation::Group60Var4);
        let request = self.association.send_and_expect_empty_response(function, classes);
        request.await.unwrap();
    }
}

async fn link(listener: TcpListener, outstation: SocketAddr, recording: Recording) {
    let (mut near, _) = listener.accept().await.unwrap();
    let mut far = TcpStream::connect(outstation).await.unwrap();
    near.set_nodelay(true).and(far.set_nodelay(true)).unwrap();
    let ((mut requests, mut to_master), (mut responses, mut to_unit)) = (near.split(), far.split());
    let downstream = async {
        let mut bytes = [0; 4096];
        while let Ok(count @ 1..) = responses.read(&mut bytes).await {
            if recording.seen().deaf {
                recording.seen().lost_octets += count;
            } else if to_master.write_all(&bytes[..count]).await.is_err() {
                break;
            }
        }
    };
    tokio::select! {
        () = downstream => {}
        _ = copy(&mut requests, &mut to_unit) => {}
    }
}

type Items<'a, T> = &'a mut dyn Iterator<Item = (T, u16)>;

impl Recording {
    fn seen(&self) -> MutexGuard<'_, Seen> {
        self.0.lock().unwrap()
    }

    fn note<T>(&self, info: HeaderInfo, items: Items<'_, T>, value: fn(T) -> i64) {
        let objects = items.map(|(item, index)| (info.variation, index, value(item)));
        self.seen().objects.extend(objects);
    }
}

impl AssociationHandler for Recording {}

impl AssociationInformation for Recording {}

impl ReadHandler for Recording {
    fn begin_fragment(&mut self, _: ReadType, header: ResponseHeader) -> MaybeAsync<()> {
        self.seen().iin = Some(header.iin.iin1);
        self.seen().overflows.push(header.iin.iin2.get_event_buffer_overflow());
        MaybeAsync::ready(())
    }

    fn handle_binary_input(&mut self, info: HeaderInfo, items: Items<'_, BinaryInput>) {
        self.note(info, items, |item| item.value.into());
    }

    fn handle_analog_input(&mut self, info: HeaderInfo, items: Items<'_, AnalogInput>) {
        self.note(info, items, |item| item.value as i64);
    }

    fn handle_frozen_counter(&mut self, info: HeaderInfo, items: Items<'_, FrozenCounter>) {
        self.note(info, items, |item| item.value.into());
    }

    fn handle_counter(&mut self, info: HeaderInfo, items: Items<'_, Counter>) {
        self.note(info, items, |item| item.value.into());
    }
}
