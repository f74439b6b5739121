//! How far a long table has come.

use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use anyhow::Result;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::output::Output;

/// Standard output, with a count of its lines on the terminal until it is dropped.
pub struct Progress(ProgressBar);

impl Progress {
    pub fn start(doing: &'static str) -> Result<Self> {
        // Rows that go to the terminal are their own progress, and a spinner would garble them.
        if io::stdout().is_terminal() || !io::stderr().is_terminal() {
            return Ok(Self(ProgressBar::hidden()));
        }
        let style = ProgressStyle::with_template("{spinner} {msg}: {human_pos} rows, {elapsed}")?;
        let bar = ProgressBar::new_spinner()
            .with_style(style)
            .with_message(doing)
            .with_finish(ProgressFinish::AndClear);
        bar.tick();
        bar.enable_steady_tick(Duration::from_millis(100));
        Ok(Self(bar))
    }
}

impl Write for Progress {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Output.write_all(bytes)?;
        self.0.inc(bytes.iter().filter(|&&byte| byte == b'\n').count() as u64);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Output.flush()
    }
}
