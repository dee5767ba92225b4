//! The one type for everything redd has to tell an author about their files.

use std::fmt;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::Span;

/// Whether a [`Diagnostic`] stops the build.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Severity {
    /// The report cannot be built.
    Error,
    /// The report is built, but the author should look.
    Warning,
}

/// A sort of mistake that a caller may know more about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topic {
    UnknownColumn,
    UnknownId,
    /// A group has too few rows for what is asked of it.
    TooFew,
}

/// A message about a place in the report, with advice on what to do.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub(crate) severity: Severity,
    pub(crate) message: String,
    pub(crate) span: Option<Span>,
    pub(crate) hints: Vec<String>,
    pub(crate) topic: Option<Topic>,
}

impl Diagnostic {
    pub(crate) fn error(span: &Span, message: impl Into<String>) -> Self {
        Self { span: Some(span.clone()), ..Self::general(message) }
    }

    pub(crate) fn warning(span: &Span, message: impl Into<String>) -> Self {
        Self::error(span, message).as_warning()
    }

    /// An error that belongs to no line of any file.
    pub(crate) fn general(message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            message: message.into(),
            span: None,
            hints: Vec::new(),
            topic: None,
        }
    }

    pub(crate) fn as_warning(&self) -> Self {
        Self { severity: Severity::Warning, ..self.clone() }
    }

    pub(crate) fn as_error(&self) -> Self {
        Self { severity: Severity::Error, ..self.clone() }
    }

    pub(crate) fn hint(mut self, hint: impl Into<String>) -> Self {
        self.hints.push(hint.into());
        self
    }

    pub(crate) fn about(self, topic: impl Into<Option<Topic>>) -> Self {
        Self { topic: topic.into(), ..self }
    }

    /// Points a general error at the place that asked for the failed thing.
    pub(crate) fn or_at(mut self, span: &Span) -> Self {
        self.span.get_or_insert_with(|| span.clone());
        self
    }

    /// Whether this stops the build.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// What is wrong, in one sentence.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The file, relative to the report's folder, and the line, counted from 1.
    pub fn location(&self) -> Option<(&str, usize)> {
        self.span.as_ref().map(|span| (span.file.path.as_str(), span.line()))
    }

    /// The message with its source line underlined, as a compiler would print it.
    pub fn render(&self, colour: bool) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let mut group = Group::with_title(level.primary_title(&self.message));
        let span = self.span.as_ref().map(Span::first_line);
        let line = span.as_ref().map(|span| Span::line_at(&span.file, span.range.start));
        if let (Some(span), Some(line)) = (&span, &line) {
            let within = span.range.start - line.range.start..span.range.end - line.range.start;
            group = group.element(
                Snippet::source(line.text())
                    .line_start(span.line())
                    .path(&span.file.path)
                    .annotation(AnnotationKind::Primary.span(within)),
            );
        }
        let hints: Vec<String> = self.hints.iter().map(|hint| hint.replace('\u{1b}', "␛")).collect();
        for hint in &hints {
            group = group.element(Level::HELP.message(hint));
        }
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        renderer.render(&[group])
    }

    /// The message and its hints on plain lines, for places that show the source themselves.
    pub(crate) fn in_words(&self) -> String {
        std::iter::once(&self.message).chain(&self.hints).cloned().collect::<Vec<_>>().join("\n")
    }

    fn order(&self) -> (Severity, Option<(&str, usize)>, &str) {
        let place = self.span.as_ref().map(|span| (span.file.path.as_str(), span.range.start));
        (self.severity, place, &self.message)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

/// Everything that was found wrong in one run.
#[derive(Clone, Debug, Default)]
pub struct Problems(pub(crate) Vec<Diagnostic>);

/// The result of work on an author's files. An empty [`Problems`] means that the cause has
/// been reported elsewhere, so that one mistake gives one message.
pub type Outcome<T> = Result<T, Problems>;

impl Problems {
    /// The errors in order of file and line, then the warnings.
    pub fn iter(&self) -> impl Iterator<Item = &Diagnostic> {
        self.0.iter()
    }

    pub(crate) fn push(&mut self, diagnostic: Diagnostic) {
        self.0.push(diagnostic);
    }

    pub(crate) fn extend(&mut self, other: Self) {
        self.0.extend(other.0);
    }

    /// Keeps the problems of a failed step, so that the steps after it can still run.
    pub(crate) fn keep<T>(&mut self, outcome: Result<T, impl Into<Self>>) -> Option<T> {
        outcome.map_err(|problems| self.extend(problems.into())).ok()
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
    }

    pub(crate) fn or_at(self, span: &Span) -> Self {
        Self(self.0.into_iter().map(|diagnostic| diagnostic.or_at(span)).collect())
    }

    /// Adds a hint to each problem, or with a `topic` to those about it.
    pub(crate) fn hinting(mut self, topic: Option<Topic>, hint: &str) -> Self {
        for diagnostic in self.0.iter_mut().filter(|diagnostic| topic.is_none() || diagnostic.topic == topic)
        {
            diagnostic.hints.push(hint.to_owned());
        }
        self
    }

    /// Sorted and without repeats, whichever thread found each first. A warning that became an error is a repeat.
    pub(crate) fn tidied(mut self) -> Self {
        self.0.sort_by(|a, b| a.order().cmp(&b.order()));
        self.0.dedup_by(|a, b| a.order() == b.order());
        let warnings =
            self.0.split_off(self.0.partition_point(|problem| problem.severity == Severity::Error));
        let is_new = |warning: &Diagnostic| {
            self.0.binary_search_by(|error| error.order().cmp(&warning.as_error().order())).is_err()
        };
        let warnings: Vec<Diagnostic> = warnings.into_iter().filter(is_new).collect();
        self.0.extend(warnings);
        self
    }
}

impl From<Diagnostic> for Problems {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(vec![diagnostic])
    }
}

impl<T> From<Diagnostic> for Outcome<T> {
    fn from(diagnostic: Diagnostic) -> Self {
        Err(diagnostic.into())
    }
}

impl fmt::Display for Problems {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.iter().try_for_each(|diagnostic| writeln!(f, "{diagnostic}\n"))
    }
}

impl std::error::Error for Problems {}

/// Every value, or the problems of all the steps that failed.
pub fn gather<T>(outcomes: impl IntoIterator<Item = Outcome<T>>) -> Outcome<Vec<T>> {
    let mut problems: Option<Problems> = None;
    let mut values = Vec::new();
    for outcome in outcomes {
        match outcome {
            Ok(value) => values.push(value),
            Err(found) => problems.get_or_insert_default().extend(found),
        }
    }
    problems.map_or(Ok(values), Err)
}

/// Two values, or the problems of both steps.
pub fn both<A, B>(first: Outcome<A>, second: Outcome<B>) -> Outcome<(A, B)> {
    let mut problems = Problems::default();
    problems.keep(first).zip(problems.keep(second)).ok_or(problems)
}
