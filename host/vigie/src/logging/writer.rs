//! Writes the log on a thread of its own, since the log too may end on a disk that hangs.

use std::io::{self, Write};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// How long a thread waits for its line to be written, so that a crash loses none. Once that has
/// run out, nobody waits until the log has caught up.
const WRITE_TIMEOUT: Duration = Duration::from_millis(20);

/// Beyond this, lines are dropped and counted.
const MOST_WAITING_OCTETS: usize = 1 << 20;

#[derive(Default)]
pub struct LogWriter {
    queue: Mutex<Queue>,
    changed: Condvar,
}

#[derive(Default)]
struct Queue {
    waiting: Vec<u8>,
    /// How many lines have been queued, and written.
    queued: u64,
    written: u64,
    dropped: u64,
    is_late: bool,
}

impl LogWriter {
    pub fn start(output: impl Write + Send + 'static) -> io::Result<Arc<Self>> {
        let writer = Arc::new(Self::default());
        let shared = Arc::clone(&writer);
        std::thread::Builder::new().name("log".into()).spawn(move || shared.run(output))?;
        Ok(writer)
    }

    fn queue(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn run(&self, mut output: impl Write) {
        loop {
            let woken = self.changed.wait_while(self.queue(), |queue| queue.waiting.is_empty());
            let mut queue = woken.unwrap_or_else(PoisonError::into_inner);
            let (mut lines, through) = (std::mem::take(&mut queue.waiting), queue.queued);
            if let dropped @ 1.. = std::mem::take(&mut queue.dropped) {
                let _ = writeln!(lines, "{dropped} lines are lost: the log did not take them");
            }
            drop(queue);
            // There is nowhere to tell that the log has failed.
            let _ = output.write_all(&lines);
            let mut queue = self.queue();
            queue.written = through;
            queue.is_late &= !queue.waiting.is_empty();
            self.changed.notify_all();
        }
    }
}

/// Each write is one line.
impl Write for &LogWriter {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        let mut queue = self.queue();
        if queue.waiting.len() >= MOST_WAITING_OCTETS {
            queue.dropped += 1;
            return Ok(line.len());
        }
        queue.waiting.extend_from_slice(line);
        queue.queued += 1;
        self.changed.notify_all();
        let own = queue.queued;
        let is_due = |queue: &mut Queue| !queue.is_late && queue.written < own;
        if let Ok((mut queue, wait)) = self.changed.wait_timeout_while(queue, WRITE_TIMEOUT, is_due)
        {
            queue.is_late |= wait.timed_out();
        }
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::io::{BufRead, BufReader};

    use super::*;

    #[test]
    fn a_log_that_hangs_holds_nobody_up_and_counts_what_it_drops() -> io::Result<()> {
        const LINES: usize = 4_000;
        let (unread, output) = io::pipe()?;
        let writer = LogWriter::start(output)?;
        let line = format!("{}\n", "x".repeat(1_000));
        (0..LINES).try_for_each(|_| (&*writer).write_all(line.as_bytes()))?;

        let (mut lines, mut kept, mut lost) = (BufReader::new(unread).lines(), 0, 0);
        while kept + lost < LINES {
            let line = lines.next().unwrap()?;
            match line.split_once(" lines are lost") {
                Some((count, _)) => lost += count.parse::<usize>().unwrap(),
                None => kept += 1,
            }
        }
        assert!(kept > 1_000 && lost > 0 && kept + lost == LINES, "{kept} kept, {lost} lost");
        Ok(())
    }
}
