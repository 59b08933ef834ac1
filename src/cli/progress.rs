//! A progress bar on standard error, shown only on a terminal and only once a run proves long.

use std::io::{self, Read};
use std::sync::{Arc, Once};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

const PATIENCE: Duration = Duration::from_millis(400);

pub struct Progress {
    bar: ProgressBar,
    shown: Once,
}

impl Progress {
    pub fn of_files(total: usize) -> Self {
        Self::new(Some(total as u64), "{bar:40} {percent}% {elapsed}")
    }

    pub fn of_bytes(total: Option<u64>) -> Self {
        let template = if total.is_some() {
            "{bar:40} {bytes}/{total_bytes} {eta}"
        } else {
            "{spinner} {bytes} {bytes_per_sec}"
        };
        Self::new(total, template)
    }

    fn new(total: Option<u64>, template: &str) -> Self {
        let style =
            ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        Self {
            bar: ProgressBar::with_draw_target(total, ProgressDrawTarget::hidden())
                .with_style(style),
            shown: Once::new(),
        }
    }

    pub fn advance(&self, steps: usize) {
        self.bar.inc(steps as u64);
        if self.bar.elapsed() > PATIENCE {
            self.shown.call_once(|| self.bar.set_draw_target(ProgressDrawTarget::stderr()));
        }
    }

    /// Advances to `done` steps, and never goes back.
    pub fn reach(&self, done: usize) {
        self.advance(done.saturating_sub(self.bar.position() as usize));
    }

    pub fn finish(&self) {
        self.bar.finish_and_clear();
    }
}

/// A stream that reports the bytes read from it.
pub struct Watched<R>(pub R, pub Arc<Progress>);

impl<R: Read> Read for Watched<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&count| self.1.advance(count))
    }
}
