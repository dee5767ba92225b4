//! What all directives share. The directives themselves are in [`kinds`].

mod context;
mod fan;
mod input;
mod invocation;
mod kinds;
mod manual;
mod output;
mod replay;
mod sequence;
mod wording;

pub use context::{Context, Upstream};
pub use invocation::{Invocation, Placement};
pub use kinds::{Cases, DEFINITIONS};
pub use manual::{manual_page, reference, reference_pages};
pub use output::{Caveat, Origin, Output};
pub use replay::{Assertion, Edits, Replay, Replays, reading_key};

use crate::chapter::{Catalogue, Claim};
use crate::source::options::{Entries, Mentions, OptionDoc, OptionSet};
use crate::source::{Folder, Outcome};

/// A directive's options, ready to run.
pub trait Directive: Send + Sync {
    fn run(&self, context: &Context<'_>, output: &mut Output) -> Outcome<()>;

    /// Whether a view that is shown by default has anything to say with these options.
    fn suits(&self, _view: &str) -> bool {
        true
    }

    /// Whether it shows what other directives found, and makes no analysis of its own. Their notes
    /// then go under it.
    fn presents(&self) -> bool {
        false
    }

    /// Results that it needs beyond those that its options mention.
    fn further_mentions(&self, _folder: &Folder, _catalogue: &Catalogue, _all: &[Invocation]) -> Mentions {
        Mentions::new()
    }

    /// The claim that it puts on the page, if it is one.
    fn claim(&self) -> Option<Claim> {
        None
    }
}

/// Everything that the builder and the manual know about one kind of directive.
pub struct Definition {
    pub name: &'static str,
    pub about: &'static str,
    pub views: &'static [View],
    /// Paths in `results.json`, and what they hold.
    pub results: &'static [(&'static str, &'static str)],
    /// The tidy tables. The first is the one that `data: ID` gives.
    pub tables: &'static [(&'static str, &'static str)],
    /// A whole chapter that builds in the report made by `redd init`.
    pub example: &'static str,
    pub options: OptionsOf,
}

type ReadOptions = fn(&mut Entries<'_>, &mut Mentions) -> Outcome<Box<dyn Directive>>;

/// The link from a definition to its options struct.
pub struct OptionsOf {
    docs: fn() -> Vec<OptionDoc>,
    read: ReadOptions,
}

impl OptionsOf {
    const fn new<T: Directive + OptionSet + 'static>() -> Self {
        Self { docs: T::docs, read: |entries, mentions| Ok(Box::new(T::read(entries, mentions)?)) }
    }
}

/// Something that `show` can ask for.
#[derive(Debug)]
pub struct View {
    pub name: &'static str,
    pub kind: ViewKind,
    pub by_default: bool,
    pub about: &'static str,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ViewKind {
    Table,
    Figure,
    Equations,
}

impl View {
    const fn new(kind: ViewKind, name: &'static str, about: &'static str) -> Self {
        Self { name, kind, by_default: true, about }
    }

    const fn table(name: &'static str, about: &'static str) -> Self {
        Self::new(ViewKind::Table, name, about)
    }

    const fn figure(name: &'static str, about: &'static str) -> Self {
        Self::new(ViewKind::Figure, name, about)
    }

    const fn on_request(self) -> Self {
        Self { by_default: false, ..self }
    }
}
