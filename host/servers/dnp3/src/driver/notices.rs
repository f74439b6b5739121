//! The crate's callbacks, turned into one stream of notices.

use dnp3::app::measurement::{AnalogInput, BinaryInput, Counter, DoubleBitBinaryInput};
use dnp3::app::{FunctionCode, Listener, MaybeAsync, ResponseHeader, Sequence};
use dnp3::master::{
    AssociationHandler, AssociationInformation, HeaderInfo, ReadHandler, ReadType, TaskError,
    TaskType,
};
use dnp3::tcp::ClientState;
use tokio::sync::{mpsc, oneshot};

use super::translate::Object;

pub enum Notice {
    /// The crate confirms the fragment only once the sender has been used.
    Fragment(Fragment, oneshot::Sender<()>),
    /// The connection is up, or a request has been answered.
    Progress,
    Failure(String),
}

pub struct Fragment {
    pub read: ReadType,
    pub header: ResponseHeader,
    pub objects: Vec<Object>,
}

pub struct Notifier {
    /// It stays short, because the crate waits after each fragment.
    notices: mpsc::UnboundedSender<Notice>,
    objects: Vec<Object>,
}

impl Notifier {
    pub fn boxed(notices: &mpsc::UnboundedSender<Notice>) -> Box<Self> {
        Box::new(Self { notices: notices.clone(), objects: Vec::new() })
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

    fn handle_binary_input(&mut self, _: HeaderInfo, inputs: Objects<'_, BinaryInput>) {
        self.objects.extend(inputs.map(Object::single));
    }

    fn handle_double_bit_binary_input(
        &mut self,
        _: HeaderInfo,
        inputs: Objects<'_, DoubleBitBinaryInput>,
    ) {
        self.objects.extend(inputs.map(Object::double));
    }

    fn handle_counter(&mut self, _: HeaderInfo, inputs: Objects<'_, Counter>) {
        self.objects.extend(inputs.map(Object::counter));
    }

    fn handle_analog_input(&mut self, _: HeaderInfo, inputs: Objects<'_, AnalogInput>) {
        self.objects.extend(inputs.map(Object::analog));
    }
}

impl AssociationHandler for Notifier {}

impl AssociationInformation for Notifier {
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
            ClientState::Connected => self.tell(Notice::Progress),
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
