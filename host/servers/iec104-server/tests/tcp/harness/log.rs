//! The log and the trace of this thread's test.

use std::io;

use tokio::sync::watch;
use tracing::Level;
use tracing::subscriber::{DefaultGuard, set_default};

use super::TIMEOUT;

pub struct Log {
    text: watch::Receiver<String>,
    _installed: DefaultGuard,
}

struct Writer(watch::Sender<String>);

impl io::Write for Writer {
    fn write(&mut self, octets: &[u8]) -> io::Result<usize> {
        self.0.send_modify(|text| text.push_str(&String::from_utf8_lossy(octets)));
        Ok(octets.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Log {
    /// Every test needs one: `tracing` may silence, for all threads, a line first met without it.
    pub fn capture() -> Self {
        let (sender, text) = watch::channel(String::new());
        let subscriber = tracing_subscriber::fmt()
            .with_max_level(Level::DEBUG)
            .with_ansi(false)
            .with_writer(move || Writer(sender.clone()));
        Self { text, _installed: set_default(subscriber.finish()) }
    }

    pub async fn expect(&self, words: &str) {
        let mut text = self.text.clone();
        let found = tokio::time::timeout(TIMEOUT, text.wait_for(|text| text.contains(words)));
        assert!(found.await.is_ok(), "no {words:?} in:\n{}", *self.text.borrow());
    }
}
