//! What a running directive can see.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{Caveat, Edits, Invocation, Origin, Output, Replays};
use crate::chapter::{Catalogue, Nature};
use crate::data::format::exact;
use crate::data::{Loaded, ReadOptions, Record, Request, Value};
use crate::expr::{Remarks, Results, Scope};
use crate::model::random::Seed;
use crate::source::options::{FromYaml, Mention, Mentions, scalar};
use crate::source::{Diagnostic, Excerpt, Folder, Input, Need, Outcome, Span, suggest, yaml};

/// The directives that have run already.
pub trait Upstream: Results {
    /// `None` if no directive has this id.
    fn output(&self, id: &str) -> Option<Outcome<&Output>>;
    fn invocations(&self) -> &[Invocation];
    /// The table in a file, parsed once however many directives ask for it.
    fn table(&self, input: &Input, request: &Request) -> Outcome<Loaded>;
    /// For an `alternatives` only.
    fn replays(&self) -> &dyn Replays;
}

pub struct Context<'a> {
    pub invocation: &'a Invocation,
    pub folder: &'a Folder,
    pub catalogue: &'a Catalogue,
    pub upstream: &'a dyn Upstream,
    pub remarks: &'a Remarks,
    /// Those of the case that is being computed, if one is.
    pub edits: &'a Edits,
    /// Whether another directive uses its tables or its model. If none does, they need not be kept.
    pub is_built_on: bool,
    pub has_drawn: &'a AtomicBool,
}

impl<'a> Context<'a> {
    pub fn scope(&self) -> Scope<'a> {
        Scope::new(self.upstream).with_remarks(self.remarks)
    }

    /// Where to point when a mistake belongs to the directive as a whole.
    pub fn span(&self) -> &'a Span {
        &self.invocation.span
    }

    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(self.span(), message)
    }

    /// Refuses the directive if it would not fit in memory. `less` says how to make it smaller.
    pub fn afford(&self, bytes: usize, less: &str) -> Outcome<()> {
        Ok(Need(bytes).check(Some(self.span()), "this", less)?)
    }

    /// The random streams for one group. Those of a code go by its number, so `07` draws as 7 does.
    pub fn seed(&self, group: &Record) -> Seed {
        let name = |value: &Value| match value {
            Value::Code(code) => exact(code.number),
            other => other.key(),
        };
        self.has_drawn.store(true, Ordering::Relaxed);
        let seed = Seed::new(&self.invocation.name())
            .within(&group.values().map(name).collect::<Vec<_>>().join(", "));
        self.edits.reseeding.map_or(seed, |other| seed.within(&other.to_string()))
    }

    pub fn shows(&self, view: &str) -> bool {
        self.invocation.placements.iter().any(|placement| placement.view.name == view)
    }

    /// A data file, and what its description says about reading it.
    pub fn data_file(&self, path: &Excerpt, output: &mut Output) -> Outcome<(Arc<Input>, ReadOptions)> {
        let input = self.folder.read(&path.text).map_err(|problems| problems.or_at(&path.span))?;
        output.files.insert(input.path.clone(), Some(input.sha256.clone()));
        output.sources.insert(input.path.clone());
        let about = Catalogue::path_for(&input.path);
        let hash = self.folder.read_if_present(&about)?.map(|found| found.sha256.clone());
        output.files.insert(about, hash);
        let Some(description) = self.catalogue.get(&input.path)? else {
            return Ok((input, ReadOptions::default()));
        };
        if description.status > Nature::Printed {
            output.caveats.insert(Caveat {
                nature: description.status,
                subject: input.path.clone(),
                origin: Origin::File { title: description.title.clone() },
            });
        }
        Ok((input, description.read.clone()))
    }

    /// The model that another directive, of the kind called `maker`, fitted or declared.
    pub fn model<T: Send + Sync + 'static>(&self, id: &DirectiveId, maker: &str) -> Outcome<Arc<T>> {
        let DirectiveId(id) = id;
        let found =
            self.upstream.output(&id.text).transpose().map_err(|problems| problems.or_at(&id.span))?;
        found.and_then(|output| output.model.clone()?.downcast().ok()).ok_or_else(|| {
            let makers =
                self.upstream.invocations().iter().filter(|other| other.is(maker)).map(|other| &other.id);
            Diagnostic::error(&id.span, format!("no `{maker}` has the id `{}`", id.text))
                .hint(suggest(&id.text, "ids of that kind", makers))
                .into()
        })
    }
}

/// An option that names another directive.
#[derive(Clone, Debug)]
pub struct DirectiveId(pub Excerpt);

impl FromYaml for DirectiveId {
    fn expected() -> String {
        "a directive's id".to_owned()
    }

    fn from_yaml(node: &yaml::Node, mentions: &mut Mentions) -> Outcome<Self> {
        let id = scalar::<Self>(node)?;
        mentions.push(Mention::whole(&id.text, &id.span));
        Ok(Self(id.clone()))
    }
}
