//! All that the command line prints: progress, warnings, errors, reports and the closing summary.

use std::fmt::Display;
use std::io::{IsTerminal, Write};
use std::ops::{ControlFlow, Range};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use indicatif::ProgressBar;
use serde_json::{Value, json};

use super::memory;
use crate::commands::{FrontEnd, cures};
use crate::failure::{Failure, Result, Warning, is_closed_pipe};
use crate::jobs::Monitor;

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum ProgressStyle {
    /// A bar, if standard error is a terminal
    Auto,
    /// One JSON object a line, for warnings, errors and the summary too
    Json,
    /// No bar
    None,
}

/// A handle on standard error. Clones share one progress bar.
#[derive(Clone)]
pub(super) struct Console {
    json: bool,
    quiet: bool,
    state: Arc<Mutex<State>>,
}

struct State {
    wants_bar: bool,
    bar: Option<ProgressBar>,
    stage: &'static str,
    /// The share of the whole run that this stage covers.
    span: Range<f64>,
    percent: u64,
}

impl Console {
    pub(super) fn new(style: ProgressStyle, quiet: bool) -> Self {
        let wants_bar = style == ProgressStyle::Auto && !quiet && std::io::stderr().is_terminal();
        let state = State { wants_bar, bar: None, stage: "", span: 0.0..0.0, percent: 0 };
        Self { json: style == ProgressStyle::Json, quiet, state: Arc::new(Mutex::new(state)) }
    }

    pub(super) fn is_json(&self) -> bool {
        self.json
    }

    fn show(&self, state: &State) {
        if self.json && !self.quiet {
            let fraction = state.percent as f64 / 100.0;
            write_line(json!({"type": "progress", "stage": state.stage, "fraction": fraction}));
        } else if let Some(bar) = &state.bar {
            bar.set_message(state.stage);
            bar.set_position(state.percent);
        }
    }

    /// Takes the bar off the terminal for good, before data is printed there.
    fn clear_bar(&self) {
        let mut state = self.state();
        state.wants_bar = false;
        if let Some(bar) = state.bar.take() {
            bar.finish_and_clear();
        }
    }

    pub(super) fn error(&self, failure: &Failure) {
        self.clear_bar();
        self.say("error", failure);
    }

    /// Ends a run with its summary, in words or as JSON.
    pub(super) fn close(&self, message: impl Display, summary: &Value) {
        self.close_with_cures(&message, &Warning::new(&message), summary);
    }

    /// The same for a message that offers cures. `typed` has them apart from the rest, for programs.
    pub(super) fn close_with_cures(&self, message: impl Display, typed: &Warning, summary: &Value) {
        self.clear_bar();
        if self.quiet {
            return;
        }
        if self.json {
            let mut state = self.state();
            state.percent = 100;
            self.show(&state);
            write_line(json!({
                "type": "summary", "message": message.to_string(), "summary": summary,
                "statement": typed.statement(), "cures": cures::as_json(typed),
            }));
        } else {
            write_line(printable(&message));
        }
    }

    /// Words the error for a lack of memory while there is still some.
    pub(super) fn prepare_memory_error(&self, input: Option<&str>) {
        memory::prepare_error(input, |failure| self.line("error", failure));
    }

    /// A warning or an error as it is printed.
    fn line(&self, kind: &str, failure: &Failure) -> String {
        let message = cures::message(failure);
        if self.json {
            json!({"type": kind, "message": message, "statement": failure.statement(), "cures": cures::as_json(failure)}).to_string()
        } else {
            format!("{kind}: {}", printable(&message))
        }
    }

    fn say(&self, kind: &str, failure: &Failure) {
        let line = self.line(kind, failure);
        match &self.state().bar {
            Some(bar) => bar.suspend(|| write_line(line)),
            None => write_line(line),
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Monitor for Console {
    fn warn(&self, warning: Warning) {
        if !self.quiet {
            self.say("warning", &warning);
        }
    }

    /// It never cancels: an interrupt ends the process.
    fn advance(&self, fraction: f64) -> ControlFlow<()> {
        let mut state = self.state();
        let Range { start, end } = state.span;
        let percent = ((start + fraction * (end - start)) * 100.0) as u64;
        if percent > state.percent {
            state.percent = percent;
            self.show(&state);
        }
        ControlFlow::Continue(())
    }
}

impl FrontEnd for Console {
    fn stage(&self, name: &'static str, span: Range<f64>) {
        let mut state = self.state();
        if state.wants_bar && state.bar.is_none() {
            state.bar = Some(new_bar());
        }
        state.percent = state.percent.max((span.start * 100.0) as u64);
        (state.stage, state.span) = (name, span);
        self.show(&state);
    }

    fn begin_input(&self, name: &str) {
        self.prepare_memory_error(Some(name));
    }

    fn begin_standard_output(&self) {
        if std::io::stdout().is_terminal() {
            self.clear_bar();
        }
    }

    /// On standard output. A closed pipe is no error.
    fn print(&self, report: &str) -> Result<()> {
        self.clear_bar();
        let mut stream = std::io::stdout();
        match writeln!(stream, "{}", printable(&report)).and_then(|()| stream.flush()) {
            Err(error) if !is_closed_pipe(&error) => Err(Failure::from(error).in_file("standard output")),
            _ => Ok(()),
        }
    }
}

fn new_bar() -> ProgressBar {
    let style = indicatif::ProgressStyle::with_template("{msg:5} [{wide_bar}] {percent:>3}% {elapsed:>3}")
        .expect("the template is well formed")
        .progress_chars("=> ");
    let bar = ProgressBar::new(100).with_style(style);
    bar.enable_steady_tick(Duration::from_millis(200));
    bar
}

/// Messages quote names and values from files, whose control characters must not steer the terminal.
fn printable(text: &dyn Display) -> String {
    text.to_string().replace(|c: char| c.is_control() && c != '\n', "\u{fffd}")
}

/// One write a line, so that a reader never sees half of one. A closed standard error stops no job.
fn write_line(line: impl Display) {
    let _ = std::io::stderr().write_all(format!("{line}\n").as_bytes());
}
