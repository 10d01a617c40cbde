//! Progress on standard error: a bar on a terminal, and plain lines in a log.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::outcome::Record;
use crate::text::{note, plural};

/// How many passes, and how many failures, get a line each. After that a log only gets totals.
const LINES: u64 = 200;
const TOTALS_EVERY: Duration = Duration::from_secs(30);

pub(super) struct Progress {
    bar: ProgressBar,
    total: Option<u64>,
    passed: u64,
    failed: u64,
    last_line: Instant,
}

impl Progress {
    pub fn new(total: Option<u64>, limit: Option<Duration>, workers: usize) -> Self {
        let runs = total.map_or_else(|| "runs".to_owned(), |total| plural(total, "run"));
        let limit = limit.map(|limit| format!(" for {}", humantime::format_duration(limit)));
        let workers = plural(total.unwrap_or(u64::MAX).min(workers as u64), "worker");
        note(format_args!("starting {runs}{} on {workers}", limit.unwrap_or_default()));
        let (bar, template) = match total {
            Some(total) => {
                (ProgressBar::new(total), "[{bar:30}] {pos}/{len}, {eta} left  {wide_msg}")
            }
            None => (ProgressBar::no_length(), "{spinner} {pos} runs in {elapsed}  {wide_msg}"),
        };
        if let Ok(style) = ProgressStyle::with_template(template) {
            bar.set_style(style.progress_chars("=> "));
        }
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(250));
        }
        Self { bar, total, passed: 0, failed: 0, last_line: Instant::now() }
    }

    pub fn show(&mut self, record: &Record) {
        let alike = if record.passed() { &mut self.passed } else { &mut self.failed };
        *alike += 1;
        let has_line = *alike <= LINES && (self.bar.is_hidden() || !record.passed());
        let done = self.passed + self.failed;
        let place = || self.total.map_or(format!("[{done}]"), |total| format!("[{done}/{total}]"));
        let totals = || format!("{} passed, {} failed so far", self.passed, self.failed);
        let line = if has_line {
            Some(match record.failure() {
                Some(failure) => format!("{} failed  {}  [{}]", place(), record.key, failure.rule),
                None => format!("{} ok      {}  {:.2} s", place(), record.key, record.wall_s),
            })
        } else {
            let is_due = self.bar.is_hidden() && self.last_line.elapsed() > TOTALS_EVERY;
            is_due.then(|| format!("{} {}", place(), totals()))
        };
        self.bar.set_message(totals());
        self.bar.set_position(done);
        if let Some(line) = line {
            self.bar.suspend(|| note(line));
            self.last_line = Instant::now();
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
