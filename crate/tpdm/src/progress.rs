//! Progress on standard error: a bar on a terminal, and one line for each stage elsewhere.

use std::io::IsTerminal;
use std::sync::{Arc, Mutex, PoisonError};

use indicatif::{ProgressBar, ProgressStyle};

/// Shows how far the current stage has got. The default shows nothing.
#[derive(Clone, Default)]
pub struct Progress(Option<Arc<Mutex<Option<Stage>>>>);

type Stage = (&'static str, ProgressBar);

impl Progress {
    /// Progress that people see.
    pub fn shown() -> Self {
        Self(Some(Arc::default()))
    }

    /// Notes that `done` of `total` things are through a stage.
    pub fn set(&self, stage: &'static str, done: usize, total: usize) {
        let Some(current) = &self.0 else { return };
        let mut current = current.lock().unwrap_or_else(PoisonError::into_inner);
        if current.as_ref().is_none_or(|(shown, _)| *shown != stage) {
            current.take();
            if !std::io::stderr().is_terminal() {
                eprintln!("{stage}…");
            }
            let style = ProgressStyle::with_template("{msg:32} {bar:30} {pos}/{len}, {eta} left");
            let bar = ProgressBar::new(0)
                .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
            *current = Some((stage, bar.with_message(stage)));
        }
        if let Some((_, bar)) = current.as_ref() {
            bar.set_length(total as u64);
            bar.set_position(done as u64);
        }
    }
}
