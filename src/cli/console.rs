//! Talking to the terminal, or to whatever stands in its place.

use std::io::{IsTerminal, Write, stderr, stdout};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use redd::{Builder, Problems, Report, Severity, Style};

/// Work that ends sooner than this shows no progress.
const PATIENCE: Duration = Duration::from_millis(250);
/// How many errors and warnings are printed at once.
const MOST_PRINTED: usize = 100;

pub struct Console {
    quiet: bool,
}

fn wants_colour(stream: &impl IsTerminal) -> bool {
    let is_set = |name: &str| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    stream.is_terminal() && !is_set("NO_COLOR") && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

impl Console {
    pub fn new(quiet: bool) -> Self {
        Self { quiet }
    }

    pub fn is_quiet(&self) -> bool {
        self.quiet
    }

    pub fn style(&self) -> Style {
        if wants_colour(&stdout()) { Style::Coloured } else { Style::Plain }
    }

    /// What the command was asked for. A reader that has closed the pipe is no error.
    pub fn output(&self, text: &str) {
        let _ = stdout().write_all(text.as_bytes());
    }

    /// A line about how things went.
    pub fn status(&self, text: &str) {
        if !self.quiet {
            let _ = writeln!(stderr(), "{text}");
        }
    }

    pub fn problems(&self, problems: &Problems) {
        let wanted: Vec<_> =
            problems.iter().filter(|problem| !self.quiet || problem.severity() == Severity::Error).collect();
        for problem in wanted.iter().take(MOST_PRINTED) {
            let _ = writeln!(stderr(), "{}\n", problem.render(wants_colour(&stderr())));
        }
        if wanted.len() > MOST_PRINTED {
            let _ = writeln!(stderr(), "and {} more", wanted.len() - MOST_PRINTED);
        }
    }

    /// Computes a report, showing progress on a terminal, and prints its warnings.
    pub fn compute(&self, builder: &mut Builder) -> Result<Report, Problems> {
        let report = self.compute_quietly(builder)?;
        self.problems(report.warnings());
        Ok(report)
    }

    /// Leaves the warnings to the caller.
    pub fn compute_quietly(&self, builder: &mut Builder) -> Result<Report, Problems> {
        if self.quiet || !stderr().is_terminal() { builder.build(&|_, _| {}) } else { with_progress(builder) }
    }
}

fn with_progress(builder: &mut Builder) -> Result<Report, Problems> {
    let style = ProgressStyle::with_template("Computing {bar:30} {pos}/{len} directives")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::hidden().with_style(style);
    let (working, finished) = mpsc::channel::<()>();
    let report = std::thread::scope(|scope| {
        let shown = bar.clone();
        scope.spawn(move || {
            if finished.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout) {
                shown.set_draw_target(ProgressDrawTarget::stderr());
                shown.enable_steady_tick(Duration::from_millis(100));
            }
        });
        let report = builder.build(&|done, total| {
            bar.set_length(total as u64);
            bar.set_position(done as u64);
        });
        drop(working);
        report
    });
    bar.finish_and_clear();
    report
}
