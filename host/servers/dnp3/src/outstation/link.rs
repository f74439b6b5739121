//! What the octets of a session tell: that the master's link is up, and whether any waited unread.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll};

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use vigie_hub::{Hub, MasterLink};

use super::token::SessionToken;

/// A stream that holds its master's link once something has come from it.
pub struct Watched<'a, S> {
    stream: S,
    hub: &'a Hub,
    master: &'a str,
    link: Option<MasterLink>,
    token: &'a SessionToken,
    /// Whether something was read after a gap, and before the response that ended it was written.
    has_waited: bool,
}

impl<'a, S> Watched<'a, S> {
    pub fn new(stream: S, hub: &'a Hub, master: &'a str, token: &'a SessionToken) -> Self {
        Self { stream, hub, master, link: None, token, has_waited: false }
    }
}

impl<S: AsyncRead + Unpin> AsyncRead for Watched<'_, S> {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let before = buffer.filled().len();
        let read = Pin::new(&mut self.stream).poll_read(context, buffer);
        if buffer.filled().len() > before {
            self.link = self.link.take().or_else(|| self.hub.link(self.master));
            self.has_waited = self.token.gap().waiting_since().is_some();
        }
        read
    }
}

impl<S: AsyncWrite + Unpin> AsyncWrite for Watched<'_, S> {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        // A master that waits for each response has sent nothing meanwhile, and is not held to the gap.
        if !std::mem::take(&mut self.has_waited) {
            self.token.gap().close();
        }
        Pin::new(&mut self.stream).poll_write(context, bytes)
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}
