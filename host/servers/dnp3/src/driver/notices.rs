//! The crate's callbacks, turned into one stream of notices.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use dnp3::app::measurement::{AnalogInput, BinaryInput, Counter, DoubleBitBinaryInput};
use dnp3::app::{FunctionCode, Listener, MaybeAsync, ResponseHeader, Sequence};
use dnp3::master::{
    AssociationInformation, HeaderInfo, ReadHandler, ReadType, TaskError, TaskType,
};
use dnp3::tcp::ClientState;
use tokio::sync::{mpsc, oneshot};

use super::translate::Object;

pub enum Notice {
    /// The crate confirms the fragment only once the sender has been used.
    Fragment(Fragment, oneshot::Sender<()>),
    Connected,
    /// A request has been answered.
    Progress,
    /// What the log is to say of the device.
    Warning(String),
    Failure(String),
}

pub struct Fragment {
    pub read: ReadType,
    pub header: ResponseHeader,
    /// Each with whether it is an event.
    pub objects: Vec<(Object, bool)>,
}

pub struct Notifier {
    /// It stays short, because the crate waits after each fragment.
    notices: mpsc::UnboundedSender<Notice>,
    objects: Vec<(Object, bool)>,
    command_started: Arc<AtomicBool>,
}

impl Notifier {
    pub fn boxed(
        notices: &mpsc::UnboundedSender<Notice>,
        command_started: &Arc<AtomicBool>,
    ) -> Box<Self> {
        Box::new(Self {
            notices: notices.clone(),
            objects: Vec::new(),
            command_started: Arc::clone(command_started),
        })
    }

    fn keep(&mut self, header: HeaderInfo, objects: impl Iterator<Item = Object>) {
        self.objects.extend(objects.map(|object| (object, header.is_event)));
    }

    /// Nobody listens once the appliance is stopping.
    fn tell(&self, notice: Notice) {
        _ = self.notices.send(notice);
    }
}

type Objects<'a, T> = &'a mut dyn Iterator<Item = (T, u16)>;

impl ReadHandler for Notifier {
    fn end_fragment(&mut self, read: ReadType, header: ResponseHeader) -> MaybeAsync<()> {
        let (stored, told) = oneshot::channel();
        let objects = std::mem::take(&mut self.objects);
        self.tell(Notice::Fragment(Fragment { read, header, objects }, stored));
        MaybeAsync::asynchronous(async {
            if told.await.is_err() {
                // Returning would confirm events that the journal does not have.
                std::future::pending().await
            }
        })
    }

    fn handle_binary_input(&mut self, header: HeaderInfo, inputs: Objects<'_, BinaryInput>) {
        self.keep(header, inputs.map(Object::single));
    }

    fn handle_double_bit_binary_input(
        &mut self,
        header: HeaderInfo,
        inputs: Objects<'_, DoubleBitBinaryInput>,
    ) {
        self.keep(header, inputs.map(Object::double));
    }

    fn handle_counter(&mut self, header: HeaderInfo, inputs: Objects<'_, Counter>) {
        self.keep(header, inputs.map(Object::counter));
    }

    fn handle_analog_input(&mut self, header: HeaderInfo, inputs: Objects<'_, AnalogInput>) {
        self.keep(header, inputs.map(Object::analog));
    }
}

impl AssociationInformation for Notifier {
    fn task_start(&mut self, task: TaskType, _: FunctionCode, _: Sequence) {
        self.command_started.fetch_or(task == TaskType::Command, SeqCst);
    }

    fn task_success(&mut self, _: TaskType, _: FunctionCode, _: Sequence) {
        self.tell(Notice::Progress);
    }

    /// An outstation may refuse anything but a read, and still be of use.
    fn task_fail(&mut self, task: TaskType, error: TaskError) {
        let is_read = matches!(
            task,
            TaskType::UserRead | TaskType::PeriodicPoll | TaskType::StartupIntegrity
        );
        if is_read || error == TaskError::ResponseTimeout {
            self.tell(Notice::Failure(error.to_string()));
        }
    }
}

impl Listener<ClientState> for Notifier {
    fn update(&mut self, state: ClientState) -> MaybeAsync<()> {
        match state {
            ClientState::Connected => self.tell(Notice::Connected),
            ClientState::WaitAfterFailedConnect(_) => {
                self.tell(Notice::Failure("cannot connect".into()))
            }
            ClientState::WaitAfterDisconnect(_) => {
                self.tell(Notice::Failure("the connection was lost".into()))
            }
            _ => {}
        }
        MaybeAsync::ready(())
    }
}
