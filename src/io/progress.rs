//! A progress bar on standard error. It shows only on a terminal, and only for work that lasts.

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};
use std::sync::Once;
use std::time::Duration;

const QUIET_START: Duration = Duration::from_millis(500);

pub(crate) struct Progress {
    bar: ProgressBar,
    reveal: Option<Once>,
}

impl Progress {
    /// A bar for `total` units of work.
    pub(crate) fn new(task: &'static str, total: f64) -> Self {
        let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}%, {eta} left");
        let bar = ProgressBar::with_draw_target(Some(total as u64), ProgressDrawTarget::hidden())
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
            .with_message(task)
            .with_finish(ProgressFinish::AndClear);
        Self { bar, reveal: Some(Once::new()) }
    }

    pub(crate) fn hidden() -> Self {
        Self { bar: ProgressBar::hidden(), reveal: None }
    }

    pub(crate) fn advance(&self, units: usize) {
        let Some(reveal) = &self.reveal else { return };
        self.bar.inc(units as u64);
        if !reveal.is_completed() && self.bar.elapsed() > QUIET_START {
            reveal.call_once(|| self.bar.set_draw_target(ProgressDrawTarget::stderr()));
        }
    }
}
